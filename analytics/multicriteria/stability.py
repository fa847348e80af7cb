"""How far each weight can move before PROMETHEE II picks another winner."""

import numpy as np

from analytics.multicriteria.promethee import Outranking

_FLAT = 1e-12


def weight_ranges(outranking: Outranking) -> list[tuple[float, float]]:
    """For each criterion, the lowest and highest weight at which the winner holds.

    The other weights keep their proportions. The winner's lead over each rival is then linear in
    the weight, so the ends are exact.
    """
    leads = outranking.criterion_flows[outranking.best] - outranking.criterion_flows
    ranges = []
    for index, weight in enumerate(outranking.weights):
        is_other = np.arange(leads.shape[1]) != index
        others = outranking.weights * is_other
        if not others.any():
            others = is_other.astype(float)
        at_zero = leads @ others / (others.sum() or 1.0)
        slope = leads[:, index] - at_zero
        rising, falling = slope > _FLAT, slope < -_FLAT
        low = np.max(-at_zero[rising] / slope[rising], initial=0.0)
        high = np.min(-at_zero[falling] / slope[falling], initial=1.0)
        ranges.append((float(np.clip(low, 0, weight)) + 0.0, float(np.clip(high, weight, 1))))
    return ranges
