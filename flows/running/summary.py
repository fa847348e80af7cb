"""What a run came to, for the terminal and for Prefect's artifacts."""

from datetime import date
from typing import Any

from reports.mail.export_changes import change_text
from reports.page.language import Language
from transforms.export_changes.change import OF_A_FIGURE
from transforms.warehouse.database import Connection
from transforms.warehouse.results import load
from transforms.workspace import Workspace

_SHOWN_CHANGES = 5
_WARNED_OF = ("input", "settings", "decisions")
_ROWS = ("read", "loaded", "duplicate", "rejected")
_NEWLY_REFUSED = """
SELECT file, reason FROM mart.intake_history AS now
ANTI JOIN (
    FROM mart.intake_history WHERE status = 'refused'
        AND run_id = (
            SELECT max(run_id) FROM mart.runs WHERE status = 'good' AND NOT backfill AND run_id < $1
        )
) USING (file, sha256, reason)
WHERE run_id = $1 AND status = 'refused' ORDER BY file
"""


def summary_lines(
    connection: Connection, run_id: int, workspace: Workspace, as_of: date | None, currency: str
) -> list[str]:
    intake = load(connection, run_id, "intake")
    lines = ["Rows: " + ", ".join(f"{intake[f'rows_{kind}'].sum():,} {kind}" for kind in _ROWS)]
    if filtered := intake["rows_filtered"].sum():
        lines[0] += f"; {filtered:,} more left out by input.keep"
    notices = load(connection, run_id, "notices").select("topic", "message").rows()
    lines += [f"Warning: {text}" for topic, text in notices if topic in _WARNED_OF]
    lines += _change_lines(load(connection, run_id, "export_changes").to_dicts(), workspace)
    if as_of is None:
        return [*lines, "There are no work orders to analyse, so there is no report."]
    summary = load(connection, run_id, "summary").row(0, named=True)
    saving = summary["saving_claimed"] is not False and summary["yearly_saving"]
    claim = saving and f"about {Language('en').about(saving)} {currency} in the coming year"
    return [
        *lines,
        f"Critical parts: {summary['critical_parts']}, {summary['modelled_parts']} with a model",
        f"Saving: {claim or 'none claimed'}",
        f"Report: {workspace.report_folder(as_of) / 'report.html'}",
    ]


def _change_lines(changes: list[dict[str, Any]], workspace: Workspace) -> list[str]:
    changes = [row for row in changes if not row["accepted"]]
    shown = [row for at, row in enumerate(changes) if row["holds_report"] or at < _SHOWN_CHANGES]
    lines = [
        f"{'Questioned' if row['effect'] in OF_A_FIGURE else 'Changed'}: "
        + change_text(Language("en"), row, workspace.root)
        for row in shown
    ]
    if more := len(changes) - len(shown):
        lines.append(f"mart.export_changes has {more:,} more.")
    if any(row["holds_report"] for row in changes):
        lines.append(
            "The report leaves out what is in doubt. If the exports are right as they are, run: "
            f"fleetcare accept {workspace.root}"
        )
    return lines


def quality_table(connection: Connection, run_id: int) -> list[dict[str, Any]]:
    counts = (f"rows_{kind}" for kind in _ROWS)
    return load(connection, run_id, "intake").select("file", "status", *counts, "reason").to_dicts()


def newly_refused(connection: Connection, run_id: int) -> list[tuple[str, str]]:
    """Each file's name and cause. One that the last run refused too does not fail this one."""
    return connection.execute(_NEWLY_REFUSED, [run_id]).fetchall()
