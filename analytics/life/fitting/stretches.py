"""The likelihood of a part of unknown age: its forward recurrence time (Cox 1962, Renewal Theory).

A stretch is the use from the start of watching to the first replacement, or to the end of watching.
"""

import numpy as np

from analytics.life.distributions import Life
from analytics.life.lifetimes import Stretches
from analytics.life.renewal_grid import RenewalGrid, sum_of_logs
from analytics.numerics.jets import Jet


class StretchTable:
    """The first stretches of a fleet, assigned to a grid whose step suits `typical_life`."""

    def __init__(self, stretches: Stretches, typical_life: float) -> None:
        past, length, failed = stretches.past, stretches.length, stretches.failed
        self._grid = grid = RenewalGrid(past, length, typical_life)
        self.ages = grid.ages
        """The ages at which the life's survival is needed."""
        lasted = grid.weights(past[~failed], length[~failed]) - grid.weights(past, stretches.entry)
        ended = grid.weights(past[failed], np.maximum(length[failed] - grid.step / 2, 0))
        self._cells = np.flatnonzero(lasted), np.flatnonzero(ended)
        self._weights = lasted[self._cells[0]], ended[self._cells[1]]

    def jet(self, life: Life, *, derivatives: bool) -> Jet:
        """The stretches' log-likelihood, as a jet or a bare value."""
        return self._sum(self._grid.table(life, derivatives=derivatives))

    def log_likelihood(self, surviving: Jet) -> Jet:
        """The same from the jet of R at `ages`, where every vehicle's past is known."""
        return self._sum(self._grid.table_of(surviving))

    def _sum(self, table: Jet) -> Jet:
        lasted, ended = self._cells
        total = sum_of_logs(table[:, lasted], self._weights[0])
        total += sum_of_logs(table[:, ended] - table[:, ended + 1], self._weights[1])
        total[0] -= self._weights[1].sum() * np.log(self._grid.step)
        return total
