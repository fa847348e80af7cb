"""One item of news."""

from dataclasses import dataclass

from reports.page.blocks import Paragraph, column
from transforms.warehouse.results import Row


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


def has_more(rows: list[Row], before: list[Row], name: str) -> bool:
    """Whether the rows have a value in that column which the previous report's did not."""
    return not set(column(rows, name)) <= set(column(before, name))
