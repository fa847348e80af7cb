"""Keeping a bad batch out of the sound parts' life model, and giving it one of its own."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from analytics.numerics.newton import NoEstimate
from transforms.base.messages import Message, notice
from transforms.base.segments import POOLED
from transforms.life_models.estimate import Estimate, by_bayes
from transforms.life_models.observations import observations, watched_rows
from transforms.life_models.part import PartModels
from transforms.warehouse.checks import gather


@dataclass(frozen=True)
class Batch:
    """The parts that were fitted between two days, in workshops or in the factory."""

    first: date
    last: date
    on_new_vehicles: bool = False


@dataclass(frozen=True)
class SuspectParts:
    """The parts of bad batches that are still in use."""

    model: Estimate
    places: pl.DataFrame


def in_batches(batches: Sequence[Batch]) -> pl.Expr:
    """Whether a life is that of a part from one of these batches."""
    return pl.any_horizontal(
        pl.repeat(False, pl.len()),
        *(
            (pl.col("start") == ("new_vehicle" if batch.on_new_vehicles else "replacement"))
            & pl.col("start_date").is_between(batch.first, batch.last)
            for batch in batches
        ),
    ).fill_null(False)


def model_apart(
    part_code: str,
    lives: pl.DataFrame,
    batches: Sequence[Batch],
    fleet_size: int,
    model: Callable[..., PartModels],
) -> tuple[PartModels, SuspectParts | None, Sequence[Batch]]:
    """The sound parts' models, the suspect parts, and the batches that could be told apart.

    A set with no positions is fitted whole, since nobody knows which part came from the batch.
    """
    suspect = lives.filter(in_batches(batches))
    if suspect.is_empty():
        return model(lives, fleet_size=fleet_size), None, ()
    sound = lives.filter(~in_batches(batches))
    # A vehicle that now has a suspect part must not pass for one that has none.
    running = [rows.filter(ending="running")["vehicle"].n_unique() for rows in (lives, sound)]
    models = model(sound, fleet_size=fleet_size - running[0] + running[1])
    if models.layout(POOLED).hidden > 1:
        return model(lives, fleet_size=fleet_size), None, ()
    message = Message.counted(
        "Its life model leaves out {count:,} part from a bad batch.",
        "Its life model leaves out {count:,} parts from a bad batch.",
        len(suspect),
    )
    said = {"notices": [notice("life", "info", message, part_code)]}
    models, in_use = replace(models, results=gather(models.results, said)), None
    places, rows = suspect.filter(ending="running"), watched_rows(suspect)
    if len(places) and (rows["ending"] == "failure").any():
        with suppress(NoEstimate):
            in_use = SuspectParts(by_bayes(observations(rows), None), places)
    return models, in_use, batches
