from dataclasses import replace

import numpy as np
import pytest

from analytics.spares.lead_time import simulate_with_lead
from analytics.spares.pooled import pooled
from analytics.spares.problem import JointCosts, JointProblem

PROBLEM = JointProblem(
    JointCosts(20, 10, 3, 5, 1), 1 / np.arange(6.0, 1, -1), 10, np.arange(40) % 5, initial_stock=45
)


def test_with_no_lead_the_simulation_agrees_with_the_machines_own_programmes():
    never_early = replace(PROBLEM, costs=JointCosts(20, 0.1, 3, 5, 1))
    rule = np.broadcast_to(np.arange(6) == 5, (10, 1, 6))
    assert simulate_with_lead(never_early, rule, 0).cost == pytest.approx(
        pooled(never_early).cost, rel=0.01
    )


def test_a_longer_lead_costs_more_and_holds_more():
    plans = [pooled(replace(PROBLEM, itemised=True), lead) for lead in (0, 1, 2)]
    assert np.diff([plan.cost for plan in plans]).min() > 0
    assert plans[2].by_kind["holding"] > plans[0].by_kind["holding"]
