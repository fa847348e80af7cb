from fractions import Fraction

import numpy as np
import pytest
from pymcdm import methods, normalizations

from analytics.multicriteria.ahp import priorities
from analytics.multicriteria.topsis import closeness
from tests.outside import published


@pytest.mark.parametrize("survey", published("guner_surveys"))
def test_guner_weights(survey):
    values = [float(Fraction(value)) for value in survey.values()]
    assert priorities(values[1:4]).weights == pytest.approx(values[4:], abs=1e-3)


def test_faghihinia_consistency_ratio():
    reliability = [2, 3, 5, 7, 8, 2, 4, 6, 8, 3, 5, 7, 3, 6, 4]
    assert priorities(reliability).consistency_ratio == pytest.approx(0.061, abs=1e-3)


def test_topsis_agrees_with_pymcdm():
    criteria, weights = np.random.default_rng(0).lognormal(size=(40, 3)), np.array([0.6, 0.3, 0.1])
    theirs = methods.TOPSIS(normalizations.vector_normalization)(criteria, weights, np.ones(3))
    assert closeness(criteria, weights) == pytest.approx(theirs)


def test_constant_criteria_ties_and_a_single_part():
    weights = np.full(3, 1 / 3)
    assert closeness(np.array([[1.0, 0, 5], [2, 0, 5], [2, 0, 5]]), weights).tolist() == [0, 1, 1]
    assert closeness(np.array([[1.0, 2, 3]]), weights).tolist() == [0.5]
