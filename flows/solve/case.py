"""What the kinds of case share."""

from abc import abstractmethod
from math import floor
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field, model_validator

from analytics.life.distributions import Life, make_life
from flows.solve.answer import Answer
from transforms.section import Section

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
    """A family, with its parameters as the other keys."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Number] = Field(init=False)

    family: str

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.build()
        return self

    def build(self) -> Life:
        return make_life(self.family, **self.__pydantic_extra__)


class AgeGrid(Section):
    """The multiples of `step` up to `max`."""

    step: Positive
    max: Positive

    def values(self, at_most: int = 100_000) -> NDArray[np.float64]:
        if not 1 <= self.max / self.step <= at_most:
            raise ValueError(f"ages.max must be from 1 to {at_most:,} times ages.step")
        steps = floor(self.max / self.step + 1e-9)
        # Through text, so that three steps of 0.05 are 0.15 and not 0.15000000000000002.
        return np.array([float(f"{self.step * count:.14g}") for count in range(1, steps + 1)])
