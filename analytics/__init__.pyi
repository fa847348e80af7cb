from .life.base import Life as Life
from .life.distributions import make_life as make_life
from .life.fitting.choice import ranked as ranked
from .life.fitting.maximum_likelihood import Fit as Fit
from .life.fitting.maximum_likelihood import fit as fit
from .life.fitting.maximum_likelihood import fit_all as fit_all
from .life.lifetimes import Lifetimes as Lifetimes
from .replacement.age import best_age_policy as best_age_policy
