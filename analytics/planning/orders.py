"""Monthly orders from uncertain demand."""

from dataclasses import dataclass

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Orders:
    """How many parts to order at the start of each month, and the stock that results."""

    quantities: np.ndarray
    expected_stock: np.ndarray
    """The stock at each month's end. Below zero is demand that no order can arrive in time for."""


def demand_between(
    demand: np.ndarray, month_days: np.ndarray, start: float, end: float
) -> np.ndarray:
    """Each simulation's demand from day `start` to day `end`. Its last months repeat as needed."""
    edges = np.append(0, np.cumsum(month_days))
    shares = np.diff(edges.clip(start, end)) / month_days
    shares[-3:] += max(end - max(start, edges[-1]), 0) / month_days[-3:].sum()
    return np.asarray(demand @ shares)


def demand_quantile(demand: np.ndarray, level: float, job_size: float = 1) -> float:
    """A quantile of a count, from a negative binomial with the simulations' mean and variance.

    A few simulations cannot show the tail themselves. Their variance is never taken to be below a
    Poisson's, since a fraction of a month's count varies less than a true count of that size. The
    distribution is that of the jobs, each of which takes `job_size` parts.
    """
    return _quantile(float(demand.mean()), _doubt(demand / job_size), level, job_size)


def demand_to_cover(
    demand: np.ndarray,
    month_days: np.ndarray,
    days: tuple[float, float],
    level: float,
    job_size: float,
) -> float:
    """The `level` quantile of the demand between two days.

    The doubt about the rate is taken from the whole year, where few simulations show it far better.
    """
    mean = float(demand_between(demand, month_days, *days).mean())
    return _quantile(mean, _doubt(demand.sum(axis=1) / job_size), level, job_size)


def _doubt(jobs: np.ndarray) -> float:
    """The squared coefficient of variation of the rate: what these counts vary by beyond chance."""
    mean = float(jobs.mean())
    return max(float(jobs.var(ddof=1)) - mean, 0) / mean**2 if len(jobs) > 1 and mean > 0 else 0.0


def _quantile(parts: float, doubt: float, level: float, job_size: float) -> float:
    if (jobs := parts / job_size) <= 0:
        return 0.0
    quantile = special.pdtrik(level, jobs)
    if doubt * jobs > 0.001:
        quantile = special.nbdtrik(level, 1 / doubt, 1 / (1 + doubt * jobs))
    return float(round(np.ceil(quantile - 1e-9) * job_size))


def orders_by_day(
    demand: np.ndarray,
    month_days: np.ndarray,
    stock: float,
    lead_days: float,
    level: float,
    job_size: float = 1,
) -> Orders:
    """Order at the start of each month, to cover the time until the next month's order comes.

    `demand` has a row per simulation and a column per month, and `stock` is what is on hand and on
    order. The cover is the `level` quantile of the demand in that time, counted in jobs that take
    `job_size` parts each.
    """
    ends = np.cumsum(month_days)
    starts, used = ends - month_days, np.append(0, demand.mean(axis=0).cumsum())
    cover = [
        demand_to_cover(demand, month_days, (start, end + lead_days), level, job_size)
        for start, end in zip(starts, ends, strict=True)
    ]
    bought = np.maximum.accumulate(np.ceil(used[:-1] + cover - stock - 1e-9).clip(min=0))
    arrived = np.append(0, bought)[np.searchsorted(starts + lead_days, ends)]
    return Orders(np.diff(bought, prepend=0).astype(int), stock + arrived - used[1:])
