"""The analyses of one run, in order: from the loaded work orders to the plans."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any, Protocol

import polars as pl

from transforms.cleaning.fleet import Fleet, clean_fleet
from transforms.cleaning.funnel import ORDER
from transforms.cleaning.period import covered_period
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.decisions.scenarios import service_scenarios
from transforms.decisions.settings import PolicySettings
from transforms.errors import UsageError
from transforms.intake.anomalies import input_anomalies
from transforms.jobs import RunJobs, run_in_process
from transforms.life_models.part import PartModels, model_part
from transforms.life_models.settings import LifeSettings
from transforms.lifetimes.histories import part_lifetimes, stored_columns
from transforms.messages import Message, notice
from transforms.planning.call_ins import call_ins
from transforms.planning.parts import Segment, decide_segments, spend_if_run_to_failure
from transforms.planning.purchases import purchases
from transforms.planning.recommendations import recommend
from transforms.planning.settings import StockSettings, WorkshopSettings
from transforms.planning.workload import workload
from transforms.ranking.critical import rank_parts
from transforms.ranking.settings import RankingSettings
from transforms.review.backtest import BACKTEST_DAYS, backtest_part
from transforms.review.changes import changes, previous_report
from transforms.review.scorecard import scorecard
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results, Row, as_frame, merge

# Further past the last work order, time without failures would be invented.
MAX_DAYS_PAST_DATA = 45
_STOCK = """
SELECT part_code, sum(on_hand) AS on_hand, sum(on_order) AS on_order,
    max(lead_time_days) AS lead_time_days
