"""Signs that exports are missing or have changed their meaning. They warn; no row is touched."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby, takewhile
from math import sqrt
from statistics import median
from typing import Any

import polars as pl

from transforms.base.messages import Message, notice
from transforms.base.months import add_months, month_list
from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results, Row

# With fewer lines than this in a usual month, chance empties over one month in 400.
BUSY_LINES = 6
SIZE_FACTOR = 2.5
PRICE_FACTOR = 1.8
METER_FACTOR = 1.35  # miles for kilometres are 1.6
_NEIGHBOURS = 6
LATE_MONTHS = 3  # an export that is silent for longer has stopped
_FEWEST_PAIRS = 5
_ENOUGH_LINES = 200_000
_MONTH = pl.col("date_in").dt.truncate("1mo").alias("month")


def input_anomalies(lines: pl.DataFrame, as_of: date, meter: str | None) -> Results:
    """mart.months, and a warning for each thing that looks wrong in the period's lines."""
    months = _months(lines, as_of)
    messages = [
        *_month_messages(months),
        *_shifts(_price_ratios(lines), "unit_price", PRICE_FACTOR),
        *(_shifts(_meter_ratios(lines, meter), meter, METER_FACTOR) if meter else ()),
    ]
    return {
        "months": months,
        "notices": [notice("input", "warning", message) for message in messages],
    }


def future_dates(connection: Connection, today: date, until: date | None = None) -> list[Row]:
    """A warning about lines with a date after `today`, among the orders opened by `until`."""
    found = connection.execute(
        "SELECT count(*) OVER (), file, line FROM core.work_order_lines "
        f"WHERE greatest(date_in, date_out) > ? AND date_in <= ? AND {TOOK_PLACE} "
        "ORDER BY file, line LIMIT 1",
        [today, until or date.max],
    ).fetchall()
    return [
        notice(
            "input",
            "warning",
            Message.counted(
                "{count:,} line has a date in the future, which is not used. It is in "
                "{file}, line {line}.",
                "{count:,} lines have a date in the future, which is not used. The first is in "
                "{file}, line {line}.",
                count,
                file=file,
                line=line,
            ),
        )
        for count, file, line in found
    ]


def source_name(source: str) -> Message:
    """What a report calls the export."""
    return Message("roadside") if source == "roadside" else Message("workshop")


def _months(lines: pl.DataFrame, as_of: date) -> Sequence[Row]:
    counts = {row[:2]: row[2] for row in lines.group_by("source", _MONTH).len().rows()}
    # Planned work comes in waves, as when the first lists go out, and so says nothing of an export.
    unplanned = (
        lines.filter(pl.col("job_type").ne_missing("preventive")) if "job_type" in lines else lines
    )
    repairs = {row[:2]: row[2] for row in unplanned.group_by("source", _MONTH).len().rows()}
    filled = {month for _, month in counts}
    last = add_months(as_of, 0)
    rows: list[dict[str, Any]] = []
    for source in sorted({source for source, _ in counts}):
        first = min(month for of, month in counts if of == source)
        months = pl.date_range(first, last, "1mo", eager=True).to_list()
        sizes = [counts.get((source, month), 0) for month in months]
        steady = 3 * sum(month in filled for month in months) >= 2 * len(months)
        for at, (month, size) in enumerate(zip(months, sizes, strict=True)):
            others = [sizes[i] for i in sorted(range(len(sizes)), key=lambda i: abs(i - at))[1:]]
            near = [other for other in others if other][:_NEIGHBOURS]
            usual = median(near) if near else 0
            whole = month != first and (month != last or as_of.day > 24)
            finding = None
            if not size and ((steady and month not in filled) or usual >= BUSY_LINES):
                finding = "missing" if whole else None
            elif len(near) >= 2:
                finding = _odd_size(size, usual, whole)
                if finding == "large" and repairs.get((source, month), 0) <= usual:
                    finding = None
            row = {"source": source, "month": month, "lines": size, "usual_lines": float(usual)}
            rows.append(row | {"finding": finding})
        own = rows[-len(months) :]
        silent = list(takewhile(lambda row: not row["lines"], reversed(own)))
        for row in own:
            awaited = row in silent and len(silent) <= LATE_MONTHS
            row["late"] = awaited and row["finding"] == "missing"
    return rows


