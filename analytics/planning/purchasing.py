"""The orders that meet a part's demand, and the parts that they leave for planned work."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.planning.demand import Demand, DemandModel
from analytics.planning.orders import Orders, demand_between, demand_to_cover, orders_by_day


@dataclass(frozen=True)
class Shelf:
    """One part's stock today, and the terms on which more is bought."""

    on_hand: float
    on_order: float
    lead_days: float
    service_level: float
    price: float
    is_counted: bool
    """Whether `on_hand` is known. Stock that is not limits no list."""
    is_stocked: bool = False
    """For one that is not counted: whether it is known to be kept in stock all the same."""
    pack: int = 1
    """It is ordered in multiples of this."""
    cap: float = np.inf
    """The most that may be ordered in a month."""

    def orders(self, demand: Demand, month_days: np.ndarray) -> Orders:
        """A year's monthly orders."""
        held = self.on_hand + self.on_order
        if self.is_stocked and not self.is_counted:
            # Last month's order is taken to have filled the shelf, so this one replaces the use.
            held = max(held, self.level(demand, month_days) - demand.total[:, 0].mean())
        wanted = orders_by_day(
            demand.total, month_days, held, self.lead_days, self.service_level, demand.job_size
        )
        placed: list[int] = []
        for in_all in wanted.quantities.cumsum():
            placed.append(in_packs(in_all - sum(placed), self.pack, self.cap))
        return _changed(wanted, np.array(placed))

    def level(self, demand: Demand, month_days: np.ndarray) -> float:
        """What today's order brings the stock up to, with what is on order."""
        return self._cover(demand, month_days, month_days[0] + self.lead_days)

    def monthly_allowance(self, unlisted: Demand, month_days: np.ndarray) -> float:
        """The parts that listed work may use in a month, if a manager has capped the orders.

        It gets what the cap leaves after all other demand, and a twelfth of any surplus stock.
        """
        left = in_packs(self.cap, self.pack, self.cap) if np.isfinite(self.cap) else np.inf
        return float(max(left - unlisted.total.mean() + self.surplus(unlisted, month_days) / 12, 0))

    def days_waiting(self, demand: Demand, month_days: np.ndarray) -> float:
        """How long the jobs that find the shelf bare are expected to wait for the order, in all."""
        needed = demand_between(demand.unplannable, month_days, 0, self.lead_days).mean()
        short = max(needed - self.on_hand - self.on_order, 0)
        return float(short / demand.job_size * self.lead_days * short / max(needed, 1e-9) / 2)

    def runs_out(self, demand: Demand, month_days: np.ndarray) -> bool:
        """Whether the shelf is expected to be bare before an order can arrive.

        Listed work waits for its parts, so it cannot be the cause.
        """
        needed = demand_between(demand.unplannable, month_days, 0, self.lead_days).mean()
        return self.is_counted and bool(needed >= self.on_hand + self.on_order + 1)

    def spare_until_delivery(self, unlisted: Demand, month_days: np.ndarray) -> tuple[float, float]:
        """What is left once the `unlisted` demand is provided for, and the margin in that."""
        days = self.lead_days
        kept = self._cover(unlisted, month_days, days)
        expected = demand_between(unlisted.total, month_days, 0, days).mean()
        return self.on_hand - kept, max(kept - expected, 0)

    def surplus(self, demand: Demand, month_days: np.ndarray) -> float:
        """The parts that are known to be on hand or on order beyond what this demand needs."""
        level = self.level(demand, month_days)
        return max(self.on_hand + self.on_order - level, 0) if self.is_counted else 0

    def _cover(self, demand: Demand, month_days: np.ndarray, days: float) -> float:
        return demand_to_cover(
            demand.total, month_days, (0, days), self.service_level, demand.job_size
        )


@dataclass(frozen=True)
class StockedPart:
    """A part that the plan buys."""

    model: DemandModel
    shelf: Shelf


def price_rises(inflation: float, months: int) -> np.ndarray:
    """The factor on today's prices for each monthly order, of which the first is placed today."""
    return np.asarray((1 + inflation) ** (np.arange(months) / 12))


def within_budget(
    orders: Sequence[Orders], shelves: Sequence[Shelf], budget: float, inflation: float = 0
) -> list[Orders]:
    """Take what passes the budget from the last orders, which serve the next year."""
    prices, packs = np.array([(shelf.price, shelf.pack) for shelf in shelves]).reshape(-1, 2).T
    quantities = np.array([part.quantities for part in orders])
    rises = price_rises(inflation, quantities.shape[1])
    for month in reversed(range(quantities.shape[1])):
        excess = prices @ quantities @ rises - budget
        spend = prices @ quantities[:, month] * rises[month]
        if excess > 0 and spend > 0:
            kept = packs * np.floor(quantities[:, month] * max(1 - excess / spend, 0) / packs)
            quantities[:, month] = np.where(prices > 0, kept, quantities[:, month])
    return [_changed(part, cut) for part, cut in zip(orders, quantities, strict=True)]


def in_packs(wanted: float, pack: int, cap: float = np.inf) -> int:
    """The quantity to order: rounded up to whole packs, or down where a cap says so."""
    return int(pack * min(np.ceil(max(wanted, 0) / pack - 1e-9), np.floor(cap / pack)))


def _changed(orders: Orders, quantities: np.ndarray) -> Orders:
    return Orders(quantities, orders.expected_stock - (orders.quantities - quantities).cumsum())
