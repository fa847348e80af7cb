"""Parts that only some vehicles have, and vehicles that are known only because the part failed.

A share p of the places carry the part. One where it was never replaced has the likelihood
1 - p + p S, where S is the chance of no failure in its stretch. A vehicle that would not be in the
records without this part's failure has its likelihood divided by 1 - S.
"""

import numpy as np
from scipy import optimize

from analytics.life.distributions import Life
from analytics.life.lifetimes import Sightings
from analytics.life.renewal_grid import LEAST_CHANCE, RenewalGrid, sum_of_logs
from analytics.numerics import jets
from analytics.numerics.jets import Jet

# The floor of an estimated share: under one place in any fleet, but with a finite log.
_LEAST_SHARE = 1e-7


class SightingsTable:
    """What the sightings add to the likelihood of the lives in the places where the part was seen.

    An unknown share is maximised out at each evaluation, so the engine need not know of it.
    """

    def __init__(self, sightings: Sightings, typical_life: float) -> None:
        past, length, entry = sightings.past, sightings.length, sightings.entry
        seen, selected = sightings.seen & ~sightings.selected, sightings.selected
        self._grid = grid = RenewalGrid(past, length, typical_life)
        self._share, self._seen = sightings.share, float(seen.sum())
        never_seen, late = ~sightings.seen, ~selected & (entry > 0)
        weights = (
            grid.weights(past[never_seen], length[never_seen])
            - grid.weights(past[late], entry[late]),
            # The lives' likelihood has divided by the survival to entry as if every place had the
            # part. This term multiplies it back.
            grid.weights(past[late & seen], entry[late & seen]),
            -grid.weights(past[selected], np.maximum(length[selected], grid.step * 1.000001)),
        )
        self._cells = [np.flatnonzero(weight) for weight in weights]
        self._weights = [weight[cells] for weight, cells in zip(weights, self._cells, strict=True)]

    def share(self, life: Life) -> float:
        """The share of places that have the part, as given or as is likeliest under this life."""
        return self._share_at(self._grid.table(life, derivatives=False)[0, self._cells[0]])

    def jet(self, life: Life, *, derivatives: bool) -> Jet:
        """The sightings' term of the log-likelihood, as a jet or a bare value."""
        table = self._grid.table(life, derivatives=derivatives)
        no_failure, reached, unselected = (table[:, cells] for cells in self._cells)
        share, weights = self._share_at(no_failure[0]), self._weights[0]
        unseen, selected = share * no_failure, -unselected
        unseen[0] += 1 - share
        selected[0] += 1
        total = sum(
            map(sum_of_logs, (unseen, reached, selected), self._weights), np.zeros(len(table))
        )
        total[0] += self._seen * np.log(share)
        if derivatives and self._share is None and _LEAST_SHARE < share < 1:
            # The share follows the life's parameters, which flattens the likelihood in them.
            count, scaled = jets.parameter_count(total), weights / unseen[0] ** 2
            mixed = np.append(0, no_failure[1 : count + 1] @ scaled)
            bend = self._seen / share**2 + (1 - no_failure[0]) ** 2 @ scaled
            total[count + 1 :] += [mixed[i] * mixed[j] / bend for i, j in jets.pairs(count)]
        return total

    def _share_at(self, no_failure: np.ndarray) -> float:
        if self._share is not None:
            return self._share
        return likeliest_share(self._seen, no_failure, self._weights[0])


def likeliest_share(seen: float, quiet: np.ndarray, weights: np.ndarray) -> float:
    """The share p that maximises `seen` log p + the weighted sum of log(1 - p + p `quiet`)."""
    shown = 1 - np.nan_to_num(quiet).clip(LEAST_CHANCE, 1)

    def slope(log_share: float) -> float:
        share = np.exp(log_share)
        return float(seen - weights @ (share * shown / (1 - share * shown)))

    if slope(0) >= 0:
        return 1.0
    if slope(np.log(_LEAST_SHARE)) <= 0:
        return _LEAST_SHARE
    return float(np.exp(optimize.brentq(slope, np.log(_LEAST_SHARE), 0, xtol=1e-13)))


def share_gain(share: float, seen: float, quiet: np.ndarray, weights: np.ndarray) -> float:
    """By how much that log-likelihood is higher at `share` than if every place had the part."""
    quiet = quiet.clip(LEAST_CHANCE, 1)
    return float(seen * np.log(share) + weights @ np.log((1 - share + share * quiet) / quiet))
