"""Replacements that fall on routine services: service kits, and faults found at inspections.

Neither is a failure at that age. A kit is planned work, and a fault that an inspection found came
at some time since the inspection before.
"""

import numpy as np
import polars as pl

from analytics.usage.meters import Meters
from analytics.usage.rhythm import Rhythm, calendar_rhythm, service_rhythm
from transforms.part_settings import KnownParts

FEWEST_LINES = 15
# Of a part's workshop failures, this share must be on routine visits, and twice what chance gives.
_LEAST_ROUTINE_SHARE = 0.4
# A kit is changed after the same number of services this often.
_REGULAR_SHARE = 0.7
_LEAST_ROADSIDE_SHARE, _FEWEST_ROADSIDE = 0.1, 8
# A visit this near to a routine one, in periods, cannot be a service too.
_NEAR_PERIODS = 0.6
# No wear is so even that this share of lives is within so much of their median: for a part that
# may strand vehicles, and for one that never has although others do.
_CLOCKWORK, _CLOCKWORK_INDOORS = (0.65, 0.15), (0.75, 0.3)
_MOST_TYPES, _FEWEST_OF_A_TYPE = 12, 300
_VISIT = ["vehicle", "day"]
_IN_WORKSHOP = (pl.col("source") == "service") & (pl.col("job_type") == "failure")


