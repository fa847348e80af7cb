"""The registry of life distributions, and making one by its name."""

from analytics.life.base import Life
from analytics.life.families.exponential import Exponential
from analytics.life.families.gamma import Gamma
from analytics.life.families.loglogistic import LogLogistic
from analytics.life.families.lognormal import Lognormal
from analytics.life.families.normal import Normal
from analytics.life.families.shifted import Shifted
from analytics.life.families.weibull import Weibull
from analytics.life.families.weibull_mixture import WeibullMixture

# Every family listed here is tried on each part, in `fleetcare fit`, and can be named in a case.
FAMILIES: dict[str, type[Life]] = {
    "weibull": Weibull,
    "gamma": Gamma,
    "exponential": Exponential,
    "lognormal": Lognormal,
    "loglogistic": LogLogistic,
    "normal": Normal,
}
# These are slow, so the monthly run tries them only where the families above leave a misfit.
MIXTURES: dict[str, type[Life]] = {"weibull_mixture": WeibullMixture}
# The families that are also tried with a threshold, named as is usual for their parameter count.
THRESHOLD_FAMILIES = {"weibull3": "weibull", "gamma3": "gamma", "exponential2": "exponential"}


def family_class(family: str) -> type[Life]:
    """The class of a family, without its threshold if it has one."""
    known = FAMILIES | MIXTURES
    kind = known.get(THRESHOLD_FAMILIES.get(family, family))
    if kind is None:
        raise ValueError(f"The family '{family}' is unknown; use one of {', '.join(known)}.")
    return kind


def make_life(family: str, threshold: float = 0, **parameters: float) -> Life:
    """A life by its family's name, as in `make_life("weibull", shape=2, scale=150_000)`.

    Raises ValueError for an unknown family, or parameters that it does not take.
    """
    kind = family_class(family)
    names = list(kind.__annotations__)
    if set(parameters) != set(names) or min(parameters.values()) <= 0 or threshold < 0:
        raise ValueError(f"A {family} life takes {' and '.join(names)}, above zero.")
    life = kind(**parameters)
    return Shifted(life, threshold) if threshold else life
