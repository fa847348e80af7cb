"""The warehouse as the steps see it: as of one date."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

import polars as pl

from transforms.base.months import add_months
from transforms.cleaning.job_text.dictionary import Dictionary, built_in_dictionary
from transforms.cleaning.job_text.lines import read_jobs
from transforms.cleaning.lines import load_lines, report_dates
from transforms.cleaning.period import covered_period
from transforms.cleaning.watched import Unwatched
from transforms.export_changes.doubts import Doubts
from transforms.figures.stand_ins import questioned_figures, with_stand_ins
from transforms.intake.anomalies import future_dates
from transforms.intake.file_dates import later_files, stock_dates
from transforms.intake.part_names import codes_by_key, part_codes, successors_of
from transforms.intake.standing import accept_rows, sort_out_lines
from transforms.planning.decisions import Decision, Decisions
from transforms.reading.statuses import TOOK_PLACE
from transforms.review.earlier import (
    Listed,
    earlier_reports,
    earlier_rows,
    earlier_view,
    lines_done,
    recent_lists,
    under_todays_codes,
)
from transforms.review.since_last_report import PreviousReport, read_previous_report
from transforms.warehouse.database import Connection
from transforms.warehouse.dimensions import sampling_step
from transforms.warehouse.results import Row, load

# Further past the last work order, time without failures would be invented.
MAX_DAYS_PAST_DATA = 45
_ORDERS_ADVISED = """
SELECT as_of, part_code, {quantity} AS order_now FROM mart.{view}_history JOIN (
    FROM mart.runs WHERE status = 'good' AND NOT backfill AND as_of < ?
    QUALIFY run_id = max(run_id) OVER (PARTITION BY date_trunc('month', as_of))
) USING (run_id)
"""
_UNWATCHED = """
SELECT source, first_day - DATE '1970-01-01', least(last_day, $1) - DATE '1970-01-01', share,
    vehicles
