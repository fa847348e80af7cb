"""The views of the last run as Parquet or CSV files."""

from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq

from flows.operating.snapshot import read_snapshot
from flows.running.one_run import in_plain_words
from flows.settings.file import check_is_workspace
from reports.spreadsheets.writing import without_formulas
from transforms.base.errors import UsageError
from transforms.warehouse.database import HISTORY_SUFFIX, Connection
from transforms.workspace import Workspace

_BATCH_ROWS = 122_880  # one of DuckDB's row groups, so that millions of lines need little memory
_RELATIONS = "SELECT table_name FROM information_schema.tables WHERE table_schema = 'mart'"


def export_views(
    workspace: Workspace, target: Path, views: Sequence[str], suffix: str
) -> list[Path]:
    """Each file is written whole or not at all, since a refresh may read it at any time."""
    check_is_workspace(workspace)
    if target.resolve().is_relative_to(workspace.inbox.resolve()):
        raise UsageError(f"{target} is inside the inbox, where the files would be read as exports.")
    with in_plain_words(workspace), read_snapshot(workspace) as connection:
        known = sorted(name for (name,) in connection.sql(_RELATIONS).fetchall())
        # The fact table has all that mart.work_order_lines has.
        usual = [name for name in known if not name.endswith((HISTORY_SUFFIX, "work_order_lines"))]
        names = [name.removeprefix("mart.") for name in views] or [*usual, "fact_work_order_lines"]
        for name in set(names) - set(known):
            nearest = get_close_matches(name, known, n=1, cutoff=0)[0]
            raise UsageError(f"There is no view mart.{name}. Did you mean {nearest}?")
        target.mkdir(parents=True, exist_ok=True)
        return [_write(connection, name, target / f"{name}.{suffix}") for name in names]


def _write(connection: Connection, view: str, path: Path) -> Path:
    batches = connection.sql(f"FROM mart.{view}").to_arrow_reader(_BATCH_ROWS)
    partial = path.with_name(f".{path.name}.partial")
    try:
        if path.suffix == ".parquet":
            with pq.ParquetWriter(partial, batches.schema) as writer:
                for batch in batches:
                    writer.write_batch(batch)
        else:
            with partial.open("wb") as file:
                header = _as_cells(pl.DataFrame(batches.schema.empty_table()))
                header.write_csv(file, include_bom=True, line_terminator="\r\n")
                for rows in map(pl.DataFrame, batches):
                    _as_cells(rows).write_csv(file, include_header=False, line_terminator="\r\n")
        return partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _as_cells(rows: pl.DataFrame) -> pl.DataFrame:
    lists = [name for name, kind in rows.schema.items() if isinstance(kind, pl.List)]
    return without_formulas(
        rows.with_columns(pl.col(lists).cast(pl.List(pl.String)).list.join(" "))
    )
