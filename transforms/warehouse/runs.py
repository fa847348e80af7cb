"""The record of runs."""

from datetime import date
from importlib.metadata import version

from transforms.warehouse.database import Connection

_NOW = "make_timestamp(epoch_us(now()))"


def is_up_to_date(
    connection: Connection, hashes: list[str], settings: str, as_of: date | None
) -> bool:
    """Whether the last run was good, and had these inputs, settings and code."""
    return bool(
        connection.execute(
            "SELECT 1 FROM (FROM mart.runs ORDER BY run_id DESC LIMIT 1) "
            "WHERE status = 'good' AND finished_at IS NOT NULL AND input_hashes = ? "
            "AND settings = ? AND code_version = ? AND requested_as_of IS NOT DISTINCT FROM ?",
            [hashes, settings, version("fleetcare"), as_of],
        ).fetchall()
    )


def start_run(
    connection: Connection, hashes: list[str], settings: str, as_of: date | None
) -> tuple[int, bool]:
    """The new run's id, and whether it is a backfill: of a month before the current report's."""
    run_id, backfill = connection.execute(
        "INSERT INTO mart.runs (run_id, status, started_at, requested_as_of, backfill, "
        "input_hashes, settings, code_version) "
        f"SELECT coalesce(max(run_id), 0) + 1, 'running', {_NOW}, $1::DATE, coalesce($1::DATE < "
        "(SELECT date_trunc('month', as_of) FROM mart.current_run), false), $2, $3, $4 "
        "FROM mart.runs RETURNING run_id, backfill",
        [as_of, hashes, settings, version("fleetcare")],
    ).fetchall()[0]
    return run_id, backfill


def mark_good(connection: Connection, run_id: int, as_of: date | None) -> None:
    connection.execute(
        "UPDATE mart.runs SET status = 'good', as_of = ? WHERE run_id = ?", [as_of, run_id]
    )


def finish_run(connection: Connection, run_id: int, error: str | None = None) -> None:
    """Called after publishing, so a run that died while publishing is not taken as done."""
    connection.execute(
        f"UPDATE mart.runs SET finished_at = {_NOW}, error = $1::VARCHAR, "
        "status = if($1::VARCHAR IS NULL, status, 'failed') WHERE run_id = $2",
        [error, run_id],
    )
