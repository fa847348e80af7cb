"""The core tables: the rows that stand today, and the duplicates that do not."""

from collections.abc import Mapping

from transforms.intake.corrections_file import Corrections
from transforms.intake.standing import accept_rows, sort_out_lines
from transforms.warehouse.database import Connection

# `id` is the file's number and the row's, side by side in one integer.
_DUPLICATES = """
SELECT id >> 32 AS file_id, id % (1::BIGINT << 32) AS "row", cause FROM (
    FROM left_out
    UNION ALL SELECT id, 'superseded' FROM register_rows WHERE NOT stands
    UNION ALL SELECT id, 'superseded' FROM stock_rows WHERE NOT stands
)
"""
_QUERIES = {
    "core.work_order_lines": "FROM standing_lines",
    "core.vehicles": "SELECT * EXCLUDE (id, stands) FROM register_rows WHERE stands",
    "core.stock": "SELECT * EXCLUDE (id, stands) FROM stock_rows WHERE stands",
    "core.duplicate_rows": _DUPLICATES,
}


def store_identities(connection: Connection, corrections: Corrections) -> None:
    """Keep which names the corrections join or part, for `refresh_core` and for later readers."""
    apart = corrections.apart
    rows = [
        *(("vehicle_id", *pair) for pair in corrections.same_vehicle.items()),
        *(("vehicle_id", name, None) for name in apart.vehicles),
        *((column, name, None) for name in apart.parts for column in ("part_code", "part_name")),
    ]
    connection.execute("DELETE FROM core.identities")
    if rows:
        connection.executemany("INSERT INTO core.identities VALUES (?, ?, ?)", rows)


def refresh_core(connection: Connection, successors: Mapping[str, str]) -> None:
    """Fill the core tables anew from the raw rows. `successors` maps old part codes to new."""
    accept_rows(connection, successors)
    sort_out_lines(connection)
    for table, query in _QUERIES.items():
        connection.execute(f"DELETE FROM {table}")
        connection.execute(f"INSERT INTO {table} BY NAME {query}")
    connection.execute("DELETE FROM core.successors")
    connection.execute(
        "INSERT INTO core.successors SELECT unnest(?::VARCHAR[]), unnest(?::VARCHAR[])",
        [list(successors), list(successors.values())],
    )
