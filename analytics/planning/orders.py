"""Monthly orders from uncertain demand."""

from dataclasses import dataclass

import numpy as np

from analytics.ranges import count_quantile


@dataclass(frozen=True)
class Orders:
    """How many parts to order at the start of each month, and the stock that results."""

    quantities: np.ndarray
    expected_stock: np.ndarray
    """The stock at each month's end. Below zero is demand that no order can arrive in time for."""


def plan_orders(
    demand: np.ndarray, stock: float, lead_months: int, service_level: float, months: int
) -> Orders:
    """Order up to the `service_level` quantile of demand over the lead time and one month more.

    `demand` has a row per simulation and a column per month; its last three months repeat as
    needed. `stock` is what is on hand and on order.
    """
    while demand.shape[1] < months + lead_months:
        demand = np.hstack([demand, demand[:, -3:]])
    used = np.append(0, demand.mean(axis=0).cumsum())
    cover = [
        count_quantile(demand[:, month : month + lead_months + 1].sum(axis=1), service_level)
        for month in range(months)
    ]
    bought = np.maximum.accumulate(np.ceil(used[:months] + cover - stock - 1e-9).clip(min=0))
    arrived = np.append(np.zeros(lead_months), bought)[:months]
    return Orders(np.diff(bought, prepend=0).astype(int), stock + arrived - used[1 : months + 1])