FROM core.stock GROUP BY 1
"""


class AnalysisSettings(Protocol):
    @property
    def usage(self) -> UsageSettings: ...
    @property
    def cleaning(self) -> CleaningSettings: ...
    @property
    def ranking(self) -> RankingSettings: ...
    @property
    def life(self) -> LifeSettings: ...
    @property
    def policy(self) -> PolicySettings: ...
    @property
    def workshop(self) -> WorkshopSettings: ...
    @property
    def stock(self) -> StockSettings: ...


class Analysis:
    """Hands each step's outcome to the next. Call `steps` in order and store what they return."""

    def __init__(
        self,
        connection: Connection,
        settings: AnalysisSettings,
        as_of: date | None,
        run_jobs: RunJobs = run_in_process,
    ) -> None:
        self._run_jobs = run_jobs
        self._connection = connection
        self._settings = settings
        self._lines = connection.sql("FROM core.work_order_lines ORDER BY ALL").pl()
        self._register = connection.sql("FROM core.vehicles").pl()
        self._summary: dict[str, Any] = {}
        self._data_to, self.as_of = _resolve_dates(self._lines["date_in"], as_of)
        self.steps: list[tuple[str, Callable[[], Results]]] = [
            ("clean", self._clean),
            ("rank", self._rank),
            ("lifetimes", self._measure_lives),
            ("fit", self._fit),
            ("policies", self._decide),
            ("plans", self._plan),
            ("backtest", self._backtest),
            ("summarise", self._summarise),
        ]

    def _fleet_as_of(self, as_of: date) -> Fleet:
        settings = self._settings
        return clean_fleet(self._lines, self._register, as_of, settings.usage, settings.cleaning)

    def _lifetimes_in(self, fleet: Fleet, codes: list[str]) -> dict[str, pl.DataFrame]:
        known = set(fleet.parts["part_code"]) if fleet.meters else set()
        return {
            code: part_lifetimes(
                fleet,
                code,
                comeback_days=self._settings.cleaning.comeback_days,
                original_parts=self._settings.life.first_life == "original",
            )
            for code in codes
            if code in known
        }

    def _clean(self) -> Results:
        if self.as_of is None or self._data_to is None:
            raise ValueError("There are no work orders to analyse.")
        self._as_of = self.as_of
        too_late = self.as_of > self._data_to + timedelta(MAX_DAYS_PAST_DATA)
        self._fleet = self._fleet_as_of(self._data_to if too_late else self.as_of)
        message = Message(
            "The work orders end on {last}, so lives and part ages are measured to that day.",
            last=self._data_to,
        )
        stale = [notice("cleaning", "warning", message)] if too_late else []
        fleet, meter = self._fleet, self._settings.usage.meter
        anomalies = input_anomalies(self._lines, fleet.data_from, fleet.as_of, meter)
        return merge(anomalies, fleet.results, {"notices": stale})

    def _rank(self) -> Results:
        fleet = self._fleet
        has_roadside = bool((fleet.lines["source"] == "roadside").any())
        results = rank_parts(
            fleet.replacements, fleet.as_of, self._settings.ranking, has_roadside=has_roadside
        )
        self._rankings = as_frame(results["survey_rankings"])
        self._critical = as_frame(results.get("critical_parts", []))
        return results

    def _measure_lives(self) -> Results:
        codes = [row["part_code"] for row in self._critical.iter_rows(named=True)]
        self._lifetimes = self._lifetimes_in(self._fleet, codes)
        return merge(*({"lifetimes": stored_columns(one)} for one in self._lifetimes.values()))

    def _fit(self) -> Results:
        self._models: dict[str, PartModels] = self._run_jobs(
            {
                code: partial(model_part, code, lifetimes, self._settings.life)
                for code, lifetimes in self._lifetimes.items()
            }
        )
        return merge(*(models.results for models in self._models.values()))

    def _decide(self) -> Results:
        settings = self._settings
        parts = {row["part_code"]: row for row in self._fleet.parts.iter_rows(named=True)}
        known = {
            code: (parts[code], self._lifetimes[code].filter(ending="running"), models)
            for code, models in self._models.items()
            if models.segments
        }
        spend = sum(spend_if_run_to_failure(*one) for one in known.values())
        share = settings.stock.budget / spend if settings.stock.budget and spend else None
        decide = partial(
            decide_segments,
            unit=settings.usage.unit,
            policy=settings.policy,
            stock=settings.stock,
            budget_per_spend=share,
        )
        decided = self._run_jobs({code: partial(decide, *one) for code, one in known.items()})
        self._segments: list[Segment] = [one for own, _ in decided.values() for one in own]
        self._summary |= workload(self._fleet, settings.workshop)
        return merge(*(results for _, results in decided.values()), self._service_periods())

    def _service_periods(self) -> Results:
        if not self._segments:
            return {}
        sound = [one for one in self._segments if one.action in ("replace_early", "run_to_failure")]
        rows = service_scenarios(
            [one.case for one in sound or self._segments],
            self._settings.policy,
            vehicles=self._summary["active_vehicles"],
            yearly_usage=self._summary["yearly_usage"],
            monthly_capacity=self._summary["monthly_capacity"],
        )
        (best,) = (row for row in rows if row["recommended"] and row["deciding"])
        self._summary["service_period"] = best["period"] if sound else None
        return {"scenarios": rows}

    def _plan(self) -> Results:
        settings, as_of = self._settings, self._fleet.as_of
        capacity, share_days = self._summary["monthly_capacity"], settings.workshop.share_visit_days
        stock = self._connection.sql(_STOCK).pl()
        advice, savings = recommend(self._critical, self._segments, capacity, share_days)
        self._recommendations: list[Row] = list(advice)
        visits, visit_totals = call_ins(self._segments, as_of, capacity, share_days)
        orders, spend = purchases(
            self._segments, stock, as_of, capacity, share_days, settings.stock
        )
        self._summary |= savings | visit_totals | spend
        return merge({"recommendations": advice}, visits, orders)

    def _backtest(self) -> Results:
        cutoff = self._fleet.as_of - timedelta(BACKTEST_DAYS)
        codes = [code for code, models in self._models.items() if models.segments]
        if not codes:
            return {}
        rows: list[Row] = []
        if cutoff > self._fleet.data_from:
            rules = cutoff, self._settings.life, self._settings.cleaning.comeback_days
            jobs = {
                code: partial(backtest_part, code, then, self._lifetimes[code], *rules)
                for code, then in self._lifetimes_in(self._fleet_as_of(cutoff), codes).items()
            }
            rows = [row for row in self._run_jobs(jobs).values() if row]
        if not rows:
            message = Message("There is no backtest: six months ago no part could be fitted yet.")
            return {"notices": [notice("backtest", "info", message)]}
        self._summary["backtest_parts"] = len(rows)
        self._summary["backtest_within"] = sum(row["within"] for row in rows)
        return {"backtest": rows}

    def _summarise(self) -> Results:
        fleet, settings = self._fleet, self._settings
        previous = previous_report(self._connection, self._as_of)
        moved = previous and changes(
            self._connection, previous[0], self._critical, self._rankings, self._recommendations
        )
        summary = {
            **self._summary,
            "as_of": self._as_of,
            "data_from": fleet.data_from,
            "previous_as_of": previous and previous[1],
            "usage_unit": settings.usage.unit,
            "life_method": settings.life.method,
            "lines": len(fleet.lines),
            "work_orders": fleet.lines.select(ORDER.n_unique()).item(),
            "vehicles": len(fleet.vehicles),
            "critical_parts": len(self._critical),
            "modelled_parts": sum(bool(models.segments) for models in self._models.values()),
            "plan_method": settings.policy.method,
            "plan_ratio": None if settings.policy.builds_cost else settings.policy.plan_ratio,
        }
        return {"scorecard": scorecard(fleet), "changes": moved or [], "summary": [summary]}


def _resolve_dates(dates: pl.Series, as_of: date | None) -> tuple[date | None, date | None]:
    """The last valid date in the data, and the date that the run is about."""
    past = dates.filter(dates <= max(date.today(), as_of or date.min))
    if past.is_empty():
        return None, None
    first, last = covered_period(past)
    if as_of is not None and as_of < first:
        raise UsageError(f"--as-of {as_of} is before the first work order, of {first}.")
    return last, as_of or last
