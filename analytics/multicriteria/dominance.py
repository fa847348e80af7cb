"""Pareto dominance."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray


def non_dominated(values: ArrayLike, maximise: Sequence[bool]) -> NDArray[np.bool_]:
    """Mark the rows that no other row equals on every criterion and beats on one."""
    gains = np.asarray(values, dtype=float) * np.where(maximise, 1.0, -1.0)
    if not np.isfinite(gains).all():
        raise ValueError("every alternative needs a finite value on every criterion")
    no_worse = (gains[:, None] >= gains[None, :]).all(axis=2)
    return np.asarray(~(no_worse & ~no_worse.T).any(axis=0))
