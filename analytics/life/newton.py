"""Newton's method in the logs of two parameters, which makes it independent of units."""

from collections.abc import Callable
from dataclasses import dataclass
from math import hypot, isfinite, sqrt

import numpy as np

from analytics.life.jets import Jet

_MOST_STEPS = 100
_LONGEST_STEP = 1.5
# A log parameter this far from its start, or with this standard error, is running off to infinity.
_FARTHEST = 12.0
_WIDEST = 30.0


class NoEstimate(Exception):
    """The data give this family no usable estimate. The message says why."""


@dataclass(frozen=True)
class Peak:
    point: np.ndarray
    value: float
    covariance: np.ndarray
    """The inverse of minus the Hessian; zero for a parameter that was held."""


def maximise(
    jet_at: Callable[[float, float], Jet], start: tuple[float, float], *, hold_first: bool = False
) -> Peak:
    def evaluate(a: float, b: float) -> list[float]:
        value, da, db, aa, ab, bb = jet_at(a, b).tolist()
        return [value, 0, db, 1, 0, -bb] if hold_first else [value, da, db, -aa, -ab, -bb]

    a, b = start
    here = evaluate(a, b)
    for _ in range(_MOST_STEPS):
        if not isfinite(sum(here)) or abs(a - start[0]) > _FARTHEST:
            break
        value, da, db, aa, ab, bb = here
        flattest = (aa + bb) / 2 - hypot((aa - bb) / 2, ab)
        # Where the surface is not concave, lean towards the gradient.
        lean = 0 if flattest > 0 else 1e-6 * (1 + abs(aa) + abs(bb)) - 2 * flattest
        determinant = (aa + lean) * (bb + lean) - ab * ab
        if determinant <= 0:
            break
        step_a = ((bb + lean) * da - ab * db) / determinant
        step_b = ((aa + lean) * db - ab * da) / determinant
        gain, length = (da * step_a + db * step_b) / 2, hypot(step_a, step_b)
        if gain < 1e-9 + 1e-13 * abs(value) and length < 1e-3:
            if flattest <= 0 or 1 / sqrt(flattest) > _WIDEST:
                break
            covariance = np.array([[0 if hold_first else bb, -ab], [-ab, aa]]) / determinant
            return Peak(np.array([a + step_a, b + step_b]), value + gain, covariance)
        share = min(1.0, _LONGEST_STEP / length)
        while share * length > 1e-12:
            here = evaluate(a + share * step_a, b + share * step_b)
            if isfinite(sum(here)) and here[0] >= value - 1e-12 * abs(value):
                break
            share /= 3
        a, b = a + share * step_a, b + share * step_b
    raise NoEstimate("the likelihood has no finite maximum")
