"""Which files belong to the time after a given day."""

from datetime import date

import polars as pl

from transforms.reading import file_names
from transforms.warehouse.database import Connection

# SQL for the date in a file's name, as YYYYMM or YYYYMMDD, which sort together as text.
NAMED_DATE = f"file.regexp_extract('{file_names.NAMED_DATE}').translate('-_.', '').nullif('')"
_DATED = f"""
WITH dated AS (
    SELECT file_id, source, arrived_at, {NAMED_DATE} AS named, first, least(last, $data_to) AS last
    FROM raw.files LEFT JOIN (
        SELECT file_id, min(date_in) AS first, max(date_in) AS last
        FROM raw.rows WHERE reason IS NULL GROUP BY 1
    ) USING (file_id)
), exports AS (FROM dated WHERE first IS NOT NULL)
"""
_STOCK_FILES = f"""{_DATED}
SELECT file_id, arrived_at::DATE AS arrived,
    (SELECT max(last) FROM exports WHERE exports.arrived_at <= file.arrived_at) AS orders_to,
    coalesce(
        try_strptime(if(length(named) = 8, named, NULL), '%Y%m%d')::DATE,
        last_day(try_strptime(named[:6], '%Y%m')::DATE)
    ) AS named_day
FROM dated AS file WHERE source = 'stock'
"""
_LATER = f"""{_DATED}
SELECT file_id FROM dated AS file WHERE CASE
    WHEN first IS NOT NULL THEN first > $day
    WHEN named IS NOT NULL THEN named > strftime($day::DATE, '%Y%m%d')
    WHEN source NOT IN ('vehicles', 'stock') OR arrived_at::DATE <= $day THEN false
    WHEN source = 'vehicles' AND arrived_at <= (SELECT min(arrived_at) FROM exports) THEN false
    ELSE (SELECT max(last) FROM exports WHERE exports.arrived_at <= file.arrived_at) > $day
END ORDER BY 1
"""


def later_files(connection: Connection, day: date, data_to: date) -> list[int]:
    """The ids of the files that say nothing about the time up to `day`.

    An export is later if all its orders are, and a register or stock file if the date in its name
    is. Without such a date, it is as old as its arrival or as the newest orders that had come by
    then, so that June's stock file still serves June though it came on 2 July. The register that
    came with the first exports describes their whole history. `data_to` is the last valid date
    in the data.
    """
    found = connection.execute(_LATER, {"day": day, "data_to": data_to}).fetchall()
    return [file_id for (file_id,) in found]


def stock_dates(connection: Connection, data_to: date) -> pl.DataFrame:
    """Each stock file's `stock_date`, and `counted_on`, after which use is taken off its counts.

    The date is the one in its name, where a month means its last day, or else its arrival. A file
    that came after all the work orders so far was counted with the newest that had come by then.
    """
    files = connection.sql(_STOCK_FILES, params={"data_to": data_to}).pl()
    by_arrival = pl.when(pl.col("arrived") > data_to).then("orders_to").otherwise("arrived")
    return files.select(
        "file_id",
        stock_date=pl.coalesce("named_day", "arrived"),
        counted_on=pl.coalesce("named_day", by_arrival),
    )
