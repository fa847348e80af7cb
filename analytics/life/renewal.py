"""The renewal function: the replacements to expect by each age (Cox 1962, Renewal Theory)."""

import numpy as np
from scipy.linalg import blas

from analytics.life.distributions import Life
from analytics.numerics import jets
from analytics.numerics.jets import Jet

# The midpoint rule's error falls with the square of the step, so these keep it near 0.1%.
_FEWEST_STEPS, _STEPS_PER_LIFE = 400, 25
# By then the renewal density has settled at 1 / mean life, even for a sharp wear-out.
_SETTLED_LIVES = 40


def renewal_function(life: Life, t: np.ndarray) -> np.ndarray:
    """H(t), the expected number of failures by use t in a place whose part is always replaced."""
    mean = life.mean()
    end = min(np.max(t), _SETTLED_LIVES * mean)
    steps = max(int(_STEPS_PER_LIFE * end / mean), _FEWEST_STEPS)
    grid = np.linspace(0, end, steps + 1)
    middles = life.sf((grid[1:] + grid[:-1]) / 2)
    gains = renewals(middles[None], 1 - life.sf(grid[1:])[None])[0]
    return np.interp(t, grid, np.append(0, gains.cumsum())) + np.maximum(t - end, 0) / mean


def renewals(surviving: Jet, failed: Jet) -> Jet:
    """The expected renewals in each step of a grid, from F(t) = the integral of R(t - u) dH(u).

    `surviving` is R at the steps' middles, and `failed` is F at their ends.
    """
    steps = surviving.shape[1]
    padded = np.append(np.zeros(steps - 1), np.maximum(surviving[0], 1e-300))
    # The lower triangular Toeplitz matrix of R, copied column by column as BLAS takes it.
    kernel = np.ndarray((steps, steps), float, padded, strides=2 * padded.strides)[::-1].copy().T

    def solve(rows: np.ndarray) -> np.ndarray:
        return np.asarray(blas.dtrsm(1.0, kernel, rows.T, lower=1)).T

    def convolve(f: np.ndarray, g: np.ndarray) -> np.ndarray:
        return np.convolve(f, g)[:steps]

    gains = np.empty_like(failed)
    gains[:1] = solve(failed[:1])
    if len(gains) > 1:
        right = failed[1:] - [convolve(row, gains[0]) for row in surviving[1:]]
        count = jets.parameter_count(failed)
        gains[1 : count + 1] = solve(right[:count])
        gains[count + 1 :] = solve(right[count:] - jets.cross_terms(surviving, gains, convolve))
    return gains
