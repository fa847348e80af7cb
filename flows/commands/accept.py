"""`fleetcare accept`: recording that a change or a figure in the exports is right as it is."""

from collections.abc import Sequence

from flows.operating.hold import export_changes
from flows.operating.snapshot import has_snapshot, read_snapshot
from flows.settings.file import check_is_workspace
from transforms.base.errors import UsageError
from transforms.base.lock import hold_lock
from transforms.export_changes.accepted import Accepted
from transforms.warehouse.results import Row
from transforms.warehouse.tables.figures import FIGURE_KINDS
from transforms.workspace import Workspace


def accept_changes(workspace: Workspace, names: Sequence[str], undo: bool, wait: float) -> bool:
    """Returns whether there was any. Only published changes are taken, so that none goes unseen."""
    check_is_workspace(workspace)
    if undo and not names:
        raise UsageError("Name the changes to doubt again. mart.export_changes lists them.")
    with hold_lock(workspace, wait):
        found = []
        if has_snapshot(workspace):
            with read_snapshot(workspace) as connection:
                found = [row for row in export_changes(connection) if row["accepted"] == undo]
        for name in set(names).difference(*map(_names, found)):
            state = "accepted" if undo else "open"
            raise UsageError(f"No {state} change is called {name}. See mart.export_changes.")
        chosen = [row for row in found if _names(row) & set(names)]
        chosen = chosen or [row for row in found if row["holds_report"]]
        chosen = chosen or [row for row in found if row["effect"] == "price"]
        if not chosen:
            print("Nothing holds the mail, and no price is in doubt.")
            if any(row["effect"] == "figure" for row in found):
                print("Name any other figure by its id or kind: see mart.questioned_figures.")
            return False
        (Accepted.remove if undo else Accepted.add)(Accepted(workspace), chosen)
    for row in chosen:
        print(f"{'Doubted again' if undo else 'Accepted'} {row['change_id']}: {row['message']}")
    return True


def _names(change: Row) -> set[str]:
    """What a change can be accepted by. Questioned figures can be by their kind, all at once."""
    is_figure = change["kind"] in FIGURE_KINDS and not change["holds_report"]
    return {change["change_id"], change["subject"], *[change["kind"]] * is_figure}
