"""Ways to run a `ServicedFleet`: by a fixed period, by the true lives, and by fleetcare's plans."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from analytics.replacement.age import age_cost_rates
from flows.settings.file import Settings
from tests.simulators import serviced_fleet as world
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.serviced_fleet import EXTRA_COST, PLAIN, Part, ServicedFleet
from tests.simulators.simulated_fleet import START
from transforms.base.months import add_months
from transforms.warehouse.results import Row

HISTORY_MONTHS, MONTHS = 36, 12
LEAD_TIME_DAYS, STOCK_DAYS = 21, 45
MONTH_STARTS = [
    (add_months(START, HISTORY_MONTHS + month) - START).days for month in range(MONTHS + 1)
]

# By vehicle and part.
Outcomes = dict[tuple[str, str], str]


def true_cost_rates(parts: Sequence[Part], ages: np.ndarray) -> np.ndarray:
    return np.array(
        [
            age_cost_rates(part.life, part.planned_cost, part.planned_cost + EXTRA_COST, ages)
            for part in parts
        ]
    )


class FixedPeriod:
    """The study's: each part goes at the multiple of one period that suits it best.

    It knows the true lives and ages. A multiple of the routine service needs no visit of its own.
    """

    def __init__(self, period: int, parts: Sequence[Part] = PLAIN) -> None:
        ages = period * np.arange(1.0, 40)
        self._period, self._at_services = period, period % world.SERVICE_KM == 0
        self._due = ages[true_cost_rates(parts, ages).argmin(axis=1), None] - period / 2

    def called(self, fleet: ServicedFleet) -> np.ndarray:
        odometer = (fleet.today - fleet.in_service) * fleet.rate
        passing = (odometer % self._period < fleet.rate) & (not self._at_services)
        return np.asarray(passing & (fleet.ages(np.arange(len(passing))) > self._due).any(axis=0))

    def wanted(self, fleet: ServicedFleet, vehicles: np.ndarray) -> np.ndarray:
        there = fleet.serviced if self._at_services else fleet.called_in
        return np.asarray((fleet.ages(vehicles) > self._due) & there[vehicles])


class TrueRule:
    """Replace when waiting for the next visit costs; call in when it costs more than a visit.

    It knows the true lives, each part's factors and the days of service. It counts an age from the
    last replacement that was not made elsewhere.
    """

    def __init__(self, visit_cost: float, parts: Sequence[Part] = PLAIN) -> None:
        self._visit_cost = visit_cost
        self._rates = true_cost_rates(parts, np.arange(1, 1000) * 1000.0).min(axis=1)

    def called(self, fleet: ServicedFleet) -> np.ndarray:
        if fleet.today not in MONTH_STARTS:
            return np.zeros(len(fleet.rate), bool)
        costs = self.waiting_costs(fleet, np.arange(len(fleet.rate)))
        return np.asarray(costs.clip(0).sum(axis=0) > self._visit_cost)

    def wanted(self, fleet: ServicedFleet, vehicles: np.ndarray) -> np.ndarray:
        return self.waiting_costs(fleet, vehicles) > 0

    def waiting_costs(self, fleet: ServicedFleet, vehicles: np.ndarray) -> np.ndarray:
        lives = [part.life for part in fleet.parts]
        multiples, rate = fleet.multiple[:, vehicles], fleet.rate[vehicles]
        # A part's use is worth what its successor would cost for the same distance.
        rates = self._rates[:, None] * multiples / fleet.next_multiples(vehicles)
        parts = list(zip(lives, fleet.ages(vehicles) / multiples, rates, multiples, strict=True))
        service = np.maximum(fleet.next_service[vehicles] - fleet.today, 1) * rate
        hazard = sum(
            life.logsf(age) - life.logsf(age + service / multiple)
            for life, age, _, multiple in parts
        )
        repairs = hazard * (1 - world.ROADSIDE_SHARE)
        use = service * -np.expm1(-repairs) / repairs
        return np.array(
            [
                (
                    EXTRA_COST * (life.sf(age) - life.sf(age + use / multiple))
                    - rate
                    * (life.restricted_mean(age + use / multiple) - life.restricted_mean(age))
                )
                / life.sf(age)
                for life, seen_age, rate, multiple in parts
                for age in [np.minimum(seen_age, life.ppf(np.array([0.9999])))]
            ]
        )


class MonthlyPlans:
    """fleetcare's two lists and orders. It alone is held to a stock, and pays for stock-outs."""

    def __init__(self, fleet: ServicedFleet, visit_cost: float, skipped: float = 0) -> None:
        """At the share `skipped` of the visits, the workshop does not look at the lists."""
        costs = {"towing_cost": world.TOWING, "day_off_road_cost": world.DAY_OFF_ROAD}
        settings = Settings.model_validate(
            {
                "policy": costs | {"planned_days": world.PLANNED_DAYS},
                "workshop": {"visit_cost": visit_cost, "fitting_cost": world.FITTING},
            }
        )
        fleet.stock = np.round(
            [
                STOCK_DAYS * (fleet.rate / multiples).sum() * part.parts_per_km
                for part, multiples in zip(fleet.parts, fleet.multiple, strict=True)
            ]
        )
        self._codes = [part.code for part in fleet.parts]
        self.reports, self._skipped = MonthlyReports(settings), skipped
        self._rng, self._due = np.random.default_rng(0), np.zeros((0, 0))
        self.summaries: list[Row] = []
        self.purchases: list[pl.DataFrame] = []
        self.models: list[pl.DataFrame] = []
        self.withheld: list[str] = []
        self.outcomes: list[tuple[Outcomes, Outcomes]] = []
        """For each month's lists, what the next report says of them, and what truly happened."""

    def called(self, fleet: ServicedFleet) -> np.ndarray:
        if fleet.today in MONTH_STARTS:
            self.plan(fleet)
        if fleet.today == self._planned_on + LEAD_TIME_DAYS:
            fleet.stock += self._ordered
        open_lines = fleet.seen_fitted <= self._planned_on
        return np.asarray(((self._booked == fleet.today) & open_lines).any(axis=0))

    def wanted(self, fleet: ServicedFleet, vehicles: np.ndarray) -> np.ndarray:
        due, fitted = self._due[:, vehicles], fleet.seen_fitted[:, vehicles]
        heeded = self._rng.random(len(vehicles)) >= self._skipped
        return np.asarray((due <= fleet.today) & (fitted <= self._planned_on) & heeded)

    def _true_outcomes(self, fleet: ServicedFleet) -> Outcomes:
        listed = zip(*np.nonzero(np.isfinite(self._due)), strict=True)
        found = {(str(vehicle), self._codes[part]): "not_seen" for part, vehicle in listed}
        for vehicle, day, code, job, source, _ in fleet.events:
            for at, part in enumerate(self._codes if self._planned_on <= day < fleet.today else ()):
                if found.get(line := (str(vehicle), part)) not in ("not_seen", "missed"):
                    continue
                if code == part:
                    found[line] = "failed_first" if job == "failure" else "done"
                elif source == "service" and day >= self._due[at, vehicle]:
                    found[line] = "missed"
        return found

    def plan(self, fleet: ServicedFleet) -> None:
        stock = [
            {"part_code": code, "on_hand": max(count, 0), "lead_time_days": LEAD_TIME_DAYS}
            for code, count in zip(self._codes, fleet.stock, strict=True)
        ]
        plan = self.reports.report(*fleet.records(), fleet.date, stock=stock)
        self.summaries.append(plan["summary"].row(0, named=True))
        self.purchases.append(plan["purchase_totals"])
        self.models.append(plan["life_models"])
        self.withheld.extend(plan["recommendations"].filter(action="withheld")["part_code"])
        if "follow_up" in plan:
            said = plan["follow_up"].select("vehicle_id", "part_code", "outcome").rows()
            self.outcomes.append(({row[:2]: row[2] for row in said}, self._true_outcomes(fleet)))
        orders = dict(plan["purchase_totals"].select("part_code", "order_now").rows())
        # What was sent by express has been paid for, and is not owed to the shelf.
        fleet.stock = fleet.stock.clip(0)
        self._ordered = np.array([orders.get(code, 0) for code in self._codes])
        self._planned_on = fleet.today
        self._due, self._booked = np.full((2, *fleet.fitted.shape), np.inf)
        for days, view, column in (
            (self._due, "next_visit", "due_date"),
            (self._due, "call_ins", "due_date"),
            (self._booked, "call_ins", "visit_date"),
        ):
            for row in plan[view].iter_rows(named=True) if view in plan else ():
                place = self._codes.index(row["part_code"]), int(row["vehicle_id"])
                days[place] = (row[column] - START).days
