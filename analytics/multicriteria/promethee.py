"""PROMETHEE I (a partial order) and II (a complete one), after Brans and Vincke (1985)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.multicriteria.preference import Criterion

_TIE = 1e-12


@dataclass(frozen=True)
class Outranking:
    """The flows of each alternative, in the order in which they were given."""

    weights: NDArray[np.float64]
    """The weights of the criteria, scaled to sum to 1."""
    criterion_flows: NDArray[np.float64]
    """Net flows on each criterion alone: alternatives by criteria."""
    positive_flow: NDArray[np.float64]
    negative_flow: NDArray[np.float64]

    @property
    def net_flow(self) -> NDArray[np.float64]:
        """How far each alternative outranks the others less how far they outrank it."""
        return self.positive_flow - self.negative_flow

    @property
    def best(self) -> int:
        """The index of the winner by PROMETHEE II; of equals, the first."""
        return int(np.argmax(self.net_flow >= self.net_flow.max() - _TIE))

    @property
    def outranks(self) -> NDArray[np.bool_]:
        """PROMETHEE I: entry (a, b) says that a is no worse in both flows and better in one."""
        no_worse = (self.positive_flow[:, None] >= self.positive_flow - _TIE) & (
            self.negative_flow[:, None] <= self.negative_flow + _TIE
        )
        return no_worse & ~no_worse.T

    @property
    def unbeaten(self) -> NDArray[np.bool_]:
        """The alternatives that none outranks by PROMETHEE I."""
        return np.asarray(~self.outranks.any(axis=0))


def promethee(values: ArrayLike, criteria: Sequence[Criterion], weights: ArrayLike) -> Outranking:
    """Compare every pair of rows of `values`, which has a column for each criterion."""
    table = np.asarray(values, dtype=float)
    shares = np.asarray(weights, dtype=float)
    if table.ndim != 2 or not len(table) or table.shape[1] != len(criteria):
        raise ValueError("give at least one alternative, with one value for each criterion")
    if not np.isfinite(table).all():
        raise ValueError("every alternative needs a finite value on every criterion")
    if shares.shape != (len(criteria),) or (shares < 0).any() or not 0 < shares.sum() < np.inf:
        raise ValueError("give one weight for each criterion: none negative, and not all zero")
    shares = shares / shares.sum()
    gains = table * [1 if criterion.maximise else -1 for criterion in criteria]
    degrees = np.stack(
        [c.degree(gain[:, None] - gain) for c, gain in zip(criteria, gains.T, strict=True)], axis=2
    )
    rivals = max(len(table) - 1, 1)
    leaving, entering = degrees.sum(axis=1) / rivals, degrees.sum(axis=0) / rivals
    return Outranking(shares, leaving - entering, leaving @ shares, entering @ shares)
