"""The settings that are proposed, each with its evidence, and the questions that settle a doubt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Entry:
    """One line of settings."""

    setting: str
    """Its section and key, such as input.columns."""
    value: object
    key: str = ""
    """Its own key, if the setting is a table."""
    files: tuple[str, ...] = ()
    """The patterns of the files that it is for, if not all."""


@dataclass(frozen=True)
class Guess:
    entries: Sequence[Entry]
    evidence: str
    is_sure: bool


@dataclass(frozen=True)
class Question:
    text: str
    options: Sequence[str]
    """Each with three sample values, where it has any."""
    takes_several: bool = False
    other: str = ""
    """A pattern for the answers that may be typed in place of a number."""


# The indices of the options chosen, of which there may be none, or else what was typed. None leaves
# the question open.
Ask = Callable[[Question], list[int] | str | None]


def ask_nobody(_: Question) -> None:
    return None


@dataclass
class Proposal:
    guesses: list[Guess] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def sure(self, evidence: str, *entries: Entry) -> None:
        self.guesses.append(Guess(entries, evidence, is_sure=True))

    def doubt(self, evidence: str, *entries: Entry) -> None:
        self.guesses.append(Guess(entries, evidence, is_sure=False))
