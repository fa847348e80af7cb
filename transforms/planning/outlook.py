"""The coming year if the lists are followed, within the stock, the workshop and the budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analytics.planning.arrivals import Arrivals
from analytics.planning.lists import Lists, Supply, Workshop, due_days, make_lists
from analytics.planning.orders import demand_between, demand_quantile, orders_by_day
from analytics.planning.simulation import MOST_PLACES, Outcomes, PlannedFleet
from transforms.months import DAYS_PER_YEAR
from transforms.planning.calendar import typical_price
from transforms.planning.items import Item, Purchase, total_spend, trimmed_to_budget
from transforms.planning.parts import Segment

MONTHS = 12
_PLACES_SIMULATED, _FEWEST_SIMULATIONS, _MOST_SIMULATIONS = 150_000, 12, 40
# The budget's price is sought between these multiples of each part's own.
_SURCHARGES, _HALVINGS = (0.02, 200.0), 6


@dataclass(frozen=True)
class Outlook:
    """The arrays of the outcomes have a column for every segment."""

    lists: Lists | None
    """The coming month's, for the places of the simulated segments; None if there are none."""
    first_year: Outcomes
    second_year: Outcomes
    purchases: list[Purchase]
    capacity_share: float
    budget_needed: float | None = None
    """What the plan would spend without the budget, if that has cut it."""
    budget_loss: float | None = None
    """What the cut loses in a year."""
    breakdowns_exceed_budget: bool = False
    stretched: Mapping[int, float] = field(default_factory=dict)
    """For each segment that the budget holds back, the age that it allows; infinite for none."""
    left_alone: Outcomes | None = None
    """The first year with no planned work."""


