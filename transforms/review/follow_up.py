"""What became of each line of an earlier report's lists, by the work orders since."""

from collections.abc import Mapping, Sequence

import polars as pl

from transforms.base.months import day_number
from transforms.base.part_settings import KnownParts
from transforms.cleaning.events import IS_FAILURE, IS_PLANNED
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.watched import first_unwatched_day
from transforms.intake.spellings import spelling_key
from transforms.lifetimes.places import places_of
from transforms.review.earlier import Listed

_RENEWAL = {
    "part": pl.String,
    "vehicle": pl.Int64,
    "place": pl.String,
    "day": pl.Int32,
    "job_type": pl.String,
}
# A list may have been made without the orders of this many days before it, which came late.
LATE_ORDER_DAYS = 92
_PLACE = ["vehicle", "part", "position"]
# Where only one of the two names a position, the vehicle is taken to have one such part.
_SAME_PLACE = (pl.col("place") == "") | (pl.col("position") == pl.col("place")).fill_null(True)


def renewals(fleet: Fleet, codes: set[str], since: int, known: KnownParts) -> pl.DataFrame:
    """The replacements after a day in the places of these parts, under whichever variant."""
    found = [
        places_of(fleet, code, known)
        .lines.filter(pl.col("day") > since)
        .select("vehicle", "day", "job_type", part=pl.lit(code), place="position")
        for code in sorted(codes & set(fleet.parts["part_code"]))
    ]
    return pl.concat([pl.DataFrame(schema=_RENEWAL), *found], how="diagonal_relaxed")


def workshop_visits(fleet: Fleet, since: int) -> pl.DataFrame:
    """Each `vehicle` and `day` after that one, its `dealer`, and if it came for `other_work`."""
    routine = pl.col("part_code").is_null() & pl.col("line_type").is_null()
    return (
        fleet.lines.filter(pl.col("day") > since, source="service")
        .group_by("vehicle", "day")
        .agg(
            pl.col("dealer").cast(pl.String).min(),
            other_work=((~IS_PLANNED) | routine).any(),
        )
    )


def as_named_today(lines: pl.DataFrame, fleet: Fleet, renamed: Mapping[str, str]) -> pl.DataFrame:
    """Add each line's `vehicle` number and `part` code, since spellings and codes can change."""

    def today(column: str, names: pl.Series) -> pl.Expr:
        gone = set(lines[column].unique()) - set(names)
        by_key = {spelling_key(name, column): name for name in names} if gone else {}
        meant = {old: by_key.get(spelling_key(renamed.get(old, old), column), old) for old in gone}
        return pl.col(column).replace(meant)

    numbers = fleet.vehicles.select("vehicle", named="vehicle_id")
    return lines.with_columns(
        named=today("vehicle_id", numbers["named"]),
        part=today("part_code", fleet.parts["part_code"]),
    ).join(numbers, on="named", how="left", maintain_order="left")


def with_unwatched_days(lists: Sequence[Listed], fleet: Fleet) -> list[Listed]:
    """Add `unwatched_from` to lines as named today: the day from which their work may be unseen.

    Work that fell due while its vehicle was unwatched may have been done then, and so stays on the
    later lists by mistake. It is unwatched on those from their first day.
    """
    in_workshop = [one for one in fleet.unwatched if one.source == "service"]
    found, unsure = [], pl.DataFrame()
    for listed in lists:
        first, last = pl.lit(day_number(listed.as_of) + 1), pl.lit(day_number(listed.until))
        own = first_unwatched_day(in_workshop, pl.col("named"), first, last)
        lines = listed.lines.with_columns(unwatched_from=own)
        if len(unsure):
            marked = unsure.unique().with_columns(since=first)
            lines = lines.join(marked, _PLACE, "left", nulls_equal=True, maintain_order="left")
            lines = lines.with_columns(unwatched_from=pl.coalesce("since", own)).drop("since")
        due = pl.max_horizontal(first, pl.col("due_date").cast(pl.Int32))
        was_due = first_unwatched_day(in_workshop, pl.col("named"), due, last) <= last
        unsure = pl.concat([unsure, lines.filter(was_due).select(_PLACE)], how="diagonal")
        found.append(Listed(listed.as_of, listed.until, lines))
    return found


