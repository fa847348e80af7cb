"""The simulated company's dealers and customers."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl


@dataclass(frozen=True)
class Dealer:
    size: float
    comebacks: float = 0.01
    """The share of its repairs that must be done again within days."""
    diligence: float = 0.85
    """The share of the visits at which it does the listed work."""


DEALERS = {
    "Istanbul Service": Dealer(9),
    "Ankara Service": Dealer(6),
    "Izmir Service": Dealer(5),
    "Bursa Service": Dealer(4),
    "Adana Service": Dealer(3, diligence=0.3),
    "Konya Service": Dealer(2.5),
    "Antalya Service": Dealer(2, comebacks=0.07),
    "Samsun Service": Dealer(1.5),
    "Erzurum Service": Dealer(1),
    "Trabzon Service": Dealer(0.5),
}
_VEHICLES_PER_CUSTOMER = 12
# These shares of the customers take most of their workshop visits elsewhere: those of a vehicle
# whose warranty has ended, and those of all their vehicles since a day.
_AFTER_WARRANTY, _LATELY, _ELSEWHERE = 0.15, 0.02, 0.75
_WARRANTY, _LATELY_FROM = timedelta(730), date(2025, 1, 15)


def contacts(vehicles: int, rng: np.random.Generator) -> pl.DataFrame:
    """Each vehicle's customer, and that customer's dealer."""
    customers, sizes = (
        vehicles // _VEHICLES_PER_CUSTOMER + 1,
        [dealer.size for dealer in DEALERS.values()],
    )
    dealer = rng.choice(list(DEALERS), customers, p=np.array(sizes) / sum(sizes))
    customer = rng.integers(customers, size=vehicles)
    return pl.DataFrame(
        {"dealer": dealer[customer], "customer": [f"Operator {owner + 1:03}" for owner in customer]}
    )


def without_work_elsewhere(
    lines: pl.DataFrame, fleet: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    """The lines without the workshop visits that straying customers take to other garages."""
    customers = fleet["customer"].unique().sort()
    draw = pl.col("customer").replace_strict(customers, rng.random(len(customers)))
    strays_from = (
        pl.when(draw < _AFTER_WARRANTY)
        .then(pl.col("in_service_date") + _WARRANTY)
        .when(draw > 1 - _LATELY)
        .then(_LATELY_FROM)
    )
    visit = ["vehicle_id", "date_in"]
    visits = lines.filter(source="service").select(visit).unique(maintain_order=True)
    visits = visits.join(fleet, "vehicle_id", maintain_order="left")
    gone = visits.filter(pl.col("date_in") >= strays_from, rng.random(len(visits)) < _ELSEWHERE)
    gone = gone.select(*visit, source=pl.lit("service"))
    return lines.join(gone, [*visit, "source"], "anti", maintain_order="left")
