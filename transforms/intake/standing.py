"""Which of the rows received stand, and which are duplicates, as temporary views."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from transforms.intake.file_dates import NAMED_DATE
from transforms.intake.identities import find_respellings
from transforms.intake.spellings import CODES, NAMES
from transforms.intake.versions import outdated_versions
from transforms.reading.columns import COLUMNS
from transforms.reading.inputs import INPUTS
from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection

_STORED = [column for column in INPUTS if column.name in COLUMNS["service"]]
_LINE = ", ".join(column.name for column in _STORED if column.identifies)
_OTHERS = ", ".join(column.name for column in _STORED if not column.identifies)
_REVISING = ", ".join(column.name for column in _STORED if column.revises)
# An export that differs only in having cancelled or billed an order is a new one all the same.
_CONTENT = f"hash({_LINE}, CASE WHEN NOT {TOOK_PLACE} THEN order_status END, {_REVISING})"
# Numbers the jobs among a file's otherwise equal lines. They are separate jobs if their totals or
# descriptions differ, unless they are the same part on one order.
_JOB = (
    "dense_rank() OVER (PARTITION BY content, file_id ORDER BY "
    "if(work_order IS NULL OR line_type IS NULL, order_total, NULL), "
    "if(line_type IS NULL OR (work_order IS NULL AND order_total IS NOT NULL), description, NULL))"
)
_DETAILS = [name for name in COLUMNS["service"] if name not in ("work_order", "position")]
_VERSIONS = f"""
WITH shared AS (
    SELECT source, work_order FROM lines WHERE work_order IS NOT NULL
    GROUP BY ALL HAVING min(file_id) < max(file_id)
), spans AS (
    SELECT file_id, min(date_in) AS file_from, count(*) AS file_lines,
        count(coalesce(part_code, part_name)) > 0 AS file_has_parts,
        max(date_in) FILTER (date_in <= current_date AND {TOOK_PLACE}) AS file_to
    FROM lines GROUP BY ALL
)
SELECT source, work_order, vehicle_id, file_id, file_from, file_lines, count(*) AS lines,
    file, file_has_parts, max(greatest(date_in, date_out)) AS last_day,
    list(DISTINCT coalesce(part_code, part_name)) FILTER (line_type = 'part') AS parts,
    coalesce(file_to, file_from) AS file_to, bit_xor(DISTINCT {_CONTENT}) AS content,
    min(date_in) AS date_in, min(odometer) AS odometer, count(date_out) > 0 AS closed
FROM lines SEMI JOIN shared USING (source, work_order) JOIN spans USING (file_id) GROUP BY ALL
"""
# Leaves out repeated lines. The hash only narrows the search, and the values themselves are then
# compared. The first to arrive stands, unless it was only scheduled, or a later file disagrees on
# whether the work was cancelled.
_REPEATS = f"""
INSERT INTO left_out
WITH kept AS NOT MATERIALIZED (
    SELECT *, hash(source, {_LINE}) AS content FROM lines ANTI JOIN left_out USING (id)
)
SELECT id, 'repeat' FROM (
    SELECT *, {_JOB} AS job,
        CASE WHEN any_cancelled AND order_status IS NOT NULL THEN file_id END AS disputed_file
    FROM kept JOIN (
        SELECT content, bool_or(order_status = 'cancelled') AS any_cancelled
        FROM kept GROUP BY 1 HAVING count(*) > 1
    ) USING (content)
)
QUALIFY row_number() OVER (
    PARTITION BY source, {_LINE}, job
    ORDER BY order_status IS NOT DISTINCT FROM 'scheduled', disputed_file DESC,
        order_status IS NOT DISTINCT FROM 'cancelled', coalesce(order_total, labour_total) IS NULL,
        description IS NULL, id
) > 1
"""
_TWINS = f"""
CREATE OR REPLACE TEMP TABLE twins AS
WITH done AS NOT MATERIALIZED (FROM lines ANTI JOIN left_out USING (id) WHERE {TOOK_PLACE}),
road AS (FROM done WHERE source = 'roadside'),
shop AS NOT MATERIALIZED (FROM done WHERE source = 'service')
""" + " UNION ".join(
    f"""
    SELECT road.id AS road_id, shop.* FROM shop JOIN road USING (vehicle_id, {same})
    WHERE road.position IS NOT DISTINCT FROM shop.position AND abs(road.date_in - shop.date_in) < 45
        AND coalesce(road.part_code = shop.part_code, road.part_name = shop.part_name,
            coalesce(road.part_code, road.part_name, shop.part_code, shop.part_name) IS NULL)
    """
    for same in ("date_in", "work_order")
)
# The roadside line stands, and takes from its workshop twin what it lacks.
_STANDING_LINES = f"""
CREATE OR REPLACE TEMP VIEW standing_lines AS
SELECT source, work_order, position, file, line, file_id,
    {", ".join(f"coalesce(lines.{name}, twin.{name}) AS {name}" for name in _DETAILS)}
