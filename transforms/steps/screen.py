"""The step that looks past the critical list, for parts that would repay a plan of their own."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import starmap

import numpy as np
import polars as pl

from analytics.life.distributions import Weibull
from analytics.life.fitting.maximum_likelihood import Fit, fit_or_reason
from analytics.life.lifetimes import FAILURES_FOR_A_SHAPE
from analytics.numerics.ranges import Z
from transforms.base.faults import Notices, each_part
from transforms.base.jobs import RunJobs
from transforms.base.messages import Message
from transforms.cleaning.fleet import Fleet
from transforms.life_models.observations import FIRST, observations, usable_rows
from transforms.life_models.settings import LifeSettings
from transforms.policies.case import PartCase, deciding_ratio, replacement_price
from transforms.steps.graph import StepResult
from transforms.steps.lifetimes import lifetimes_of
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row

# More names would not be read.
_MOST_NAMED = 10
# A part whose failures cost less than this share of the whole fleet's is not worth a plan.
_LEAST_SHARE = 0.002


def screen(fleet: Fleet, critical: pl.DataFrame, rules: Rules, run_jobs: RunJobs) -> StepResult:
    """Fit one Weibull to each part that has failures enough, and name those that would save most.

    A part cannot save more than its failures add, so the dearest are tried first, and the search
    ends where the rest could not be among the named.
    """
    cases = sorted(_cases(fleet, rules), key=lambda pair: -_most_saved(*pair))
    least, found = _LEAST_SHARE * sum(starmap(_most_saved, cases)), list[Row]()
    waiting = [
        (part, case)
        for part, case in cases
        if case.part_code not in (*critical["part_code"], *rules.ranking.exclude)
        and part["failures"] >= FAILURES_FOR_A_SHAPE
    ]
    notices: Notices = []
    while True:
        to_beat = max([least, *(row["yearly_saving"] for row in found[_MOST_NAMED - 1 :])])
        batch = {
            case.part_code: (part, case)
            for part, case in waiting[:_MOST_NAMED]
            if _most_saved(part, case) > to_beat
        }
        if not batch:
            return StepResult({"screened_parts": found, "notices": notices})
        lifetimes, unmeasured = lifetimes_of(fleet, batch, rules)
        jobs = {
            code: partial(_screened, *batch[code], lives, rules.life, rules.policy.min_saving_share)
            for code, lives in lifetimes.items()
        }
        screened, faults = each_part(run_jobs, jobs, Message("the life model"))
        rows, notices = filter(None, screened.values()), notices + unmeasured + faults
        found += [row for row in rows if row["yearly_saving"] >= rules.policy.min_yearly_saving]
        found = sorted(found, key=lambda row: -row["yearly_saving"])[:_MOST_NAMED]
        del waiting[:_MOST_NAMED]


def _cases(fleet: Fleet, rules: Rules) -> Iterator[tuple[Row, PartCase]]:
    """Each priced part with its counts of failures, and its costs. Its life is yet to be fitted."""
    parts = fleet.parts.join(fleet.failure_counts, "part_code").sort("part_code")
    for part in parts.iter_rows(named=True):
        if price := replacement_price(part):
            case = PartCase(
                part_code=part["part_code"],
                segment="",
                life=Weibull(1, 1),
                draws=(),
                price=price,
                unit=rules.usage.unit,
                ratio=deciding_ratio(part, rules.policy, part["roadside_share"]),
                daily_usage=np.zeros(0),
                part_ages=np.zeros(0),
                fitting_cost=rules.workshop.fitting_cost,
            )
            yield part, case


def _most_saved(part: Row, case: PartCase) -> float:
    return float(part["last_year"] * (case.costs[1] - case.costs[0]))


def _screened(
    part: Row, case: PartCase, lives: pl.DataFrame, life: LifeSettings, least_share: float
) -> Row | None:
    rows = usable_rows(lives, life)
    # A life that starts at a replacement proves that the vehicle has the part. A first life does
    # not, so first lives are used only where the others are too few.
    later = rows.filter(~FIRST)
    has_enough = len(later.filter(ending="failure")) >= FAILURES_FOR_A_SHAPE
    fit = fit_or_reason(observations(later if has_enough else rows), "weibull")
    # The shape must be significantly above 1, or among many parts some would seem to wear by luck.
    if not isinstance(fit, Fit) or fit.log_parameters[0] < Z * fit.covariance[0, 0] ** 0.5:
        return None
    case = replace(case, life=fit.life)
    if not (age := case.best_age):
        return None
    if case.saving_share(age) < least_share:
        return None
    yearly_usage = part["last_year"] * fit.life.mean()  # the use that so many failures stand for
    return {
        "part_code": case.part_code,
        "part_name": part["part_name"],
        "yearly_failures": float(part["last_year"]),
        "shape": fit.life.parameters()["shape"],
        "mean_life": fit.life.mean(),
        "replace_at": age,
        "yearly_saving": case.saving_rate(age) * yearly_usage,
    }
