"""Each month's headlines against their usual range, and what moved them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from analytics.surveillance.attribution import Cells, Mover, by_factors, movers
from analytics.surveillance.counts import YEAR
from analytics.surveillance.recalls import FEWEST_VEHICLES
from analytics.surveillance.usual_range import UsualRange, usual_sums
from transforms.base.months import add_months, day_number
from transforms.cleaning.contacts import DEALER_OF_WORK
from transforms.cleaning.events import IS_FAILURE, IS_PLANNED, IS_RECALL
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.off_road import by_month
from transforms.review.drivers import Driver, drivers_of
from transforms.warehouse.tables.headlines import HEADLINES

# Two years and a month are shown. Four more years give the seasons of the first of them.
_SHOWN_MONTHS, _MONTHS = 25, 73
# A cause is named if it explains this share of the change. Chance adds to the rest in a month that
# passes a limit, so a true cause often explains little over half.
_LEAST_SHARE = 0.4
# A part, a dealer or planned work must also stand out from the others at this p-value.
_CLEAR = 0.005
# A part fails less for about so many days after a recall has renewed it throughout the fleet.
_RENEWED_DAYS = 182
_Row = dict[str, Any]
# Whether an order has what a headline is made of.
_IS_RECORDED = {
    "roadside_calls": pl.lit(True),
    "failures": pl.col("has_part"),
    "days_off_road": pl.col("took").is_not_null(),
    "cost": pl.col("cost").fill_null(0) != 0,
}
# A column is lacking where the share of orders that have it is under half of the last year's, or a
# tenth of its best month's, and more orders lack it than chance explains.
_LEAST_OF_USUAL, _LEAST_OF_BEST, _FEWEST_UNFILLED = 0.5, 0.1, 10
_GROUPS = ("part", "dealer", "planned_work")
# The columns of `orders_of` that the headlines need.
_OF_AN_ORDER = (
    *("vehicle", "day", "month", "dealer", "part", "has_part", "is_roadside", "cost"),
    *("off_from", "off_to", "days_off", "recall_share", "planned_share"),
)


@dataclass(frozen=True)
class _Calendar:
    months: Sequence[date]
    edges: np.ndarray
    """The first day of each month, and of the next after the last."""
    is_whole: np.ndarray


def with_shares(orders: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """Add the `recall_share` and the `planned_share` of each order's cost, by its lines."""
    amount, is_planned = pl.col("amount").abs().fill_null(0) + 1e-6, IS_PLANNED & ~IS_RECALL
    shares = (
        fleet.lines.select(
            "order", whole=amount, recall=amount * IS_RECALL, planned=amount * is_planned
        )
        .group_by("order")
        .sum()
        .select("order", (pl.col("recall", "planned") / pl.col("whole")).name.suffix("_share"))
    )
    return orders.join(shares, "order", "left", maintain_order="left")


def headline_rows(
    fleet: Fleet, orders: pl.DataFrame, whole: Sequence[date], *, has_meter: bool
) -> list[_Row]:
    """The rows of mart.headlines. Only the `whole` months are judged, or learned from."""
    first = max(add_months(fleet.as_of, 1 - _MONTHS), add_months(fleet.data_from, 0))
    months = pl.date_range(first, fleet.as_of, "1mo", eager=True).to_list()
    edges = np.array([day_number(month) for month in (*months, add_months(fleet.as_of, 1))])
    calendar = _Calendar(months, edges, np.isin(edges[:-1], list(map(day_number, whole))))
    drivers = drivers_of(fleet, edges, calendar.is_whole, has_meter=has_meter)
    rows: list[_Row] = []
    for name, events in _events(fleet, orders).items():
        own = _while_recorded(calendar, orders, _IS_RECORDED[name])
        rows += _Headline(name, events, fleet, own, drivers).rows()
    for driver in drivers if rows else ():
        for at in range(len(months))[-_SHOWN_MONTHS:]:
            row = _row(driver.measure, at, driver.value[at], driver.usual, calendar)
            rows.append(row | {"cause": driver.cause if _is_outside(row) else None})
    return _with_parts_named(rows, fleet)


def _while_recorded(calendar: _Calendar, orders: pl.DataFrame, is_recorded: pl.Expr) -> _Calendar:
    """The calendar without the months in which a headline's column was lost, or had yet to come."""
    orders = orders.select("day", "recall_share", has=is_recorded).filter(recall_share=0)
    at = np.searchsorted(calendar.edges[:-1], orders["day"], "right")
    filled, every = (
        np.bincount(at, weights, len(calendar.edges))[1:] for weights in (orders["has"], None)
    )
    share = pl.Series(filled / every.clip(1))
    usual = share.shift().rolling_median(YEAR, min_samples=1).fill_null(0).to_numpy()
    best = np.max(filled / (every + _FEWEST_UNFILLED))
    is_lost = np.zeros(len(every), bool)
    for due, least in ((every * usual, _LEAST_OF_USUAL), (every * best, _LEAST_OF_BEST)):
        is_lost |= (filled < least * due) & (due - filled >= _FEWEST_UNFILLED)
    return replace(calendar, is_whole=calendar.is_whole & ~is_lost)


