"""The chance that a place has no failure in a stretch of use, tabulated on a grid.

On a vehicle that has run a, the chance of none in (a, a + x] is R(a + x) + the integral over (0, a)
of R(a + x - u) dH(u). Where a is not known, it is the long-run 1 - M(x) / mean life. Stretches are
assigned to the grid once, so that an evaluation costs the same for any size of fleet.
"""

from collections.abc import Sequence

import numpy as np

from analytics.life.distributions import Life, Shifted
from analytics.life.gradients import log_jet
from analytics.life.renewal import renewals
from analytics.numerics import jets
from analytics.numerics.jets import Jet

# The table is read by interpolation, whose error falls with the square of the step. Its cost grows
# with the square of the steps, and it is made anew for every trial of a fit.
_STEPS_PER_LIFE = 20
_FEWEST_STEPS = 64
_MOST_COLUMNS = 200
# After this many lives a vehicle's past no longer matters: the swings of the renewal density have
# died down to a few percent even for a Weibull shape of 5.
_SETTLED_LIVES = 5
# About the rounding error of a table whose largest entry is 1.
LEAST_CHANCE = 1e-14


class RenewalGrid:
    """A grid that holds these pasts and lengths. A past that is not known is infinite."""

    def __init__(self, past: np.ndarray, length: np.ndarray, typical_life: float) -> None:
        longest = past[np.isfinite(past)].max(initial=0)
        step = min(typical_life / _STEPS_PER_LIFE, (longest + length.max()) / _FEWEST_STEPS)
        self.step = step = max(step, length.max() / _MOST_COLUMNS)
        self._horizon = min(longest, _SETTLED_LIVES * typical_life)
        self._rows, self._columns = int(self._horizon / step) + 2, int(length.max() / step) + 2
        self._last_life = min(max(round(typical_life / step), 1), self._rows)
        self._long_run = bool(np.isinf(past).any())
        self.ages = np.arange(2 * (self._rows + self._columns) + 1) * step / 2
        """The ages at which the life's survival is needed."""

    def weights(self, past: np.ndarray, length: np.ndarray) -> np.ndarray:
        """How many of these stretches fall on each cell, each shared among the four around it."""
        cells, shares = self._corners(past, length)
        size = (self._rows + 2) * (self._columns + 1)
        return np.bincount(cells.ravel(), shares.ravel(), size).astype(float)

    def chances(self, life: Life, past: np.ndarray, length: np.ndarray) -> np.ndarray:
        """The chance that each of these stretches has no failure."""
        return self.read_at(self.table(life, derivatives=False)[0], past, length).clip(0, 1)

    def read_at(self, table: np.ndarray, past: np.ndarray, length: np.ndarray) -> np.ndarray:
        cells, shares = self._corners(past, length)
        return np.asarray((table[cells] * shares).sum(axis=0))

    def table(self, life: Life, *, derivatives: bool) -> Jet:
        """The jet of that chance in every cell. The next cell is one step longer."""
        logs = (
            log_jet(life, self.ages, density=False) if derivatives else life.logsf(self.ages)[None]
        )
        tail = self._tail(life, derivatives) if self._long_run else None
        surviving = jets.exp(logs)
        if not np.isfinite(surviving).all():
            surviving = np.nan_to_num(surviving)
        return self.table_of(surviving, tail)

    def table_of(self, surviving: Jet, tail: Jet | None = None) -> Jet:
        """The same from R at `ages` and, for unknown pasts, its integral beyond the last."""
        rows, ends, middles = self._rows, surviving[:, ::2], surviving[:, 1::2]
        failed = -ends[:, 1:rows]
        failed[0] += 1
        gains, size = renewals(middles[:, : rows - 1], failed), len(surviving)
        # Row r holds the chance of no failure on a vehicle that has run r steps. It is row r - 1 a
        # step later, plus the survival of the parts that were fitted in that step.
        wide = np.empty((rows, size, middles.shape[1]))
        wide[0] = ends[:, :-1]
        np.matmul(jets.as_factors(gains), middles, out=wide[1:].reshape(-1, middles.shape[1]))
        # Shifting a whole jet at once spoils one more last column in each row, but none is kept.
        flat = wide.reshape(rows, -1)
        for row, earlier in zip(flat[1:, :-1], flat[:-1, 1:], strict=True):
            row += earlier
        width = self._columns + 1
        table = np.empty((size, rows + 2, width))
        table[:, :rows] = wide[:, :, :width].transpose(1, 0, 2)
        settled = long_run = table[:, rows - self._last_life : rows].mean(axis=1)
        if tail is not None:
            steps = (ends[:, :-1] + 4 * middles + ends[:, 1:]) * self.step / 6
            beyond = steps[:, ::-1].cumsum(axis=1)[:, ::-1] + tail
            long_run = jets.product(
                beyond[:, :width], jets.exp(-jets.log(beyond[:, :1])), np.multiply
            )
        table[:, rows], table[:, rows + 1] = settled, long_run
        return table.reshape(size, -1)

    def _tail(self, life: Life, derivatives: bool) -> Jet:
        base, shift = (life.base, life.threshold) if isinstance(life, Shifted) else (life, 0.0)
        end = np.maximum(self.ages[-1:] - shift, 0)

        def beyond(model: Life) -> np.ndarray:
            return np.maximum(model.mean() - model.restricted_mean(end), 0)

        def at(point: Sequence[float]) -> np.ndarray:
            return beyond(base.from_point(point))

        return jets.by_differences(at, base.point()) if derivatives else beyond(base)[None]

    def _corners(self, past: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # The settled vehicles have a row of their own, and so have those with no known past.
        row = np.where(past > self._horizon, self._rows + np.isinf(past), past / self.step)
        column, width = length / self.step, self._columns + 1
        corner, low, right = row.astype(int) * width + column.astype(int), row % 1, column % 1
        below = corner + width * (low > 0)
        shares = [(1 - low) * (1 - right), (1 - low) * right, low * (1 - right), low * right]
        return np.array([corner, corner + 1, below, below + 1]), np.array(shares)


def sum_of_logs(chance: Jet, weights: np.ndarray) -> Jet:
    """The jet of the weighted sum of the chances' logs. Rounding cannot make one negative."""
    chance = np.concatenate([np.maximum(chance[:1], 0) + LEAST_CHANCE, chance[1:]])
    return jets.log(chance) @ weights
