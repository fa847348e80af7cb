"""The renewal likelihood of the first stretch on an older vehicle.

P(no failure in (a, a + x]) = R(a + x) + the integral over (0, a) of R(a + x - u) dH(u). It is
tabulated on a grid of a and x to which the stretches are assigned once, so that an evaluation costs
the same for any size of fleet.
"""

import numpy as np

from analytics.life import jets
from analytics.life.jets import Jet
from analytics.life.lifetimes import Stretches
from analytics.life.renewal import renewals

_STEPS_PER_LIFE = 20
_FEWEST_STEPS = 64
_MOST_COLUMNS = 200
# After this many lives a vehicle's past no longer matters.
_SETTLED_LIVES = 5
_LEAST_CHANCE = 1e-14


class StretchTable:
    """The first stretches of a fleet, assigned to a grid whose step suits `typical_life`."""

    def __init__(self, stretches: Stretches, typical_life: float) -> None:
        past, length, failed = stretches.past, stretches.length, stretches.failed
        step = min(typical_life / _STEPS_PER_LIFE, (past.max() + length.max()) / _FEWEST_STEPS)
        self._step = step = max(step, length.max() / _MOST_COLUMNS)
        horizon = min(past.max(), _SETTLED_LIVES * typical_life)
        rows, columns = int(horizon / step) + 2, int(length.max() / step) + 2
        self._rows, self._columns = rows, columns
        self._last_life = min(max(round(typical_life / step), 1), rows)
        self.ages = np.arange(2 * (rows + columns) + 1) * step / 2
        """Where the life's survival is needed."""
        row = np.where(past > horizon, rows, past / step)  # the settled have a row of their own
        lasted = self._spread(row[~failed], length[~failed] / step)
        lasted -= self._spread(row, stretches.entry / step)
        ended = self._spread(row[failed], np.maximum(length[failed] / step - 0.5, 0))
        self._cells = np.flatnonzero(lasted), np.flatnonzero(ended)
        self._weights = lasted[self._cells[0]], ended[self._cells[1]]

    def log_likelihood(self, surviving: Jet) -> Jet:
        """The jet of the stretches' log-likelihood, given the jet of R at `ages`."""
        rows, ends, middles = self._rows, surviving[:, ::2], surviving[:, 1::2]
        failed = -ends[:, 1:rows]
        failed[0] += 1
        gains = np.pad(renewals(middles[:, : rows - 1], failed), ((0, 0), (0, 1)))
        down, across = np.arange(rows)[:, None], np.arange(self._columns + 1)
        steps_ago = np.maximum(down - 1 - np.arange(rows), -1)  # -1 is the zero just added
        table = ends[:, down + across]
        table += jets.product(gains[:, steps_ago], middles[:, down + across], np.matmul)
        settled = table[:, -self._last_life :].mean(axis=1, keepdims=True)
        table = np.concatenate([table, settled], axis=1).reshape(len(table), -1)
        lasted, ended = self._cells
        total = np.zeros(len(table))
        for chance, weights in zip(
            (table[:, lasted], table[:, ended] - table[:, ended + 1]), self._weights, strict=True
        ):
            chance[0] = np.maximum(chance[0], 0) + _LEAST_CHANCE
            total += jets.log(chance) @ weights
        total[0] -= self._weights[1].sum() * np.log(self._step)
        return total

    def _spread(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """Each point's weight on the four cells around it."""
        width = self._columns + 1
        size = (self._rows + 2) * width
        corner, low, right = row.astype(int) * width + column.astype(int), row % 1, column % 1
        return np.sum(
            [
                np.bincount(corner + offset, share * part, size)
                for down, share in ((0, 1 - low), (width, low))
                for offset, part in ((down, 1 - right), (down + 1, right))
            ],
            axis=0,
            dtype=float,
        )
