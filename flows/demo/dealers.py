"""The simulated company's dealers and customers."""

from dataclasses import dataclass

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


def contacts(vehicles: int, rng: np.random.Generator) -> pl.DataFrame:
    """Each vehicle's customer, and that customer's dealer."""
    customers, sizes = (
        vehicles // _VEHICLES_PER_CUSTOMER + 1,
        [one.size for one in DEALERS.values()],
    )
    dealer = rng.choice(list(DEALERS), customers, p=np.array(sizes) / sum(sizes))
    customer = rng.integers(customers, size=vehicles)
    return pl.DataFrame(
        {"dealer": dealer[customer], "customer": [f"Operator {one + 1:03}" for one in customer]}
    )
