"""The workshop's months to come, and what a visit to it costs."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from analytics.planning.lists import Workshop
from transforms.base.months import plan_months
from transforms.planning.parts import Segment
from transforms.planning.settings import WEEKDAYS, WorkshopSettings
from transforms.policies.settings import PolicySettings


def typical_price(segments: Sequence[Segment]) -> float | None:
    """The median price of a replacement's parts, over the modelled parts that have one."""
    prices = {
        segment.case.part_code: segment.case.price for segment in segments if segment.case.price
    }
    return float(np.median(list(prices.values()))) if prices else None


def visit_cost(
    segments: Sequence[Segment], workshop: WorkshopSettings, policy: PolicySettings
) -> tuple[float, str]:
    """What a visit for planned work alone costs, and where that figure comes from.

    Where no part has a price, costs are in multiples of a part's price, and a visit costs one.
    """
    if (price := typical_price(segments)) is None:
        return 1.0, "part_price"
    if workshop.visit_cost is not None:
        return workshop.visit_cost, "setting"
    if policy.day_off_road_cost:
        return policy.day_off_road_cost, "day_cost"
    return price, "part_price"


def workshop_months(
    today: date, count: int, cost: float, capacity: int, settings: WorkshopSettings
) -> list[Workshop]:
    """The coming months from tomorrow on, each with the days on which it can take a call-in."""
    months, first = [], today + timedelta(1)
    for days in plan_months(today, count)[1]:
        dates = (first + timedelta(number) for number in range(days))
        working = [at for at, day in enumerate(dates) if _is_open(day, settings)]
        months.append(
            Workshop(cost, days, np.array(working, float), capacity, settings.share_visit_days)
        )
        first += timedelta(days)
    return months


def _is_open(day: date, settings: WorkshopSettings) -> bool:
    closed = {f"{day:%m-%d}", f"{day:%Y-%m-%d}"} & set(settings.closed)
    return WEEKDAYS[day.weekday()] in settings.working_days and not closed
