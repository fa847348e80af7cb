"""One month's two lists: what to replace when a vehicle is in anyway, and whom to call in.

Days count from the first day of the plan. The same function makes the lists that are published
and those that the forecast follows, so that the saving claimed is the one that they deliver.
"""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from analytics.numerics.year import LAST_YEAR_DAYS
from analytics.planning.arrivals import Arrivals
from analytics.planning.economics import Economics

# No part is listed before this share of its advised age, or the list would not be the advice. On
# our simulators, listing any sooner adds nothing, and twice this loses an eighth of the saving.
EARLIEST_SHARE = 0.5
# Work is not left for a visit that has under one chance in five of coming within a year. Its line
# would only stand on the list, month after month.
_LEAST_VISIT_RATE = -np.log(1 - 1 / 5) / LAST_YEAR_DAYS
# Planned work gets only the parts that leave a 95% chance of not running out: so many standard
# deviations above its mean use.
_SAFETY_FACTOR = 1.645


@dataclass(frozen=True)
class Places:
    """The places that may go on a list, with one array element for each."""

    group: np.ndarray
    vehicle: np.ndarray
    daily_usage: np.ndarray
    age: np.ndarray
    """The part's age by the records, or its expected age where they do not show it."""
    size: np.ndarray
    """How many parts are replaced together: more than one for a set."""
    visit_rate: np.ndarray | None = None
    """The daily rate of its vehicle's chance visits, less those for this very part's failures."""
    lasts: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The part's life over that of the next in its place; 1 unless given."""
    limit_share: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """Its own replacement age over its group's; 1 unless given."""
    seen_share: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The share of its failures that come to our dealers; 1 unless given."""
    most_age: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The most that its age counts for in a saving, where it may have been renewed elsewhere."""
    next_limit_share: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The `limit_share` of the next part in its place; 1 unless given."""

    def __post_init__(self) -> None:
        shares = "lasts", "limit_share", "seen_share", "next_limit_share"
        for name, value in (dict.fromkeys(shares, 1.0) | {"most_age": np.inf}).items():
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.group), value))

    def _saving(self, economics: Economics, lines: np.ndarray, age: np.ndarray) -> np.ndarray:
        """What replacing these parts saves, at these ages by the records."""
        age = np.minimum(age, self.most_age[lines])
        return economics.saving_of(self.group[lines], age, self.lasts[lines])

    def _arrivals(self, arrivals: Arrivals, lines: np.ndarray) -> Arrivals:
        """The visits at which each of these could be replaced early."""
        own = arrivals.of(self.vehicle[lines])
        return own if self.visit_rate is None else replace(own, daily_rate=self.visit_rate[lines])

    def seldom_visited(self, arrivals: Arrivals) -> np.ndarray:
        """Whether its vehicle hardly comes, as far as is known, unless this very part fails."""
        if self.visit_rate is None:
            return np.zeros(len(self.vehicle), bool)
        has_no_services = np.isinf(arrivals.period[self.vehicle])
        return np.asarray(has_no_services & (self.visit_rate < _LEAST_VISIT_RATE))


@dataclass(frozen=True)
class Workshop:
    """What a visit for planned work alone costs, and when there is room for one."""

    visit_cost: float
    days: float
    """The length of the month that is planned."""
    working_days: np.ndarray
    capacity: int
    """The most call-ins in that month."""
    look_ahead: float = 0
    """A part that falls due within this many days after the month is listed too."""


@dataclass(frozen=True)
class Supply:
    """The parts that planned work may have. `item` says which of these each group draws on."""

    item: np.ndarray
    arrival: np.ndarray
    """The day on which an order placed now comes."""
    spare: np.ndarray
    """What is left over until then, once the failures are provided for."""

    reserve: np.ndarray
    """How much of that provision is beyond the failures that are expected."""
    monthly: np.ndarray
    """The most to use in this month, which phases a backlog in."""


@dataclass(frozen=True)
class Lists:
    """What is to be done in each place."""

    due: np.ndarray
    """The day from which it is replaced at any visit; infinite if it is not listed."""
    waiting: np.ndarray
    """Whether it is due, but is held back or put off for want of parts."""
    called: np.ndarray
    """The day of the call-in at which it is replaced; infinite for none."""
    priority: np.ndarray
    """The rank of that call-in, or of one that is worth its cost but finds no room; else 0."""
    waiting_cost: np.ndarray
    """Where it has a priority: what leaving it until the vehicle's next visit would cost."""


