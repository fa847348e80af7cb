"""A life's log density and log survival, with their derivatives in its parameters."""

import numpy as np

from analytics.life.distributions import Life, Shifted
from analytics.numerics.jets import Jet


def log_jet(life: Life, t: np.ndarray, *, density: bool) -> Jet:
    """The log density, or else the log survival, at each age, as a jet in the life's coordinates.

    Any threshold is held fixed. A survival may be asked for at age 0, where it is 1.
    """
    if isinstance(life, Shifted):
        return log_jet(life.base, t - life.threshold, density=density)
    if density or t.min(initial=1) > 0:
        return life.log_jet(t, density)
    begun = t > 0
    later = life.log_jet(t[begun], density)
    jet = np.zeros((len(later), len(t)))
    for row, values in zip(jet, later, strict=True):  # by rows, a mask is several times as fast
        row[begun] = values
    return jet
