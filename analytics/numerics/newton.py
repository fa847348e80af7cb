"""Newton's method in the logs of the parameters, which makes it independent of units."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import isfinite, sqrt

import numpy as np

from analytics.numerics.jets import Jet, unpack

# Newton's method doubles its digits with each step near a maximum, so a search that takes this many
# has none.
_MOST_STEPS, _MOST_ROUGH_STEPS = 100, 35
# In log parameters, so a factor of 4.5. A longer step often lands where the terms overflow.
_LONGEST_STEP = 1.5
# A log parameter that has moved this far from its start is running off to infinity.
_FARTHEST = 12.0
# So is one with this standard error. Below it, no draw of the parameter overflows a float.
WIDEST_ERROR = 30.0


class NoEstimate(Exception):
    """The data give this family no usable estimate. The message says why."""


@dataclass(frozen=True)
class Peak:
    """The point at which a log-likelihood is highest, and its value there."""

    point: np.ndarray
    value: float
    covariance: np.ndarray
    """The inverse of minus the Hessian; zero for a parameter that was held."""


def maximise(
    jet_at: Callable[..., Jet],
    start: Sequence[float],
    *,
    hold_first: bool = False,
    held: Collection[int] = (),
    rough: bool = False,
) -> Peak:
    """Climb from `start` to a maximum of a function that returns its jet at `jet_at(*point)`.

    The coordinates in `held`, and with `hold_first` the first, stay where they start. The last is
    taken to be a scale, and may move any distance. A `rough` search, for a costly function or
    inexact derivatives, stops sooner and gives up sooner. Raises NoEstimate if it finds no maximum.
    """
    free = np.eye(len(start))[[at for at in range(hold_first, len(start)) if at not in held]]
    least_gain, least_length = (1e-4, 0.02) if rough else (1e-9, 1e-3)
    point = np.array(start, dtype=float)
    here = jet_at(*start)
    for _ in range(_MOST_ROUGH_STEPS if rough else _MOST_STEPS):
        if not isfinite(here.sum()) or np.abs(point - start)[:-1].max(initial=0) > _FARTHEST:
            break
        value, gradient, hessian = unpack(here)
        bends, axes = np.linalg.eigh(-free @ hessian @ free.T)
        flattest, axes = float(bends[0]), free.T @ axes
        if flattest <= 0:  # where the surface is not concave, lean towards the gradient
            bends += 1e-6 * (1 + np.abs(hessian.diagonal()).sum()) - 2 * flattest
        inverse = axes / bends @ axes.T
        step = inverse @ gradient
        gain, length = float(gradient @ step) / 2, sqrt(step @ step)
        if gain < least_gain + 1e-13 * abs(value) and length < least_length:
            if flattest <= 0 or 1 / sqrt(flattest) > WIDEST_ERROR:
                break
            return Peak(point + step, value + gain, inverse)
        share = min(1.0, _LONGEST_STEP / length)
        while share * length > (1e-5 if rough else 1e-12):
            here = jet_at(*(point + share * step).tolist())
            if isfinite(here.sum()) and here[0] >= value - 1e-12 * abs(value):
                break
            share /= 3
        point = point + share * step
    raise NoEstimate("the likelihood has no finite maximum")