def make_lists(
    places: Places,
    replace_at: np.ndarray,
    economics: Economics,
    arrivals: Arrivals,
    workshop: Workshop,
    supply: Supply | None = None,
) -> Lists:
    """`replace_at` is each group's age, and `arrivals` has the rhythm of each vehicle."""
    if np.isinf(replace_at).all():
        never, none = np.full(len(places.age), np.inf), np.zeros(len(places.age), int)
        return Lists(never, none > 0, never, none, none * 0.0)
    natural = due_days(places, replace_at, economics, arrivals)
    natural[natural >= workshop.days + workshop.look_ahead] = np.inf
    called, priority, cost = _call_ins(places, natural, economics, arrivals, workshop)
    natural[places.seldom_visited(arrivals) & (priority == 0)] = np.inf
    due = natural
    if supply is not None and np.isfinite(natural).any():
        due = _within_supply(places, natural, called, economics, arrivals, workshop, supply)
        if priority[due > natural].any():
            # Some call-ins lost their parts, so they are booked again. One that is new in this
            # round has had no part set aside, and must wait for the delivery.
            unprovided = np.where(np.isinf(called), supply.arrival[supply.item[places.group]], 0.0)
            # A vehicle that seldom comes to us is called once, when all its parts can be had.
            lacking = places.vehicle[np.isinf(due) & (natural < workshop.days)]
            unprovided[np.isin(places.vehicle, lacking) & np.isfinite(places.most_age)] = np.inf
            called, priority, cost = _call_ins(
                places, np.maximum(due, unprovided), economics, arrivals, workshop
            )
    return Lists(due, due > natural, called, priority, cost)


def due_days(
    places: Places, replace_at: np.ndarray, economics: Economics, arrivals: Arrivals
) -> np.ndarray:
    """The day from which each part is better replaced at a visit than left until the next.

    At the best age, waiting starts to cost. So a part falls due before it, the sooner the rarer its
    vehicle's visits and the dearer a call-in, but never so young that replacing it loses money.
    """
    wait = arrivals.mean_delay()[places.vehicle] * places.daily_usage
    ahead = economics.head_start(places.group, wait)
    due_age = replace_at[places.group]
    # When the budget has raised a replacement age, the head start must not undo that.
    youngest = (
        economics.break_even
        * np.where(np.isfinite(replace_at), replace_at, 1)
        / np.minimum(economics.replace_at, 1e300)
    )
    age = np.maximum(due_age - ahead, np.maximum(youngest[places.group], EARLIEST_SHARE * due_age))
    days = np.maximum((age * places.limit_share - places.age) / places.daily_usage, 0)
    return np.where(places.most_age < youngest[places.group] * places.limit_share, np.inf, days)


