"""One item of news, as the email and the first page show it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from reports.page.blocks import Paragraph, Shown


@dataclass(frozen=True)
class News:
    headline: str
    text: str = ""
    is_new: bool = True
    """Whether the previous report did not say it."""
    for_subject: bool = False
    """Whether its headline belongs in the email's subject."""
    claims: tuple[str, ...] = ()
    """What it says of the fleet, each in a few words, so that a revision can withdraw it."""

    @property
    def paragraph(self) -> Paragraph:
        start = self.headline + "." * (self.headline[-1:] not in ("", "?"))
        return Paragraph(
            f"{start} {self.text}".strip(), "warning" if self.is_new else "plain", start
        )


def has_more(now: Iterable[Shown], before: Iterable[Shown], key: Callable[[Shown], object]) -> bool:
    """Whether any row has a `key` that none of the previous report's had."""
    return not set(map(key, now)) <= set(map(key, before))
