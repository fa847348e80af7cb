"""What a vehicle's card says beside the lists: its plate, its meter and its last jobs."""

import polars as pl

from transforms.cleaning.events import IS_ROADSIDE
from transforms.cleaning.fleet import Fleet
from transforms.warehouse.results import Results

# More would not fit on one printed page beside the work.
_LAST_VISITS, _NAMED_PARTS = 5, 3


def card_rows(fleet: Fleet, register: pl.DataFrame, meter: str | None) -> Results:
    """The rows of mart.vehicles_today and mart.last_jobs."""
    vehicles = fleet.vehicles_today.filter(pl.col("state") != "retired")
    today = vehicles.join(
        _plates(fleet.lines, register), "vehicle_id", "left", maintain_order="left"
    ).select(
        *("vehicle_id", "plate", "vehicle_type"),
        pl.col("reading").cast(pl.Float64).round(),
        planned_for=pl.col("state") == "running",
    )
    return {"vehicles_today": today, "last_jobs": _last_jobs(fleet.lines, vehicles, meter)}


def _plates(lines: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """The register's, or else that of the vehicle's latest order."""
    found = [register.select("vehicle_id", "plate")]
    if "plate" in lines:
        found.append(lines.select("vehicle_id", pl.col("plate").cast(pl.String)).reverse())
    return pl.concat(found).drop_nulls().unique("vehicle_id", keep="first")


def _last_jobs(lines: pl.DataFrame, vehicles: pl.DataFrame, meter: str | None) -> pl.DataFrame:
    visits = lines.select("vehicle", "day").unique().join(vehicles, "vehicle", "semi")
    latest = visits.filter(
        pl.col("day").rank("ordinal", descending=True).over("vehicle") <= _LAST_VISITS
    )
    kind = pl.when(IS_ROADSIDE.any()).then(pl.lit("roadside"))
    for job in ("failure", "accident"):
        kind = kind.when((pl.col("job_type") == job).any()).then(pl.lit(job))  # type: ignore[assignment]
    names = pl.col("part_name").cast(pl.String).drop_nulls().unique(maintain_order=True)
    return (
        lines.join(latest, ["vehicle", "day"], "semi")
        .sort("amount", "part_code", descending=True, nulls_last=True)
        .group_by("vehicle_id", "date_in")
        .agg(
            kind=kind.otherwise(pl.lit("preventive")),
            reading=pl.col(meter).replace(0, None).max() if meter else pl.lit(None, pl.Float64),
            parts=names.head(_NAMED_PARTS),
        )
        .with_columns(pl.col("parts").list.join("; ").replace("", None))
        .sort("vehicle_id", "date_in", descending=[False, True])
    )