def _call_ins(
    places: Places,
    due: np.ndarray,
    economics: Economics,
    arrivals: Arrivals,
    workshop: Workshop,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each place's call-in day, priority and cost of waiting."""
    called, priority, cost = np.full(len(due), np.inf), np.zeros(len(due), int), np.zeros(len(due))
    if not len(workshop.working_days):
        return called, priority, cost
    lines = np.flatnonzero(due <= workshop.working_days[-1])
    lines = lines[_may_pay(places, lines, economics, arrivals, workshop)]
    if not len(lines):
        return called, priority, cost
    vehicles, owner = np.unique(places.vehicle[lines], return_inverse=True)
    visit = _Visit(places, lines, owner, economics, arrivals.of(vehicles), workshop)
    # A vehicle comes as soon as that pays: at once, or else when all that is due can be done.
    ready, last_due = np.zeros((2, len(vehicles)))
    np.maximum.at(last_due, owner, due[lines])
    worth, costs = visit.worth(due[lines], ready)
    later, later_costs = visit.worth(due[lines], last_due)
    ready, costs = np.where(worth > 0, 0, last_due), np.where(worth[owner] > 0, costs, later_costs)
    worth = np.where(worth > 0, worth, later)
    wanted = np.flatnonzero(worth > 0)
    if not len(wanted):
        return called, priority, cost
    wanted = wanted[np.argsort(-worth[wanted], kind="stable")]
    day = np.full(len(vehicles), np.inf)
    day[wanted] = book_days(ready[wanted], workshop.working_days, workshop.capacity)
    roomless = wanted[np.isinf(day[wanted])]
    on_day, day_costs = visit.worth(due[lines], np.where(np.isfinite(day), day, 0))
    day[on_day <= 0] = np.inf
    booked = wanted[np.isfinite(day[wanted])]
    rank = np.zeros(len(vehicles), int)
    queue = np.append(booked[np.argsort(day[booked], kind="stable")], roomless)
    rank[queue] = np.arange(1, len(queue) + 1)
    cost[lines] = np.where(np.isfinite(day[owner]), day_costs, costs) * (rank[owner] > 0)
    called[lines] = np.where(cost[lines] > 0, day[owner], np.inf)
    priority[lines] = rank[owner] * (cost[lines] > 0)
    return called, priority, cost


def _may_pay(
    places: Places, lines: np.ndarray, economics: Economics, arrivals: Arrivals, workshop: Workshop
) -> np.ndarray:
    """Whether each line's call-in could pay, if all its parts were as old as at the month's end.

    Most cannot, which spares them the exact and slower tests of `_Visit`.
    """
    group, vehicle = places.group[lines], places.vehicle[lines]
    use = workshop.days * places.daily_usage[lines]
    age, lasts = places.age[lines] + use, places.lasts[lines]
    saving, waiting = (
        np.bincount(vehicle, np.maximum(each, 0) * places.size[lines])[vehicle]
        for each in (
            places._saving(economics, lines, age),
            economics.waiting_cost(group, age, use, lasts),
        )
    )
    spared = -np.expm1(-arrivals.daily_rate[vehicle] * workshop.days)
    return np.asarray((saving > workshop.visit_cost) & (waiting > spared * workshop.visit_cost))


class _Visit:
    """Whether calling each of some vehicles in on a day is worth the cost of the visit."""

    def __init__(
        self,
        places: Places,
        lines: np.ndarray,
        owner: np.ndarray,
        economics: Economics,
        arrivals: Arrivals,
        workshop: Workshop,
    ) -> None:
        self._group, self._age, self._rate, self._size = (
            column[lines] for column in (places.group, places.age, places.daily_usage, places.size)
        )
        self._lasts, self._saving = places.lasts[lines], partial(places._saving, economics, lines)
        self._owner, self._economics = owner, economics
        self._arrivals, self._workshop = arrivals, workshop
        # `waiting_cost` compares with an ideal policy, whose visits are free and never late. A real
        # policy costs this much more a day, so waiting loses that much less.
        wait = arrivals.mean_delay()[owner] * self._rate
        self._surcharge = economics.surcharge(self._group, wait) * self._rate * self._size

    def worth(self, due: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each visit's gain over its cost, or 0, and the cost of waiting of each of its parts."""
        economics, owner, group = self._economics, self._owner, self._group
        visit_cost = self._workshop.visit_cost
        age, waits = self._age + day[owner] * self._rate, self._arrivals.waits(day)

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(owner, values, len(day))

        def waiting(waits: np.ndarray, parts: np.ndarray) -> np.ndarray:
            costs = np.zeros(len(owner))
            use = waits[:, owner[parts]] * self._rate[parts]
            costs[parts] = economics.waiting_cost(
                group[parts], age[parts], use, self._lasts[parts]
            ).mean(axis=0)
            return costs * self._size

        costs = np.maximum(waiting(waits, due <= day[owner]), 0)
        gain = total(costs) - visit_cost
        taken = (costs > 0) & (gain > 0)[owner]
        if not taken.any():
            return np.zeros(len(day)), costs
        # Next month's list can call it in too, and by then it may have come or failed by itself.
        month = self._workshop.days
        # If one of several parts fails first, the others still need the visit. So each part's
        # survival counts by its share of the cost of waiting.
        surviving = np.log1p(
            -economics.failure_chance(group, age, month * self._rate).clip(max=0.999)
        )
        spared = 1 - (1 - self._arrivals.chance_of_visit(day, day + month)) * np.exp(
            total(surviving * taken * costs) / np.maximum(total(costs), 1e-300)
        )
        surcharge = np.zeros(len(day))
        np.maximum.at(surcharge, owner, self._surcharge * taken)  # the parts share their visits
        days = np.minimum(waits, month)
        pressing = total(waiting(days, taken)) > visit_cost * spared + surcharge * days.mean(axis=0)
        pays = total(self._saving(age) * self._size * taken) > visit_cost
        return np.where(pressing & pays & (day < self._arrivals.next_service), gain, 0), costs


def book_days(ready: np.ndarray, working_days: np.ndarray, capacity: int) -> np.ndarray:
    """A working day for each visit, not before it is `ready`; infinite if there is no room.

    The visits are in order of urgency. They are spread evenly, and no day takes more than its
    share of the month's capacity, rounded up.
    """
    days, first = np.full(len(ready), np.inf), np.searchsorted(working_days, ready[:capacity])
    from_each = np.bincount(first, minlength=len(working_days))[: len(working_days)][::-1].cumsum()
    even = np.ceil((from_each / np.arange(1, len(working_days) + 1)).max())
    daily = int(min(even, np.ceil(capacity / len(working_days))))
    slots = np.repeat(np.arange(len(working_days)), daily)
    free = np.ones(len(slots), dtype=bool)
    for earliest in np.unique(first)[::-1]:  # those with the fewest days to choose from go first
        visits, room = np.flatnonzero(first == earliest), np.flatnonzero(free & (slots >= earliest))
        visits, room = visits[: len(room)], room[: len(visits)]
        days[visits], free[room] = working_days[slots[room]], False
    return days


def _within_supply(
    places: Places,
    due: np.ndarray,
    called: np.ndarray,
    economics: Economics,
    arrivals: Arrivals,
    workshop: Workshop,
    supply: Supply,
) -> np.ndarray:
    """The due days once scarce parts have gone where they save most."""
    lines = np.flatnonzero(np.isfinite(due))
    item, size = supply.item[places.group[lines]], places.size[lines]
    own = places._arrivals(arrivals, lines)
    start, arrival = due[lines], supply.arrival[item]
    booked = np.isin(places.vehicle[lines], places.vehicle[np.isfinite(called)])
    saving = places._saving(economics, lines, places.age[lines] + start * places.daily_usage[lines])
    in_month = np.maximum(own.chance_of_visit(start, workshop.days), booked)
    admitted = _running_total(item, saving, size * in_month) <= supply.monthly[item]
    early = admitted & (start < arrival)
    chance = np.maximum(own.chance_of_visit(start, arrival), booked) * early
    # Scarce parts go by saving times the chance of a visit. That chance is left out for a vehicle
    # that takes work elsewhere, since a visit of it that finds no part will not soon be repeated.
    merit = saving * np.where(places.seen_share[lines] < 1, early, chance)
    mean, variance, listed = (
        _running_total(item, merit, values)
        for values in (size * chance, size**2 * chance * (1 - chance), size * early)
    )
    # Failures and planned work vary independently, so their safety stocks add in quadrature.
    reserve = supply.reserve[item]
    needed = mean + np.hypot(reserve, _SAFETY_FACTOR * np.sqrt(variance)) - reserve
    served = np.minimum(needed, listed) <= supply.spare[item]
    supplied = np.full(len(due), np.inf)
    supplied[lines] = np.where(admitted, np.where(early & ~served, arrival, start), np.inf)
    return supplied


def _running_total(item: np.ndarray, merit: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each line, the sum of the values of its item's lines, from the best down to itself."""
    order = np.lexsort((-merit, item))
    # Both terms come from one sum, so that rounding cannot make their difference negative.
    sums, passed = np.empty(len(item)), np.append(0, values[order].cumsum())
    sums[order] = passed[1:] - passed[np.searchsorted(item[order], item[order])]
    return sums.round(9)
