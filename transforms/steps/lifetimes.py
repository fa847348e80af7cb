"""The step that turns the critical parts' replacements into lives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from transforms.base.part_settings import KnownParts
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.settings import CleaningSettings
from transforms.life_models.settings import LifeSettings
from transforms.lifetimes.histories import part_lifetimes, stored_columns
from transforms.steps.graph import StepResult
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather


@dataclass(frozen=True)
class Measured(StepResult):
    lifetimes: Mapping[str, pl.DataFrame]
    """Each part's lives, by part code. Empty if usage cannot be measured."""


def measure_lifetimes(fleet: Fleet, critical: pl.DataFrame, rules: Rules) -> Measured:
    """Measure every life of every critical part, whether it has ended or not."""
    lifetimes = lifetimes_in(fleet, critical["part_code"], rules.cleaning, rules.life, rules.parts)
    rows = gather(*({"lifetimes": stored_columns(lifetime)} for lifetime in lifetimes.values()))
    return Measured(rows, lifetimes)


def lifetimes_in(
    fleet: Fleet,
    codes: Iterable[str],
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts,
) -> dict[str, pl.DataFrame]:
    """The lives of those of these parts that the fleet has had replaced."""
    replaced = set(fleet.parts["part_code"]) if fleet.meters else set()
    original = life.first_life == "original"
    return {
        code: part_lifetimes(
            fleet, code, comeback_days=cleaning.comeback_days, original_parts=original, known=known
        )
        for code in codes
        if code in replaced
    }
