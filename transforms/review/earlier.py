"""The reports of earlier months, and the work that they listed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row, load

# A month's last report stands for it. A backfill was sent to nobody, and serves only as the latest.
_REPORTS = """
WITH monthly AS (
    FROM mart.runs WHERE status = 'good' AND as_of < ?
    QUALIFY row_number() OVER (
        PARTITION BY date_trunc('month', as_of) ORDER BY backfill, as_of DESC, run_id DESC
    ) = 1
)
SELECT run_id, as_of FROM monthly
WHERE NOT backfill OR as_of = (SELECT max(as_of) FROM monthly) ORDER BY as_of
"""
_LINES = """
SELECT vehicle_id, part_code, part_name, position, segment, due_date, visit_date, part_age,
    coalesce(quantity, 1) AS quantity, expected_saving, list,
    coalesce(life_ratio, 1) AS life_ratio, coalesce(next_life_ratio, 1) AS next_life_ratio
FROM (
    SELECT *, 'call_ins' AS list FROM mart.call_ins_history WHERE run_id = $1
    UNION ALL BY NAME
    SELECT *, 'next_visit' AS list FROM mart.next_visit_history WHERE run_id = $1
)
ORDER BY vehicle_id, part_code, position
"""
# A late export can still change how these many reports' lists fared.
_LOOKED_AT_AGAIN = 3


@dataclass(frozen=True)
class Listed:
    """What one report listed, and the last day before the next took over."""

    as_of: date
    until: date
    lines: pl.DataFrame


def earlier_reports(connection: Connection, as_of: date) -> list[tuple[int, date]]:
    """The id and the date of the report on each month before this one, the oldest first."""
    return connection.execute(_REPORTS, [as_of.replace(day=1)]).fetchall()


def recent_lists(
    connection: Connection, as_of: date, today: date, count: int | None = None
) -> list[Listed]:
    """The lists of the last `count` reports, where they had any and those are still kept."""
    reports = earlier_reports(connection, as_of)[-(count or _LOOKED_AT_AGAIN) :]
    ends = [day for _, day in reports[1:]] + [today]
    found = [
        Listed(day, end, connection.sql(_LINES, params=[run_id]).pl())
        for (run_id, day), end in zip(reports, ends, strict=False)
    ]
    return [report for report in found if len(report.lines)]


def earlier_rows(connection: Connection, as_of: date, view: str) -> list[Row]:
    """The rows that the latest report on an earlier month has in this view."""
    rows = earlier_view(connection, as_of, view)
    return [] if rows is None else list(rows.to_dicts())


def earlier_view(connection: Connection, as_of: date, view: str) -> pl.DataFrame | None:
    reports = earlier_reports(connection, as_of)
    return load(connection, reports[-1][0], view) if reports else None


def lines_done(connection: Connection, as_of: date, today: date) -> list[tuple[str, int]]:
    """Each part's listed lines that the earlier reports saw done in the year up to `today`."""
    query = """
        SELECT part_code, count(*) FROM mart.follow_up_history
        WHERE run_id IN ?::INTEGER[] AND outcome = 'done' AND replaced_on > ? GROUP BY 1
    """
    runs = [run_id for run_id, _ in earlier_reports(connection, as_of)]
    return connection.execute(query, [runs, today - timedelta(LAST_YEAR_DAYS)]).fetchall()


def under_todays_codes(rows: pl.DataFrame, successors: Mapping[str, str]) -> pl.DataFrame:
    """An earlier report's rows. If it knew both codes, those of the older, with its history."""
    newer = [successors[code] for code in rows["part_code"].unique() if code in successors]
    code = pl.col("part_code")
    kept = rows.filter(~code.is_in(newer).fill_null(False) | code.is_in(list(successors)))
    return kept.with_columns(code.replace(successors))
