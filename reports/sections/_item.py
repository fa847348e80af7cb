"""One item of news."""

from dataclasses import dataclass

from reports.blocks import Paragraph


@dataclass(frozen=True)
class News:
    headline: str
    text: str = ""
    is_new: bool = True
    """Whether the previous report did not say it."""
    for_subject: bool = False
    claims: tuple[str, ...] = ()
    """What it says of the fleet, each in a few words, so that a revision can withdraw it."""

    @property
    def paragraph(self) -> Paragraph:
        start = self.headline + "." * (self.headline[-1:] not in ("", "?"))
        return Paragraph(
            f"{start} {self.text}".strip(), "warning" if self.is_new else "plain", start
        )
