"""The parts that are bought for the plan, each with a year's demand and orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.planning.orders import Orders
from transforms.decisions.settings import StockSettings
from transforms.planning.parts import Segment
from transforms.planning.stock import StockPosition
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class Item:
    """One part code that is bought, and the segments that use it."""

    part: Row
    """Its row of mart.parts."""
    segments: list[int]
    stock: StockPosition
    service_level: float


@dataclass(frozen=True)
class Purchase:
    """One item's demand, in parts by simulation and month, and the orders that meet it."""

    item: Item
    planned: np.ndarray
    failures: np.ndarray
    orders: Orders

    @property
    def spend(self) -> float:
        return float(self.orders.quantities.sum() * (self.item.part["unit_price"] or 0))


def items_of(
    segments: Sequence[Segment], stock: Mapping[str, StockPosition], settings: StockSettings
) -> list[Item]:
    """What is bought for these segments. `stock` has the position of each part code."""
    bought = [one.bought or one.part for one in segments]
    return [
        Item(
            part,
            [at for at, one in enumerate(bought) if one["part_code"] == code],
            stock[code],
            settings.level_for(part["unit_price"]),
        )
        for code, part in {part["part_code"]: part for part in bought}.items()
    ]


def total_spend(purchases: Sequence[Purchase]) -> float:
    """What all their orders cost."""
    return sum(one.spend for one in purchases)


def trimmed_to_budget(purchases: list[Purchase], budget: float) -> list[Purchase]:
    """Take what the search left over the budget from the last orders, which serve the next year."""
    quantities = np.array([one.orders.quantities for one in purchases])
    prices = np.array([one.item.part["unit_price"] or 0.0 for one in purchases])
    for month in reversed(range(quantities.shape[1])):
        excess, spend = prices @ quantities.sum(axis=1) - budget, prices @ quantities[:, month]
        if excess > 0 and spend > 0:
            kept = np.floor(quantities[:, month] * max(1 - excess / spend, 0))
            quantities[:, month] = np.where(prices > 0, kept, quantities[:, month])
    return [
        replace(
            one,
            orders=Orders(own, one.orders.expected_stock - (one.orders.quantities - own).cumsum()),
        )
        for one, own in zip(purchases, quantities, strict=True)
    ]
