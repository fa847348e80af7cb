"""How prices have moved, and bringing any sum into today's money."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeVar

import numpy as np
import polars as pl

from analytics.costs.price_index import Prices, filled, linked, time_product_dummy, yearly_rate
from transforms.base.months import add_months, months_between
from transforms.base.section import Section
from transforms.cleaning.events import QUANTITY
from transforms.cleaning.job_text.dictionary import FROM_TEXT
from transforms.cleaning.money_settings import MoneySettings
from transforms.cleaning.period import covered_period

Basis = Literal["exports", "setting", "none"]
# A month that is less sure than this would put more error into a price than its age does.
_MOST_ERROR = 0.03
# With fewer months that are sure, the index would be mostly lines drawn between them.
_FEWEST_MONTHS, _LEAST_SHARE = 4, 0.6
# A new month's prices move the index of old months by under 1%, so the published values are kept.
# A move of more than this means that old prices were corrected, and the index is restated.
_RESTATED = 0.05
# A slower rise is lost in the error of the index.
_LEAST_RATE = 0.015
_IN_MONEY = (
    *("towing_cost", "labour_cost", "day_off_road_cost", "min_yearly_saving", "visit_cost"),
    *("fitting_cost", "shortage_cost", "order_cost", "cost_per_use", "cost_per_call", "prices"),
)
Settings = TypeVar("Settings", bound=Section)


@dataclass(frozen=True, eq=False)
class PriceLevel:
    """The price index, from which any sum is taken into today's money."""

    first_month: date
    log_index: np.ndarray
    """For each month up to that of the report."""
    basis: Basis
    inflation: float
    """Over the coming year."""
    since_set: float = 1
    """By how much prices have risen since the costs in the settings were set."""

    def to_today(self, day: str = "date_in") -> pl.Expr:
        """What takes a sum of that column's day into today's money."""
        month = (pl.col(day).dt.year() - self.first_month.year) * 12 + pl.col(day).dt.month()
        at = (month - self.first_month.month).clip(0, len(self.log_index) - 1)
        return pl.lit(pl.Series(np.exp(self.log_index[-1] - self.log_index))).gather(at)

    def raised(self, settings: Settings) -> Settings:
        """These settings with each sum that has been set in today's money."""
        given = {name: getattr(settings, name) for name in settings.model_fields_set & {*_IN_MONEY}}
        sums = {
            name: {code: price * self.since_set for code, price in value.items()}
            if isinstance(value, dict)
            else value and value * self.since_set
            for name, value in given.items()
        }
        return settings.model_copy(update=sums)

    def rows(self) -> pl.DataFrame:
        """Those of mart.price_index."""
        months = [add_months(self.first_month, at) for at in range(len(self.log_index))]
        return pl.DataFrame({"month": months, "price_index": np.exp(self.log_index)}).with_columns(
            basis=pl.lit(self.basis)
        )


STEADY_PRICES = PriceLevel(date(1970, 1, 1), np.zeros(1), "none", 0)


def price_level(
    lines: pl.DataFrame,
    as_of: date,
    settings: MoneySettings,
    published: pl.DataFrame | None = None,
    banded: Collection[str] = (),
) -> PriceLevel:
    """`published` is the last report's mart.price_index, and `banded` the files of price bands."""
    start = covered_period(lines["date_in"].filter(lines["date_in"] <= as_of))[0]
    first = start.replace(day=1)
    months = months_between(first, as_of) + 1
    basis: Basis = "none"
    log_index = np.zeros(months)
    if settings.index:
        basis, log_index = "setting", _given(settings.index, first, months)
    else:
        priced = lines.filter(
            pl.col("date_in").is_between(start, as_of),
            ~pl.col("file").is_in(banded).fill_null(False),
        )
        if (found := _measured(priced, first, months)) is not None:
            basis, log_index = (
                "exports",
                linked(found, _published(published, first, months), _RESTATED),
            )
    rate = yearly_rate(log_index)
    inflation = round(rate, 3) if abs(rate) >= _LEAST_RATE else 0.0
    since_set = 1.0
    if settings.costs_set_on:
        at = min(months_between(first, settings.costs_set_on), months - 1)
        earlier = filled(np.append(np.full(max(-at, 0), np.nan), log_index))
        since_set = float(np.exp(log_index[-1] - earlier[max(at, 0)]))
    chosen = inflation if settings.inflation is None else settings.inflation
    return PriceLevel(first, log_index, basis, chosen, since_set)


def _given(index: dict[str, float], first: date, months: int) -> np.ndarray:
    at = np.array([months_between(first, date.fromisoformat(f"{month}-01")) for month in index])
    start = min(at.min(), 0)
    known = np.full(max(at.max() + 1, months) - start, np.nan)
    known[at - start] = np.log(list(index.values()))
    own = filled(known)[-start : months - start]
    return np.asarray(own - own[0])


def _measured(lines: pl.DataFrame, first: date, months: int) -> np.ndarray | None:
    part = pl.coalesce("part_code", pl.col("part_name").cast(pl.String))
    quantity, price, day = QUANTITY, pl.col("unit_price"), pl.col("date_in")
    cells = (
        lines.lazy()
        .filter(price > 0, quantity > 0, (pl.col("line_type") == "part").fill_null(True))
        .filter(~part.str.starts_with(FROM_TEXT))
        .group_by(part=part, month=(day.dt.year() - first.year) * 12 + day.dt.month() - first.month)
        .agg(
            spend=(price * quantity).sum(),
            quantity=quantity.sum(),
            lines=pl.len().cast(pl.Int64),
            spread=price.log().var().fill_null(0),
        )
        .sort("part", "month")
        .with_columns(part=pl.col("part").rle_id().cast(pl.Int64))
        .collect()
    )
    if cells.is_empty():
        return None
    fit = time_product_dummy(Prices(**{cell.name: cell.to_numpy() for cell in cells}), months)
    is_sure = fit.error <= _MOST_ERROR
    if is_sure.sum() < max(_FEWEST_MONTHS, _LEAST_SHARE * months):
        return None
    # The last digits of sums on several threads differ by run, and would make every price new.
    return filled(np.where(is_sure, fit.log_index.round(11), np.nan))


def _published(rows: pl.DataFrame | None, first: date, months: int) -> np.ndarray:
    """The last report's log index by month, with NaN where it is to be measured again.

    That includes its last month, which may have been unfinished or have lacked an export.
    """
    known = np.full(months, np.nan)
    for month, index in [] if rows is None else rows.filter(basis="exports")[:-1, :2].rows():
        if 0 <= (at := months_between(first, month)) < months:
            known[at] = np.log(index)
    return known
