"""Which spellings stand for one vehicle or part, as far as the records and corrections allow."""

import re
from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
from itertools import accumulate

import polars as pl

from transforms.intake.spellings import commonest_spelling, spelling_key
from transforms.reading.text import fold
from transforms.warehouse.database import Connection

# Two spellings are two vehicles if the odometer goes back, or leaps, at this share of the visits at
# which the spelling changes. One vehicle's does that only by a typing error.
_BACKWARDS_SHARE = 0.25
_MOST_A_DAY = 2500
_ALIKE_NAMES = 0.6


def find_respellings(
    connection: Connection, column: str, successors: Mapping[str, str], spelt_by: str
) -> dict[str, str]:
    """What to write for each value that must change. `spelt_by` is a condition on raw.rows."""
    sound = f"FROM raw.rows WHERE reason IS NULL AND {column} IS NOT NULL AND ({spelt_by})"
    written = [value for (value,) in connection.sql(f"SELECT DISTINCT {column} {sound}").fetchall()]
    query = 'SELECT written, meant FROM core.identities WHERE "column" = ?'
    told = dict(connection.execute(query, [column]).fetchall())
    apart = {fold(value) for value, meant in told.items() if meant is None}
    ties = {old: new for old, new in told.items() if new} | dict(
        successors if column == "part_code" else {}
    )

    def key(value: str) -> str:
        return f"={fold(value)}" if apart and fold(value) in apart else spelling_key(value, column)

    groups: dict[str, list[str]] = {}
    for value in written:
        groups.setdefault(key(value), []).append(value)
    changes: dict[str, str] = {}
    if doubtful := [value for group in groups.values() if len(group) > 1 for value in group]:
        rows = connection.sql(
            f"SELECT DISTINCT {column} AS value, file_id, date_in, odometer, vehicle_type, "
            "in_service_date, part_name, lower(vehicle_id) AS vehicle "
            f"{sound} AND {column} IN (SELECT unnest($1))",
            params=[doubtful],
        ).pl()
        # Visits are counted, so that an export which came twice has no more say.
        counts = dict(rows.group_by("value").agg(pl.struct("date_in", "vehicle").n_unique()).rows())
        keys = {value: name for name, group in groups.items() for value in group if len(group) > 1}
        rows = rows.with_columns(key=pl.col("value").replace_strict(keys))
        by_value = rows.filter(_may_be_two(column)).partition_by("value", as_dict=True)
        for group in (group for group in groups.values() if len(group) > 1):
            doubted = {value: by_value[value,] for value in group if (value,) in by_value}
            for same in _kinds(column, doubted) if doubted else [group]:
                best = commonest_spelling(column, {value: counts[value] for value in same})
                changes |= dict.fromkeys(same, best)
    changes |= _tied(ties, groups, changes, key)
    return {value: new for value, new in changes.items() if value != new}


def _tied(
    ties: dict[str, str],
    groups: dict[str, list[str]],
    spelt: dict[str, str],
    key: Callable[[str], str],
) -> dict[str, str]:
    """What the corrections make of each value that they name, in any of its spellings."""

    def meant_by(name: str) -> list[str]:
        group = groups.get(key(name), [])
        exact = {
            spelt.get(spelling, spelling) for spelling in group if fold(spelling) == fold(name)
        }
        return [
            spelling for spelling in group if not exact or spelt.get(spelling, spelling) in exact
        ]

    changes: dict[str, str] = {}
    for old, new in ties.items():
        target = next((spelt.get(candidate, candidate) for candidate in meant_by(new)), new)
        changes |= dict.fromkeys(meant_by(old), target)
    return changes


def _may_be_two(column: str) -> pl.Expr:
    """A quick sieve: whether anything in the rows of a `key` could speak against one thing."""
    if column == "part_code":
        return pl.col("part_name").drop_nulls().n_unique().over("key") > 1
    if column != "vehicle_id":
        return pl.lit(False)
    readings = pl.struct("date_in", "odometer").filter(pl.col("odometer") > 0).sort().struct
    gone, days = readings.field("odometer").diff(), readings.field("date_in").diff().dt.total_days()
    odd = ((gone < 0) | (gone > _MOST_A_DAY * (days + 1)) | (days == 0) & (gone > 0)).any()
    kinds = [
        pl.col(name).drop_nulls().n_unique() > 1 for name in ("vehicle_type", "in_service_date")
    ]
    return pl.any_horizontal(odd, *kinds).over("key")


def _kinds(column: str, rows: dict[str, pl.DataFrame]) -> list[list[str]]:
    """The spellings in as few groups as the records allow. Case alone never parts two."""
    differ = _two_vehicles if column == "vehicle_id" else _two_parts
    by_letters: dict[str, list[str]] = {}
    for value in sorted(rows, key=lambda value: (-len(rows[value]), value)):
        by_letters.setdefault(fold(value), []).append(value)
    kinds: list[list[str]] = []
    for same in by_letters.values():
        own = pl.concat(rows[value] for value in same)
        fitting = (
            kind for kind in kinds if not differ(pl.concat(map(rows.__getitem__, kind)), own)
        )
        if kind := next(fitting, None):
            kind += same
        else:
            kinds.append(same)
    return kinds


def _two_vehicles(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Whether one file gives them different types or birthdays, or their odometers take turns."""
    for name in ("vehicle_type", "in_service_date"):
        ours, theirs = (
            {(file, fold(str(value))) for file, value in side["file_id", name].drop_nulls().rows()}
            for side in (one, other)
        )
        if {file for file, _ in ours} & {file for file, _ in theirs} and not (
            {value for _, value in ours} & {value for _, value in theirs}
        ):
            return True
    readings = pl.concat(
        side.select("date_in", "odometer", side=at) for at, side in enumerate((one, other))
    )
    turns = (
        readings.drop_nulls()
        .filter(pl.col("odometer") > 0)
        .unique()
        .sort("date_in", "side", "odometer")
        .select(
            step=pl.col("odometer").log().diff(),
            days=pl.col("date_in").diff().dt.total_days(),
            gone=pl.col("odometer").diff(),
            turn=pl.col("side").diff() != 0,
        )
        .filter("turn")
    )
    wrong = (pl.col("step") < -0.02) | (pl.col("gone") > _MOST_A_DAY * (pl.col("days") + 1))
    # A digit too many or too few makes one step up and one down.
    slips = (wrong & pl.col("step").abs().is_between(1.6, 3.2)).sum().clip(0, 2)
    back = turns.select(wrong.sum() - slips).item()
    return bool(back >= max(2 if _break_alike(one, other) else 1, _BACKWARDS_SHARE * len(turns)))


def _two_parts(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Whether their names differ, where one file has both or the codes break at other places."""
    ours, theirs = (
        {fold(name) for name in side["part_name"].drop_nulls()} for side in (one, other)
    )
    likeness = [
        SequenceMatcher(None, a, b).ratio() for a in sorted(ours)[:20] for b in sorted(theirs)[:20]
    ]
    if not likeness or max(likeness) >= _ALIKE_NAMES:
        return False
    one_system = not set(one["file_id"]).isdisjoint(other["file_id"])
    return one_system or not _break_alike(one, other)


def _break_alike(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Whether one spelling is the other with marks left out, unlike 1-23 and 12-3."""
    pieces = (re.split(r"\W+", side["value"][0]) for side in (one, other))
    ours, theirs = (set(accumulate(map(len, own))) for own in pieces)
    return ours <= theirs or theirs <= ours
