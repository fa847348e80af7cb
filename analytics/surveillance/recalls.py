"""Telling a recall from failures, by the pattern of one part's replacements.

A recall takes the part off many vehicles within a few weeks, once each, whatever its age, and in
the workshop. Failures strand their usual share of vehicles, a bad batch takes the parts of one age,
and a season comes back every year. Days count from the first of the records.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

# Fewer vehicles than this are no pattern, in a fleet of any size.
FEWEST_VEHICLES = 10
# A burst is sought in windows of so many weeks, against the rest of the 34 weeks that end with it.
_WINDOWS, _BLOCK = (1, 2, 4, 8), 34
# It has this multiple of the usual lines, which chance gives one part in a million windows.
_LEAST_RATIO, _CHANCE = 2.5, 1e-6
# Its stragglers are taken in while they come at this share of its rate, for half a year at most.
# It starts more sharply than it ends, so the days before it need more.
_STRAGGLERS, _FORERUNNERS, _LONGEST_DAYS = 0.03, 0.12, 182
# The rise in the workshop's other work is drawn towards none by this many visits, against chance.
_PRIOR_VISITS = 20
# It reaches this share of the vehicles of its types, beyond the usual. Less will do where the lack
# of roadside calls shows, at this p-value, that the parts had not failed.
_LEAST_SHARE, _LEAST_PROVEN_SHARE, _PROOF = 0.3, 0.1, 0.001
# Its places are visited again in at most this share of the cases, beyond the usual failures.
_MOST_REPEATS = 0.15
# Parts of every age go, each third of them at this share of the others' rate at least.
_LEAST_EVENNESS = 0.4
# A season may come three weeks early or late, and a mild year have a fifth of a hard one's excess.
_SEASON_SHIFT, _MILD_SEASON = 21, 0.2


@dataclass(frozen=True)
class Burst:
    """The days from `first` to `last`, in which a part was replaced far more often than before."""

    first: int
    last: int
    usual_rate: float
    """Its lines in a watched day, at other times."""
    expected: float
    """The lines that this rate would have brought, or more if the workshop's other work rose."""


@dataclass(frozen=True)
class Evidence:
    """What is known of a burst's replacements, beyond their number."""

    lines: int
    places: int
    """The places on vehicles that those lines were for."""
    expected: float
    """The lines that the usual rate would have brought."""
    share: float
    """The share of the vehicles, of the types concerned, that had the part replaced."""
    calls: int
    """The part's roadside calls in those days."""
    usual_call_share: float
    """The share of its failures that are roadside calls at other times."""
    is_seasonal: bool | None
    """None where no other year shows."""


def find_bursts(repairs: np.ndarray, lines: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """For each part and week, the weeks in the clearest burst that ends then, or else 0.

    `repairs` are the workshop's lines that are booked as failures, and `lines` those of any job
    type, so that a change in booking is no burst. `exposure` is 1 for each week that was watched.
    """
    weeks = repairs.shape[1]
    seen, every = (np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0))) for counts in (repairs, lines))
    watched = np.append(0, exposure.cumsum())
    found, strength = np.zeros(repairs.shape, int), np.zeros(repairs.shape)
    for width in (width for width in _WINDOWS if 2 * width <= weeks):
        part, start = np.nonzero(seen[:, width:] - seen[:, :-width] >= FEWEST_VEHICLES)
        end = start + width
        first, last = (end - _BLOCK).clip(0), end.clip(min(_BLOCK, weeks))
        count = seen[part, end] - seen[part, start]
        rest = every[part, last] - every[part, first] - every[part, end] + every[part, start]
        share = (watched[end] - watched[start]) / (watched[last] - watched[first])
        tail = special.betainc(count, rest + 1, share)
        is_burst = (count * (1 - share) > _LEAST_RATIO * rest * share) & (tail < _CHANCE)
        # The log of the likelihood ratio, since the tails of large bursts all round to zero.
        score = special.xlogy(count, count / ((count + rest) * share + 1e-9))
        score += special.xlogy(rest, rest / ((count + rest) * (1 - share) + 1e-9))
        better = is_burst & (score > strength[part, end - 1])
        at = part[better], end[better] - 1
        found[at], strength[at] = width, score[better]
    # Of windows that overlap, only the strongest is kept.
    for row in np.flatnonzero(found.any(axis=1)).tolist():
        own, taken = found[row], np.zeros(weeks, bool)
        for week in np.argsort(-strength[row])[: np.count_nonzero(own)]:
            window = slice(week + 1 - own[week], week + 1)
            if taken[window].any():
                own[week] = 0
            taken[window] = True
    return found


