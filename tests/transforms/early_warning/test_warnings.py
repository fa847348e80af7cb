"""Troubles of known kind and date in a simulated fleet that grows and has seasons."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.seasonal_fleet import SeasonalFleet, Trouble, month_end
from tests.simulators.simulated_fleet import analyse

economies = economise(*REUSE, few_simulations)


def warnings(fleet, months, lines=None):
    reports, lines = MonthlyReports(Settings()), fleet.lines if lines is None else lines
    found = (reports.report(lines, fleet.register, month_end(one), "warn") for one in months)
    return [rows["early_warnings"].to_dicts() if "early_warnings" in rows else [] for rows in found]


def extra(fleet, vehicles, month, code="0", source="service"):
    """A failure of the part on each of these vehicles, spread over the month."""
    days = np.arange(len(vehicles)) % 28
    rows = pl.DataFrame({"vehicle_id": vehicles, "date_in": np.datetime64(month_end(month)) - days})
    rows = rows.with_columns(
        part_code=pl.lit(code), source=pl.lit(source), job_type=pl.lit("failure"), unit_price=2000.0
    )
    return (
        rows.join(fleet.register, "vehicle_id")
        .filter(pl.col("date_in") > pl.col("in_service_date"))
        .drop("in_service_date", "vehicle_type")
    )


def together(*lines):
    return pl.concat(lines, how="diagonal_relaxed")


@pytest.fixture(scope="module")
def sound():
    return SeasonalFleet(1, vehicles=900, parts=40)


def test_a_sound_fleet_gets_no_warning(sound):
    assert warnings(sound, range(36, 42, 2)) == [[], [], []]


def test_neither_do_gaps_in_an_export_nor_a_new_code_for_an_old_part(sound):
    recoded = (pl.col("part_code") == "0") & (pl.col("date_in") > month_end(38))
    lines = sound.lines.with_columns(
        part_name="part_code",
        part_code=pl.when(recoded).then(pl.lit("new")).otherwise("part_code"),
        source=pl.when(pl.int_range(pl.len()) % 2 == 0)
        .then(pl.lit("roadside"))
        .otherwise("source"),
    ).filter((pl.col("source") == "service") | (pl.col("date_in") > month_end(28)))
    assert warnings(sound, [40], lines) == [[]]


def test_a_jump_is_new_goes_on_and_ends(sound):
    jumps = [extra(sound, np.arange(100) + 100 * at, 37 + at) for at in range(2)]
    reports = warnings(sound, range(37, 41), together(sound.lines, *jumps))
    said = [[(row["kind"], row["part_code"], row["status"]) for row in one] for one in reports]
    assert said == [[("jump", "0", status)] for status in ("new", "goes_on", "ended")] + [[]]
    (row,) = reports[1]
    assert (row["period_from"], row["warned_on"]) == (month_end(36) + timedelta(1), month_end(37))
    seen = together(sound.lines, *jumps).filter(
        pl.col("date_in").is_between(row["period_from"], row["period_to"]), part_code="0"
    )
    assert row["observed"] == pytest.approx(len(seen), rel=0.03)  # comebacks are left out
    assert row["cost"] == row["observed"] * 2000 * 6


def test_a_vehicle_that_keeps_failing_is_named(sound):
    vehicle = sound.register.filter(pl.col("in_service_date") < month_end(0))["vehicle_id"][:1]
    lines = together(sound.lines, *(extra(sound, vehicle, month) for month in range(29, 41)))
    ((row,),) = warnings(sound, [40], lines)
    assert (row["kind"], row["vehicle_id"], row["part_code"]) == ("vehicle", str(vehicle[0]), "0")


@pytest.mark.parametrize("others_were_new", [True, False])
def test_a_rare_part_that_fails_on_new_vehicles_is_named(sound, others_were_new):
    born = pl.col("in_service_date")
    new = sound.register.filter(born.is_between(month_end(32), month_end(35), "right"))[
        "vehicle_id"
    ]
    old = sound.register.filter(born < month_end(-1))["vehicle_id"]
    pumps = [extra(sound, old[3 * month : 3 * month + 1], month, "pump") for month in range(40)]
    pumps += [extra(sound, new[4 * at : 4 * at + 4], 36 + at, "pump") for at in range(4)]
    lines, register = together(sound.lines, *pumps), sound.register
    if not others_were_new:
        kept = pl.col("vehicle_id").is_in(pl.concat([new, old]).implode())
        lines, register = lines.filter(kept), register.filter(kept)
    rows = MonthlyReports(Settings()).report(lines, register, month_end(39), "warn")
    (row,) = rows["early_warnings"].to_dicts()
    assert (row["kind"], row["part_code"], row["observed"]) == ("new_vehicles", "pump", 16)
    at_risk = set(rows["vehicles_at_risk"]["vehicle_id"].cast(int))
    assert at_risk and at_risk <= set(new[16:])


def test_a_bad_batch_is_planned_by_its_own_risk_and_spares_the_sound_parts():
    settings = Settings.model_validate({"ranking": {"top": 1}})
    sound, troubled = (
        MonthlyReports(settings).report(fleet.lines, fleet.register, month_end(36))
        for fleet in (
            SeasonalFleet(2, trouble, vehicles=1200, parts=1, shape=2.5)
            for trouble in (None, Trouble(0.25, 28, 31))
        )
    )
    (row,) = troubled["early_warnings"].to_dicts()
    assert (row["kind"], row["period_from"]) == ("batch", month_end(27) + timedelta(1))
    assert month_end(31) <= row["period_to"] <= month_end(32)
    assert troubled["life_models"]["mean_life"][0] == pytest.approx(
        sound["life_models"]["mean_life"][0], rel=0.04
    )
    assert troubled["life_models"]["fitted_share"][0] == 1
    advice = {one["segment"]: one for one in troubled["recommendations"].to_dicts()}
    assert advice["all"]["action"] == advice["bad batch"]["action"] == "replace_early"
    assert advice["bad batch"]["mean_life"] == pytest.approx(0.25 * 245_000, rel=0.3)
    assert advice["bad batch"]["replace_at"] < 0.3 * advice["all"]["replace_at"]
    listed = troubled["next_visit"].filter(segment="bad batch")["vehicle_id"]
    assert len(listed) > 20
    assert set(listed) <= set(troubled["vehicles_at_risk"]["vehicle_id"])


@pytest.mark.parametrize(("planned_after", "is_warned"), [(0, False), (30, True)])
def test_failures_that_planned_work_used_to_prevent_are_no_jump(planned_after, is_warned):
    """Of 300 vehicles, 3 a month fail and 30 get the part early. Then 20 a month fail."""
    rng, jobs = np.random.default_rng(0), []
    for month in range(30):
        counts = (3, 30) if month < 27 else (20, planned_after)
        for job, count in zip(("failure", "preventive"), counts, strict=True):
            days = np.datetime64("2020-01") + month + rng.integers(28, size=count).astype("m8[D]")
            rows = {"vehicle_id": rng.integers(300, size=count), "date_in": days}
            jobs.append(pl.DataFrame(rows).with_columns(job_type=pl.lit(job)))
    lines = pl.concat(jobs).with_columns(source=pl.lit("service"), part_code=pl.lit("P"))
    register = pl.DataFrame({"vehicle_id": range(300)})
    rows = analyse(lines, register, Settings(), lines["date_in"].max(), "warn")
    assert ("jump" in rows.get("early_warnings", {"kind": []})["kind"]) == is_warned


@pytest.mark.parametrize("bad_until", [34, 40])
def test_parts_fitted_after_the_warning_are_of_the_batch_only_once_they_fail_too(bad_until):
    fleet = SeasonalFleet(2, Trouble(0.25, 31, bad_until), vehicles=1200, parts=1, shape=2.5)
    ends = [rows[0]["period_to"] for rows in warnings(fleet, [34, 36, 40])]
    assert ends[0] == month_end(34)
    assert (max(ends) > month_end(34)) == (bad_until > 34)
