"""Single vehicles that fail far more than their like."""

import numpy as np
from scipy import special

# Where one failure is expected, chance brings five or more only one time in 270.
FEWEST_FAILURES_ON_A_VEHICLE = 5
# Hard duty alone can double a vehicle's failures.
_LEAST_RATIO = 3
# With fewer, the suspect's peers give no usual rate to hold it against.
_FEWEST_PEERS = 5
# The variance between sound vehicles' rates is taken as at least this. Real vehicles always differ,
# but few failures may not show it.
_LEAST_VARIANCE = 0.15


def expected_among_peers(counts: np.ndarray, usage: np.ndarray, kind: np.ndarray) -> np.ndarray:
    """Each vehicle's failures at the rate of the others of its kind, or of the fleet if few."""
    others, their_use = (np.bincount(kind, values)[kind] - values for values in (counts, usage))
    fleet_rate = max(counts.sum() / max(usage.sum(), 1e-9), 1e-300)
    return np.asarray(usage * (others + 1) / (their_use.clip(0) + 1 / fleet_rate))


def outlier_p_values(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """The chance of each count or more; 1 for a count that is too small to matter.

    Sound vehicles differ too, so counts are negative binomial. Their spread is measured without
    the few most extreme, which would otherwise excuse themselves.
    """
    p_values = np.ones(len(counts))
    suspects = np.flatnonzero(
        counts >= np.maximum(_LEAST_RATIO * expected, FEWEST_FAILURES_ON_A_VEHICLE)
    )
    peers = np.count_nonzero(counts)
    if not len(suspects) or peers <= _FEWEST_PEERS:
        return p_values
    excess = (counts - expected) ** 2 - counts
    worst = suspects[np.argsort(-excess[suspects])[: 1 + peers // 200]]
    excess[worst] = 0
    variance = max(excess.sum() / (expected**2).sum(), _LEAST_VARIANCE)
    spread = variance * expected[suspects]
    p_values[suspects] = special.betainc(counts[suspects], 1 / variance, spread / (1 + spread))
    return p_values
