"""The example of Faghihinia and Mollaverdi (2012), Building a maintenance policy through a
multi-criterion decision-making model, J. Ind. Eng. Int. 8:14."""

import numpy as np
import pytest
from pymcdm.methods import PROMETHEE_II

from analytics.multicriteria.dominance import non_dominated
from analytics.multicriteria.gaia import gaia
from analytics.multicriteria.preference import Criterion
from analytics.multicriteria.promethee import promethee
from analytics.multicriteria.stability import weight_ranges
from tests.outside import published

# 200 to 1,100 days. The downtimes at 200 and 400 are those that the published flows use.
VALUES = np.transpose(
    [
        [0.9904, 0.9797, 0.9643, 0.9441, 0.9192, 0.8899, 0.8566, 0.8198, 0.7802, 0.7383],
        [1.2874, 0.8890, 0.6996, 0.5944, 0.5315, 0.4928, 0.4690, 0.4551, 0.4478, 0.4452],
        [0.0026, 0.0018, 0.0015, 0.0013, 0.0012, 0.0011, 0.0011, 0.0011, 0.0011, 0.0012],
    ]
)
CRITERIA = [
    Criterion(True, "linear", 0.03, 0.1),
    Criterion(False, "linear", 0.015, 0.2),
    Criterion(False, "linear", 0.0001, 0.0011),
]
WEIGHTS = np.array([0.35, 0.40, 0.25])


def test_net_flows_match_the_paper():
    for cells in published("faghihinia_net_flows"):
        row = np.array(list(cells.values()), dtype=float)
        assert promethee(VALUES, CRITERIA, row[:3]).net_flow == pytest.approx(row[3:], abs=0.002)
    assert 200 + 100 * promethee(VALUES, CRITERIA, WEIGHTS).best == 600


def test_net_flows_agree_with_pymcdm():
    values = np.random.default_rng(0).random((8, 3))
    criteria = [Criterion(maximise, "linear", 0.1, 0.4) for maximise in (True, False, True)]
    oracle = PROMETHEE_II("vshape_2", q=[0.1] * 3, p=[0.4] * 3)(values, WEIGHTS, [1, -1, 1])
    assert promethee(values, criteria, WEIGHTS).net_flow == pytest.approx(oracle)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("usual", [0, 0, 1, 1, 1, 1]),
        ("u_shape", [0, 0, 0, 1, 1, 1]),
        ("v_shape", [0, 0, 1 / 3, 2 / 3, 1, 1]),
        ("level", [0, 0, 0, 0.5, 0.5, 1]),
        ("linear", [0, 0, 0, 0.5, 1, 1]),
        ("gaussian", [0, 0, 0.05404, 0.19926, 0.39347, 0.58889]),
    ],
)
def test_preference_functions_follow_brans(shape, expected):
    degrees = Criterion(True, shape, 1, 3).degree(np.arange(-1.0, 5))
    assert degrees == pytest.approx(expected, abs=1e-5)


def test_promethee_one_leaves_conflicting_flows_incomparable():
    # The second neither beats nor loses to any other, so both of its flows are the smallest.
    criteria = [Criterion(True, "u_shape", 1.5)] * 3
    result = promethee([[2, 2, 0], [1, 1, 1], [0, 0, 2]], criteria, [1, 1, 1])
    assert result.outranks.tolist() == [[False, False, True], [False] * 3, [False] * 3]
    assert result.unbeaten.tolist() == [True, True, False]


def test_the_winner_changes_just_outside_each_weight_range():
    result = promethee(VALUES, CRITERIA, WEIGHTS)
    for index, (low, high) in enumerate(weight_ranges(result)):
        for weight in np.clip([low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6], 0, 1):
            moved = WEIGHTS * (1 - weight) / (1 - WEIGHTS[index])
            moved[index] = weight
            holds = promethee(VALUES, CRITERIA, moved).best == result.best
            assert holds == (low <= weight <= high)


def test_gaia_is_the_truncated_singular_value_decomposition():
    result = promethee(VALUES, CRITERIA, WEIGHTS)
    plane = gaia(result)
    left, sizes, right = np.linalg.svd(result.criterion_flows)
    assert plane.alternatives @ plane.criteria.T == pytest.approx(
        left[:, :2] * sizes[:2] @ right[:2]
    )
    assert plane.quality == pytest.approx((sizes[:2] ** 2).sum() / (sizes**2).sum())


def test_a_single_alternative_wins_at_any_weight():
    result = promethee(VALUES[:1], CRITERIA, WEIGHTS)
    assert (result.best, gaia(result).quality, weight_ranges(result)) == (0, 1, [(0, 1)] * 3)


def test_dominance_keeps_equals_and_trade_offs():
    kept = non_dominated([[2, 5], [2, 5], [1, 4], [1, 5]], maximise=[True, False])
    assert kept.tolist() == [True, True, True, False]