FROM core.unwatched WHERE first_day <= $1 ORDER BY ALL
"""
# The last report before any knew of the decision, or else the first that did.
_DECIDED_ON = """
WITH good AS (SELECT run_id FROM mart.runs WHERE status = 'good' AND NOT backfill), knew AS (
    SELECT min(run_id) AS first FROM mart.decisions_history SEMI JOIN good USING (run_id)
    WHERE decision_id = ?
)
SELECT coalesce(max(run_id) FILTER (first IS NULL OR run_id < first), any_value(first))
FROM good, knew
"""


@dataclass(frozen=True)
class WarehouseReader:
    """All that a step may read. Nothing dated after `cutoff` comes out of it."""

    connection: Connection
    as_of: date
    """The date that the results are about."""
    measured_to: date
    """The day to which lives and ages are measured: `as_of`, unless the data end long before."""
    data_to: date
    """The last valid date of all the data, later files included."""
    cutoff: date | None = None
    """None for a run about the present, which takes the newest of every file."""
    spelt_as_of: date | None = None
    """The cutoff of the run itself. Its backtest spells names as it does, to be compared."""
    one_vehicle_in: int = 1
    """Above 1, only an even sample of the vehicles comes out."""
    unit: str | None = None
    """What this run counts lives in. Earlier reports' ages in another unit do not come out."""
    dictionary: Dictionary | None = None
    """By which jobs' texts are read, if not the built-in one."""
    written_decisions: tuple[Decision, ...] = ()

    @classmethod
    def open(cls, connection: Connection, as_of: date | None = None) -> Self | None:
        """A reader as of that date, or of the last valid one. None without any work orders."""
        if not (dates := report_dates(connection, as_of)):
            return None
        data_to = last = dates[0]
        if as_of:
            known = f"SELECT date_in FROM core.work_order_lines WHERE date_in <= ? AND {TOOK_PLACE}"
            last = covered_period(connection.sql(known, params=[as_of]).pl()["date_in"])[1]
        return cls(connection, dates[1], watched_until(last, dates[1]), data_to, as_of, as_of)

    def rewound(self, day: date, one_vehicle_in: int = 1) -> Self:
        """The same warehouse as of an earlier day."""
        return replace(self, as_of=day, measured_to=day, cutoff=day, one_vehicle_in=one_vehicle_in)

    def lines(self, meter: str | None) -> pl.DataFrame:
        """The work-order lines, each order as it had been exported by the cutoff.

        What a change in the exports has put in doubt is set aside. A repair that names no part
        gets the component that its text does.
        """
        lines = load_lines(self.connection, meter, self.cutoff, self._trusted_lines())
        return read_jobs(lines, self.dictionary or built_in_dictionary())

    def readings(self, meter: str | None) -> pl.DataFrame:
        """Each `vehicle_id` and `date_in` with its `reading`; of a large fleet, a sample."""
        sample = replace(self, one_vehicle_in=sampling_step(self.connection))
        return self.connection.sql(
            f"SELECT vehicle_id, date_in, max(nullif({meter or 0}, 0)) AS reading "
            f"FROM {sample._trusted_lines()} WHERE date_in <= $1 AND {TOOK_PLACE} GROUP BY ALL",
            params=[self.measured_to],
        ).pl()

    def _trusted_lines(self) -> str:
        table = "core.work_order_lines"
        if self._accept_known_rows():
            sort_out_lines(self.connection, self.cutoff, self._sampled)
            table = "standing_lines"
        return f"(FROM {self.doubts().trusted(table)} WHERE {self._sampled})"

    def doubted_dates(self) -> pl.DataFrame:
        """The `source` and `date_in` of each line that is set aside whole."""
        return self.connection.sql(
            "SELECT lines.source, date_in FROM core.work_order_lines AS lines SEMI JOIN "
            'core.doubted_files AS doubt ON lines.file_id = doubt.file_id AND "column" IS NULL '
            "AND date_in BETWEEN first_day AND least(last_day, $1)",
            params=[self.measured_to],
        ).pl()

    def register(self) -> pl.DataFrame:
        """The fleet register, with one row for each vehicle."""
        table = "register_rows WHERE stands" if self._accept_known_rows() else "core.vehicles"
        table = with_stand_ins(f"(FROM {table})", "register", self.doubts().questioned)
        return self.connection.sql(f"FROM {table} WHERE {self._sampled}").pl()

    def stock(self) -> pl.DataFrame:
        """The stock, lead time and dates of each part that a stock file lists.

        Depots are added up, and a superseded code's stock is added to its successor's. A part
        `is_counted` unless one of those counts is empty.
        """
        table = with_stand_ins(self._stock_rows(), "stock", self.doubts().questioned)
        rows, dates = (
            self.connection.sql(f"FROM {table}").pl(),
            stock_dates(self.connection, self.data_to),
        )
        return (
            rows.join(dates, on="file_id", how="left")
            .group_by("part_code")
            .agg(
                pl.col("on_hand", "on_order").sum(),
                pl.col("on_hand").is_not_null().all().alias("is_counted"),
                pl.col("lead_time_days", "stock_date", "counted_on", "pack_size", "supplier").max(),
            )
        )

    def _stock_rows(self) -> str:
        return "(FROM stock_rows WHERE stands)" if self._accept_known_rows() else "core.stock"

    def questioned_figures(self) -> pl.DataFrame:
        """The rows of mart.questioned_figures."""
        return questioned_figures(self.connection, self._stock_rows(), self.cutoff)

    def orders_advised(self) -> pl.DataFrame:
        """What the last report of each earlier month said to order at once, by `as_of` and part."""
        return self.advised("purchase_totals", "order_now")

    def advised(self, view: str, quantity: str) -> pl.DataFrame:
        """The same from any view of orders, whose `quantity` is an SQL expression."""
        query = _ORDERS_ADVISED.format(view=view, quantity=quantity)
        found = self.connection.sql(query, params=[self.as_of.replace(day=1)]).pl()
        return found.with_columns(pl.col("part_code").replace(self.successors()))

    def first_report(self) -> date | None:
        """The date of the first report that was published, if that was about an earlier month."""
        query = (
            "SELECT min(as_of) FROM mart.runs WHERE status = 'good' AND NOT backfill AND as_of < ?"
        )
        month = self.as_of.replace(day=1)
        found: date | None = self.connection.execute(query, [month]).fetchall()[0][0]
        return found

    def part_codes(self) -> list[str]:
        """Every part's code, or its name where it has none, as the core tables spell it."""
        return part_codes(self.connection)

    def filled_meters(self) -> set[str]:
        """The meter columns that some line has a reading in."""
        names = ("odometer", "engine_hours", "fuel_litres")
        counts = ", ".join(f"count({name})" for name in names)
        query = f"SELECT {counts} FROM core.work_order_lines WHERE date_in <= ?"
        (found,) = self.connection.execute(query, [self.measured_to]).fetchall()
        return {name for name, count in zip(names, found, strict=True) if count}

    def files_without_job_types(self) -> list[str]:
        """The workshop exports that do not say why any of their work was done."""
        found = self.connection.execute(
            "SELECT DISTINCT file FROM raw.files WHERE source = 'service' AND NOT has_job_types "
            "AND reason IS NULL AND file_id NOT IN ?::INTEGER[] ORDER BY 1",
            [self.later_files()],
        )
        return [file for (file,) in found.fetchall()]

    def orders_not_done(self) -> dict[str, int]:
        """How many orders are scheduled, and how many cancelled."""
        query = (
            "SELECT order_status, count(DISTINCT (vehicle_id, date_in, work_order)) "
            f"FROM core.work_order_lines WHERE NOT {TOOK_PLACE} AND date_in <= ? GROUP BY 1"
        )
        return dict(self.connection.execute(query, [self.cutoff or date.max]).fetchall())

    def future_dates(self) -> list[Row]:
        """A notice, if some lines have dates that have not come yet."""
        return future_dates(self.connection, max(date.today(), self.as_of), self.cutoff)

    def previous_report(self) -> PreviousReport | None:
        """What the latest report about an earlier month said, under today's part codes."""
        if not (report := read_previous_report(self.connection, self.as_of)):
            return None
        successors = self.successors()
        advice = under_todays_codes(report.recommendations, successors)
        return replace(
            report,
            critical_parts=under_todays_codes(report.critical_parts, successors),
            recommendations=advice if self._has_same_unit(report.as_of) else advice.clear(),
        )

    def recent_lists(self, count: int | None = None) -> list[Listed]:
        """The work that the last few reports listed, or the last `count`."""
        is_clear = ~pl.col("part_code").is_in(self.doubts().parts)
        lists = [
            replace(listed, lines=listed.lines.filter(is_clear))
            for listed in recent_lists(self.connection, self.as_of, self.measured_to, count)
            if self._has_same_unit(listed.as_of)
        ]
        return [listed for listed in lists if len(listed.lines)]

    def open_warnings(self) -> list[Row]:
        """The early warnings of the previous report that had not ended."""
        rows = earlier_rows(self.connection, self.as_of, "early_warnings")
        parts, vehicles = self.successors(), self._same_vehicles()
        return [
            {
                **row,
                "part_code": parts.get(row["part_code"], row["part_code"]),
                "vehicle_id": vehicles.get(row["vehicle_id"], row["vehicle_id"]),
            }
            for row in rows
            if row["status"] != "ended"
        ]

    def earlier_progress(self) -> list[Row]:
        """The previous report's rows of mart.progress."""
        return earlier_rows(self.connection, self.as_of, "progress")

    def listed_work_done(self) -> dict[str, int]:
        """How many listed lines of each part the earlier reports saw done in the last year."""
        renamed, done = self.renamed(), Counter[str]()
        for code, lines in lines_done(self.connection, self.as_of, self.measured_to):
            done[renamed.get(code, code)] += lines
        return done

    def renamed(self) -> dict[str, str]:
        """The part codes and vehicles that the corrections give another name."""
        return self.successors() | self._same_vehicles()

    def successors(self) -> dict[str, str]:
        return successors_of(self.connection)

    def _same_vehicles(self) -> dict[str, str]:
        query = "SELECT written, meant FROM core.identities WHERE meant IS NOT NULL"
        return dict(self.connection.sql(query).fetchall())

    def earlier(self, view: str) -> pl.DataFrame | None:
        """The previous report's rows of a view; None if there is no such report."""
        return earlier_view(self.connection, self.as_of, view)

    def decisions(self) -> Decisions:
        """The managers' decisions as of the report. They name a part by its code or name."""
        if not self.written_decisions:
            return Decisions()
        return Decisions.as_of(self.as_of, self.written_decisions, codes_by_key(self.connection))

    def first_seen(self, decision_id: str) -> tuple[pl.DataFrame, pl.DataFrame] | None:
        """The warnings and dealers of the report that a decision was made on, if any."""
        (found,) = self.connection.execute(_DECIDED_ON, [decision_id]).fetchall()[0]
        if found is None:
            return None
        return load(self.connection, found, "early_warnings"), load(
            self.connection, found, "dealer_comparison"
        )

    def factors_in_use(self) -> dict[str, set[str]]:
        """Those of each part in the previous report."""
        found, successors = dict[str, set[str]](), self.successors()
        for row in earlier_rows(self.connection, self.as_of, "life_factors"):
            code = successors.get(row["part_code"]) or row["part_code"]
            found.setdefault(code, set()).add(row["factor"])
        return found

    def forecast_a_year_ago(self) -> tuple[date, pl.DataFrame] | None:
        """The date and the bill of the oldest report of the last twelve months that has one."""
        for run_id, day in earlier_reports(self.connection, self.as_of):
            if day >= add_months(self.as_of, -12) and len(
                bill := load(self.connection, run_id, "cost_forecast")
            ):
                return day, bill
        return None

    def files_with_price_bands(self) -> list[str]:
        query = (
            "SELECT DISTINCT file FROM raw.headers JOIN raw.files USING (file_id), "
            "unnest(words) AS found(word) WHERE \"column\" = 'unit_price' "
            "AND regexp_matches(word, '[0-9] ?[-–] ?[0-9]')"
        )
        return [file for (file,) in self.connection.sql(query).fetchall()]

    def doubts(self) -> Doubts:
        return Doubts.read(self.connection)

    def unwatched(self, until: date) -> list[Unwatched]:
        """Whose orders are set aside or have not come, and for which days up to that one."""
        lapses = self.connection.execute(_UNWATCHED, [until]).fetchall()
        return [
            *(Unwatched(*span) for span in self.doubts().spans(until, of_rows=True)),
            *(Unwatched(source, (first, last), *rest) for source, first, last, *rest in lapses),
        ]

    def _has_same_unit(self, day: date) -> bool:
        """Whether the report of that date counted lives as this run does."""
        run_id = {as_of: run for run, as_of in earlier_reports(self.connection, self.as_of)}[day]
        units = load(self.connection, run_id, "summary")["usage_unit"]
        return self.unit is None or bool((units == self.unit).all())

    def later_files(self) -> list[int]:
        """The ids of the files that are wholly after the cutoff."""
        return later_files(self.connection, self.cutoff, self.data_to) if self.cutoff else []

    @property
    def _sampled(self) -> str:
        """An SQL condition on the vehicle."""
        every = self.one_vehicle_in
        return f"hash(vehicle_id) % {every:d} = 0" if every > 1 else "true"

    def _accept_known_rows(self) -> bool:
        """Sort the raw rows out as of the cutoff, unless the core tables serve as they are.

        They do without a cutoff or a doubted file, and where a program has filled them itself.
        """
        connection, doubts = self.connection, self.doubts()
        has_files = connection.sql("FROM raw.files LIMIT 1").fetchall()
        if not (has_files and (self.cutoff or doubts.files)):
            return False
        successors = dict(connection.sql("FROM core.successors").fetchall())
        admitted = f"{self._known(self.cutoff)} AND {doubts.admitted}"
        accept_rows(connection, successors, admitted, self._known(self.spelt_as_of))
        return True

    def _known(self, day: date | None) -> str:
        """An SQL condition on raw.rows."""
        if day is None:
            return "true"
        later = later_files(self.connection, day, self.data_to)
        return f"coalesce(date_in <= '{day}', true) AND file_id NOT IN {later}::INTEGER[]"


def watched_until(last_order: date, as_of: date) -> date:
    """The day up to which the fleet counts as watched, given its last work order."""
    return last_order if as_of > last_order + timedelta(MAX_DAYS_PAST_DATA) else as_of
