"""One part's life models: one for all vehicles, and one for each type that is advised apart."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from math import exp

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.life.fitting.diagnostics import goodness_of_fit
from analytics.life.fitting.seen_gaps import as_seen
from analytics.numerics.ranges import Z
from transforms.base.messages import Message, notice
from transforms.base.part_settings import UNKNOWN_PART, PartSettings
from transforms.base.segments import POOLED
from transforms.life_models.carriers import Carriers, find_carriers
from transforms.life_models.elsewhere import roadside_share, seen_today, with_seen_share
from transforms.life_models.estimate import Estimate
from transforms.life_models.factors import Factors, find_factors
from transforms.life_models.observations import (
    FIRST,
    REPLACED,
    has_steady_paces,
    observations,
    plain_lives,
    runs_to_failure,
    with_details,
)
from transforms.life_models.pace import about_their_mean, at_pace
from transforms.life_models.pooled import STUDY_MIN_FAILURES as STUDY_MIN_FAILURES
from transforms.life_models.pooled import Pooled, fit_lives, fit_pooled
from transforms.life_models.practice import current_practice
from transforms.life_models.record import Record, contradiction, is_undetermined, read_record
from transforms.life_models.rows import Findings, longest_believable, model_rows, rivals_reach
from transforms.life_models.segments import Types, of_types
from transforms.life_models.sets import Layout
from transforms.life_models.settings import LifeSettings
from transforms.lifetimes.positions import PLACE
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results

# A part is ordered under another code once this share of its recent replacements were by that one.
# The rest allows for old stock that is used up.
_SUPERSEDED_SHARE, _FEWEST_SUPERSEDED = 0.8, 5
_OF_A_PLACE = ("pace", "next_pace", "seen_share", "seen_today")


@dataclass(frozen=True)
class PartModels:
    """A part's life models, and the rows that describe them."""

    segments: dict[str, Estimate]
    """The model of each segment. It is empty if the part cannot be fitted, and else has POOLED."""
    types: dict[str, Types]
    """The vehicle types of each segment other than POOLED."""
    results: Results
    findings: dict[str, Findings] = field(default_factory=dict)
    """For each segment: who has the part, and whether the records bear the model out."""
    bought_as: str | None = None
    """The variant that is fitted in this one's place nowadays, if it has been superseded."""
    factors: Factors = field(default_factory=Factors)
    _in_use: pl.DataFrame | None = None
    """Each running place's paces in its segment's units, and the shares of its work seen."""
    followed_by: tuple[str, ...] = ()
    """The variants that are often fitted in its place."""

    def places(self, segment: str, lifetimes: pl.DataFrame) -> pl.DataFrame:
        """The places that this segment's model stands for, and that very probably hold the part.

        Their use is counted at each one's own pace.
        """
        places = self._candidates(segment, lifetimes)
        if segment not in self.findings:
            return places
        unlisted = self.findings[segment].carriers.vehicles.filter(~pl.col("listed"))
        if unlisted.is_empty():
            return places
        return places.join(unlisted, on="vehicle", how="anti", maintain_order="left")

    def unlisted_usage(self, segment: str, lifetimes: pl.DataFrame) -> float:
        """The daily use of the places that hold the part but cannot be named, in expectation."""
        if segment not in self.findings:
            return 0.0
        doubted = self._candidates(segment, lifetimes).join(
            self.findings[segment].carriers.vehicles, on="vehicle"
        )
        extra = (pl.col("stands_for") - pl.col("listed")).clip(0) * pl.col("daily_usage")
        return float(doubted.select(extra.sum()).item())

    def layout(self, segment: str) -> Layout:
        """How many of the part a vehicle has."""
        return self.findings[segment].layout if segment in self.findings else Layout()

    def _candidates(self, segment: str, lifetimes: pl.DataFrame) -> pl.DataFrame:
        others = ~of_types([kind for own in self.types.values() for kind in own])
        own = others if segment == POOLED else of_types(self.types[segment])
        return self.paced(lifetimes.filter(own, ending="running"))

    def paced(self, lives: pl.DataFrame) -> pl.DataFrame:
        """The lives at the pace of the parts that are now in their places."""
        lives = with_details(lives)
        if self._in_use is None:
            return lives
        found = lives.select(PLACE).join(
            self._in_use, PLACE, "left", nulls_equal=True, maintain_order="left"
        )
        pace, next_pace, *seen = (pl.lit(found[name].fill_null(1)) for name in _OF_A_PLACE)
        return at_pace(lives, pace, next_pace).with_columns(seen)


