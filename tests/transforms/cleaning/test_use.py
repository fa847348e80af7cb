"""A part's use in the last year, on fleets that can be counted on paper."""

import pytest

from tests.transforms.handmade import day, fleet_of, line, visits
from transforms.cleaning.use import is_under_a_year, part_use, record_days

WEEKLY = range(1, 1001, 7)


def jobs(days=WEEKLY, **more):
    return [line("A", on, "P", **more) for on in days]


def test_parts_are_counted_by_their_reason_and_by_the_job_that_took_them():
    last_year = [on for on in WEEKLY if on > 635]
    kits = [
        line("A", on, "P", job_type="preventive", position=side)
        for on in (700, 990)
        for side in "LR"
    ]
    use = part_use(fleet_of(visits("A") + jobs(quantity=4, source="roadside") + kits), {"P": 1})[
        "P"
    ]
    assert (use.failures, use.own_work, use.listed) == pytest.approx(
        (4 * len(last_year), 3, 1), rel=0.001
    )
    assert use.job_size == pytest.approx((16 * len(last_year) + 8) / (4 * len(last_year) + 4))
    assert use.lately == pytest.approx(4 * (4 * 13 + 2), rel=0.01)


def test_the_months_that_an_export_lacks_are_not_months_without_use():
    days = [on for on in range(0, 1001, 2) if not 790 <= on < 882]
    fleet = fleet_of(jobs(days))
    assert part_use(fleet, {})["P"].total == pytest.approx(365 / 2, rel=0.01)
    assert record_days(fleet) == 1001 - 92


def test_use_is_brought_to_the_size_that_the_fleet_has_today():
    register = [{"vehicle_id": "A"}, {"vehicle_id": "B", "in_service_date": day(818)}]
    use = part_use(fleet_of(visits("A") + jobs(), register), {})["P"]
    assert use.total == pytest.approx(use.seen * 2 / 1.5, rel=0.01)


def test_eleven_monthly_exports_are_under_a_year_and_twelve_are_not():
    assert [is_under_a_year(days) for days in (335, 360)] == [True, False]


@pytest.mark.parametrize(("gap", "comeback"), [(1, True), (7, True), (8, False)])
def test_the_comeback_window_takes_in_its_last_day(gap, comeback):
    fleet = fleet_of(visits("A") + jobs([100, 100 + gap]))
    assert fleet.replacements["comeback"].to_list() == [False, comeback]
