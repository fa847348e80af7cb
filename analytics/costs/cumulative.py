"""What a vehicle has cost by each age, and which vehicles cost more than chance allows.

The first is the mean cumulative function of Nelson (2003).
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Histories:
    """Each cost with its vehicle and age, and the ages between which each vehicle was watched."""

    vehicle: np.ndarray
    age: np.ndarray
    cost: np.ndarray
    entry: np.ndarray
    exit: np.ndarray

    def watched(self, ages: np.ndarray) -> np.ndarray:
        """How many vehicles were watched at each age."""
        entered = np.searchsorted(np.sort(self.entry), ages, "right")
        return np.asarray(entered - np.searchsorted(np.sort(self.exit), ages))

    def exposure(self, ages: np.ndarray) -> np.ndarray:
        """All the vehicles' watched use below each age."""
        return np.array([(np.minimum(self.exit, age) - self.entry).clip(0).sum() for age in ages])


def mean_cumulative(histories: Histories, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nelson's mean cumulative function at these ages, and Lawless and Nadeau's standard error.

    Each cost adds its share among the vehicles watched at its age. The variance sums, over the
    vehicles, the square of how far each one's own additions are from the mean's.
    """
    order = np.argsort(histories.age, kind="stable")
    vehicle, age, cost = histories.vehicle[order], histories.age[order], histories.cost[order]
    watched = histories.watched(age).clip(1)
    added = cost / watched
    mean, usual = (np.append(0, np.cumsum(amounts)) for amounts in (added, added / watched))
    start = np.searchsorted(age, histories.entry)
    end = np.searchsorted(age, histories.exit, "right")
    stops, errors = np.searchsorted(age, ages, "right"), []
    for stop in stops:
        own = np.bincount(vehicle[:stop], added[:stop], len(start))
        expected = usual[np.minimum(end, stop)] - usual[np.minimum(start, stop)]
        errors.append(np.sqrt(((own - expected) ** 2).sum()))
    return mean[stops], np.array(errors)


@dataclass(frozen=True)
class CostCurve:
    """The cost for each unit of use, by age: the smoothed slope of the mean cumulative function."""

    ages: np.ndarray
    rates: np.ndarray

    @classmethod
    def fit(cls, histories: Histories, bands: int) -> "CostCurve":
        """Each band of age holds an equal share of the watched use."""
        grid = np.linspace(histories.entry.min(), histories.exit.max(), 200)
        used = histories.exposure(grid)
        edges = np.interp(np.linspace(0, used[-1], 2 * bands + 1), used, grid)
        band = np.searchsorted(edges[2:-1:2], histories.age, "right")
        spent = np.bincount(band, histories.cost, bands).clip(0)
        return cls(edges[1::2], spent * bands / max(used[-1], 1e-9))

    def rate(self, ages: np.ndarray) -> np.ndarray:
        """The cost rate by age. It is level past the oldest band, where a trend is a guess."""
        return np.asarray(np.interp(ages, self.ages, self.rates))

    def between(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The cost of a short stretch of use, such as a month's."""
        return np.asarray(self.rate((start + end) / 2) * (end - start))


def chance_of_costing(seen: np.ndarray, expected: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """At most the chance of each total, if a vehicle's orders came at random from `orders`.

    This is Chernoff's bound for a compound Poisson sum. Unlike a normal or gamma tail, it allows
    for one rare and dear repair.
    """
    orders = orders[orders > 0]
    if not len(orders):
        return np.ones(len(seen))
    tilts = np.geomspace(0.01, 30, 40) / orders.max()
    growth = np.array([np.expm1(tilt * orders).mean() for tilt in tilts])
    exponents = np.outer(expected / orders.mean(), growth) - np.outer(seen, tilts)
    return np.asarray(np.exp(exponents.min(axis=1).clip(max=0)))
