"""What cleaning removed and repaired."""

import math
from datetime import date

import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR
from transforms.base.messages import Message, notice
from transforms.cleaning.credits import apply_credits
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.settings import UsageSettings
from transforms.warehouse.results import Results

_COUNTS = ("lines", "orders", "vehicles", "parts")
CREDITED = (
    "vehicle",
    "vehicle_id",
    "work_order",
    "order",
    "date_in",
    "day",
    "part_code",
    "position",
    "quantity",
    "unit_price",
)


def describe_cleaning(fleet: Fleet, usage: UsageSettings, *, no_register: bool) -> Results:
    """The rows of mart.funnel, mart.parts and mart.odometer_outliers, and notices about them."""
    outliers = fleet.readings.drop_nulls("cause")
    return {
        "funnel": _funnel(fleet),
        "parts": fleet.parts,
        "odometer_outliers": outliers.drop("vehicle", "day").cast({"file": pl.String}),
        "notices": _notices(fleet, usage, len(outliers), no_register),
    }


def _funnel(fleet: Fleet) -> pl.DataFrame:
    def keys(lines: pl.DataFrame) -> pl.DataFrame:
        return lines.select("order", vehicle=pl.col("vehicle_id").hash(), part="part_code")

    inside, replacements = keys(fleet.lines), keys(fleet.replacements)
    riders = fleet.companions
    stages = {
        "loaded": pl.concat([inside, keys(fleet.outside)]),
        "outside_period": inside,
        "no_part": inside.drop_nulls("part"),
        "returns": keys(apply_credits(fleet.lines.select(CREDITED))).drop_nulls("part"),
        "cheap_parts": pl.concat([replacements, *([keys(riders)] if len(riders) else [])]),
        "companions": replacements,
        "comebacks": replacements.filter(~fleet.replacements["comeback"]),
    }
    left = pl.concat(
        lines.select(
            rule=pl.lit(rule),
            lines=pl.len(),
            orders=pl.col("order").n_unique(),
            vehicles=pl.col("vehicle").n_unique(),
            parts=pl.col("part").drop_nulls().n_unique(),
        )
        for rule, lines in stages.items()
    ).with_columns(pl.col(_COUNTS).cast(pl.Int64))
    removed = (-pl.col(_COUNTS).diff()).fill_null(0).name.suffix("_removed")
    return left.with_columns(removed).with_row_index("step")


def _notices(
    fleet: Fleet, usage: UsageSettings, outliers: int, no_register: bool
) -> list[dict[str, object]]:
    notices = []
    # Lines in the future have a warning of their own.
    if len(strays := fleet.outside.filter(pl.col("date_in") <= date.today())):
        first = strays.sort(pl.col("file").cast(pl.String), "line").row(0, named=True)
        message = Message.counted(
            "{count:,} line is dated apart from all the rest, and so is left out. It is in "
            "{file}, line {line}, dated {day}. If that is mistyped, add a correction.",
            "{count:,} lines are dated apart from all the rest, and so are left out. The first is "
            "in {file}, line {line}, dated {day}. If that is mistyped, add a correction.",
            len(strays),
            file=first["file"],
            line=first["line"],
            day=first["date_in"],
        )
        notices.append(notice("input", "warning", message))
    if len(fleet.companions):
        names = fleet.companions["part_name"].cast(pl.String).value_counts(name="lines")
        commonest = names.sort("lines", "part_name", descending=[True, False])["part_name"][:5]
        message = Message.counted(
            "{count:,} part is left out because it nearly always goes with the repair of a dearer "
            "one: {names}. cleaning.not_companions keeps it.",
            "{count:,} parts are left out because they nearly always go with the repair of a "
            "dearer one, such as {names}. cleaning.not_companions keeps one.",
            fleet.companions["part_code"].n_unique(),
            names="; ".join(commonest),
        )
        notices.append(notice("cleaning", "info", message))
    if fleet.round_readings:
        message = Message(
            "{count:,} lines only read the meters of most of the fleet on one day. They count as "
            "readings, and not as work orders or visits.",
            count=fleet.round_readings,
        )
        notices.append(notice("cleaning", "info", message))
    if fleet.meters is None:
        message = Message(
            "Lives, policies and plans are left out: the exports have too few {column} readings. "
            'To count lives in days, set usage.unit = "days".',
            column=usage.meter,
        )
        notices.append(notice("cleaning", "warning", message))
    if outliers:
        message = Message.counted(
            "{count:,} meter reading contradicted its vehicle's other readings and was replaced "
            "by an estimate from those. No replacement was lost.",
            "{count:,} meter readings contradicted their vehicle's other readings and were "
            "replaced by estimates from those. No replacement was lost.",
            outliers,
        )
        notices.append(notice("cleaning", "info", message))
    if percent := round(-100 * math.expm1(-DAYS_PER_YEAR * fleet.daily_leaving)):
        message = Message(
            "About {percent}% of vehicles a year stop coming without being marked as retired. "
            "The life models allow for that; retired dates in the register would be better.",
            percent=percent,
        )
        notices.append(notice("cleaning", "info", message))
    if no_register:
        message = Message(
            "There is no fleet register. The life models allow for vehicles that never came, but "
            "the lists cannot name them."
        )
        notices.append(notice("cleaning", "info", message))
    return notices
