"""Where mail is sent."""

from email.utils import getaddresses
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from transforms.section import Section

PASSWORD_VARIABLE = "FLEETCARE_SMTP_PASSWORD"


def bare_address(address: str) -> str:
    """Without the name in front of it."""
    return getaddresses([address])[0][1]


def _one_address(text: str) -> str:
    found = getaddresses([text]) if text.isprintable() else []
    if len(found) != 1 or not all(found[0][1].partition("@")) or not found[0][1].isascii():
        raise ValueError(f"{text!r} is not one address, such as Name <name@example.com>")
    return text


Address = Annotated[str, AfterValidator(_one_address)]
Addresses = Annotated[
    tuple[Address, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]


class EmailSettings(Section):
    """Where mail is sent."""

    host: str | None = None
    """The mail server. Unset: the message is only saved, as report.eml."""
    port: int = Field(default=25, gt=0, lt=65536)
    """Its port: usually 587 for starttls and 465 for tls."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """Certificates are always verified."""
    ca_file: str | None = None
    """The full path of your own certificate authority's PEM file, if it signed the server's."""
    username: str | None = None
    """Set it if the server wants a login. The password comes from FLEETCARE_SMTP_PASSWORD."""
    sender: Address = "fleetcare@example.com"
    """The From address."""
    to: Addresses = ()
    """Who gets the report."""
    operations: Addresses = ()
    """Who hears of a failed run, a refused file or data that never came."""

    @model_validator(mode="after")
    def _has_readers(self) -> Self:
        if self.host and not self.to:
            raise ValueError("host is set, so email.to needs an address")
        return self