class Planner:
    """Simulates the lists, and finds how far they must be cut to keep within the limits."""

    def __init__(
        self,
        segments: Sequence[Segment],
        items: Sequence[Item],
        arrivals: Arrivals,
        months: Sequence[Workshop],
        phase_in_months: int,
    ) -> None:
        """`months` are the next 24."""
        self._segments, self._items, self._months = segments, items, months
        self._days, self._phase_in = (
            np.array([one.days for one in months[:MONTHS]], float),
            phase_in_months,
        )
        self.simulated = [at for at, one in enumerate(segments) if not one.by_record]
        """The segments whose models are believed. The others are ordered by their recent use."""
        own, price = [segments[at] for at in self.simulated], typical_price(segments) or 1.0
        # A part with no price is weighed against a visit as if it had the usual one.
        groups = [
            one.in_use
            if one.priced
            else replace(
                one.in_use,
                preventive_cost=price * one.case.costs[0],
                failure_cost=price * one.case.costs[1],
            )
            for one in own
        ]
        sizes, in_workshop = (
            [one.set_size for one in own],
            [1 - (one.roadside_share or 0) for one in own],
        )
        # A workshop with no room cannot call a vehicle in at any price.
        cost = months[0].visit_cost if months[0].capacity else 1e18
        numbers = {(one.case.part_code, one.case.segment): at for at, one in enumerate(own)}
        successors = {
            at: numbers.get((one.case.part_code, one.succeeded_by))
            for at, one in enumerate(own)
            if one.succeeded_by
        }
        self.fleet = (
            PlannedFleet(groups, sizes, in_workshop, arrivals, cost, successors) if own else None
        )
        self._prices = np.array([one.case.price or 0.0 for one in own])
        places = min(sum(len(one.places) for one in own), MOST_PLACES)
        self._simulations = int(
            np.clip(_PLACES_SIMULATED // max(places, 1), _FEWEST_SIMULATIONS, _MOST_SIMULATIONS)
        )
        self._few_simulations = int(np.clip(20_000 // max(places, 1), 2, 6))

    def outlook(self, budget: float | None) -> Outlook:
        """The lists, a year's outcomes and the orders, with as much planned work as is allowed."""
        if self.fleet is None:
            nothing = self._simulate(np.zeros(0), None, self._simulations)
            purchases = self._purchases(nothing)
            exceeded = total_spend(purchases) > (budget or np.inf)
            return Outlook(
                None, nothing, nothing, purchases, 1.0, breakdowns_exceed_budget=exceeded
            )
        ages = self.fleet.economics.replace_at
        left_alone = self._simulate(ages + np.inf, None, self._simulations // 2)
        supply = self._supply(left_alone)
        year = self._simulate(ages, supply, self._simulations)
        purchases = self._purchases(year)
        needed, loss, exceeded = None, None, False
        if budget and total_spend(purchases) > budget:
            needed, uncut = total_spend(purchases), self._saving(year)
            exceeded = total_spend(self._purchases(left_alone)) > budget
            ages = ages + np.inf if exceeded else self._ages_within(budget, supply, needed)
            year = left_alone if exceeded else self._simulate(ages, supply, self._simulations)
            purchases = self._purchases(year)
            purchases = purchases if exceeded else trimmed_to_budget(purchases, budget)
            loss = max(uncut - self._saving(year), 0.0)

        both = self._simulate(ages, supply, self._few_simulations, 2 * MONTHS, uncertain=False)
        fleet, month = self.fleet, self._months[0]
        lists = make_lists(fleet.places, ages, fleet.economics, fleet.arrivals, month, supply)
        second = Outcomes(*(one[..., MONTHS:] for one in vars(both).values()))
        share = self._capacity_share(ages, supply, both)
        stretched = {
            at: float(age)
            for at, age, own in zip(self.simulated, ages, fleet.economics.replace_at, strict=True)
            if age > 1.02 * own and not exceeded
        }
        return Outlook(
            lists, year, second, purchases, share, needed, loss, exceeded, stretched, left_alone
        )

    def _simulate(
        self,
        ages: np.ndarray,
        supply: Supply | None,
        simulations: int,
        months: int | Sequence[Workshop] = MONTHS,
        *,
        uncertain: bool = True,
    ) -> Outcomes:
        months = self._months[:months] if isinstance(months, int) else months
        counts = np.zeros((4, simulations, len(self._segments), len(months)))
        waiting = np.zeros((simulations, len(months)))
        if self.fleet:
            found = self.fleet.simulate(ages, months, supply, simulations, uncertain=uncertain)
            counts[:, :, self.simulated] = (
                found.failures,
                found.planned,
                found.avoided,
                found.visits,
            )
            waiting = found.waiting_visits
        rng, days = np.random.default_rng(0), [month.days for month in months]
        for at, one in enumerate(self._segments):
            counts[0, :, at] += rng.poisson(np.outer(_other_demand(one, simulations, rng), days))
        return Outcomes(counts[0], counts[1], counts[2], counts[3], waiting)

    def _demand(self, counts: np.ndarray, item: Item) -> np.ndarray:
        quantities = np.array([self._segments[at].part["quantity"] for at in item.segments])
        return np.asarray((counts[:, item.segments, :MONTHS] * quantities[:, None]).sum(axis=1))

    def _purchases(self, year: Outcomes) -> list[Purchase]:
        purchases = []
        for item in self._items:
            planned, failures, stock = (
                self._demand(year.planned, item),
                self._demand(year.failures, item),
                item.stock,
            )
            held = stock.on_hand + stock.on_order
            orders = orders_by_day(
                planned + failures, self._days, held, stock.lead_time_days, item.service_level
            )
            purchases.append(Purchase(item, planned, failures, orders))
        return purchases

    def _supply(self, left_alone: Outcomes) -> Supply:
        """What planned work may use, counted in replacements. Breakdowns come first."""
        assert self.fleet
        of_segment = {at: number for number, item in enumerate(self._items) for at in item.segments}
        which, places = np.array([of_segment[at] for at in self.simulated]), self.fleet.places
        limits = []
        for item in self._items:
            stock, quantity = (
                item.stock,
                max(self._segments[at].part["quantity"] for at in item.segments),
            )
            failures = demand_between(
                self._demand(left_alone.failures, item), self._days, 0, stock.lead_time_days
            )
            kept = demand_quantile(failures, item.service_level)
            arrival = np.ceil(stock.lead_time_days) if stock.stock_date else 0
            reserve = max(kept - failures.mean(), 0)
            limits.append((arrival, (stock.on_hand - kept) / quantity, reserve / quantity))
        # The month's own share of the work, and a share of what is due already.
        ages = self.fleet.economics.replace_at
        overdue = due_days(places, ages, self.fleet.economics, self.fleet.arrivals) == 0
        falling_due = 1.5 * places.daily_usage * self._days[0] / ages[places.group]
        monthly = np.bincount(
            which[places.group], places.size * (falling_due + overdue / self._phase_in), len(limits)
        )
        largest = np.zeros(len(limits))
        np.maximum.at(largest, which[places.group], places.size)
        arrivals, spares, reserves = np.array(limits, float).T
        return Supply(which, arrivals, spares, reserves, np.maximum(monthly, largest))

    def _ages_within(self, budget: float, supply: Supply, unlimited: float) -> np.ndarray:
        """The ages at the least surcharge on every part's price that keeps to the budget.

        One price for a lira across all parts is what makes the cut fall where it loses least.
        """
        assert self.fleet
        economics = self.fleet.economics

        def spend(ages: np.ndarray) -> float:
            year = self._simulate(ages, supply, self._few_simulations, uncertain=False)
            return total_spend(self._purchases(year))

        # The few simulations of the search are held to the many that the orders come from.
        allowed, (low, high) = budget - unlimited + spend(economics.replace_at), np.log(_SURCHARGES)
        for _ in range(_HALVINGS + 1):
            middle = (low + high) / 2
            fits = spend(economics.ages_if_dearer(np.exp(middle) * self._prices)) <= allowed
            low, high = (low, middle) if fits else (middle, high)
        return economics.ages_if_dearer(np.exp(high) * self._prices)

    def _capacity_share(self, ages: np.ndarray, supply: Supply, both: Outcomes) -> float:
        if not both.waiting_visits[:, :MONTHS].any():
            return 1.0
        roomy = [replace(month, capacity=10**9) for month in self._months[:MONTHS]]
        full = self._saving(
            self._simulate(ages, supply, self._few_simulations, roomy, uncertain=False)
        )
        return float(np.clip(self._saving(both) / full, 0, 1)) if full > 0 else 1.0

    def _saving(self, outcomes: Outcomes) -> float:
        """The first year's, against running to failure."""
        assert self.fleet
        avoided, planned, visits = (
            one[:, self.simulated, :MONTHS].sum(axis=2).mean(axis=0)
            for one in (outcomes.avoided, outcomes.planned, outcomes.visits)
        )
        costs = np.array([(one.preventive_cost, one.failure_cost) for one in self.fleet.groups])
        return float(
            avoided @ costs[:, 1]
            - planned @ costs[:, 0]
            - visits.sum() * self._months[0].visit_cost
        )


def _other_demand(segment: Segment, simulations: int, rng: np.random.Generator) -> np.ndarray:
    """For each simulation, the daily rate of the replacements that are not simulated one by one."""
    if record := segment.by_record:
        return rng.gamma(record.replacements, size=simulations) / record.years / DAYS_PER_YEAR
    if not segment.unlisted_usage:
        return np.zeros(simulations)
    means = [segment.in_use.plausible_life(at).mean() for at in range(simulations)]
    return segment.unlisted_usage / np.array(means)
