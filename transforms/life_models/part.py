"""One part's life models: one for all vehicles, and one for each type that differs."""

from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from analytics.life.lifetimes import Lifetimes
from analytics.life.newton import NoEstimate
from transforms.life_models.estimate import Estimate, by_bayes, by_likelihood
from transforms.life_models.observations import observations, usable_rows
from transforms.life_models.rows import model_rows
from transforms.life_models.segments import Types, of_types, split_by_type
from transforms.life_models.settings import LifeSettings
from transforms.messages import Message, notice
from transforms.segments import POOLED
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results

STUDY_MIN_FAILURES = 5


@dataclass(frozen=True)
class PartModels:
    """A part's life models, and the rows that describe them."""

    segments: dict[str, Estimate]
    """The model of each segment. It is empty if the part cannot be fitted, and else has POOLED."""
    types: dict[str, Types]
    """The vehicle types of each segment other than POOLED."""
    results: Results

    def places(self, segment: str, lifetimes: pl.DataFrame) -> pl.DataFrame:
        """The parts in use that this segment's model stands for."""
        running = lifetimes.filter(ending="running")
        if segment != POOLED:
            return running.filter(of_types(self.types[segment]))
        return running.filter(~of_types([one for own in self.types.values() for one in own]))


def model_part(
    part_code: str, lifetimes: pl.DataFrame, settings: LifeSettings, *, diagnostics: bool = True
) -> PartModels:
    """Fit a part's lives, for all vehicles and for each type that clearly differs.

    Without `diagnostics`, the slow threshold families are not tried and no rows are made.
    """
    rows = {POOLED: usable_rows(lifetimes, settings)}
    data = observations(rows[POOLED])
    pooled = _estimate(part_code, data, settings, thresholds=diagnostics)
    if pooled is None:
        message = Message(
            "{part} has no life model: {count} usable failures are too few, or too alike, to fit.",
            part=part_code,
            count=int(data.failures),
        )
        return PartModels({}, {}, {"notices": [notice("life", "info", message, part_code)]})
    censored = settings.method == "censored"
    splits = settings.by_vehicle_type and censored
    types = split_by_type(rows[POOLED], pooled.fit) if splits and pooled.fit else {}
    rows |= {name: rows[POOLED].filter(of_types(own)) for name, own in types.items()}
    segments = {POOLED: pooled} | {
        name: by_likelihood(observations(rows[name]), thresholds=diagnostics) or pooled
        for name in types
    }
    results = [
        model_rows(
            part_code, name, rows[name], one, warns=name != POOLED or not types, censored=censored
        )
        for name, one in (segments.items() if diagnostics else ())
    ]
    return PartModels(segments, types, gather(*results))


def _estimate(
    part_code: str, data: Lifetimes, settings: LifeSettings, *, thresholds: bool
) -> Estimate | None:
    if settings.method == "complete":
        enough = data.failures >= max(settings.min_failures, STUDY_MIN_FAILURES)
        return by_likelihood(data, thresholds=thresholds) if enough else None
    expert = settings.priors.get(part_code)
    if not expert and data.failures < settings.min_failures:
        return None
    if expert or data.failures < settings.bayesian_below:
        with suppress(NoEstimate):
            return by_bayes(data, expert)
    return by_likelihood(data, thresholds=thresholds)
