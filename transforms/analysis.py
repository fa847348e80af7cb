"""The analyses of one run, in order: from the loaded work orders to the plans."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Protocol, cast

from transforms.base.jobs import RunJobs, run_in_process
from transforms.base.part_settings import KnownParts
from transforms.cleaning.meter import settle_meter
from transforms.cleaning.money_settings import TargetSettings
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.life_models.settings import LifeSettings
from transforms.planning.decisions import Decision
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.ranking.settings import RankingSettings
from transforms.steps.backtest import backtest
from transforms.steps.clean import clean
from transforms.steps.costs import Books, bill, costs
from transforms.steps.decisions import Outcome, account_for_decisions
from transforms.steps.demand import forecast
from transforms.steps.fit import fit
from transforms.steps.follow_up import follow_up
from transforms.steps.graph import Graph
from transforms.steps.lifetimes import measure_lives
from transforms.steps.meters import choose_meters
from transforms.steps.named_parts import in_the_exports_spelling
from transforms.steps.orders import orders
from transforms.steps.plan_basis import PlanBasis, keep_basis
from transforms.steps.plans import Records, make_plans
from transforms.steps.policies import Evidence, Rules, decide_policies
from transforms.steps.rank import rank
from transforms.steps.reader import MAX_DAYS_PAST_DATA as MAX_DAYS_PAST_DATA
from transforms.steps.reader import WarehouseReader, watched_until
from transforms.steps.screen import screen
from transforms.steps.summarise import Advised, Analysed, Since, write_summary
from transforms.steps.warn import warn
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Results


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
    """The whole analysis: its steps in order, each with all that it needs."""
    # Settings written for a release without [parts] still serve.
    parts: KnownParts = getattr(settings, "parts", {})
    named = settings.cleaning, settings.ranking, settings.life, parts
    cleaning, ranking, life, known = in_the_exports_spelling(
        reader.part_codes(), *named, reader.successors()
    )
    meter = settle_meter(
        reader.readings(settings.usage.meter), settings.usage, is_chosen=_has_unit(settings, parts)
    )
    usage, reader = meter.usage, replace(reader, unit=meter.usage.unit)
    graph = Graph()
    step = graph.add

    money, targets = (
        getattr(settings, "money", None),
        getattr(settings, "targets", TargetSettings()),
    )
    given = settings.workshop, known, settings.policy, meter.notices, money, settings.stock
    cleaned = step("clean", clean, reader, usage, cleaning, *given)
    policy, workshop, stock = cleaned.policy, cleaned.workshop, cleaned.stock
    fleet, figures = cleaned.fleet, cleaned.figures
    late = cleaned.late
    costed = step("costs", costs, reader, cast(Books, cleaned.books), targets)
    foreseen = step("forecast", forecast, cast(Books, cleaned.books), cleaning)
    warned = step("warn", warn, reader, fleet, policy, workshop, run_jobs)
    followed = step("follow_up", follow_up, reader, fleet, cleaned.contacts, late, cleaning, known)
    ranked = step("rank", rank, fleet, ranking, cleaning, life, known, warned.parts, late, reader)
    measured = step("lifetimes", measure_lives, fleet, ranked.critical, cleaning, life, known)
    rules = Rules(policy, stock, workshop, known)
    off_the_list = ranked.critical, ranking.exclude, usage.unit
    step("screen", screen, fleet, *off_the_list, cleaning, life, rules, run_jobs)
    step("meters", choose_meters, reader, cleaned.vehicles, measured.lifetimes, usage, cleaning)
    fitted = step(
        "fit", fit, reader, measured.lifetimes, figures, life, known, warned.batches, run_jobs
    )
    tested = step(
        "backtest", backtest, reader, fitted.parts, figures, usage, cleaning, life, known, run_jobs
    )
    prices = cleaned.supplier_prices
    evidence = Evidence(fitted.parts, cleaned.parts, tested.forecasts, figures, late, prices)
    decided = step("policies", decide_policies, reader, evidence, rules, run_jobs)
    used = cleaned.daily_use, cleaned.use, cleaned.parts, cleaned.job_costs, cleaned.inflation
    records = Records(figures, cleaned.arrivals, *used)
    planned = step("plans", make_plans, reader, ranked.critical, decided.segments, records, rules)
    if keep:
        again = known, cleaned.level, cleaned.arrivals_at
        step("keep_models", keep_basis, keep, ranked.critical, evidence, records, *again)
    of_use = foreseen.parts, foreseen.demand, foreseen.recent_use
    ordered = step("orders", orders, reader, *of_use, planned.orders, figures, stock)
    advice = planned.recommendations, planned.undecided
    step(
        "decisions",
        account_for_decisions,
        reader,
        Outcome(warned.rows, followed.rows, *advice, ordered.rows),
    )
    step("bill", bill, costed.totals, planned.bill)
    analysed = Analysed(figures, ranked.critical, ranked.rankings, fitted.count, tested.forecasts)
    advised = Advised(
        planned.segments, planned.recommendations, planned.totals, decided.service_period
    )
    since = Since(followed.reports, followed.calls)
    step("summarise", write_summary, reader, analysed, advised, since, life, policy)
    return graph


def _has_unit(settings: AnalysisSettings, parts: KnownParts) -> bool:
    """Whether the settings name the unit of use, or give any figure in it."""
    return bool(
        settings.usage.model_fields_set
        or settings.workshop.service_period
        or settings.life.priors
        or any(part.intervals for part in parts.values())
    )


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
        return [(name, partial(self._rows_of, name)) for name in names]

    def _rows_of(self, name: str) -> Results:
        self._run(name)
        return self._rows[name]

    def _run(self, name: str) -> None:
        if not self._graph.is_done(name):
            for needed in self._graph.needs(name):
                self._run(needed)
            self._graph.run(name, partial(self._rows.__setitem__, name))
