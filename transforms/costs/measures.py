"""The fleet's measures over the last year against the year before, whole and in its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from transforms.base.months import add_months
from transforms.cleaning.contacts import DEALER_OF_WORK
from transforms.cleaning.fleet import Fleet
from transforms.costs.vehicle_months import age_band
from transforms.costs.work_orders import Orders

# Fewer months than this, against the same of the year before, are mostly chance.
_FEWEST_MONTHS = 3
# Makers commonly allow a service to be a tenth late.
_ON_TIME = 1.1
# Each measure is one sum over another.
MEASURES: dict[str, tuple[str, str | None]] = {
    "cost": ("real_cost", None),
    "orders": ("orders", None),
    "cost_per_use": ("real_cost", "usage"),
    "availability": ("days_on_road", "days"),
    "usage_between_calls": ("usage", "calls"),
    "cost_per_call": ("call_cost", "calls"),
    "days_to_repair": ("repair_days", "timed_repairs"),
    "repeat_share": ("repeats", "known_repairs"),
    "services_on_time": ("on_time", "services"),
}
# The sum whose change, by system, tells what moved a measure.
_MOVED_BY = {
    "cost": "real_cost",
    "orders": "orders",
    "cost_per_use": "real_cost",
    "availability": "days_off",
    "usage_between_calls": "calls",
    "cost_per_call": "call_cost",
    "days_to_repair": "repair_days",
    "repeat_share": "repeats",
}
_OF_ORDERS = ("system", "payer")
_OF_VEHICLES = ("vehicle_type", "age", "dealer", "customer")
_OF_AN_ORDER = {
    "orders": pl.len(),
    "cost": pl.sum("cost"),
    "real_cost": pl.sum("real_cost"),
    "calls": pl.sum("is_roadside"),
    "call_cost": (pl.col("real_cost") * pl.col("is_roadside")).sum(),
    "days_off": pl.sum("days_off"),
    "repair_days": (pl.col("took") * pl.col("is_repair")).sum(),
    "timed_repairs": (pl.col("took").is_not_null() & pl.col("is_repair")).sum(),
    "repeats": pl.sum("is_repeat"),
    "known_repairs": pl.count("is_repeat"),
}


@dataclass(frozen=True)
class Periods:
    now: Sequence[date]
    before: Sequence[date]
    """The same months a year earlier; empty if the records do not reach them."""

    @classmethod
    def of(cls, whole: Sequence[date]) -> "Periods":
        recent = [month for month in whole if month > add_months(whole[-1], -12)]
        paired = [month for month in recent if add_months(month, -12) in whole]
        if len(paired) < _FEWEST_MONTHS:
            return cls(recent, [])
        return cls(paired, [add_months(month, -12) for month in paired])

    def marked(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows of either period, with `is_now`."""
        month = pl.col("month")
        kept = rows.filter(month.is_in([*self.now, *self.before]))
        return kept.with_columns(is_now=month.is_in(self.now))


def cost_sums(
    fleet: Fleet,
    orders: Orders,
    months: pl.DataFrame,
    periods: Periods,
    service_period: float | None,
) -> pl.DataFrame:
    """The sums behind the measures, for each `dimension`, `level` and period.

    A system or a payer is held against the whole fleet's use.
    """
    vehicles = fleet.vehicles.join(fleet.contacts, "vehicle_id", "left").select(
        "vehicle", "vehicle_type", "in_service", "customer", own_dealer="dealer"
    )

    def described(rows: pl.DataFrame) -> pl.DataFrame:
        return (
            periods.marked(rows)
            .join(vehicles, "vehicle")
            .with_columns(
                dealer=DEALER_OF_WORK,
                age=age_band(pl.col("in_service"), pl.col("month")),
                fleet=pl.lit("all"),
            )
        )

    jobs, used, services = map(described, (orders.rows, months, _services(fleet, service_period)))
    of_use = {"usage": pl.sum("usage"), "days": pl.sum("days")}
    of_services = {"on_time": pl.sum("on_time"), "services": pl.count("on_time")}
    found = []
    for dimension in ("fleet", *_OF_ORDERS, *_OF_VEHICLES):
        key = ["is_now", dimension]
        sums = jobs.drop_nulls(dimension).group_by(key).agg(**_OF_AN_ORDER)
        if dimension == "system":
            spent = periods.marked(orders.by_system).group_by(key).agg(pl.sum("cost", "real_cost"))
            sums = sums.drop("cost", "real_cost").join(spent, key, "full", coalesce=True)
        if dimension in _OF_ORDERS:
            sums = sums.join(used.group_by("is_now").agg(**of_use), "is_now")
        else:
            for rows, more in ((used, of_use), (services, of_services)):
                own = rows.drop_nulls(dimension).group_by(key).agg(**more)
                sums = sums.join(own, key, "full", coalesce=True)
        found.append(sums.rename({dimension: "level"}).with_columns(dimension=pl.lit(dimension)))
    figures = pl.exclude("dimension", "level", "is_now")
    return (
        pl.concat(found, how="diagonal_relaxed")
        .with_columns(figures.cast(pl.Float64).fill_null(0))
        .with_columns(days_on_road=(pl.col("days") - pl.col("days_off")).clip(0))
    )


