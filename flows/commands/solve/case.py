"""What the kinds of case share."""

from abc import abstractmethod
from collections.abc import Sequence
from math import floor, isfinite
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field, PlainValidator, RootModel, ValidationError, model_validator

from analytics.life.distributions import Life, make_life
from analytics.life.fitting.bayes import bayesian_weibull
from analytics.multicriteria.ahp import MAX_INCONSISTENCY, Priorities
from analytics.numerics.newton import NoEstimate
from analytics.replacement.durations import Pair
from flows.commands.answer import Answer
from transforms.base.section import Section
from transforms.life_models.estimate import prior_of
from transforms.life_models.settings import ExpertPrior

# Strict, so that `true` or "300" is a mistake and not a number.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Whole = Annotated[int, Field(strict=True, ge=0, le=1_000_000)]


class Case(Section):
    """The keys of a case file other than `kind`."""

    @abstractmethod
    def solve(self) -> Answer:
        """Raise ValueError where the values make no sense together."""


class LifeTable(Section):
    """A family, with its parameters as the other keys. A Weibull's may both be beliefs."""

    model_config = ConfigDict(extra="allow")

    family: str

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.build()
        return self

    def build(self) -> Life:
        given = self.model_extra or {}
        if self.family == "weibull" and all(isinstance(v, dict | list) for v in given.values()):
            try:
                return bayesian_weibull(prior_of(ExpertPrior.model_validate(given))).predictive
            except (ValidationError, NoEstimate) as error:
                wanted = "each a number, [low, high] or { family, shape, scale }"
                raise ValueError(f"a weibull life takes shape and scale, {wanted}") from error
        for name, value in given.items():
            if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
                raise ValueError(f"{name} must be a number")
        return make_life(self.family, **given)


class AgeGrid(Section):
    """The multiples of `step` from `min` up to `max`."""

    step: Positive
    max: Positive
    min: NonNegative = 0

    def values(self, at_most: int = 100_000) -> NDArray[np.float64]:
        if not 1 <= self.max / self.step <= at_most:
            raise ValueError(f"ages.max must be from 1 to {at_most:,} times ages.step")
        steps = floor(self.max / self.step + 1e-9)
        # Through text, so that three steps of 0.05 are 0.15 and not 0.15000000000000002.
        ages = np.array([float(f"{self.step * count:.14g}") for count in range(1, steps + 1)])
        if ages[-1] < self.min:
            raise ValueError("ages.min is above the last age")
        return ages[ages >= self.min]


class AllowedAges(RootModel[Annotated[list[Positive], Field(min_length=1, max_length=1000)]]):
    """The only ages that may be chosen. Unlike a grid's, the last can be the best."""

    def values(self, at_most: int = 100_000) -> NDArray[np.float64]:
        return np.unique(self.root)


def _grid_or_list(given: Any) -> AgeGrid | AllowedAges:
    # Not left to a union, whose errors would name both forms.
    listed = isinstance(given, list | tuple | AllowedAges)
    return (AllowedAges if listed else AgeGrid).model_validate(given)


Ages = Annotated[AgeGrid | AllowedAges, PlainValidator(_grid_or_list, AgeGrid)]


class TimedCase(Case):
    """Replacement by age, where it may take time. Durations are in the life's unit."""

    life: LifeTable
    preventive_cost: Positive
    failure_cost: Positive
    preventive_duration: NonNegative = 0
    failure_duration: NonNegative = 0
    ages: Ages

    @property
    def costs(self) -> Pair:
        return self.preventive_cost, self.failure_cost

    @property
    def durations(self) -> Pair:
        return self.preventive_duration, self.failure_duration


def consistency(found: Priorities, labels: Sequence[str]) -> dict[str, Any]:
    doubtful = found.consistency_ratio > MAX_INCONSISTENCY
    return {
        "consistency_ratio": found.consistency_ratio,
        "revisit": " over ".join(labels[at] for at in found.least_fitting) if doubtful else None,
    }
