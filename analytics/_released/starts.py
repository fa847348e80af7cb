"""Where a family's search begins, by the family's name."""

from analytics.life.distributions import family_class
from analytics.life.lifetimes import Lifetimes


def starting_point(data: Lifetimes, family: str) -> tuple[float, ...]:
    """A point near the family's maximum, in the coordinates of `Life.from_point`."""
    return family_class(family).start(data)
