"""The record of runs."""

from dataclasses import dataclass, field, fields
from datetime import date
from importlib.metadata import version

from transforms.warehouse.database import Connection

# The good runs of the versions that neither compared exports nor knew the English headers.
OF_EARLY_VERSIONS = "mart.runs WHERE status = 'good' AND code_version[:4] IN ('0.1.', '0.2.')"
NOW = "make_timestamp(epoch_us(now()))"


@dataclass(frozen=True)
class Inputs:
    """All that a run's results depend on."""

    input_hashes: list[str]
    settings: str
    corrections: str
    templates_hash: str
    requested_as_of: date | None
    code_version: str = field(default_factory=lambda: version("fleetcare"))
    accepted: str | None = None
    decisions: str | None = None


def is_up_to_date(connection: Connection, inputs: Inputs) -> bool:
    """Whether the last run finished well on these inputs. A backfill outdates nothing."""
    same = " AND ".join(f"{name} IS NOT DISTINCT FROM ${name}" for name in vars(inputs))
    return bool(
        connection.execute(
            "SELECT 1 FROM (FROM mart.runs "
            "WHERE NOT backfill OR $requested_as_of::DATE IS NOT NULL ORDER BY run_id DESC "
            f"LIMIT 1) WHERE status = 'good' AND finished_at IS NOT NULL AND {same}",
            vars(inputs),
        ).fetchall()
    )


_BUT_DECISIONS = [one.name for one in fields(Inputs) if one.name != "decisions"]


def inputs_but_decisions(connection: Connection, run_id: int) -> tuple[object, ...]:
    """All that a run's results depend on, apart from the managers' decisions."""
    query = f"SELECT {', '.join(_BUT_DECISIONS)} FROM mart.runs WHERE run_id = ?"
    return connection.execute(query, [run_id]).fetchall()[0]


def differs_only_in_decisions(connection: Connection, run_id: int) -> bool:
    """Whether the run just before this one finished well, on the same inputs but for those."""
    same = " AND ".join(f"last.{name} IS NOT DISTINCT FROM this.{name}" for name in _BUT_DECISIONS)
    return bool(
        connection.execute(
            "FROM mart.runs AS this JOIN mart.runs AS last ON last.run_id = this.run_id - 1 "
            "WHERE this.run_id = ? AND last.status = 'good' AND NOT last.backfill "
            f"AND last.decisions IS DISTINCT FROM this.decisions AND {same}",
            [run_id],
        ).fetchall()
    )


def current_as_of(connection: Connection) -> date | None:
    found = connection.execute("SELECT as_of FROM mart.current_run").fetchall()
    return found[0][0] if found else None


def is_backfill(connection: Connection, as_of: date | None) -> bool:
    """Whether the date is in a month before the current report's."""
    current = current_as_of(connection)
    return bool(as_of and current and as_of < current.replace(day=1))


def close_unfinished_runs(connection: Connection) -> None:
    connection.execute(
        "UPDATE mart.runs SET status = 'failed', error = 'interrupted' "
        "WHERE finished_at IS NULL AND status != 'failed'"
    )


def start_run(connection: Connection, inputs: Inputs) -> int:
    values = vars(inputs) | {"backfill": is_backfill(connection, inputs.requested_as_of)}
    return connection.execute(
        f"INSERT INTO mart.runs (run_id, status, started_at, {', '.join(values)}) "
        f"SELECT coalesce(max(run_id), 0) + 1, 'running', {NOW}, ${', $'.join(values)} "
        "FROM mart.runs RETURNING run_id",
        values,
    ).fetchall()[0][0]


def mark_good(connection: Connection, run_id: int, as_of: date | None) -> None:
    connection.execute(
        "UPDATE mart.runs SET status = 'good', as_of = ? WHERE run_id = ?", [as_of, run_id]
    )


def finish_run(connection: Connection, run_id: int, error: str | None = None) -> None:
    """Called after publishing, so a run that died while publishing is not taken as done."""
    connection.execute(
        f"UPDATE mart.runs SET finished_at = {NOW}, error = $1::VARCHAR, "
        "status = if($1::VARCHAR IS NULL, status, 'failed') WHERE run_id = $2",
        [error, run_id],
    )
