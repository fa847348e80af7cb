"""One part's lives on every vehicle that may carry it."""

from itertools import pairwise

import numpy as np
import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from analytics.usage.meters import Meters
from transforms.base.months import day_number
from transforms.base.part_settings import KnownParts
from transforms.cleaning.events import IS_FAILURE, IS_ROADSIDE, PARTS_USED
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.watched import Window, watched_alike, watched_windows
from transforms.lifetimes.places import Places, places_of
from transforms.lifetimes.positions import PLACE
from transforms.warehouse.tables.cleaning import LIFETIMES

# A comeback window longer than this share of the mean life would swallow true failures.
MAX_WINDOW_SHARE = 0.5
# If this share of a part's failures were found at inspections, its faults wait to be found.
_MOSTLY_INSPECTED = 0.8
# After a longer gap in the exports, a part's age is no longer taken from a replacement before it.
# Few parts are replaced unseen within a quarter.
_LONGEST_BRIDGED_DAYS = 92
_STORED = [column.name for column in LIFETIMES.columns]
# In rows that are sorted by place, this is several times as fast as a window over each place.
_SAME_PLACE = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in PLACE)
_DETAILS = {
    "vehicle": "the vehicle's number",
    "daily_usage": "the vehicle's use in a day",
    "sibling": "the place holds another variant, and has a row only as one without this part",
    "selected": "the vehicle is in the records only because of this part",
    "window_use": "on a first life, the use from its origin to the end of the watched time",
    "watched_from": "the day from which this life was watched",
    "watched_use": "the use from that day to the life's end",
    "recent_use": "how much of that use came in the last watched year",
    "recent": "the life ended in that year",
    "set_age": "the use, at the life's end, since all the vehicle's parts of this code were new",
    "aged": "that use is known",
    "units": "how many parts the replacement that ended the life took, with its comebacks",
    "roadside": "that replacement was made on the road; null if no export says so of any",
    "assumed": "that replacement counts as planned only by its rhythm",
    "is_recall": "that replacement was a recall's",
    "followed_by": "the code that was fitted then, if it was another",
    "unproven": "no vehicle of its type was seen with the part, and some types lack it",
    "fitted_by": "the dealer that fitted the part",
    "supplier": "who supplied it",
    "share_elsewhere": "the share of its vehicle's services that are done elsewhere today",
    "missed_share": "the same in the whole fleet's trusted time",
    "reading": "what its vehicle's meter shows today; null if it was never read",
}


def part_lifetimes(
    fleet: Fleet,
    part_code: str,
    *,
    comeback_days: int,
    original_parts: bool,
    known: KnownParts | None = None,
) -> pl.DataFrame:
    """The columns of mart.lifetimes, and those in `_DETAILS` that the models and the plans need.

    Where an export has gaps, or lacks some vehicles' orders, lives are measured inside each watched
    window. The parts now in use then have rows of their own, which are not `fitted`. The vehicles'
    traits come last.
    """
    if fleet.meters is None:
        raise ValueError("Lifetimes need a fleet whose usage was measured.")
    meters, found = fleet.meters, places_of(fleet, part_code, known or {})
    first, last = day_number(fleet.data_from), day_number(fleet.as_of)
    windows = watched_windows(found.lines, fleet.gaps, first, last)

    failures = found.lines.filter(IS_FAILURE)["last_checked"]
    inspected = failures.count() > _MOSTLY_INSPECTED * len(failures)

    def lives_in(window: Window, group: np.ndarray) -> pl.DataFrame:
        originals = original_parts and window[0] == first
        vehicles = _watched(fleet, group, window, originals)
        if inspected:  # such a part is known to work only up to the last look at it
            looked = pl.min_horizontal("credited_to", pl.coalesce("last_visit", "watch_from"))
            vehicles = vehicles.with_columns(credited_to=looked)
        ends = _life_ends(found, vehicles, window, comeback_days)
        ends = _read_meters(ends, meters, windows[-1][1] - LAST_YEAR_DAYS, comeback_days)
        ends = ends.with_columns(
            read_from=fleet.was_read(ends["vehicle"].to_numpy(), ends["since"].to_numpy()),
            read_to=fleet.was_read(ends["vehicle"].to_numpy(), ends["day"].to_numpy()),
        )
        return _of_variant(_measure(ends, originals), found, part_code)

    def lives_of(group: np.ndarray, own: list[Window]) -> list[pl.DataFrame]:
        lives = [lives_in(window, group) for window in own]
        if len(own) == 1 and own[0][1] == last:
            return lives
        cut = pl.col("ending").replace("running", "unwatched")
        in_use = lives_in((_last_long_gap(own or windows), last), group).filter(ending="running")
        return [
            *(life.with_columns(cut) for life in lives),
            in_use.with_columns(fitted=False, recent_use=pl.lit(0, pl.Float32)),
        ]

    groups = watched_alike(fleet.unwatched, fleet.vehicles["vehicle_id"], windows)
    table = (
        pl.concat([lives for group in groups for lives in lives_of(*group)])
        .with_columns(
            part_code=pl.lit(part_code),
            roadside=pl.when(fleet.has_roadside).then("roadside"),
            missed_share=pl.lit(fleet.retention.missed_share, pl.Float32),
        )
        .select("vehicle", "daily_usage", *_STORED, *list(_DETAILS)[2:])
        .with_columns(pl.col("part_code", "start", "ending").cast(pl.Categorical))
    )
    traits = fleet.traits.drop("vehicle", strict=False)
    return table.hstack(traits[table["vehicle"]]) if traits.width else table


