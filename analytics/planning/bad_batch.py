"""When to replace a part from a bad batch, given that a sound one takes its place."""

import numpy as np

from analytics.life.base import Life
from analytics.planning.long_run import Successor, replacement_saving


def recall_age(
    life: Life, successor: Successor, costs: tuple[float, float], ages: np.ndarray, oldest: float
) -> float | None:
    """The one of `ages` at which to replace it; None if that would lose money on any such part.

    Keeping it to age T costs k F(T) in failures, and spares g M(T), the cost of a sound part over
    the same use. The least difference is where its hazard passes g / k.
    """
    extra = costs[1] - costs[0]
    kept = extra * (1 - life.sf(ages)) - successor.cost_rate * life.restricted_mean(ages)
    savings = replacement_saving(life, np.append(ages, oldest), *costs, successor.mean_life)
    paying = np.flatnonzero((savings[:-1] > 0) & (ages >= ages[kept.argmin()]))
    if not len(paying) or life.sf(ages[paying[:1]])[0] < 0.01:
        return None
    age = float(ages[paying[0]])
    # Under a falling hazard, the parts that have lasted are better left alone.
    return age if oldest < age or savings[-1] > 0 else None
