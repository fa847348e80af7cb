"""The use between two recorded replacements, where some are made elsewhere and never recorded.

If each is recorded with probability q, a recorded gap is the sum of a geometric number of lives:
a thinned renewal process (Cox 1962, Renewal Theory). With u = Σ (1 - q)ⁿ f*ⁿ the density of the
unrecorded replacements, the gap's survival is R + u * R and its density is q (f + u * f).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analytics.life.base import Life
from analytics.numerics import jets
from analytics.numerics.jets import Jet

# Steps of a thirty-second of a mean life give the gaps' mean to a part in a thousand. They reach 16
# lives, which a gap outlasts once in 3,000 at most where half the work goes unrecorded.
_STEPS_PER_LIFE, _STEPS = 32, 512
_LEAST = 1e-15  # the rounding error of the transform


@dataclass(frozen=True)
class SeenGaps(Life):
    """The distribution of recorded gaps. Fitting it estimates the parameters of its `base`."""

    base: Life
    seen_share: float
    typical_life: float = 0
    """It sets the grid, which must stay in place during a search. With 0, the base's mean does."""

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        ages, _, density, _ = _later_lives(self)
        later = np.log((np.interp(t, ages, density) + _LEAST) / ages[1])
        return np.asarray(np.log(self.seen_share) + np.logaddexp(self.base.logpdf(t), later))

    def logsf(self, t: np.ndarray) -> np.ndarray:
        ages, surviving, _, _ = _later_lives(self)
        later = np.log(np.interp(t, ages, surviving, right=0) + _LEAST)
        return np.minimum(np.logaddexp(self.base.logsf(t), later), 0)

    def ppf(self, q: np.ndarray) -> np.ndarray:
        ages = _later_lives(self)[0]
        return np.asarray(np.interp(q, 1 - self.sf(ages), ages))

    def partial_mean(self, t: np.ndarray) -> np.ndarray:
        ages, surviving, _, working = _later_lives(self)
        end = np.minimum(t, ages[-1])
        later = np.interp(end, ages, working) - end * np.interp(t, ages, surviving, right=0)
        return np.asarray(self.base.partial_mean(t) + later)

    def mean(self) -> float:
        return self.base.mean() / self.seen_share

    def log_jet(self, t: np.ndarray, density: bool) -> Jet:
        """Only the later lives' term is differenced, and on its grid, which is several times as
        fast as differencing at every age."""
        ages, table = _later_jets(self)[0], _later_jets(self)[1 + density]
        at = np.minimum(t / ages[1], _STEPS - 1.001)
        below, share = at.astype(int), at % 1
        later = table[:, below] * (1 - share) + table[:, below + 1] * share
        later[0] = np.maximum(later[0], 0) + _LEAST
        later = jets.log(later)
        later[0] -= density * np.log(ages[1])
        jet = jets.log_add_exp(self.base.log_jet(t, density), later)
        jet[0] += density * np.log(self.seen_share)
        return jet

    def from_point(self, point: Sequence[float]) -> "SeenGaps":  # type: ignore[override]
        return SeenGaps(self.base.from_point(point), self.seen_share, self.typical_life)

    def point(self) -> list[float]:
        return self.base.point()


def as_seen(life: Life, seen_share: float, typical_life: float = 0) -> Life:
    """The gaps between the replacements that are recorded; the life itself if all are."""
    return life if seen_share == 1 else SeenGaps(life, seen_share, typical_life)


@lru_cache(maxsize=4)
def _later_jets(gaps: SeenGaps) -> tuple[np.ndarray, Jet, Jet]:
    """The grid, and on it the jets of u * R and u * f."""
    ages = _later_lives(gaps)[0]

    def at(point: Sequence[float]) -> np.ndarray:
        return np.concatenate(_later_lives(gaps.from_point(point))[1:3])

    both = jets.by_differences(at, gaps.point())
    # Rounding is all that is left of the far tail, and differences would magnify it.
    both[1:, both[0] < 1e5 * _LEAST] = 0
    return ages, both[:, :_STEPS], both[:, _STEPS:]


@lru_cache(maxsize=16)
def _later_lives(gaps: SeenGaps) -> tuple[np.ndarray, ...]:
    """A grid of ages, and on it u * R, u * f for each step, and the integral of u * R."""
    step = (gaps.typical_life or gaps.base.mean()) / _STEPS_PER_LIFE
    ages = step * np.arange(_STEPS)
    failing = -np.diff(gaps.base.sf(ages + step / 2), prepend=1)
    unseen = (1 - gaps.seen_share) * np.fft.rfft(failing, 2 * _STEPS)
    hidden = np.fft.irfft(unseen / (1 - unseen))[:_STEPS].clip(0)
    # Half of a step's replacements come after its middle.
    surviving = np.convolve(hidden, gaps.base.sf(ages))[:_STEPS] - hidden / 2
    surviving[0] = 0
    working = (surviving.cumsum() - surviving / 2) * step
    return ages, surviving, np.convolve(hidden, failing)[:_STEPS], working
