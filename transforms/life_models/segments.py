"""The segments of the vehicle types that are advised apart."""

import polars as pl

from transforms.base.segments import OTHER, POOLED, SUSPECT

# A type is advised apart only if its life differs from the others' by a tenth. That is about the
# error of a mean life with FAILURES_FOR_A_SHAPE failures.
LEAST_DIFFERENCE = 0.1

Types = list[str | None]


def segments_of(apart: list[str], types: Types) -> dict[str, Types]:
    """A segment for each type that is `apart`, and then one for the other `types`."""
    segments: dict[str, Types] = {_name(odd): [odd] for odd in apart}
    if pool := [kind for kind in types if apart and kind not in apart]:
        segments[_name(pool[0]) if len(pool) == 1 and pool[0] else OTHER] = pool
    return segments


def of_types(types: Types) -> pl.Expr:
    return pl.col("vehicle_type").is_in(
        pl.Series(types, dtype=pl.String).implode(), nulls_equal=True
    )


def _name(vehicle_type: str) -> str:
    return f"{vehicle_type} (type)" if vehicle_type in (POOLED, OTHER, SUSPECT) else vehicle_type
