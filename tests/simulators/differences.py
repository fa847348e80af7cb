"""How simulated vehicles and parts differ from each other, for both of the simulators."""

import json
from dataclasses import dataclass

import numpy as np

DUTIES, SUPPLIERS = ("motorway", "urban", "site"), ("Supplier A", "Supplier B")
USUAL_DAILY_KM, WARRANTY_DAYS = 250, 730


@dataclass(frozen=True)
class Wear:
    """The multiples of its usual life that a part lasts."""

    by_duty: tuple[float, float, float] = (1, 1, 1)
    by_calendar: bool = False
    """Whether its life in km goes with its vehicle's daily use."""
    changed: tuple[int, float] = (0, 1)
    """For the parts that were fitted before this day."""
    second_supplier: float = 1
    """For the half of the parts that come from it, since the records began."""
    spread: float = 0
    """The standard deviation of the log of a hidden multiple for each vehicle."""


@dataclass(frozen=True)
class Straying:
    """From an age on, a `share` of the vehicles take a share of their `visits` elsewhere."""

    share: float = 0
    visits: float = 0.7
    after_days: int = WARRANTY_DAYS
    roadside_too: bool = False


class Differences:
    """It has its own random numbers, so that it does not change a fleet that has none."""

    def __init__(
        self, seed: int, in_service: np.ndarray, rate: np.ndarray, straying: Straying
    ) -> None:
        self._rng, self._rate, self._straying = np.random.default_rng([seed, 7]), rate, straying
        self.duty = self._rng.integers(len(DUTIES), size=len(rate))
        self._hidden = self._rng.normal(size=len(rate))
        strays = self._rng.random(len(rate)) < straying.share
        self.strays_from = np.where(strays, in_service + straying.after_days, np.inf)

    def multiple(self, wear: Wear, vehicle: np.ndarray, day: np.ndarray | float) -> np.ndarray:
        """That of a part from the first supplier, fitted on this day."""
        by_use = (self._rate[vehicle] / USUAL_DAILY_KM) ** wear.by_calendar
        by_date = np.where(day < wear.changed[0], wear.changed[1], 1)
        hidden = np.exp(wear.spread * self._hidden[vehicle])
        return np.asarray(np.array(wear.by_duty)[self.duty[vehicle]] * by_use * by_date * hidden)

    def goes_elsewhere(
        self, vehicle: np.ndarray, day: np.ndarray | float, roadside: np.ndarray | bool = False
    ) -> np.ndarray:
        may = (day >= self.strays_from[vehicle]) & (
            self._straying.roadside_too | ~np.array(roadside)
        )
        return np.asarray(may & (self._rng.random(len(vehicle)) < self._straying.visits))

    def attributes(self, useless: int) -> list[str]:
        """The register's other columns: the duty, and classes and measures that mean nothing."""
        count, columns = len(self.duty), {"duty": np.array(DUTIES)[self.duty]}
        for at in range(useless):
            classes = self._rng.integers((2, 3, 5, 12, 40)[at // 2 % 5], size=count)
            columns[f"column {at}"] = (
                self._rng.lognormal(2, 0.4, count).round(1) if at % 3 == 2 else classes
            )
        rows = zip(*(map(str, values) for values in columns.values()), strict=True)
        return [json.dumps(dict(zip(columns, row, strict=True))) for row in rows]