def outcomes(
    listed: Listed, renewed: pl.DataFrame, visits: pl.DataFrame, fleet: Fleet
) -> pl.DataFrame:
    """The lines, as named today, each with its `outcome`, its `day` and the part's `age` then.

    `missed_on` is the first visit at which it was due and left in place, whatever followed. No
    visit counts as that from the line's `unwatched_from` on. A line is left out if its part had
    been replaced before it was listed, by an order that came late, and nothing has happened since.
    """
    inside = pl.col("day").is_between(day_number(listed.as_of) + 1, day_number(listed.until))
    lines = listed.lines.with_row_index("line")
    if "unwatched_from" not in lines:
        lines = lines.with_columns(unwatched_from=pl.lit(None, pl.Int32))
    needless = _replaced_already(lines, renewed, fleet, day_number(listed.as_of))
    ended = (
        lines.join(renewed.filter(inside), on=["part", "vehicle"])
        .filter(_SAME_PLACE)
        # One of a set may fail, and the set still be renewed later.
        .filter((IS_PLANNED) | ~_is_set_done_later())
        .sort("day", ~IS_FAILURE)
        .unique("line", keep="first")
        .select("line", "day", "job_type")
    )
    lines = lines.join(ended, on="line", how="left", maintain_order="left")
    lines = lines.filter(pl.col("day").is_not_null() | ~pl.col("line").is_in(needless.implode()))
    seen = visits.filter(inside).rename({"day": "missed_on", "dealer": "missed_by"})
    missed = (
        lines.join(seen, on="vehicle")
        .filter(pl.col("missed_on") >= pl.col("due_date").cast(pl.Int32))
        .filter(pl.col("missed_on") < pl.min_horizontal("day", "unwatched_from", 2**30))
        .filter(~pl.col("line").is_in(needless.implode()))
        .sort("missed_on")
        .unique("line", keep="first")
        .select("line", "missed_on", "missed_by")
    )
    lines = lines.join(missed, on="line", how="left", maintain_order="left")
    lines = lines.join(visits, on=["vehicle", "day"], how="left", maintain_order="left")
    return lines.with_columns(
        outcome=pl.when(IS_FAILURE)
        .then(pl.lit("failed_first"))
        .when(pl.col("job_type").is_not_null())
        .then(pl.lit("done"))
        .when(pl.col("missed_on").is_not_null())
        .then(pl.lit("missed"))
        .otherwise(pl.lit("not_seen")),
        age=pl.col("part_age") + _use_since(lines, fleet, day_number(listed.as_of)),
    )


def _replaced_already(
    lines: pl.DataFrame, renewed: pl.DataFrame, fleet: Fleet, listed_on: int
) -> pl.Series:
    """The numbers of the lines that give their part a far higher age than it had when listed."""
    before = renewed.filter(pl.col("day").is_between(listed_on - LATE_ORDER_DAYS, listed_on))
    found = lines.join(before, on=["part", "vehicle"]).filter(
        _SAME_PLACE, IS_PLANNED | ~pl.col("is_set")
    )
    if fleet.meters is None or found.is_empty():
        return found["line"].clear()
    # A list's ages rest on estimated meters, so a month's use and half as much again is allowed.
    vehicle, since = found["vehicle"].to_numpy(), found["day"].to_numpy() - 30
    most = 1.5 * (fleet.meters.at(vehicle, listed_on) - fleet.meters.at(vehicle, since))
    return found.filter(pl.col("part_age") > pl.Series(most))["line"]


def _is_set_done_later() -> pl.Expr:
    return pl.col("is_set") & IS_PLANNED.any().over("line")


def _use_since(lines: pl.DataFrame, fleet: Fleet, start: int) -> pl.Series:
    if fleet.meters is None:
        return pl.zeros(len(lines), eager=True)
    vehicle, day = lines["vehicle"].fill_null(0).to_numpy(), lines["day"].fill_null(start)
    return pl.Series(fleet.meters.at(vehicle, day.to_numpy()) - fleet.meters.at(vehicle, start))
