"""The step that chooses the critical parts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from transforms.cleaning.fleet import Fleet
from transforms.cleaning.traits import factor_names
from transforms.ranking.critical import rank_parts
from transforms.steps.graph import StepResult
from transforms.steps.named_parts import (
    unknown_factors,
    unknown_parts,
    unknown_types,
    unused_priors,
)
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Row, as_frame


@dataclass(frozen=True)
class Ranked(StepResult):
    critical: pl.DataFrame
    """The rows of mart.critical_parts."""
    rankings: pl.DataFrame
    """The rows of mart.survey_rankings."""


def choose_critical_parts(
    reader: WarehouseReader, fleet: Fleet, warned: Sequence[str], late: Sequence[str], rules: Rules
) -> Ranked:
    """Rank the parts, and warn of settings that name a part to no effect.

    A part that has a bad batch, or is to be replaced early, is listed whatever its rank. None
    leaves while an export is late.
    """
    kept = _kept(reader, late)
    kept |= {code: "decision" for code, decision in reader.decisions().ages.items() if decision.age}
    kept |= dict.fromkeys(warned, "early_warning")
    return ranked_with(fleet, rules, kept, reader.doubts().parts)


def ranked_with(
    fleet: Fleet, rules: Rules, kept: Mapping[str, str], doubted: Collection[str]
) -> Ranked:
    """The ranking, with the `kept` parts listed for the given reasons and none of the `doubted`."""
    ranking = rules.ranking
    sure = ranking.model_copy(update={"exclude": (*ranking.exclude, *doubted)})
    lines = fleet.without_recalls().replacements
    results = rank_parts(lines, fleet.as_of, sure, has_roadside=fleet.has_roadside, kept=kept)
    critical = as_frame(results["critical_parts"])
    rows = gather(results, {"notices": _idle_settings(fleet, rules, set(critical["part_code"]))})
    return Ranked(rows, critical, as_frame(results["survey_rankings"]))


def _idle_settings(fleet: Fleet, rules: Rules, critical: Collection[str]) -> list[Row]:
    parts, ranking, life = set(fleet.parts["part_code"]), rules.ranking, rules.life
    return [
        *unknown_parts("cleaning.prices", rules.cleaning.prices, parts),
        *unknown_parts("ranking.pin", ranking.pin, parts - set(ranking.exclude)),
        *unknown_parts("ranking.exclude", ranking.exclude, parts),
        *unknown_parts("life.priors", life.priors, parts),
        *unknown_parts("[parts]", rules.parts, parts),
        *unknown_types(rules.parts, set(fleet.vehicles["vehicle_type"].drop_nulls())),
        *unknown_factors(life, rules.parts, factor_names(fleet.traits)),
        *unused_priors(life.priors, parts, critical),
    ]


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
