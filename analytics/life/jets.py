"""Values that carry their exact first and second derivatives in two parameters, a and b.

A jet is an array whose first axis holds f, f_a, f_b, f_aa, f_ab and f_bb. Sums and linear maps act
on it as they are; the rest is the product and the chain rule. A jet of length 1 is a bare value.
"""

from collections.abc import Callable, Sequence

import numpy as np

Jet = np.ndarray
Term = np.ndarray | float


def chain(value: np.ndarray, slope: Term, curvature: Term, inner: Sequence[Term] | Jet) -> Jet:
    """g(inner), given g and its two derivatives there."""
    if len(inner) == 1:
        return value[None]
    _, a, b, aa, ab, bb = inner
    bent_a = curvature * a
    jet = np.empty((6, *value.shape))
    jet[0], jet[1], jet[2] = value, slope * a, slope * b
    jet[3], jet[4], jet[5] = bent_a * a + slope * aa, bent_a * b + slope * ab, slope * bb
    jet[5] += curvature * (b * b)
    return jet


def exp(jet: Jet) -> Jet:
    value = np.exp(jet[0])
    return chain(value, value, value, jet)


def log(jet: Jet) -> Jet:
    # Dividing first keeps the derivatives of a tiny value from overflowing.
    return chain(np.log(jet[0]), 1.0, -1.0, jet / jet[0])


def product(f: Jet, g: Jet, times: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Jet:
    jet = times(f, g[0])
    if len(f) > 1:
        jet[1:] += times(f[0], g[1:])
        jet[3:] += cross_terms(f, g, times)
    return jet


def cross_terms(f: Jet, g: Jet, times: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Jet:
    """What the first derivatives add to a product's second ones."""
    mixed = times(f[1], g[2]) + times(f[2], g[1])
    return np.array([2 * times(f[1], g[1]), mixed, 2 * times(f[2], g[2])])
