"""A simulated fleet to which one thing happens in one month, such as a recall or a holiday.

Much else goes on that is ordinary: prices rise 35% a year, the fleet grows, use swings over the
year, one part fails more in summer, and some months are harder than others on all parts.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from math import gamma

import numpy as np
import polars as pl

from flows.settings.file import Settings
from tests.simulators.simulated_fleet import START, fill_core
from transforms.analysis import Analysis
from transforms.base.months import add_months
from transforms.warehouse.database import connect
from transforms.warehouse.results import merge

EVENTS = (
    *("recall", "marked recall", "holiday", "sold", "prices"),
    *("part", "dealer", "batch", "season"),
)
DEALERS, INFLATION, SERVICE_KM = ("Adana", "Bursa", "Ceyhan", "Denizli", "Edirne"), 1.35, 45_000
# The mean life in km, the Weibull shape, the price and the share of failures at the roadside.
PARTS = {
    "pump": (300_000, 2.5, 3200, 0.35),
    "servo": (90_000, 1.3, 2500, 0.1),
    "valve": (120_000, 1.5, 800, 0.15),
    "hose": (200_000, 1.5, 500, 0.35),
    "spring": (60_000, 1.7, 600, 0.05),
    "belt": (110_000, 1.9, 300, 0.25),
    "turbo": (700_000, 2.2, 19_000, 0.35),
    "compressor": (900_000, 1.0, 6000, 0.0),
}
PART, DEALER = "pump", "Bursa"
_SPRING = list(PARTS).index("spring")
_warehouse = cache(connect)


@dataclass(frozen=True)
class Event:
    """One of EVENTS, in the month with that number. It falls on PART or DEALER, if on any."""

    kind: str
    month: int
    size: float = 0
    """The share of the vehicles, of use or of prices; 0 for the usual size of its kind."""


def month_end(month: int) -> date:
    return add_months(START, month + 1) - timedelta(1)


class EventfulFleet:
    """It is run day by day. Each part wears by the vehicle's use, times the day's hardness."""

    def __init__(
        self, seed: int, event: Event | None = None, vehicles: int = 400, months: int = 30
    ) -> None:
        self._rng = rng = np.random.default_rng(seed)
        self._event, days = event or Event("", months), (month_end(months - 1) - START).days + 1
        self._from, self._to = (
            (add_months(START, self._event.month + n) - START).days for n in (0, 1)
        )
        self._born = np.where(
            rng.random(vehicles) < 0.2,
            rng.integers(0, days, vehicles),
            rng.integers(-2900, 0, vehicles),
        )
        self._rate = rng.lognormal(np.log(260), 0.3, vehicles)
        self._dealer = rng.choice(DEALERS, vehicles)
        chosen = rng.random(vehicles) < self._size(0.6 if "recall" in self._event.kind else 0.3)
        chosen &= self._born < self._from
        self._leaves = np.where(chosen & self._is("sold"), self._from, days)
        self._recalled = np.where(
            chosen & ("recall" in self._event.kind), self._from + rng.integers(0, 28, vehicles), -1
        )
        self._km = -self._born.clip(max=0) * self._rate
        self._left = self._lives(np.indices((len(PARTS), vehicles))[0])
        for _ in range(40):  # the wear before the records
            worn = self._left < self._km
            self._left[worn] += self._lives(np.nonzero(worn)[0])
        self._left = (self._left - self._km).clip(1)
        self._service = SERVICE_KM - self._km % SERVICE_KM
        self._fitted = np.full(vehicles, -np.inf)
        hard = rng.lognormal(0, 0.04, months)
        jobs = [job for day in range(days) for job in self._day(day, hard)]
        self.lines = self._lines(jobs, days)
        start = np.datetime64(START)
        self.register = pl.DataFrame(
            {
                "vehicle_id": np.arange(vehicles),
                "in_service_date": start + self._born,
                "retired_date": start + self._leaves,
            }
        ).with_columns(retired_date=pl.when(pl.Series(self._leaves < days)).then("retired_date"))

    def analysed(
        self, as_of: date, steps: Collection[str], settings: Settings | None = None
    ) -> dict[str, pl.DataFrame]:
        """The rows by view that those steps make of the records up to that day."""
        fill_core(_warehouse(), self.lines.filter(pl.col("date_in") <= as_of), self.register, ())
        analysis = Analysis(_warehouse(), settings or Settings(), as_of, as_of)
        return merge(*(step() for name, step in analysis.steps if name in steps))

    def _is(self, kind: str) -> bool:
        return self._event.kind == kind

    def _size(self, usual: float) -> float:
        return self._event.size or usual

    def _lives(self, part: np.ndarray) -> np.ndarray:
        mean, shape = np.array([own[:2] for own in PARTS.values()]).T
        scale = mean / [gamma(1 + 1 / own) for own in shape]
        return np.asarray(scale[part] * self._rng.weibull(shape[part]))

    def _day(self, day: int, hard: np.ndarray) -> list[tuple[int, int, int, str, float]]:
        """Each job's vehicle, day, part or -1 for a service, kind, and odometer."""
        today, now = START + timedelta(day), self._from <= day < self._to
        use = self._rate * (self._born <= day) * (day < self._leaves)
        use = (
            use * (1 + 0.05 * np.sin(2 * np.pi * day / 365.25)) * self._rng.gamma(4, 0.25, len(use))
        )
        use *= 1 - self._size(0.4) * (now and self._is("holiday"))
        wear = np.tile(
            use * hard[(today.year - START.year) * 12 + today.month - 1], (len(PARTS), 1)
        )
        wear[-1] *= 2.5 if today.month in (6, 7, 8) else 0.5
        if self._is("season"):  # so sharp a season that only its return tells it from a recall
            wear[-1] *= 1 + 100 * (today.month == add_months(START, self._event.month).month)
        if now and self._is("part"):
            wear[0] *= self._size(8)
        if now and self._is("dealer"):
            wear[:, self._dealer == DEALER] *= self._size(4)
        if now and self._is("batch"):  # the springs of three months all break in one cold spell
            wear[_SPRING, (self._fitted > self._from - 90) & (self._fitted < self._from)] *= 25
        self._km += use
        self._left -= wear
        self._service -= use
        part, vehicle = np.nonzero(self._left < 0)
        self._left[part, vehicle] = self._lives(part)
        self._fitted[vehicle[part == _SPRING]] = day
        serviced, recalled = (
            np.flatnonzero(self._service < 0),
            np.flatnonzero(self._recalled == day),
        )
        self._service[serviced] += SERVICE_KM * self._rng.normal(1, 0.04, len(serviced))
        self._left[0, recalled] = self._lives(0 * recalled)
        return [
            (one, day, at, kind, self._km[one])
            for kind, vehicles, parts in (
                ("failure", vehicle, part),
                ("preventive", serviced, 0 * serviced - 1),
                ("recall", recalled, 0 * recalled),
            )
            for one, at in zip(vehicles.tolist(), parts.tolist(), strict=True)
        ]

    def _lines(self, jobs: list[tuple[int, int, int, str, float]], days: int) -> pl.DataFrame:
        vehicle, day, part, kind, km = map(np.array, zip(*jobs, strict=True))
        rng, start, failed = self._rng, np.datetime64(START), kind == "failure"
        price, strands = np.array([*(own[2:] for own in PARTS.values()), (400, 0)])[part].T
        price = price * INFLATION ** (day / 365.25) * rng.lognormal(0, 0.03, len(day))
        price *= 1 + self._size(0.35) * (self._is("prices") & (day >= self._from))
        out = day + np.where(failed, rng.geometric(0.45, len(day)), kind == "recall")
        is_marked = (kind == "recall") & self._is("marked recall")
        return pl.DataFrame(
            {
                "source": np.where(
                    failed & (rng.random(len(day)) < strands), "roadside", "service"
                ),
                "work_order": np.arange(len(day)).astype(str),
                "vehicle_id": vehicle,
                "dealer": self._dealer[vehicle],
                "date_in": start + day,
                "date_out": start + out,
                "odometer": km.round(),
                "job_type": np.where(kind == "preventive", kind, "failure"),
                "part_code": np.array([*PARTS, "oil"])[part],
                "unit_price": price.round(2),
            }
        ).with_columns(
            pl.when(pl.Series(out < days)).then("date_out"),
            description=pl.when(pl.Series(is_marked)).then(pl.lit("Recall 24V-117: pump replaced")),
            line_type=pl.lit("part"),
        )
