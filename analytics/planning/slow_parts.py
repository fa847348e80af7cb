"""The demand for parts that have no life model, most of which are needed only now and then.

It follows Harvey and Fernandes (1989). Each month, A ← d·A + demand and B ← d·B + 1, from the
part's first demand on. The mean is μ = (A + a₀) / (B + b₀), and the demand in L months is negative
binomial, with mean Lμ and variance Lμ·(1 + φ + L / (B + b₀)). One d, a₀, b₀ and φ serve all parts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

# The search starts from d, a₀, b₀ and φ that suit a car maker's spare parts, and is held near them
# by a prior of unit spread, so that a short catalogue cannot run wild.
_START = np.array([special.logit(0.87), np.log(1.5), np.log(3.7), np.log(0.5)])
# The prior is that of a slow part. It fades for a part with more jobs a month than this, whose own
# record is ample and which it would otherwise pull down by a third.
_BUSY = 5.0
# A busy part's rate moves with the season and the fleet, by about a tenth in a quarter.
_DRIFT = 0.1
_SAMPLE = 3000  # parts, which give the four parameters to within a few percent


@dataclass(frozen=True)
class SlowDemand:
    """Each part's demand, counted in its usual jobs."""

    monthly: np.ndarray
    months_seen: np.ndarray
    """B + b₀: how many months' record the mean rests on."""
    dispersion: float

    def level(self, months: np.ndarray | float, service_level: np.ndarray | float) -> np.ndarray:
        """The stock that meets so many months' demand with this probability."""
        size, chance = self._negative_binomial(months)
        return np.asarray(np.ceil(special.nbdtrik(service_level, size, chance) - 1e-9))

    def log_chance(self, demand: np.ndarray, months: np.ndarray | float) -> np.ndarray:
        """The log-likelihood of this demand in so many months."""
        size, chance = self._negative_binomial(months)
        ways = special.gammaln(size + demand) - special.gammaln(size) - special.gammaln(demand + 1)
        return np.asarray(ways + size * np.log(chance) + demand * np.log1p(-chance))

    def _negative_binomial(self, months: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        mean = months * self.monthly
        excess = self.dispersion + months / self.months_seen + _DRIFT**2 * mean
        return mean / excess, 1 / (1 + excess)


def forecast_slow_parts(demand: np.ndarray, exposure: np.ndarray | None = None) -> SlowDemand:
    """`demand` has a row for each month and a column for each part.

    `exposure` is the share of each month that the records cover. The parameters maximise the
    likelihood of each month's demand under the forecast made before it.
    """
    exposure = np.ones(len(demand)) if exposure is None else exposure
    demand = demand * (exposure > 0)[:, None]
    sample = demand[:, :: demand.shape[1] // _SAMPLE + 1]
    begun = np.maximum.accumulate(sample > 0)[:-1] & (exposure[1:, None] > 0)
    seen, months = sample[1:][begun], np.broadcast_to(exposure[1:, None], begun.shape)[begun]

    def loss(point: np.ndarray) -> float:
        each = _filtered(sample, exposure, point)
        before = SlowDemand(each.monthly[:-1][begun], each.months_seen[:-1][begun], each.dispersion)
        prior = ((point - _START) ** 2).sum() / 2
        return float(prior - before.log_chance(seen, months).sum()) / max(len(seen), 1)

    point = optimize.minimize(loss, _START, method="L-BFGS-B", bounds=[(-6, 6)] * 4, tol=1e-7).x
    found = _filtered(demand, exposure, point)
    return SlowDemand(found.monthly[-1], found.months_seen[-1], found.dispersion)


def _filtered(demand: np.ndarray, exposure: np.ndarray, point: np.ndarray) -> SlowDemand:
    """The forecast after each month, a row for each."""
    discount, (prior_demand, prior_months, dispersion) = special.expit(point[0]), np.exp(point[1:])
    ago = np.subtract.outer(np.arange(len(demand)), np.arange(len(demand)))
    weights = np.where(ago >= 0, discount ** np.abs(ago), 0)
    total = weights @ demand
    months = weights @ (np.maximum.accumulate(demand > 0) * exposure[:, None])
    faith = 1 / (1 + (total / np.maximum(months, 1) / _BUSY) ** 2)
    months = months + faith * prior_months
    return SlowDemand((total + faith * prior_demand) / months, months, float(dispersion))
