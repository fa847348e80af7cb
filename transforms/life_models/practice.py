"""The planned replacements that the workshop makes by itself, against which savings count."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from analytics.planning.economics import avoided_at
from transforms.base.months import day_number
from transforms.life_models.sets import Layout


@dataclass(frozen=True)
class CurrentPractice:
    """A year of the workshop's own planned work on a part, at the size that the fleet has today."""

    planned: float = 0.0
    avoided: float = 0.0
    """The failures that those replacements avoid, by the part's life model."""


def current_practice(
    watched: pl.DataFrame, in_use: int, life: Life, layout: Layout, until: date | None
) -> CurrentPractice:
    """The planned work of the year before `until`: the first report, whose advice changed it.

    `watched` are the part's lives, and `in_use` the number of places that are running today.
    """
    start, end = (watched[name].cast(pl.Int32).to_numpy() for name in ("watched_from", "end_date"))
    last = min(end.max(initial=0), day_number(until) if until else np.inf)
    first = last - LAST_YEAR_DAYS
    days = (end.clip(first, last) - start.clip(first, last)).sum()
    planned = watched.filter((end > first) & (end <= last), ending="preventive", is_recall=False)
    if planned.is_empty() or days <= 0:
        return CurrentPractice()
    as_set, known = layout.hidden > 1, planned.filter(pl.col("start") != "unknown")
    ages = planned["set_age"] if as_set else (known if len(known) else planned)["life"]
    each = avoided_at(life, ages.to_numpy(), as_set=as_set).mean()
    count = planned.select(layout.places_renewed.sum()).item() if as_set else len(planned)
    yearly = float(count) * in_use * DAYS_PER_YEAR / days
    return CurrentPractice(yearly, yearly * float(each))
