"""Cohorts of parts or vehicles that fail more than earlier ones did at the same age.

Each run of one to six monthly cohorts is held against all before it by a log-rank test, so no life
model is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.surveillance.counts import (
    KEPT_LEVEL,
    LONGEST_RUN,
    YEAR,
    Excess,
    at_earlier_rate,
    overdispersion,
    seasonal_rates,
    share_tail,
)

# Where one failure is expected, chance brings four or more only one time in fifty.
FEWEST_FAILURES_IN_A_BATCH = 4
# Sound batches differ by tens of percent, so less than double is not worth a warning.
LEAST_RATIO = 2
# Age bands in geometric steps, since a bad batch shows first at young ages.
_BANDS = 18
# Each round takes out one bad run of months, and no part is likely to have more.
_MOST_ROUNDS = 4
# A later cohort is cleared once its record is this much likelier, in logs, if it is sound. That is
# seven to one.
_CLEARED = 2


@dataclass(frozen=True)
class Cohorts:
    """Spells of use and the failures in them. A cohort is the number of a month."""

    cohort: np.ndarray
    entry: np.ndarray
    exit: np.ndarray
    """The ages between which each spell was watched."""
    weight: np.ndarray
    """How prone to fail each spell is for other reasons, such as its vehicle's type."""
    failed_spell: np.ndarray
    failed_age: np.ndarray
    failed_month: np.ndarray
    failed_vehicle: np.ndarray


@dataclass(frozen=True)
class Calendar:
    """By month: the fleet's use, the part's failures, and those of all other parts."""

    usage: np.ndarray
    failures: np.ndarray
    others: np.ndarray


def bad_cohorts(
    data: Cohorts,
    calendar: Calendar,
    level: float,
    *,
    earliest: int,
    warned: Sequence[tuple[int, int]] = (),
    is_held_back: bool = False,
) -> list[Excess]:
    """The runs of cohorts, none before `earliest`, that fail too often at this level.

    A run that overlaps one in `warned` needs less evidence. Each is extended over the later
    cohorts that are as bad, or too young to be cleared. If a warning has the stock held back, the
    cohorts after it join only by their own failures.
    """
    months = len(calendar.usage)
    if len(data.failed_age) < FEWEST_FAILURES_IN_A_BATCH or months <= earliest:
        return []
    failures, exposure = _by_age(data, months)
    first, length = np.divmod(np.arange(earliest * LONGEST_RUN, months * LONGEST_RUN), LONGEST_RUN)
    first, last = first[first + length < months], (first + length)[first + length < months]
    # An old cohort has been tested in many reports, so each further test has a stricter level.
    levels = level / (1 + (months - 1 - last) / 4) ** 2
    for start, end in warned:
        levels[(first <= end) & (last >= start)] = KEPT_LEVEL
    found = []
    for _ in range(_MOST_ROUNDS):
        runs = _Runs(failures, exposure, first, last)
        p_values = runs.p_values()
        suspects = np.flatnonzero((p_values < levels) & runs.stand_out())
        if not len(suspects):
            break
        at = suspects[runs.support()[suspects].argmax()]
        begin, end = int(first[at]), int(last[at])
        p_value = _allowing_for_the_rest(data, calendar, failures, exposure, begin, end)
        if p_value < levels[at]:
            ends = [to for since, to in warned if is_held_back and since <= end and to >= begin]
            doubted_to = max(ends, default=months)
            found.append(_extended(failures, exposure, (begin, end), doubted_to, p_value))
            begin, end = found[-1].first, found[-1].last
            failures[begin : end + 1] = exposure[begin : end + 1] = 0
        levels[(first <= end) & (last >= begin)] = 0
    return found


