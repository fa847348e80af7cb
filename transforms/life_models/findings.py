"""What a segment's records show beside its life: who has the part, and whether the model holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.diagnostics import Goodness, goodness_of_fit
from analytics.life.fitting.seen_gaps import as_seen
from analytics.life.record import is_undetermined
from transforms.base.messages import Message
from transforms.life_models.carriers import Carriers, find_carriers
from transforms.life_models.elsewhere import roadside_share, seen_today
from transforms.life_models.estimate import Estimate
from transforms.life_models.observations import (
    FAILED,
    FIRST,
    REPLACED,
    RUNNING,
    arrays,
    count,
    has_steady_paces,
    observations,
    plain_lives,
    runs_to_failure,
)
from transforms.life_models.pooled import Pooled
from transforms.life_models.practice import CurrentPractice, current_practice
from transforms.life_models.record import Record, contradiction, read_record
from transforms.life_models.sets import Layout

# A mean life is no estimate if it is this many times both the use per failure and the longest life.
_ABSURD = 100
# Renewal theory holds for a code if at most this share of its replacements fitted another variant.
_MOST_SWITCHED = 0.05


@dataclass(frozen=True)
class Findings:
    """What the records show about one segment, beside its life."""

    share: float | None
    """The share that the fit took: 1, a given one, or None if it was estimated."""
    carriers: Carriers
    layout: Layout
    record: Record
    goodness: Goodness | None
    contradiction: Message | None
    """Why no advice may rest on the model, if none may."""
    longest_life: float
    """The longest mean life that the records could be evidence of."""
    roadside_share: float | None
    """The share of its failures that came by roadside assistance; None without such an export."""
    practice: CurrentPractice
    fleet_share: float = 1.0
    """The share of the fleet, or of the segment's types, that has the part."""
    reach: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For the mean and the B10 life: the multiples of the estimate that its range must take in,
    since the records cannot rule out that fewer vehicles have the part, or that each has more,
    and since the factors' effects are estimates too."""
    vehicles_differ: bool = False
    """Whether the same vehicles keep failing, beyond what any factor explains."""


@dataclass(frozen=True)
class Segment:
    """The vehicles that share one model of a part."""

    lifetimes: pl.DataFrame
    """All their lives, in the segment's own units of use."""
    rows: pl.DataFrame
    """Those of the lives that the model was fitted to."""
    model: Estimate
    fleet_size: int | None = None
    """The running vehicles, those of types without the part too; None to count only its own."""


def examine(
    segment: Segment, pooled: Pooled, first_report: date | None, *, test_fit: bool
) -> tuple[Findings, pl.Expr]:
    """The findings, and for each life the share of its place's work that is recorded today."""
    model, layout = segment.model, pooled.layout
    lives = segment.lifetimes.with_columns(life="credited_life")
    # Where an export has gaps, the parts in use have rows that repeat the last window's lives.
    watched = lives.filter(pl.col("fitted") | ~RUNNING | (pl.col("recent_use") > 0))
    gaps = as_seen(model.life, lives["seen_share"][0] if layout.hidden == 1 else 1)
    carriers = _carriers(watched, pooled.cycle or gaps, pooled)
    weighed = watched.with_columns(
        stands_for=_stands_for(watched, carriers), places=layout.places_renewed
    )
    seen = seen_today(weighed, model.life, layout.hidden)
    record = _record(weighed.with_columns(seen_today=seen), model.life, gaps, layout)
    goodness = None
    if model.fit and test_fit:
        goodness = goodness_of_fit(observations(plain_lives(segment.rows, pooled.share)), model.fit)
    longest = longest_believable(segment.rows)
    unknown = model.life.mean() > longest or is_undetermined(model.life, model.draws)
    doubt = contradiction(record, goodness, undetermined=unknown)
    if not pooled.count_is_sure:
        doubt = Message(
            "A vehicle has several of this part, perhaps {count}, and the work orders do not say "
            "which was replaced. Set per_vehicle under [parts], or export the position.",
            count=round(layout.per_vehicle),
        )
    findings = Findings(
        share=pooled.share,
        carriers=carriers,
        layout=layout,
        record=record,
        goodness=goodness,
        contradiction=doubt,
        longest_life=longest,
        roadside_share=roadside_share(watched),
        practice=current_practice(watched, count(lives, RUNNING), model.life, layout, first_report),
        fleet_share=_fleet_share(segment, carriers),
    )
    return findings, seen


def longest_believable(rows: pl.DataFrame) -> float:
    """The longest life that these lives could be evidence of."""
    life, failures = rows["life"].to_numpy(), count(rows, FAILED)
    use = (life - rows["entry"].to_numpy()).sum()
    return _ABSURD * float(max(use / max(failures, 1), life.max(initial=0)))


def _carriers(watched: pl.DataFrame, gaps: Life, pooled: Pooled) -> Carriers:
    """A vehicle that has the part replaced elsewhere must not pass for one that lacks it."""
    trusted_use = pl.min_horizontal("window_use", pl.max_horizontal("trusted_life", "entry"))
    strays = pl.col("trusted_life").is_not_null()
    trusted = watched.with_columns(
        pl.when(strays).then(trusted_use).otherwise(name).alias(name)
        for name in ("window_use", "life")
    )
    return find_carriers(trusted, gaps, pooled.share, pooled.layout.hidden)


def _stands_for(lives: pl.DataFrame, carriers: Carriers) -> pl.Series:
    """How many vehicles with the part each life's vehicle counts as; 1 if it is in no doubt."""
    found = lives.select("vehicle").join(
        carriers.vehicles, "vehicle", "left", maintain_order="left"
    )
    return found["stands_for"].fill_null(1)


def _record(rows: pl.DataFrame, life: Life, gaps: Life, layout: Layout) -> Record:
    """The last year's record. `gaps` is the distribution of the use between recorded replacements.

    Where some vehicles take work elsewhere, the model is compared with the others' failures alone.
    """
    one_code = rows["followed_by"].count() <= _MOST_SWITCHED * count(rows, REPLACED)
    from_new = one_code and count(rows, FIRST) and not (rows["start"] == "original").any()
    is_renewal = from_new and has_steady_paces(rows) and runs_to_failure(rows)
    by_renewal = layout.hidden > 1 or bool(is_renewal)
    (shifts,) = arrays(rows, (pl.col("pace") / pl.col("next_pace")).filter(FAILED, "recent"))
    record = read_record(rows, life, layout.hidden, by_renewal=by_renewal)
    record = replace(record, shift=float(shifts.mean()) if len(shifts) else 1.0)
    if (rows["seen_today"] == 1).all():
        return record
    loyal = rows.filter(pl.col("trusted_life").is_null())
    checked = read_record(loyal, gaps, layout.hidden, by_renewal=by_renewal)
    seen = float(np.average(rows["seen_today"], weights=rows["recent_use"].to_numpy() + 1e-9))
    return replace(
        record, implied=checked.implied, compared=checked.compared, long_run=record.long_run * seen
    )


def _fleet_share(segment: Segment, carriers: Carriers) -> float:
    """The share of the running vehicles that have the part."""
    running = segment.lifetimes.select(pl.col("vehicle", "selected").filter(RUNNING))
    running = running.unique("vehicle", keep="first", maintain_order=True)
    if running.is_empty():
        return 0.0
    # A vehicle that is known only by this part would overstate the share among the others.
    others = running if running["selected"].all() else running.filter(~pl.col("selected"))
    share = _stands_for(others, carriers).to_numpy().clip(0, 1).mean()
    return float(share * min(len(running) / (segment.fleet_size or len(running)), 1))