def _events(fleet: Fleet, orders: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """What each headline adds up. An order goes to its dearest part, as in the scorecard."""
    dealers = fleet.vehicles.select("vehicle_id", "vehicle").join(fleet.contacts, "vehicle_id")
    own = dealers.select("vehicle", own_dealer="dealer")

    def placed(rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.cast({"dealer": pl.String}).join(own, "vehicle", "left", maintain_order="left")
        return rows.with_columns(dealer=DEALER_OF_WORK)

    orders = placed(orders.select(_OF_AN_ORDER)).with_columns(part=pl.when("has_part").then("part"))
    failures = fleet.replacements.filter(IS_FAILURE, ~pl.col("comeback")).select(
        "vehicle", "day", "dealer", part=pl.col("part_code").hash()
    )
    once = {"amount": 1.0, "recall_share": 0.0, "planned_share": 0.0}
    # A vehicle that is in for a repair would be off the road without the planned work too.
    is_all = pl.col("recall_share", "planned_share").round(6).floor()
    return {
        "roadside_calls": orders.filter("is_roadside").with_columns(**once),
        "failures": placed(failures).with_columns(**once),
        "days_off_road": by_month(orders).with_columns(
            is_all, amount="days_off", day=pl.col("month").cast(pl.Int32)
        ),
        "cost": orders.filter(pl.col("cost") != 0).with_columns(amount="cost"),
    }


class _Headline:
    """One headline in all months. A recall's work is in its value, and never in what is usual."""

    def __init__(
        self,
        name: str,
        events: pl.DataFrame,
        fleet: Fleet,
        calendar: _Calendar,
        drivers: Sequence[Driver],
    ) -> None:
        self._name, self._calendar, self._fleet = name, calendar, fleet
        self._drivers = [own for own in drivers if own.cause != "prices" or name == "cost"]
        events = events.filter(pl.col("day") >= calendar.edges[0])
        self._events = events.with_columns(
            at=np.searchsorted(calendar.edges[:-1], events["day"], "right") - 1,
            usual=pl.col("amount") * (1 - pl.col("recall_share")),
        )
        prices = [own.value for own in self._drivers if own.cause == "prices"]
        self._prices = prices[0] if prices else np.ones(len(calendar.months))

    def rows(self) -> Iterator[_Row]:
        if self._events.is_empty():
            return
        value, usual = (self._monthly(self._events[name]) for name in ("amount", "usual"))
        size, days = self._size(), self._days()
        found = usual_sums(
            np.where(self._calendar.is_whole, usual, np.nan),
            days * np.prod([own.value for own in self._drivers], axis=0),
            days * np.prod([own.foreseen for own in self._drivers], axis=0),
            size,
        )
        cells = _GroupedCells(self._events, self._prices, self._calendar.is_whole)
        for at in range(len(value))[-_SHOWN_MONTHS:]:
            row = _row(self._name, at, value[at], found, self._calendar)
            if row["usual"] is not None:
                row |= self._split(row, at, float(value[at] - usual[at]), cells, float(size[at]))
            yield row

    def _monthly(self, amounts: pl.Series) -> np.ndarray:
        return np.bincount(self._events["at"], amounts, len(self._calendar.months))

    def _size(self) -> np.ndarray:
        """The mean square of the last year's events over their mean, in each month's money."""
        amount = self._events["usual"]
        sums = (
            self._monthly(amount**2) / self._prices**2,
            self._monthly(amount.abs()) / self._prices,
        )
        squares, total = (np.convolve(own, np.ones(YEAR))[: len(own)] for own in sums)
        typical = squares.sum() / total.sum() if total.any() else 1
        size = np.divide(squares, total, out=np.full(len(total), typical), where=total > 0)
        return np.asarray(np.append(size[0], size[:-1]) * self._prices)

    def _days(self) -> np.ndarray:
        """Each month's length, with each day of the week as busy as it has been."""
        edges = self._calendar.edges
        if self._name == "days_off_road":
            return np.asarray(np.diff(edges) * self._share_known())
        busy = np.bincount(self._events["day"] % 7, minlength=7) + 1
        return np.add.reduceat(busy[np.arange(edges[0], edges[-1]) % 7], edges[:-1] - edges[0])

    def _share_known(self) -> np.ndarray:
        """The share of each month's days that shows yet, since an open order's days do not.

        It is the share that showed as long after the end of each month that is now half a year old.
        """
        ends, today = self._calendar.edges[1:], day_number(self._fleet.as_of)
        old = self._events.filter(pl.col("at").is_between(len(ends) - 30, len(ends) - 7))
        known = np.ones(len(ends))
        if not old["usual"].sum():
            return known
        wait, days = old["off_to"].to_numpy() - ends[old["at"]], old["usual"].to_numpy()
        known[-6:] = [days[wait <= today - end].sum() / days.sum() for end in ends[-6:]]
        return known.clip(0.01)

    def _split(
        self, row: _Row, at: int, recall: float, cells: "_GroupedCells", size: float
    ) -> _Row:
        """The pieces of one month's change from the usual, and its cause if it is outside."""
        factors = np.array([own.value[at] / own.foreseen[at] for own in self._drivers])
        pieces = dict.fromkeys(("vehicles", "use", "prices"), 0.0)
        for driver, piece in zip(self._drivers, by_factors(row["usual"], factors), strict=True):
            pieces[driver.cause] = float(piece)
        expected = row["usual"] + sum(pieces.values())
        moved = dict(zip(_GROUPS, movers(*cells.of(at), expected, size), strict=True))
        pieces |= {"recall": recall, **{name: mover.piece for name, mover in moved.items()}}
        change = row["value"] - row["usual"]
        named = {name: cells.name(name, moved[name]) for name in ("part", "dealer")}
        split = {f"from_{name}": _steady(piece) for name, piece in pieces.items()}
        split |= {"from_rest": change - sum(split.values())}
        clear = ["recall", *(own.cause for own in self._drivers if own.has_moved[at])]
        clear += [name for name, mover in moved.items() if mover.p_value < _CLEAR]
        cause = max(clear, key=lambda name: pieces[name] * change)
        if pieces[cause] * change < _LEAST_SHARE * change**2:
            cause = "rest"
        return split | {
            "cause": cause if _is_outside(row) else None,
            "part_code": named["part"],
            "dealer": named["dealer"],
        }


class _GroupedCells:
    """A headline's whole months by part, dealer and planned work."""

    def __init__(self, events: pl.DataFrame, prices: np.ndarray, is_whole: np.ndarray) -> None:
        planned = pl.col("amount") * pl.col("planned_share")
        cells = (
            events.filter(is_whole[events["at"]])
            .group_by("at", "part", "dealer")
            .agg((pl.col("usual") - planned).sum().alias("0"), planned.sum().alias("1"))
            .unpivot(index=["at", "part", "dealer"], variable_name="planned_work")
            .filter(pl.col("value") != 0)
            .sort("at", "part", "dealer", "planned_work")
        )
        self._names = {name: cells[name].drop_nulls().unique().sort() for name in _GROUPS[:2]}
        numbers = cells.select(
            pl.col(_GROUPS[:2]).rank("dense").fill_null(0), pl.col("planned_work").cast(pl.UInt32)
        )
        self._groups = [own.to_numpy().astype(np.intp) for own in numbers]
        self._at, self._amount = cells["at"].to_numpy(), cells["value"].to_numpy()
        self._real, self._whole = self._amount / prices[self._at], np.flatnonzero(is_whole)

    def of(self, month: int) -> tuple[Cells, Cells]:
        """That month's cells, and those of the twelve whole months before it in real terms."""
        first = self._whole[self._whole < month][-YEAR:][0]
        start, middle, end = np.searchsorted(self._at, [first, month, month + 1])
        now, before = (
            Cells(amount[rows], tuple(own[rows] for own in self._groups))
            for amount, rows in (
                (self._amount, slice(middle, end)),
                (self._real, slice(start, middle)),
            )
        )
        return now, before

    def name(self, group: str, mover: Mover) -> object:
        return self._names[group][mover.group - 1] if mover.group else None


def _row(measure: str, at: int, value: float, usual: UsualRange, calendar: _Calendar) -> _Row:
    row: _Row = {**HEADLINES.blank(), "measure": measure, "month": calendar.months[at]}
    row["value"] = value = _steady(value)
    if not calendar.is_whole[at]:
        return row | {"standing": "incomplete"}
    if np.isnan(usual.low[at]):
        return row | {"standing": "too_early"}
    centre, low, high = (_steady(own[at]) for own in (usual.centre, usual.low, usual.high))
    standing = "above" if value > high else "below" if value < low else "usual"
    return row | {"usual": centre, "usual_low": low, "usual_high": high, "standing": standing}


def _is_outside(row: _Row) -> bool:
    return row["standing"] in ("above", "below")


def _steady(value: float) -> float:
    """The last digits of a long sum depend on the order of its terms, and so differ by run."""
    return float(f"{value:.10g}") if abs(value) > 1e-6 else 0.0


def _with_parts_named(rows: list[_Row], fleet: Fleet) -> list[_Row]:
    """The rows with a code and name for each part's hash. A part's fall may be its recall's."""
    parts = fleet.lines.select("part_code", "part_name").unique("part_code").drop_nulls("part_code")
    names = dict(zip(parts["part_code"].hash(), parts.rows(), strict=True))
    recalled = fleet.lines.filter(pl.col("recall") != "along")

    def named(row: _Row) -> _Row:
        code, name = names.get(row["part_code"], (None, None))
        row = row | {"part_code": code, "part_name": name}
        if row["cause"] != "part" or row["standing"] != "below":
            return row
        first, last = day_number(row["month"]), day_number(add_months(row["month"], 1))
        lately = recalled.filter(pl.col("day").is_between(first - _RENEWED_DAYS, last - 1))
        renewed = (lately["part_code"] == code).sum()
        return row | {"cause": "recall"} if renewed >= FEWEST_VEHICLES else row

    return list(map(named, rows))
