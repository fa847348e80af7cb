"""Finding what has changed in the exports, and setting aside what it puts in doubt."""

from collections.abc import Collection

from transforms.cleaning.lines import report_dates
from transforms.export_changes.doubts import Doubts
from transforms.export_changes.figures import figure_changes
from transforms.export_changes.files import compare_files
from transforms.export_changes.lapses import lapse_changes, narrowed
from transforms.export_changes.part_codes import successions
from transforms.export_changes.senders import Orders
from transforms.export_changes.sent import files_sent
from transforms.export_changes.vehicles import vehicle_changes
from transforms.intake.corrections_file import Corrections
from transforms.intake.current import refresh_core
from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection
from transforms.warehouse.dimensions import refresh_dimensions
from transforms.warehouse.results import Row, insert_rows, load
from transforms.warehouse.runs import differs_only_in_decisions

# A day's margin, since a run's time is in UTC and today's date is the local one.
_COME_DUE = """
FROM raw.rows, (SELECT started_at::DATE AS day FROM mart.runs WHERE run_id = ?)
WHERE date_in BETWEEN day AND current_date + 1 LIMIT 1
"""


def standing_changes(connection: Connection, run_id: int) -> list[Row] | None:
    """The last run's rows of mart.export_changes, if they and its core tables serve this run too.

    They do when nothing but the managers' decisions has changed, with two exceptions. A line that
    was dated in the future may have come due. And a proposed successor comes to hold the report
    once its part has been advised on, which the last run may have been the first to do.
    """
    if not differs_only_in_decisions(connection, run_id):
        return None
    rows: list[Row] = [*load(connection, run_id - 1, "export_changes").to_dicts()]
    is_proposed = any(
        row["kind"] == "part_code" and not (row["effect"] or row["accepted"]) for row in rows
    )
    came_due = connection.execute(_COME_DUE, [run_id - 1]).fetchall()
    return None if is_proposed or came_due else rows


def compare_exports(
    connection: Connection, corrections: Corrections, accepted: Collection[str] = ()
) -> list[Row]:
    """The rows of mart.export_changes. Call it after `refresh_core` and `refresh_dimensions`.

    It fills core.doubted_*, core.unwatched and core.questioned_cells, which the analysis reads, and
    joins the part codes that certainly succeed each other. All is worked out anew from the files,
    so that a change which has been mended leaves no trace. `accepted` are the ids of those that are
    right.
    """
    for table in (
        "doubted_files",
        "doubted_parts",
        "doubted_prices",
        "unwatched",
        "questioned_cells",
    ):
        connection.execute(f"DELETE FROM core.{table}")
    if not (dates := report_dates(connection, None)):
        return []
    files = files_sent(connection, last_day := dates[0])
    episodes = compare_files(files, accepted)
    orders = Orders(connection, files, last_day)
    doubted_files, set_aside = narrowed(orders, [row for one in episodes for row in one.doubts()])
    lapses, lacking = lapse_changes(orders, accepted)
    insert_rows(connection, "core.doubted_files", doubted_files)
    insert_rows(connection, "core.unwatched", set_aside + lacking)
    rows = [episode.row() for episode in episodes if episode.open_files]

    doubts, apart = Doubts.read(connection), corrections.apart
    lines = (
        f"(FROM {doubts.trusted('core.work_order_lines')} "
        f"WHERE {doubts.admitted} AND {TOOK_PLACE} AND date_in <= '{last_day}')"
    )
    first_day = min((sent.first_day for sent in files), default=last_day)
    found = successions(connection, lines, first_day, last_day, apart.parts)
    if joined := {pair.old: pair.new for pair in found if pair.change.effect == "joined"}:
        chains = Corrections(successors=joined | corrections.successors)
        refresh_core(connection, chains.successors)
        refresh_dimensions(connection)
    doubted = [
        pair for pair in found if pair.change.effect == "part" and pair.change.id not in accepted
    ]
    codes = {code for pair in doubted for code in (pair.old, pair.new)}
    insert_rows(connection, "core.doubted_parts", [{"part_code": code} for code in codes])

    changes = [
        *lapses,
        *(pair.change for pair in found),
        *figure_changes(connection, lines, last_day, accepted),
        *vehicle_changes(connection, lines, last_day, apart.vehicles),
    ]
    rows += [change.row(accepted=change.id in accepted) for change in changes]
    return sorted(
        {row["change_id"]: row for row in rows}.values(), key=lambda r: not r["holds_report"]
    )
