"""What a report is made of, whatever it is rendered to, and how its figures are written."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: str = "paragraph"


@dataclass(frozen=True)
class Headlines:
    figures: list[tuple[str, str, str]]
    """Each figure's value, label and range."""
    kind: str = "headlines"


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    """The first columns hold text; the others are set right."""
    kind: str = "table"


@dataclass(frozen=True)
class Chart:
    svg: str
    description: str
    kind: str = "chart"


Block = Paragraph | Headlines | Table | Chart


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: list[Block] = field(default_factory=list)
    new_page: bool = False


def whole(value: float | None, missing: str = "–") -> str:
    return missing if value is None else f"{value:,.0f}"


def about(value: float | None, missing: str = "–") -> str:
    """An estimate, to three significant digits."""
    if not value:
        return whole(value, missing)
    places = min(2 - math.floor(math.log10(abs(value))), 1)
    return f"{round(value, places):,.{max(places, 0)}f}"


def percent(share: float | None) -> str:
    return "–" if share is None else f"{round(100 * share)}%"
