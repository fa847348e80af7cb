"""Each vehicle's dealer and customer, where the register or the work orders name them."""

import polars as pl

CONTACTS = ("dealer", "customer")
# Work counts for the dealer on its order. Use, and work that names none, count for the vehicle's.
DEALER_OF_WORK = pl.coalesce("^dealer$", "own_dealer")


def vehicle_contacts(lines: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """The rows of mart.vehicle_contacts: the register's word, or else the latest order's.

    A roadside call goes to the nearest dealer, so it counts only where no workshop order does.
    """
    when = pl.col("day") + 1_000_000 * (pl.col("source") == "service").cast(pl.Int32)
    found = [register.select("vehicle_id", *(name for name in CONTACTS if name in register))]
    for name in CONTACTS:
        named = lines.select("vehicle_id", name, when=when).drop_nulls(name)
        latest = named.filter(pl.col("when") == pl.col("when").max().over("vehicle_id"))
        found.append(latest.group_by("vehicle_id").agg(pl.col(name).cast(pl.String).min()))
    return (
        pl.concat(found, how="diagonal")
        .group_by("vehicle_id")
        .agg(pl.col(*CONTACTS).drop_nulls().first())
        .filter(pl.any_horizontal(pl.col(*CONTACTS).is_not_null()))
        .sort("vehicle_id")
    )
