"""All that the plan rests on and that no cost, budget, capacity, period or decision changes."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from transforms.base.jobs import RunJobs
from transforms.base.part_settings import KnownParts
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.steps.activity import Activity
from transforms.steps.graph import StepResult
from transforms.steps.plans import Stores, plan_year
from transforms.steps.policies import Evidence, decide_policies
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.steps.summarise import saving_standing
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Results


@dataclass(frozen=True)
class PlanBasis:
    """The fitted models and the measured activity, from which another plan takes seconds."""

    critical: pl.DataFrame
    evidence: Evidence
    activity: Activity
    known: KnownParts

    def plan(
        self,
        reader: WarehouseReader,
        policy: PolicySettings,
        workshop: WorkshopSettings,
        stock: StockSettings,
        run_jobs: RunJobs,
    ) -> Results:
        """The rows of the plans under these settings, and the part of mart.summary about them."""
        rules = Rules(policy=policy, workshop=workshop, stock=stock, parts=self.known)
        rules = rules.in_todays_money(self.activity.level).with_measured(self.activity.job_costs)
        activity = self.activity.under(rules.workshop)
        segments = decide_policies(reader, self.evidence, activity, rules, run_jobs).segments
        planned = plan_year(self.critical, segments, activity, Stores.read(reader), rules)
        summary = {**planned.totals, **saving_standing(reader, activity.figures, rules.policy)}
        return {**gather(planned.rows), "summary": [summary]}


def keep_basis(
    keep: Callable[[PlanBasis], None],
    critical: pl.DataFrame,
    evidence: Evidence,
    activity: Activity,
    rules: Rules,
) -> StepResult:
    """The step that hands the basis over, while the run still holds it."""
    keep(PlanBasis(critical, evidence, activity, rules.parts))
    return StepResult({})
