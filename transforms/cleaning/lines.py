"""The work order lines in memory, small enough that millions fit."""

from datetime import date

import polars as pl

from transforms.base.errors import UsageError
from transforms.cleaning.period import covered_period
from transforms.reading.recalls import HINT
from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection

_LABELS = ("source", "job_type", "file", "vehicle_type", "part_name", "part_group", "position")
# Lines that a program made itself may lack these.
OPTIONAL_LABELS = ("line_type", "dealer", "customer", "supplier")
# These are loaded only if an export has them. A part's own line needs no text to say what it is.
_IF_ANY = {
    name: name
    for name in (
        *("order_total", "labour_total", "downtime_hours", "payer", "causal", "plate", "campaign"),
        *("odometer", "engine_hours", "fuel_litres"),
    )
}
_IF_ANY["description"] = "if(line_type = 'part' AND part_code IS NOT NULL, NULL, description)"
_BATCH_ROWS = 200_000


def load_lines(
    connection: Connection,
    meter: str | None,
    until: date | None = None,
    table: str = "core.work_order_lines",
) -> pl.DataFrame:
    """Read the lines dated up to `until`, in an order that does not depend on their arrival.

    `meter` is the column that holds the usage reading, if lives are not counted in days.
    """
    counts = ", ".join(f"count({name})" for name in _IF_ANY)
    filled = connection.sql(f"SELECT {counts} FROM {table}").fetchall()[0]
    more = [
        f"{value} AS {name}"
        for (name, value), count in zip(_IF_ANY.items(), filled, strict=True)
        if count and name != meter
    ]
    if filled[-1]:  # a part's own line keeps its text only if that may tell of a recall
        more.append(f"if(regexp_matches(description, '{HINT}'), description, NULL) AS recall_text")
    query = (
        f"SELECT date_in, vehicle_id, part_code, {meter + ',' if meter else ''} "
        "if(work_order IS NULL, NULL, hash(work_order)) AS work_order, date_out, quantity, "
        f"unit_price, in_service_date, vehicle_age, {', '.join(_LABELS)}, line, "
        f"{', '.join([*OPTIONAL_LABELS, *more])} "
        f"FROM {table} WHERE date_in <= '{until or date.max}' AND {TOOK_PLACE} ORDER BY ALL"
    )
    batches = connection.sql(query).to_arrow_reader(_BATCH_ROWS)
    return pl.concat((compact(pl.DataFrame(batch)) for batch in batches), rechunk=True)


def compact(lines: pl.DataFrame) -> pl.DataFrame:
    """Hold the columns that have few distinct values as categories."""
    return lines.with_columns(
        pl.col(
            *_LABELS,
            f"^({'|'.join(OPTIONAL_LABELS)}|payer|description|recall_text|causal|plate|campaign)$",
        ).cast(pl.Categorical)
    )


def report_dates(connection: Connection, as_of: date | None) -> tuple[date, date] | None:
    """The last valid date in the data and the date that the run is about; None without data.

    Raises UsageError if `as_of` is before the first work order.
    """
    dates = connection.sql(f"SELECT date_in FROM core.work_order_lines WHERE {TOOK_PLACE}").pl()[
        "date_in"
    ]
    past = dates.filter(dates <= max(date.today(), as_of or date.min))
    if past.is_empty():
        return None
    first, last = covered_period(past)
    if as_of is not None and as_of < first:
        raise UsageError(f"--as-of {as_of} is before the first work order, of {first}.")
    return last, as_of or last
