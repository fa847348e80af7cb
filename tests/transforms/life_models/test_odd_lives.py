"""Few, tied or extreme lives give a finite model or none, and never an arithmetic error."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.life.distributions import Weibull
from analytics.life.fitting.superposition import Spells, fit_places, lives_if_several
from transforms.life_models.part import model_part
from transforms.life_models.settings import LifeSettings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def odd_lives(rng, count):
    """Simulated lives in any unit, from all but equal to many powers of ten apart, often tied."""
    spread = rng.choice([1e-9, 1e-3, 0.3, 2, 8])
    distinct = 10 ** rng.uniform(-3, 9) * rng.lognormal(0, spread, rng.choice([1, 2, 4, 100]))
    return rng.choice(distinct, count)


def assert_usable(lives):
    means = np.array([life.mean() for life in lives])
    assert ((means > 0) & (means < np.inf)).all()


@pytest.mark.parametrize("seed", range(8))
def test_a_part_gets_a_finite_model_or_a_notice(seed):
    rng = np.random.default_rng(seed)
    life = odd_lives(rng, rng.choice([3, 6, 20, 45]))
    failed = rng.random(len(life)) < rng.choice([0.5, 0.9, 1])
    lives = pl.DataFrame(
        {
            "life": life,
            "entry": life * rng.choice([0, 0, 0.5, 0.99]),
            "ending": np.where(failed, "failure", "running"),
            "vehicle_type": rng.choice(["bus", "coach"], len(life)),
            "start_date": np.datetime64("2022-01-01") + rng.integers(0, 1000, len(life)),
        }
    ).with_columns(
        start=pl.lit("replacement"),
        end_date=date(2025, 1, 1),
        credited_life="life",
        vehicle_usage=pl.lit(None, pl.Float64),
    )
    models = model_part("P", lives, LifeSettings(bayesian_below=int(rng.choice([0, 15]))))
    if not models.segments:
        assert "has no life model" in str(models.results["notices"])
    for model in models.segments.values():
        assert model.draws
        assert_usable([model.life, *model.draws])


@pytest.mark.parametrize("seed", range(52, 56))
def test_a_set_with_few_replacements_gets_finite_lives_or_none(seed):
    rng = np.random.default_rng(seed)
    vehicles, replacements = rng.choice([5, 12, 40]), rng.choice([10, 14])
    start = rng.choice([0, 1]) * rng.uniform(0, 5e5, vehicles)
    length = rng.uniform(1e4, 1e5, vehicles)
    spell = np.sort(rng.integers(0, vehicles, replacements))
    along = np.sort(rng.choice(rng.random(rng.choice([1, 3, 50])), replacements))
    spells = Spells(
        vehicle=np.arange(vehicles),
        start=start,
        end=start + length,
        aged=rng.random(vehicles) < rng.choice([0, 1]),
        selected=np.zeros(vehicles, bool),
        spell=spell,
        usage=start[spell] + along * length[spell],
        window=rng.choice([0, 2000]),
        are_short=True,
    )
    assert_usable(lives_if_several(spells, [Weibull(1, length.sum() / replacements)], 1))
    if found := fit_places(spells, 2):
        assert found.draws
        assert_usable([found.life, *found.draws])
