"""The coming year if the lists are followed, within the stock, the workshop and the budget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analytics.planning.demand import Demand, DemandModel
from analytics.planning.lists import Lists, Supply, Workshop, due_days, make_lists
from analytics.planning.orders import Orders
from analytics.planning.purchasing import StockedPart, price_rises, within_budget
from analytics.planning.saving import Costs, Work
from analytics.planning.simulation import MOST_PLACES, Outcomes, PlannedFleet

MONTHS = 12
# A fleet is simulated until its places times its simulations come to this, which takes a few
# seconds and gives a year's saving to about 1%. Twelve simulations are the fewest
# that show a spread.
_PLACES_SIMULATED, FEWEST_SIMULATIONS, MOST_SIMULATIONS = 150_000, 12, 40
# The search for a budget's cut compares means and needs no spread, so a seventh as many serve.
_PLACES_SEARCHED, FEWEST_SEARCHED, MOST_SEARCHED = 20_000, 2, 6
# A budget is met by planning as if every part were dearer. That surcharge, or shadow price, is
# sought between these multiples of the part's price, to within 7%.
_SURCHARGES, _HALVINGS = (0.02, 200.0), 7
# A month may list this many times the work that falls due in it, so that only a backlog is held.
_MONTHLY_SLACK = 1.5


class Buying(NamedTuple):
    """A part's demand in the coming year, and the orders that meet it."""

    demand: Demand
    orders: Orders


@dataclass(frozen=True)
class BudgetCut:
    needed: float
    """What the plan would spend without the budget."""
    loss: float
    """What the cut loses in a year."""


@dataclass(frozen=True)
class YearPlan:
    """The outcomes have a column for each group of the fleet."""

    lists: Lists | None
    """The coming month's; None without a fleet."""
    ages: np.ndarray
    """The replacement ages that the lists follow, which a budget may have raised."""
    first_year: Outcomes
    second_year: Outcomes
    left_alone: Outcomes
    """The first year with no lists."""
    buying: Sequence[Buying]
    unlisted: Sequence[Buying]
    """What would be bought with no lists."""
    capacity_share: float = 1.0
    cut: BudgetCut | None = None
    breakdowns_exceed_budget: bool = False


