"""Which visits are routine services, told from their rhythm in days or in use."""

from dataclasses import dataclass

import numpy as np

# With fewer gaps, some period fits a good share of them by chance.
FEWEST_VISITS = 40
_MOST_PERIODS_TRIED = 3000
# How far a service may stray, as a share of the period. Both are tried: one for a workshop that
# keeps to the day, and the tenth that makers allow.
_TOLERANCES = (0.035, 0.1)
_SHORTEST_PERIOD_DAYS = 10
# Visits that fit a rhythm at this multiple of its period show how many fit one by chance. It is
# near no simple fraction, so the true rhythm does not fit it.
_DECOY = 0.77
# The share of visits that must fit beyond that: twice its standard error on 40 visits.
_LEAST_EXCESS = 0.15
# Visits lie on a lattice if this share of the gaps are multiples of its period. Chance gives a
# tenth at most.
_LATTICE_SHARE = 0.7
# The period is sought in this many visits at most, which give those shares to under 1%.
_SAMPLE = 20_000


@dataclass(frozen=True)
class Rhythm:
    """Which visits keep to a rhythm, and which would have seemed to by chance."""

    period: float
    routine: np.ndarray
    by_chance: np.ndarray
    on_lattice: bool = False
    """Whether visits fall on any multiple of the period, and not on every one."""

    @property
    def excess(self) -> float:
        """The share of visits that keep to the rhythm beyond chance."""
        return float(self.routine.mean() - self.by_chance.mean())


def service_rhythm(vehicle: np.ndarray, at: np.ndarray, shortest: float) -> Rhythm | None:
    """The period at which vehicles come three times running, if there is one above `shortest`.

    `at` is each visit's day or meter reading; the visits are sorted by vehicle and by that.
    """
    own, when = vehicle[:_SAMPLE], at[:_SAMPLE]
    gaps = np.concatenate([(when[n:] - when[:-n])[own[n:] == own[:-n]] for n in (1, 2, 3, 4)])
    gaps = np.sort(gaps[gaps >= shortest])
    if len(gaps) < FEWEST_VISITS:
        return None
    trials, tried = [], gaps[:: len(gaps) // _MOST_PERIODS_TRIED + 1]
    for tolerance in _TOLERANCES:

        def near(multiple: float, tolerance: float = tolerance) -> np.ndarray:
            low, high = (
                np.searchsorted(gaps, tried * multiple * (1 + s * tolerance)) for s in (-1, 1)
            )
            return np.asarray((high - low) / multiple)

        peak = tried[(near(1) - np.maximum(near(_DECOY), near(1 / _DECOY))).argmax()]
        period = float(np.median(gaps[np.abs(gaps / peak - 1) <= tolerance]))
        trials.append((_rhythm(own, when, period, tolerance).excess, period, tolerance))
    excess, period, tolerance = max(trials)
    return _rhythm(vehicle, at, period, tolerance) if excess >= _LEAST_EXCESS else None


def calendar_rhythm(vehicle: np.ndarray, day: np.ndarray) -> Rhythm | None:
    """The rhythm in days. Visits may also fall on a lattice, such as any fifteenth day.

    Dates that are rounded to the month, or a workshop that opens once a week, are no rhythm.
    """
    if len(day) < FEWEST_VISITS or len(np.unique(day)) < min(0.2 * np.ptp(day), 0.5 * len(day)):
        return None
    follows = np.flatnonzero(vehicle[1:] == vehicle[:-1])
    gaps = (day[1:] - day[:-1])[follows].astype(int)
    for period in range(45, _SHORTEST_PERIOD_DAYS - 1, -1) if len(gaps) >= FEWEST_VISITS else ():
        if period % 7 and np.mean(gaps[:_SAMPLE] % period == 0) >= _LATTICE_SHARE:
            marks = np.zeros((2, len(day)), dtype=bool)
            for mark, remainder in zip(marks, (0, period // 2), strict=True):
                fitting = follows[gaps % period == remainder]
                mark[fitting] = mark[fitting + 1] = True
            return Rhythm(period, marks[0], marks[1], on_lattice=True)
    return service_rhythm(vehicle, day, _SHORTEST_PERIOD_DAYS)


def _rhythm(vehicle: np.ndarray, at: np.ndarray, period: float, tolerance: float) -> Rhythm:
    # Vehicles lie side by side on one axis, too far apart to keep each other's rhythm.
    axis = vehicle * (np.ptp(at) + 3 * period) + at
    margin = tolerance * period
    return Rhythm(period, _chained(axis, period, margin), _chained(axis, _DECOY * period, margin))


def _chained(axis: np.ndarray, period: float, margin: float) -> np.ndarray:
    """The visits in a run of three, each the nearest to a period after the one before it."""

    def nearest(targets: np.ndarray) -> np.ndarray:
        after = np.searchsorted(axis, targets).clip(1, len(axis) - 1)
        return np.asarray(after - (targets - axis[after - 1] < axis[after] - targets))

    visits, following = np.arange(len(axis)), nearest(axis + period)
    linked = (np.abs(axis[following] - axis - period) <= margin) & (
        nearest(axis[following] - period) == visits
    )
    firsts = np.flatnonzero(linked & linked[following])
    marked = np.zeros(len(axis), dtype=bool)
    marked[np.concatenate([firsts, following[firsts], following[following[firsts]]])] = True
    return marked
