"""The parts that are bought for the plan, each with a year's demand and orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.planning.demand import Demand, Use, combined
from analytics.planning.orders import Orders
from analytics.planning.purchasing import Shelf
from transforms.cleaning.job_text.dictionary import FROM_TEXT
from transforms.planning.parts import Segment
from transforms.planning.stock import StockPosition
from transforms.policies.settings import StockSettings
from transforms.warehouse.results import Row


def can_be_ordered(part: Row) -> bool:
    """A component that only jobs' texts name cannot: it has no code, and its price is the job's."""
    return not part["part_code"].startswith(FROM_TEXT)


@dataclass(frozen=True)
class Item:
    """One part code that is bought, and the segments that use it."""

    part: Row
    """Its row of mart.parts."""
    segments: list[int]
    stock: StockPosition
    service_level: float
    use: Use | None = None
    """Its use in the last year, with that of the codes in whose place it is bought."""

    @property
    def shelf(self) -> Shelf:
        stock, price = self.stock, (self.part["unit_price"] or 0.0) * can_be_ordered(self.part)
        terms = stock.lead_time_days, self.service_level, price
        return Shelf(
            stock.on_hand,
            stock.on_order,
            *terms,
            stock.is_counted,
            stock.is_blank,
            stock.pack,
            stock.cap,
        )


@dataclass(frozen=True)
class Purchase:
    """One item's demand, in parts by simulation and month, and the orders that meet it."""

    item: Item
    planned: np.ndarray
    failures: np.ndarray
    orders: Orders
    own_work: np.ndarray | None = None
    """The part of `planned` that the workshop does by itself."""
    job_size: float = 1

    @property
    def spend(self) -> float:
        return float(self.orders.quantities.sum() * (self.item.part["unit_price"] or 0))

    @property
    def demand(self) -> Demand:
        own = 0 * self.planned if self.own_work is None else self.own_work
        return Demand(self.failures, own, self.planned - own, self.job_size)


def items_of(
    segments: Sequence[Segment],
    stock: Mapping[str, StockPosition],
    settings: StockSettings,
    use: Mapping[str, Use] | None = None,
    unmodelled: Sequence[Row] = (),
) -> list[Item]:
    """What is bought for these segments, and for the parts with no model in `unmodelled`.

    `stock` has the position of each part code, and `use` its use in the last year.
    """
    bought, items = [segment.ordered for segment in segments], []
    for code, part in {part["part_code"]: part for part in (*bought, *unmodelled)}.items():
        own = [at for at, other in enumerate(bought) if other["part_code"] == code]
        codes = sorted({code, *(segments[at].case.part_code for at in own)})
        used = None if use is None else combined([use[code] for code in codes if code in use])
        items.append(Item(part, own, stock[code], settings.level_for(part["unit_price"]), used))
    return items
