"""A table of lives, as `fleetcare fit` takes it."""

from pathlib import Path

import polars as pl

from analytics.life.lifetimes import Lifetimes
from transforms.errors import FleetcareError

_RULES = {
    "life": (pl.col("life").is_finite() & (pl.col("life") > 0), "a number above 0"),
    "failed": (pl.col("failed").is_in([0.0, 1.0]), "1 or 0"),
    "entry": (pl.col("entry").is_between(0, pl.col("life"), "left"), "from 0 to below life"),
    "count": (pl.col("count").is_finite() & (pl.col("count") > 0), "a number above 0"),
}


def read_lifetimes(path: Path) -> Lifetimes:
    try:
        text = pl.read_csv(path.read_bytes(), infer_schema=False)
    except pl.exceptions.PolarsError as error:
        raise FleetcareError(f"{path} is not a UTF-8 CSV table: {error}") from error
    if not {"life", "failed"} <= set(text.columns):
        raise FleetcareError(f"{path}, line 1: needs the comma-separated headers life and failed.")
    absent = {name: pl.lit(v) for name, v in (("entry", "0"), ("count", "1")) if name not in text}
    numbers = pl.col(*_RULES).str.strip_chars().cast(pl.Float64, strict=False)
    table = (
        text.with_row_index("line number", 2)
        .filter(pl.any_horizontal(pl.col(text.columns).is_not_null()))
        .with_columns(**absent)
        .with_columns(numbers)
    )
    for name, (rule, wanted) in _RULES.items():
        if len(lines := table.filter(~rule.fill_null(False))["line number"]):
            raise FleetcareError(f"{path}, line {lines[0]}: {name} must be {wanted}.")
    life, failed, entry, count = (table[name].to_numpy() for name in _RULES)
    return Lifetimes(life, failed == 1, entry, count)
