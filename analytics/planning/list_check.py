"""Holding a month's list against the rule that it stands for, and against the year's forecast."""

from dataclasses import dataclass

import numpy as np

from analytics.life.record import overstates
from analytics.planning.arrivals import Arrivals
from analytics.planning.lists import EARLIEST_SHARE, Lists, Places

# A line is listed only if its visit has one chance in five of coming within the year, so a sound
# list has at most five lines for each replacement that the year's forecast expects. Past twice
# that, the list and the forecast disagree, and the part's advice is withheld.
_MOST_LINES_PER_JOB = 10


@dataclass(frozen=True)
class ListCheck:
    """One group's lines that fall due in the coming month, counted in parts."""

    due: float
    """The parts that are left for a chance visit. Call-ins and their backlog are not counted."""
    too_young: float
    """Those that would go at an age which the advice does not allow."""
    foreseen: float
    """The planned replacements that the forecast has for the whole year."""
    unreached: float
    """The parts past their age that are on no list, since their vehicles are not seen to come."""

    @property
    def outruns_forecast(self) -> bool:
        return overstates(self.due, self.foreseen, _MOST_LINES_PER_JOB)


def check_lists(
    places: Places,
    arrivals: Arrivals,
    lists: Lists,
    ages: np.ndarray,
    days: float,
    foreseen: np.ndarray,
) -> list[ListCheck]:
    """`ages` are those advised for each group, and `foreseen` its planned work in the year."""
    due, advised = lists.due < days, ages[places.group] * places.limit_share
    age_then = places.age + np.where(due, lists.due, 0) * places.daily_usage
    young = due & (age_then < 0.999 * EARLIEST_SHARE * advised)
    unreached = ~due & places.seldom_visited(arrivals) & (places.age >= advised)
    counts = (
        np.bincount(places.group, places.size * which, len(ages))
        for which in (due & (lists.priority == 0), young, unreached)
    )
    return [
        ListCheck(lines, early, planned, left)
        for lines, early, left, planned in zip(*counts, foreseen, strict=True)
    ]
