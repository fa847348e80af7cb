"""Where the report is sent."""

from typing import Annotated, Literal

from pydantic import Field

from transforms.section import Section

Address = Annotated[str, Field(pattern=r"^[^\r\n@]+@[^\s@]+$")]


class EmailSettings(Section):
    """Where the report is sent. A password comes from FLEETCARE_SMTP_PASSWORD."""

    host: str | None = None
    """The mail server. Unset: the message is only saved, as report.eml."""
    port: int = Field(default=25, gt=0, lt=65536)
    """Its port."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """Certificates are verified."""
    username: str | None = None
    """Set it if the server wants a login."""
    sender: Address = "fleetcare@example.com"
    """The From address."""
    to: tuple[Address, ...] = ()
    """The recipients."""
