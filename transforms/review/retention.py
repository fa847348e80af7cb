"""The services that are kept: by vehicle, by age and by dealer, and the customers who stay away."""

import polars as pl
from scipy import special

from analytics.numerics.year import DAYS_PER_YEAR
from transforms.base.messages import Message, notice
from transforms.base.months import day_number
from transforms.cleaning.events import in_last_year
from transforms.cleaning.fleet import Fleet
from transforms.warehouse.results import Results

OLDEST_YEARS = 8
# A customer used to come if it kept this share, and has begun to stay away if it now keeps under
# this share of that. Smaller falls are as often a change of route or of contract.
_USED_TO_COME, _FALLEN = 0.75, 0.7
# Even a perfect record does not show that a customer would never miss one service in twenty.
_BEST_SHARE = 0.95
# All the customers share one chance in twenty of being named by luck.
_CHANCE = 0.05
_COUNTS = {"services_expected": pl.len(), "services_seen": pl.sum("kept")}


def retention_rows(fleet: Fleet) -> Results:
    """The rows of mart.retention, mart.services_kept and mart.straying_customers."""
    if fleet.retention.services.is_empty():
        message = Message(
            "Work that is done elsewhere cannot be seen, since the exports show no regular routine "
            "services. Any such work makes lives read too long."
        )
        return {"notices": [notice("retention", "info", message)]}
    vehicles = fleet.vehicles_today.join(fleet.contacts, "vehicle_id", "left").select(
        *("vehicle", "vehicle_id", "in_service", "dealer", "customer", "share_elsewhere"),
        pl.col("trusted_to").cast(pl.Date),
    )
    services = fleet.retention.services.join(vehicles, "vehicle").with_columns(
        lately=in_last_year(day_number(fleet.as_of))
    )
    by_vehicle = services.group_by("vehicle_id").agg(
        pl.first("share_elsewhere", "trusted_to"), **_COUNTS
    )
    telling = services.filter("is_telling")
    return {
        "retention": by_vehicle.sort("vehicle_id"),
        "services_kept": _kept(telling.filter("lately")),
        "straying_customers": _straying(telling.drop_nulls("customer")),
    }


def _kept(services: pl.DataFrame) -> pl.DataFrame:
    years = ((pl.col("day") - pl.col("in_service")) // DAYS_PER_YEAR).clip(0, OLDEST_YEARS)
    names = {"fleet": pl.lit("all"), "age": years.cast(pl.Int32), "dealer": pl.col("dealer")}
    return pl.concat(
        services.with_columns(name=name.cast(pl.String))
        .drop_nulls("name")
        .group_by("name")
        .agg(**_COUNTS, kept_share=pl.mean("kept"))
        .with_columns(grouped_by=pl.lit(grouped_by))
        .sort("name")
        for grouped_by, name in names.items()
    )


def _straying(services: pl.DataFrame) -> pl.DataFrame:
    before = (
        services.filter(~pl.col("lately"))
        .group_by("customer")
        .agg(kept_share_before=pl.mean("kept"), due_before=pl.len())
    )
    lately = (
        services.filter("lately")
        .group_by("customer")
        .agg(
            dealer=pl.col("dealer").drop_nulls().mode().min(),
            vehicles=pl.n_unique("vehicle"),
            **_COUNTS,
        )
    )
    both = lately.join(before, "customer")
    seen, due, share, count = (
        both[name].cast(pl.Float64).to_numpy()
        for name in ("services_seen", "services_expected", "kept_share_before", "due_before")
    )
    # Laplace's rule keeps a short record of kept services from promising too much.
    usual = ((share * count + 1) / (count + 2)).clip(max=_BEST_SHARE)
    is_sure = special.bdtr(seen, due.astype(int), usual) * len(both) < _CHANCE
    return (
        both.filter(is_sure & (share >= _USED_TO_COME) & (seen < _FALLEN * share * due))
        .drop("due_before")
        .sort(pl.col("services_seen").cast(pl.Int64) - pl.col("services_expected"), "customer")
    )
