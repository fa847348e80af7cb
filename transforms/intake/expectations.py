"""The Great Expectations suite that decides which rows are loaded."""

import logging
import os
from collections.abc import Sequence
from datetime import date
from typing import Any

import polars as pl

from transforms.errors import FleetcareError
from transforms.messages import Message
from transforms.months import day_number
from transforms.reading.columns import REQUIRED, Source
from transforms.reading.export import Export

_NOT_NEGATIVE = ("odometer", "engine_hours", "fuel_litres", "vehicle_age", "lead_time_days")
_SLICE_ROWS = 500_000
_EARLIEST = date(1950, 1, 1)


def validate(exports: Sequence[Export]) -> list[dict[int, Message]]:
    """For each export, why each failing row fails, by row index. One batch per kind of export."""
    verdicts: list[dict[int, Message]] = [{} for _ in exports]
    for source in {export.source for export in exports}:
        own = [
            export.rows.with_row_index("row").with_columns(export=at)
            for at, export in enumerate(exports)
            if export.source == source
        ]
        for batch in pl.concat(own, how="vertical_relaxed").iter_slices(_SLICE_ROWS):
            for index, message in _failures(batch, source).items():
                verdicts[batch["export"][index]][batch["row"][index]] = message
    return verdicts


def _failures(batch: pl.DataFrame, source: Source) -> dict[int, Message]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx  # takes seconds, so only when there is a file to validate
    from great_expectations.data_context.types.base import ProgressBarsConfig

    logging.getLogger("great_expectations.data_context.types.base").setLevel(logging.ERROR)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    rules = _rules(gx.expectations, batch, source)
    for number, (expectation, _) in enumerate(rules):
        expectation.meta = {"rule": number}
    suite = gx.ExpectationSuite(name=source, expectations=[rule for rule, _ in rules])
    asset = context.data_sources.add_pandas("inbox").add_dataframe_asset(source)
    # Text is only ever tested for being there, and is slow to hand to pandas.
    table = batch.select(
        pl.col(pl.Float64),
        pl.col(pl.Date).cast(pl.Int32).cast(pl.Float64),
        pl.col(pl.String).str.len_bytes().cast(pl.Float32),
    ).to_pandas()
    checked = asset.add_batch_definition_whole_dataframe("files").get_batch({"dataframe": table})
    results = checked.validate(suite, result_format="COMPLETE").results
    failures: dict[int, Message] = {}
    for result in sorted(results, key=lambda one: one.expectation_config.meta["rule"]):
        # An expectation that breaks returns an empty result and raises nothing.
        if "unexpected_index_list" not in result.result:
            raise FleetcareError(f"Validation itself failed: {result.exception_info}")
        explain = rules[result.expectation_config.meta["rule"]][1]
        for index in result.result["unexpected_index_list"]:
            failures.setdefault(int(index), explain(batch.row(int(index), named=True)))
    return failures


def _rules(gxe: Any, batch: pl.DataFrame, source: Source) -> list[tuple[Any, Any]]:
    """Each expectation, with what to tell the reader about a row that fails it."""
    rules: list[tuple[Any, Any]] = [
        (
            gxe.ExpectColumnValuesToBeNull(column="problem_column"),
            lambda row: Message(
                "Cannot understand {column}: {value}",
                column=row["problem_column"],
                value=row["problem_value"],
            ),
        )
    ]
    rules += [
        (
            gxe.ExpectColumnValuesToNotBeNull(column=column),
            lambda _, column=column: Message("{column} is empty", column=column),
        )
        for column in REQUIRED[source]
    ]
    filled = {column.name for column in batch if column.null_count() < len(batch)}
    lowest = dict.fromkeys(_NOT_NEGATIVE, 0) | {"date_in": day_number(_EARLIEST)}
    rules += [
        (
            gxe.ExpectColumnValuesToBeBetween(column=column, min_value=least),
            lambda row, column=column: Message(
                "{column} is impossibly low: {value}", column=column, value=row[column]
            ),
        )
        for column, least in lowest.items()
        if column in filled
    ]
    if {"date_in", "date_out"} <= filled:
        in_order = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
            column_A="date_out",
            column_B="date_in",
            or_equal=True,
            ignore_row_if="either_value_is_missing",
        )
        rules.append((in_order, lambda _: Message("date_out is before date_in")))
    return rules
