"""Maximum likelihood for every family, and the choice between them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import optimize

from analytics.life.distributions import FAMILIES, THRESHOLD_FAMILIES, Life, Normal, Shifted
from analytics.life.lifetimes import Lifetimes

# A threshold's likelihood can grow without bound, so it must win by this much BIC.
THRESHOLD_HANDICAP = 6.0
# Weibull is kept unless another family is this much better: a near tie says nothing of the tail.
WEIBULL_HEAD_START = 2.0
# A heavy tail that wins by chance overstates a censored mean life by half.
HEAVY_TAIL_HANDICAP = 4.0
DRAWS = 200
_WORST = 1e12


@dataclass(frozen=True)
class Fit:
    family: str
    life: Life
    log_likelihood: float
    criterion: float
    """BIC by the number of failures, with the handicaps above."""
    log_parameters: np.ndarray
    covariance: np.ndarray
    """Of the log parameters, with any threshold held fixed."""

    def draw(self, rng: np.random.Generator) -> Life:
        noise = np.linalg.cholesky(self.covariance) @ rng.normal(size=len(self.covariance))
        threshold = self.life.parameters().get("threshold", 0)
        return _build(self.family, self.log_parameters + noise, threshold)


def fit_all(data: Lifetimes) -> dict[str, Fit | None]:
    """Every family, None where it has no finite estimate."""
    return {family: fit(data, family) for family in (*FAMILIES, *THRESHOLD_FAMILIES)}


def best_fit(fits: dict[str, Fit | None]) -> Fit | None:
    return min(filter(None, fits.values()), key=lambda one: one.criterion, default=None)


def plausible_lives(fits: dict[str, Fit | None], seed: int = 0) -> tuple[Life, ...]:
    """Models drawn by their families' BIC weights, so that doubt about the family counts too."""
    rng = np.random.default_rng(seed)
    fitted = list(filter(None, fits.values()))
    criteria = np.array([one.criterion for one in fitted])
    weights = np.exp((criteria.min() - criteria) / 2)
    picks = rng.choice(len(fitted), 2 * DRAWS, p=weights / weights.sum())
    with np.errstate(all="ignore"):
        lives = [fitted[pick].draw(rng) for pick in picks]
        return tuple(life for life in lives if 0 < life.mean() < np.inf)[:DRAWS]


def fit(data: Lifetimes, family: str) -> Fit | None:
    if not data.failures:
        return None
    with np.errstate(all="ignore"):
        if family not in THRESHOLD_FAMILIES:
            return _fit_at(data, family, 0.0)
        first = float(data.life[data.failed].min())
        if family == "exponential2":
            return _fit_at(data, family, first * (1 - 1e-9))

        def at(nearness: float) -> Fit | None:
            return _fit_at(data, family, first * (1 - 10**-nearness))

        def profile(nearness: float) -> float:
            found = at(nearness)
            return -found.log_likelihood if found else _WORST

        found = at(optimize.minimize_scalar(profile, bounds=(0, 3), options={"xatol": 0.05}).x)
        # Up to a shape of 1 there is no maximum, only a pole at the first failure.
        return found if found and found.life.parameters()["shape"] > 1 else None


def _build(family: str, log_parameters: np.ndarray, threshold: float) -> Life:
    life = FAMILIES[THRESHOLD_FAMILIES.get(family, family)](*np.exp(log_parameters))
    return Shifted(life, threshold) if threshold else life


def _fit_at(data: Lifetimes, family: str, threshold: float) -> Fit | None:
    def loss(point: np.ndarray) -> float:
        value = -data.log_likelihood(_build(family, point, threshold))
        return value if np.isfinite(value) else _WORST

    # Working in logs from the data's own scale makes the search independent of units.
    scale = np.log(data.count @ (data.life - data.entry) / data.failures)
    start = np.array([scale] if "exponential" in family else [0.0, scale])
    if family == "normal":
        start = np.log([data.life.max(), data.life.max()]) - 0.7
    point, hessian = _newton(loss, start)
    life = _build(family, point, threshold)
    if (
        not np.isfinite(hessian).all()
        or np.linalg.eigvalsh(hessian).min() < 0.05
        or np.abs(point - start).max() > 9
        or not 0 < life.mean() < np.inf
        or (isinstance(life, Normal) and life.location < 2 * life.scale)
    ):
        return None
    shifted = family in THRESHOLD_FAMILIES
    criterion = 2 * loss(point) + (len(point) + shifted) * np.log(max(data.failures, 3))
    criterion += THRESHOLD_HANDICAP * shifted - WEIBULL_HEAD_START * (family == "weibull")
    criterion += HEAVY_TAIL_HANDICAP * (family in ("lognormal", "loglogistic"))
    return Fit(family, life, -loss(point), float(criterion), point, np.linalg.inv(hessian))


def _newton(
    loss: Callable[[np.ndarray], float], point: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The minimum and the Hessian there, which is NaN if the search did not settle."""
    steps = 1e-4 * np.eye(len(point))
    value = loss(point)
    for _ in range(60):
        up = np.array([loss(point + step) for step in steps])
        down = np.array([loss(point - step) for step in steps])
        gradient, hessian = (up - down) / 2e-4, np.diag(up + down - 2 * value) / 1e-8
        for i, j in combinations_with_replacement(range(len(point)), 2):
            if i != j:
                both = loss(point + steps[i] + steps[j]) + loss(point - steps[i] - steps[j])
                cross = (both - up[i] - up[j] - down[i] - down[j] + 2 * value) / 2e-8
                hessian[i, j] = hessian[j, i] = cross
        curvature, axes = np.linalg.eigh(hessian)
        move = -axes @ (axes.T @ gradient / np.maximum(np.abs(curvature), 1e-6))
        if -gradient @ move < 1e-7:
            return point + move, hessian
        move /= max(1, np.abs(move).max())
        while (trial := loss(point + move)) > value and np.abs(move).max() > 1e-9:
            move /= 2
        point, value = point + move, trial
    return point, hessian * np.nan
