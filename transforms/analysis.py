"""The analyses of one run, in order: from the loaded work orders to the plans."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Protocol

from transforms.base.jobs import RunJobs, run_in_process
from transforms.base.messages import Message
from transforms.cleaning.meter import settle_meter
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.life_models.settings import LifeSettings
from transforms.planning.decisions import Decision
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.ranking.settings import RankingSettings
from transforms.steps.activity import measure_activity
from transforms.steps.backtest import backtest_lives, rewind
from transforms.steps.clean import clean_records
from transforms.steps.costs import add_up_costs, bill_with_plan
from transforms.steps.decisions import Outcome, account_for_decisions
from transforms.steps.demand import forecast_demand
from transforms.steps.describe import describe_vehicles, score_months
from transforms.steps.fit import fit_models
from transforms.steps.follow_up import follow_lists
from transforms.steps.graph import Graph, as_extra
from transforms.steps.lifetimes import measure_lifetimes
from transforms.steps.meters import compare_all_meters
from transforms.steps.orders import make_orders
from transforms.steps.plan_basis import PlanBasis, keep_basis
from transforms.steps.plans import make_plans
from transforms.steps.policies import Evidence, decide_policies
from transforms.steps.rank import choose_critical_parts
from transforms.steps.reader import WarehouseReader, watched_until
from transforms.steps.rules import Rules
from transforms.steps.screen import screen
from transforms.steps.summarise import Findings, write_summary
from transforms.steps.warn import scan_for_warnings
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results, merge

# `Analysis` gives these steps' rows with those of `clean`, where programs look for them.
_WITH_CLEAN = ("scorecard", "vehicles", "activity")
# These are not given the managers' decisions, which reach them only through the critical list.
# A run after a decision can use their last results. `fit` is left out, since its jobs are kept.
BLIND_TO_DECISIONS = (
    *("clean", *_WITH_CLEAN, "costs", "forecast", "warn", "follow_up"),
    *("lifetimes", "screen", "meters", "rewind", "backtest"),
)
# Steps that can run on a second thread, each with the step after which a core is free for it. The
# fits fill all cores, and the planning that follows only one. Each reads through `aside()`.
HEAD_STARTS = {
    "rewind": "rank",
    **dict.fromkeys(("scorecard", "vehicles", "costs", "forecast", "follow_up"), "fit"),
}


class AnalysisSettings(Protocol):
    """The sections of fleetcare.toml that the analysis reads. `flows.Settings` is one."""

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


def analysis_graph(
    reader: WarehouseReader,
    settings: AnalysisSettings,
    run_jobs: RunJobs = run_in_process,
    *,
    keep: Callable[[PlanBasis], None] | None = None,
) -> Graph:
    """The whole analysis: its steps in order, each with all that it needs.

    `keep` is handed what `what-if` needs to plan again.
    """
    given = Rules.of(settings).as_spelt_in(reader)
    meter = settle_meter(reader.readings(given.usage.meter), given.usage, is_chosen=given.has_unit)
    given, reader = replace(given, usage=meter.usage), replace(reader, unit=meter.usage.unit)
    records = replace(reader, written_decisions=())  # for the steps that no decision may reach
    graph = Graph()
    step = graph.add

    def aside() -> WarehouseReader:  # a connection serves one thread at a time
        return replace(records, connection=reader.connection.cursor())

    # What the records show by themselves.
    cleaned = step("clean", clean_records, records, given, meter.notices)
    fleet, rules, missing = cleaned.fleet, cleaned.rules, cleaned.missing
    step("scorecard", score_months, fleet, missing)
    step("vehicles", describe_vehicles, aside(), fleet, rules)
    activity = step("activity", measure_activity, records, fleet, rules).activity
    costed = step("costs", add_up_costs, aside(), fleet, missing, rules)
    demand = step("forecast", forecast_demand, fleet, rules)
    warned = step("warn", scan_for_warnings, records, fleet, rules, run_jobs)
    followed = step("follow_up", follow_lists, aside(), fleet, missing.late, rules)

    # Which parts matter, and how long they last.
    ranked = step("rank", choose_critical_parts, reader, fleet, warned.parts, missing.late, rules)
    critical, figures = ranked.critical, activity.figures
    lifetimes = step("lifetimes", measure_lifetimes, fleet, critical, rules).lifetimes
    step(
        "screen",
        as_extra(screen, Message("the search beyond the critical parts")),
        fleet,
        critical,
        rules,
        run_jobs,
    )
    step(
        "meters",
        as_extra(compare_all_meters, Message("the comparison of meters")),
        records,
        fleet.vehicles,
        lifetimes,
        rules,
    )
    fitted = step("fit", fit_models, records, lifetimes, warned.batches, figures, rules, run_jobs)
    past = step("rewind", rewind, aside(), critical, activity.parts, figures, rules, run_jobs)
    tested = step("backtest", backtest_lives, records, past, fitted.parts, rules, run_jobs)

    # What to replace when, and what to order.
    evidence = Evidence(fitted.parts, tested.forecasts, missing.late)
    decided = step("policies", decide_policies, reader, evidence, activity, rules, run_jobs)
    planned = step(
        "plans", make_plans, reader, critical, decided.segments, activity, rules, run_jobs
    )
    if keep:
        step("keep_models", keep_basis, keep, critical, evidence, activity, rules)
    ordered = step("orders", make_orders, reader, demand, planned.orders, figures, rules)

    # What it all comes to.
    outcome = Outcome(
        warned.warnings, followed.dealers, planned.recommendations, planned.undecided, ordered.sheet
    )
    step("decisions", account_for_decisions, reader, outcome)
    step("bill", bill_with_plan, costed.totals, planned.bill)
    found = Findings(
        figures, followed, ranked, fitted.count, tested.forecasts, decided.service_period, planned
    )
    step("summarise", write_summary, reader, found, rules)
    return graph


class Analysis:
    """The analysis of a warehouse whose data end on `data_to`, step by step and without storing.

    Each of `steps` is a name and a call that returns that step's rows by view. A step that was
    passed over is still run if a later one needs it.
    """

    def __init__(
        self,
        connection: Connection,
        settings: AnalysisSettings,
        data_to: date,
        as_of: date,
        run_jobs: RunJobs = run_in_process,
        *,
        decisions: tuple[Decision, ...] = (),
    ) -> None:
        cutoff = None if as_of == data_to else as_of
        measured_to = watched_until(data_to, as_of)
        reader = WarehouseReader(connection, as_of, measured_to, data_to, cutoff, cutoff)
        reader = replace(reader, written_decisions=decisions)
        self._graph = analysis_graph(reader, settings, run_jobs)
        self._rows: dict[str, Results] = {}

    @property
    def steps(self) -> list[tuple[str, Callable[[], Results]]]:
        """The steps, in the order in which to call them."""
        # Programs that stop at the backtest count on having had the policies and plans by then.
        names = sorted(self._graph, key=lambda name: name in ("backtest", "summarise"))
        inner = (*_WITH_CLEAN, "rewind")
        return [(name, partial(self._rows_of, name)) for name in names if name not in inner]

    def _rows_of(self, name: str) -> Results:
        names = (name, *_WITH_CLEAN) if name == "clean" else (name,)
        for step in names:
            self._run(step)
        return merge(*(self._rows[step] for step in names))

    def _run(self, name: str) -> None:
        if not self._graph.is_done(name):
            for needed in self._graph.needs(name):
                self._run(needed)
            self._graph.run(name, partial(self._rows.__setitem__, name))
