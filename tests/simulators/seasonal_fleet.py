"""A simulated fleet of many parts that grows and has seasons, and can be given a trouble."""

from dataclasses import dataclass
from datetime import date, timedelta
from math import gamma

import numpy as np
import polars as pl

from tests.simulators.simulated_fleet import START
from transforms.base.months import add_months

MONTHS = 42
USUAL_LIFE, DAILY_KM, SERVICE_KM = 250_000, 265, 45_000
_TYPES = ("coach", "city bus", "tractor", "truck")
_DAYS = np.arange(-10 * 365, 31 * MONTHS + 1)


def month_end(month: int) -> date:
    """The last day of the month with this number, from 0."""
    return add_months(START, month + 1) - timedelta(1)


@dataclass(frozen=True)
class Trouble:
    """Parts of code "0" that have this share of their usual life, if fitted in these months."""

    share: float
    first: int
    last: int = MONTHS
    from_factory: bool = False


class SeasonalFleet:
    """A third of the vehicles join while the records run, and use swings by 15% over the year.

    Part "0" has a Weibull life with a mean of 250,000 km. The others last from 80,000 km to 30
    million; one in four wears faster in its own season, and one in five is on some types only.
    Vehicles differ by 20% in how hard they are on all their parts.
    """

    def __init__(
        self,
        seed: int,
        trouble: Trouble | None = None,
        vehicles: int = 2255,
        parts: int = 400,
        shape: float = 1.7,
    ) -> None:
        self._rng = rng = np.random.default_rng(seed)
        joins = rng.random(vehicles) < 1 / 3
        self._born = np.where(
            joins, rng.integers(0, 30 * (MONTHS - 6), vehicles), rng.integers(-2900, 0, vehicles)
        )
        self._kind = rng.integers(len(_TYPES), size=vehicles)
        self._rate = DAILY_KM * rng.lognormal(0, 0.25, vehicles)
        hardness = rng.lognormal(0, 0.2, vehicles)
        self._use = 1 + 0.15 * np.sin(2 * np.pi * _DAYS / 365.25)
        everyone = np.arange(vehicles)
        watched = self._wear(everyone, USUAL_LIFE / hardness, shape, self._use, trouble)
        services = self._wear(everyone, SERVICE_KM, 25, self._use, None)
        jobs = [watched.with_columns(part_code=pl.lit("0")), services]
        for part in range(1, parts):
            mean = 80_000 * 375 ** rng.random() ** 0.45
            swing = rng.uniform(0.3, 0.7) * (rng.random() < 0.25)
            season = 1 + swing * np.sin(2 * np.pi * (_DAYS / 365.25 + rng.random()))
            fitted = everyone[self._kind <= (rng.integers(3) if rng.random() < 0.2 else 3)]
            own_shape = rng.uniform(0.8, 3.5 if mean < 1e6 else 1.4)
            failures = self._wear(fitted, mean / hardness, own_shape, self._use * season, None)
            jobs.append(failures.with_columns(part_code=pl.lit(str(part))))
        self.lines = self._lines(pl.concat(jobs, how="diagonal"))
        self.register = pl.DataFrame(
            {
                "vehicle_id": everyone,
                "vehicle_type": np.array(_TYPES)[self._kind],
                "in_service_date": np.datetime64(START) + self._born,
            }
        )

    def _wear(
        self,
        vehicle: np.ndarray,
        mean: float | np.ndarray,
        shape: float,
        daily: np.ndarray,
        trouble: Trouble | None,
    ) -> pl.DataFrame:
        """The days on which something that lasts `mean` km on each vehicle of the fleet ends."""
        means = np.broadcast_to(mean, len(self._rate))
        clock, day, found = daily.cumsum(), self._born[vehicle] * 1.0, []
        while len(vehicle):
            km = means[vehicle] / gamma(1 + 1 / shape) * self._rng.weibull(shape, len(vehicle))
            if trouble and trouble.from_factory == (not found):
                start, end = (
                    (month_end(edge) - START).days + 1 for edge in (trouble.first - 1, trouble.last)
                )
                km *= np.where((day >= start) & (day < end), trouble.share, 1)
            worn = np.interp(day, _DAYS, clock) + km / self._rate[vehicle]
            day = np.interp(worn, clock, _DAYS)
            vehicle, day = vehicle[day < _DAYS[-1]], day[day < _DAYS[-1]]
            found.append(pl.DataFrame({"vehicle_id": vehicle, "day": day}))
        return pl.concat(found)

    def _lines(self, jobs: pl.DataFrame) -> pl.DataFrame:
        jobs = jobs.filter(pl.col("day") >= 0)
        vehicle, day, clock = (
            jobs["vehicle_id"].to_numpy(),
            jobs["day"].to_numpy(),
            self._use.cumsum(),
        )
        run = np.interp(day, _DAYS, clock) - np.interp(self._born[vehicle], _DAYS, clock)
        is_part = pl.col("part_code").is_not_null()
        return jobs.drop("day").with_columns(
            source=pl.lit("service"),
            date_in=np.datetime64(START) + day.astype(int),
            odometer=(run * self._rate[vehicle]).round(),
            job_type=pl.when(is_part).then(pl.lit("failure")).otherwise(pl.lit("preventive")),
            unit_price=pl.when(is_part).then(2000.0),
        )
