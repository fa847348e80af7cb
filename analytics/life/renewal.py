"""The renewal function."""

import numpy as np
from scipy import linalg

from analytics.life.distributions import Life

_STEPS = 400


def renewal_function(life: Life, t: np.ndarray) -> np.ndarray:
    """H(t), the expected failures by t, from F(t) = the integral of R(t - u) dH(u) at midpoints."""
    grid = np.linspace(0, np.max(t), _STEPS + 1)
    kernel = linalg.toeplitz(life.sf((grid[1:] + grid[:-1]) / 2), np.zeros(_STEPS))
    gains = linalg.solve_triangular(kernel, 1 - life.sf(grid[1:]), lower=True)
    return np.interp(t, grid, np.append(0, gains.cumsum()))