class YearPlanner:
    """Simulates the lists, and finds how far they must be cut to keep within the limits."""

    def __init__(
        self,
        fleet: PlannedFleet | None,
        unlisted_usage: Sequence[float],
        parts: Sequence[StockedPart],
        months: Sequence[Workshop],
        phase_in_months: int,
        inflation: float = 0,
    ) -> None:
        """`months` are the next 24. `unlisted_usage` is each group's daily use on the vehicles
        that cannot be named, where its parts run to failure. The budget is in each month's own
        money, at this yearly `inflation`."""
        self._inflation = inflation
        self._fleet, self._unlisted_usage, self._parts = fleet, unlisted_usage, parts
        self._months, self._phase_in = months, phase_in_months
        self.month_days = np.array([month.days for month in months[:MONTHS]], float)
        self._prices = np.array([part.shelf.price for part in parts])
        places = min(fleet.places.size.sum(), MOST_PLACES) if fleet else 1
        self._many = int(np.clip(_PLACES_SIMULATED // places, FEWEST_SIMULATIONS, MOST_SIMULATIONS))
        self._few = int(np.clip(_PLACES_SEARCHED // places, FEWEST_SEARCHED, MOST_SEARCHED))

    def plan(self, budget: float | None, prices: np.ndarray) -> YearPlan:
        """As much planned work as is allowed. `prices` are those of each group's replacement."""
        fleet, budget = self._fleet, budget or np.inf
        ages = fleet.economics.replace_at if fleet else np.zeros(0)
        alone = self._simulate(ages + np.inf, None, self._many // 2 if fleet else self._many)
        unlisted = self.buying(alone)
        exceeded = self._spend(unlisted) > budget
        if fleet is None:
            return YearPlan(
                None,
                ages,
                alone,
                alone,
                alone,
                unlisted,
                unlisted,
                breakdowns_exceed_budget=exceeded,
            )
        supply = self._supply(fleet, [part.demand for part in unlisted])
        year = self._simulate(ages, supply, self._many)
        buying, cut = self.buying(year), None
        if (needed := self._spend(buying)) > budget:
            uncut = self._saving(fleet, year)
            decided = np.array([group.decided_paces is not None for group in fleet.groups])
            if exceeded:
                ages = np.where(decided, ages, np.inf)
                year = self._simulate(ages, supply, self._many) if decided.any() else alone
                buying = self.buying(year)
            else:
                ages = self._ages_within(fleet, budget - needed, supply, prices)
                year = self._simulate(ages, supply, self._many)
                buying = self._trimmed(self.buying(year), budget)
            cut = BudgetCut(needed, max(uncut - self._saving(fleet, year), 0.0))
        both = self._simulate(ages, supply, self._few, self._months, uncertain=False)
        second = Outcomes(*(counts[..., MONTHS:] for counts in vars(both).values()))
        share = self._capacity_share(fleet, ages, supply, both)
        # The lists avert some failures before the delivery, so less need be kept back for those.
        kept_for = [
            replace(
                planned.demand,
                own_work=without.demand.own_work.mean(axis=0),
                listed=np.zeros(MONTHS),
            )
            for without, planned in zip(unlisted, buying, strict=True)
        ]
        lists = self._lists(fleet, ages, self._supply(fleet, kept_for))
        return YearPlan(
            lists, ages, year, second, alone, buying, unlisted, share, cut, exceeded and bool(cut)
        )

    def by_use_alone(self, plan: YearPlan) -> YearPlan:
        """The same plan with orders for the use seen so far, and lists for what stock is over."""
        nothing = _no_groups(MOST_SIMULATIONS, MONTHS)
        demands = [
            DemandModel(part.model.use).demand(nothing, self.month_days) for part in self._parts
        ]
        plan = replace(plan, buying=self._orders_for(demands))
        if not (fleet := self._fleet):
            return plan
        supply = self._supply(fleet, demands)
        surplus = [
            part.shelf.surplus(demand, self.month_days) / _per_replacement(part)
            for part, demand in zip(self._parts, demands, strict=True)
        ]
        supply = replace(supply, monthly=np.minimum(supply.monthly, surplus))
        return replace(plan, lists=self._lists(fleet, plan.ages, supply))

    def buying(self, year: Outcomes) -> list[Buying]:
        """Each part's demand and orders in a year with these outcomes."""
        return self._orders_for([part.model.demand(year, self.month_days) for part in self._parts])

    def _orders_for(self, demands: Sequence[Demand]) -> list[Buying]:
        return [
            Buying(demand, part.shelf.orders(demand, self.month_days))
            for part, demand in zip(self._parts, demands, strict=True)
        ]

    def _spend(self, buying: Sequence[Buying]) -> float:
        rises = price_rises(self._inflation, MONTHS)
        return float(self._prices @ [part.orders.quantities @ rises for part in buying])

    def _trimmed(self, buying: Sequence[Buying], budget: float) -> list[Buying]:
        shelves = [part.shelf for part in self._parts]
        cut = within_budget([part.orders for part in buying], shelves, budget, self._inflation)
        return [Buying(part.demand, orders) for part, orders in zip(buying, cut, strict=True)]

    def _lists(self, fleet: PlannedFleet, ages: np.ndarray, supply: Supply) -> Lists:
        month = self._months[0]
        return make_lists(fleet.places, ages, fleet.economics, fleet.arrivals, month, supply)

    def _simulate(
        self,
        ages: np.ndarray,
        supply: Supply | None,
        simulations: int,
        months: Sequence[Workshop] = (),
        *,
        uncertain: bool = True,
    ) -> Outcomes:
        months = months or self._months[:MONTHS]
        if self._fleet is None:
            return _no_groups(simulations, len(months))
        found = self._fleet.simulate(ages, months, supply, simulations, uncertain=uncertain)
        rng, days = np.random.default_rng(0), [month.days for month in months]
        for at, usage in enumerate(self._unlisted_usage):
            if usage:
                lives = map(self._fleet.groups[at].plausible_life, range(simulations))
                rates = [usage / life.mean() for life in lives]
                found.failures[:, at] += rng.poisson(np.outer(rates, days))
        return found

    def _supply(self, fleet: PlannedFleet, unlisted: Sequence[Demand]) -> Supply:
        """What the lists may use, counted in replacements. All other demand comes first."""
        item = np.zeros(len(fleet.groups), int)
        limits = []
        for at, (part, demand) in enumerate(zip(self._parts, unlisted, strict=True)):
            item[[consumer.group for consumer in part.model.consumers]] = at
            spare, reserve = part.shelf.spare_until_delivery(demand, self.month_days)
            arrival = np.ceil(part.shelf.lead_days) if part.shelf.is_counted else 0
            each = _per_replacement(part)
            allowed = part.shelf.monthly_allowance(demand, self.month_days)
            limits.append((arrival, spare / each, reserve / each, allowed / each))
        # The month's own share of the work, and a share of what is due already.
        places, ages = fleet.places, fleet.economics.replace_at
        overdue = due_days(places, ages, fleet.economics, fleet.arrivals) == 0
        limits_now = ages[places.group] * places.next_limit_share
        falling_due = _MONTHLY_SLACK * places.daily_usage * self.month_days[0] / limits_now
        monthly = np.bincount(
            item[places.group], places.size * (falling_due + overdue / self._phase_in), len(limits)
        )
        largest = np.zeros(len(limits))
        np.maximum.at(largest, item[places.group], places.size)
        arrivals, spares, reserves, allowances = np.array(limits, float).T
        monthly = np.minimum(np.maximum(monthly, largest), allowances)
        return Supply(item, arrivals, spares, reserves, monthly)

    def _ages_within(
        self, fleet: PlannedFleet, change: float, supply: Supply, prices: np.ndarray
    ) -> np.ndarray:
        """The replacement ages that alter the year's spend by `change`, at the least loss.

        All parts bear the same relative surcharge, so that the last sum that is cut from each
        loses the same saving. The least surcharge that is enough is found by bisection.
        """
        economics = fleet.economics

        def spend(ages: np.ndarray) -> float:
            return self._spend(
                self.buying(self._simulate(ages, supply, self._few, uncertain=False))
            )

        # The search's few simulations are compared with each other, since their level is rough.
        allowed, (low, high) = spend(economics.replace_at) + change, np.log(_SURCHARGES)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            fits = spend(economics.ages_if_dearer(np.exp(middle) * prices)) <= allowed
            low, high = (low, middle) if fits else (middle, high)
        return economics.ages_if_dearer(np.exp(high) * prices)

    def _capacity_share(
        self, fleet: PlannedFleet, ages: np.ndarray, supply: Supply, limited: Outcomes
    ) -> float:
        if not limited.waiting_visits[:, :MONTHS].any():
            return 1.0
        roomy = [replace(month, capacity=10**9) for month in self._months[:MONTHS]]
        full = self._saving(fleet, self._simulate(ages, supply, self._few, roomy, uncertain=False))
        return float(np.clip(self._saving(fleet, limited) / full, 0, 1)) if full > 0 else 1.0

    def _saving(self, fleet: PlannedFleet, outcomes: Outcomes) -> float:
        """The first year's, against running to failure."""
        planned, failure = np.array([(g.preventive_cost, g.failure_cost) for g in fleet.groups]).T
        costs = Costs(planned, failure, self._months[0].visit_cost)
        return float(work_in(outcomes).saving(costs).sum(axis=1).mean())


def work_in(outcomes: Outcomes, group: int | slice = slice(None)) -> Work:
    """The listed work of a year, by simulation and, unless one is given, by group."""
    counts = outcomes.planned, outcomes.avoided, outcomes.visits
    return Work(*(monthly[:, group, :MONTHS].sum(axis=-1) for monthly in counts))


def bills_saved(
    years: Sequence[Outcomes], groups: Sequence[int], practice: Work, costs: Costs
) -> tuple[np.ndarray, float]:
    """What the lists take off each month's bills in the first year, and off a later month's.

    `years` are the first year without the lists, the same with them, and the second. Parts and
    visits are paid for at once, and the failures that they avoid would have come later.
    """

    def monthly(counts: np.ndarray) -> np.ndarray:
        return np.asarray(counts[:, groups].mean(axis=0).T)

    alone, first, second = years
    spared = monthly(alone.failures) - monthly(first.failures), monthly(second.avoided)
    saved = []
    for year, avoided in zip((first, second), spared, strict=True):
        work = Work(monthly(year.planned), avoided, monthly(year.visits))
        displaced = Work(monthly(year.planned).sum(axis=0)).displaces(practice)
        saved.append(work.beyond(practice, displaced / MONTHS).saving(costs).sum(axis=1))
    return saved[0], float(saved[1].mean())


def _per_replacement(part: StockedPart) -> float:
    return max((consumer.per_planned for consumer in part.model.consumers), default=1)


def _no_groups(simulations: int, months: int) -> Outcomes:
    none = np.zeros((simulations, 0, months))
    return Outcomes(none, none, none, none, np.zeros((simulations, months)))
