"""The first rows of tables whose headers may be unknown, each column as text, date and number."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import polars as pl

from transforms.reading.columns import Source
from transforms.reading.dates import parse_dates
from transforms.reading.export import open_export
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.sheet import MERGED, STORED_NUMBER, Sheet
from transforms.reading.header_rows import locate_header, vehicle_in_titles
from transforms.reading.headers import Headers, count_words, header_key
from transforms.reading.numbers import likeliest_numbers
from transforms.reading.profile import looks_of
from transforms.reading.settings import InputSettings
from transforms.reading.sources import source_of
from transforms.reading.tables import split_records
from transforms.reading.text import fold_expr, header_words
from transforms.reading.units import CURRENCY_MARKS, TIME_MARKS

# Enough for most vehicles of a large fleet to come twice.
_MOST_ROWS = 50_000
# The share of rows that must follow a rule. Real exports have a few that break any.
NEARLY_ALL = 0.9
_UNITS = rf"(?i)^(?:{CURRENCY_MARKS}) ?| ?(?:{CURRENCY_MARKS}|{TIME_MARKS}|km|miles|mi|adet)$"
_OF_A_DATE = r"\b(date|tarih|when|(open|clos|creat|start|finish|complet|receiv|report)ed)"
_SHOWN_CHARACTERS = 40
# The pieces of database field names. Of two that begin alike, the longer comes first.
_PIECE = (
    "actual|act|amount|asset|closed?|code|cost|customer|date|days|description|desc|downtime|end"
    "|equipment|equip|finish|hours|hrs|id|item|job|labou?r|lab|line|material|mat|meter|name|no"
    "|number|num|open|order|parts?|price|qty|repair|report|service|start|total|type|unit|vehicle"
    "|veh|work|wo"
)


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: pl.Series
    epoch_1904: bool = False
    vehicle_from: Literal["title", "sheet"] | None = None
    """Set if it is no column of the file, but what the title or the name of each sheet says."""
    key: "Column | None" = None
    """Set if it comes from a look-up table: the column whose `codes` it spells out."""
    codes: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def text(self) -> pl.Series:
        return self.cells.str.strip_prefix(STORED_NUMBER)

    @cached_property
    def words(self) -> str:
        """Those of the header, also where it runs them together, as ACTLABCOST does."""
        return " ".join(
            " ".join(re.findall(_PIECE, word)) if re.fullmatch(f"({_PIECE})+", word) else word
            for word in header_words(self.header).split()
        )

    @cached_property
    def names(self) -> set[str]:
        """Its distinct values, without the differences of spelling that a run overlooks."""
        bare = fold_expr(pl.first()).str.replace_all(r"\W", "")
        return set(self.text.drop_nulls().unique().to_frame().select(bare).to_series())

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        """Its values with their counts, the commonest first."""
        return Counter(self.text.drop_nulls()).most_common()

    @property
    def examples(self) -> str:
        """Three values, as they can be shown on one line."""
        return ", ".join(shown(value) for value, _ in self.commonest[:3])

    @cached_property
    def dates(self) -> pl.Series | None:
        """If nearly all its cells are dates. Where their order is open, the smoother one serves."""
        readings = list(self._date_readings.values())
        return min(readings, key=lambda days: days.to_physical().diff().abs().sum(), default=None)

    @property
    def date_order(self) -> str | None:
        """Whether day or month comes first, if its dates could be either and show which."""
        readings = self._date_readings
        if len(readings) == 2 and readings["dmy"].equals(readings["mdy"]):
            slashed = self.text.str.extract_groups(r"^(\d\d?)[/-](\d\d?)[/-]\d").struct.unnest()
            first, second = ((part.cast(pl.Int32) > 12).sum() for part in slashed)
            return None if first == second else "dmy" if first > second else "mdy"
        return None

    @cached_property
    def numbers(self) -> pl.Series | None:
        """If nearly all its cells are numbers, and they are no dates."""
        if self.dates is not None:
            return None
        return self._if_nearly_all(likeliest_numbers(self.cells.str.replace_all(_UNITS, "")))

    @cached_property
    def _date_readings(self) -> dict[str, pl.Series]:
        filled = self.text.drop_nulls()
        looks = [looks_of(cell) for cell in filled.gather_every(len(filled) // 200 + 1)]
        # Excel's serial numbers are dates only where the header says so.
        if 2 * looks.count("date") <= len(looks) and not re.search(_OF_A_DATE, self.words):
            return {}
        cells, readings = self.cells.alias("cell").to_frame().with_row_index("line"), {}
        for order in ("dmy", "mdy"):
            with suppress(FileRefused):
                days = parse_dates(cells, order, epoch_1904=self.epoch_1904)["cell"]
                if days.values.count() and days.unreadable.sum() <= (1 - NEARLY_ALL) * len(filled):
                    readings[order] = days.values
        return readings

    def _if_nearly_all(self, values: pl.Series) -> pl.Series | None:
        return values if values.count() >= max(NEARLY_ALL * self.cells.count(), 1) else None


@dataclass(frozen=True)
class Place:
    """Where a table is."""

    path: Path
    sheet: str | None
    rows: int

    def __str__(self) -> str:
        return self.path.name + (f", sheet {shown(self.sheet)}" if self.sheet else "")


@dataclass(frozen=True, eq=False)
class Sample:
    """The tables that have the same headers, such as one export's months, taken together."""

    places: list[Place]
    named_source: Source
    """What the files' names say that they hold."""
    header: list[str]
    columns: list[Column]
    sheet_rows: pl.DataFrame | None = None
    """All the rows as text, if the tables share their files with others."""

    def __str__(self) -> str:
        more = len(self.places) - 1
        return f"{self.places[0]}" + (f" and {more} like it" if more else "")


