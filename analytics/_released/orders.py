"""The orders of version 0.1, whose lead times were whole months."""

import numpy as np

from analytics.numerics.ranges import count_quantile
from analytics.planning.orders import Orders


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