def model_part(
    part_code: str,
    lifetimes: pl.DataFrame,
    settings: LifeSettings,
    *,
    diagnostics: bool = True,
    known: PartSettings = UNKNOWN_PART,
    fleet_size: int | None = None,
    first_report: date | None = None,
    kept_factors: Collection[str] = (),
) -> PartModels:
    """Fit a part's lives with the factors that move them, and each type's that clearly differs.

    Without `diagnostics`, the slow threshold families and the test of fit are left out, and no
    rows are made. `fleet_size` counts the running vehicles, those of types without the part too.
    Planned work after `first_report` is not taken for the workshop's own, and `kept_factors`, the
    previous report's, need less evidence than new ones.
    """
    plain = with_seen_share(with_details(lifetimes).rechunk(), settings).with_row_index("row")
    fit = partial(
        fit_pooled,
        settings=settings,
        expert=settings.priors.get(part_code),
        known=known,
        thresholds=diagnostics,
    )
    pooled = unscaled = fit(plain)
    factors = find_factors(plain, unscaled, settings, known, kept_factors)
    if factors.paces:
        pooled = fit(factors.applied_to(plain))
        # Vehicles that differ can pass for a set, or for a part that only some of them have.
        if pooled.layout.hidden != unscaled.layout.hidden or pooled.share == 1 != unscaled.share:
            again = replace(pooled, rows=at_pace(pooled.rows, pl.lit(1.0), pl.lit(1.0)))
            factors = find_factors(plain, again, settings, known, kept_factors)
            pooled = fit(factors.applied_to(plain))
    lifetimes = factors.applied_to(plain)
    if pooled.estimate is None:
        message = Message(
            "{part} has no life model: {count} usable failures are too few, or too alike, to fit.",
            part=part_code,
            count=len(pooled.rows.filter(ending="failure")),
        )
        return PartModels({}, {}, {"notices": [notice("life", "info", message, part_code)]})
    types = dict(factors.types) if pooled.estimate.fit else {}
    segments, findings, results, in_use = {}, {}, [], []
    for name, own in {POOLED: pl.lit(True), **{k: of_types(v) for k, v in types.items()}}.items():
        lives, rows, model = _of_segment(name, lifetimes.filter(own), pooled, diagnostics)
        found = _examine(lives, rows, model, pooled, first_report, test_fit=diagnostics)
        share = _fleet_share(lives, found, fleet_size if name == POOLED else None)
        reach = rivals_reach(pooled.estimate.life, pooled.rivals, exp(Z * factors.error))
        segments[name], findings[name] = (
            model,
            replace(
                found, fleet_share=share, reach=reach, vehicles_differ=factors.vehicles_may_differ
            ),
        )
        if is_advised := name != POOLED or not types:
            running = lives.filter(ending="running").with_columns(seen_today=found.seen_today)
            in_use.append(running.select(*PLACE, *_OF_A_PLACE))
        if diagnostics:
            checks = {"warns": is_advised, "censored": settings.method == "censored"}
            results.append(
                model_rows(part_code, name, rows, model, **checks, findings=findings[name])
            )
    factor_rows = [{"part_code": part_code, **row} for row in factors.rows]
    return PartModels(
        segments,
        types,
        gather(*results, {"life_factors": factor_rows if diagnostics else []}),
        {name: replace(finding, seen_today=None) for name, finding in findings.items()},
        _bought_as(lifetimes),
        replace(factors, paces=None),
        pl.concat(in_use).unique(PLACE, keep="last", maintain_order=True),
        _followed_by(lifetimes),
    )


def _of_segment(
    name: str, lives: pl.DataFrame, pooled: Pooled, thresholds: bool
) -> tuple[pl.DataFrame, pl.DataFrame, Estimate]:
    """A segment's lives in its own units, those of them that are fitted, and its model."""
    assert pooled.estimate
    rows, apart = pooled.rows, None
    if name != POOLED:
        rows, own = rows.join(lives, "row", "semi", maintain_order="left"), about_their_mean(lives)
        unit = own["pace"][0] / lives["pace"][0]
        rescaled = at_pace(rows, pl.col("pace") * unit, pl.col("next_pace") * unit)
        if apart := fit_lives(rescaled, pooled.share, thresholds=thresholds):
            lives, rows = own, rescaled
    return lives, rows, (apart or pooled.estimate).outside(_comeback_window(rows))