def _odd_size(size: int, usual: float, whole: bool) -> str | None:
    # The square root of a count has a steady spread of a half; orders have several lines.
    if abs(sqrt(size) - sqrt(usual)) < 2.5:
        return None
    if size > usual * SIZE_FACTOR:
        return "large"
    return "small" if whole and size < usual / SIZE_FACTOR else None


def _month_messages(months: Sequence[Row]) -> list[Message]:
    found = sorted((row for row in months if row["finding"]), key=_kind)
    messages = []
    for (finding, source), rows in groupby(found, key=_kind):
        details = {"source": source_name(source), "months": month_list(r["month"] for r in rows)}
        kinds = {
            "missing": Message(
                "There are no {source} orders for {months}. If an export is missing, send it.",
                **details,
            ),
            "small": Message(
                "There are far fewer {source} lines than usual in {months}.", **details
            ),
            "large": Message(
                "There are far more {source} lines than usual in {months}.", **details
            ),
        }
        messages.append(kinds[finding])
    return messages


def _kind(row: Row) -> tuple[str, str]:
    return row["finding"], row["source"]


def _price_ratios(lines: pl.DataFrame) -> pl.DataFrame:
    """Each part's price in a month over its price in the last month that had one, lately."""
    prices = (
        lines.select("source", "part_code", "date_in", "unit_price")
        .filter(pl.col("unit_price") > 0)
        .group_by("source", "part_code", _MONTH)
        .agg(pl.col("unit_price").median(), count=pl.len())
        .sort("month")
    )
    before = (
        pl.col("unit_price", "month").shift().over("source", "part_code").name.suffix("_before")
    )
    return (
        prices.with_columns(before)
        .filter(pl.col("month_before").dt.offset_by("3mo") >= pl.col("month"))
        .select(
            "source", "month", "count", ratio=pl.col("unit_price") / pl.col("unit_price_before")
        )
    )


def _meter_ratios(lines: pl.DataFrame, meter: str) -> pl.DataFrame:
    """Each vehicle's reading in a month over what its previous two readings lead one to expect."""
    readings = (
        lines.select("source", "vehicle_id", "date_in", meter)
        # A sample of a large fleet shows a shift as well as the whole.
        .filter(
            pl.col(meter) > 0, pl.col("vehicle_id").hash() % (len(lines) // _ENOUGH_LINES + 1) == 0
        )
        .group_by("source", "vehicle_id", _MONTH)
        .agg(value=pl.col(meter).median(), day=pl.col("date_in").cast(pl.Int32).median())
        .sort("source", "vehicle_id", "month")
        .with_columns(run=pl.struct("source", "vehicle_id").rle_id())
    )
    run = pl.col("run")
    value, day = (
        [pl.when(run == run.shift(back)).then(pl.col(name).shift(back)) for back in range(3)]
        for name in ("value", "day")
    )
    pace = ((value[1] - value[2]) / (day[1] - day[2])).clip(0)
    expected = value[1] + pace * (day[0] - day[1])
    # A young vehicle's reading may well double. So without two earlier readings to give its pace,
    # only a fall or a hundredfold rise counts as a change of unit.
    step = value[0] / value[1]
    paced = pl.coalesce(value[0] / expected, pl.when(step > 100).then(step).when(step > 0).then(1))
    ratio = pl.when(step < 1).then(step).otherwise(paced)
    return readings.select("source", "month", count=1, ratio=ratio).drop_nulls()


def _shifts(ratios: pl.DataFrame, column: str, factor: float) -> list[Message]:
    """Months in which most values moved by the factor, and by about the same."""
    middle = pl.col("ratio").median()
    near = ((pl.col("ratio") / middle).log().abs() < 0.25).mean()
    months = (
        ratios.group_by("source", "month")
        .agg(middle, near=near, count=pl.col("count").sum(), pairs=pl.len())
        .filter(pl.col("count") >= _FEWEST_PAIRS, pl.col("near") > 0.6)
        .filter(~pl.col("ratio").is_between(1 / factor, factor))
        # One or two parts' prices can jump by themselves, though hardly tenfold.
        .filter((pl.col("pairs") >= _FEWEST_PAIRS) | ~pl.col("ratio").is_between(0.1, 10))
        .sort("month", "source")
    )
    return [
        Message(
            "In {month}, {source} values of {column} are about {factor:,g} times the earlier "
            "ones. Has the unit or the currency changed?",
            month=month_list([month]),
            source=source_name(source),
            column=column,
            factor=float(f"{ratio:.2g}"),
        )
        for source, month, ratio in months.select("source", "month", "ratio").tail(6).rows()
    ]
