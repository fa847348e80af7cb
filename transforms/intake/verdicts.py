"""Which rows and cells of a file are loaded, and whether the file is at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from transforms.base.messages import Message
from transforms.intake.checker import Checker
from transforms.intake.corrections import correct
from transforms.intake.corrections_file import Corrections
from transforms.intake.expectations import examine
from transforms.intake.findings import Findings
from transforms.intake.own_expectations import apply_suites
from transforms.intake.settings import IntakeSettings
from transforms.intake.suites import Suite
from transforms.reading.export import Export
from transforms.warehouse.results import Row


@dataclass(frozen=True)
class Verdict:
    export: Export
    """With corrections made, bad cells emptied, and the warnings of validation among its doubts."""
    rejected: dict[int, Message]
    """Why, by row index."""
    refusal: Message | None
    lost_cells: dict[tuple[int, str], Message] = field(default_factory=dict)
    """Why, by row index and column, for the rows that are loaded."""
    results: list[Row] = field(default_factory=list)
    """How each expectation fared."""


# `judge`, or a function that has another process call it.
Judge = Callable[[Sequence[Export], Corrections, IntakeSettings, Sequence[Suite]], list[Verdict]]


def judge(
    exports: Sequence[Export],
    corrections: Corrections,
    settings: IntakeSettings,
    suites: Sequence[Suite] = (),
) -> list[Verdict]:
    """Correct and validate each export's rows. The verdicts come in the order of the exports."""
    if not exports:
        return []
    corrected, checker = [correct(export, corrections.correction) for export in exports], Checker()
    verdicts = []
    for export, found in zip(corrected, examine(corrected, checker), strict=True):
        drops = export.rows.select(pl.row_index(), "dropped").drop_nulls().rows()
        dropped = {row: Message("Dropped by a correction: {why}", why=why) for row, why in drops}
        found.rejected |= dropped
        export = _without_bad_cells(export, found)
        apply_suites(export, found, suites, checker)
        bad = {row: why for row, why in found.rejected.items() if row not in dropped}
        lost = {
            cell: why for cell, why in found.lost_cells.items() if cell[0] not in found.rejected
        }
        refusal = found.refusal or _refusal(export, bad, settings)
        export = replace(export, doubts=export.doubts + found.doubts)
        verdicts.append(Verdict(export, found.rejected, refusal, lost, found.results))
    return verdicts


def _without_bad_cells(export: Export, found: Findings) -> Export:
    rows = export.rows
    # A job type that cannot be read says so itself.
    for column in {column for _, column in found.lost_cells} & {*rows.columns} - {"job_type"}:
        bad = [row for row, name in found.lost_cells if name == column]
        rows = rows.with_columns(pl.when(~pl.row_index().is_in(bad)).then(column))
    found.lost_cells |= {
        (row, "unit_price"): why
        for row, why in export.unrated.items()
        if rows["unit_price"][row] is None
    }
    return replace(export, rows=rows)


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
