"""A part's interval by reliability, cost and downtime: PROMETHEE, GAIA and AHP."""

import numpy as np
import polars as pl

from analytics.multicriteria.gaia import gaia
from analytics.multicriteria.interval import CRITERIA, Candidates, candidates
from analytics.multicriteria.stability import weight_ranges
from analytics.replacement.durations import cycles
from transforms.policies.case import PartCase
from transforms.policies.settings import PolicySettings
from transforms.warehouse.results import Results


def interval_candidates(case: PartCase) -> Candidates:
    """The ages that pay and that no other beats on reliability, cost and downtime at once."""
    values = cycles(case.life, case.costs, case.durations, case.paying_ages).criteria()
    return candidates(case.paying_ages, values)


def choose_interval(case: PartCase, policy: PolicySettings) -> tuple[dict[str, float], Results]:
    """The ages that PROMETHEE and AHP choose among those that pay, and the rows that show why."""
    found = interval_candidates(case)
    ranking = found.outranking(policy.interval_weights)
    plane, scores = gaia(ranking), found.ahp_scores(policy.interval_weights)
    choices = {
        "age": found.ages,
        **dict(zip(("reliability", "cost_rate", "downtime_share"), found.values.T, strict=True)),
        **_coordinates(plane.alternatives),
        "positive_flow": ranking.positive_flow,
        "negative_flow": ranking.negative_flow,
        "net_flow": ranking.net_flow,
        "unbeaten": ranking.unbeaten,
        "chosen": np.arange(len(found.ages)) == ranking.best,
        "ahp_score": scores,
    }
    lows, highs = zip(*weight_ranges(ranking), strict=True)
    axes = {
        "criterion": [*CRITERIA, "decision"],
        "weight": [*ranking.weights, None],
        "weight_low": [*lows, None],
        "weight_high": [*highs, None],
        **_coordinates(np.vstack([plane.criteria, plane.decision_axis])),
        "gaia_quality": plane.quality,
    }
    scenarios = [
        {**case.key, "scenario": name, "best_age": found.winner(weights)}
        | {f"weight_{c}": w / sum(weights) for c, w in zip(CRITERIA, weights, strict=True)}
        for name, weights in policy.interval_scenarios.items()
    ]
    ages = {"promethee": found.ages[ranking.best], "ahp": found.ages[np.nanargmax(scores)]}
    return ages, {
        "interval_choices": pl.DataFrame({**case.key, **choices}),
        "interval_criteria": pl.DataFrame({**case.key, **axes}),
        "interval_scenarios": scenarios,
    }


def _coordinates(points: np.ndarray) -> dict[str, np.ndarray]:
    return {"gaia_x": points[:, 0], "gaia_y": points[:, 1]}
