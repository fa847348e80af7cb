"""One part's life models: one for all vehicles, and one for each type that differs."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from analytics.life.choice import ranked
from analytics.life.diagnostics import goodness_of_fit
from analytics.life.distributions import MIXTURES
from transforms.life_models.carriers import Carriers, find_carriers
from transforms.life_models.estimate import Estimate
from transforms.life_models.observations import (
    FIRST,
    REPLACED,
    observations,
    plain_lives,
    runs_to_failure,
    with_details,
)
from transforms.life_models.pooled import STUDY_MIN_FAILURES as STUDY_MIN_FAILURES
from transforms.life_models.pooled import Pooled, fit_lives, fit_pooled
from transforms.life_models.practice import current_practice
from transforms.life_models.record import Record, contradiction, is_undetermined, read_record
from transforms.life_models.rows import Findings, _reach, longest_believable, model_rows
from transforms.life_models.segments import Types, of_types, split_by_type
from transforms.life_models.sets import Layout
from transforms.life_models.settings import LifeSettings
from transforms.messages import Message, notice
from transforms.part_settings import UNKNOWN_PART, PartSettings
from transforms.segments import POOLED
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results

# A part is ordered under another code once this share of its recent replacements were by that one.
_SUPERSEDED_SHARE, _FEWEST_SUPERSEDED = 0.8, 5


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

    def places(self, segment: str, lifetimes: pl.DataFrame) -> pl.DataFrame:
        """The places that this segment's model stands for, and that very probably hold the part."""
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
        running = lifetimes.filter(ending="running")
        if segment != POOLED:
            return running.filter(of_types(self.types[segment]))
        return running.filter(~of_types([one for own in self.types.values() for one in own]))


def model_part(
    part_code: str,
    lifetimes: pl.DataFrame,
    settings: LifeSettings,
    *,
    diagnostics: bool = True,
    known: PartSettings = UNKNOWN_PART,
    fleet_size: int | None = None,
    first_report: date | None = None,
) -> PartModels:
    """Fit a part's lives, for all vehicles and for each type that clearly differs.

    Without `diagnostics`, the slow threshold families and the test of fit are left out, and no
    rows are made. `fleet_size` counts the running vehicles, those of types without the part too.
    Planned work after `first_report` is not taken for the workshop's own.
    """
    lifetimes = with_details(lifetimes).rechunk()
    pooled = fit_pooled(
        lifetimes, settings, settings.priors.get(part_code), known, thresholds=diagnostics
    )
    if pooled.estimate is None:
        message = Message(
            "{part} has no life model: {count} usable failures are too few, or too alike, to fit.",
            part=part_code,
            count=len(pooled.rows.filter(ending="failure")),
        )
        return PartModels({}, {}, {"notices": [notice("life", "info", message, part_code)]})
    censored = settings.method == "censored"
    # A mixture may be nothing but the types' differences, so they are compared by a plain family.
    plain = [one for one in ranked(pooled.estimate.fits) if one.family not in MIXTURES]
    splits = settings.by_vehicle_type and censored and plain
    types = split_by_type(pooled.rows, plain[0], pooled.share) if splits else {}
    segments, findings, results = {}, {}, []
    reach = _reach(pooled.estimate.life, pooled.rivals)
    for name, own in {POOLED: pl.lit(True), **{k: of_types(v) for k, v in types.items()}}.items():
        rows = pooled.rows.filter(own)
        apart = None if name == POOLED else fit_lives(rows, pooled.share, thresholds=diagnostics)
        segments[name] = model = (apart or pooled.estimate).outside(_comeback_window(rows))
        found = _examine(
            lifetimes.filter(own), rows, model, pooled, first_report, test_fit=diagnostics
        )
        share = _fleet_share(lifetimes.filter(own), found, fleet_size if name == POOLED else None)
        findings[name] = replace(found, fleet_share=share, reach=reach)
        if diagnostics:
            warns = name != POOLED or not types
            results.append(
                model_rows(
                    part_code,
                    name,
                    rows,
                    model,
                    warns=warns,
                    censored=censored,
                    findings=findings[name],
                )
            )
    return PartModels(segments, types, gather(*results), findings, _bought_as(lifetimes))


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
    carriers = find_carriers(watched, pooled.cycle or model.life, pooled.share, layout.hidden)
    record = _record(watched, model, layout, carriers)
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
    on_road = watched.filter(ending="failure")["roadside"].drop_nulls().to_numpy()
    practice = current_practice(
        watched, len(lifetimes.filter(ending="running")), model.life, layout, first_report
    )
    roadside_share = float(on_road.mean()) if len(on_road) else None
    return Findings(
        pooled.share, carriers, layout, record, goodness, doubt, longest, roadside_share, practice
    )


def _record(watched: pl.DataFrame, model: Estimate, layout: Layout, carriers: Carriers) -> Record:
    rows = watched.join(carriers.vehicles, on="vehicle", how="left").with_columns(
        pl.col("stands_for").fill_null(1),
        places=(pl.col("units") / layout.quantity).round().clip(1),
    )
    one_code = rows["followed_by"].count() <= 0.05 * len(rows.filter(REPLACED))
    from_new = one_code and len(rows.filter(FIRST)) and not (rows["start"] == "original").any()
    by_renewal = layout.hidden > 1 or bool(from_new and runs_to_failure(rows))
    return read_record(rows, model.life, layout.hidden, by_renewal=by_renewal)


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
