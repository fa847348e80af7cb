"""All that the plan rests on and that no cost, budget, capacity, period or decision changes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl

from analytics.planning.arrivals import Arrivals
from transforms.base.jobs import RunJobs
from transforms.base.part_settings import KnownParts
from transforms.cleaning.price_level import PriceLevel
from transforms.planning.measured_costs import with_measured_costs
from transforms.planning.settings import WorkshopSettings
from transforms.planning.workload import capacity_figures
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.steps.graph import StepResult
from transforms.steps.plans import Records, plan_under
from transforms.steps.policies import Evidence, Rules, decide_policies
from transforms.steps.reader import WarehouseReader
from transforms.steps.summarise import saving_standing
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results


@dataclass(frozen=True)
class PlanBasis:
    """The fitted models and the measured records, from which another plan takes seconds."""

    critical: pl.DataFrame
    evidence: Evidence
    records: Records
    known: KnownParts
    level: PriceLevel
    arrivals_at: Callable[[float | None], Arrivals] | None

    def plan(
        self,
        reader: WarehouseReader,
        policy: PolicySettings,
        workshop: WorkshopSettings,
        stock: StockSettings,
        run_jobs: RunJobs,
    ) -> Results:
        """The rows of the plans under these settings, and the part of mart.summary about them."""
        level, records = self.level, self.records
        policy, workshop = with_measured_costs(
            records.job_costs, level.raised(policy), level.raised(workshop)
        )
        figures = replace(
            records.figures, **capacity_figures(records.figures.yearly_arrivals_today, workshop)
        )
        arrivals = self.arrivals_at(workshop.service_period) if self.arrivals_at else None
        rules = Rules(policy, level.raised(stock), workshop, self.known)
        decided = decide_policies(reader, replace(self.evidence, figures=figures), rules, run_jobs)
        records = replace(records, figures=figures, arrivals=arrivals)
        caps = reader.decisions().caps
        planned = plan_under(reader, self.critical, decided.segments, records, rules, caps)
        summary = {**planned.totals, **saving_standing(reader, figures, policy)}
        return {**gather(planned.rows), "summary": [summary]}


def keep_basis(keep: Callable[[PlanBasis], None], *pieces: object) -> StepResult:
    """The step that hands the basis over, while the run still holds it."""
    keep(PlanBasis(*pieces))  # type: ignore[arg-type]
    return StepResult({})
