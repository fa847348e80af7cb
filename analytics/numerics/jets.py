"""Values that carry their first and second derivatives in any number of parameters.

A jet is an array whose first axis holds the value, the gradient, and the upper triangle of the
Hessian row by row: for parameters a and b, that is f, f_a, f_b, f_aa, f_ab and f_bb. Sums and
linear maps act on it as they are; the rest is the product and the chain rule. A jet of length 1 is
a bare value.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement
from math import isqrt

import numpy as np

Jet = np.ndarray
Term = np.ndarray | float

_STEP = 1e-4  # balances rounding against truncation in a second difference


def parameter_count(jet: Sequence[Term] | Jet) -> int:
    """How many parameters the jet has derivatives in."""
    return (isqrt(8 * len(jet) + 1) - 3) // 2


@cache
def pairs(parameters: int) -> tuple[tuple[int, int], ...]:
    """For each second derivative in a jet, the rows of the two first derivatives that it joins."""
    return tuple(combinations_with_replacement(range(1, parameters + 1), 2))


def unpack(jet: Jet) -> tuple[float, np.ndarray, np.ndarray]:
    """The value, the gradient and the whole Hessian of the jet of one number."""
    count = parameter_count(jet)
    return float(jet[0]), jet[1 : count + 1], jet[_hessian_rows(count)]


def chain(value: np.ndarray, slope: Term, curvature: Term, inner: Sequence[Term] | Jet) -> Jet:
    """The jet of g(inner), given g and its first two derivatives at the inner value."""
    count = parameter_count(inner)
    jet = np.empty((len(inner), *value.shape))
    jet[0] = value
    for row in range(1, len(inner)):
        np.multiply(slope, inner[row], out=jet[row, ...])
    bent = {row: curvature * inner[row] for row in range(1, count + 1)}
    for row, (first, second) in enumerate(pairs(count), count + 1):
        jet[row] += bent[first] * inner[second]
    return jet


def exp(jet: Jet) -> Jet:
    """The jet of e to the power of a jet."""
    value = np.exp(jet[0])
    return chain(value, value, value, jet)


def log(jet: Jet) -> Jet:
    """The jet of the natural logarithm of a jet."""
    # Dividing first keeps the derivatives of a tiny value from overflowing.
    return chain(np.log(jet[0]), 1.0, -1.0, jet / jet[0])


def log_add_exp(f: Jet, g: Jet) -> Jet:
    """The jet of log(e ** f + e ** g), which stays exact where one of them is far the smaller."""
    larger, smaller = np.where(f[0] >= g[0], f, g), np.where(f[0] >= g[0], g, f)
    gap = np.where(smaller[0] - larger[0] > -700, smaller - larger, 0)
    share = np.exp(smaller[0] - np.logaddexp(f[0], g[0]))
    return larger + chain(-np.log1p(-share), share, share * (1 - share), gap)


def embed(jet: Jet, places: Sequence[int], parameters: int) -> Jet:
    """The same jet among more parameters, of which its own are those at the rising `places`."""
    own = [place + 1 for place in places]
    second = [pairs(parameters).index((own[i - 1], own[j - 1])) for i, j in pairs(len(own))]
    wider = np.zeros((1 + parameters + len(pairs(parameters)), *jet.shape[1:]))
    wider[[0, *own, *(parameters + 1 + row for row in second)]] = jet
    return wider


def product(f: Jet, g: Jet, times: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Jet:
    """The jet of `times(f, g)`, for any product that is linear in each side."""
    jet = times(f, g[0])
    if len(f) > 1:
        jet[1:] += times(f[0], g[1:])
        jet[parameter_count(f) + 1 :] += cross_terms(f, g, times)
    return jet


def as_factors(f: Jet) -> np.ndarray:
    """A matrix that, times any jet g, gives the jet of f_k g for each element k of f in turn."""
    return np.asarray(f.T @ _product_rule(len(f))).reshape(-1, len(f))


def cross_terms(f: Jet, g: Jet, times: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Jet:
    """What the first derivatives of two factors add to the second derivatives of their product."""
    return np.array(
        [
            2 * times(f[i], g[i]) if i == j else times(f[i], g[j]) + times(f[j], g[i])
            for i, j in pairs(parameter_count(f))
        ]
    )


def by_differences(
    function: Callable[[Sequence[float]], np.ndarray], point: Sequence[float]
) -> Jet:
    """The jet of a function at a point, by central differences."""
    steps = _STEP * np.eye(len(point))

    def around(step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return function((point + step).tolist()), function((point - step).tolist())

    value, sides = function(point), [around(step) for step in steps]
    bends = [up + down - 2 * value for up, down in sides]

    def bend(i: int, j: int) -> np.ndarray:
        if i == j:
            return bends[i]
        return (sum(around(steps[i] + steps[j])) - 2 * value - bends[i] - bends[j]) / 2

    second = [bend(i - 1, j - 1) for i, j in pairs(len(point))]
    first = [(up - down) / (2 * _STEP) for up, down in sides]
    return np.array([value, *first, *(difference / _STEP**2 for difference in second)])


@cache
def _product_rule(size: int) -> np.ndarray:
    """By row of f: how often its product with each row of g enters each row of the jet of f g."""
    units = np.eye(size)
    rule = product(units[:, :, None], units[:, None, :], np.multiply)
    return rule.transpose(1, 0, 2).reshape(size, -1)


@cache
def _hessian_rows(parameters: int) -> np.ndarray:
    rows = np.empty((parameters, parameters), dtype=int)
    for row, (first, second) in enumerate(pairs(parameters), parameters + 1):
        rows[first - 1, second - 1] = rows[second - 1, first - 1] = row
    return rows
