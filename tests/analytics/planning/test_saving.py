"""The saving, on figures that can be worked out on paper."""

import numpy as np
import pytest

from analytics.planning.saving import (
    Costs,
    PlanYears,
    Work,
    WorkDone,
    earned,
    payback,
    total_with_range,
)
from analytics.planning.simulation import Outcomes
from analytics.planning.year_plan import bills_saved

COSTS = Costs(planned=100, failure=1000, visit=300)


def years(first=(50, 20, 4), second=(40, 12, 2), practice=(10, 3), failures=80):
    first, second = (Work(*np.outer(counts, np.ones(2))) for counts in (first, second))
    return PlanYears(first, second, Work(*practice), failures, COSTS)


def test_work_saves_its_failures_less_its_parts_and_call_ins():
    assert Work(50, 20, 4).saving(COSTS) == 20_000 - 5000 - 1200


def test_the_lists_are_credited_only_with_what_they_add_to_the_workshops_own_work():
    found = years()
    assert found.saving().tolist() == [17_000 - 4000 - 1200] * 2
    assert found.saving(extra_cost=-500).tolist() == [8500 - 4000 - 1200] * 2
    assert found.later_saving == 9000 - 3000 - 600
    assert found.failures_avoided.tolist() == [9, 9]
    assert (found.run_to_failure_cost, found.cost_today) == (80_000, 77_000 + 1000)


def test_no_lists_claim_nothing_and_no_more_failures_are_avoided_than_there_are():
    assert years(first=(0, 0, 0), second=(0, 0, 0)).saving().tolist() == [0, 0]
    assert years(failures=8).failures_avoided.tolist() == [5, 5]


def test_nothing_is_claimed_for_ending_own_work_that_no_list_replaces():
    found = years(first=(5, 2, 0), practice=(100, 1))
    assert found.saving() == pytest.approx([(2 - 0.05) * 1000] * 2)


def test_a_range_is_two_deviations_of_the_sum():
    total = total_with_range([np.array([1.0, 2, 3]), np.array([10.0, 19, 28])])
    assert total == pytest.approx((21, 21 - 19.6, 21 + 19.6), abs=0.01)


@pytest.mark.parametrize(
    ("first_year", "later", "outlay", "months"),
    [([-30, -10, *[10] * 10], 5, 40, 6), ([-10] * 12, 20, 120, 18), ([-10] * 12, 2, 120, None)],
)
def test_the_outlay_is_the_deepest_point_and_is_paid_back_when_that_is_filled(
    first_year, later, outlay, months
):
    found = payback(np.array(first_year, float), later)
    assert (found.outlay, found.months) == (outlay, months)


def test_the_first_years_bills_fall_only_by_the_failures_that_did_not_come_in_it():
    def year(*counts):
        return Outcomes(*(np.full((2, 1, 12), count * 1.0) for count in counts), np.zeros((2, 12)))

    alone, first, second = year(10, 0, 0, 0), year(8, 6, 5, 1), year(6, 5, 4, 0)
    monthly, later = bills_saved([alone, first, second], [0], Work(24, 12), COSTS)
    assert monthly == pytest.approx([2000 - 600 - 300 - 800] * 12)
    assert later == pytest.approx(4000 - 500 - 800)


@pytest.mark.parametrize(("unlisted", "saving"), [(10, 6000), (4, 6000 - 1200), (0, 6000 - 2000)])
def test_work_that_displaced_the_workshops_own_earns_nothing_more(unlisted, saving):
    done = WorkDone(Work(30, 9), [], Work(10, 3), unlisted, Costs(100, 1000))
    assert earned([done], call_ins=2, visit_cost=300)[0] == pytest.approx(saving - 600)


def test_the_earned_range_spans_the_assumed_costs_the_models_and_chance():
    done = WorkDone(Work(30, 9), [5, 13], Work(), 0, Costs(100, 1000), (-500, 1000))
    margin = 1.96 * (16 + 9) ** 0.5 * 1000 + 200
    expected = 6400, 6400 - 4500 - margin, 6400 + 9000 + margin
    assert earned([done], 0, 300, unmodelled=400) == pytest.approx(expected, abs=1)
