"""The plan for the parts of a bad batch, by their own risk."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytics.planning.bad_batch import recall_age
from analytics.planning.long_run import Successor, long_run_rates, replacement_saving
from transforms.base.segments import SUSPECT
from transforms.life_models.batches import SuspectParts
from transforms.life_models.observations import with_details
from transforms.life_models.practice import CurrentPractice
from transforms.planning.parts import MIN_CONFIDENCE, Segment, parts_in_use
from transforms.policies.case import age_grid
from transforms.policies.part import PartDecision
from transforms.warehouse.results import Row

# Last month's age stays while the new one is within this share of it. A batch has few failures, so
# its best age moves much with each new one.
_STEADY = 0.3


def suspect_segment(
    suspect: SuspectParts, sound: Segment, previous: Sequence[Row], *, hold: bool = False
) -> Segment:
    """`sound` is the segment whose parts take their place. With `hold`, no age moves."""
    model, costs = suspect.model, sound.case.costs
    in_use = parts_in_use(model, suspect.places)
    rate = long_run_rates(sound.case.life, sound.in_use.replace_at).cost(*costs)
    successor = Successor(sound.case.life.mean(), rate)
    grid = age_grid(min(model.life.mean(), successor.mean_life), sound.case.unit)
    ages = np.array(sound.case.allowed_ages or grid)
    age = recall_age(model.life, successor, costs, ages, in_use.ages.oldest)
    before = next((row for row in previous if row["segment"] == SUSPECT), None)
    was = before and before["replace_at"]
    if before and (hold or (age and was and abs(age / was - 1) <= _STEADY)):
        age = before["replace_at"]
    chance = None
    if age:
        at = np.array([max(age, float(in_use.mean_age.mean()))])
        savings = [
            replacement_saving(draw, at, *costs, successor.mean_life) for draw in model.draws
        ]
        chance = float(np.mean(np.array(savings) > 0))
    in_use = replace(
        in_use,
        replace_at=age if age == was or (chance or 0) >= MIN_CONFIDENCE else None,
        preventive_cost=costs[0],
        failure_cost=costs[1],
        successor=successor,
    )
    case = replace(
        sound.case,
        segment=SUSPECT,
        life=model.life,
        draws=model.draws,
        daily_usage=in_use.daily_usage,
        part_ages=in_use.mean_age,
    )
    return replace(
        sound,
        case=case,
        decision=PartDecision(age, "age", chance, chance or 0.0, {}),
        places=with_details(suspect.places),
        factors=(),
        in_use=in_use,
        unlisted_usage=0.0,
        by_record=None,
        record=None,
        not_worth_it=None,
        in_steady_use=True,
        practice=CurrentPractice(),
        succeeded_by=sound.case.segment,
    )