def widened(
    repairs: np.ndarray, lines: np.ndarray, others: np.ndarray, exposure: np.ndarray, found: range
) -> Burst | None:
    """The days of a burst that was `found` by weeks, from daily counts; None for a lasting rise.

    They are the run with the greatest likelihood of the burst's rate against the usual one.
    `others` are the workshop's visits without this part.
    """
    first, last = found[0], found[-1]
    block = np.zeros(len(lines), bool)
    block[max(last + 1 - 7 * _BLOCK, 0) : max(last + 1, 7 * _BLOCK)] = True
    peak = repairs[first : last + 1].sum() / exposure[first : last + 1].sum()
    for _ in range(2):  # the second time, the burst's own edges are out of the usual rate
        block[first : last + 1] = False
        usual = (lines[block].sum() + 0.5) / max(exposure[block].sum(), 1e-9)
        if usual >= peak:
            return None
        bar = min((peak - usual) / np.log(peak / usual), 2 * usual)
        middle = first + int(repairs[first : last + 1].argmax())
        before, after = (
            np.append(0, np.cumsum(repairs - max(bar, share * peak) * exposure))
            for share in (_FORERUNNERS, _STRAGGLERS)
        )
        first, last = int(before[: middle + 1].argmin()), middle + int(after[middle + 1 :].argmax())
    days = exposure[first : last + 1].sum()
    usual_others = others[block].sum() * days / max(exposure[block].sum(), 1e-9)
    rise = (others[first : last + 1].sum() + _PRIOR_VISITS) / (usual_others + _PRIOR_VISITS)
    burst = Burst(first, last, float(usual), float(usual * days * max(rise, 1)))
    return burst if last - first < _LONGEST_DAYS else None


def comes_every_year(burst: Burst, repairs: np.ndarray, exposure: np.ndarray) -> bool | None:
    """Whether the same weeks of another year stood out too; None if no other year was watched."""

    def excess(first: int, last: int) -> tuple[float, float]:
        days = slice(max(first, 0), max(last + 1, 0))
        return float(repairs[days].sum()), burst.usual_rate * float(exposure[days].sum())

    seen, usual = excess(burst.first, burst.last)
    found = []
    for shift in (-730, -365, 365, 730):
        first, last = burst.first + shift, burst.last + shift
        then, usual_then = excess(first - _SEASON_SHIFT, last + _SEASON_SHIFT)
        # A year shows the season only if most of those weeks were watched.
        if excess(first, last)[1] > usual / 3:
            is_clear = then > 0 and special.pdtrc(then - 1, usual_then) < _PROOF
            found.append(is_clear and then - usual_then > _MILD_SEASON * (seen - usual))
    return any(found) if found else None


def lacks_calls(evidence: Evidence) -> bool:
    """Whether the roadside calls are clearly too few for the burst to be failures."""
    total, share = evidence.lines + evidence.calls, evidence.usual_call_share
    is_few = evidence.calls < total * share / 2
    return bool(is_few and special.bdtr(evidence.calls, total, share) < _PROOF)


def looks_like_recall(evidence: Evidence) -> bool:
    """Whether all but the parts' ages, which `is_of_any_age` tests, speak for a recall."""
    beyond_usual = evidence.share * (1 - evidence.expected / evidence.lines)
    repeats = evidence.lines - evidence.places - evidence.expected
    is_burst = evidence.lines >= _LEAST_RATIO * evidence.expected
    if not is_burst or evidence.is_seasonal or repeats > _MOST_REPEATS * evidence.lines:
        return False
    if lacks_calls(evidence):
        return beyond_usual >= _LEAST_PROVEN_SHARE
    # Calls that rose in step with the workshop's lines show failures.
    usual_calls = evidence.expected * evidence.usual_call_share / (1 - evidence.usual_call_share)
    if evidence.calls and special.pdtrc(evidence.calls - 1, usual_calls + 0.5) < _PROOF:
        return False
    return evidence.is_seasonal is not None and beyond_usual >= _LEAST_SHARE


def is_of_any_age(fitted: np.ndarray, replaced: np.ndarray) -> bool:
    """Whether the youngest and the oldest parts were `replaced` about as often as the others.

    `fitted` is each vehicle's day of fitting, or -inf if that was before the records.
    """
    young, old = np.quantile(fitted, [2 / 3, 1 / 3], method="nearest")
    for group in (fitted > young, fitted <= old):
        count, own = int(replaced.sum()), int(replaced[group].sum())
        if 0 < group.sum() < len(group):
            rates = replaced[group].mean(), replaced[~group].mean()
            tail = min(
                special.bdtr(own, count, group.mean()),
                special.bdtr(count - own, count, 1 - group.mean()),
            )
            if min(rates) < _LEAST_EVENNESS * max(rates) and tail < 10 * _PROOF:
                return False
    return True
