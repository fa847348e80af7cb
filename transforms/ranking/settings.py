"""How parts are ranked."""

from fractions import Fraction
from typing import Annotated

from pydantic import BeforeValidator, Field, PositiveInt

from transforms.base.section import Section


def _fraction(value: object) -> object:
    return float(Fraction(value)) if isinstance(value, str) and "/0" not in value else value


Judgement = Annotated[float, BeforeValidator(_fraction), Field(ge=0.11, le=9)]


class Survey(Section):
    """How many times more one criterion matters than another, from "1/9" to 9."""

    vehicles_over_wait: Judgement
    vehicles_over_price: Judgement
    wait_over_price: Judgement

    @property
    def judgements(self) -> tuple[float, float, float]:
        return self.vehicles_over_wait, self.vehicles_over_price, self.wait_over_price


STUDY_SURVEYS = tuple(
    Survey(vehicles_over_wait=a, vehicles_over_price=b, wait_over_price=c)
    for a, b, c in [(4, 3, 1), (1 / 7, 3, 9), (3, 4, 3)]
)


class RankingSettings(Section):
    """How parts are ranked."""

    top: PositiveInt = 10
    """The critical list takes this many parts from each survey's ranking."""
    pin: tuple[str, ...] = ()
    """Part codes that are always on the list."""
    exclude: tuple[str, ...] = ()
    """Part codes that never are."""
    surveys: tuple[Survey, ...] = Field(default=STUDY_SURVEYS, min_length=1)
    """Pairwise judgements, one table per expert. The defaults are those of Güner (2019)."""
