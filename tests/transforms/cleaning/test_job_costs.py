"""Lines that are no critical parts: labour, towing, and the companions of dearer parts."""

from datetime import date, timedelta

import polars as pl
import pytest

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.simulated_fleet import START, SimulatedFleet, analyse
from transforms.cleaning.parts import describe_parts
from transforms.cleaning.settings import CleaningSettings

economies = economise(*REUSE, few_simulations)


@pytest.fixture(scope="module")
def run():
    fleet = SimulatedFleet(60, seed=4, parts=["2", "7"])
    lines = fleet.run_to(900).with_columns(line_type=pl.lit("part"))
    clutches = lines.filter(part_code="2")

    def beside(code, kind, price):
        return clutches.with_columns(
            part_code=pl.lit(code), line_type=pl.lit(kind), unit_price=price
        )

    years = (pl.col("date_in") - START) / timedelta(365)
    others = [
        beside("gasket", "part", 90 * 1.45**years),
        beside("work", "labour", pl.lit(700.0)),
        beside("tow", "towing", pl.lit(6000.0)),
    ]
    every = pl.concat([lines, *others])
    return lambda last, **given: analyse(
        every, pl.DataFrame(), Settings.model_validate(given), fleet.date, last
    )


def test_only_parts_that_fail_by_themselves_are_analysed(run):
    found = run("clean")
    assert found["parts"]["part_code"].to_list() == ["2", "7"]
    assert found["funnel"].filter(rule="companions")["parts_removed"][0] == 1
    assert "gasket" in run("clean", ranking={"pin": ["GAS-KET"]})["parts"]["part_code"]


@pytest.mark.parametrize(
    ("settings", "costs"),
    [
        ({}, (1000, 7000)),
        ({"workshop": {"fitting_cost": 100}, "policy": {"towing_cost": 2000}}, (400, 3000)),
        ({"policy": {"deciding_ratio": 2}}, (1000, 1600)),
    ],
)
def test_measured_costs_stand_in_for_those_that_are_unset(run, settings, costs):
    found = run("plans", **settings)
    belt = found["recommendations"].filter(part_code="7")
    assert belt.select("preventive_cost", "failure_cost").row(0) == pytest.approx(costs)
    assert found["notices"]["message"].str.contains("show 6,000 for a tow").any()


def test_planned_work_that_is_added_to_a_repair_does_not_take_its_days():
    """Or following the lists would make failures look no dearer than planned work."""
    lines = pl.DataFrame(
        {
            "vehicle": [1, 1, 2, 3],
            "part_code": ["pump", "belt", "belt", "belt"],
            "job_type": ["failure", "preventive", "preventive", "failure"],
            "date_out": [date(2024, 1, day) for day in (7, 7, 2, 4)],
        }
    ).with_columns(
        day=0,
        date_in=date(2024, 1, 1),
        part_name="part_code",
        part_group=None,
        quantity=1,
        unit_price=900,
    )
    belt = describe_parts(lines, CleaningSettings()).row(0, named=True)
    assert (belt["preventive_days"], belt["failure_days"]) == (1, 3)
