"""How a table is declared: its columns' types, units and meaning, and its key."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

HISTORY_SUFFIX = "_history"

USAGE = "usage unit"
MONEY = "currency"
COST_RATE = "currency per usage unit"
DAYS = "days"
SHARE = "share, 0 to 1"


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str
    meaning: str
    unit: str = ""
    null: str = ""
    """When the column is null, in words. A column with nothing here must have a value."""
    values: tuple[str, ...] = ()
    """All the values that the column may have, if it is one of a fixed list."""

    @property
    def description(self) -> str:
        """The column's comment in the warehouse and its entry in the data dictionary."""
        sentences = [
            self.meaning,
            self.values and f"One of: {', '.join(self.values)}.",
            self.unit and f"Unit: {self.unit}.",
            self.null and f"Null {self.null}.",
        ]
        return " ".join(sentence for sentence in sentences if sentence)

    def or_null(self, when: str) -> "Column":
        """The same column in a table where it may be null."""
        return replace(self, null=when)


@dataclass(frozen=True)
class Table:
    """A table or, with a `query`, a view. The name includes the schema."""

    name: str
    meaning: str
    columns: Sequence[Column]
    key: tuple[str, ...] = ()
    """The columns that no two rows share. A plain list, such as the notices, has none."""
    query: str = ""
    enforced: bool = False
    """Whether the key is a PRIMARY KEY, from which BI tools can find their joins."""

    @property
    def description(self) -> str:
        """The table's comment in the warehouse and its entry in the data dictionary."""
        return f"{self.meaning} Key: {', '.join(self.key)}." if self.key else self.meaning


@dataclass(frozen=True)
class Result:
    """Rows that every run adds to mart.<name>_history. The view mart.<name> shows the latest."""

    name: str
    meaning: str
    columns: Sequence[Column]
    key: tuple[str, ...] = ()
    detailed: bool = False
    """Whether `warehouse.history_months` may remove the rows of old runs."""

    @property
    def view(self) -> Table:
        query = (
            f"SELECT * EXCLUDE (run_id) FROM {self.history.name} "
            "WHERE run_id = (SELECT run_id FROM mart.current_run)"
        )
        return Table(f"mart.{self.name}", self.meaning, self.columns, self.key, query)

    @property
    def history(self) -> Table:
        return Table(
            f"mart.{self.name}{HISTORY_SUFFIX}",
            f"The rows of mart.{self.name} for every run that is kept.",
            [RUN_ID, *self.columns],
            self.key and ("run_id", *self.key),
        )

    def blank(self) -> dict[str, None]:
        """Null for every column that may be null, for a row that has none of those figures."""
        return {column.name: None for column in self.columns if column.null}


def text(name: str, meaning: str, *, null: str = "", values: str = "") -> Column:
    """`values` lists the allowed ones, with spaces between."""
    return Column(name, "VARCHAR", meaning, null=null, values=tuple(values.split()))


def number(name: str, meaning: str, unit: str = "", *, null: str = "") -> Column:
    return Column(name, "DOUBLE", meaning, unit, null)


def whole(name: str, meaning: str, unit: str = "", *, null: str = "") -> Column:
    return Column(name, "INTEGER", meaning, unit, null)


def count(name: str, meaning: str, *, null: str = "") -> Column:
    return Column(name, "BIGINT", meaning, null=null)


def day(name: str, meaning: str, *, null: str = "") -> Column:
    return Column(name, "DATE", meaning, null=null)


def moment(name: str, meaning: str, *, null: str = "") -> Column:
    return Column(name, "TIMESTAMP", meaning, null=null)


def flag(name: str, meaning: str, *, null: str = "") -> Column:
    return Column(name, "BOOLEAN", meaning, null=null)


def ranged(estimate: Column, prefix: str = "") -> list[Column]:
    """An estimate and the two ends of its 95% range, which are named after it or `prefix`."""
    return [estimate] + [
        replace(
            estimate,
            name=f"{prefix or estimate.name}_{suffix}",
            meaning=f"The {end} end of the 95% range of {estimate.name}.",
        )
        for suffix, end in (("low", "lower"), ("high", "upper"))
    ]


def message(name: str, meaning: str, *, null: str = "") -> list[Column]:
    """The three columns that keep a sentence so that a report can translate it."""
    return [
        text(name, meaning, null=null),
        text("template", f"The {name} with its values taken out, for translation.", null=null),
        text("details", "The values that the template shows, as JSON.", null=null),
    ]


RUN_ID = whole("run_id", "The run, as in mart.runs.")
PART_CODE = text("part_code", "The part's code, or its name where the exports give no code.")
PART_NAME = text("part_name", "The part's commonest name.")
SEGMENT = text(
    "segment",
    "The vehicles that the row is about: 'all', a vehicle type that has its own life model, "
    "'other' for the remaining types, or 'bad batch' for the parts of an early warning.",
)
VEHICLE_ID = text("vehicle_id", "The vehicle, as the exports name it.")
VEHICLE_TYPE = text("vehicle_type", "The vehicle's type.", null="if no file gives it")
POSITION = text("position", "Where on the vehicle the part sits.", null="if none is recorded")
FILE = text("file", "The file's path inside the inbox.")
