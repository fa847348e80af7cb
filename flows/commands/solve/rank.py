"""The case `rank`: the critical parts, by AHP weights and TOPSIS."""

import numpy as np
from pydantic import Field

from analytics.multicriteria.ahp import priorities
from analytics.multicriteria.topsis import closeness, firmness
from flows.commands.answer import Answer
from flows.commands.solve.case import Case, NonNegative, Whole, consistency
from transforms.base.section import Section
from transforms.ranking.settings import STUDY_SURVEYS, Survey

_CRITERIA = ("vehicles", "wait", "price")


class Part(Section):
    name: str
    vehicles: NonNegative
    wait_days: NonNegative
    price: NonNegative


class RankCase(Case):
    parts: list[Part] = Field(min_length=1)
    surveys: tuple[Survey, ...] = Field(default=STUDY_SURVEYS, min_length=1)
    top: Whole = Field(default=10, ge=1)

    def solve(self) -> Answer:
        matrix = np.array([[part.vehicles, part.wait_days, part.price] for part in self.parts])
        found = [priorities(survey.judgements) for survey in self.surveys]
        scores = np.array([closeness(matrix, survey.weights) for survey in found])
        ranks = np.argsort(np.argsort(-scores, kind="stable")) + 1
        firm = firmness(matrix, np.array([survey.weights for survey in found]), self.top)
        parts = [
            {
                "part": self.parts[at].name,
                "critical": bool(ranks[:, at].min() <= self.top),
                "closeness": float(scores[:, at].mean()),
                "ranks": ranks[:, at].tolist(),
                "firmness": float(firm[at]),
            }
            for at in np.argsort(-scores.mean(axis=0), kind="stable")
        ]
        surveys = [
            {"survey": number, "weights": survey.weights.tolist(), **consistency(survey, _CRITERIA)}
            for number, survey in enumerate(found, 1)
        ]
        critical = [str(part["part"]) for part in parts if part["critical"]]
        headline = f"Critical: {len(critical)} of {len(parts)} parts, led by {critical[0]}."
        return Answer(headline, {"critical": critical, "parts": parts, "surveys": surveys})
