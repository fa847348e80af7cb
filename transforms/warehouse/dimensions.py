"""Filling the dimensions of the star schema from the core tables."""

from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection

# So many vehicles give any share to within a point or two.
_ENOUGH_VEHICLES = 3000


def _commonest(key: str, column: str, lines: str = "core.work_order_lines") -> str:
    """A subquery: the column's commonest value for each key; of equals, the alphabet's first."""
    return f"""(
        SELECT {key}, first({column} ORDER BY times DESC, {column}) AS {column} FROM (
            SELECT {key}, {column}, count(*) AS times FROM {lines}
            WHERE {column} IS NOT NULL GROUP BY ALL
        ) GROUP BY 1
    )"""


_CODED_LINES = """(
    SELECT coalesce(lines.part_code, named.part_code) AS part_code, part_name, part_group
    FROM core.work_order_lines AS lines LEFT JOIN core.part_names AS named USING (part_name)
    WHERE coalesce(line_type, 'part') = 'part'
)"""
# In the order in which they can be filled. Parts are identified as cleaning identifies them.
_QUERIES = {
    "core.part_names": """
        SELECT part_name, if(count(DISTINCT part_code) = 1, min(part_code), part_name) AS part_code
        FROM core.work_order_lines WHERE part_name IS NOT NULL GROUP BY 1
    """,
    "mart.dim_parts": f"""
        SELECT part_code, coalesce(part_name, part_code) AS part_name, part_group
        FROM (SELECT DISTINCT part_code FROM {_CODED_LINES} WHERE part_code IS NOT NULL)
        LEFT JOIN {_commonest("part_code", "part_name", _CODED_LINES)} USING (part_code)
        LEFT JOIN {_commonest("part_code", "part_group", _CODED_LINES)} USING (part_code)
    """,
    "mart.dim_vehicles": f"""
        SELECT vehicle_id, coalesce(listed.vehicle_type, usual.vehicle_type) AS vehicle_type,
            coalesce(in_service_date, seen_in_service) AS in_service_date, retired_date,
            listed.vehicle_id IS NOT NULL AS registered, first_visit, last_visit
        FROM core.vehicles AS listed FULL JOIN (
            SELECT vehicle_id, min(date_in) FILTER ({TOOK_PLACE}) AS first_visit,
                max(date_in) FILTER ({TOOK_PLACE}) AS last_visit,
                quantile_disc(in_service_date, 0.5) AS seen_in_service
            FROM core.work_order_lines GROUP BY 1
        ) USING (vehicle_id)
        LEFT JOIN {_commonest("vehicle_id", "vehicle_type")} AS usual USING (vehicle_id)
    """,
    # A date far in the future gets its own day, and not all the years up to it.
    "mart.dim_calendar": """
        WITH visited AS (SELECT DISTINCT date_in AS date FROM core.work_order_lines), span AS (
            SELECT date_trunc('year', min(date)) AS first,
                date_trunc('year', least(max(date), current_date)) + INTERVAL 2 YEAR AS beyond
            FROM visited
        )
        SELECT date, year(date) AS year, quarter(date) AS quarter,
            date_trunc('month', date) AS month, month(date) AS month_of_year,
            date_trunc('week', date) AS week, isodow(date) AS day_of_week
        FROM (
            FROM visited UNION SELECT unnest(range(first, beyond, INTERVAL 1 DAY))::DATE FROM span
        )
    """,
}


def refresh_dimensions(connection: Connection) -> None:
    """Make the vehicles, the parts and the calendar match the rows that stand today."""
    for table, query in _QUERIES.items():
        connection.execute(f"DELETE FROM {table}")
        connection.execute(f"INSERT INTO {table} BY NAME FROM ({query}) ORDER BY 1")


def sampling_step(connection: Connection) -> int:
    """How thinly to sample the fleet, to learn what its exports are like."""
    (vehicles,) = connection.sql("SELECT count(*) FROM mart.dim_vehicles").fetchall()[0]
    return int(vehicles // _ENOUGH_VEHICLES + 1)
