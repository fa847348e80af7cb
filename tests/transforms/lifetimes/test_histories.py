import polars as pl
import pytest

from flows.settings.file import Settings
from tests.simulators.simulated_fleet import LIVES, SimulatedFleet
from tests.transforms.handmade import day, fleet_of, line, visits
from transforms.base.part_settings import PartSettings
from transforms.lifetimes.histories import part_lifetimes


def lives(lines, register=(), vehicle="A", original=False, **options):
    fleet = fleet_of(lines, register, **options)
    found = part_lifetimes(fleet, "pump", comeback_days=7, original_parts=original)
    own = found.filter(pl.col("vehicle_id") == vehicle)
    return own.select("start", "ending", pl.col("life").round().cast(int)).rows()


def pumps(*days, **more):
    return [line("A", on, "pump", **more) for on in days]


def test_a_running_part_is_censored_at_the_projected_odometer():
    assert lives(visits("A", until=950) + pumps(110, 410)) == [
        ("unknown", "failure", 11_000),
        ("replacement", "failure", 30_000),
        ("replacement", "running", 59_000),
    ]


def test_planned_and_accident_replacements_are_suspensions():
    jobs = pumps(110) + pumps(210, job_type="preventive") + pumps(310, job_type="accident")
    endings = [ending for _, ending, _ in lives(visits("A") + jobs)]
    assert endings == ["failure", "preventive", "accident", "running"]


def test_a_comeback_is_not_a_life():
    assert lives(visits("A") + pumps(110, 113, 410))[1] == ("replacement", "failure", 29_700)


def test_a_failure_with_a_mistyped_odometer_is_repaired_and_flagged():
    lines = visits("A") + pumps(110) + pumps(410, odometer=5_410_000.0)
    assert lives(lines)[1] == ("replacement", "failure", 30_000)
    found = part_lifetimes(fleet_of(lines), "pump", comeback_days=7, original_parts=False)
    assert found["repaired"].to_list() == [False, True, True]


def test_each_position_has_its_own_lives():
    jobs = pumps(110, 410, position="Sol") + pumps(210, position="SAĞ")
    failures = [
        life for life in lives(visits("A") + jobs) if life[:2] == ("replacement", "failure")
    ]
    assert failures == [("replacement", "failure", 30_000)]


def test_a_vehicle_known_only_from_the_register_runs_from_new_at_the_usual_rate():
    register = [{"vehicle_id": "B", "in_service_date": day(600)}]
    assert lives(visits("A") + pumps(110), register, "B") == [("new_vehicle", "running", 40_000)]


def test_retired_and_silent_vehicles_are_not_projected():
    lines = visits("A", until=400) + visits("B") + pumps(100)
    retired = [{"vehicle_id": "A", "retired_date": day(420)}]
    assert lives(lines, retired)[-1] == ("replacement", "retired", 32_000)
    assert lives(lines)[-1] == (
        "replacement",
        "silent",
        35_000,
    )  # one usual gap past the last visit


def test_an_original_part_is_truncated_at_the_first_reading():
    fleet = fleet_of(visits("A") + pumps(110))
    found = part_lifetimes(fleet, "pump", comeback_days=7, original_parts=True)
    assert found.select("entry", "life").row(0) == pytest.approx((500_000, 511_000))


def test_lives_in_days_need_no_odometer():
    lines = visits("A", odometer=None) + pumps(110, 410, odometer=None)
    assert lives(lines, unit="days")[1:] == [
        ("replacement", "failure", 300),
        ("replacement", "running", 590),
    ]


@pytest.mark.parametrize(("buses", "at_risk"), [(1, True), (12, False)])
def test_a_type_that_never_had_the_part_is_at_risk_unless_that_is_implausible(buses, at_risk):
    lines = visits("B", vehicle_type="truck")
    for number in range(buses):
        lines += visits(f"bus {number}", vehicle_type="bus") + visits(
            f"B{number}", vehicle_type="truck"
        )
        lines += [line(f"bus {number}", 110, "pump")]
    assert bool(lives(lines, vehicle="B")) == at_risk


@pytest.mark.parametrize(("gap", "failures"), [(7, 1), (8, 2)])
def test_a_repair_on_the_comeback_windows_last_day_ends_no_life(gap, failures):
    fleet = fleet_of(visits("A") + pumps(110, 110 + gap))
    found = part_lifetimes(fleet, "pump", comeback_days=7, original_parts=False)
    assert len(found.filter(ending="failure")) == failures


def test_a_life_is_truncated_at_the_end_of_the_comeback_window():
    fleet = fleet_of(visits("A") + pumps(110, 410))
    found = part_lifetimes(fleet, "pump", comeback_days=7, original_parts=False)
    assert found["entry"].to_list() == pytest.approx([0, 750, 750])


def test_vehicles_that_leave_unannounced_do_not_lengthen_the_lives():
    fleet = SimulatedFleet(600, seed=0, parts=["2", "5"], yearly_leaving=0.2)
    fleet.run_to(3 * 365)
    found = fleet.analyse(Settings(), "fit")
    means = dict(found["life_models"].select("part_code", "mean_life").rows())
    assert means == pytest.approx({code: LIVES[code].mean() for code in means}, rel=0.03)
    assert any("stop coming" in text for text in found["notices"]["message"])


def test_an_engineer_can_name_the_types_that_have_a_part():
    lines = visits("A", vehicle_type="bus") + visits("B", vehicle_type="Coach") + pumps(110)
    known = {"pump": PartSettings(vehicle_types=["coach"])}
    found = part_lifetimes(
        fleet_of(lines), "pump", comeback_days=7, original_parts=False, known=known
    )
    assert found["vehicle_id"].to_list() == ["B"]


@pytest.mark.parametrize(
    ("kind", "position"), [("CITY-BUS", "FRONT-LEFT"), ("çity.bus", "frontleft")]
)
def test_a_type_in_the_settings_and_a_position_mean_the_same_in_any_spelling(kind, position):
    def places(written, position):
        lines = visits("A", vehicle_type="City bus") + visits("B", vehicle_type="Coach")
        lines += pumps(100, 300, position="Front left") + pumps(500, position=position)
        known = {"pump": PartSettings(vehicle_types=[written])}
        found = part_lifetimes(
            fleet_of(lines), "pump", comeback_days=7, original_parts=False, known=known
        )
        return found.select("vehicle_id", "position", pl.col("life").round()).rows()

    lengths = (10_000, 20_000, 20_000, 50_000)
    assert places(kind, position) == [("A", "Front left", km) for km in lengths]
