"""Cost by odometer or age for each type of vehicle, and the vehicles far above theirs."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.costs.cumulative import CostCurve, Histories, chance_of_costing, mean_cumulative
from analytics.numerics.ranges import Z
from transforms.base.segments import OTHER, POOLED
from transforms.cleaning.fleet import Fleet
from transforms.warehouse.results import Row

# With fewer vehicles watched at an age, one of them would decide the mean cost there.
_FEWEST_VEHICLES = 5
# A type gets its own curve with this many vehicles. More curves would not be legible in one chart.
_FEWEST_OF_A_TYPE, _MOST_TYPES = 20, 8
# A band of so many orders has its cost to about a tenth.
_ORDERS_IN_A_BAND, _MOST_BANDS = 300, 12
_POINTS = 25
# A vehicle is named if chance would give the whole fleet one like it once in twenty years, and it
# costs at least this many times its curve.
_LEVEL, _FAR_ABOVE = 0.05, 2


@dataclass(frozen=True)
class Curves:
    kind: np.ndarray
    """For each vehicle, the type whose curve it has."""
    offset: np.ndarray
    """What makes each one's meter its age; NaN if that is not known."""
    by_kind: dict[str, CostCurve]
    flat: float
    """The cost of a unit of use, for a vehicle without a curve."""

    def between(self, vehicle: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """What these stretches of the vehicles' meters should cost, in today's money."""
        cost, offset = self.flat * (end - start), self.offset[vehicle]
        kinds = self.kind[vehicle]
        for at, curve in enumerate(self.by_kind.values()):
            own = (kinds == at) & np.isfinite(offset)
            cost[own] = curve.between(start[own] + offset[own], end[own] + offset[own])
        return np.asarray(cost)


def fit_curves(
    fleet: Fleet, orders: pl.DataFrame, months: pl.DataFrame, *, in_days: bool
) -> tuple[Curves, list[Row]]:
    """From the given orders and vehicles' months. With them come the rows of mart.costs_by_age."""
    assert fleet.meters
    everyone, born = np.arange(len(fleet.vehicles)), fleet.vehicles["in_service"].to_numpy()
    offset = np.where(fleet.vehicles["usage_known"].to_numpy(), 0.0, np.nan)
    if in_days:  # the meter counts from a day of its own
        offset = -fleet.meters.at(everyone, np.nan_to_num(born)) + born * 0
    months = months.drop_nulls("start")
    spans = months.group_by("vehicle").agg(pl.min("start"), pl.max("end")).sort("vehicle")
    spans = spans.filter(np.isfinite(offset[spans["vehicle"]]))
    names, kind = _kinds(fleet, spans["vehicle"].to_numpy())
    curves, rows = {}, []
    for at, name in enumerate(names):
        own = spans.filter(kind[spans["vehicle"]] == at).with_row_index("number")
        jobs = orders.select("vehicle", "day", "real_cost").join(own, "vehicle")
        shift, vehicle = offset[own["vehicle"]], jobs["vehicle"].to_numpy()
        ages = np.clip(fleet.meters.at(vehicle, jobs["day"].to_numpy()), jobs["start"], jobs["end"])
        histories = Histories(
            jobs["number"].to_numpy().astype(int),
            np.asarray(ages) + offset[vehicle],
            jobs["real_cost"].to_numpy(),
            own["start"].to_numpy() + shift,
            own["end"].to_numpy() + shift,
        )
        bands = min(len(jobs) // _ORDERS_IN_A_BAND, len(own) // _FEWEST_VEHICLES, _MOST_BANDS)
        curves[name] = CostCurve.fit(histories, max(bands, 1))
        rows += _curve_rows(name, histories, curves[name])
    flat = float(orders["real_cost"].sum()) / max(float(months["usage"].sum()), 1e-9)
    return Curves(kind, offset, curves, flat), rows


def _kinds(fleet: Fleet, aged: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The commonest types, and the rest as one. A vehicle that has no curve gets -1."""
    types = fleet.vehicles["vehicle_type"].cast(pl.String).fill_null(OTHER)
    counts = types[aged].value_counts().sort("count", "vehicle_type", descending=[True, False])
    common = counts.filter(pl.col("count") >= _FEWEST_OF_A_TYPE, pl.first() != OTHER)
    names = common["vehicle_type"].head(_MOST_TYPES).to_list()
    kind = np.full(len(types), -1)
    for at, name in enumerate(names):
        kind[(types == name).to_numpy()] = at
    if (kind[aged] < 0).sum() < _FEWEST_VEHICLES:
        return names, kind
    return [*names, OTHER if names else POOLED], np.where(kind < 0, len(names), kind)


def _curve_rows(name: str, histories: Histories, curve: CostCurve) -> list[Row]:
    """The sum starts at the first age at which enough vehicles were watched, and ends likewise."""
    grid = np.linspace(histories.entry.min(), histories.exit.max(), 400)
    covered = grid[histories.watched(grid) >= _FEWEST_VEHICLES]
    if len(covered) < 2:
        return []
    ages, kept = np.linspace(covered[0], covered[-1], _POINTS), histories.age >= covered[0]
    jobs = histories.vehicle[kept], histories.age[kept], histories.cost[kept]
    mean, error = mean_cumulative(Histories(*jobs, histories.entry, histories.exit), ages)
    columns = {
        "age": ages,
        "vehicles": histories.watched(ages),
        "cost": mean,
        "cost_low": mean - Z * error,
        "cost_high": mean + Z * error,
        "cost_per_use": curve.rate(ages),
    }
    return list(pl.DataFrame({"vehicle_type": name, **columns}).to_dicts())


def with_expected(months: pl.DataFrame, curves: Curves) -> pl.DataFrame:
    stretches = (months[name].fill_null(0).to_numpy() for name in ("vehicle", "start", "end"))
    return months.with_columns(expected=curves.between(*stretches))


def costly_vehicles(
    fleet: Fleet, orders: pl.DataFrame, months: pl.DataFrame, recent: Sequence[date]
) -> pl.DataFrame:
    """The rows of mart.costly_vehicles. `months` has what each was `expected` to cost."""
    inside = pl.col("month").is_in(recent)
    sums = months.filter(inside).group_by("vehicle").agg(pl.sum("real_cost", "expected"))
    level = sums["real_cost"].sum() / (sums["expected"].sum() or 1)  # type: ignore[operator]
    sums = sums.with_columns(pl.col("expected") * level).filter(pl.col("expected") > 0)
    far = sums.filter(pl.col("real_cost") >= _FAR_ABOVE * pl.col("expected"))
    # A large fleet's orders are thinned, but never of its dearest, on which the tail rests.
    costs = np.sort(orders.filter(inside)["real_cost"].to_numpy())[::-1]
    costs = costs[:: len(costs) // 50_000 + 1]
    chance = chance_of_costing(far["real_cost"].to_numpy(), far["expected"].to_numpy(), costs)
    return (
        far.with_columns(p_value=chance)
        .filter(pl.col("p_value") < _LEVEL / max(len(sums), 1))
        .join(fleet.running.select("vehicle", "vehicle_id", "vehicle_type"), "vehicle")
        .sort(pl.col("expected") - pl.col("real_cost"), "vehicle_id")
        .select("vehicle_id", "vehicle_type", "real_cost", "p_value", expected_cost="expected")
    )
