from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.life.distributions import make_life
from analytics.life.fitting.maximum_likelihood import fit
from transforms.life_models import segments
from transforms.life_models.carriers import chances_of_no_failure
from transforms.life_models.observations import observations, with_details
from transforms.life_models.part import model_part
from transforms.life_models.settings import LifeSettings


def lives(count, scale=100_000.0, kind="bus", end=150_000.0, yearly=1.0, seed=0):
    """Simulated Weibull lives of shape 3, fitted over three years."""
    rng = np.random.default_rng(seed)
    day = rng.integers(0, 1095, count)
    life = scale * rng.weibull(3, count) * yearly ** (day / 365)
    return pl.DataFrame(
        {
            "life": np.minimum(life, end),
            "ending": np.where(life < end, "failure", "running"),
            "start_date": np.datetime64("2022-01-01") + day,
        }
    ).with_columns(
        vehicle_type=pl.lit(kind, pl.String),
        start=pl.lit("replacement"),
        end_date=date(2025, 1, 1),
        entry=0.0,
        credited_life="life",
        vehicle_usage=pl.lit(None, pl.Float64),
    )


def model(*batches, **settings):
    return model_part("P", pl.concat(batches), LifeSettings(**settings))


def stored(models, column):
    return dict(models.results["life_models"].select("segment", column).rows())


def test_a_type_that_differs_gets_its_own_model_and_the_rest_share_one():
    fleet = [lives(200, seed=1), lives(200, kind="coach", seed=2), lives(20, kind=None, seed=3)]
    models = model(*fleet, lives(600, 60_000, "city bus"))
    assert models.types == {"city bus": ["city bus"], "other": [None, "bus", "coach"]}
    means = stored(models, "mean_life")
    assert (means["city bus"], means["other"]) == pytest.approx((53_579, 89_298), rel=0.05)
    assert models.places("all", pl.concat(fleet)).is_empty()


@pytest.mark.parametrize(
    ("other", "settings"),
    [
        (lives(300, kind="coach", seed=1), {}),
        (lives(12, 60_000, "coach"), {}),
        (lives(300, 60_000, "coach"), {"by_vehicle_type": False}),
    ],
)
def test_types_that_are_alike_or_thinly_seen_are_pooled(other, settings):
    assert list(model(lives(300), other, **settings).segments) == ["all"]


def test_few_failures_get_a_weak_prior_and_a_weak_grade():
    models = model(lives(60, end=55_000))
    assert (stored(models, "estimator"), stored(models, "evidence")) == (
        {"all": "weak_prior"},
        {"all": "weak"},
    )
    assert stored(models, "mean_life_low")["all"] < 89_298 < stored(models, "mean_life_high")["all"]


def test_an_experts_prior_gives_a_model_before_any_failure():
    young = lives(10, end=5000)
    assert model(young).segments == {}
    models = model(young, priors={"P": {"shape": [2.5, 3.5], "scale": [90_000, 110_000]}})
    assert stored(models, "mean_life")["all"] == pytest.approx(89_000, rel=0.02)
    assert stored(models, "estimator") == {"all": "expert_prior"}


@pytest.mark.parametrize(
    ("batches", "warning", "grade"),
    [
        ([lives(600, yearly=0.85)], "Lives are getting shorter", "fair"),
        ([lives(300, 2000), lives(300, 15_000), lives(300, seed=1)], "Even the best", "weak"),
    ],
)
def test_a_trend_or_a_bad_fit_is_a_warning_and_costs_a_grade(batches, warning, grade):
    models = model(*batches, not_factors=["fitted_on"])
    assert models.results["notices"]["message"][0].startswith(warning)
    assert stored(models, "evidence") == {"all": grade}
    assert stored(model(lives(600)), "evidence") == {"all": "strong"}


@pytest.mark.parametrize(("ending", "used"), [("failure", 50), ("preventive", 0)])
def test_first_stretches_are_used_only_if_parts_ran_to_failure_before(ending, used):
    old = lives(50, 40_000).with_columns(
        start=pl.lit("unknown"), ending=pl.lit(ending), vehicle_usage=4e5, start_date=None
    )
    models = model(lives(100), old.cast({"start_date": pl.Date}))
    assert stored(models, "first_stretches") == {"all": used}


def test_a_vehicle_that_first_came_on_the_last_day_has_had_no_chance_to_fail():
    rows = lives(1).with_columns(
        start=pl.lit("unknown"), life=0.0, window_use=0.0, vehicle=0, selected=True
    )
    first = chances_of_no_failure(with_details(rows), make_life("weibull", shape=2, scale=1e5), 1)
    assert first["no_failure"].to_list() == [1]


def test_the_released_split_by_type_still_sets_the_odd_type_apart():
    rows = pl.concat([lives(200), lives(200, kind="coach", seed=1), lives(200, 60_000, "city")])
    found = segments.split_by_type(rows, fit(observations(rows), "weibull"))
    assert found == {"city": ["city"], "other": ["bus", "coach"]}