FROM lines ANTI JOIN left_out USING (id)
LEFT JOIN (
    SELECT road_id AS id, {", ".join(f"max({name}) AS {name}" for name in _DETAILS)}
    FROM twins GROUP BY 1
) AS twin USING (id)
"""
# Of an order in several files, the exports that were made after the one that covers the day.
_LATER_EXPORTS = """
CREATE OR REPLACE TEMP TABLE later_exports AS
WITH ends AS (
    SELECT file_id, max(date_in) AS file_to FROM raw.rows WHERE reason IS NULL GROUP BY 1
), orders AS (
    SELECT work_order, vehicle_id, source FROM accepted WHERE work_order IS NOT NULL AND {}
    GROUP BY ALL HAVING min(file_id) < max(file_id)
)
SELECT DISTINCT file_id, work_order, vehicle_id
FROM accepted SEMI JOIN orders USING (work_order, vehicle_id, source) JOIN ends USING (file_id)
QUALIFY file_to > greatest(?, min(file_to) OVER (PARTITION BY work_order, vehicle_id, source))
"""
# A list is as new as the date in its file's name, or else as its arrival.
_NEWEST_FIRST = f"ORDER BY coalesce({NAMED_DATE}, strftime(arrived_at, '%Y%m%d')) DESC, id DESC"
_REGISTER = f"""
CREATE OR REPLACE TEMP VIEW register_rows AS
SELECT {", ".join(COLUMNS["vehicles"])}, file_id, id,
    row_number() OVER (PARTITION BY vehicle_id {_NEWEST_FIRST}) = 1 AS stands
FROM accepted WHERE source = 'vehicles'
"""
# All of a part's rows in one file stand, as those of its depots or of its superseded codes. A newer
# file with the part replaces them, unless it names its depots and this row's is not among them.
_STOCK = f"""
CREATE OR REPLACE TEMP VIEW stock_rows AS
WITH counts AS (
    SELECT *, first(recency) OVER (PARTITION BY file_id ORDER BY recency) AS age
    FROM (SELECT *, row_number() OVER ({_NEWEST_FIRST}) AS recency FROM accepted
        WHERE source = 'stock')
), depots AS (
    SELECT age, list(DISTINCT depot) FILTER (depot IS NOT NULL) AS named FROM counts GROUP BY 1
)
SELECT {", ".join(COLUMNS["stock"])}, file_id, id, NOT EXISTS (
    FROM counts AS newer JOIN depots USING (age)
    WHERE newer.part_code = counts.part_code AND newer.age < counts.age
        AND coalesce(list_contains(named, counts.depot), true)
) AS stands
FROM counts
"""


def sort_out_lines(connection: Connection, as_of: date | None = None, only: str = "true") -> None:
    """Define `standing_lines`, and `left_out` with each duplicate's `id` and `cause`.

    It needs `accept_rows` first. With `as_of`, an order stands as it was exported by then.
    `only` is an SQL condition on the rows to look at.
    """
    lines = (
        f"CREATE OR REPLACE TEMP VIEW lines AS SELECT id, file_id, file, line, source, {_LINE}, "
        f"{_OTHERS} FROM accepted {{}} WHERE source IN ('roadside', 'service') AND {{}}"
    )
    if as_of:
        connection.execute(_LATER_EXPORTS.format(only), [as_of])
    sent_later = "ANTI JOIN later_exports USING (file_id, work_order, vehicle_id)" if as_of else ""
    connection.execute(lines.format(sent_later, only))
    connection.register("outdated", outdated_versions(connection.sql(_VERSIONS).pl()).to_arrow())
    for statement in (
        "CREATE OR REPLACE TEMP TABLE left_out AS SELECT id, 'outdated' AS cause "
        "FROM lines SEMI JOIN outdated USING (file_id, work_order, vehicle_id)",
        _REPEATS,
        _TWINS,
        "INSERT INTO left_out SELECT DISTINCT id, 'twin' FROM twins",
        _STANDING_LINES,
    ):
        connection.execute(statement)
    connection.unregister("outdated")


def accept_rows(
    connection: Connection,
    successors: Mapping[str, str],
    admitted: str = "true",
    spelt_by: str = "true",
) -> None:
    """Define `accepted`, the sound rows in one spelling, and `register_rows` and `stock_rows`.

    `id` orders rows by arrival. `admitted` and `spelt_by` are SQL conditions on raw.rows: which
    rows are taken, and which have a say in the spelling.
    """
    columns, joins = [], []
    for column in (*CODES, *NAMES):
        if changes := find_respellings(connection, column, successors, spelt_by):
            table = pl.DataFrame({"written": list(changes), "meant": list(changes.values())})
            connection.register(f"{column}s", table.to_arrow())
            joins.append(f"LEFT JOIN {column}s ON {column} = {column}s.written")
            columns.append(f"coalesce({column}s.meant, {column}) AS {column}")
    connection.execute(
        "CREATE OR REPLACE TEMP VIEW accepted AS "
        f"SELECT rows.* REPLACE ({', '.join(columns) or 'line AS line'}), file, source, "
        'arrived_at, (file_id::BIGINT << 32) + "row" AS id '
        f"FROM raw.rows JOIN raw.files USING (file_id) {' '.join(joins)} "
        f"WHERE rows.reason IS NULL AND ({admitted})"
    )
    connection.execute(_REGISTER)
    connection.execute(_STOCK)
