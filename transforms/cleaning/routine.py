"""Replacements that fall on routine services: service kits, and faults found at inspections.

Neither is a failure at that age. A kit is planned work, and a fault that an inspection found came
at some time since the inspection before.
"""

import polars as pl

from analytics.usage.evenness import is_wear, spread_of
from transforms.base.part_settings import KnownParts
from transforms.cleaning.events import IS_FAILURE, IS_ROADSIDE
from transforms.cleaning.visits import VISIT

# Fewer give a share to no better than a quarter either way.
FEWEST_LINES = 15
# Of a part's workshop failures, this share must be on routine visits, and twice what chance gives.
_LEAST_ROUTINE_SHARE = 0.4
# A kit is changed after the same number of services this often.
_REGULAR_SHARE = 0.7
# A part that strands vehicles this often does fail. Fewer calls may be slips of booking.
_LEAST_ROADSIDE_SHARE, _FEWEST_ROADSIDE = 0.1, 8
# A part may be on a schedule if this share of its gaps is within so much of their median. That is a
# coefficient of variation of 0.16, and few services are kept to worse.
_CLOCKWORK_SHARE, _CLOCKWORK_WITHIN = 0.65, 0.15
_IN_WORKSHOP = (pl.col("source") == "service") & IS_FAILURE


def mark_routine_work(
    replacements: pl.DataFrame,
    lines: pl.DataFrame,
    visits: pl.DataFrame,
    known: KnownParts,
) -> pl.DataFrame:
    """Add `at_service`, which is 'planned', 'inspection' or null, and `last_checked`.

    Planned lines get the job type preventive. `last_checked` is the day of the routine visit before
    the one that found a fault. `visits` are those of `describe_visits`.
    """
    unmarked = lines.group_by("file").agg(all=IS_FAILURE.all()).filter("all")
    marks = visits.select(
        *VISIT,
        "routine",
        "by_chance",
        "on_lattice",
        "between",
        "services",
        "periods",
        "usage",
        "bare",
    )
    jobs = (
        replacements.select(*VISIT, "part_code", "position", "source", "job_type")
        .with_columns(
            unmarked=replacements["file"].is_in(unmarked["file"].implode(), nulls_equal=True)
        )
        .join(marks, on=VISIT, how="left", maintain_order="left")
    )
    given = {code: part.at_services for code, part in known.items() if part.at_services}
    verdicts = _clockwork(jobs) | _verdicts(jobs) | given
    verdict = pl.col("part_code").replace_strict(verdicts, default=None, return_dtype=pl.String)
    told = pl.col("part_code").is_in(list(given))
    # A line that misses the rhythm is taken for a late service, unless it is between two others.
    off_rhythm = ~pl.col("between") & (pl.col("unmarked") | pl.col("periods").is_not_nan())
    applies = _IN_WORKSHOP & (verdict != "failure") & (pl.col("routine") | told | off_rhythm)
    at_service = jobs.select(pl.when(applies).then(verdict).cast(pl.Categorical)).to_series()
    marked = replacements.with_columns(at_service=at_service, last_checked=pl.lit(None, pl.Int32))
    if (at_service == "inspection").any():
        before = jobs.select(*VISIT, told=told).join(
            visits.select(*VISIT, "last_routine", "last_visit"),
            VISIT,
            "left",
            maintain_order="left",
        )
        # Without an earlier check, the fault may be as old as the records.
        checked = before.select(
            pl.when("told").then("last_visit").otherwise("last_routine").fill_null(0)
        )
        found = pl.col("at_service") == "inspection"
        marked = marked.with_columns(last_checked=pl.when(found).then(checked.to_series()))
    planned = pl.when(pl.col("at_service") == "planned").then(pl.lit("preventive", pl.Categorical))
    return marked.with_columns(job_type=planned.otherwise("job_type"))


