"""Parts of which a vehicle has several, where the lines do not say which one was replaced."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.maximum_likelihood import Fit, fit_or_reason
from analytics.life.fitting.superposition import (
    MOST_PLACES,
    Spells,
    Superposition,
    find_places,
    fit_places,
    lives_if_several,
)
from analytics.life.lifetimes import FAILURES_FOR_A_SHAPE
from transforms.life_models.observations import (
    FAILED,
    FIRST,
    MOST_PLANNED_SHARE,
    REPLACED,
    arrays,
    comeback_window,
    count,
    is_watched_briefly,
    observations,
)
from transforms.lifetimes.positions import PLACE

# Counting a vehicle's places takes two failures in each of the thirty groups of vehicles from which
# the standard error comes.
FEWEST_FAILURES_TO_COUNT = 60
# Where the settings give that count, ten failures give the shape a standard error of a quarter.
FEWEST_FAILURES_IF_TOLD = 10
# The standard error comes from the spread between vehicles, which fewer than five cannot show.
_FEWEST_VEHICLES = 5
# A larger fleet is sampled down to this many vehicles, since more only take time.
_MOST_VEHICLES = 3000
# Gaps that are more regular than a Weibull of this shape cannot come from several places.
_STEEPEST_GAPS = 2.0
# If this share of the failures take the same quantity, such as a pair of pads, it fills one place.
_USUAL_SHARE = 0.8


@dataclass(frozen=True)
class Layout:
    """How many of the part a vehicle has, and how they are replaced."""

    positions: int = 1
    """The places that the lines name."""
    hidden: int = 1
    """The places within each of those that the lines do not tell apart."""
    quantity: float = 1
    """The parts that are replaced together in one place."""

    @property
    def per_vehicle(self) -> float:
        return self.positions * self.hidden * self.quantity

    @property
    def places_renewed(self) -> pl.Expr:
        """How many places the replacement that ended each life renewed."""
        return (pl.col("units") / self.quantity).round().clip(1)


def plain_layout(rows: pl.DataFrame) -> Layout:
    """The layout if each line renews its whole place."""
    units = _units(rows, REPLACED)
    return Layout(
        max(rows["position"].n_unique(), 1), 1, float(np.median(units)) if len(units) else 1
    )


def told_layout(rows: pl.DataFrame, per_vehicle: int) -> Layout:
    """The layout of a part whose number on a vehicle is known."""
    plain, unit = plain_layout(rows), _unit(rows)
    hidden = round(per_vehicle / plain.positions / unit)
    if hidden > 1:
        return Layout(plain.positions, hidden, unit)
    return Layout(plain.positions, 1, min(plain.quantity, per_vehicle))


def fit_set(rows: pl.DataFrame, layout: Layout) -> Superposition | None:
    """The life of one part of a known layout; None if the records cannot show it."""
    spells = _spells(rows, FEWEST_FAILURES_IF_TOLD)
    return fit_places(spells, layout.hidden, _units_per_line(rows).mean()) if spells else None


def find_set(rows: pl.DataFrame, rivals: Sequence[Life]) -> tuple[Layout, Superposition] | None:
    """The layout and one part's life, if several places explain the records clearly better."""
    gaps = fit_or_reason(observations(rows.filter(~FIRST)), "weibull")
    is_open = isinstance(gaps, Fit) and 0.85 < gaps.life.parameters()["shape"] < _STEEPEST_GAPS
    has_few_gaps = count(rows, ~FIRST & FAILED) < FAILURES_FOR_A_SHAPE
    if not is_open and not (has_few_gaps and is_watched_briefly(rows)):
        return None
    spells, units = _spells(rows, FEWEST_FAILURES_TO_COUNT), _units_per_line(rows)
    fewest = max(int(np.quantile(units, 0.9)), 2)
    found = find_places(spells, rivals, units.mean(), fewest) if spells else None
    if found is None:
        return None
    return Layout(plain_layout(rows).positions, found.places, _unit(rows)), found


def lives_as_set(rows: pl.DataFrame, rivals: Sequence[Life]) -> tuple[Life, ...]:
    """The plausible lives if a vehicle has several, where that is likelier than not."""
    spells = _spells(rows, FEWEST_FAILURES_IF_TOLD)
    return lives_if_several(spells, rivals, _units_per_line(rows).mean()) if spells else ()


def _units(rows: pl.DataFrame, which: pl.Expr) -> np.ndarray:
    return arrays(rows, pl.col("units").filter(which))[0]


def _unit(rows: pl.DataFrame) -> float:
    """The quantity that fills one place. For a measured one, such as litres, it is the median."""
    units = _units(rows, FAILED)
    usual = float(np.median(units)) if len(units) else 1.0
    counted = not (units % 1).any() and usual <= MOST_PLACES / 4
    return usual if not counted or np.sum(units == usual) >= _USUAL_SHARE * len(units) else 1.0


def _units_per_line(rows: pl.DataFrame) -> np.ndarray:
    return (_units(rows, FAILED) / _unit(rows)).round().clip(1)


def _spells(rows: pl.DataFrame, fewest_failures: int) -> Spells | None:
    """The spells in which each set was watched, and the replacements in them.

    None with too few failures, or if many replacements were planned and renewed part of a set.
    """
    rows = rows.filter(pl.col("vehicle") % (rows["vehicle"].n_unique() // _MOST_VEHICLES + 1) == 0)
    began = pl.col("set_age") - pl.col("watched_use")
    goes_on = pl.all_horizontal(
        *(pl.col(name).eq_missing(pl.col(name).shift()) for name in PLACE),
        ~FIRST,
        began > pl.col("set_age").shift() / 2,  # a whole new set starts again from nothing
    ).fill_null(False)
    rows = rows.sort(*PLACE, "end_date", ~REPLACED, maintain_order=True).with_columns(
        spell=(~goes_on).cum_sum().cast(pl.Int64) - 1,
        event=FAILED | (REPLACED & goes_on.shift(-1, fill_value=False)),
    )
    events, failures = rows.select("spell", "set_age").filter(rows["event"]), count(rows, FAILED)
    enough = failures >= max(fewest_failures, (1 - MOST_PLANNED_SHARE) * len(events))
    if not enough or rows["vehicle"].n_unique() < _FEWEST_VEHICLES:
        return None
    spells = rows.group_by("spell", maintain_order=True).agg(
        pl.col("vehicle").first(),
        start=began.first().cast(pl.Float64),
        end=pl.col("set_age").last().cast(pl.Float64),
        aged=pl.col("aged").first(),
        selected=pl.col("selected").first(),
    )
    # A spell in which five replacements are expected would hardly have had none, so knowing the
    # vehicle only by this part does not bias it.
    length = pl.col("end") - pl.col("start")
    spells = spells.with_columns(pl.col("selected") & (length < 5 * length.sum() / len(events)))
    window = comeback_window(rows) if len(rows) > len(spells) else 0.0
    return Spells(
        **{column.name: column.to_numpy() for column in spells.drop("spell")},
        spell=events["spell"].to_numpy(),
        usage=events["set_age"].cast(pl.Float64).to_numpy(),
        window=window,
        are_short=is_watched_briefly(rows),
    )
