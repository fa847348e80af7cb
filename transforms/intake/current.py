"""Which of the rows ever received stand today: the core tables."""

from collections.abc import Mapping

import polars as pl

from transforms.intake.spellings import CODES, NAMES, respellings
from transforms.intake.versions import outdated_versions
from transforms.reading.columns import COLUMNS
from transforms.warehouse.database import Connection

_LINE = ", ".join(COLUMNS["service"])
_DETAILS = [name for name in COLUMNS["service"] if name not in ("work_order", "position")]
_VERSIONS = f"""
WITH shared AS (
    SELECT source, work_order FROM lines WHERE work_order IS NOT NULL
    GROUP BY ALL HAVING min(file_id) < max(file_id)
), spans AS (
    SELECT file_id, min(date_in) AS file_from, count(*) AS file_lines,
        max(date_in) FILTER (date_in <= current_date) AS file_to
    FROM lines GROUP BY ALL
)
SELECT source, work_order, vehicle_id, file_id, file_from, file_lines, count(*) AS lines,
    coalesce(file_to, file_from) AS file_to, bit_xor(DISTINCT hash({_LINE})) AS content,
    min(date_in) AS date_in, min(odometer) AS odometer, count(date_out) > 0 AS closed
FROM lines SEMI JOIN shared USING (source, work_order) JOIN spans USING (file_id) GROUP BY ALL
"""
# The hash only finds the suspects; their values decide.
_REPEATS = f"""
INSERT INTO left_out
WITH kept AS NOT MATERIALIZED (
    SELECT *, hash(source, {_LINE}) AS content FROM lines ANTI JOIN left_out USING (id)
)
SELECT id FROM kept WHERE content IN (SELECT content FROM kept GROUP BY 1 HAVING count(*) > 1)
QUALIFY row_number() OVER (PARTITION BY source, {_LINE} ORDER BY id) > 1
"""
_TWINS = """
CREATE OR REPLACE TEMP TABLE twins AS
WITH road AS (FROM lines ANTI JOIN left_out USING (id) WHERE source = 'roadside'),
shop AS NOT MATERIALIZED (FROM lines ANTI JOIN left_out USING (id) WHERE source = 'service')
""" + " UNION ".join(
    f"""
    SELECT road.id AS road_id, shop.* FROM shop JOIN road USING (vehicle_id, {same})
    WHERE road.position IS NOT DISTINCT FROM shop.position
        AND coalesce(road.part_code = shop.part_code, road.part_name = shop.part_name,
            coalesce(road.part_code, road.part_name, shop.part_code, shop.part_name) IS NULL)
    """
    for same in ("date_in", "work_order")
)
# The roadside line stands, and takes from its workshop twin what it lacks.
_WORK_ORDERS = f"""
INSERT INTO core.work_order_lines BY NAME
SELECT source, work_order, position, file, line, file_id,
    {", ".join(f"coalesce(lines.{name}, twin.{name}) AS {name}" for name in _DETAILS)}
FROM lines ANTI JOIN left_out USING (id)
LEFT JOIN (
    SELECT road_id AS id, {", ".join(f"max({name}) AS {name}" for name in _DETAILS)}
    FROM twins GROUP BY 1
) AS twin USING (id)
"""
# A list is as new as the date in its file's name, or else as its arrival.
_NEWEST_FIRST = r"""
ORDER BY coalesce(
    file.regexp_extract('20\d\d[-_.]?[01]\d([-_.]?[0-3]\d)?').translate('-_.', '').nullif(''),
    strftime(arrived_at, '%Y%m%d')
) DESC, id DESC
"""
_REGISTER = f"""
INSERT INTO core.vehicles BY NAME
SELECT {", ".join(COLUMNS["vehicles"])}, file_id FROM accepted WHERE source = 'vehicles'
QUALIFY row_number() OVER (PARTITION BY vehicle_id {_NEWEST_FIRST}) = 1
"""
# A superseded code's stock serves its successor, so the two rows both stand.
_STOCK = f"""
INSERT INTO core.stock BY NAME
SELECT {", ".join(COLUMNS["stock"])}, file_id FROM accepted WHERE source = 'stock'
QUALIFY file_id = first(file_id) OVER (PARTITION BY part_code {_NEWEST_FIRST})
    AND row_number() OVER (PARTITION BY file_id, written_code ORDER BY id DESC) = 1
"""


def refresh_core(connection: Connection, successors: Mapping[str, str]) -> None:
    _define_accepted(connection, successors)
    connection.register("outdated", outdated_versions(connection.sql(_VERSIONS).pl()).to_arrow())
    for statement in (
        "CREATE OR REPLACE TEMP TABLE left_out AS "
        "SELECT id FROM lines SEMI JOIN outdated USING (file_id, work_order, vehicle_id)",
        _REPEATS,
        _TWINS,
        "INSERT INTO left_out SELECT id FROM twins",
        *(f"DELETE FROM core.{table}" for table in ("work_order_lines", "vehicles", "stock")),
        _WORK_ORDERS,
        _REGISTER,
        _STOCK,
    ):
        connection.execute(statement)
    connection.unregister("outdated")


def _define_accepted(connection: Connection, successors: Mapping[str, str]) -> None:
    """The views `accepted` and, of its work orders, `lines`. `id` orders rows by arrival."""
    columns, joins = [], []
    for column in (*CODES, *NAMES):
        written = connection.sql(
            f"SELECT DISTINCT {column} FROM raw.rows WHERE reason IS NULL AND {column} IS NOT NULL"
        ).fetchall()
        if changes := respellings(column, (value for (value,) in written), successors):
            table = pl.DataFrame({"written": list(changes), "meant": list(changes.values())})
            connection.register(f"{column}s", table.to_arrow())
            joins.append(f"LEFT JOIN {column}s ON {column} = {column}s.written")
            columns.append(f"coalesce({column}s.meant, {column}) AS {column}")
    connection.execute(
        "CREATE OR REPLACE TEMP VIEW accepted AS "
        f"SELECT rows.* REPLACE ({', '.join(columns) or 'line AS line'}), file, source, "
        'arrived_at, part_code AS written_code, (file_id::BIGINT << 32) + "row" AS id '
        f"FROM raw.rows JOIN raw.files USING (file_id) {' '.join(joins)} WHERE rows.reason IS NULL"
    )
    connection.execute(
        f"CREATE OR REPLACE TEMP VIEW lines AS SELECT id, file_id, file, line, source, {_LINE} "
        "FROM accepted WHERE source IN ('roadside', 'service')"
    )
