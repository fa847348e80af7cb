"""The steps with the arguments that they were released with, one for each section of settings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import polars as pl

from analytics.planning.arrivals import Arrivals
from analytics.planning.demand import Use
from transforms.base.jobs import RunJobs
from transforms.base.part_settings import UNKNOWN_PART, KnownParts, PartSettings
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.money_settings import MoneySettings
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.life_models.batches import Batch
from transforms.life_models.part import PartModels
from transforms.life_models.settings import LifeSettings
from transforms.planning.parts import PartEvidence, Segment, Terms, choose_policies
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.ranking.settings import RankingSettings
from transforms.review.backtest import BACKTEST_DAYS, compare_forecast, fit_as_of_cutoff
from transforms.review.progress import Followed
from transforms.steps.activity import Activity, FleetFigures, measure_activity
from transforms.steps.backtest import Backtested, backtest_lives, rewind
from transforms.steps.clean import clean_records
from transforms.steps.describe import describe_vehicles, score_months
from transforms.steps.fit import Fitted, ModelledPart, fit_models
from transforms.steps.follow_up import FollowedUp, follow_lists
from transforms.steps.graph import StepResult
from transforms.steps.lifetimes import Measured, lifetimes_of, measure_lifetimes
from transforms.steps.meters import compare_all_meters
from transforms.steps.plans import Planned, make_plans
from transforms.steps.policies import Decided, Evidence, decide_policies
from transforms.steps.rank import Ranked, choose_critical_parts, ranked_with
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.steps.summarise import Findings, write_summary
from transforms.steps.warn import Warnings, scan_for_warnings
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results, Row


@dataclass(frozen=True)
class Cleaned(StepResult):
    fleet: Fleet
    vehicles: pl.DataFrame
    parts: Mapping[str, Row]
    figures: FleetFigures
    arrivals: Arrivals | None
    daily_use: pl.DataFrame
    policy: PolicySettings
    workshop: WorkshopSettings
    contacts: pl.DataFrame
    late: Sequence[str]
    use: Mapping[str, Use] = field(default_factory=dict)


def clean(
    reader: WarehouseReader,
    usage: UsageSettings,
    cleaning: CleaningSettings,
    workshop: WorkshopSettings,
    known: KnownParts | None = None,
    policy: PolicySettings | None = None,
    notices: Sequence[Row] = (),
    money: MoneySettings | None = None,
    stock: StockSettings | None = None,
) -> Cleaned:
    """Repair the meter readings, drop cheap parts and strays, and say what looks wrong."""
    given = Rules(
        usage=usage,
        cleaning=cleaning,
        workshop=workshop,
        parts=known or {},
        policy=policy or PolicySettings(),
        money=money or MoneySettings(),
        stock=stock or StockSettings(),
    )
    cleaned = clean_records(reader, given, notices)
    fleet, rules = cleaned.fleet, cleaned.rules
    described = score_months(fleet, cleaned.missing), describe_vehicles(reader, fleet, rules)
    activity = measure_activity(reader, fleet, rules).activity
    return Cleaned(
        rows=gather(cleaned.rows, *(result.rows for result in described)),
        fleet=fleet,
        vehicles=fleet.vehicles,
        parts=activity.parts,
        figures=activity.figures,
        arrivals=activity.arrivals,
        daily_use=activity.daily_use,
        policy=rules.policy,
        workshop=rules.workshop,
        contacts=fleet.contacts,
        late=cleaned.missing.late,
        use=activity.use or {},
    )


def warn(
    reader: WarehouseReader,
    fleet: Fleet,
    policy: PolicySettings,
    workshop: WorkshopSettings,
    run_jobs: RunJobs,
) -> Warnings:
    return scan_for_warnings(reader, fleet, Rules(policy=policy, workshop=workshop), run_jobs)


def follow_up(
    reader: WarehouseReader,
    fleet: Fleet,
    contacts: pl.DataFrame,
    late: Sequence[str],
    cleaning: CleaningSettings,
    known: KnownParts,
) -> FollowedUp:
    rules = Rules(cleaning=cleaning, parts=known)
    return follow_lists(reader, replace(fleet, contacts=contacts), late, rules)


def rank(
    fleet: Fleet,
    ranking: RankingSettings,
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts | None = None,
    warned: Sequence[str] = (),
    late: Sequence[str] = (),
    reader: WarehouseReader | None = None,
) -> Ranked:
    rules = Rules(ranking=ranking, cleaning=cleaning, life=life, parts=known or {})
    if reader:
        return choose_critical_parts(reader, fleet, warned, late, rules)
    return ranked_with(fleet, rules, dict.fromkeys(warned, "early_warning"), ())


def measure_lives(
    fleet: Fleet,
    critical: pl.DataFrame,
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts,
) -> Measured:
    return measure_lifetimes(fleet, critical, Rules(cleaning=cleaning, life=life, parts=known))


def choose_meters(
    reader: WarehouseReader,
    vehicles: pl.DataFrame,
    lifetimes: Mapping[str, pl.DataFrame],
    usage: UsageSettings,
    cleaning: CleaningSettings,
) -> StepResult:
    return compare_all_meters(reader, vehicles, lifetimes, Rules(usage=usage, cleaning=cleaning))


def decide(
    reader: WarehouseReader,
    modelled: Mapping[str, ModelledPart],
    parts: Mapping[str, Row],
    forecasts: Sequence[Row],
    figures: FleetFigures,
    policy: PolicySettings,
    stock: StockSettings,
    workshop: WorkshopSettings,
    told: KnownParts,
    late: Sequence[str],
    run_jobs: RunJobs,
) -> Decided:
    activity = Activity(figures, None, pl.DataFrame(), parts=parts)
    rules = Rules(policy=policy, stock=stock, workshop=workshop, parts=told)
    return decide_policies(reader, Evidence(modelled, forecasts, late), activity, rules, run_jobs)


def plan(
    reader: WarehouseReader,
    critical: pl.DataFrame,
    segments: Sequence[Segment],
    arrivals: Arrivals | None,
    daily_use: pl.DataFrame,
    figures: FleetFigures,
    policy: PolicySettings,
    workshop: WorkshopSettings,
    stock: StockSettings,
) -> Planned:
    """It is not given the parts' use, so it orders and checks by the models alone."""
    rules = Rules(policy=policy, stock=stock, workshop=workshop)
    return make_plans(reader, critical, segments, Activity(figures, arrivals, daily_use), rules)


