"""One advised age as each vehicle's own interval, where factors make their parts' lives differ."""

from collections.abc import Sequence
from itertools import groupby
from math import log

import numpy as np

from transforms.base.segments import POOLED
from transforms.cleaning.traits import DAILY_USE, DEALER, SUPPLIER, VEHICLE_TYPE
from transforms.life_models.observations import with_details
from transforms.planning.parts import Segment
from transforms.warehouse.results import Row

# If life in distance rises with daily use to this power or more, the part is taken to age by the
# calendar: its interval in days then varies under a third as much as its interval in distance.
_BY_CALENDAR = 0.77
# Within this factor, one interval serves all the vehicles to within 1% of its cost.
_WORTH_A_SPAN = 1.2
# A manager reads no more intervals than this for one part.
_MOST_LEVELS = 6


def paces(segment: Segment) -> tuple[np.ndarray, np.ndarray]:
    """The acceleration factors of the parts in use, and of the next ones in their places."""
    places = with_details(segment.places)
    return places["pace"].to_numpy(), places["next_pace"].to_numpy()


def daily_use(segment: Segment) -> np.ndarray:
    """Each place's daily use as its vehicle's meter shows it, without the acceleration factor."""
    return np.asarray(segment.in_use.daily_usage / paces(segment)[0])


def ages_by_calendar(segment: Segment) -> bool:
    """Whether the part's life follows time much better than use."""
    rows = [row for row in segment.factors if row["factor"] == DAILY_USE]
    if not rows or segment.advised:  # a decision is by the meter
        return False
    life, use = (log(rows[-1][name] / rows[0][name]) for name in ("life_ratio", "value"))
    return life / use >= _BY_CALENDAR


def own_limits(segment: Segment) -> Row:
    """The columns of mart.recommendations on how the advised age varies between vehicles."""
    limits: dict[str, float | None] = dict.fromkeys(
        ("own_limit_low", "own_limit_high", "replace_after_days")
    )
    if segment.advised or not (age := segment.in_use.replace_at):
        return limits
    own = age / paces(segment)[1]
    low, high = map(_round, np.quantile(own, [0.1, 0.9]))
    if high > _WORTH_A_SPAN * low:
        limits |= {"own_limit_low": low, "own_limit_high": high}
    if ages_by_calendar(segment):
        limits["replace_after_days"] = float(np.median(own / daily_use(segment)).round())
    return limits


def level_intervals(segments: Sequence[Segment]) -> list[Row]:
    """The rows of mart.level_intervals."""
    return [
        {
            **segment.case.key,
            "factor": row["factor"],
            "level": row["level"],
            "replace_at": _round(age * row["life_ratio"]),
            "replace_after_days": round(age * row["life_ratio"] / row["value"])
            if row["factor"] == DAILY_USE
            else None,
        }
        for segment in segments
        if (age := segment.in_use.replace_at) and not segment.advised
        for row in _leading_factor(segment)
    ]


def _leading_factor(segment: Segment) -> list[Row]:
    """The levels of the vehicles' factor that moves the life most, among those with few levels."""
    # A type's own segment has taken the type into its age already.
    left_out = DEALER, SUPPLIER, *([VEHICLE_TYPE] if segment.case.segment != POOLED else [])
    of_vehicles = (
        row
        for row in segment.factors
        if row["kind"] in ("class", "measure") and row["factor"] not in left_out
    )
    factors = [list(rows) for _, rows in groupby(of_vehicles, lambda row: row["factor"])]
    return max(
        (rows for rows in factors if len(rows) <= _MOST_LEVELS),
        key=lambda rows: np.ptp(np.log([row["life_ratio"] for row in rows])),
        default=[],
    )


def _round(age: float) -> float:
    """Round an age by a step of 3% to 10% of it, so that a month's new data seldom move it."""
    power = 10 ** np.floor(np.log10(age) - 1)
    step = power * (1 if age < 30 * power else 2 if age < 50 * power else 5)
    return float(f"{round(age / step) * step:.3g}")
