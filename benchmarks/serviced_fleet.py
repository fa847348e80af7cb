"""A simulated fleet with routine services, run day by day under any planner, with its true costs.

A failure is mended at the roadside or in the workshop. Only in the workshop, at a repair, a service
or a call-in, can other parts be replaced.
"""

from collections import Counter
from datetime import date, timedelta
from typing import Protocol

import numpy as np
import polars as pl

from benchmarks.simulated_fleet import FAILURE_DAYS, LIVES, PRICES, START, STUDY_PARTS

SERVICE_KM, ROADSIDE_SHARE, NO_SHOWS = 45_000, 0.4, 0.2
FITTING, TOWING, DAY_OFF_ROAD, PLANNED_DAYS = 400, 6000, 3000, 0.5
STOCK_OUT = 2 * DAY_OFF_ROAD  # a failure that finds no part waits for one sent by express
TRUE_LIVES = [LIVES[code] for code in STUDY_PARTS]
PLANNED_COST = np.array([PRICES[code] + FITTING for code in STUDY_PARTS])
EXTRA_COST = TOWING * ROADSIDE_SHARE + DAY_OFF_ROAD * (FAILURE_DAYS - PLANNED_DAYS)


class Planner(Protocol):
    def called(self, fleet: "ServicedFleet") -> np.ndarray:
        """Which vehicles are asked to come today."""

    def wanted(self, fleet: "ServicedFleet", vehicles: np.ndarray) -> np.ndarray:
        """Which parts to replace on these vehicles, which are in today: a row for each part."""


class ServicedFleet:
    """Records begin on day 0, when most vehicles are years old. Arrays are by part and vehicle."""

    def __init__(self, vehicles: int, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.in_service = self.rng.integers(-8 * 365, 0, vehicles)
        self.rate = self.rng.lognormal(np.log(250), 0.3, vehicles)
        self.next_service = self.rng.random(vehicles) * SERVICE_KM / self.rate
        self.fitted, self.fails = np.tile(self.in_service * 1.0, (2, len(TRUE_LIVES), 1))
        for part in range(len(TRUE_LIVES)):
            while len(past := np.flatnonzero(self.fails[part] < 0)):
                self._fit(part, past, self.fails[part, past])
        self.today = 0
        self.stock = np.full(len(TRUE_LIVES), np.inf)
        self.serviced = self.called_in = np.zeros(vehicles, bool)
        self.tally: Counter[str] = Counter()
        self.events: list[tuple[int, int, str | None, str, str]] = []
        """The vehicle, day, part, job type and export of all that has happened."""

    @property
    def date(self) -> date:
        """The last day that has been run."""
        return START + timedelta(self.today - 1)

    def ages(self, vehicles: np.ndarray) -> np.ndarray:
        """The true ages of these vehicles' parts at the end of today."""
        return np.asarray((self.today + 1 - self.fitted[:, vehicles]) * self.rate[vehicles])

    def run_day(self, planner: Planner | None = None) -> None:
        repaired = self._mend_failures()
        self.serviced = self.next_service < self.today + 1
        due = np.flatnonzero(self.serviced)
        self.next_service[due] += SERVICE_KM * self.rng.normal(1, 0.04, len(due)) / self.rate[due]
        self._record(due, None, "preventive")
        if planner:
            anyway, asked = repaired | self.serviced, planner.called(self)
            self.called_in = asked & (self.rng.random(len(asked)) > NO_SHOWS)
            self.tally["call_ins"] += int((self.called_in & ~anyway).sum())
            vehicles = np.flatnonzero(anyway | self.called_in)
            self._replace_early(vehicles, planner.wanted(self, vehicles))
        self.today += 1

    def records(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The work-order lines so far, and the register."""
        names = ["vehicle_id", "day", "part_code", "job_type", "source"]
        lines = pl.DataFrame(self.events, names, orient="row", infer_schema_length=None)
        vehicle, day = lines["vehicle_id"].to_numpy(), lines["day"].to_numpy()
        start, failed = np.datetime64(START), (lines["job_type"] == "failure").to_numpy()
        return lines.drop("day").with_columns(
            date_in=start + day,
            date_out=start + day + FAILURE_DAYS * failed,
            odometer=((day + 0.5 - self.in_service[vehicle]) * self.rate[vehicle]).round(),
            unit_price=pl.col("part_code").replace_strict(PRICES, default=None),
        ), pl.DataFrame(
            {"vehicle_id": np.arange(len(self.rate)), "in_service_date": start + self.in_service}
        )

    def _mend_failures(self) -> np.ndarray:
        """Replace what fails today, and return which vehicles that brings to the workshop."""
        repaired = np.zeros(len(self.rate), bool)
        for part, code in enumerate(STUDY_PARTS):
            if len(failed := np.flatnonzero(self.fails[part] < self.today + 1)):
                roadside = self.rng.random(len(failed)) < ROADSIDE_SHARE
                self._record(failed[roadside], code, "failure", "roadside")
                self._record(failed[~roadside], code, "failure")
                repaired[failed[~roadside]] = True
                self.tally["stock_outs"] += int(max(len(failed) - max(self.stock[part], 0), 0))
                self.tally["roadside_calls"] += int(roadside.sum())
                self.tally["failures"] += len(failed)
                self.tally["paid"] += len(failed) * (PLANNED_COST[part] + EXTRA_COST)
                self.stock[part] -= len(failed)
                self._fit(part, failed, self.fails[part, failed])
        return repaired

    def _replace_early(self, vehicles: np.ndarray, wanted: np.ndarray) -> None:
        ages = self.ages(vehicles)
        for part in np.flatnonzero(wanted.any(axis=1)).tolist():
            life, planned = TRUE_LIVES[part], PLANNED_COST[part]
            done = np.flatnonzero(wanted[part])[: int(np.clip(self.stock[part], 0, len(vehicles)))]
            left = (life.mean() - life.restricted_mean(ages[part, done])) / life.sf(
                ages[part, done]
            )
            self.tally["gain"] += (EXTRA_COST - (planned + EXTRA_COST) * left / life.mean()).sum()
            self.tally["planned"] += len(done)
            self.tally["paid"] += len(done) * planned
            self.stock[part] -= len(done)
            self._record(vehicles[done], STUDY_PARTS[part], "preventive")
            self._fit(part, vehicles[done], np.full(len(done), self.today + 1.0))

    def _fit(self, part: int, vehicles: np.ndarray, day: np.ndarray) -> None:
        lives = TRUE_LIVES[part].ppf(self.rng.random(len(vehicles)))
        self.fitted[part, vehicles] = day
        self.fails[part, vehicles] = day + lives / self.rate[vehicles]

    def _record(
        self, vehicles: np.ndarray, code: str | None, job: str, source: str = "service"
    ) -> None:
        self.events += [(one, self.today, code, job, source) for one in vehicles.tolist()]
