"""Which of the rows ever received stand today."""

from transforms.reading.columns import COLUMNS
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results

_ORDER_COLUMNS = tuple(COLUMNS["service"])
_JOB = "vehicle_id, date_in, coalesce(part_code, part_name), position"
# A file is later than another if its orders reach further; then, if it arrived later.
_ACCEPTED = """
CREATE OR REPLACE TEMP TABLE accepted AS
SELECT *, dense_rank() OVER (ORDER BY reach NULLS FIRST, file_id) AS recency
FROM (
    SELECT rows.*, file, source,
        max(least(greatest(date_in, date_out), current_date)) OVER (PARTITION BY file_id) AS reach
    FROM raw.rows JOIN raw.files USING (file_id) WHERE rows.reason IS NULL
)
"""
_STANDING = f"""
CREATE OR REPLACE TEMP TABLE standing AS
WITH latest_export AS (
    FROM accepted WHERE source IN ('roadside', 'service')
    QUALIFY work_order IS NULL
        OR recency = max(recency) OVER (PARTITION BY source, work_order, vehicle_id)
), distinct_lines AS (
    FROM latest_export
    QUALIFY 1 = row_number() OVER (
        PARTITION BY source, {", ".join(_ORDER_COLUMNS)} ORDER BY file_id, "row")
)
FROM distinct_lines
QUALIFY source = 'roadside' OR NOT bool_or(source = 'roadside') OVER (PARTITION BY {_JOB})
UNION ALL
(FROM accepted WHERE source = 'vehicles'
 QUALIFY 1 = row_number() OVER (PARTITION BY vehicle_id ORDER BY file_id DESC, "row" DESC))
UNION ALL
(FROM accepted WHERE source = 'stock'
 QUALIFY 1 = row_number() OVER (PARTITION BY part_code ORDER BY file_id DESC, "row" DESC))
"""
_INTAKE = """
SELECT file, source, reason, template, details,
    coalesce(seen, 0) AS rows_read, coalesce(loaded, 0) AS rows_loaded,
    coalesce(rejected, 0) AS rows_rejected,
    rows_read - rows_loaded - rows_rejected AS rows_duplicate,
    CASE WHEN reason IS NOT NULL THEN 'refused'
        WHEN rows_loaded = 0 AND rows_duplicate > 0 THEN 'duplicate' ELSE 'loaded' END AS status
FROM raw.files
LEFT JOIN (SELECT file_id, count(*) AS seen, count(reason) AS rejected FROM raw.rows GROUP BY 1)
    USING (file_id)
LEFT JOIN (SELECT file_id, count(*) AS loaded FROM standing GROUP BY 1) USING (file_id)
ORDER BY file, file_id
"""
_REJECTED = """
SELECT file, sheet, line, rows.reason, rows.template, rows.details
FROM raw.rows JOIN raw.files USING (file_id) WHERE rows.reason IS NOT NULL ORDER BY file, "row"
"""
_CORE = {
    "work_order_lines": (("source", *_ORDER_COLUMNS, "file", "line"), "'roadside', 'service'"),
    "vehicles": (tuple(COLUMNS["vehicles"]), "'vehicles'"),
    "stock": (tuple(COLUMNS["stock"]), "'stock'"),
}


def refresh_current_rows(connection: Connection) -> Results:
    """Refill the core tables, and account for every row of every file."""
    connection.execute(_ACCEPTED)
    connection.execute(_STANDING)
    for table, (columns, sources) in _CORE.items():
        connection.execute(f"DELETE FROM core.{table}")
        connection.execute(
            f"INSERT INTO core.{table} BY NAME SELECT {', '.join(columns)} FROM standing "
            f"WHERE source IN ({sources}) ORDER BY ALL"
        )
    return {"intake": connection.sql(_INTAKE).pl(), "rejected_rows": connection.sql(_REJECTED).pl()}
