"""The step that turns the critical parts' replacements into lives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import polars as pl

from transforms.base.faults import Notices, each_part
from transforms.base.jobs import run_in_process
from transforms.base.messages import Message
from transforms.cleaning.fleet import Fleet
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
    lifetimes, faults = lifetimes_of(fleet, critical["part_code"], rules)
    stored = ({"lifetimes": stored_columns(lives)} for lives in lifetimes.values())
    return Measured(gather(*stored, {"notices": faults}), lifetimes)


def lifetimes_of(
    fleet: Fleet, codes: Iterable[str], rules: Rules
) -> tuple[dict[str, pl.DataFrame], Notices]:
    """The lives of those of these parts that the fleet has had replaced, and any faults."""
    replaced = set(fleet.parts["part_code"]) if fleet.meters else set()
    measure = partial(
        part_lifetimes,
        fleet,
        comeback_days=rules.cleaning.comeback_days,
        original_parts=rules.life.first_life == "original",
        known=rules.parts,
    )
    jobs = {code: partial(measure, code) for code in codes if code in replaced}
    return each_part(run_in_process, jobs, Message("the life model"))
