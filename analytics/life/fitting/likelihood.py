"""The log-likelihood of every kind of observation, with its exact gradient and Hessian."""

import numpy as np

from analytics.life.distributions import Life
from analytics.life.fitting.carriers import SightingsTable
from analytics.life.fitting.seen_gaps import as_seen
from analytics.life.fitting.stretches import StretchTable
from analytics.life.gradients import log_jet
from analytics.life.lifetimes import Lifetimes
from analytics.numerics import jets
from analytics.numerics.jets import Jet

_BLOCK = 8192  # this many lives stay in the processor's cache


class Likelihood:
    """The log-likelihood of a set of lives, prepared once so that it is quick to evaluate."""

    def __init__(self, data: Lifetimes) -> None:
        self.data = data
        inspected = data.inspected
        # Indices are several times as fast as masks that are true here and there.
        exact, running, late = map(
            np.flatnonzero, (data.failed & ~inspected, ~data.failed, data.entry)
        )
        self._failures = _merged(data.life[exact], data.count[exact])
        # Truncation divides by the survival at entry, which is a suspension of negative weight.
        self._survivals = _merged(
            np.concatenate([data.life[running], data.entry[late]]),
            np.concatenate([data.count[running], -data.count[late]]),
        )
        self._intervals = None
        if data.last_working is not None and inspected.any():
            self._intervals = [
                column[inspected] for column in (data.last_working, data.life, data.count)
            ]
        typical_life = data.exposure / max(data.failures, 1)
        self._typical_life = typical_life * data.seen_share
        self._tables: list[StretchTable | SightingsTable] = []
        if data.stretches:
            self._tables.append(StretchTable(data.stretches, typical_life))
        if data.sightings:
            self._tables.append(SightingsTable(data.sightings, typical_life))

    def jet(self, life: Life) -> Jet:
        """The log-likelihood of a life, with its gradient and Hessian."""
        return self._sum(life, derivatives=True)

    def value(self, life: Life) -> float:
        """The log-likelihood of a life, without derivatives."""
        return float(self._sum(life, derivatives=False)[0])

    def _sum(self, life: Life, *, derivatives: bool) -> Jet:
        life = as_seen(life, self.data.seen_share, self._typical_life)

        def logs(t: np.ndarray, density: bool = False) -> Jet:
            if derivatives:
                return log_jet(life, t, density=density)
            return (life.logpdf(t) if density else life.logsf(t))[None]

        terms = []
        for (ages, weights), density in ((self._failures, True), (self._survivals, False)):
            for at in range(0, len(ages), _BLOCK):
                terms.append(logs(ages[at : at + _BLOCK], density) @ weights[at : at + _BLOCK])
        if self._intervals:
            before, after, count = self._intervals
            start = logs(before)
            drop = logs(after) - start  # log(R(a) - R(b)) = log R(a) + log(1 - exp(drop))
            odds = 1 / np.expm1(-drop[0])
            within = jets.chain(np.log(-np.expm1(drop[0])), -odds, -odds * (1 + odds), drop)
            terms.append((start + within) @ count)
        terms += [table.jet(life, derivatives=derivatives) for table in self._tables]
        return sum(terms[1:], terms[0]) if terms else logs(np.zeros(0)).sum(axis=1)


def _merged(ages: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Equal ages as one, if a sample shows enough of them to repay the sorting."""
    if len(ages) < _BLOCK or len(np.unique(ages[:2000])) > 1900:
        return ages, weights
    distinct, which = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(which, weights)
