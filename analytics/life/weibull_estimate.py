"""A quick Weibull estimate, near which every family's search begins."""

from math import exp, lgamma, log

import numpy as np

from analytics.life.lifetimes import Lifetimes

# Ten failures of known age give the shape to about a quarter. With fewer, and parts of unknown age
# to go by, the search starts from an exponential.
_TRUSTED_FAILURES = 10


def quick_weibull(data: Lifetimes) -> tuple[float, float]:
    """The logs of a Weibull's shape and scale, by Newton's method on the shape's profile.

    It is the maximum-likelihood estimate unless the data have intervals or parts of unknown age.
    """
    failing = data.count * data.failed
    failures = float(failing.sum())
    if data.stretches and failures < _TRUSTED_FAILURES:
        return 0.0, log(data.exposure / data.failures)
    late, longest = data.entry > 0, data.life.max()
    logs, weights = np.append(data.life, data.entry[late]).astype(float, copy=False), data.count
    if len(logs) > len(weights):
        weights = np.append(weights, -weights[late])
    # In place throughout: fresh memory costs more than the arithmetic.
    np.log(np.divide(logs, longest, out=logs), out=logs)
    terms = np.empty(len(logs))
    mean_log, shape = float(failing @ logs[: len(failing)]) / failures, 1.5
    for _ in range(30):
        np.exp(np.multiply(logs, shape, out=terms), out=terms)
        total = float(terms @ weights)
        first, second = (float(np.multiply(terms, logs, out=terms) @ weights) for _ in range(2))
        if total <= 0:  # lost in rounding
            return 0.0, log(data.exposure / data.failures)
        centre = first / total
        slope = 1 / shape + mean_log - centre
        bend = max(1 / shape**2 + second / total - centre**2, 1e-9)
        move = min(max(slope / bend, -shape / 2), shape)
        scale = (log(total / failures) + centre * move) / (shape + move)
        shape += move
        if abs(move) < 1e-4 * shape or not 0.05 < shape < 1e5:
            break
    return log(shape), log(longest) + scale


def log_mean(log_shape: float, log_scale: float) -> float:
    """The log of that Weibull's mean life, kept finite for a very small shape."""
    return log_scale + lgamma(1 + 1 / max(exp(log_shape), 0.3))
