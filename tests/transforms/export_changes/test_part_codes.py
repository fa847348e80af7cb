"""The search for renumbered parts in a large catalogue."""

from datetime import date
from unittest import mock

import numpy as np
import polars as pl
import pytest

from tests.economies import copied_warehouse, economise
from transforms.export_changes import part_codes
from transforms.intake.current import refresh_core
from transforms.warehouse.database import connect

economies = economise(copied_warehouse)

FIRST, LAST = date(2023, 1, 1), date(2024, 12, 31)


def catalogue(parts, names):
    """Each part has a job a week. Every other one gets a new code on a day of the second year."""
    rng = np.random.default_rng(0)
    part, day = np.repeat(np.arange(parts), 104), np.tile(np.arange(104) * 7, parts)
    is_new = (part % 2 == 0) & (day >= rng.integers(365, 600, parts)[part])
    return pl.DataFrame(
        {"part": part, "is_new": is_new, "date_in": np.datetime64(FIRST) + day}
    ).with_columns(
        part_code=pl.format("{}-{}", "part", pl.col("is_new").cast(int)),
        part_name=pl.format("Part {}", pl.col("part") % names),
        unit_price=100 * 1.01 ** pl.col("part"),
        **{name: pl.lit("part") for name in ("line_type", "vehicle_id", "file", "source")},
    )


def search(lines):
    """The pairs that are found, and how many tests of significance that took."""
    with (
        connect() as connection,
        mock.patch.object(part_codes, "pdtr", wraps=part_codes.pdtr) as test,
    ):
        refresh_core(connection, {})
        connection.register("catalogue", lines.to_arrow())
        found = part_codes.successions(connection, "catalogue", FIRST, LAST, ())
    return {(pair.old, pair.new) for pair in found}, test.call_count


@pytest.mark.parametrize("names", [1, 10_000])
def test_four_times_the_codes_take_about_four_times_the_comparisons(names):
    (_, few), (found, many) = (search(catalogue(parts, names)) for parts in (100, 400))
    assert found == {(f"{part}-0", f"{part}-1") for part in range(0, 400, 2)}
    assert many < 5 * few
