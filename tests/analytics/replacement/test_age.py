import numpy as np
import pytest

from analytics.life.distributions import make_life
from analytics.replacement.age import best_age_policy
from tests.outside import published
from transforms.decisions.case import PartCase
from transforms.decisions.scenarios import service_scenarios
from transforms.decisions.settings import PolicySettings

CASES = {
    row["part"]: PartCase(
        row["part"],
        "all",
        make_life(row["family"], shape=float(row["shape"]), scale=float(row["scale_km"])),
        (),
        float(row["preventive_cost_tl"]),
        "km",
        5,
        np.full(846, 294_575 / 365.25),
        np.zeros(846),
    )
    for row in published("guner_parts")
}
SCENARIOS = service_scenarios(
    list(CASES.values()),
    PolicySettings(),
    vehicles=846,
    yearly_usage=846 * 294_575,
    monthly_capacity=130,
)


@pytest.mark.parametrize("row", published("guner_age_optima"))
def test_guner_age_optima(row):
    case, ages = CASES[row["part"]], np.arange(5000, 500_001, 5000)
    found = best_age_policy(case.life, case.price, case.price * (1 + float(row["ratio"])), ages)
    assert found.best_age == (float(row["best_age_km"]) if row["best_age_km"] else None)
    assert found.efficiency == pytest.approx(float(row["efficiency"]), abs=2e-4)


@pytest.mark.parametrize("row", published("guner_scenarios"))
def test_guner_scenarios(row):
    key = float(row["ratio"]), float(row["period_km"]) if row["period_km"] else None
    (found,) = (one for one in SCENARIOS if (one["ratio"], one["period"]) == key)
    assert found["cost_rate"] == pytest.approx(float(row["recomputed_cost_per_km"]), abs=1e-4)
    assert found["yearly_arrivals"] == pytest.approx(float(row["printed_yearly_arrivals"]), 1e-4)