def shown(text: str) -> str:
    """A cell or a header as one short line, with nothing that a terminal would act on."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return f'"{line[:_SHOWN_CHARACTERS]}{"…" * (len(line) > _SHOWN_CHARACTERS)}"'


def samples_of(files: Sequence[Path]) -> tuple[list[Sample], list[str]]:
    """A sample of each layout in the files, and a sentence on each file or sheet that has none."""
    layouts: dict[object, list[tuple[Place, Sheet, list[str], pl.DataFrame]]] = {}
    remarks, settings = [], InputSettings()
    for path in files:
        try:
            sheets = open_export(path, path.name, settings)[0]
        except FileRefused as refusal:
            remarks.append(f"{path.name} cannot be read. {refusal.message}")
            continue
        header: list[str] = []
        for sheet in sheets:
            name = sheet.name if len(sheets) > 1 else None
            if sheet.hidden or not sheet.is_read or sheet.filled_rows() < 2:
                why = "hidden" if sheet.hidden else "empty" if sheet.is_read else "no table"
                remarks.append(f"{Place(path, name, 0)} is {why}, and is not read.")
                continue
            source = source_of(sheet.member or path.name, settings)
            header, start = _header_of(sheet, Headers(source, settings), header)
            rows = _rows(sheet, header, start)
            layout = layouts.setdefault((source, *map(header_key, header)), [])
            layout.append(
                (
                    Place(path, name, len(rows)),
                    sheet,
                    header,
                    rows if name else rows.head(_MOST_ROWS),
                )
            )
    return [_sample(tables) for tables in layouts.values()], remarks


def _header_of(sheet: Sheet, headers: Headers, previous: list[str]) -> tuple[list[str], int]:
    """The header, and the index of the first row under it. A sheet may continue the last one."""
    head = sheet.head()
    if located := locate_header(head, headers):
        return located[0], located[1] + 1
    widths = [sum(bool(cell.strip()) for cell in row) for row in head]
    # Titles are narrower than the table, and a row of data has a cell that is no word.
    wide = [at for at, width in enumerate(widths) if 2 * width > max(widths)]
    first_data = next((at for at in wide if count_words(head[at]) < 0.8 * widths[at]), len(head))
    above = [at for at in wide if at < first_data][:3]
    if not above and previous and len(head[wide[0]]) <= len(previous):
        return previous, 0
    index = max(above or wide[:1], key=lambda at: widths[at])
    return head[index], index + 1


def _rows(sheet: Sheet, header: list[str], start: int) -> pl.DataFrame:
    positions = range(len(header))
    body = split_records(sheet, start, len(header), set(positions))
    title = vehicle_in_titles(sheet.head()[: max(start - 1, 0)])
    return body.select(
        pl.col(map(str, positions)).replace(MERGED, None),
        title=pl.lit(title, pl.String),
        sheet=pl.lit(None if sheet.member else sheet.name, pl.String),
    )


def _sample(tables: list[tuple[Place, Sheet, list[str], pl.DataFrame]]) -> Sample:
    place, sheet, header, _ = tables[0]
    # A row that was exported twice says nothing of what differs within an order.
    rows = (whole := pl.concat(table[3] for table in tables)).head(_MOST_ROWS)
    rows = rows.unique(maintain_order=True)
    columns = [
        Column(name.strip(), rows[str(at)], sheet.epoch_1904)
        for at, name in enumerate(header)
        if name.strip()
    ]
    source = source_of(sheet.member or place.path.name, InputSettings())
    named = {name: whole[str(at)].str.strip_prefix(STORED_NUMBER) for at, name in enumerate(header)}
    places, sheet_rows = (
        [table[0] for table in tables],
        pl.DataFrame(named) if place.sheet else None,
    )
    return Sample(places, source, header, [*columns, *_outside(rows)], sheet_rows)


def _outside(rows: pl.DataFrame) -> Iterator[Column]:
    """What could name the vehicle of a workbook that has a sheet for each."""
    if rows["title"].n_unique() > 1:
        yield Column("each sheet's title", rows["title"], vehicle_from="title")
    elif rows["sheet"].n_unique() > 1:
        yield Column("each sheet's name", rows["sheet"], vehicle_from="sheet")
