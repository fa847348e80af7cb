"""All that the decisions about one part, on one segment of the fleet, rest on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.life.distributions import Life
from analytics.numerics.year import DAYS_PER_YEAR
from analytics.planning.long_run import LongRunRates, block_rates, long_run_rates
from analytics.planning.saving import Costs
from analytics.replacement.age import age_cost_rates, best_age_policy
from analytics.replacement.durations import Pair
from analytics.replacement.policy import pays
from transforms.policies.settings import PolicySettings
from transforms.warehouse.results import Row

_LEAST_RATIO = 0.001


@dataclass(frozen=True)
class PartCase:
    """One part on one segment of the fleet: its life, its costs and the parts now in use."""

    part_code: str
    segment: str
    life: Life
    draws: tuple[Life, ...]
    """Other life models that the data leave plausible."""
    price: float | None
    """The price of the parts for one replacement. With none, costs are in multiples of it."""
    unit: str
    ratio: float
    """A failure's extra cost over the part's price, as the recommendation uses it."""
    daily_usage: np.ndarray
    """The daily use of each part that is fitted now."""
    part_ages: np.ndarray
    days: Pair | None = None
    """Days off the road for a planned replacement and for a failure, if the orders show them."""
    budget: float | None = None
    """This part's share of the yearly budget, if there is one."""
    as_set: bool = False
    """Whether nobody knows which of a vehicle's parts is the oldest, so that all go together."""
    fitting_cost: float = 0
    """The cost of fitting the part, planned or not."""
    allowed_ages: tuple[float, ...] = ()
    """The only ages that may be advised, if managers have listed them."""
    previous_age: float | None = None
    """The age that the previous report advised, by the same policy."""

    @property
    def key(self) -> dict[str, str]:
        """The columns that say which part and segment a row is about."""
        return {"part_code": self.part_code, "segment": self.segment}

    @property
    def costs(self) -> Pair:
        """The whole cost of a planned replacement and of a failure."""
        return whole_costs(self.price, self.ratio, self.fitting_cost)

    def costs_at(self, ratio: float) -> Pair:
        """The two costs as the study has them, at any ratio and without the fitting."""
        return whole_costs(self.price, ratio, fitting_cost=0)

    @property
    def durations(self) -> Pair:
        """The days off the road, as the use that is lost in them."""
        planned, failure = self.days or (0, 0)
        return planned * float(self.daily_usage.mean()), failure * float(self.daily_usage.mean())

    @cached_property
    def ages(self) -> np.ndarray:
        """The replacement ages among which the policies choose."""
        return age_grid(self.life.mean(), self.unit)

    @property
    def run_to_failure_rate(self) -> float:
        """The cost per unit of use if the part is only ever replaced when it fails."""
        return self.costs[1] / self.life.mean()

    def cost_rate(self, age: float) -> float:
        """The long-run cost per unit of use of replacing the part, or its set, at this age."""
        return self._rates(age).cost(*self.costs)

    def saving_rate(self, age: float) -> float:
        """What that saves per unit of use, against running to failure."""
        return self._rates(age).saving(self.life, Costs(*self.costs))

    def saving_share(self, age: float) -> float:
        """The same as a share of what running to failure costs."""
        return self.saving_rate(age) / self.run_to_failure_rate

    def _rates(self, age: float) -> LongRunRates:
        return (block_rates if self.as_set else long_run_rates)(self.life, age)

    @property
    def yearly_usage(self) -> float:
        """A year's use of all the parts that are fitted now."""
        return float(self.daily_usage.sum()) * DAYS_PER_YEAR

    @cached_property
    def best_age(self) -> float | None:
        """The cheapest age at which to replace the part; None if it should run to failure."""
        return best_age_policy(self.life, *self.costs, self.ages).best_age

    @cached_property
    def paying_ages(self) -> np.ndarray:
        """The ages at which replacing is cheaper than running to failure."""
        rates = age_cost_rates(self.life, *self.costs, self.ages)
        return self.ages[pays(rates, self.run_to_failure_rate)]


def whole_costs(price: float | None, ratio: float, fitting_cost: float) -> Pair:
    """What a planned replacement and a failure cost. Without a price, in multiples of it."""
    if not price:
        return 1.0, 1.0 + ratio
    return price + fitting_cost, price * (1 + ratio) + fitting_cost


def age_grid(mean_life: float, unit: str) -> np.ndarray:
    """5,000 to 500,000 km as in the study; otherwise 100 round steps to a few mean lives."""
    if unit == "km" and 10_000 <= mean_life <= 400_000:
        return np.arange(1, 101) * 5000.0
    power = 10 ** np.floor(np.log10(mean_life / 50))
    step = next(power * lead for lead in (1, 2, 5, 10) if power * lead >= mean_life / 50)
    return np.arange(1, 101) * float(step)


def replacement_price(part: Row) -> float | None:
    """The unit price times the usual quantity, from a row of mart.parts; None without a price."""
    return part["unit_price"] and part["unit_price"] * part["quantity"]


def days_off_road(part: Row, policy: PolicySettings) -> Pair | None:
    """The days that a planned replacement and a failure take; None if no failure shows them."""
    if not part["failure_days"]:
        return None
    planned = part["preventive_days"] or 0
    # Dates cannot measure less than a day.
    return planned if planned >= 1 else max(planned, policy.planned_days), part["failure_days"]


def idle_cost(part: Row, policy: PolicySettings) -> float:
    """The cost of the days by which a failure outlasts a planned replacement."""
    planned, failure = days_off_road(part, policy) or (0, 0)
    return policy.day_off_road_cost * max(failure - planned, 0)


def deciding_ratio(part: Row, policy: PolicySettings, roadside_share: float | None = None) -> float:
    """A failure's extra cost over the price: built from the settings' costs, or else as set.

    Towing is charged on the share of failures that came by roadside assistance, or on all where no
    export shows that share.
    """
    price = replacement_price(part)
    if not policy.builds_cost or not price:
        return policy.plan_ratio
    towing = policy.towing_cost * (1 if roadside_share is None else roadside_share)
    return max((towing + policy.labour_cost + idle_cost(part, policy)) / price, _LEAST_RATIO)
