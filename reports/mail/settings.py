"""Where mail is sent."""

from email.utils import getaddresses
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, model_validator

from transforms.base.section import Section

PASSWORD_VARIABLE = "FLEETCARE_SMTP_PASSWORD"
CLIENT_SECRET_VARIABLE = "FLEETCARE_OAUTH_CLIENT_SECRET"
REFRESH_TOKEN_VARIABLE = "FLEETCARE_OAUTH_REFRESH_TOKEN"
USUAL_MEGABYTES = 10
_TLS_PORT = 465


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
    """Its port: usually 587 for starttls. Unset, it is 465 for tls."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """Certificates are always verified."""
    ca_file: str | None = None
    """The full path of your own certificate authority's PEM file, to trust beside the system's."""
    username: str | None = None
    """Set it if the server wants a login. The password comes from FLEETCARE_SMTP_PASSWORD."""
    sender: Address = "fleetcare@example.com"
    """The From address."""
    to: Addresses = ()
    """Who gets the report."""
    operations: Addresses = ()
    """Who hears of a failed run, a refused file or data that never came."""

    max_megabytes: PositiveFloat = USUAL_MEGABYTES
    """An attachment that would take the message past this size is left out."""
    oauth_token_url: str | None = Field(default=None, pattern="^https://")
    """Set it to log in by OAuth in place of a password, as Microsoft 365 and Gmail want. The
    secrets come from FLEETCARE_OAUTH_CLIENT_SECRET and FLEETCARE_OAUTH_REFRESH_TOKEN."""
    oauth_client_id: str | None = None
    """The application that you registered with the provider."""
    oauth_scope: str | None = None
    """Such as "https://outlook.office365.com/.default"."""
    greeting_name: str | None = Field(default=None, pattern=r"^[!-~]+$")
    """What this machine calls itself to the server. Unset: its full host name."""
    dealers: dict[str, Addresses] = Field(default_factory=dict)
    """Who gets each dealer's own lists, such as { "North Motors" = ["foreman@example.com"] }."""

    @property
    def risk(self) -> str | None:
        """A warning, if a secret would cross the network unencrypted."""
        if not (self.host and self.username and self.security == "none"):
            return None
        secret = "token" if self.oauth_token_url else "password"
        return f'The mail {secret} is sent unencrypted, since email.security is "none".'

    @model_validator(mode="before")
    @classmethod
    def _usual_port(cls, given: Any) -> Any:
        is_tls = isinstance(given, dict) and given.get("security") == "tls"
        return {"port": _TLS_PORT, **given} if is_tls else given

    @model_validator(mode="after")
    def _has_readers(self) -> Self:
        if self.host and not self.to:
            raise ValueError("host is set, so email.to needs an address")
        if self.oauth_token_url and not (self.oauth_client_id and self.username):
            raise ValueError("oauth_token_url needs oauth_client_id, and the mailbox as username")
        return self
