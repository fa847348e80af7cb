"""A part's replacement and stock together, on the fleet's own model and ages."""

from dataclasses import replace

import numpy as np

from analytics.numerics.year import DAYS_PER_MONTH, DAYS_PER_YEAR
from analytics.spares.joint import METHODS
from analytics.spares.pooled import lower_bound, pooled, replacement_age
from analytics.spares.problem import JointCosts, JointPlan, JointProblem
from transforms.policies.case import PartCase
from transforms.policies.settings import StockSettings
from transforms.warehouse.results import Results, Row

MONTHS = 12
# Nine years, which few parts outlast, and which keeps the programme's states few.
_OLDEST_MONTHS = 108


def plan_jointly(
    case: PartCase, best_age: float, stock: StockSettings
) -> tuple[dict[str, float], Results]:
    """The age at which the pooled programme replaces the part, and the rows of mart.joint_plans.

    `pooled` plans the whole fleet. Every method plans three vehicles, as a yardstick for it.
    """
    fleet = _fleet_problem(case, stock)
    rows = [_row(case, "fleet", "pooled", fleet, pooled(fleet), DAYS_PER_MONTH)]
    # The study's size: five ages and ten periods. The best age falls on the third.
    period, rate = best_age / 3, float(np.median(case.daily_usage))
    sample = JointProblem(
        _costs(case, stock, period / rate), _chances(case, period, 5), 10, np.array([1, 2, 3])
    )
    rows += [
        _row(case, "sample", name, sample, method(sample), period / rate)
        for name, method in METHODS.items()
    ]
    # A period for each age of the grid, over a horizon too long for its end to matter.
    step = case.ages[0]
    chances = _chances(case, step, len(case.ages))
    typical = replace(sample, costs=_costs(case, stock, step / rate), failure_probability=chances)
    limit = replacement_age(replace(typical, periods=4 * len(case.ages)))
    return {"pooled": case.ages[limit - 1]}, {"joint_plans": rows}


def _fleet_problem(case: PartCase, stock: StockSettings) -> JointProblem:
    """Long enough in ages that the programme is never made to replace a part."""
    monthly = np.maximum(case.daily_usage, 1e-9) * DAYS_PER_MONTH
    oldest = min(int(case.life.ppf(np.array([0.999]))[0] / np.median(monthly)) + 1, _OLDEST_MONTHS)
    ages = np.minimum(np.round(case.part_ages / monthly), oldest)
    # Vehicles whose use is within 2% share their failure probabilities.
    paces, rows = np.unique(np.round(np.log(monthly) * 50), return_inverse=True)
    chances = _chances(case, np.exp(paces / 50)[:, None], oldest + MONTHS + 1)
    return JointProblem(_costs(case, stock, DAYS_PER_MONTH), chances, MONTHS, ages, 0, rows)


def _chances(case: PartCase, period: float | np.ndarray, ages: int) -> np.ndarray:
    return -np.expm1(np.diff(case.life.logsf(period * np.arange(ages + 1)))).clip(max=0)


def _costs(case: PartCase, stock: StockSettings, period_days: float) -> JointCosts:
    price, extra = case.price or 1.0, case.costs[1] - case.costs[0]
    return JointCosts(
        shortage=stock.shortage_cost or case.costs[1],
        failure=extra,
        replacement=case.costs[0] - price,
        procurement=price,
        holding=price * stock.holding_rate * period_days / DAYS_PER_YEAR,
    )


def _row(
    case: PartCase, scope: str, method: str, problem: JointProblem, plan: JointPlan, days: float
) -> Row:
    return {
        **case.key,
        "scope": scope,
        "method": method,
        "machines": problem.machines,
        "periods": problem.periods,
        "period_days": days,
        "replace_now": sum(plan.first_replacements),
        "order_now": plan.first_order,
        "expected_cost": plan.cost,
        "lower_bound": lower_bound(problem),
    }
