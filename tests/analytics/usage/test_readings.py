import numpy as np
import pytest

from analytics.usage.readings import repair_readings

DAYS = np.arange(1000.0, 1600, 60)
TRUE = 300 * DAYS


def repair(values, days=DAYS):
    return repair_readings(days, values, rate=300, limit=2500, in_service=0)


@pytest.mark.parametrize("at", [0, 4, 9])
@pytest.mark.parametrize(
    ("factor", "cause"),
    [(10, "extra_digit"), (0.1, "missing_digit"), (0.6, "backwards"), (2, "impossible_distance")],
)
def test_one_wrong_reading_is_named_and_restored(at, factor, cause):
    values = TRUE.copy()
    values[at] *= factor
    result = repair(values)
    assert result.causes == {at: cause}
    assert result.values == pytest.approx(TRUE)


def test_a_swapped_meter_continues_the_old_one():
    values = TRUE.copy()
    values[5:] -= TRUE[5] - 2000
    result = repair(values)
    assert result.causes == {5: "meter_swap"}
    assert result.values == pytest.approx(TRUE)


def test_a_small_reversal_is_left_alone():
    values = np.array([300_000, 318_000, 317_900, 336_000.0])
    result = repair(values, np.array([1000, 1060, 1061, 1120.0]))
    assert result.causes == {}
    assert result.values == pytest.approx(values)


def test_of_two_readings_the_one_that_suits_the_vehicles_age_is_believed():
    assert repair(np.array([30_000, 318_000.0]), DAYS[:2]).causes == {0: "missing_digit"}
    assert repair(np.array([300_000, 3_180_000.0]), DAYS[:2]).causes == {1: "extra_digit"}
