"""The case `interval`: reliability, cost and downtime together."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from analytics.multicriteria.ahp import hierarchy, priorities
from analytics.multicriteria.gaia import gaia
from analytics.multicriteria.interval import CRITERIA, MAXIMISE, Candidates, candidates
from analytics.multicriteria.preference import Criterion, Shape
from analytics.multicriteria.stability import weight_ranges
from analytics.replacement.durations import cycles
from flows.commands.answer import Answer, readable
from flows.commands.solve.case import NonNegative, Positive, TimedCase, consistency
from transforms.base.section import Section
from transforms.ranking.settings import Judgement

Weights = tuple[NonNegative, NonNegative, NonNegative]


class Preference(Section):
    function: Shape = "linear"
    indifference: NonNegative = 0
    preference: NonNegative = 0


class Judgements(Section):
    """Upper triangles, row by row."""

    ages: list[Positive] = Field(min_length=2)
    criteria: tuple[Judgement, Judgement, Judgement]
    reliability: list[Judgement]
    cost: list[Judgement]
    downtime: list[Judgement]

    def figures(self) -> tuple[float, list[dict[str, Any]]]:
        top = priorities(self.criteria)
        found = hierarchy(top.weights, [self.reliability, self.cost, self.downtime])
        if len(found.scores) != len(self.ages):
            raise ValueError("ahp: the judgements are not about as many intervals as its ages")
        labels = list(map(readable, self.ages))
        rows = [
            {"judged": name, "weight": float(weight), **consistency(local, labels)}
            for name, weight, local in zip(CRITERIA, top.weights, found.by_criterion, strict=True)
        ]
        rows.append({"judged": "criteria", "weight": None, **consistency(top, CRITERIA)})
        return self.ages[int(found.scores.argmax())], rows


class IntervalCase(TimedCase):
    weights: Weights = (35, 40, 25)
    preferences: dict[Literal["reliability", "cost", "downtime"], Preference] = {}
    scenarios: list[Weights] = []
    ahp: Judgements | None = None

    def solve(self) -> Answer:
        found = self._candidates()
        ranking, best = found.outranking(self.weights), found.winner(self.weights)
        plane = gaia(ranking)
        by_criteria = float(found.ages[np.nanargmax(found.ahp_scores(self.weights))])
        by_ahp, judged = self.ahp.figures() if self.ahp else (by_criteria, [])
        intervals = [
            {"age": age, **dict(zip(CRITERIA, values, strict=True))}
            | {"net_flow": flow, "unbeaten": unbeaten, "gaia": point}
            for age, values, flow, unbeaten, point in _rows(
                found.ages, found.values, ranking.net_flow, ranking.unbeaten, plane.alternatives
            )
        ]
        criteria = [
            {"criterion": name, "weight": weight, "holds_from": low, "holds_to": high, "gaia": axis}
            for name, weight, (low, high), axis in _rows(
                CRITERIA, ranking.weights, weight_ranges(ranking), plane.criteria
            )
        ]
        return Answer(
            f"Replace at {readable(best)} by PROMETHEE II; AHP says {readable(by_ahp)}.",
            {
                "best_age": best,
                "ahp_best_age": by_ahp,
                "gaia_quality": plane.quality,
                "gaia_decision_axis": plane.decision_axis.tolist(),
                "intervals": intervals,
                "criteria": criteria,
                "scenarios": [
                    {"weights": list(w), "best_age": found.winner(w)} for w in self.scenarios
                ],
                "ahp": judged,
            },
        )

    def _candidates(self) -> Candidates:
        ages = self.ages.values(at_most=1_000)
        given = [
            Criterion(maximise, own.function, own.indifference, own.preference) if own else None
            for maximise, own in zip(MAXIMISE, map(self.preferences.get, CRITERIA), strict=True)  # type: ignore[arg-type]
        ]
        values = cycles(self.life.build(), self.costs, self.durations, ages).criteria()
        return candidates(ages, values, given)


def _rows(*columns: Any) -> Any:
    return zip(*(np.asarray(column).tolist() for column in columns), strict=True)