def mark_routine_work(
    replacements: pl.DataFrame,
    lines: pl.DataFrame,
    vehicles: pl.DataFrame,
    meters: Meters | None,
    known: KnownParts,
) -> pl.DataFrame:
    """Add `at_service`, which is 'planned', 'inspection' or null, and `last_checked`.

    Planned lines get the job type preventive. `last_checked` is the day of the routine visit before
    the one that found a fault. `meters` is None where use is counted in days.
    """
    visits = _routine_visits(lines, vehicles, meters)
    unmarked = lines.group_by("file").agg(all=(pl.col("job_type") == "failure").all()).filter("all")
    marks = visits.select(
        *_VISIT, "routine", "by_chance", "on_lattice", "between", "services", "periods", "usage"
    )
    jobs = (
        replacements.select(*_VISIT, "part_code", "position", "source", "job_type")
        .with_columns(
            unmarked=replacements["file"].is_in(unmarked["file"].implode(), nulls_equal=True)
        )
        .join(marks, on=_VISIT, how="left", maintain_order="left")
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
        before = jobs.select(*_VISIT, told=told).join(
            visits.select(*_VISIT, "last_routine", "last_visit"),
            _VISIT,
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


def _routine_visits(
    lines: pl.DataFrame, vehicles: pl.DataFrame, meters: Meters | None
) -> pl.DataFrame:
    """Every visit. It is `routine` if it has planned work on it, or keeps to the fleet's rhythm."""
    visits = (
        lines.group_by(_VISIT).agg(planned=(pl.col("job_type") == "preventive").any()).sort(_VISIT)
    )
    vehicle, day, planned = (visits[name].to_numpy() for name in (*_VISIT, "planned"))
    routine, by_chance, on_lattice = planned.copy(), *np.zeros((2, len(visits)), dtype=bool)
    periods = np.full(len(visits), np.nan, dtype=np.float32)
    for own in _by_type(vehicles, vehicle):
        rhythm, at = _rhythm_of(vehicle[own], day[own], meters)
        # Where planned work is marked, a rhythm that has none of it is some part's own wear.
        if rhythm and not 0 < 4 * planned[own][rhythm.routine].mean() < planned[own].mean() * 2:
            routine[own] |= rhythm.routine
            by_chance[own], on_lattice[own] = rhythm.by_chance, rhythm.on_lattice
            periods[own] = at / rhythm.period
    at_routine = pl.when("routine").then("periods")
    to_routine = pl.min_horizontal(
        pl.col("periods") - at_routine.forward_fill().over("vehicle"),
        at_routine.backward_fill().over("vehicle") - pl.col("periods"),
    )
    day_if_routine = pl.when("routine").then("day")
    return visits.with_columns(
        routine=routine,
        by_chance=by_chance,
        on_lattice=on_lattice,
        periods=periods,
        usage=(meters.at(vehicle, day) if meters else day).astype(np.float32),
    ).with_columns(
        services=pl.col("routine").cum_sum(),
        last_routine=day_if_routine.shift().forward_fill().over("vehicle"),
        between=(~pl.col("routine") & (to_routine < _NEAR_PERIODS)).fill_null(False),
        last_visit=pl.col("day").shift().over("vehicle"),
    )


def _by_type(vehicles: pl.DataFrame, vehicle: np.ndarray) -> list[np.ndarray]:
    """The visits of each of the commonest types, which may have its own period, and of the rest."""
    kind = vehicles["vehicle_type"].rank("dense").fill_null(0).to_numpy()[vehicle]
    counts = np.bincount(kind)
    common = np.argsort(-counts, kind="stable")[:_MOST_TYPES]
    common = common[counts[common] >= _FEWEST_OF_A_TYPE]
    masks = [*(kind == one for one in common), ~np.isin(kind, common)]
    return [np.flatnonzero(mask) for mask in masks if mask.any()]


def _rhythm_of(
    vehicle: np.ndarray, day: np.ndarray, meters: Meters | None
) -> tuple[Rhythm | None, np.ndarray]:
    """The clearer of the rhythms in days and in use, and the visits' times in its unit."""
    found = [(calendar_rhythm(vehicle, day), day)]
    if meters:
        usage = meters.at(vehicle, day)
        weekly = np.median(meters.at(vehicle, day + 7) - usage)
        found.append((service_rhythm(vehicle, usage, max(float(weekly), 1e-6)), usage))
    return max(found, key=lambda one: one[0].excess if one[0] else 0)


def _verdicts(jobs: pl.DataFrame) -> dict[str, str]:
    """'planned' or 'inspection' for each part whose failures fall on routine visits."""
    routine, roadside = pl.col("routine"), pl.col("source") == "roadside"
    on_rhythm = routine.filter(_IN_WORKSHOP).mean()
    suspects = (
        jobs.group_by("part_code")
        .agg(
            lines=_IN_WORKSHOP.sum(),
            on_rhythm=on_rhythm,
            by_chance=pl.col("by_chance").filter(_IN_WORKSHOP).mean(),
            roadside=roadside.sum(),
            roadside_on_rhythm=(routine & ~pl.col("on_lattice")).filter(roadside).mean(),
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
        regular, every_time = _regularity(jobs.filter(part_code=part["part_code"]))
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
    unmarked, place = jobs.filter(_IN_WORKSHOP, "unmarked"), ("part_code", "vehicle", "position")
    roadside = jobs.filter(source="roadside")["part_code"]
    gaps = (
        unmarked.sort(*place, "day")
        .select("part_code", pl.col("day", "usage").diff().over(place))
        .filter(pl.col("day") > 0)
    )

    def even(share: float, within: float) -> pl.Expr:
        near = (
            (pl.col(one) / pl.col(one).median() - 1).abs() <= within for one in ("day", "usage")
        )
        return pl.any_horizontal(one.mean() >= share for one in near)

    parts = gaps.group_by("part_code").agg(
        pl.len(), strictly=even(*_CLOCKWORK), roughly=even(*_CLOCKWORK_INDOORS)
    )
    others_strand = len(roadside) >= FEWEST_LINES
    indoors = ~pl.col("part_code").is_in(roadside.unique().implode()) & others_strand
    kits = parts.filter(
        pl.col("len") >= 2 * FEWEST_LINES, pl.col("strictly") | (pl.col("roughly") & indoors)
    )
    return dict.fromkeys(kits["part_code"], "planned")


def _regularity(jobs: pl.DataFrame) -> tuple[bool, bool]:
    """Whether the part is changed after a fixed number of services, and whether at every one.

    The second without the first is a part whose own failures pass for the services.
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