def summarise(
    reader: WarehouseReader,
    figures: FleetFigures,
    critical: pl.DataFrame,
    rankings: pl.DataFrame,
    modelled_parts: int,
    service_period: float | None,
    recommendations: Sequence[Row],
    totals: Row,
    forecasts: Sequence[Row],
    segments: Sequence[Segment],
    followed: Sequence[Followed],
    calls: Row,
    life: LifeSettings,
    policy: PolicySettings,
) -> StepResult:
    found = Findings(
        figures=figures,
        followed=FollowedUp({}, followed, calls),
        ranked=Ranked({}, critical, rankings),
        modelled_parts=modelled_parts,
        forecasts=forecasts,
        service_period=service_period,
        planned=Planned({}, recommendations, totals, segments),
    )
    return write_summary(reader, found, Rules(life=life, policy=policy))


def decide_segments(
    part: Row,
    lifetimes: pl.DataFrame,
    models: PartModels,
    unit: str,
    policy: PolicySettings,
    stock: StockSettings,
    budget_per_spend: float | None,
    backtest: Row | None = None,
    fitting_cost: float = 0,
    known: PartSettings = UNKNOWN_PART,
    previous: Sequence[Row] = (),
    hold: bool = False,
) -> tuple[list[Segment], Results]:
    """Decide for each of a part's models, and return the segments with their rows.

    A model that stands for no part in use gets its policies by ratio, and no segment. `backtest`
    is the part's row of mart.backtest, and `previous` its advice in the previous report. With
    `hold`, that advice stands.
    """
    return choose_policies(
        PartEvidence(part, lifetimes, models, backtest, known, previous),
        Terms(unit, policy, stock, fitting_cost, budget_per_spend, hold),
    )


def fit(
    reader: WarehouseReader,
    lifetimes: Mapping[str, pl.DataFrame],
    figures: FleetFigures,
    life: LifeSettings,
    known: KnownParts,
    batches: Mapping[str, Sequence[Batch]],
    run_jobs: RunJobs,
) -> Fitted:
    return fit_models(reader, lifetimes, batches, figures, Rules(life=life, parts=known), run_jobs)


def backtest(
    reader: WarehouseReader,
    modelled: Mapping[str, ModelledPart],
    figures: FleetFigures,
    usage: UsageSettings,
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts,
    run_jobs: RunJobs,
) -> Backtested:
    rules = Rules(usage=usage, cleaning=cleaning, life=life, parts=known)
    parts = {code: {"replacements": life.min_failures} for code in modelled}
    past = rewind(reader, pl.DataFrame({"part_code": list(parts)}), parts, figures, rules, run_jobs)
    return backtest_lives(reader, past, modelled, rules, run_jobs)


def backtest_part(
    part_code: str,
    then: pl.DataFrame,
    now: pl.DataFrame,
    cutoff: date,
    settings: LifeSettings,
    comeback_days: int,
    daily_leaving: float,
    known: PartSettings = UNKNOWN_PART,
    has_changed: bool = False,
) -> Row | None:
    """`fit_as_of_cutoff` and `compare_forecast` in one, over the six months after the cutoff."""
    if not (models := fit_as_of_cutoff(part_code, then, settings, known)):
        return None
    until, rules = cutoff + timedelta(BACKTEST_DAYS), (comeback_days, daily_leaving, has_changed)
    return compare_forecast(part_code, models, then, now, cutoff, until, *rules)


def lifetimes_in(
    fleet: Fleet,
    codes: Iterable[str],
    cleaning: CleaningSettings,
    life: LifeSettings,
    known: KnownParts,
) -> dict[str, pl.DataFrame]:
    return lifetimes_of(fleet, codes, Rules(cleaning=cleaning, life=life, parts=known))[0]
