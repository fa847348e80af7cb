"""The places on the fleet's vehicles that may hold a part, and what was replaced in them."""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from transforms.base.part_settings import UNKNOWN_PART, KnownParts
from transforms.cleaning.events import IS_RECALL
from transforms.cleaning.fleet import Fleet
from transforms.intake.spellings import spelling_key
from transforms.lifetimes.layout import layout_by_type
from transforms.lifetimes.positions import PLACE, assign_positions
from transforms.lifetimes.variants import Variants, variants_of


@dataclass(frozen=True)
class Places:
    """The vehicles at risk are all those of the types that are not shown to lack the part."""

    places: pl.DataFrame
    """`vehicle` and `position`; `sibling` if it holds another variant, as far as is known;
    `alone` if the vehicle has no work order but for this part's group; and `unproven` if its type
    may lack the part."""
    lines: pl.DataFrame
    """The replacements in those places, by day, under whichever code."""
    variants: Variants


def places_of(fleet: Fleet, part_code: str, known: KnownParts) -> Places:
    """Find where a part may be. `[parts]` can name its vehicle types."""
    told = known.get(part_code, UNKNOWN_PART)
    group = fleet.parts.filter(part_code=part_code)["part_group"].first()
    codes = fleet.parts.filter(part_group=group)["part_code"].to_list() if group else [part_code]
    lines = (
        fleet.replacements.filter(pl.col("part_code").is_in(codes))
        .sort("day", "vehicle", maintain_order=True)
        .select(
            *("vehicle", "day", "source", "part_code", "quantity", "last_checked"),
            pl.col("position", "job_type").cast(str),
            pl.col("dealer", "supplier").cast(pl.Categorical),
            assumed=(pl.col("at_service") == "planned") & (told.at_services is None),
            is_recall=IS_RECALL,
        )
    )
    variants = variants_of(part_code, lines, known) if len(codes) > 1 else _alone(part_code)
    lines = assign_positions(lines.filter(pl.col("part_code").is_in(variants.rivals)))
    own_lines = lines.filter(pl.col("part_code").is_in(variants.successors))
    ours = own_lines.select(PLACE).unique()
    vehicles = fleet.vehicles.select("vehicle", "vehicle_type")
    layout = layout_by_type(fleet, own_lines)
    # Names that match no vehicle are warned of elsewhere, and change nothing.
    if types := _types_named(fleet, told.vehicle_types or ()):
        layout = (
            pl.DataFrame({"vehicle_type": types}, {"vehicle_type": vehicles["vehicle_type"].dtype})
            .join(layout.select("position").unique(), how="cross")
            .with_columns(unproven=False)
        )
    vehicle = pl.col("vehicle")
    places = layout.join(vehicles, on="vehicle_type", nulls_equal=True).select(
        *PLACE,
        "unproven",
        sibling=vehicle.is_in(lines["vehicle"].implode())
        & ~vehicle.is_in(ours["vehicle"].implode()),
        alone=vehicle.is_in(_only_for(fleet, lines).implode()),
    )
    held = lines.join(ours.join(places, on=PLACE), on=PLACE, how="semi", maintain_order="left")
    return Places(places.sort(PLACE), held, variants)


def _types_named(fleet: Fleet, names: Collection[str]) -> list[str]:
    """The fleet's vehicle types that these names stand for, in any spelling."""
    keys = {spelling_key(name, "vehicle_type") for name in names}
    types = fleet.vehicles["vehicle_type"].drop_nulls().unique() if keys else ()
    return sorted(kind for kind in types if spelling_key(kind, "vehicle_type") in keys)


def _alone(part_code: str) -> Variants:
    return Variants(frozenset([part_code]), frozenset([part_code]), part_code)


def _only_for(fleet: Fleet, lines: pl.DataFrame) -> pl.Series:
    """The vehicles that no register lists, and that never came but for these lines."""
    own = lines.group_by("vehicle").agg(visits=pl.col("day").n_unique())
    unlisted = fleet.vehicles.filter(~pl.col("registered"))
    return own.join(unlisted, on=["vehicle", "visits"])["vehicle"]
