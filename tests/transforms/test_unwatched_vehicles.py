"""A third of a simulated fleet goes unwatched for a time, and its true life is known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from analytics.life.distributions import make_life
from tests.simulators.serviced_fleet import Part, ServicedFleet
from tests.simulators.simulated_fleet import START, fill_core
from transforms.base.months import day_number
from transforms.cleaning.fleet import clean_fleet
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.cleaning.use import part_use
from transforms.cleaning.watched import Unwatched, lacking_times, watched_alike
from transforms.early_warning.records import watched_repairs
from transforms.lifetimes.histories import part_lifetimes
from transforms.review.earlier import Listed
from transforms.review.follow_up import outcomes, with_unwatched_days
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.database import connect

DAYS, MEAN_LIFE, ZERO = 730, 30_000, day_number(START)
THEIRS = [str(number) for number in range(0, 300, 3)]


@pytest.fixture(scope="module")
def records():
    fleet = ServicedFleet(300, 1, [Part("P", make_life("exponential", scale=MEAN_LIFE), 900)])
    while fleet.today < DAYS:
        fleet.run_day()
    fill_core(connection := connect(), *fleet.records(), ())
    reader = WarehouseReader.open(connection)
    return reader.lines("odometer"), reader.register(), reader.as_of


def cleaned(records, first, last, *, is_known=True):
    lines, register, as_of = records
    days = pl.col("date_in").is_between(START + timedelta(first), START + timedelta(last))
    sent = lines.filter(~(days & pl.col("vehicle_id").is_in(THEIRS)))
    unwatched = [Unwatched("service", (ZERO + first, ZERO + last), 1 / 3, THEIRS)] * is_known
    settings = UsageSettings(), CleaningSettings(comeback_days=0)
    return clean_fleet(sent, register, as_of, *settings, unwatched=unwatched)


@pytest.mark.parametrize("days", [(300, 480), (610, DAYS - 1)], ids=["earlier", "still"])
def test_their_silence_is_no_fall_in_failures_and_no_missed_service(records, days):
    def figures(fleet):
        lives = part_lifetimes(fleet, "P", comeback_days=0, original_parts=False)
        assert lives.filter(ending="running")["vehicle"].is_unique().all()
        _, use = watched_repairs(fleet)
        months = slice(days[0] // 30 + 1, days[1] // 30 - 1)
        return (
            lives.filter("fitted").select(pl.sum("watched_use")).item()
            / len(lives.filter(ending="failure")),
            use.monthly[months].sum() / use.failures[months].sum(),
            fleet.retention.services["kept"].mean(),
        )

    by_lives, by_month, kept = figures(cleaned(records, *days))
    assert by_lives == pytest.approx(MEAN_LIFE, rel=0.04)
    assert by_month == pytest.approx(MEAN_LIFE, rel=0.15)
    assert kept > 0.995
    unaware = figures(cleaned(records, *days, is_known=False))
    assert unaware[0] > by_lives and unaware[1] > 1.25 * by_month and unaware[2] < 0.98


def test_the_years_use_of_a_part_allows_for_their_share(records):
    whole = part_use(cleaned(records, 0, -1, is_known=False), {})["P"].failures
    fleet = cleaned(records, 500, 680)
    both = [replace(fleet.unwatched[0], source=source) for source in ("service", "roadside")]
    found = part_use(replace(fleet, unwatched=both), {})["P"].failures
    assert found == pytest.approx(whole, rel=0.04)


def test_a_visit_is_no_miss_if_the_work_may_have_been_done_unseen(records):
    fleet = cleaned(records, 670, 699)

    def listed(day, **due):
        rows = [
            {"named": name[1:], "vehicle": at, "due_date": START + timedelta(due[name])}
            for at, name in enumerate(("_0", "_1", "_3"))
        ]
        alike = {"part": "P", "position": None, "part_age": 90_000.0, "is_set": False}
        lines = pl.DataFrame([row | alike for row in rows]).cast({"position": pl.String})
        return Listed(START + timedelta(day), START + timedelta(day + 30), lines)

    # Vehicles 0 and 3 are unwatched for the first list's month, and only 0's work was due in it.
    lists = [listed(669, _0=680, _1=680, _3=705), listed(699, _0=700, _1=700, _3=705)]
    second = with_unwatched_days(lists, fleet)[1]
    visits = pl.DataFrame({"vehicle": [0, 1, 2], "day": ZERO + 710, "dealer": "A"})
    renewed = pl.DataFrame(
        {"part": "P", "vehicle": [1], "place": "", "day": ZERO + 690, "job_type": "preventive"}
    )
    found = outcomes(second, renewed.clear(), visits, fleet)
    assert found["outcome"].to_list() == ["not_seen", "missed", "missed"]
    # An order that came late shows that vehicle 1 had had its work before it was listed again.
    assert outcomes(second, renewed, visits, fleet)["named"].to_list() == ["0", "3"]


def test_vehicles_are_grouped_by_what_is_left_of_the_watched_time():
    unwatched = [
        Unwatched("service", (5, 12), 0.1, ["a", "b"]),
        Unwatched("service", (8, 30), 0.1, ["b"]),
    ]
    groups = watched_alike(unwatched, pl.Series(["a", "b", "c"]), [(0, 9), (20, 40)])
    assert {int(np.argmax(mask)): windows for mask, windows in groups} == {
        0: [(0, 4), (20, 40)],
        1: [(0, 4), (31, 40)],
        2: [(0, 9), (20, 40)],
    }


def test_a_month_is_whole_without_one_tiny_dealer_but_not_without_two():
    tiny = Unwatched("service", (0, 30), 0.015, ["a"])
    assert lacking_times([tiny]) == []
    assert set(lacking_times([tiny, tiny])) == {(0, 30)}
