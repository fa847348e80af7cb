"""When vehicles come to the workshop anyway: for routine services, and at random in between."""

from dataclasses import dataclass
from typing import Self

import numpy as np

# Five evenly spaced quantiles stand for the wait, since its cost is nearly linear in it.
_WAITS = (np.arange(5) + 0.5) / 5
# A vehicle is taken to come within this time, however seldom it has.
_LONGEST_WAIT_DAYS = 3650.0
_RAREST = 1e-7


@dataclass(frozen=True)
class Arrivals:
    """Each vehicle's rhythm of visits, in days. With no routine services, both are infinite."""

    daily_rate: np.ndarray
    """The Poisson rate of the visits that are not routine services."""
    period: np.ndarray
    next_service: np.ndarray
    stray_services: np.ndarray | float = 0.0
    """How much of `daily_rate` is the services of vehicles that keep too few to have a rhythm."""

    def of(self, vehicles: np.ndarray) -> Self:
        """The rhythms of these vehicles."""
        return type(self)(
            self.daily_rate[vehicles], self.period[vehicles], self.next_service[vehicles]
        )

    def after(self, days: float) -> Self:
        """The same rhythms, so many days on."""
        return type(self)(self.daily_rate, self.period, self.service_from(days) - days)

    def service_from(self, day: np.ndarray | float) -> np.ndarray:
        """The day of the first routine service on or after `day`."""
        period = np.minimum(self.period, _LONGEST_WAIT_DAYS)
        passed = np.ceil(np.maximum(day - self.next_service, 0) / period)
        return np.asarray(self.next_service + passed * period)

    def chance_of_visit(self, start: np.ndarray | float, end: np.ndarray | float) -> np.ndarray:
        """The probability that each vehicle comes on some day from `start` to before `end`."""
        by_chance = -np.expm1(-self.daily_rate * np.maximum(end - start, 0))
        return np.where(self.service_from(start) < end, 1.0, by_chance)

    def waits(self, day: np.ndarray | float) -> np.ndarray:
        """Five equally likely waits from `day` to the vehicle's next visit, a row for each wait."""
        at_random = -np.log1p(-_WAITS)[:, None] / np.maximum(self.daily_rate, _RAREST)
        return np.minimum(at_random, np.minimum(self.service_from(day) - day, _LONGEST_WAIT_DAYS))

    def mean_delay(self) -> np.ndarray:
        """The mean wait for the vehicle's next visit, from a moment chosen at random.

        It is half a period for services alone, and a whole mean gap for random visits alone.
        """
        rate = np.maximum(self.daily_rate, _RAREST)
        period = np.minimum(self.period, _LONGEST_WAIT_DAYS)
        return np.asarray(1 / rate - period / np.expm1(np.minimum(rate * period, 700)))
