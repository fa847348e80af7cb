"""A price index from the prices that repeat: the weighted time-product dummy method."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

# A change is a jump if it is this far from the usual one, in logs, and this multiple of any other.
# A month of the index may be off by 3%, so a smaller one can be its error. Price lists that come
# every year seldom differ by twice.
_LEAST_JUMP, _FAR_BEYOND = 0.1, 2
# With fewer monthly changes, there are no others to hold a jump against.
_FEWEST_CHANGES = 7


@dataclass(frozen=True)
class Prices:
    """One entry for each part and month in which it was bought. Both are numbered from 0."""

    part: np.ndarray
    month: np.ndarray
    spend: np.ndarray
    quantity: np.ndarray
    lines: np.ndarray
    spread: np.ndarray
    """The variance of the lines' log prices, or 0 for a single line."""


@dataclass(frozen=True)
class IndexFit:
    log_index: np.ndarray
    """By month, up to a constant. NaN for a month that no price ties to the others."""
    error: np.ndarray
    """The standard error of each; infinite where nothing shows it."""


def time_product_dummy(prices: Prices, months: int) -> IndexFit:
    """Minimise the sum of w (ln p - d_t - g_i)^2, with w a part's share of its month's spend.

    The parts' own levels g are eliminated, which leaves one equation for each month.
    """
    part, month = prices.part, prices.month
    weight = prices.spend / np.bincount(month, prices.spend, months)[month]
    log_price = np.log(prices.spend / prices.quantity)
    of_part = np.bincount(part, weight)
    within = log_price - (np.bincount(part, weight * log_price) / of_part)[part]
    table = sparse.csr_array((weight, (month, part)), shape=(months, len(of_part)))
    shared = (table.multiply(1 / of_part) @ table.T).toarray()
    normal = np.diag(np.bincount(month, weight, months)) - shared
    index = np.linalg.lstsq(normal, np.bincount(month, weight * within, months), rcond=1e-12)[0]

    groups = connected_components(shared > 0, directed=False)[1]
    is_tied = (groups == np.bincount(groups).argmax()) & (np.bincount(month, minlength=months) > 0)
    residual = within - index[month] + (np.bincount(part, weight * index[month]) / of_part)[part]
    error = _errors(prices, weight * (np.bincount(part)[part] > 1), residual, months)
    return IndexFit(np.where(is_tied, index, np.nan), np.where(is_tied, error, np.inf))


def _errors(prices: Prices, weight: np.ndarray, residual: np.ndarray, months: int) -> np.ndarray:
    """Each month's standard error, by the larger scatter: about the fit, or between lines."""
    part, month, used = prices.part, prices.month, weight > 0
    freedom = used.sum() - len(np.unique(part[used])) - len(np.unique(month[used])) + 1
    repeats = weight * (prices.lines - 1)
    if not used.any() or (freedom < 1 and not repeats.any()):
        return np.full(months, np.inf)
    about_fit = weight @ residual**2 / weight.sum() * used.sum() / freedom if freedom > 0 else 0
    of_a_line = repeats @ prices.spread / repeats.sum() if repeats.any() else 0
    variance = np.maximum(about_fit, of_a_line / prices.lines)
    total = np.bincount(month, weight, months)
    squares = np.bincount(month, weight**2 * variance, months)
    return np.divide(np.sqrt(squares), total, out=np.full(months, np.inf), where=total > 0)


def yearly_rate(log_index: np.ndarray) -> float:
    """The rise in a year, by a line through the last 13 months that are known.

    A jump that has not come before is a new level, and is left out.
    """
    known = np.flatnonzero(np.isfinite(log_index))
    if len(known) < 2:
        return 0
    months = np.arange(known[0], known[-1] + 1)
    level = _without_jump(np.interp(months, known, log_index[known]))
    last = known[-13:] - known[0]
    return float(np.expm1(12 * np.polyfit(last, level[last], 1)[0]))


def _without_jump(log_index: np.ndarray) -> np.ndarray:
    """The index with the last year's largest change undone, if it is far beyond all the others.

    Changes are taken over two months, since a new price list may come in the middle of one. Those
    months get their changes of a year before, or else the usual one.
    """
    changes = np.diff(log_index)
    if len(changes) < _FEWEST_CHANGES:
        return log_index
    usual = np.median(changes)
    excess = np.abs(changes[1:] + changes[:-1] - 2 * usual)
    at = len(excess) - 1 - int(excess[::-1][:12].argmax())
    others = np.delete(excess, range(max(at - 2, 0), min(at + 3, len(excess))))
    if excess[at] < max(_LEAST_JUMP, _FAR_BEYOND * others.max()):
        return log_index
    changes[at : at + 2] = changes[at - 12 : at - 10] if at >= 12 else usual
    return np.append(0, changes.cumsum())


def filled(log_index: np.ndarray) -> np.ndarray:
    """The index with unknown months interpolated, and each end extended at its own yearly rate."""
    at = np.arange(len(log_index))
    known = at[np.isfinite(log_index)]
    first, last = (np.log1p(yearly_rate(series)) / 12 for series in (log_index[::-1], log_index))
    ends = first * (known[0] - at).clip(0) + last * (at - known[-1]).clip(0)
    return np.asarray(np.interp(at, known, log_index[known]) + ends)


def linked(log_index: np.ndarray, published: np.ndarray, tolerance: float) -> np.ndarray:
    """The index with its published months unchanged, and others spliced on at the nearest three.

    If the new fit contradicts them by more than the tolerance, the prices behind them have been
    mended, and it stands alone. `published` is NaN for the months that it lacks.
    """
    known = np.flatnonzero(np.isfinite(published))
    gap = published[known] - log_index[known]
    if not len(known) or np.abs(gap - np.median(gap)).max() > tolerance:
        return np.asarray(log_index - log_index[0])
    shift = np.where(np.arange(len(log_index)) < known[0], gap[:3].mean(), gap[-3:].mean())
    return np.where(np.isfinite(published), published, log_index + shift)