def _services(fleet: Fleet, period: float | None) -> pl.DataFrame:
    given = pl.when(~pl.col("period_in_days")).then(pl.lit(period, pl.Float64))
    return fleet.services.select(
        "vehicle",
        month=pl.col("day").cast(pl.Date).dt.truncate("1mo"),
        on_time=pl.col("since") <= _ON_TIME * pl.coalesce(given, "period"),
    )


def measure_rows(sums: pl.DataFrame, targets: Mapping[str, float | None]) -> pl.DataFrame:
    """The rows of mart.cost_measures. A measure whose sums the exports lack has none."""
    whole = sums.filter(dimension="fleet").select(pl.col(pl.Float64).sum()).row(0, named=True)
    needs = {
        "availability": "days_off",
        "repeat_share": "known_repairs",
        "services_on_time": "services",
    }
    values = {
        name: pl.col(over)
        if under is None
        else pl.when(pl.col(under) > 0).then(pl.col(over) / pl.col(under))
        for name, (over, under) in MEASURES.items()
        if whole[needs.get(name, over)] and (under is None or whole[under])
    }
    key = ["dimension", "level", "measure"]
    long = sums.select("dimension", "level", "is_now", **values).unpivot(
        index=["dimension", "level", "is_now"], variable_name="measure"
    )
    before = long.filter(is_now=False).select(*key, year_earlier="value")
    return (
        long.filter("is_now")
        .select(*key, "value")
        .join(before, key, "full", coalesce=True)
        .filter(pl.any_horizontal(pl.col("value", "year_earlier").is_not_null()))
        .with_columns(
            target=pl.when(~pl.col("dimension").is_in(_OF_ORDERS)).then(
                pl.col("measure").replace_strict(targets, default=None, return_dtype=pl.Float64)
            )
        )
        .join(_movers(sums), key, "left")
        .sort(key)
    )


def _movers(sums: pl.DataFrame) -> pl.DataFrame:
    """For each of the fleet's measures, the system that went furthest the way that the measure did.

    A system's sum is held against what the fleet's change in size alone would make of it.
    """
    rows = []
    whole = {row["is_now"]: row for row in sums.filter(dimension="fleet").iter_rows(named=True)}
    for name, moved in _MOVED_BY.items() if len(whole) == 2 else ():
        size = "usage" if name == "usage_between_calls" else MEASURES[name][1]
        growth = whole[True][size] / (whole[False][size] or 1) if size else 1
        change = pl.when("is_now").then(moved).otherwise(-growth * pl.col(moved)).sum()
        systems = sums.filter(dimension="system").group_by("level").agg(change=change)
        push = pl.col("change") * pl.col("change").sum().sign()
        best = systems.filter(push > 0).sort(pl.col("change").abs(), "level")
        if len(systems) > 1 and len(best):
            rows.append(("fleet", "all", name, best["level"][-1]))
    return pl.DataFrame(
        rows, dict.fromkeys(("dimension", "level", "measure", "mover"), pl.String), orient="row"
    )


def split_of_change(sums: pl.DataFrame) -> dict[str, float | None]:
    """The change in spend as use at last year's cost, then prices, then the rest."""
    whole = {row["is_now"]: row for row in sums.filter(dimension="fleet").iter_rows(named=True)}
    now, before = whole[True], whole.get(False)
    spend = {"spend": now["cost"] if min(now["cost"], now["real_cost"]) > 0 else None}
    if not before or min(before["cost"], now["cost"]) <= 0:
        return spend
    size = "usage" if before["usage"] else "days"
    with_use = before["cost"] * now[size] / before[size]
    rise = (now["cost"] / now["real_cost"]) / (before["cost"] / before["real_cost"])
    return spend | {
        "spend_before": before["cost"],
        "from_use": with_use - before["cost"],
        "from_prices": with_use * (rise - 1),
        "from_rest": now["cost"] - with_use * rise,
    }
