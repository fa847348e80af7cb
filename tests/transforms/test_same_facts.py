"""The same facts, exported in another form, give the same report."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from pypdf import PdfReader

from flows.commands.run import run_workspace
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.simulators.simulated_fleet import START, SimulatedFleet
from tests.workspaces import make, published_results, query

economies = economise(*REUSE, blank_charts, few_simulations)

SETTINGS = "policy = { towing_cost = 6000, day_off_road_cost = 3000 }\nworkshop.visit_cost = 2000\n"
VEHICLES = 60
STAY = pl.col("date_out") - pl.col("date_in")
# These tell how the files were written, and so may differ.
ABOUT_THE_FILES = {
    *("intake", "expectation_results", "odometer_outliers", "work_order_lines", "notices"),
    *("export_columns", "export_changes"),
}


@pytest.fixture(scope="module")
def facts():
    """One line to an order, with some failures on the road and some long waits."""
    fleet = SimulatedFleet(VEHICLES, seed=3, parts=["6", "7"])
    rng, lines = np.random.default_rng(0), fleet.run_to(790).unique(["vehicle_id", "date_in"])
    lines = lines.sort("date_in", "vehicle_id").drop("source")
    is_failure = (lines["job_type"] == "failure").to_numpy()
    days = is_failure * rng.choice([1, 2, 3, 20], len(lines), p=[0.4, 0.3, 0.25, 0.05])
    # The simulated odometer never stops, so a visit soon after a long wait would contradict it.
    until_next = lines.select(-pl.col("date_in").diff(-1).over("vehicle_id").dt.total_days())
    days = np.where(until_next.to_series().to_numpy() < 60, days.clip(max=3), days)
    lines = lines.with_columns(
        date_out=pl.col("date_in") + pl.duration(days=pl.Series(days)),
        on_road=is_failure & (rng.random(len(lines)) < 0.3),
        work_order=pl.int_range(pl.len()),
        quantity=pl.when(pl.col("part_code").is_not_null()).then(1),
    )
    register = pl.DataFrame(
        {
            "vehicle_id": np.arange(VEHICLES),
            "in_service_date": [START + timedelta(int(day)) for day in fleet.in_service],
            "vehicle_type": ["Çekici", "Otobüs"] * (VEHICLES // 2),
            "dealer": ["North", "South", "East"] * (VEHICLES // 3),
        }
    )
    return lines, register.join(lines, "vehicle_id", "semi")


def stays_in_hours(lines, register):
    return lines.with_columns(downtime_hours=STAY.dt.total_hours()).drop("date_out"), register


def dealers_on_the_orders(lines, register):
    return lines.join(register["vehicle_id", "dealer"], "vehicle_id"), register.drop("dealer")


def no_order_numbers_or_quantities(lines, register):
    return lines.drop("work_order", "quantity"), register


def totals_beside_the_prices(lines, register):
    return lines.with_columns(order_total="unit_price"), register


def a_few_types_in_capitals(lines, register):
    shouted = pl.col("vehicle_type").replace({"Çekici": "ÇEKİCİ", "Otobüs": "OTOBÜS"})
    written = pl.when(pl.col("vehicle_id") % 7 == 0).then(shouted).otherwise("vehicle_type")
    return lines, register.with_columns(vehicle_type=written)


def newest_first(lines, register):
    return lines.reverse(), register.reverse()


def reported(root, lines, register):
    files = {
        "roadside.csv": lines.filter("on_road").drop("on_road").write_csv(),
        "service.csv": lines.filter(~pl.col("on_road")).drop("on_road").write_csv(),
        "vehicles.csv": register.write_csv(),
    }
    assert run_workspace(make(root, SETTINGS, files), direct=True, email=False) == 0
    views = {name: rows for name, rows in published_results(root).items() if rows}
    (pdf,) = root.glob("published/*/report.pdf")
    first_page = PdfReader(pdf).pages[0].extract_text()
    return {name: views[name] for name in views.keys() - ABOUT_THE_FILES} | {"page 1": first_page}


@pytest.fixture(scope="module")
def usual(facts, tmp_path_factory):
    root = tmp_path_factory.mktemp("usual")
    return root, reported(root, *facts)


def test_the_usual_form_shows_each_quantity_as_the_facts_have_it(facts, usual):
    lines, (root, _) = facts[0], usual
    ended = lines.filter(pl.col("date_out") <= pl.max("date_in"), job_type="failure", part_code="7")
    ((days,),) = query(root, "SELECT failure_days FROM mart.parts WHERE part_code = '7'")
    assert days == pytest.approx(ended.select(STAY.dt.total_days().mean()).item())
    calls = "SELECT sum(roadside_calls) FROM mart.system_costs"
    assert query(root, calls) == [(lines["on_road"].sum(),)]
    ((saving, orders),) = query(root, "SELECT yearly_saving, work_orders FROM mart.summary")
    assert (saving > 0, orders) == (True, len(lines))
    assert query(root, "SELECT count(*) > 0 FROM mart.part_waits") == [(True,)]


@pytest.mark.parametrize(
    "forms",
    [
        (stays_in_hours, totals_beside_the_prices, a_few_types_in_capitals),
        (dealers_on_the_orders, no_order_numbers_or_quantities, newest_first),
    ],
    ids=lambda forms: ", ".join(form.__name__ for form in forms),
)
def test_another_form_gives_the_same_views_and_first_page(facts, usual, forms, tmp_path):
    for form in forms:
        facts = form(*facts)
    found, expected = reported(tmp_path, *facts), usual[1]
    assert [name for name in expected | found if found.get(name) != expected.get(name)] == []
