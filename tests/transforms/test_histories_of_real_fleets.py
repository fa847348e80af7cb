"""Each trouble that real histories have, on a small simulated fleet whose truth is known."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from analytics.life.distributions import make_life
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.simulated_fleet import fill_core
from tests.simulators.troubled_fleet import END, Export, Fleet, Part
from tests.simulators.troubles import FAILURES_ONLY, early, weibull
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.database import connect

economies = economise(*REUSE, few_simulations)

PUMP = weibull(3, 120_000)


def run(*parts, seed=7, settings=None, last_step="summarise", vehicles=400, **fleet):
    export = Export(Fleet(list(parts), vehicles, **fleet), seed)
    return export, export.analyse(settings, last_step)


def row(results, view, code="P"):
    return results[view].filter(part_code=code).row(0, named=True)


def says(results, words):
    return any(words in text for text in results["notices"]["message"])


@pytest.mark.parametrize("fleet", [{}, FAILURES_ONLY], ids=["register", "failures only"])
def test_a_part_on_some_vehicles_is_fitted_planned_and_bought_for_those(fleet):
    export, found = run(Part("P", PUMP, on=(0, 0.25)), Part("Q", weibull(1, 500_000)), **fleet)
    model, carriers = row(found, "life_models"), export.carriers["P"]
    assert model["mean_life"] == pytest.approx(PUMP.mean(), rel=0.08)
    assert model["fitted_share"] == pytest.approx(len(carriers) / 400, abs=0.05)
    listed = found["next_visit"].filter(part_code="P")["vehicle_id"].cast(int)
    assert len(listed) > 10
    assert set(listed) <= set(carriers)
    yearly = export.rate[carriers].sum() * 365 / PUMP.mean()
    assert row(found, "recommendations")["yearly_failures"] == pytest.approx(yearly, rel=0.12)


def test_purchases_allow_for_the_vehicles_that_were_never_seen_with_the_part():
    slow = weibull(1, 400_000)
    export, found = run(Part("P", slow, on=(0, 0.4)), vehicles=2000)
    carriers = export.carriers["P"]
    assert row(found, "recommendations")["parts_in_use"] < 0.6 * len(carriers)
    yearly = export.rate[carriers].sum() * 365 / slow.mean()
    assert row(found, "purchase_totals")["expected_demand"] == pytest.approx(yearly, rel=0.15)


def test_a_variant_ends_the_life_of_the_one_before_and_is_bought_in_its_place():
    new = Part("Q", weibull(3, 70_000), "pump")
    _, found = run(Part("P", weibull(3, 200_000), "pump", successor=(400, new)))
    means = dict(found["life_models"].select("part_code", "mean_life").rows())
    assert means == pytest.approx({"P": 200_000, "Q": 70_000}, rel=0.08)
    assert found["recommendations"]["parts_in_use"].sum() == 400
    assert found["purchase_totals"]["part_code"].to_list() == ["Q"]


def test_two_parts_of_a_group_that_sit_side_by_side_keep_their_own_lives():
    _, found = run(
        Part("P", PUMP, "brakes"), Part("Q", weibull(3, 200_000), "brakes"), last_step="fit"
    )
    means = dict(found["life_models"].select("part_code", "mean_life").rows())
    assert means == pytest.approx({"P": 120_000, "Q": 200_000}, rel=0.06)


@pytest.mark.parametrize(
    ("told", "pairs"), [({}, 0), ({"per_vehicle": 4}, 0), ({"per_vehicle": 4}, 0.3)]
)
def test_four_to_a_vehicle_are_found_and_replaced_as_a_set(told, pairs):
    tyre = weibull(4, 200_000)
    export, found = run(Part("P", tyre, places=4, in_pairs=pairs), settings={"parts": {"P": told}})
    model, advice = row(found, "life_models"), row(found, "recommendations")
    assert (model["per_vehicle"], advice["method"], advice["parts_in_use"]) == (4, "block", 1600)
    assert model["mean_life"] == pytest.approx(200_000, rel=0.08)
    assert set(found["call_ins"]["quantity"]) == {4}
    assert found["call_ins"]["vehicle_id"].is_unique().all()
    # The claim against a simulation of replacing every tyre at that interval.
    ends = tyre.ppf(np.random.default_rng(0).random((50_000, 4))).cumsum(axis=1)
    interval = advice["replace_at"]
    per_km = 6000 / 200_000 - (1000 + 6000 * (ends < interval).sum(axis=1).mean()) / interval
    # The second year still feels the wave of sets that the first renewed together.
    assert advice["later_yearly_saving"] == pytest.approx(
        per_km * 4 * export.rate.sum() * 365, rel=0.2
    )


def test_early_failures_are_told_from_wear_and_not_taken_for_several_places():
    life = early(0.2, 15_000, 4, 150_000)
    _, found = run(Part("P", life), last_step="fit")
    model = row(found, "life_models")
    assert (model["family"], model["per_vehicle"]) == ("weibull_mixture", 1)
    assert model["early_share"] == pytest.approx(0.2, abs=0.04)
    assert model["mean_life"] == pytest.approx(life.mean(), rel=0.06)
    assert says(found, "fail early")


@pytest.mark.parametrize("fleet", [{}, {"roadside": False}, {"services": False}])
def test_an_unmarked_service_kit_is_never_advised(fleet):
    kit = Part("P", weibull(1, 2_000_000), changed_every=2)
    _, found = run(kit, Part("Q", PUMP), job_types=False, **fleet)
    assert row(found, "recommendations")["action"] != "replace_early"
    assert says(found, "count as planned work")
    assert row(found, "life_models", "Q")["mean_life"] == pytest.approx(120_000, rel=0.06)


@pytest.mark.parametrize(("shape", "services"), [(5, False), (8, False), (14, False), (8, True)])
def test_sharp_wear_that_never_strands_a_vehicle_is_not_taken_for_planned_work(shape, services):
    pads = Part("P", weibull(shape, 80_000))
    export = Export(Fleet([pads, Part("Q", PUMP)], 200, job_types=False, services=services), 7)
    indoors = pl.when(part_code="P").then(pl.lit("service")).otherwise("source")
    export.lines = export.lines.with_columns(source=indoors)
    found = export.analyse({"ranking": {"pin": ["P"]}}, "fit")
    assert row(found, "life_models")["mean_life"] == pytest.approx(80_000, rel=0.03)
    assert not says(found, "count as planned work")


@pytest.mark.parametrize("spread", [0.03, 0.12])
def test_a_kit_whose_services_are_neither_exported_nor_punctual_is_still_planned_work(spread):
    kit = Part("P", make_life("normal", location=80_000, scale=spread * 80_000))
    bare = {"job_types": False, "services": False, "roadside": False}
    assert says(run(kit, last_step="clean", **bare)[1], "count as planned work")


def test_type_labels_do_not_change_a_rare_parts_life():
    export, means = Export(Fleet([Part("P", weibull(1, 2_000_000))], 400), 7), []
    for labels in (1, 120):
        label = (pl.col("vehicle_id") % labels).cast(str)
        export.lines = export.lines.with_columns(vehicle_type=label)
        means.append(row(export.analyse(last_step="fit"), "life_models")["mean_life"])
    assert means[1] == pytest.approx(means[0], rel=0.02)


def test_a_type_without_the_part_is_left_out_and_one_too_small_to_tell_is_not_listed():
    export = Export(Fleet([Part("P", PUMP, on=(0, 0.5))], 400), 7)
    others = np.setdiff1d(np.arange(400), export.carriers["P"])
    young = others[np.argsort(export.end[others])[:2]]
    kind = pl.when(pl.col("vehicle_id").is_in(young)).then(pl.lit("van"))
    kind = kind.when(pl.col("vehicle_id").is_in(others)).then(pl.lit("truck"))
    export.lines = export.lines.with_columns(vehicle_type=kind.otherwise(pl.lit("bus")))
    visit = export.lines.head(2).with_columns(
        vehicle_id=young, vehicle_type=pl.lit("van"), part_code=None, odometer=None, date_in=END
    )
    export.lines = pl.concat([export.lines, visit], how="vertical_relaxed")
    found = export.analyse()
    assert {"bus", "van"} <= set(found["lifetimes"]["vehicle_type"]) <= {"bus", "van", None}
    assert row(found, "life_models")["mean_life"] == pytest.approx(120_000, rel=0.06)
    seen = found["lifetimes"].filter(ending="running", vehicle_type="bus")
    assert row(found, "recommendations")["parts_in_use"] == len(seen)


@pytest.mark.parametrize(
    "part",
    [Part("P", weibull(2.5, 200_000), places=2), Part("P", weibull(2.8, 100_000), on=(0, 0.5))],
    ids=["two to a vehicle", "on half the fleet"],
)
def test_three_months_cannot_show_who_has_a_part_so_its_range_says_so(part):
    export = Export(Fleet([part], 1200), 7)
    export.lines = export.lines.filter(pl.col("date_in") > END - timedelta(91))
    model = row(export.analyse(last_step="fit"), "life_models")
    assert model["mean_life"] != pytest.approx(part.life.mean(), rel=0.3)
    assert model["mean_life_low"] < part.life.mean() < model["mean_life_high"]
    assert model["evidence"] == "weak"


def test_an_engineer_can_say_that_those_lines_are_failures():
    kit, told = Part("P", weibull(1, 2_000_000), changed_every=2), {"P": {"at_services": "failure"}}
    _, found = run(kit, job_types=False, settings={"parts": told}, last_step="lifetimes")
    assert "preventive" not in found["lifetimes"]["ending"].cast(str)


@pytest.mark.parametrize("job_types", [True, False])
def test_faults_found_at_services_show_no_wear_that_is_not_there(job_types):
    _, found = run(Part("P", weibull(1, 90_000), found_at_service=True), job_types=job_types)
    assert row(found, "life_models")["mean_life"] == pytest.approx(90_000, rel=0.1)
    assert row(found, "recommendations")["action"] in ("run_to_failure", "not_proven")
    bought = row(found, "purchase_totals")
    assert bought["expected_demand"] == pytest.approx(bought["yearly_use"], rel=0.1)


def test_a_rare_fault_found_at_services_is_on_every_vehicle_and_bears_its_model_out():
    part = Part("P", weibull(1, 500_000), found_at_service=True)
    _, found = run(part, vehicles=2000, job_types=False, last_step="fit")
    model = row(found, "life_models")
    assert model["fitted_share"] == 1
    assert model["implied_failures"] == pytest.approx(model["recent_failures"], rel=0.15)


@pytest.mark.parametrize(
    ("unwatched", "words"),
    [
        ({"roadside": [(0, 731)]}, "roadside export starts on 2022-01-01"),
        ({"service": [(912, 1096)]}, "workshop export stops on 2022-06-30"),
        ({"service": [(213, 335)], "roadside": [(213, 335)]}, "lacks 2020-08 – 2020-11"),
    ],
)
def test_time_that_nobody_watched_is_not_time_without_failures(unwatched, words):
    _, found = run(Part("P", PUMP), unwatched=unwatched)
    assert row(found, "life_models")["mean_life"] == pytest.approx(120_000, rel=0.06)
    assert row(found, "recommendations")["action"] == "replace_early"
    assert says(found, words)


@pytest.mark.parametrize(("days", "warned"), [(60, True), (365, False)])
def test_a_history_of_under_a_year_is_warned_of(days, warned):
    export = Export(Fleet([Part("P", PUMP)], 400), 7)
    export.lines = export.lines.filter(pl.col("date_in") > END - timedelta(days))
    assert says(export.analyse(last_step="clean"), f"cover only {days} days") == warned


def test_a_model_that_the_last_year_contradicts_gives_no_advice_and_recent_use_is_ordered():
    export = Export(Fleet([Part("P", PUMP), Part("Q", PUMP)], 400), 7)
    lately = (pl.col("date_in") > END.replace(year=END.year - 1)) & (pl.col("part_code") == "P")
    export.lines = export.lines.filter(~lately.fill_null(False) | (pl.col("vehicle_id") % 4 == 0))
    found = export.analyse()
    advice, used = row(found, "recommendations"), len(export.lines.filter(lately))
    assert (advice["action"], advice["yearly_saving"], advice["replace_at"]) == (
        "withheld",
        0,
        None,
    )
    assert "the records show" in advice["reason"]
    assert set(found["call_ins"]["part_code"]) == {"Q"}
    assert row(found, "purchase_totals")["expected_demand"] == pytest.approx(used, rel=0.05)
    assert found["summary"]["withheld_parts"].item() == 1


def test_a_part_in_steady_use_is_not_said_to_fail_seldom_and_nothing_absurd_is_stored():
    export = Export(Fleet([Part("P", early(0.4, 4000, 1, 400_000))], 300, register=False), 3)
    found = export.analyse({"usage": {"unit": "days"}})
    advice = row(found, "recommendations")
    recent = export.lines.filter(pl.col("date_in") > END.replace(year=END.year - 1), part_code="P")
    assert advice["action"] != "seldom_fails"
    assert advice["yearly_failures"] == pytest.approx(len(recent), rel=0.3)
    figures = [frame.select(pl.col(pl.Float64)).max().to_numpy() for frame in found.values()]
    assert max(np.nanmax(one, initial=0) for one in figures) < 1e9


def test_a_life_that_follows_engine_hours_is_said_to():
    export = Export(Fleet([Part("P", PUMP)], 400), 7)
    speed = np.random.default_rng(0).uniform(15, 70, 400)[export.lines["vehicle_id"]]
    hours = pl.col("odometer") / 50  # the simulated use
    export.lines = export.lines.with_columns(
        engine_hours=hours, odometer=hours * speed, fuel_litres=hours * speed**0.5
    )
    found = export.analyse(last_step="meters")
    assert found["life_meters"].filter(~pl.col("ruled_out"))["unit"].to_list() == ["hours"]
    assert says(found, "follows engine hours clearly better than distance")


def test_cancelled_and_scheduled_orders_are_neither_failures_nor_the_reports_date():
    export = Export(Fleet([Part("P", PUMP)], 100), 7)
    plain, last_day = export.analyse(last_step="fit"), export.lines["date_in"].max()
    copies = export.lines.filter(part_code="P").head(90)
    unreal = [
        copies.with_columns(pl.col("date_in") + timedelta(days), order_status=pl.lit(status))
        for days, status in ((30, "cancelled"), (1200, "scheduled"))
    ]
    export.lines = pl.concat([export.lines, *unreal], how="diagonal")
    found = export.analyse(last_step="fit")
    assert row(found, "life_models") == row(plain, "life_models")
    assert says(found, "90 scheduled and not done, 90 cancelled")
    connection = connect()
    fill_core(connection, export.lines, pl.DataFrame(), ())
    assert WarehouseReader.open(connection).as_of == last_day
