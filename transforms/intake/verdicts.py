"""Which rows of a file are loaded, and whether the file is at all."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from transforms.intake.corrections import correct
from transforms.intake.corrections_file import Corrections
from transforms.intake.expectations import validate
from transforms.intake.settings import IntakeSettings
from transforms.messages import Message
from transforms.reading.export import Export


@dataclass(frozen=True)
class Verdict:
    export: Export
    rejected: dict[int, Message]
    """Why, by row index."""
    refusal: Message | None


def judge(
    exports: Sequence[Export], corrections: Corrections, settings: IntakeSettings
) -> list[Verdict]:
    corrected = [correct(export, corrections.correction) for export in exports]
    verdicts = []
    for export, failures in zip(corrected, validate(corrected), strict=True):
        drops = export.rows.select(pl.row_index(), "dropped").drop_nulls().rows()
        dropped = {row: Message("Dropped by a correction: {why}", why=why) for row, why in drops}
        bad = {row: why for row, why in failures.items() if row not in dropped}
        verdicts.append(Verdict(export, bad | dropped, _refusal(export, bad, settings)))
    return verdicts


def _refusal(export: Export, bad: dict[int, Message], settings: IntakeSettings) -> Message | None:
    if len(bad) <= settings.max_rejected_share * len(export.rows):
        return None
    return Message(
        "{bad} of its {rows} rows are bad. The first is line {line}: {cause}",
        bad=len(bad),
        rows=len(export.rows),
        line=export.rows["line"][min(bad)],
        cause=bad[min(bad)],
    )
