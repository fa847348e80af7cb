"""How the dealers compare on doing the listed work, and on repairs that come back."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from analytics.surveillance.funnel import compare
from transforms.base.months import day_number
from transforms.cleaning.contacts import DEALER_OF_WORK
from transforms.cleaning.events import IS_FAILURE, QUANTITY, in_last_year
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.parts import PRICE
from transforms.cleaning.watched import was_watched
from transforms.warehouse.results import Row

_STANDINGS = {1: "worse", 0: "usual", -1: "better"}


def compare_dealers(
    fleet: Fleet, contacts: pl.DataFrame, followed: Sequence[pl.DataFrame], comeback_days: int
) -> list[Row]:
    """The rows of mart.dealer_comparison. `followed` are the outcomes of the recent lists."""
    own = fleet.vehicles.join(contacts, on="vehicle_id", how="left").select(
        "vehicle", "vehicle_type", own_dealer="dealer"
    )
    if not own["own_dealer"].count():
        return []
    rows = _rows("comebacks", _repairs(fleet, comeback_days), own, 12)
    if followed:
        chances = pl.concat(map(_chances, followed))
        rows += _rows("missed_work", chances, own, len(followed))
    return rows


def _repairs(fleet: Fleet, comeback_days: int) -> pl.DataFrame:
    """The last year's repairs that have had the time to come back, and would have been seen to."""
    last = day_number(fleet.as_of) - comeback_days
    recent = in_last_year(last)
    named = fleet.lines.filter(recent).group_by("vehicle", "day")
    dealers = named.agg(pl.col("dealer").drop_nulls().first().cast(pl.String))
    return (
        fleet.replacements.unique(
            ["part_code", "vehicle", "position", "day"], keep="first", maintain_order=True
        )
        .select(
            *("vehicle", "vehicle_id", "day", "comeback"),
            part="part_code",
            worth=PRICE * QUANTITY,
            event=(pl.col("comeback") & IS_FAILURE).shift(-1).fill_null(False),
        )
        .filter(recent, ~pl.col("comeback"), was_watched(fleet.unwatched, after=comeback_days))
        .join(dealers, on=["vehicle", "day"], how="left")
    )


def _chances(lines: pl.DataFrame) -> pl.DataFrame:
    """The listed lines whose vehicle came in, each at the first visit that could have done it."""
    missed = pl.col("missed_on").is_not_null()
    # Where a miss could not have counted, work that was done must not either.
    is_judged = (pl.col("day") < pl.col("unwatched_from")).fill_null(True)
    return lines.filter(missed | (pl.col("outcome") == "done") & is_judged).select(
        "vehicle",
        "part",
        day=pl.coalesce("missed_on", "day"),
        dealer=pl.when(missed).then("missed_by").otherwise("dealer"),
        event=missed,
        worth=pl.col("expected_saving").clip(0),
    )


def _rows(measure: str, cases: pl.DataFrame, own: pl.DataFrame, months: int) -> list[Row]:
    cases = cases.join(own, on="vehicle").with_columns(dealer=DEALER_OF_WORK).drop_nulls("dealer")
    names = cases["dealer"].unique().sort()
    if len(names) < 2 or not cases["event"].any():
        return []
    numbers = cases.select(
        workshop=pl.col("dealer").rank("dense"),
        kind=pl.struct("part", "vehicle_type").hash().rank("dense"),
        visit=pl.struct("vehicle", "day").hash().rank("dense"),
    )
    workshop, kind, visit = (number.to_numpy().astype(np.int64) - 1 for number in numbers)
    found = compare(workshop, kind, visit, cases["event"].to_numpy().astype(float))
    worth = dict(cases.filter("event").group_by("dealer").agg(pl.mean("worth")).rows())
    excess = (found.observed - found.expected) / months
    return [
        {
            "measure": measure,
            "dealer": name,
            "cases": int(found.cases[at]),
            "observed": int(found.observed[at]),
            "expected": float(found.expected[at]),
            "limit_low": float(found.low[at] * found.expected[at]),
            "limit_high": float(found.high[at] * found.expected[at]),
            "standing": _STANDINGS[found.standing[at]],
            "monthly_cost": worth.get(name) and worth[name] * float(excess[at]),
        }
        for at, name in enumerate(names)
    ]