def _by_age(data: Cohorts, months: int) -> tuple[np.ndarray, np.ndarray]:
    """The failures and the weighted use of each cohort in each band of ages."""
    top = max(float(data.exit.max()), 1e-9) * 1.001
    lowest = np.clip(np.quantile(data.failed_age, 0.02) / 2, top / 2000, top / 20)
    edges = np.append(0, np.geomspace(lowest, top, _BANDS))

    def table(cohort: np.ndarray, band: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        cells = np.bincount(cohort * _BANDS + band, weights, months * _BANDS)
        return cells.reshape(months, _BANDS).astype(float)

    def band_of(ages: np.ndarray) -> np.ndarray:
        return (np.searchsorted(edges, ages) - 1).clip(0, _BANDS - 1)

    def use_up_to(ages: np.ndarray) -> np.ndarray:
        band = band_of(ages)
        ending = table(data.cohort, band, data.weight)
        passing = ending[:, ::-1].cumsum(axis=1)[:, ::-1] - ending
        inside = table(data.cohort, band, data.weight * (ages - edges[band]))
        return np.asarray(passing * np.diff(edges) + inside)

    failures = table(data.cohort[data.failed_spell], band_of(data.failed_age), None)
    return failures, (use_up_to(data.exit) - use_up_to(data.entry)).round(6).clip(0)


class _Runs:
    """Runs of cohorts, each compared with all earlier ones over the ages that both have reached."""

    def __init__(
        self, failures: np.ndarray, exposure: np.ndarray, first: np.ndarray, last: np.ndarray
    ) -> None:
        failed, used = (
            np.vstack([np.zeros(_BANDS), table.cumsum(axis=0)]) for table in (failures, exposure)
        )
        self._use, self._earlier_use = (used[last + 1] - used[first]).clip(0), used[first]
        shared = (self._use > 0) & (self._earlier_use > 0)
        self._all = failed[last + 1] * shared
        self.observed = ((failed[last + 1] - failed[first]) * shared).sum(axis=1)
        self.expected = (self._use * failed[first] / self._earlier_use.clip(1e-9) * shared).sum(1)

    def stand_out(self, factor: float = 1) -> np.ndarray:
        least = np.maximum(LEAST_RATIO * factor * self.expected, FEWEST_FAILURES_IN_A_BATCH)
        return np.asarray(self.observed >= least)

    def support(self) -> np.ndarray:
        """The log of each run's likelihood ratio, which unlike a p-value never rounds to zero."""
        seen, usual = self.observed, self.expected + 0.5
        return np.asarray(special.xlogy(seen, seen / usual) - seen + usual)

    def p_values(self, factor: float = 1, dispersion: float = 1, spared: float = 0) -> np.ndarray:
        """With the runs' risk taken as `factor` times as high, and `spared` failures left out."""
        shares = factor * self._use / (factor * self._use + self._earlier_use).clip(1e-9)
        total = self._all.sum(axis=1)
        share = (shares * self._all).sum(axis=1) / total.clip(1)
        return share_tail(self.observed - spared, total - spared, share, dispersion)


def _allowing_for_the_rest(
    data: Cohorts,
    calendar: Calendar,
    failures: np.ndarray,
    exposure: np.ndarray,
    first: int,
    last: int,
) -> float:
    """A run's p-value, allowing for the season, a slow drift and vehicles that fail repeatedly."""
    cohort = data.cohort[data.failed_spell]
    own = (cohort >= first) & (cohort <= last)
    when = np.bincount(data.failed_month[own], minlength=len(calendar.usage))
    before = _Runs(failures, exposure, np.array([max(first - 6, 1)]), np.array([first - 1]))
    seen, usual = before.observed[0], before.expected[0]
    factor = max(
        1,
        _busy(calendar.failures - when, calendar.usage, when, first),
        _busy(calendar.others, calendar.usage, when, first),
        (seen - 2 * np.sqrt(seen)) / usual if usual >= 1 else 1,
    )
    run = _Runs(failures, exposure, np.array([first]), np.array([last]))
    hazard = failures[:first].sum(axis=0) / exposure[:first].sum(axis=0).clip(1e-9)
    dispersion = overdispersion(failures[:first].sum(axis=1), exposure[:first] @ hazard)
    each = np.unique(data.failed_vehicle[own], return_counts=True)[1]
    spared = float((each - max(2, 2 * np.median(each))).clip(0).sum())
    if len(each) < FEWEST_FAILURES_IN_A_BATCH or not run.stand_out(factor)[0]:
        return 1.0
    return float(run.p_values(factor, dispersion, spared)[0])


def _busy(counts: np.ndarray, usage: np.ndarray, when: np.ndarray, first: int) -> float:
    """The factor by which `counts` exceed their usual rate in the months weighted by `when`.

    It is the larger of those months' own and of their season's, each less one standard error.
    """
    usual = at_earlier_rate(counts, usage, first)
    by_season = np.bincount(np.arange(len(when)) % YEAR, when, YEAR)
    factors = [
        (weights @ seen - np.sqrt(weights**2 @ seen.clip(0))) / (weights @ even)
        for weights, seen, even in (
            (when, counts, usual),
            (by_season, *seasonal_rates(counts[:first], usage[:first])),
        )
        if weights @ even > 0
    ]
    return float(max(factors, default=1))


def _extended(
    failures: np.ndarray,
    exposure: np.ndarray,
    found: tuple[int, int],
    doubted_to: int,
    p_value: float,
) -> Excess:
    """The run that was `found`, with the later cohorts that are as bad or not yet cleared.

    After the month `doubted_to`, a cohort joins only if its own failures say so.
    """
    first, last = found
    hazard = failures[:first].sum(axis=0) / exposure[:first].sum(axis=0).clip(1e-9)
    observed, expected = failures[first:].sum(axis=1), exposure[first:] @ hazard
    inside = slice(last - first + 1)
    # Half a failure more, since the earlier cohorts may have had none at these ages.
    spread = 0.5 * exposure[first:].sum(axis=1) / max(exposure[:first].sum(), 1e-9)
    risk = expected + spread
    ratio = max(observed[inside].sum() / risk[inside].sum(), LEAST_RATIO)
    support = (observed * np.log(ratio) - (ratio - 1) * risk).cumsum()
    uncleared = int(np.flatnonzero(support >= support.max() - _CLEARED)[-1])
    end = max(min(uncleared, doubted_to - first), int(support.argmax()), last - first)
    end = int(np.flatnonzero(exposure[first : first + end + 1].any(axis=1))[-1])
    run = slice(end + 1)
    return Excess(first, first + end, int(observed[run].sum()), float(expected[run].sum()), p_value)
