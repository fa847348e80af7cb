"""The view model: what the report says, as plain text in blocks that every format can show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeVar

from reports.page.language import UNKNOWN, Language

Shown = TypeVar("Shown")
# Each column's header, and what it shows for a row.
Columns = Mapping[str, Callable[[Shown], str | None]]
Style = Literal["line", "steps", "points", "star", "bars", "arrow", "rows"]
_PHONE_CHARACTERS = 24  # what a phone's screen holds beside a table's first column


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    tone: Literal["plain", "lead", "note", "warning"] = "plain"
    headline: str = ""
    """The start of the text, which stands out."""

    @property
    def rest(self) -> str:
        return self.text.removeprefix(self.headline)


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Figures:
    kind: ClassVar[str] = "figures"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int
    """The columns after these hold numbers."""

    @property
    def is_wide(self) -> bool:
        """Whether its columns would be squeezed on a phone. Headers wrap between words."""
        _, *columns = zip(self.headers, *self.rows, strict=True)
        needed = sum(1 + max(map(len, (*header.split(), *cells))) for header, *cells in columns)
        return len(columns) > 1 and needed > _PHONE_CHARACTERS


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Style = "line"
    low: Sequence[float | None] = ()
    high: Sequence[float | None] = ()


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    description: str
    """The text alternative."""
    series: Sequence[Series]
    x_label: str = ""
    y_percent: bool = False
    y_limits: tuple[float | None, float | None] = (None, None)
    x_ticks: Mapping[float, str] = field(default_factory=dict)
    x_marks: Mapping[str, float] = field(default_factory=dict)
    """Vertical lines, by their labels."""
    row_labels: Sequence[str] = ()
    """For series in the style "rows": what each row of bars is about, from the top."""


@dataclass(frozen=True)
class Charts:
    kind: ClassVar[str] = "charts"
    charts: Sequence[Chart]


Block = Paragraph | Figures | Table | Charts


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    company: str
    banner: str
    """Shown on every page; empty unless the data are simulated or the report is a revision."""
    revision: int
    sections: Sequence[Section]
    faults: Sequence[Mapping[str, Any]] = ()
    """Rows for mart.notices, about the sections that could not be written."""


def table(
    title: str, rows: Iterable[Shown], texts: Columns[Shown], numbers: Columns[Shown] | None = None
) -> Table | None:
    """A table without the columns in which nothing is known; None if it has no rows."""
    rows = list(rows)
    columns = [
        (header, [cell(row) or UNKNOWN for row in rows], group is texts)
        for group in (texts, numbers or {})
        for header, cell in group.items()
    ]
    known = [column for column in columns if set(column[1]) - {UNKNOWN}]
    if not known:
        return None
    headers, cells, is_text = zip(*known, strict=True)
    return Table(title, headers, list(zip(*cells, strict=True)), sum(is_text))


def share_bars(
    words: Language, title: str, labels: Sequence[str], shares: Sequence[float]
) -> Chart:
    """A flat bar for each label's share."""
    told = (f"{name}: {words.percent(share)}" for name, share in zip(labels, shares, strict=True))
    bars = Series("", range(len(shares)), shares, "rows")
    return Chart(title, "; ".join(told), [bars], row_labels=labels)


def charts(*candidates: Chart | None) -> Charts | None:
    drawn = [chart for chart in candidates if chart]
    return Charts(drawn) if drawn else None


def section(
    title: str, *blocks: Block | None, level: int = 1, new_page: bool = False
) -> list[Section]:
    """The section, or nothing if it has nothing to show."""
    shown = [block for block in blocks if block]
    return [Section(title, shown, level, new_page)] if shown else []
