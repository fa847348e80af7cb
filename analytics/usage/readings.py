"""Judging one vehicle's meter readings against each other."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

# A vehicle may run this many times its usual rate, and a reading may be this many days stale. Both
# are generous, since a typing error is mostly tenfold.
BURST = 4.0
SLACK_DAYS = 14.0
# Assuming a swapped meter costs more than dropping one reading and less than dropping two, so it
# takes two readings to prove a swap.
SWAP_COST = 1.5
# A longer run of wrong readings is a meter that was changed, and not a series of slips.
LOOK_BACK = 8


@dataclass(frozen=True)
class RepairedReadings:
    """One vehicle's readings, with estimates in place of those that were not believed."""

    values: np.ndarray
    causes: dict[int, str]
    """Why a reading, by its index, was not believed."""


def is_plausible(
    days: np.ndarray | float, gain: np.ndarray | float, rate: np.ndarray | float, limit: float
) -> np.ndarray:
    """Whether a vehicle with this usual daily rate can gain so much in so many days."""
    most = np.minimum(limit * (days + 1) + rate * SLACK_DAYS, BURST * rate * (days + SLACK_DAYS))
    return np.asarray((gain >= -rate * SLACK_DAYS) & (gain <= most))


def repair_readings(
    days: np.ndarray, values: np.ndarray, rate: float, limit: float, in_service: float
) -> RepairedReadings:
    """Keep the plausible chain of readings that drops the fewest, and interpolate the rest.

    After a swapped meter, the new one's readings are shifted to continue the old one's.
    `days` is sorted; `in_service` is a day on the same axis, or NaN.
    """
    plausible = is_plausible(days - days[:, None], values - values[:, None], rate, limit)
    kept = _likeliest_chain(days, values, plausible, rate, in_service)
    own_rate = _chain_rate(days, values, plausible, kept, rate)
    shifted = values.astype(float)
    causes = {}
    for before, after in pairwise(kept):
        if not plausible[before, after]:
            expected = shifted[before] + own_rate * (days[after] - days[before])
            shifted[after:] += expected - shifted[after]
            causes[after] = "meter_swap"
    first, last = days[kept[0]], days[kept[-1]]
    outside = np.minimum(days - first, 0) + np.maximum(days - last, 0)
    repaired = np.maximum(np.interp(days, days[kept], shifted[kept]) + own_rate * outside, 0)
    for index in sorted(set(range(len(days))) - set(kept)):
        on_its_meter = repaired[index] - (shifted[index] - values[index])
        causes[index] = _cause(values[index], on_its_meter)
    return RepairedReadings(repaired, causes)


def _likeliest_chain(
    days: np.ndarray, values: np.ndarray, plausible: np.ndarray, rate: float, in_service: float
) -> list[int]:
    """The cheapest path through the readings, where leaving one out costs 1."""
    count = len(days)
    # Between chains that drop as many, prefer the one that suits the vehicle's age and usual rate.
    age = np.maximum(days - in_service, SLACK_DAYS)
    oddness = np.abs(np.log((values + rate) / (rate * age)))
    cost = np.arange(count) + 0.1 * np.minimum(np.nan_to_num(oddness, nan=0.0), 4)
    gain = np.maximum(values - values[:, None], 0) + rate * SLACK_DAYS
    expected = rate * (np.abs(days - days[:, None]) + SLACK_DAYS)
    step = np.where(plausible, 0.01 * np.abs(np.log(gain / expected)), SWAP_COST)
    # Plain lists, since NumPy is slow one number at a time.
    previous, best, steps = [-1] * count, cost.tolist(), step.T.tolist()
    for after in range(1, count):
        for before in range(max(0, after - LOOK_BACK), after):
            through = best[before] + after - before - 1 + steps[after][before]
            if through < best[after]:
                best[after], previous[after] = through, before
    chain = [int(np.argmin(best + np.arange(count)[::-1]))]
    while previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    return chain[::-1]


def _chain_rate(
    days: np.ndarray, values: np.ndarray, plausible: np.ndarray, kept: list[int], rate: float
) -> float:
    sound = plausible[kept[:-1], kept[1:]]
    gain, span = np.diff(values[kept])[sound].sum(), np.diff(days[kept])[sound].sum()
    return float((max(gain, 0) + rate * SLACK_DAYS) / (span + SLACK_DAYS))


def _cause(reading: float, expected: float) -> str:
    ratio = reading / max(expected, 1e-9)
    if 7 < ratio < 14:
        return "extra_digit"
    if 0.07 < ratio < 0.14:
        return "missing_digit"
    return "backwards" if ratio < 1 else "impossible_distance"
