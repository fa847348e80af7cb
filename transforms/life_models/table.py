"""A table of lives, as `fleetcare fit` takes it, in any format that an export may have."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from analytics.life.lifetimes import Lifetimes
from transforms.base.errors import FleetcareError
from transforms.intake.spellings import in_one_spelling
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.opening import open_sheets
from transforms.reading.formats.sheet import STORED_NUMBER, Sheet
from transforms.reading.headers import header_key
from transforms.reading.numbers import parse_numbers
from transforms.reading.tables import split_records

_RULES = {
    "life": (pl.col("life") > 0, "a number above 0"),
    "failed": (pl.col("failed").is_in([0.0, 1.0]), "1 or 0"),
    "entry": (pl.col("entry").is_between(0, "life", "left"), "from 0 to below life"),
    "count": (pl.col("count") >= 0, "a number, 0 or more"),
    "last_working": (pl.col("last_working").is_between("entry", "life"), "from entry to life"),
}
_BLANK = {"entry": pl.lit(0.0), "count": pl.lit(1.0), "last_working": pl.col("life")}
_YES_NO = dict.fromkeys(("true", "yes"), "1") | dict.fromkeys(("false", "no"), "0")
_WORD = r"^\W*\p{L}|\p{L}\W*$|\d-\d"  # a cell that is no plain number
_COLUMNS = {header_key(name): name for name in _RULES}


def read_lives(
    path: Path, decimal: str | None, others: Sequence[str]
) -> tuple[Lifetimes, list[pl.Series]]:
    """The table's lives, and its `others` columns: as numbers if all their cells are, else classes.

    Raises FleetcareError, which names the line and the cause.
    """
    try:
        sheets, _ = open_sheets(path, lambda row: len(_positions(row)), None)
        sheet, cells = _find_cells(path, sheets, others)
        # Where commas separate the cells, they are not the decimal mark.
        mark = decimal or ("." if sheet.delimiter == "," else None)
        words = {at for at in map(str, range(len(others))) if cells[at].str.contains(_WORD).any()}
        parsed = parse_numbers(cells.drop(words), mark, turkish=False)
    except FileRefused as error:
        raise FleetcareError(
            f"{path}: {str(error).replace('input.decimal', '--decimal')}"
        ) from error
    table = cells.select("line", *(column.values.alias(name) for name, column in parsed.items()))
    for name, blank in _BLANK.items():
        filled = (
            pl.when(cells[name].is_null()).then(blank).otherwise(name) if name in cells else blank
        )
        table = table.with_columns(filled.alias(name))
    for name, (rule, wanted) in _RULES.items():
        if len(lines := table.filter(~rule.fill_null(False))["line"]):
            raise FleetcareError(f"{path}, line {lines[0]}: {name} must be {wanted}.")
    table = table.with_columns(
        in_one_spelling(cells[at].str.strip_prefix(STORED_NUMBER)) for at in sorted(words)
    )
    for at, name in enumerate(others):
        if len(lines := table.filter(pl.col(str(at)).is_null())["line"]):
            raise FleetcareError(f"{path}, line {lines[0]}: {name} is empty, or cannot be read.")
    table = table.filter(pl.col("count") > 0)
    if table.is_empty():
        raise FleetcareError(f"{path} has no lives below its header.")
    life, failed, entry, count, last_working = (table[name].to_numpy() for name in _RULES)
    columns = [table[str(at)].alias(name) for at, name in enumerate(others)]
    return Lifetimes(life, failed == 1, entry, count, last_working), columns


def _positions(row: list[str]) -> dict[str, int]:
    return {_COLUMNS[key]: at for at, key in enumerate(map(header_key, row)) if key in _COLUMNS}


def _find_cells(
    path: Path, sheets: list[Sheet], others: Sequence[str]
) -> tuple[Sheet, pl.DataFrame]:
    for sheet in sheets:
        sheet.check_limits()
        for index, row in enumerate(sheet.head()):
            if {"life", "failed"} <= (found := _positions(row)).keys():
                found |= {str(at): _position(path, row, name) for at, name in enumerate(others)}
                body = split_records(sheet, index + 1, len(row), set(found.values()))
                if len(lines := body.filter(pl.col("overflow") != "")["line"]):
                    raise FleetcareError(f"{path}, line {lines[0]}: there are too many cells.")
                word = pl.col("failed").str.strip_prefix(STORED_NUMBER).str.to_lowercase()
                cells = body.select("line", **{name: str(at) for name, at in found.items()})
                return sheet, cells.with_columns(word.replace(_YES_NO))
    raise FleetcareError(f"{path}: no line has the headers life and failed.")


def _position(path: Path, header: list[str], name: str) -> int:
    keys = list(map(header_key, header))
    if header_key(name) not in keys or header_key(name) in _COLUMNS:
        free = [
            cell.strip() for cell in header if cell.strip() and header_key(cell) not in _COLUMNS
        ]
        others = ", ".join(free) or "it has none"
        raise FleetcareError(f"{path}: {name} is not among its other columns: {others}.")
    return keys.index(header_key(name))
