"""The demand for a part: what the life models foresee, and what only its past use shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from analytics.life.record import overstates, understates
from analytics.numerics.ranges import Z
from analytics.numerics.year import DAYS_PER_YEAR
from analytics.planning.simulation import Outcomes

# A year's forecast that is clearly off last year's use by this factor is not believed: it would
# leave the shelf empty, or hold a quarter's use too much. On our simulators, the forecast of a
# sound, busy part is within a tenth of its use.
_TOLERATED = 1.25
# Carries a trend on in a straight line. From the middle of the last year to that of its last
# quarter is 4.5 months, and from there to the middle of the coming year 7.5.
_TREND = 7.5 / 4.5


@dataclass(frozen=True)
class Use:
    """A part's use in the last year that the exports cover, in parts a year for today's fleet."""

    failures: float = 0
    own_work: float = 0
    """What the workshop replaced for any other reason, and was not asked to by the lists."""
    listed: float = 0
    lately: float = 0
    """All three together, at the pace of the last three months."""
    years: float = 1
    """How long a record these rest on."""
    job_size: float = 1
    """The mean size of the job that a part goes to. It is the variance of demand over its mean."""
    seen: float = 0
    """All three together as they were recorded, whatever the fleet's size was then."""

    @property
    def total(self) -> float:
        return self.failures + self.own_work + self.listed

    def in_jobs(self, yearly_parts: float) -> float:
        """The number of jobs that this rate comes to in the time on record."""
        return max(yearly_parts, 0) * self.years / self.job_size


def combined(uses: Sequence[Use]) -> Use:
    """The use of several codes that are bought as one."""
    shares = [use.total or 1e-9 for use in uses]
    summed = ("failures", "own_work", "listed", "lately", "seen")
    return Use(
        **{name: sum(getattr(use, name) for use in uses) for name in summed},
        **{
            name: float(np.average([getattr(use, name) for use in uses], weights=shares))
            for name in ("years", "job_size")
            if uses
        },
    )


@dataclass(frozen=True)
class Demand:
    """The parts that are needed, by simulation and month."""

    failures: np.ndarray
    own_work: np.ndarray
    listed: np.ndarray
    job_size: float

    @property
    def unplannable(self) -> np.ndarray:
        """What is needed whether or not the lists wait for their parts."""
        return np.asarray(self.failures + self.own_work)

    @property
    def total(self) -> np.ndarray:
        return np.asarray(self.unplannable + self.listed)


@dataclass(frozen=True)
class Consumer:
    """A simulated group of parts, and how many parts its replacements take."""

    group: int
    per_failure: float
    per_planned: float
    set_size: int = 1


@dataclass(frozen=True)
class DemandModel:
    """How the demand for one part follows from the simulations and from its use."""

    use: Use
    consumers: Sequence[Consumer] = field(default=())
    modelled: float = 0
    """The share of its use that is on those groups. The rest is taken to go on as it has."""

    def demand(self, outcomes: Outcomes, month_days: np.ndarray) -> Demand:
        """The demand in the first months of `outcomes`, which have these lengths."""
        groups, use = [consumer.group for consumer in self.consumers], self.use
        years, rng = month_days.sum() / DAYS_PER_YEAR, np.random.default_rng(0)
        failures, listed = (
            np.einsum("sgm,g->sm", counts[:, groups, : len(month_days)], np.array(each, float))
            for counts, each in (
                (outcomes.failures, [consumer.per_failure for consumer in self.consumers]),
                (outcomes.planned, [consumer.per_planned for consumer in self.consumers]),
            )
        )
        # The workshop's own planned work goes on, as far as the lists do not take its place. The
        # simulations leave it out, so each such replacement is taken to avert one of their
        # failures, though never so many that fewer are left than came last year.
        foreseen, by_lists = yearly(failures, years), yearly(listed, years)
        own = max(self.modelled * use.own_work - by_lists, 0)
        left = max(foreseen - own, min(foreseen, self.modelled * use.failures))
        # Listed work that stops leaves failures in its place.
        rest = 1 - self.modelled
        rates = rest * (use.failures + use.listed), own + rest * use.own_work
        other_failures, own_work = (
            _at_random(rate, use, len(failures), month_days, rng) for rate in rates
        )
        failures = failures * left / (foreseen or 1) + other_failures
        return Demand(failures, own_work, listed, self._job_size(by_lists, left + sum(rates)))

    def _job_size(self, listed: float, other: float) -> float:
        of_lists = max(
            (consumer.per_planned * consumer.set_size for consumer in self.consumers), default=1
        )
        sizes = [of_lists, self.use.job_size]
        return float(np.average(sizes, weights=[listed, other or 1e-9]))


def yearly(demand: np.ndarray, years: float = 1) -> float:
    """The mean demand in a year, from simulations of that many years by month."""
    return float(demand.sum(axis=1).mean() / years)


def departs_from(use: Use, forecast: float) -> bool:
    """Whether a year's demand without the lists is clearly not what the last year's use was."""
    return _is_outside(use, forecast, use.total, use.total)


def is_unexplained(use: Use, forecast: float) -> bool:
    """The same, unless the last three months show that the use is moving that way."""
    least, most = sorted([use.total, use.lately])
    usual, latest = use.in_jobs(use.total) / 4, use.in_jobs(use.lately) / 4
    if latest > usual + Z * usual**0.5:
        most += _TREND * (use.lately - use.total)  # a fleet that is coming of age
    return _is_outside(use, forecast, least, most)


def _is_outside(use: Use, forecast: float, least: float, most: float) -> bool:
    # Without the lists, use may fall by two for each listed replacement of last year: that job is
    # not repeated, and the young part that it fitted may spare a failure.
    expected, low, high = map(use.in_jobs, (forecast, least - 2 * use.listed, most))
    return overstates(expected, high, _TOLERATED) or understates(expected, low, _TOLERATED)


def _at_random(
    rate: float, use: Use, simulations: int, month_days: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Jobs that come at random at a yearly rate, which is only as sure as the record of it."""
    if rate <= 0:
        return np.zeros((simulations, len(month_days)))
    expected, seen = rate * month_days / DAYS_PER_YEAR, use.in_jobs(rate)
    pace = rng.gamma(seen, size=simulations) / seen
    parts = rng.poisson(np.outer(pace, expected) / use.job_size) * use.job_size
    # A few simulations miss each month's known mean by chance, so they are scaled to it.
    drawn = parts.mean(axis=0)
    return np.asarray(np.where(drawn > 0, parts * expected / np.maximum(drawn, 1e-9), expected))
