import numpy as np
import pytest
from scipy import optimize

from analytics.life.distributions import make_life
from analytics.replacement.age import age_cost_rates, best_age_policy
from analytics.replacement.policy import lowest_points
from tests.outside import published
from transforms.policies.case import PartCase
from transforms.policies.scenarios import service_scenarios
from transforms.policies.settings import PolicySettings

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


@pytest.mark.parametrize("ratio", [1.5, 5, 10])
def test_the_lowest_point_between_the_ages_is_scipys(ratio):
    life, ages = make_life("weibull", shape=1.7027, scale=40_186), np.arange(1, 101) * 5000.0

    def cost(at):
        return age_cost_rates(life, 1, 1 + ratio, np.atleast_1d(at))

    exact = optimize.minimize_scalar(lambda at: cost(at)[0], bounds=(1000, 100_000)).x
    found = lowest_points(ages, np.array([cost(ages), -ages, ages]))
    assert found == pytest.approx([exact, ages[-1], ages[0]], rel=0.01)
