"""A simulated fleet with routine services, run day by day under any planner, with its true costs.

A failure is mended at the roadside or in the workshop. Only in the workshop, at a repair, a service
or a call-in, can other parts be replaced.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Protocol

import numpy as np
import polars as pl

from analytics.life.distributions import Life, make_life
from tests.simulators.differences import Differences, Straying, Wear
from tests.simulators.simulated_fleet import FAILURE_DAYS, LIVES, PRICES, START, STUDY_PARTS

SERVICE_KM, ROADSIDE_SHARE, NO_SHOWS = 45_000, 0.4, 0.2
FITTING, TOWING, DAY_OFF_ROAD, PLANNED_DAYS = 400, 6000, 3000, 0.5
STOCK_OUT = 2 * DAY_OFF_ROAD  # a failure that finds no part waits for one sent by express
EXTRA_COST = TOWING * ROADSIDE_SHARE + DAY_OFF_ROAD * (FAILURE_DAYS - PLANNED_DAYS)


@dataclass(frozen=True)
class Part:
    code: str
    life: Life
    price: float
    """Of the parts that a planned replacement takes."""
    per_job: tuple[int, ...] = (1,)
    """How many parts a failure takes, each as likely. A planned replacement takes the first."""
    changed_every: int = 0
    """The workshop changes it by itself at every so many routine services."""
    wear: Wear = field(default_factory=Wear)

    @property
    def planned_cost(self) -> float:
        return self.price + FITTING

    @property
    def parts_per_km(self) -> float:
        """Its use with no plan."""
        by_rule = self.per_job[0] / (self.changed_every * SERVICE_KM or np.inf)
        return float(np.mean(self.per_job)) / self.life.mean() + by_rule


PLAIN = [Part(code, LIVES[code], PRICES[code]) for code in STUDY_PARTS]
# The same, with jobs of several parts, a service kit, and two parts that do not wear.
VARIED = [
    *(replace(part, per_job={"2": (4,), "5": (2,)}.get(part.code, (1,))) for part in PLAIN),
    Part("kit", make_life("exponential", scale=700_000), 650, changed_every=2),
    Part("four", make_life("exponential", scale=200_000), 2000, (4,)),
    Part("some", make_life("exponential", scale=150_000), 900, (1, 1, 1, 2, 4)),
]


class Planner(Protocol):
    def called(self, fleet: "ServicedFleet") -> np.ndarray:
        """Which vehicles are asked to come today."""

    def wanted(self, fleet: "ServicedFleet", vehicles: np.ndarray) -> np.ndarray:
        """Which parts to replace on these vehicles, which are in today: a row for each part."""


class ServicedFleet:
    """Records begin on day 0, when most vehicles are years old. Arrays are by part and vehicle."""

    def __init__(
        self,
        vehicles: int,
        seed: int,
        parts: Sequence[Part] = PLAIN,
        types: int = 0,
        straying: Straying | None = None,
        rate_spread: float = 0.3,
    ) -> None:
        """The register spreads the vehicles over so many `types`, which are all alike."""
        self.parts, self._types = parts, types
        self.rng = np.random.default_rng(seed)
        self.in_service = self.rng.integers(-8 * 365, 0, vehicles)
        self.rate = self.rng.lognormal(np.log(250), rate_spread, vehicles)
        self.differences = Differences(seed, self.in_service, self.rate, straying or Straying())
        self._attributes = self.differences.attributes(0)
        self.next_service = self.rng.random(vehicles) * SERVICE_KM / self.rate
        self.fitted, self.fails = np.tile(self.in_service * 1.0, (2, len(parts), 1))
        self.multiple = np.ones(self.fails.shape)
        """Of its usual life, for each part in use."""
        for part in range(len(parts)):
            while len(past := np.flatnonzero(self.fails[part] < 0)):
                self._fit(part, past, self.fails[part, past])
        self.seen_fitted = self.fitted.copy()
        """The day of the last replacement that was not made elsewhere."""
        self.today = 0
        self.stock = np.full(len(parts), np.inf)
        self.serviced = self.called_in = np.zeros(vehicles, bool)
        self.tally: Counter[str] = Counter()
        self.events: list[tuple[int, int, str | None, str, str, int]] = []
        """The vehicle, day, part, job type, export and quantity of all that has happened."""
        self.shortages: list[tuple[int, str]] = []
        """The day and the part, whenever a job that could not wait found too few."""
        self._services = np.arange(vehicles)

    @property
    def date(self) -> date:
        """The last day that has been run."""
        return START + timedelta(self.today - 1)

    def ages(self, vehicles: np.ndarray) -> np.ndarray:
        """The ages of these vehicles' parts at the end of today, from the last replacement seen."""
        return np.asarray((self.today + 1 - self.seen_fitted[:, vehicles]) * self.rate[vehicles])

    def next_multiples(self, vehicles: np.ndarray) -> np.ndarray:
        """Of their usual lives, for parts that are fitted to these vehicles today."""
        return np.array(
            [self.differences.multiple(p.wear, vehicles, self.today) for p in self.parts]
        )

    def run_day(self, planner: Planner | None = None) -> None:
        repaired = self._mend_failures()
        self.serviced = self.next_service < self.today + 1
        due = np.flatnonzero(self.serviced)
        self.next_service[due] += SERVICE_KM * self.rng.normal(1, 0.04, len(due)) / self.rate[due]
        self.serviced[due] = ~self.differences.goes_elsewhere(due, self.today)
        due = np.flatnonzero(self.serviced)
        self.record_job(due, None, "preventive")
        self._services[due] += 1
        for at, part in enumerate(self.parts):
            if part.changed_every:
                kits = due[self._services[due] % part.changed_every == 0]
                self._take(at, np.full(len(kits), part.per_job[0]))
                self._renew_early(at, kits)
        if planner:
            anyway, asked = repaired | self.serviced, planner.called(self)
            self.called_in = asked & (self.rng.random(len(asked)) > NO_SHOWS)
            self.tally["call_ins"] += int((self.called_in & ~anyway).sum())
            vehicles = np.flatnonzero(anyway | self.called_in)
            self._replace_early(vehicles, planner.wanted(self, vehicles))
        self.today += 1

    def records(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The work-order lines so far, and the register."""
        names = ["vehicle_id", "day", "part_code", "job_type", "source", "quantity"]
        lines = pl.DataFrame(self.events, names, orient="row", infer_schema_length=None)
        vehicle, day = lines["vehicle_id"].to_numpy(), lines["day"].to_numpy()
        start, failed = np.datetime64(START), (lines["job_type"] == "failure").to_numpy()
        prices = {part.code: part.price / part.per_job[0] for part in self.parts}
        everyone = np.arange(len(self.rate))
        types = {"vehicle_type": everyone % self._types} if self._types else {}
        types["attributes"] = np.array(self._attributes)
        return lines.drop("day").with_columns(
            date_in=start + day,
            date_out=start + day + FAILURE_DAYS * failed,
            odometer=((day + 0.5 - self.in_service[vehicle]) * self.rate[vehicle]).round(),
            unit_price=pl.col("part_code").replace_strict(prices, default=None),
        ), pl.DataFrame(
            {"vehicle_id": everyone, "in_service_date": start + self.in_service, **types}
        )

    def _mend_failures(self) -> np.ndarray:
        """Replace what fails today, and return which vehicles that brings to the workshop."""
        repaired = np.zeros(len(self.rate), bool)
        for at, part in enumerate(self.parts):
            if len(failed := np.flatnonzero(self.fails[at] < self.today + 1)):
                roadside = self.rng.random(len(failed)) < ROADSIDE_SHARE
                taken = self.rng.choice(part.per_job, len(failed))
                seen = ~self.differences.goes_elsewhere(failed, self.today, roadside)
                for source, there in (("roadside", roadside & seen), ("service", ~roadside & seen)):
                    self.record_job(failed[there], part.code, "failure", source, taken[there])
                repaired[failed[~roadside & seen]] = True
                self.seen_fitted[at, failed[seen]] = self.fails[at, failed[seen]]
                self.tally["stock_outs"] += self._take(at, taken[seen])
                self.tally["roadside_calls"] += int(roadside.sum())
                self.tally["failures"] += len(failed)
                self.tally["paid"] += len(failed) * (part.planned_cost + EXTRA_COST)
                self._fit(at, failed, self.fails[at, failed])
        return repaired

    def _take(self, at: int, quantities: np.ndarray) -> int:
        """Take these jobs' parts from the shelf, and return how many jobs found too few."""
        short = int((quantities.cumsum() > self.stock[at]).sum())
        self.shortages += [(self.today, self.parts[at].code)] * short
        self.stock[at] -= quantities.sum()
        return short

    def _replace_early(self, vehicles: np.ndarray, wanted: np.ndarray) -> None:
        multiples, later = self.multiple[:, vehicles], self.next_multiples(vehicles)
        ages = (self.today + 1 - self.fitted[:, vehicles]) * self.rate[vehicles] / multiples
        for at in np.flatnonzero(wanted.any(axis=1)).tolist():
            part = self.parts[at]
            life, cost = part.life, part.planned_cost
            possible = int(np.clip(self.stock[at] / part.per_job[0], 0, len(vehicles)))
            done = np.flatnonzero(wanted[at])[:possible]
            left = (life.mean() - life.restricted_mean(ages[at, done])) / life.sf(ages[at, done])
            left *= multiples[at, done] / later[at, done]
            self.tally["gain"] += (EXTRA_COST - (cost + EXTRA_COST) * left / life.mean()).sum()
            self.tally["planned"] += len(done)
            self.stock[at] -= len(done) * part.per_job[0]
            self._renew_early(at, vehicles[done])

    def _renew_early(self, at: int, vehicles: np.ndarray) -> None:
        part = self.parts[at]
        self.tally["paid"] += len(vehicles) * part.planned_cost
        self.record_job(vehicles, part.code, "preventive", quantity=part.per_job[0])
        self._fit(at, vehicles, np.full(len(vehicles), self.today + 1.0))
        self.seen_fitted[at, vehicles] = self.today + 1.0

    def _fit(self, at: int, vehicles: np.ndarray, day: np.ndarray) -> None:
        lives = self.parts[at].life.ppf(self.rng.random(len(vehicles)))
        self.multiple[at, vehicles] = self.differences.multiple(self.parts[at].wear, vehicles, day)
        self.fitted[at, vehicles] = day
        self.fails[at, vehicles] = day + lives * self.multiple[at, vehicles] / self.rate[vehicles]

    def record_job(
        self,
        vehicles: np.ndarray,
        code: str | None,
        job: str,
        source: str = "service",
        quantity: np.ndarray | int = 1,
    ) -> None:
        jobs = zip(
            vehicles.tolist(), np.broadcast_to(quantity, len(vehicles)).tolist(), strict=True
        )
        self.events += [(vehicle, self.today, code, job, source, count) for vehicle, count in jobs]
