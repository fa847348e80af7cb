"""Writing decisions.toml for those who would rather not."""

from datetime import date
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from flows.commands.answer import Answer
from flows.operating.snapshot import has_snapshot, read_snapshot
from flows.settings.file import check_is_workspace
from transforms.base.errors import UsageError
from transforms.base.files import write_whole
from transforms.intake.part_names import codes_by_key
from transforms.intake.spellings import spelling_key
from transforms.planning.decisions import SUBJECTS, Decision, Decisions, load_decisions
from transforms.reading.formats.decoding import decode
from transforms.reading.toml_file import describe_fault
from transforms.warehouse.runs import current_as_of
from transforms.workspace import Workspace

_OPENING = "# Managers' decisions. They bind the plan, and a later one replaces an earlier.\n"
# For each subject, a query for each name that it goes by and the one to write.
_NAMES = {
    "part": "SELECT part_name, part_code FROM mart.dim_parts "
    "UNION SELECT part_code, part_code FROM mart.dim_parts",
    "dealer": "SELECT DISTINCT dealer, dealer FROM mart.dealer_comparison",
    "vehicle": "SELECT vehicle_id, vehicle_id FROM mart.dim_vehicles",
}


def add_decision(workspace: Workspace, entry: dict[str, Any]) -> str:
    """Append it, and return its text. Raises UsageError if it is not whole or names nothing."""
    check_is_workspace(workspace)
    written_decisions = load_decisions(workspace)  # a file with a mistake is not written to
    try:
        decision = Decision.model_validate(entry)
    except ValidationError as error:
        raise UsageError(
            "; ".join(describe_fault(mistake, Decision) for mistake in error.errors())
        ) from error
    # A decision can be lifted even where its subject has left the records.
    is_decided = any(earlier.subject == decision.subject for earlier in written_decisions)
    if has_snapshot(workspace) and not (decision.action == "follow_advice" and is_decided):
        decision = _checked(workspace, decision)
    path = workspace.decisions_file
    written = decode(path.read_bytes(), None)[0] if path.is_file() else _OPENING
    write_whole(path, f"{written.rstrip()}\n\n{decision.as_toml()}".encode())
    return decision.as_toml()


def listed_decisions(workspace: Workspace) -> str:
    """Those that no later one has replaced or lifted."""
    check_is_workspace(workspace)
    written = load_decisions(workspace)
    names, decisions = dict[str, str](), Decisions.as_of(date.min, written, {})
    if has_snapshot(workspace):
        with read_snapshot(workspace) as connection:
            named = "SELECT part_code, part_name FROM mart.dim_parts WHERE part_name != part_code"
            names, as_of = dict(connection.sql(named).fetchall()), current_as_of(connection)
            decisions = Decisions.as_of(as_of or date.min, written, codes_by_key(connection))
    rows = [
        {
            "about": f"{names[decision.part]} ({decision.part})"
            if decision.part in names
            else decision.part or decision.dealer or decision.vehicle,
            "action": decision.action,
            "value": decision.age or decision.quantity,
            "until": f"{decision.until}, lapsed"
            if decision in decisions.lapsed
            else decision.until,
            "reason": decision.reason,
        }
        for decision in (*decisions.in_force, *decisions.lapsed)
    ]
    return Answer("" if rows else "Nothing has been decided.", {"decisions": rows}).as_text()


def _checked(workspace: Workspace, decision: Decision) -> Decision:
    """The decision with its subject as the warehouse names it."""
    subject, key = decision.subject
    column, query = SUBJECTS[subject], _NAMES[subject]
    with read_snapshot(workspace) as connection:
        names, as_of = connection.sql(query).fetchall(), current_as_of(connection)
    if decision.until and as_of and decision.until < as_of:
        raise UsageError(f"--until is before the last report's date, {as_of}.")
    given = getattr(decision, subject)
    found = sorted({meant for name, meant in names if spelling_key(name, column) == key})
    if len(found) == 1 or given in found:
        return decision.model_copy(update={subject: given if given in found else found[0]})
    near = found or get_close_matches(given, [name for name, _ in names])
    hint = f" Did you mean {' or '.join(near[:5])}?" if near else ""
    raise UsageError(f"The last report has no one {subject} called {given}.{hint}")
