"""The analyses of one run, in order: from the loaded work orders to the plans."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import partial
from typing import Any, Protocol

import polars as pl

from transforms.cleaning.fleet import Fleet, clean_fleet
from transforms.cleaning.funnel import ORDER, describe_cleaning
from transforms.cleaning.lines import load_lines
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.decisions.scenarios import service_scenarios
from transforms.decisions.settings import PolicySettings
from transforms.intake.anomalies import future_dates, input_anomalies
from transforms.jobs import RunJobs, run_in_process
from transforms.life_models.part import PartModels, model_part
from transforms.life_models.settings import LifeSettings
from transforms.lifetimes.histories import part_lifetimes, stored_columns
from transforms.messages import Message, notice
from transforms.named_parts import unknown_parts, unused_priors
from transforms.planning.call_ins import call_ins
from transforms.planning.parts import Segment, decide_segments, spend_if_run_to_failure
from transforms.planning.purchases import load_stock, purchases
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
    """Hands each step's outcome to the next. Call `steps` in order and store what they return.

    A step lets go of what no later one needs, since the lines of a large fleet fill gigabytes.
    """

    def __init__(
        self,
        connection: Connection,
        settings: AnalysisSettings,
        data_to: date,
        as_of: date,
        run_jobs: RunJobs = run_in_process,
    ) -> None:
        self._connection, self._settings, self._run_jobs = connection, settings, run_jobs
        self._as_of = as_of
        self._today = data_to if as_of > data_to + timedelta(MAX_DAYS_PAST_DATA) else as_of
        self._cutoff = self._today - timedelta(BACKTEST_DAYS)
        self._register = connection.sql("FROM core.vehicles").pl()
        self._summary: dict[str, Any] = {"as_of": as_of, "usage_unit": settings.usage.unit}

    @property
    def steps(self) -> list[tuple[str, Callable[[], Results]]]:
        return [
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
        usage, cleaning = self._settings.usage, self._settings.cleaning
        lines = load_lines(self._connection, usage.meter, as_of if as_of < self._today else None)
        return clean_fleet(lines, self._register, as_of, usage, cleaning)

    def _lifetimes_in(self, fleet: Fleet, codes: Iterable[str]) -> dict[str, pl.DataFrame]:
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
        self._fleet = fleet = self._fleet_as_of(self._today)
        usage = self._settings.usage
        self._parts = {row["part_code"]: row for row in fleet.parts.iter_rows(named=True)}
        self._summary |= workload(fleet, self._settings.workshop) | {
            "data_from": fleet.data_from,
            "lines": len(fleet.lines),
            "work_orders": fleet.lines.select(ORDER.n_unique()).item(),
            "vehicles": len(fleet.vehicles),
        }
        stale = Message(
            "The work orders end on {last}, so lives and part ages are measured to that day.",
            last=self._today,
        )
        return merge(
            input_anomalies(fleet.lines, fleet.as_of, usage.meter),
            {"notices": future_dates(self._connection, max(date.today(), self._as_of))},
            describe_cleaning(fleet, usage, no_register=self._register.is_empty()),
            {
                "notices": [notice("cleaning", "warning", stale)]
                if self._today < self._as_of
                else []
            },
            {"scorecard": scorecard(fleet)},
        )

    def _rank(self) -> Results:
        fleet = self._fleet
        has_roadside = bool((fleet.lines["source"] == "roadside").any())
        results = rank_parts(
            fleet.replacements, fleet.as_of, self._settings.ranking, has_roadside=has_roadside
        )
        self._rankings = as_frame(results["survey_rankings"])
        self._critical = as_frame(results["critical_parts"])
        return merge(results, {"notices": self._idle_settings()})

    def _idle_settings(self) -> list[Row]:
        settings, parts = self._settings, self._parts.keys()
        return [
            *unknown_parts("cleaning.prices", settings.cleaning.prices, parts),
            *unknown_parts("ranking.pin", settings.ranking.pin, parts - settings.ranking.exclude),
            *unknown_parts("ranking.exclude", settings.ranking.exclude, parts),
            *unknown_parts("life.priors", settings.life.priors, parts),
            *unused_priors(settings.life.priors, parts, set(self._critical["part_code"])),
        ]

    def _measure_lives(self) -> Results:
        self._lifetimes = self._lifetimes_in(self._fleet, self._critical["part_code"])
        del self._fleet
        return merge(*({"lifetimes": stored_columns(one)} for one in self._lifetimes.values()))

    def _fit(self) -> Results:
        life = self._settings.life
        jobs = {code: partial(model_part, code, one, life) for code, one in self._lifetimes.items()}
        self._models: dict[str, PartModels] = self._run_jobs(jobs)
        self._lifetimes = {
            code: lifetimes.filter(pl.col("end_date") > self._cutoff)
            for code, lifetimes in self._lifetimes.items()
            if self._models[code].segments
        }
        return merge(*(models.results for models in self._models.values()))

    def _decide(self) -> Results:
        settings = self._settings
        known = {
            code: (self._parts[code], lifetimes, self._models[code])
            for code, lifetimes in self._lifetimes.items()
        }
        spend = sum(spend_if_run_to_failure(*one) for one in known.values())
        decide = partial(
            decide_segments,
            unit=settings.usage.unit,
            policy=settings.policy,
            stock=settings.stock,
            budget_per_spend=settings.stock.budget and settings.stock.budget / (spend or 1),
        )
        decided = self._run_jobs({code: partial(decide, *one) for code, one in known.items()})
        self._segments: list[Segment] = [one for own, _ in decided.values() for one in own]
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
        settings, stock = self._settings, load_stock(self._connection)
        workshop = self._summary["monthly_capacity"], settings.workshop.share_visit_days
        advice, savings = recommend(self._critical, self._segments, *workshop)
        visits, visit_totals = call_ins(self._segments, self._today, *workshop)
        orders, spend = purchases(self._segments, stock, self._today, *workshop, settings.stock)
        self._recommendations: list[Row] = list(advice)
        self._summary |= savings | visit_totals | spend
        del self._segments
        return merge({"recommendations": advice}, visits, orders)

    def _backtest(self) -> Results:
        if not self._lifetimes:
            return {}
        rows: list[Row] = []
        if self._cutoff > self._summary["data_from"]:
            fleet = self._fleet_as_of(self._cutoff)
            then = self._lifetimes_in(fleet, self._lifetimes)
            comeback_days = self._settings.cleaning.comeback_days
            rules = self._cutoff, self._settings.life, comeback_days, fleet.daily_leaving
            del fleet
            jobs = {
                code: partial(backtest_part, code, lifetimes, self._lifetimes[code], *rules)
                for code, lifetimes in then.items()
            }
            rows = [row for row in self._run_jobs(jobs).values() if row]
        if not rows:
            message = Message("There is no backtest: six months ago no part could be fitted yet.")
            return {"notices": [notice("backtest", "info", message)]}
        self._summary["backtest_parts"] = len(rows)
        self._summary["backtest_within"] = sum(row["within"] for row in rows)
        return {"backtest": rows}

    def _summarise(self) -> Results:
        policy = self._settings.policy
        previous = previous_report(self._connection, self._as_of)
        moved = previous and changes(
            self._connection, previous[0], self._critical, self._rankings, self._recommendations
        )
        summary = {
            **self._summary,
            "previous_as_of": previous and previous[1],
            "life_method": self._settings.life.method,
            "critical_parts": len(self._critical),
            "modelled_parts": len(self._lifetimes),
            "plan_method": policy.method,
            "plan_ratio": None if policy.builds_cost else policy.plan_ratio,
        }
        return {"changes": moved or [], "summary": [summary]}
