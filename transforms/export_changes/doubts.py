"""What the analysis sets aside while a change in the exports is neither mended nor accepted."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from transforms.base.months import day_number
from transforms.cleaning.watched import Window
from transforms.figures.stand_ins import questioned_columns, with_stand_ins
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row
from transforms.warehouse.tables.figures import Scope


@dataclass(frozen=True)
class Doubts:
    files: Sequence[Row]
    """The rows of core.doubted_files."""
    parts: Sequence[str]
    questioned: Sequence[tuple[Scope, str]]
    """The columns in which something stands in for a figure that cannot be true."""

    @classmethod
    def read(cls, connection: Connection) -> Self:
        parts = connection.sql("FROM core.doubted_parts ORDER BY 1").fetchall()
        return cls(
            connection.sql("FROM core.doubted_files").pl().to_dicts(),
            [code for (code,) in parts],
            questioned_columns(connection),
        )

    @property
    def admitted(self) -> str:
        """An SQL condition on raw.rows.

        A file with doubted cells gives only the days that it adds, or one that repeats the whole
        history would replace sound lines with damaged ones.
        """
        return (
            " AND ".join(
                f"(file_id != {row['file_id']:d} OR date_in >= '{row['first_day']}')"
                if row["column"] and row["first_day"]
                else f"file_id != {row['file_id']:d}"
                for row in self.files
            )
            or "true"
        )

    def trusted(self, table: str) -> str:
        """SQL for a table of lines without the doubted cells and the questioned figures."""
        cells = []
        for column in {row["column"] for row in self.files if row["column"]}:
            files = [row["file_id"] for row in self.files if row["column"] == column]
            cells.append(f"if(file_id IN {files}, NULL, {column}) AS {column}")
        if cells:
            table = f"(SELECT * REPLACE ({', '.join(cells)}) FROM {table})"
        return with_stand_ins(table, "lines", self.questioned)

    def spans(self, until: date, *, of_rows: bool) -> list[tuple[str, Window]]:
        """Each export and time of which whole rows, or else any cells, are set aside."""
        return [
            (row["source"], (day_number(row["first_day"]), day_number(min(row["last_day"], until))))
            for row in self.files
            if row["first_day"] and row["first_day"] <= until and not (of_rows and row["column"])
        ]

    def late_exports(self, as_of: date) -> set[str]:
        """Those whose rows are set aside in the report's month. They count as not having come."""
        month = day_number(as_of.replace(day=1))
        return {source for source, (_, last) in self.spans(as_of, of_rows=True) if last >= month}
