"""One part's life models: one for all vehicles, and one for each type that is advised apart."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import polars as pl

from analytics.numerics.ranges import margin_factor
from transforms.base.messages import Message, notice
from transforms.base.part_settings import UNKNOWN_PART, PartSettings
from transforms.base.segments import POOLED
from transforms.life_models.elsewhere import with_seen_share
from transforms.life_models.estimate import Estimate
from transforms.life_models.factors import Factors, find_factors
from transforms.life_models.findings import Findings, Segment, examine
from transforms.life_models.observations import (
    FAILED,
    REPLACED,
    RUNNING,
    comeback_window,
    count,
    with_details,
)
from transforms.life_models.pace import about_their_mean, at_pace
from transforms.life_models.pooled import Pooled, fit_lives, fit_pooled
from transforms.life_models.rows import model_rows, rivals_reach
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
        """The expected daily use of the places that hold the part but are too uncertain to list."""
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
    expert = settings.priors.get(part_code)
    pooled, factors = _fit_with_factors(
        plain,
        partial(fit_pooled, settings=settings, expert=expert, known=known, thresholds=diagnostics),
        partial(find_factors, plain, settings=settings, known=known, kept=kept_factors),
    )
    if pooled.estimate is None:
        message = Message(
            "{part} has no life model: {count} usable failures are too few, or too alike, to fit.",
            part=part_code,
            count=count(pooled.rows, FAILED),
        )
        return PartModels({}, {}, {"notices": [notice("life", "info", message, part_code)]})
    lifetimes = factors.applied_to(plain)
    types = dict(factors.types) if pooled.estimate.fit else {}
    model = pooled.estimate.outside(comeback_window(pooled.rows))
    segments = {POOLED: Segment(lifetimes, pooled.rows, model, fleet_size)}
    for name, own in types.items():
        lives = lifetimes.filter(of_types(own))
        segments[name] = _segment_apart(lives, pooled, pooled.estimate, thresholds=diagnostics)
    reach = rivals_reach(pooled.estimate.life, pooled.rivals, margin_factor(factors.error))
    findings, results, in_use = {}, [], []
    for name, segment in segments.items():
        found, seen = examine(segment, pooled, first_report, test_fit=diagnostics)
        findings[name] = replace(found, reach=reach, vehicles_differ=factors.vehicles_may_differ)
        if is_advised := name != POOLED or not types:
            places = segment.lifetimes.lazy().filter(RUNNING).with_columns(seen_today=seen)
            in_use.append(places.select(*PLACE, *_OF_A_PLACE))
        if diagnostics:
            described = model_rows(
                part_code,
                name,
                segment.rows,
                segment.model,
                warns=is_advised,
                censored=settings.method == "censored",
                findings=findings[name],
            )
            results.append(described)
    factor_rows = [{"part_code": part_code, **row} for row in factors.rows if diagnostics]
    return PartModels(
        segments={name: segment.model for name, segment in segments.items()},
        types=types,
        results=gather(*results, {"life_factors": factor_rows}),
        findings=findings,
        bought_as=_bought_as(lifetimes),
        factors=replace(factors, paces=None),
        _in_use=pl.concat(in_use).unique(PLACE, keep="last", maintain_order=True).collect(),
        followed_by=_followed_by(lifetimes),
    )


def _fit_with_factors(
    lives: pl.DataFrame, fit: Callable[[pl.DataFrame], Pooled], search: Callable[[Pooled], Factors]
) -> tuple[Pooled, Factors]:
    """Fit the lives as they are, search for factors, and fit again with each life at its pace."""
    plain = fit(lives)
    factors = search(plain)
    if not factors.paces:
        return plain, factors
    paced = fit(factors.applied_to(lives))
    # Vehicles that differ can pass for a set, or for a part that only some of them have. If the
    # factors have explained that away, they were sought under the wrong layout.
    if paced.layout.hidden != plain.layout.hidden or paced.share == 1 != plain.share:
        factors = search(replace(paced, rows=at_pace(paced.rows, pl.lit(1.0), pl.lit(1.0))))
        paced = fit(factors.applied_to(lives))
    return paced, factors


def _segment_apart(
    lives: pl.DataFrame, pooled: Pooled, fallback: Estimate, *, thresholds: bool
) -> Segment:
    """The segment of these lives, with a model of its own in its own units if they give one."""
    rows = pooled.rows.join(lives, "row", "semi", maintain_order="left")
    own = about_their_mean(lives)
    unit = own["pace"][0] / lives["pace"][0]
    rescaled = at_pace(rows, pl.col("pace") * unit, pl.col("next_pace") * unit)
    if model := fit_lives(rescaled, pooled.share, thresholds=thresholds):
        return Segment(own, rescaled, model.outside(comeback_window(rescaled)))
    return Segment(lives, rows, fallback.outside(comeback_window(rows)))


def _bought_as(lifetimes: pl.DataFrame) -> str | None:
    """The code that was fitted instead in most of the latest third of the year's replacements."""
    if not lifetimes["followed_by"].count():
        return None
    latest = lifetimes.filter("recent", REPLACED).sort("end_date", maintain_order=True)
    codes = latest["followed_by"].tail(max(len(latest) // 3, _FEWEST_SUPERSEDED))
    for code, times in codes.drop_nulls().value_counts().rows():
        if times >= max(_SUPERSEDED_SHARE * len(codes), _FEWEST_SUPERSEDED):
            return str(code)
    return None


def _followed_by(lifetimes: pl.DataFrame) -> tuple[str, ...]:
    counts = Counter(lifetimes["followed_by"].drop_nulls())
    return tuple(sorted(code for code, times in counts.items() if times >= _FEWEST_SUPERSEDED))
