"""One curve for each group of parts, all read in a single step."""

from collections.abc import Sequence

import numpy as np


class Curves:
    """Piecewise linear curves over ages from 0, which stay level beyond their last point."""

    def __init__(self, xs: Sequence[np.ndarray], ys: Sequence[np.ndarray]) -> None:
        self._ends = np.array([max(x[-1], 1e-300) for x in xs])
        # The groups lie side by side on one axis.
        self._axis = np.concatenate([2 * at + x / self._ends[at] for at, x in enumerate(xs)])
        self._values = np.concatenate(ys)

    def __call__(self, group: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Each group's curve at its x."""
        at = 2 * group + np.minimum(np.maximum(x / self._ends[group], 0), 1)  # quicker than clip
        return np.asarray(np.interp(at, self._axis, self._values))
