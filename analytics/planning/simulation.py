"""Following the monthly lists on the fleet's own parts, each time with other plausible lives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.planning.arrivals import Arrivals
from analytics.planning.curves import Curves
from analytics.planning.economics import Economics, age_points, failures_avoided
from analytics.planning.in_use import PartsInUse, cumulative_hazard, reachable_ages
from analytics.planning.lists import Lists, Places, Supply, Workshop, make_lists

# A larger fleet is simulated by an even sample of its vehicles. So many places give a year's counts
# to about 1% in each simulation.
MOST_PLACES = 40_000


@dataclass(frozen=True)
class Outcomes:
    """Counts of parts, by simulation, group and month."""

    failures: np.ndarray
    """Those that come to our dealers."""
    planned: np.ndarray
    avoided: np.ndarray
    """The failures that those planned replacements avoid, whenever they would have come."""
    visits: np.ndarray
    """Call-ins, each shared among the groups that it is made for."""
    waiting_visits: np.ndarray
    """The call-ins that found no room, by simulation and month."""


class PlannedFleet:
    """Every group's places in one set of arrays. A set is one place, with the `size` of the set."""

    def __init__(
        self,
        groups: Sequence[PartsInUse],
        sizes: Sequence[int],
        in_workshop: Sequence[float],
        arrivals: Arrivals,
        visit_cost: float,
        successors: Mapping[int, int | None] | None = None,
    ) -> None:
        """A group has `sizes` parts in a row for each place. `in_workshop` is the share of its
        failures that bring the vehicle to the workshop, where other work can be done too.

        `successors` has, for each bad batch, the group that a renewed place joins; with None, the
        place leaves the simulation.
        """
        self._next_group = np.arange(len(groups))
        for at, successor in (successors or {}).items():
            self._next_group[at] = -1 if successor is None else successor
        self.groups, self.arrivals = groups, arrivals
        self.economics = Economics(groups, visit_cost, sizes)
        self._sizes, self._in_workshop = np.array(sizes), np.array(in_workshop)
        self._in_set = np.array([group.set_age is not None for group in groups])
        joined = self._joined
        vehicle = joined([parts.vehicle for parts in groups])
        usage = joined([parts.daily_usage for parts in groups])
        seen = joined([parts.seen for parts in groups])
        group = joined([np.full(len(group.vehicle), at) for at, group in enumerate(groups)])
        self._every = len(group) // MOST_PLACES + 1
        # The measured rate of visits includes these parts' own repairs. Those are simulated, so
        # they are taken out of the rate at which a vehicle comes for other reasons.
        means = np.array([group.life.mean() for group in groups])
        repairs = usage * seen * (self._sizes * self._in_workshop / means)[group]
        own = np.bincount(vehicle, repairs, len(arrivals.period))
        for_repairs = arrivals.daily_rate - arrivals.stray_services
        share = own.sum() / max(for_repairs[own > 0].sum(), 1e-12)
        self._other_visits = for_repairs * max(1 - share, 0) + arrivals.stray_services
        # A part's own failure is no chance to replace it early, though that of one of a set is.
        chances = (self._other_visits + own / max(share, 1))[vehicle]
        chances -= repairs * ~self._in_set[group] / max(share, 1)
        self.places = Places(
            group=group,
            vehicle=vehicle,
            daily_usage=usage,
            age=joined([parts.due_age for parts in groups]),
            size=self._sizes[group].astype(float),
            visit_rate=chances.clip(0),
            lasts=joined([parts.lasts for parts in groups]),
            limit_share=joined([parts.limit_shares for parts in groups]),
            seen_share=seen,
            most_age=joined([parts.most_age for parts in groups]),
            next_limit_share=joined([parts.next_limit_shares for parts in groups]),
        )

    def simulate(
        self,
        replace_at: np.ndarray,
        months: Sequence[Workshop],
        supply: Supply | None,
        simulations: int,
        *,
        uncertain: bool = True,
    ) -> Outcomes:
        """Follow the lists through these months. Unless `uncertain`, the best models are true."""
        counts = np.zeros((4, simulations, len(self.groups), len(months)))
        waiting, every = np.zeros((simulations, len(months))), self._every
        for simulation in range(simulations):
            state = self._start(simulation, sum(month.days for month in months), uncertain)
            arrivals, left = self.arrivals, supply and _sampled(supply, every)
            for at, month in enumerate(months):
                month = replace(month, capacity=-(-month.capacity // every), look_ahead=0)
                lists = make_lists(state.places, replace_at, self.economics, arrivals, month, left)
                counts[:, simulation, :, at] = state.advance(
                    lists, replace(arrivals, daily_rate=self._other_visits), month.days
                )
                waiting[simulation, at] = np.count_nonzero(
                    np.bincount(lists.priority[np.isinf(lists.called)])[1:]
                )
                arrivals = arrivals.after(month.days)
                left = left and _after(left, counts[1, simulation, :, at], month.days)
        failures, planned, avoided, visits = counts * every
        return Outcomes(failures, planned, avoided, visits, waiting.clip(0) * every)

    def _joined(self, values: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate([own[::size] for own, size in zip(values, self._sizes, strict=True)])

    def _start(self, simulation: int, days: float, uncertain: bool) -> "_State":
        rng = np.random.default_rng(simulation)
        lives = [
            # Each group takes its draws in another order, so that their errors are independent.
            group.plausible_life(simulation + 37 * at) if uncertain else group.life
            for at, group in enumerate(self.groups)
        ]
        grids = [reachable_ages(group, days) for group in self.groups]
        hazards = list(map(cumulative_hazard, lives, grids))
        points = [
            age_points(life, as_set=bool(of)) for life, of in zip(lives, self._in_set, strict=True)
        ]
        avoided = [
            failures_avoided(life, ages, as_set=bool(of), successor=group.successor)
            if group.replace_at
            else 0 * ages
            for group, life, ages, of in zip(self.groups, lives, points, self._in_set, strict=True)
        ]
        kept = self.places.vehicle % self._every == simulation % self._every
        places = Places(*(column[kept] for column in vars(self.places).values()))
        ages = self._joined([group.ages.sample(rng) for group in self.groups])[kept]
        curves = Curves(grids, hazards), Curves(hazards, grids), Curves(points, avoided)
        return _State(places, ages, self._in_set, self._in_workshop, self._next_group, curves, rng)


class _State:
    """One simulation's parts: their true ages, and the days until each will fail."""

    def __init__(
        self,
        places: Places,
        ages: np.ndarray,
        in_set: np.ndarray,
        in_workshop: np.ndarray,
        next_group: np.ndarray,
        curves: tuple[Curves, Curves, Curves],
        rng: np.random.Generator,
    ) -> None:
        hazard, self._age_at, self._avoided = curves
        self._next_group = next_group
        self.places, self._rng, self._groups = places, rng, len(in_set)
        self._in_set, self._in_workshop = in_set[places.group], in_workshop[places.group]
        self._true_age = np.where(self._in_set, places.age, ages)
        ends = self._age_at(
            places.group, hazard(places.group, ages) + rng.exponential(size=len(ages))
        )
        self._fails = np.maximum(ends - ages, 0) / places.daily_usage

    def advance(self, lists: Lists, arrivals: Arrivals, days: float) -> np.ndarray:
        """Run one month, and return each group's failures, planned parts, gains and call-ins."""
        places, counts = self.places, np.zeros((4, self._groups))
        lines = np.flatnonzero(lists.due < days)
        day = np.minimum(
            self._next_visits(lines, lists.due[lines], arrivals, days), lists.called[lines]
        )
        lines, day = lines[day < days], day[day < days]
        # A set is renewed at its visit even if one of it has failed just before.
        counts[0] += self._fail(lines[self._in_set[lines] & (self._fails[lines] <= day)])
        working = self._in_set[lines] | (self._fails[lines] > day)
        lines, day = lines[working], day[working]
        age = self._true_age[lines] + day * places.daily_usage[lines]
        avoided = 1 - (1 - self._avoided(places.group[lines], age)) * places.lasts[lines]
        counts[1], counts[2] = self._count(lines), self._count(lines, avoided)
        self._renew(lines, day, lines)
        failed = np.flatnonzero(self._fails < days)
        while len(failed):
            counts[0] += self._fail(failed)
            failed = failed[self._fails[failed] < days]
        booked = np.flatnonzero(np.isfinite(lists.called))
        costs, visit = lists.waiting_cost[booked], lists.priority[booked]
        counts[3] = np.bincount(
            places.group[booked], costs / np.bincount(visit, costs)[visit], self._groups
        )
        self._fails -= days
        for ages in (self._true_age, places.age):
            ages += days * places.daily_usage
        return counts

    def _next_visits(
        self, lines: np.ndarray, due: np.ndarray, arrivals: Arrivals, days: float
    ) -> np.ndarray:
        """The first day from `due` on at which each line's vehicle comes in by itself."""
        vehicle, rng = self.places.vehicle, self._rng
        failing = np.flatnonzero(self._fails < days)
        odds = self._in_workshop[failing] * self.places.seen_share[failing]
        odds = 1 - (1 - odds) ** self.places.size[failing]
        failing = failing[rng.random(len(failing)) < odds]
        repaired = np.full(len(arrivals.period), np.inf)
        np.minimum.at(repaired, vehicle[failing], self._fails[failing])
        repair, own = repaired[vehicle[lines]], arrivals.of(vehicle[lines])
        at_random = due + rng.exponential(size=len(due)) / np.maximum(own.daily_rate, 1e-12)
        return np.min(
            [own.service_from(due), at_random, np.where(repair >= due, repair, np.inf)], axis=0
        )

    def _fail(self, parts: np.ndarray) -> np.ndarray:
        places, unseen = self.places, parts[:0]
        if (places.seen_share[parts] < 1).any():
            unseen = parts[self._rng.random(len(parts)) >= places.seen_share[parts]]
        counts = self._count(parts) - self._count(unseen)
        known = places.age[unseen], places.most_age[unseen]
        self._renew(parts, self._fails[parts], parts[~self._in_set[parts]])
        places.age[unseen], places.most_age[unseen] = known  # no list knows of a repair elsewhere
        return counts

    def _renew(self, parts: np.ndarray, day: np.ndarray, young: np.ndarray) -> None:
        """Fit new parts. The places in `young` count their age from then; a set's does not."""
        rate = self.places.daily_usage
        rate[parts] *= self.places.lasts[parts]
        self.places.lasts[parts], self.places.most_age[parts] = 1, np.inf
        self.places.limit_share[parts] = self.places.next_limit_share[parts]
        self._fails[parts] = day
        self._true_age[young] = self.places.age[young] = -self._fails[young] * rate[young]
        joined = self._next_group[self.places.group[parts]]
        self.places.group[parts[joined >= 0]] = joined[joined >= 0]
        life = self._age_at(self.places.group[parts], self._rng.exponential(size=len(parts)))
        self._fails[parts] += np.maximum(life / rate[parts], 0.1)
        self._fails[parts[joined < 0]], self.places.age[parts[joined < 0]] = np.inf, -np.inf

    def _count(self, parts: np.ndarray, each: np.ndarray | float = 1) -> np.ndarray:
        return np.bincount(self.places.group[parts], self.places.size[parts] * each, self._groups)


def _sampled(supply: Supply, every: int) -> Supply:
    return replace(
        supply,
        spare=supply.spare / every,
        reserve=supply.reserve / every**0.5,
        monthly=supply.monthly / every,
    )


def _after(supply: Supply, planned: np.ndarray, days: float) -> Supply:
    """The supply a month on. Once the first order has come, the orders keep up with the plan."""
    used = np.bincount(supply.item, planned, len(supply.arrival))
    return replace(supply, arrival=supply.arrival - days, spare=supply.spare - used)