def stored_columns(lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The rows of mart.lifetimes."""
    lives = lifetimes.filter(~pl.col("sibling")) if lifetimes["sibling"].any() else lifetimes
    return lives.select(_STORED)


def _last_long_gap(windows: list[Window]) -> int:
    """The first day of the windows that only short gaps divide from the last."""
    starts = [
        after[0]
        for before, after in pairwise(windows)
        if after[0] - before[1] > _LONGEST_BRIDGED_DAYS
    ]
    return max(starts, default=windows[0][0])


def _watched(fleet: Fleet, group: np.ndarray, window: Window, original_parts: bool) -> pl.DataFrame:
    """The group's vehicles as they were watched inside the window."""
    start, end = window
    # A vehicle that no register lists is watched from the start of the records, like a listed one,
    # if its meter shows that it was already in service then.
    from_start = (
        ~pl.col("registered") & pl.col("usage_known") & ~pl.col("new") & (not original_parts)
    )
    from_start &= pl.col("recorded_from") == day_number(fleet.data_from)
    return (
        fleet.vehicles_today.with_columns(
            watch_from=pl.when(from_start).then("recorded_from").otherwise("watch_from"),
            unconditioned=from_start | pl.col("new"),
        )
        .filter(pl.Series(group), pl.col("watch_from") <= end, pl.col("watch_to") >= start)
        .with_columns(
            pl.col("recorded_from", "watch_from").clip(lower_bound=start),
            pl.col("watch_to", "credited_to").clip(upper_bound=end),
            new=pl.col("new") & (pl.col("in_service") >= start),
            state=pl.when(pl.col("watch_to") > end).then(pl.lit("running")).otherwise("state"),
        )
    )


def _life_ends(
    found: Places, vehicles: pl.DataFrame, window: Window, comeback_days: int
) -> pl.DataFrame:
    """A row for each repair in the window, and one for the part that each place had at its end."""
    still_fitted = found.places.join(vehicles, on="vehicle").select(
        *PLACE, day="watch_to", refitted="watch_to", ending="state", closing=True
    )
    repairs = _repairs(found.lines.filter(pl.col("day").is_between(*window)), comeback_days)
    return (
        pl.concat([repairs, still_fitted], how="diagonal_relaxed")
        .sort(*PLACE, "closing", "day")
        .join(vehicles, on="vehicle", maintain_order="left")
        .join(found.places, on=PLACE, maintain_order="left")
        .with_columns(
            fitted_on=pl.when(_SAME_PLACE).then(pl.col("refitted").shift()),
            code=pl.when(_SAME_PLACE).then(pl.col("new_code").shift()),
            fitted_by=pl.when(_SAME_PLACE).then(pl.col("dealer").shift()),
            supplier=pl.when(_SAME_PLACE).then(pl.col("supplier").shift()),
        )
        .with_columns(since=pl.coalesce("fitted_on", "watch_from"))
    )


def _repairs(lines: pl.DataFrame, comeback_days: int) -> pl.DataFrame:
    """A repair and its comebacks end one life, on the first day, and start one, on the last."""
    separate = ~_SAME_PLACE | (pl.col("day").diff() > comeback_days)
    return (
        lines.sort(*PLACE, "day", ~IS_FAILURE, "job_type", "part_code", maintain_order=True)
        .with_columns(repair=separate.cum_sum())
        .group_by("repair", *PLACE)
        .agg(
            pl.col("day", "last_checked", "assumed", "is_recall").first(),
            pl.col("dealer", "supplier").last(),
            refitted=pl.col("day").last(),
            ending=pl.col("job_type").first(),
            roadside=IS_ROADSIDE.any(),
            new_code=pl.col("part_code").last(),
            units=PARTS_USED.sum().cast(pl.Float32),
        )
        .with_columns(closing=False)
        .drop("repair")
    )


def _read_meters(
    ends: pl.DataFrame, meters: Meters, year_ago: int, comeback_days: int
) -> pl.DataFrame:
    """Add the vehicle's meter reading on each of the days that matter to a life."""
    since, checked = pl.col("since"), pl.col("last_checked")
    inspected = checked.is_not_null().any()
    # The faults that were found in the last year came in the year up to the last inspection.
    unchecked = pl.when(inspected).then(pl.col("watch_to") - pl.col("credited_to")).otherwise(0)
    days = ends.select(
        usage_from=since,
        usage_unrecorded="recorded_from",
        usage_credited=pl.min_horizontal("day", "credited_to"),
        usage_to="day",
        usage_trusted="trusted_to",
        usage_end=pl.min_horizontal("watch_to", "credited_to"),
        usage_year_ago=pl.max_horizontal(since, year_ago - unchecked),
        usage_checked=pl.when(checked.is_not_null()).then(pl.max_horizontal(checked, since)),
        # A fault that waits for an inspection is not hidden by the comeback window.
        usage_settled=since + pl.when(inspected).then(0).otherwise(comeback_days + 0.5),
    )
    vehicle = ends["vehicle"].to_numpy()
    readings = (
        pl.Series(day.name, meters.at(vehicle, day.to_numpy()).clip(0), nan_to_null=True)
        for day in days
    )
    return ends.with_columns(*readings, recent=pl.col("day") > year_ago)


def _comeback_entry() -> pl.Expr:
    """No life can be seen to end inside the comeback window, so it is truncated there.

    Where the window is half of a life, too little is left to fit a truncated model to.
    """
    window, failed = pl.col("usage_settled") - pl.col("usage_from"), pl.col("ending") == "failure"
    small = window.mean() < MAX_WINDOW_SHARE * pl.col("life").filter(failed).mean()
    return pl.when(small).then(pl.min_horizontal(window, 0.99 * pl.col("life"))).otherwise(0.0)


def _measure(ends: pl.DataFrame, original_parts: bool) -> pl.DataFrame:
    """Turn the meter readings into ages, counted from each life's origin."""
    replaced, start = pl.col("fitted_on").is_not_null(), pl.col("start")
    origin = (
        pl.when(replaced)
        .then("usage_from")
        .when(start == "unknown")
        .then("usage_unrecorded")
        .otherwise(0.0)
    )
    credited = pl.col("usage_credited")
    return (
        ends.with_columns(
            start=pl.when(replaced)
            .then(pl.lit("replacement"))
            .when("new")
            .then(pl.lit("new_vehicle"))
            .when(pl.col("usage_known") & original_parts)
            .then(pl.lit("original"))
            .otherwise(pl.lit("unknown")),
            set_renewed=_set_renewed(),
        )
        .with_columns(
            life=(pl.col("usage_to") - origin).clip(0),
            entry=pl.when(start == "new_vehicle")
            .then(0.0)
            .otherwise(pl.col("usage_from") - origin)
            .clip(0),
            credited_life=(credited - origin).clip(0),
            trusted_life=(pl.col("usage_trusted") - origin).clip(0),
            last_working=(pl.col("usage_checked") - origin).clip(0),
            vehicle_usage=pl.when((start == "unknown") & pl.col("usage_known")).then(origin),
            start_date=pl.when(start != "unknown")
            .then(pl.coalesce("fitted_on", "in_service"))
            .cast(pl.Date),
            end_date=pl.col("day").cast(pl.Date),
            position=pl.when(pl.col("position") != "").then("position"),
            repaired=replaced & ~pl.col("read_from") | ~pl.col("closing") & ~pl.col("read_to"),
            selected=pl.col("alone") & pl.col("unconditioned"),
            window_use=(pl.col("usage_end") - origin).clip(0).cast(pl.Float32),
            watched_from=pl.col("since").cast(pl.Int32),
            watched_use=(credited - pl.col("usage_from")).clip(0).cast(pl.Float32),
            recent_use=(credited - pl.col("usage_year_ago")).clip(0).cast(pl.Float32),
            set_age=(credited - pl.col("set_renewed").fill_null(0)).cast(pl.Float32),
            assumed=pl.col("assumed").fill_null(False),
            is_recall=pl.col("is_recall").fill_null(False),
            aged=pl.col("usage_known") | pl.col("set_renewed").is_not_null(),
        )
        .with_columns(entry=pl.when(replaced).then(_comeback_entry()).otherwise("entry"))
        # A life of no length tells nothing, but a part fitted today is still in the plans.
        .filter((pl.col("life") > pl.col("entry")) | (pl.col("ending") == "running"))
    )


def _set_renewed() -> pl.Expr:
    """The meter at the last planned job that took far more parts than failures do: a whole set."""
    usual = pl.col("units").filter(pl.col("ending") == "failure")
    whole = (pl.col("ending") == "preventive") & (pl.col("units") >= 2 * usual.median())
    whole &= pl.col("units") > usual.quantile(0.9)
    before = pl.when(_SAME_PLACE).then(pl.when(whole).then("usage_to").shift()).otherwise(-1)
    return before.forward_fill().replace(-1, None)


def _of_variant(lives: pl.DataFrame, found: Places, part_code: str) -> pl.DataFrame:
    """Keep the lives of this code.

    A first life is taken to be of the original variant. If the code that ended it does not usually
    follow that variant, the part that it replaced is unknown, and the life is dropped.
    """
    variants, first = found.variants, pl.col("code").is_null()
    ours = pl.col("new_code").is_in(variants.successors).fill_null(True)
    code = pl.when(first & ours).then(pl.lit(variants.original)).otherwise("code")
    return lives.filter(code == part_code).with_columns(
        fitted=~first | variants.original_is_sure,
        followed_by=pl.when(pl.col("new_code") != part_code).then("new_code").cast(pl.Categorical),
    )
