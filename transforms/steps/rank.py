"""The step that chooses the critical parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from transforms.base.part_settings import KnownParts
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.settings import CleaningSettings
from transforms.cleaning.traits import factor_names
from transforms.life_models.settings import LifeSettings
from transforms.ranking.critical import rank_parts
from transforms.ranking.settings import RankingSettings
from transforms.steps.graph import StepResult
from transforms.steps.named_parts import (
    unknown_factors,
    unknown_parts,
    unknown_types,
    unused_priors,
)
from transforms.steps.reader import WarehouseReader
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

    A part that has a bad batch, or is to be replaced early, is listed whatever its rank. None
    leaves while an export is late.
    """
    kept = _kept(reader, late) if reader else {}
    decided = reader.decisions().ages if reader else {}
    kept |= {code: "decision" for code, decision in decided.items() if decision.age}
    kept |= dict.fromkeys(warned, "early_warning")
    doubted = reader.doubts().parts if reader else ()
    sure = ranking.model_copy(update={"exclude": (*ranking.exclude, *doubted)})
    results = rank_parts(
        fleet.replacements, fleet.as_of, sure, has_roadside=fleet.has_roadside, kept=kept
    )
    critical, parts = as_frame(results["critical_parts"]), set(fleet.parts["part_code"])
    idle = [
        *unknown_parts("cleaning.prices", cleaning.prices, parts),
        *unknown_parts("ranking.pin", ranking.pin, parts - set(ranking.exclude)),
        *unknown_parts("ranking.exclude", ranking.exclude, parts),
        *unknown_parts("life.priors", life.priors, parts),
        *unknown_parts("[parts]", known or {}, parts),
        *unknown_types(known or {}, set(fleet.vehicles["vehicle_type"].drop_nulls())),
        *unknown_factors(life, known or {}, factor_names(fleet.traits)),
        *unused_priors(life.priors, parts, set(critical["part_code"])),
    ]
    rows = gather(results, {"notices": idle})
    return Ranked(rows, critical, as_frame(results["survey_rankings"]))


def _kept(reader: WarehouseReader, late: Sequence[str]) -> dict[str, str]:
    """The parts of the previous report that stay, each with the reason."""
    if not (previous := reader.previous_report()):
        return {}
    listed, advice = previous.critical_parts, previous.recommendations
    kept = dict.fromkeys(listed["part_code"] if late else [], "late_export")
    # Advice that is withheld for a time must be able to come back.
    for_advice = listed.filter(kept_for="replaced_early")["part_code"].implode()
    suspended = (pl.col("action") == "withheld") & pl.col("part_code").is_in(for_advice)
    early = advice.filter((pl.col("action") == "replace_early") | suspended)["part_code"]
    return kept | dict.fromkeys(early, "replaced_early")
