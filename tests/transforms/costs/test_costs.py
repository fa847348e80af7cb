"""What the fleet costs, from files to views."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.ageing_fleet import AS_OF, SETTINGS, ageing_fleet, trial
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.simulated_fleet import SimulatedFleet, analyse
from tests.transforms.intake.desk import Desk
from transforms.analysis import Analysis
from transforms.warehouse.results import merge

economies = economise(*REUSE, few_simulations)


def costs_of(tmp_path, settings=None, header="", **files):
    desk = Desk(tmp_path).receive(header, **files)
    ((last,),) = desk.connection.sql("SELECT max(date_in) FROM core.work_order_lines").fetchall()
    steps = dict(
        Analysis(desk.connection, Settings.model_validate(settings or {}), last, last).steps
    )
    return merge(*(steps[name]() for name in ("clean", "costs", "bill")))


def test_every_cost_counts_once_and_goes_to_its_system(tmp_path):
    rows = costs_of(
        tmp_path,
        service="work_order,vehicle_id,date_in,part_name,quantity,unit_price,order_total,labour_total\n"
        # A total that every line repeats.
        "1,A,2024-01-02,Brake pad,2,100,1000,300\n1,A,2024-01-02,Radiator,1,400,1000,300\n"
        # Labour as a total beside the lines, and then as a line too.
        "2,B,2024-01-03,Brake pad,1,100,,50\n2,B,2024-01-03,Washer,4,1,,50\n"
        "3,B,2024-01-09,Brake disc,1,700,,80\n3,B,2024-01-09,Labour,2,40,,80\n"
        # A tow, and a credit note.
        "4,C,2024-01-20,Towing,1,900,,\n5,B,2024-01-31,Brake disc,-1,700,,\n",
    )
    assert dict(rows["vehicle_costs"]["vehicle_id", "cost"].rows()) == {
        "A": 1000,
        "B": 234,
        "C": 900,
    }
    assert rows["system_costs"]["system", "jobs", "cost"].rows() == [
        ("Brakes", 3, 200 + 150 + 80),
        ("Cooling", 1, 800),
        ("other", 1, 904),
    ]


def test_jobs_of_one_day_without_numbers_are_not_one_line_and_a_copy_adds_none(tmp_path):
    jobs = "A,2024-01-02,Replace tyre,500\nA,2024-01-02,Wash,20\n"
    jobs += "A,2024-01-02,Polish,20\nA,2024-01-31,Wash,20\n"
    header = "vehicle_id,date_in,description,order_total\n"
    bare = "vehicle_id,date_in\nA,2024-01-02\n"
    rows = costs_of(tmp_path, a=bare, b=header + jobs, c=header + jobs)
    assert dict(rows["system_costs"]["system", "cost"].rows()) == {
        "Wheels and tyres": 500,
        "other": 60,
    }


def test_a_day_off_the_road_counts_once_and_in_its_own_month(tmp_path):
    rows = costs_of(
        tmp_path,
        service="work_order,vehicle_id,date_in,date_out,downtime_hours\n"
        "1,A,2024-01-02,2024-01-12,\n2,A,2024-01-04,2024-01-06,\n3,A,2024-01-10,2024-02-05,\n"
        "4,B,2024-02-01,2024-02-20,36\n5,B,2024-02-29,,\n",
    )
    found = rows["vehicle_costs"].filter(pl.col("days_off_road") > 0)
    assert found["vehicle_id", "days_off_road"].rows() == [("A", 30), ("A", 4), ("B", 1.5)]
    assert rows["scorecard"].filter(measure="days_off_road")["value"].to_list() == [30, 5.5]


@pytest.mark.parametrize(("total", "labour"), [("0", "90"), ("1.2", "900"), ("0", "")])
def test_damaged_costs_are_kept_out(tmp_path, total, labour):
    lines = [
        f"{n},V{n % 9},2024-01-{n + 1:02},{total if n % 4 else 990},{labour}" for n in range(31)
    ]
    rows = costs_of(
        tmp_path,
        header="work_order,vehicle_id,date_in,order_total,labour_total\n",
        a="\n".join(lines),
    )
    assert rows["vehicle_costs"]["cost"].count() == rows["system_costs"]["cost"].count() == 0
    assert rows["cost_measures"]["measure"].unique().to_list() == ["orders"]
    assert "and are left out" in "".join(rows["notices"].filter(topic="records")["message"])


def two_years(**more):
    """Ten vehicles come monthly. In the second year prices are up by half, and use by a fifth."""
    month, vehicle = np.divmod(np.arange(240), 10)
    late, start = month >= 12, np.datetime64("2023-01") + month
    day = start.astype("datetime64[D]") + np.where(vehicle, 3 * vehicle, 0)
    day = np.where(vehicle == 9, (start + 1).astype("datetime64[D]") - 1, day)
    since = (day - np.datetime64("2023-01-01")).astype(int)
    return pl.DataFrame(
        {
            "vehicle_id": vehicle,
            "date_in": day,
            "date_out": day + np.where(vehicle == 9, 0, 1 + late),
            "odometer": 1e5 + 100 * since + 20 * (since - 364).clip(0),
            "part_name": np.where(vehicle % 2, "Brake pad", "Radiator"),
            "quantity": 1 + (late & (vehicle % 2 == 1)),
            "unit_price": np.where(late, 1500, 1000),
            "job_type": np.where(vehicle < 3, "Garanti", "Arıza"),
            "in_service_date": np.full(240, np.datetime64("2020-01-01")),
            **more,
        }
    )


def test_the_measures_and_the_split_of_the_change(tmp_path):
    lines = two_years()
    road = pl.col("vehicle_id") == 1
    files = {
        "service": lines.filter(~road),
        "roadside": lines.filter(road),
        "vehicles": lines["vehicle_id", "in_service_date"].unique(),
    }
    targets = {"targets": {"availability": 0.99}}
    rows = costs_of(tmp_path, targets, **{name: one.write_csv() for name, one in files.items()})
    fleet = (
        rows["cost_measures"]
        .filter(dimension="fleet")
        .rows_by_key("measure", named=True, unique=True)
    )
    found = {name: (row["value"], row["year_earlier"]) for name, row in fleet.items()}
    expected = {
        "cost": (270_000, 180_000),
        "cost_per_use": (270_000 / (3660 * 120), 180_000 / (3650 * 100)),
        "availability": (1 - 216 / 3660, 1 - 108 / 3650),
        "usage_between_calls": (3660 * 120 / 12, 3650 * 100 / 12),
        "cost_per_call": (3000, 1500),
        "days_to_repair": (1.8, 0.9),
    }
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, rel=0.01), name
    assert (fleet["cost"]["mover"], fleet["availability"]["target"]) == ("Brakes", 0.99)
    (summary,) = rows["cost_summary"].to_dicts()
    split = [summary[name] for name in ("spend_before", "from_use", "from_prices", "from_rest")]
    before, now = (
        rows["vehicle_costs"]
        .sort("month")
        .group_by_dynamic("month", every="1y")
        .agg(pl.sum("usage"))["usage"]
    )
    used = 120_000 * now / before
    assert split == pytest.approx([120_000, used - 120_000, used / 2, 270_000 - 1.5 * used])
    paid = rows["cost_measures"].filter(dimension="payer", measure="cost")
    assert paid["level", "value"].rows() == [("warranty", pytest.approx(12 * 1500 * 4))]


def test_repeat_repairs_and_services_on_time(tmp_path):
    days = {"A": [0, 100, 200, 300, 360], "B": [0, 100, 230, 330, 364]}
    services = [
        f"{name},{np.datetime64('2023-01-01') + day},{1000 + 100 * day},preventive,"
        for name in days
        for day in days[name]
    ]
    repairs = [
        f"A,2023-{day},,failure,{part}"
        for day, part in [("03-01", "P"), ("03-20", "P"), ("03-25", "Q"), ("06-01", "P")]
    ]
    header = "vehicle_id,date_in,odometer,job_type,part_code\n"
    rows = costs_of(
        tmp_path, {"workshop": {"service_period": 10_000}}, header, a="\n".join(services + repairs)
    )
    found = dict(rows["cost_measures"].filter(dimension="fleet")["measure", "value"].rows())
    assert (found["repeat_share"], found["services_on_time"]) == (1 / 4, 7 / 8)


@pytest.mark.parametrize(
    "prices", [["201-400"] * 240, np.random.default_rng(0).lognormal(7, 1, 240)]
)
def test_bands_and_scattered_prices_give_no_index(tmp_path, prices):
    rows = costs_of(tmp_path, a=two_years(unit_price=prices).write_csv())
    assert rows["price_index"]["price_index", "basis"].unique().rows() == [(1, "none")]


def test_an_index_and_a_rate_in_the_settings_and_costs_that_rise(tmp_path):
    money = {
        "index": {"2022-12": 100, "2023-12": 200},
        "inflation": 0.1,
        "costs_set_on": date(2022, 12, 1),
    }
    settings = {
        "money": money,
        "policy": {"towing_cost": 1000},
        "cleaning": {"prices": {"Radiator": 50_000}},
    }
    rows = costs_of(tmp_path, settings, a=two_years().write_csv())
    assert rows["price_index"]["price_index"][-1] == pytest.approx(2 ** (23 / 12))
    assert rows["cost_summary"]["inflation", "settings_raised_by"].row(0) == pytest.approx((0.1, 3))
    assert rows["parts"].filter(part_code="Radiator")["unit_price"][0] == pytest.approx(200_000)


def test_the_index_and_the_bill_of_an_ageing_fleet():
    found = trial(seed=1, inflation=0.45)
    assert abs(found["over three years"]) < 0.02
    assert found["bill / came"] == pytest.approx(1, abs=0.08)
    assert found["holds"] and found["last year's / came"] < 0.8


def test_a_year_on_the_forecast_is_held_against_what_came_and_the_index_stands():
    fleet, reports = ageing_fleet(2, 0.3, vehicles=300), MonthlyReports(SETTINGS)
    lemon = fleet.lines.filter(pl.col("date_in").dt.year() == 2023, vehicle_id=200)
    lines = pl.concat(
        [fleet.lines, *(lemon.with_columns(work_order=pl.lit(f"{n}")) for n in range(9))],
        how="diagonal",
    )
    first, second = (
        reports.report(lines, fleet.register, day, "bill") for day in (AS_OF, date(2023, 12, 31))
    )
    assert_frame_equal(first["price_index"][:-1], second["price_index"][:35], rel_tol=1e-12)
    (summary,) = second["cost_summary"].to_dicts()
    assert summary["forecast_said"] == pytest.approx(first["cost_summary"]["bill"][0])
    assert summary["forecast_came"] == pytest.approx(
        lines.filter(pl.col("date_in") > AS_OF)["unit_price"].sum()
    )
    assert second["costly_vehicles"]["vehicle_id"].to_list() == ["200"]
    assert "costly_vehicles" not in first


def test_orders_and_the_budget_are_in_each_months_own_money():
    fleet = SimulatedFleet(200, 0, ["7"])
    lines = fleet.run_to(731).with_columns(
        pl.col("unit_price") * 1.5 ** ((pl.col("date_in") - fleet.date).dt.total_days() / 365),
        payer=pl.when(pl.col("vehicle_id") % 4 == 0)
        .then(pl.lit("warranty"))
        .otherwise(pl.lit("customer")),
    )
    rare = lines.drop_nulls("part_code").head(1).with_columns(part_code=pl.lit("rare"))

    def plan(**stock):
        settings = {
            "policy": {"towing_cost": 3000},
            "cleaning": {"min_unit_price": 0},
            "stock": stock,
        }
        return analyse(
            pl.concat([lines, rare]),
            lines["vehicle_id",].unique(),
            Settings.model_validate(settings),
            fleet.date,
        )

    rows = plan()
    assert rows["parts"]["unit_price"].to_list() == pytest.approx([295, 295], rel=0.03)
    orders = rows["purchases"]
    assert orders["spend"][-1] / orders["order_quantity"][-1] == pytest.approx(
        295 * 1.5 ** (11 / 12), rel=0.02
    )
    (summary,), (costs,) = rows["summary"].to_dicts(), rows["cost_summary"].to_dicts()
    assert costs["company_saving"] / summary["yearly_saving"] == pytest.approx(0.25, abs=0.06)
    assert costs["bill_with_plan"] == pytest.approx(summary["yearly_spend"], rel=0.2)
    assert costs["bill_with_plan"] > 1.2 * costs["bill"]
    budget = (summary["yearly_real_spend"] + summary["yearly_spend"]) / 2
    assert 0.9 * budget < plan(budget=budget)["summary"]["yearly_spend"][0] <= budget
