"""Which vehicle's odometer a newcomer continues, if any."""

from dataclasses import dataclass

import numpy as np

# A reading's error follows Student's t with three degrees of freedom, since a vehicle may stand
# still or change its route. This is that density at 0.
_T_AT_ZERO = 2 / (np.pi * np.sqrt(3))
# No forecast of a reading is surer than this share of the distance since, plus two days' use.
_LEAST_ERROR, _SLACK_DAYS = 0.03, 2
# A vehicle's long absence suggests that it was renamed, but it may just have left. So the absence
# raises the odds by this factor at most.
_MOST_FOR_SILENCE = 20


@dataclass(frozen=True)
class LastSeen:
    """Each vehicle's latest reading and its day, and its use and visits a day."""

    day: np.ndarray
    reading: np.ndarray
    pace: np.ndarray
    visit_rate: np.ndarray
    error: float
    """How far the fleet's readings miss their forecasts, as a share of the distance since."""


def former_chances(
    fleet: LastSeen, day: int, reading: float, today: int, prior: np.ndarray
) -> np.ndarray:
    """The chance that each vehicle is the one that was first seen under a new name on `day`.

    By Bayes' rule, from each one's `prior` chance, how near its forecast comes to the reading, and
    how unlikely it was to stay away since. What is left of the prior is for a true newcomer.
    """
    since = day - fleet.day
    scale = fleet.pace * (max(fleet.error, _LEAST_ERROR) * np.abs(since) + _SLACK_DAYS)
    miss = (reading - fleet.reading - fleet.pace * since) / scale
    density = _T_AT_ZERO / (1 + miss**2 / 3) ** 2 / scale
    silence = np.exp(np.minimum(fleet.visit_rate * (today - day), np.log(_MOST_FOR_SILENCE)))
    weights = prior * density * silence * ((since > 0) & (reading >= fleet.reading))
    # A newcomer is as likely to be second-hand, with any reading, as nearly new.
    highest = max(float(np.quantile(fleet.reading, 0.95)), reading)
    stranger = 0.5 / highest + 0.5 / (reading * np.log(1000))
    return np.asarray(weights / (weights.sum() + max(1 - prior.sum(), 0.05) * stranger))