def _examine(
    lifetimes: pl.DataFrame,
    rows: pl.DataFrame,
    model: Estimate,
    pooled: Pooled,
    first_report: date | None,
    *,
    test_fit: bool,
) -> Findings:
    """`rows` are the lives that the model was fitted to, among all the segment's `lifetimes`."""
    layout, lives = pooled.layout, lifetimes.with_columns(life="credited_life")
    # The parts in use repeat the last window's lives where an export has gaps.
    watched = lives.filter(
        pl.col("fitted") | (pl.col("ending") != "running") | (pl.col("recent_use") > 0)
    )
    gaps = as_seen(model.life, lives["seen_share"][0] if layout.hidden == 1 else 1)
    carriers = _carriers(watched, pooled.cycle or gaps, pooled)
    weighed = watched.join(carriers.vehicles, on="vehicle", how="left").with_columns(
        pl.col("stands_for").fill_null(1),
        places=(pl.col("units") / layout.quantity).round().clip(1),
    )
    seen = seen_today(weighed, model.life, layout.hidden)
    record = _record(weighed.with_columns(seen_today=seen), model.life, gaps, layout)
    plain = plain_lives(rows, pooled.share)
    goodness = goodness_of_fit(observations(plain), model.fit) if model.fit and test_fit else None
    longest = longest_believable(rows)
    unknown = model.life.mean() > longest or is_undetermined(model.life, model.draws)
    doubt = contradiction(record, goodness, undetermined=unknown)
    if not pooled.count_is_sure:
        doubt = Message(
            "A vehicle has several of this part, perhaps {count}, and the work orders do not say "
            "which was replaced. Set per_vehicle under [parts], or export the position.",
            count=round(layout.per_vehicle),
        )
    practice = current_practice(
        watched, len(lifetimes.filter(ending="running")), model.life, layout, first_report
    )
    about = carriers, layout, record, goodness, doubt, longest, roadside_share(watched), practice
    return Findings(pooled.share, *about, seen_today=seen)


def _carriers(watched: pl.DataFrame, gaps: Life, pooled: Pooled) -> Carriers:
    """A vehicle that has the part replaced elsewhere must not pass for one that lacks it."""
    trusted_use = pl.min_horizontal("window_use", pl.max_horizontal("trusted_life", "entry"))
    strays = pl.col("trusted_life").is_not_null()
    trusted = watched.with_columns(
        pl.when(strays).then(trusted_use).otherwise(name).alias(name)
        for name in ("window_use", "life")
    )
    return find_carriers(trusted, gaps, pooled.share, pooled.layout.hidden)


def _record(rows: pl.DataFrame, life: Life, gaps: Life, layout: Layout) -> Record:
    """The model is held against the vehicles that bring us their work. `gaps` is it as recorded."""
    one_code = rows["followed_by"].count() <= 0.05 * len(rows.filter(REPLACED))
    from_new = one_code and len(rows.filter(FIRST)) and not (rows["start"] == "original").any()
    is_renewal = from_new and has_steady_paces(rows) and runs_to_failure(rows)
    by_renewal = layout.hidden > 1 or bool(is_renewal)
    record = read_record(rows, life, layout.hidden, by_renewal=by_renewal)
    failed = rows.filter("recent", ending="failure")
    shift = (failed["pace"] / failed["next_pace"]).to_numpy().mean() if len(failed) else 1
    if (rows["seen_today"] == 1).all():
        return replace(record, shift=float(shift))
    loyal = rows.filter(pl.col("trusted_life").is_null())
    checked = read_record(loyal, gaps, layout.hidden, by_renewal=by_renewal)
    seen = np.average(rows["seen_today"], weights=rows["recent_use"].to_numpy() + 1e-9)
    return replace(
        record,
        implied=checked.implied,
        compared=checked.compared,
        long_run=record.long_run * float(seen),
        shift=float(shift),
    )


def _fleet_share(lifetimes: pl.DataFrame, found: Findings, fleet_size: int | None) -> float:
    running = lifetimes.filter(ending="running").unique("vehicle")
    # A vehicle that is known only by this part would overstate the share among the others.
    others = running.filter(~pl.col("selected")) if not running["selected"].all() else running
    chances = others.join(found.carriers.vehicles, on="vehicle", how="left")["stands_for"]
    share = chances.fill_null(1).clip(0, 1).to_numpy().mean() if len(chances) else 0.0
    return float(share * min(len(running) / max(fleet_size or len(running), 1), 1))


def _comeback_window(rows: pl.DataFrame) -> float:
    entries = rows.filter(~FIRST)["entry"].to_numpy()
    return float(np.median(entries)) if len(entries) else 0.0


def _bought_as(lifetimes: pl.DataFrame) -> str | None:
    latest = lifetimes.filter("recent", REPLACED).sort("end_date")["followed_by"]
    latest = latest.tail(max(len(latest) // 3, _FEWEST_SUPERSEDED))
    for code, count in latest.drop_nulls().value_counts().rows():
        if count >= max(_SUPERSEDED_SHARE * len(latest), _FEWEST_SUPERSEDED):
            return str(code)
    return None


def _followed_by(lifetimes: pl.DataFrame) -> tuple[str, ...]:
    counts = lifetimes["followed_by"].drop_nulls().cast(pl.String).value_counts().rows()
    return tuple(sorted(code for code, count in counts if count >= _FEWEST_SUPERSEDED))
