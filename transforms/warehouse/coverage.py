"""Which exports the published results lack."""

from datetime import date

from transforms.warehouse.database import Connection

_AWAITED = """
WITH before AS (FROM mart.months WHERE month < $1)
SELECT source FROM before
WHERE lines > 0 AND month > (SELECT max(month) FROM before) - INTERVAL 3 MONTH
EXCEPT SELECT source FROM mart.months WHERE month = $1 AND lines > 0
ORDER BY 1
"""
_GAPS = """
SELECT source, month FROM mart.months
WHERE finding = 'missing' AND month > (SELECT max(month) FROM mart.months) - INTERVAL 12 MONTH
ORDER BY month, source
"""


def awaited_exports(connection: Connection, month: date) -> list[tuple[str, date]]:
    """The sources that came in the three months before this one, and have not for it."""
    return [(source, month) for (source,) in connection.execute(_AWAITED, [month]).fetchall()]


def missing_exports(connection: Connection) -> list[tuple[str, date]]:
    """The gaps in the last twelve months of data."""
    return connection.execute(_GAPS).fetchall()
