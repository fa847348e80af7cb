"""The step that chooses the critical parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from transforms.cleaning.fleet import Fleet
from transforms.cleaning.settings import CleaningSettings
from transforms.life_models.settings import LifeSettings
from transforms.named_parts import unknown_parts, unknown_types, unused_priors
from transforms.part_settings import KnownParts
from transforms.ranking.critical import rank_parts
from transforms.ranking.settings import RankingSettings
from transforms.reader import WarehouseReader
from transforms.steps.graph import StepResult
from transforms.warehouse.checks import gather
from transforms.warehouse.results import as_frame


@dataclass(frozen=True)
class Ranked(StepResult):
    critical: pl.DataFrame
    """The rows of mart.critical_parts."""
    rankings: pl.DataFrame
    """The rows of mart.survey_rankings."""


def rank(
    fleet: Fleet,
    ranking: RankingSettings,
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts | None = None,
    warned: Sequence[str] = (),
    late: Sequence[str] = (),
    reader: WarehouseReader | None = None,
) -> Ranked:
    """Rank the parts, and warn of settings that name a part to no effect.

    A part with a bad batch is listed whatever its rank, and none leaves while an export is late.
    """
    previous = reader.previous_report() if late and reader else None
    kept = dict.fromkeys(previous.critical_parts["part_code"] if previous else [], "late_export")
    kept |= dict.fromkeys(warned, "early_warning")
    results = rank_parts(
        fleet.replacements, fleet.as_of, ranking, has_roadside=fleet.has_roadside, kept=kept
    )
    critical, parts = as_frame(results["critical_parts"]), set(fleet.parts["part_code"])
    idle = [
        *unknown_parts("cleaning.prices", cleaning.prices, parts),
        *unknown_parts("ranking.pin", ranking.pin, parts - set(ranking.exclude)),
        *unknown_parts("ranking.exclude", ranking.exclude, parts),
        *unknown_parts("life.priors", life.priors, parts),
        *unknown_parts("[parts]", known or {}, parts),
        *unknown_types(known or {}, set(fleet.vehicles["vehicle_type"].drop_nulls())),
        *unused_priors(life.priors, parts, set(critical["part_code"])),
    ]
    rows = gather(results, {"notices": idle})
    return Ranked(rows, critical, as_frame(results["survey_rankings"]))
