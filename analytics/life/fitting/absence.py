"""Which groups of vehicles lack a part, where none of them has had it replaced."""

import numpy as np
from scipy import special

# Leaving out a type that has the part shortens its life, so the evidence must be this strong.
_CHANCE = 0.01
# A group in which fewer replacements are expected is never taken to lack the part: with three
# expected, chance gives none one time in twenty.
_LEAST_EXPECTED = 3
# Five bands of age follow a wearing part's rising rate, and still leave replacements in each.
_AGE_BANDS = 5


def exposure_by_age(
    start: np.ndarray, end: np.ndarray, replaced_at: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """Each vehicle's use between two readings, weighted by how often the part goes at that age.

    The rates are those of the vehicles that are `known` to have it, which had it `replaced_at`
    these readings. So a new type is not expected to have had the failures of old vehicles.
    """
    edges = np.array([-np.inf, *np.quantile(end, np.arange(1, _AGE_BANDS) / _AGE_BANDS), np.inf])
    use = np.diff(edges.clip(start[:, None], end[:, None]))
    watched = use[known].sum(axis=0)
    counts = np.bincount(np.searchsorted(edges[1:-1], replaced_at), minlength=_AGE_BANDS)
    # Each band starts from one replacement at the overall rate.
    return np.asarray(
        use @ ((counts + 1) / (watched + max(watched.sum(), 1e-9) / len(replaced_at)))
    )


def surely_without(exposure: np.ndarray, replacements: np.ndarray) -> np.ndarray:
    """Whether each group's having had no replacement is implausible if it has the part.

    Were the part on all m groups, the chance that some k with a share s of the exposure get none
    of n replacements is at most C(m, k) (1 - s)^n. The largest empty groups are tried together.
    """
    empty = np.flatnonzero(replacements == 0)
    empty = empty[np.argsort(-exposure[empty], kind="stable")]
    lacking = np.zeros(len(exposure), bool)
    total, groups, count = exposure.sum(), len(exposure), replacements.sum()
    if not len(empty) or not count or total <= 0:
        return lacking
    sizes = np.arange(1, len(empty) + 1)
    left = np.maximum(total - exposure[empty].cumsum(), 1e-12 * total)
    choices = -special.betaln(sizes + 1, groups - sizes + 1) - np.log(groups + 1)
    chances = choices + count * np.log(left / total)
    if chances[best := chances.argmin()] < np.log(_CHANCE):
        suspects = empty[: best + 1]
        lacking[suspects] = count * exposure[suspects] / left[best] >= _LEAST_EXPECTED
    return lacking
