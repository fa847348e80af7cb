"""Putting a manager's decision in the place of the advice."""

from dataclasses import replace

from analytics.life.distributions import Exponential
from analytics.numerics.year import DAYS_PER_YEAR
from transforms.life_models.observations import with_details
from transforms.planning.decisions import DECIDED, Decision
from transforms.planning.own_limits import paces
from transforms.planning.parts import Segment


def overruled(segment: Segment, decision: Decision | None) -> Segment:
    """The segment under the decision, whether that pays or not."""
    if decision is None:
        return segment
    age = decision.age
    if age and segment.succeeded_by:  # a decision cannot put off a bad batch's recall
        age = min(age, segment.in_use.replace_at or age)
    decided = replace(
        segment,
        decision=replace(segment.decision, replace_at=age, method=DECIDED, probability_pays=None),
        in_use=replace(
            segment.in_use, replace_at=age, decided_paces=paces(segment)[0] if age else None
        ),
        withheld=None,
        not_worth_it=None,
        advised=segment,
    )
    return without_wear(decided) if age and segment.by_record else decided


def without_wear(segment: Segment) -> Segment:
    """A decided segment whose model the records contradict.

    Its parts are still listed at the decided age. They are taken to fail at random, as often as
    they have, so that nothing is claimed for replacing them and the order is not short.
    """
    record = segment.by_record or segment.record
    use = segment.in_use.daily_usage @ segment.in_use.seen
    failures = max(record.yearly_failures if record else 0, 1)
    life = Exponential(float(use + segment.unlisted_usage) * DAYS_PER_YEAR / failures)
    return replace(
        segment,
        case=replace(segment.case, life=life, draws=()),
        # Nor is a new part taken to be better than the old one, as the model's factors may say.
        places=with_details(segment.places).with_columns(next_pace="pace"),
        in_use=replace(segment.in_use, life=life, draws=(), next_usage=None),
        by_record=None,
        is_believed=False,
    )
