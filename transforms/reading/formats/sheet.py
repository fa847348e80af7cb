"""What every file format is reduced to: numbered records of text."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from transforms.reading.formats import limits

# Joins cells that may themselves hold the file's delimiter.
UNIT_SEPARATOR = "\x1f"
# Leads a cell that the file stores as a number, whose dot is a decimal point in any locale.
STORED_NUMBER = "\x1e"
# Stands in a cell that is merged with the one above it.
MERGED = "\x01"
HEADER_SEARCH_ROWS = 100


@dataclass(frozen=True)
class Sheet:
    name: str | None
    records: pl.DataFrame
    """`line`, and `record`: the row's cells joined by `separator`."""
    separator: str = UNIT_SEPARATOR
    delimiter: str | None = None
    """Set for text files, whose rows can have too many or too few cells."""
    epoch_1904: bool = False

    hidden: bool = False
    member: str | None = None
    """The file in a zip that it came from."""
    bare_formulas: tuple[tuple[int, int], ...] = ()
    """The line and position of each formula that was saved without its value."""

    @property
    def is_read(self) -> bool:
        """False for a file in a zip that is of no format that is read."""
        return self.member is None or self.head()[:1] != [[self.member]]

    def head(self) -> list[list[str]]:
        return [self.cells(record) for record in self.records["record"].head(HEADER_SEARCH_ROWS)]

    def cells(self, record: str) -> list[str]:
        return record.replace(STORED_NUMBER, "").replace(MERGED, "").split(self.separator)

    def filled_rows(self) -> int:
        return int(self.records["record"].str.contains(r"\w").sum())

    def check_limits(self) -> None:
        record = pl.col("record")
        # Only a record this long can break either limit, so most files stop at the filter.
        long = self.records.filter(record.str.len_bytes() >= limits.MAX_COLUMNS)
        if long.is_empty():
            return
        separators = long.select(record.str.count_matches(self.separator, literal=True).max())
        limits.check_shape(columns=separators.item() + 1)
        longest = record.str.split(self.separator).list.eval(pl.element().str.len_chars())
        lines = long.filter(record.str.len_bytes() > limits.MAX_CELL_CHARACTERS).filter(
            longest.list.max() > limits.MAX_CELL_CHARACTERS
        )["line"]
        if len(lines):
            raise limits.cell_too_long(lines[0])


def numbered(records: pl.Series, first_line: int = 1) -> pl.DataFrame:
    frame = records.alias("record").to_frame().with_row_index("line", first_line)
    return frame.cast({"line": pl.Int32})


def sheet_of(name: str | None, rows: Iterable[list[str]], *, hidden: bool = False) -> Sheet:
    records = pl.Series([UNIT_SEPARATOR.join(row) for row in rows], dtype=pl.String)
    return Sheet(name, numbered(records), hidden=hidden)