def _verdicts(jobs: pl.DataFrame) -> dict[str, str]:
    """'planned' or 'inspection' for each part whose failures fall on routine visits."""
    routine = pl.col("routine")
    on_rhythm = routine.filter(_IN_WORKSHOP).mean()
    suspects = (
        jobs.group_by("part_code")
        .agg(
            lines=_IN_WORKSHOP.sum(),
            on_rhythm=on_rhythm,
            by_chance=pl.col("by_chance").filter(_IN_WORKSHOP).mean(),
            roadside=IS_ROADSIDE.sum(),
            roadside_on_rhythm=(routine & ~pl.col("on_lattice")).filter(IS_ROADSIDE).mean(),
            unmarked=pl.col("unmarked").filter(_IN_WORKSHOP).mean() > 0.5,
        )
        .filter(
            pl.col("lines") >= FEWEST_LINES,
            pl.col("on_rhythm") >= pl.max_horizontal(_LEAST_ROUTINE_SHARE, 2 * pl.col("by_chance")),
            # Breakdowns that keep the rhythm too show that it is the part's own wear.
            (pl.col("roadside") < _FEWEST_ROADSIDE)
            | (2 * pl.col("roadside_on_rhythm") < pl.col("on_rhythm")),
        )
    )
    verdicts = {}
    for part in suspects.iter_rows(named=True):
        strands = part["roadside"] >= max(_FEWEST_ROADSIDE, _LEAST_ROADSIDE_SHARE * part["lines"])
        own = jobs.filter(part_code=part["part_code"])
        regular, every_time = _regularity(own)
        if every_time and part["unmarked"] and _wears_sharply(own):  # the rhythm is its own
            continue
        # A part that strands vehicles when it fails does not wait quietly for an inspection.
        if regular or (strands and part["unmarked"]):
            verdicts[part["part_code"]] = "planned"
        elif not every_time:
            verdicts[part["part_code"]] = "inspection"
    return verdicts


def _clockwork(jobs: pl.DataFrame) -> dict[str, str]:
    """'planned' for each unmarked part that is replaced too evenly for those to be failures.

    This finds a kit whose services are not exported, or are too irregular to show a rhythm.
    """
    unmarked = jobs.filter(_IN_WORKSHOP, "unmarked")
    near = (
        ((pl.col(gap) / pl.col(gap).median() - 1).abs() <= _CLOCKWORK_WITHIN).mean()
        for gap in ("day", "usage")
    )
    even = (
        _gaps(unmarked)
        .group_by("part_code")
        .agg(pl.len(), near=pl.max_horizontal(near), between=pl.mean("between"))
        # A part that goes between the services which the export shows is not changed at them.
        .filter(
            pl.col("len") >= 2 * FEWEST_LINES,
            pl.col("near") >= _CLOCKWORK_SHARE,
            pl.col("between") < 0.5,
        )
    )
    return {
        code: "planned"
        for code in even["part_code"]
        if not _wears_sharply(unmarked.filter(part_code=code))
    }


def _gaps(jobs: pl.DataFrame) -> pl.DataFrame:
    """The days and the use from each replacement to the next in its place."""
    place = ("part_code", "vehicle", "position")
    return (
        jobs.sort(*place, "day")
        .select("part_code", "between", pl.col("day", "usage").diff().over(place))
        .filter(pl.col("day") > 0, pl.col("usage") > 0)
    )


def _wears_sharply(jobs: pl.DataFrame) -> bool:
    """Whether a part's even gaps look like wear, and its orders show no service beside it."""
    gaps = _gaps(jobs)
    if 2 * jobs["bare"].sum() > len(jobs) or len(gaps) < FEWEST_LINES:
        return False
    return is_wear(
        min((gaps[gap].to_numpy().astype(float) for gap in ("day", "usage")), key=spread_of)
    )


def _regularity(jobs: pl.DataFrame) -> tuple[bool, bool]:
    """Whether the part is changed after a fixed number of services, and whether at every one.

    A part that is on every routine visit, and on many others too, has made that rhythm by failing.
    """
    place = ("vehicle", "position")
    steps = (
        jobs.unique([*place, "day"])
        .sort(*place, "day")
        .with_columns(
            pl.col("services", "periods").diff().over(place).round(),
            after_routine=pl.col("routine").shift().over(place),
        )
        .filter("after_routine", pl.col("source") == "service")
    )
    services = steps.filter("routine")["services"]
    if len(services) < FEWEST_LINES / 2:
        return False, False
    periods = steps["periods"].drop_nans()
    counts = periods if len(periods) > len(steps) / 2 else services
    regular = counts.value_counts()["count"].max() >= _REGULAR_SHARE * len(counts)  # type: ignore[operator]
    every_time = (services == 1).sum() >= _REGULAR_SHARE * len(services)
    return bool(regular and (not every_time or len(services) >= 0.85 * len(steps))), bool(
        every_time
    )
