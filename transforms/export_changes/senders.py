"""Who sends work orders, how many on each day, and which vehicles are theirs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from math import sqrt
from statistics import median

import numpy as np
import polars as pl

from transforms.base.months import add_months
from transforms.export_changes.change import files_like
from transforms.export_changes.sent import Sent
from transforms.reading.statuses import TOOK_PLACE
from transforms.reading.text import fold
from transforms.warehouse.database import Connection

# A vehicle that has been sold is left out altogether, so that its orders are not missed.
_ORDERS = f"""
SELECT DISTINCT source, lines.file_id, coalesce(lines.dealer, listed.dealer) AS dealer, vehicle_id,
    date_in
FROM core.work_order_lines AS lines LEFT JOIN core.vehicles AS listed USING (vehicle_id)
WHERE {TOOK_PLACE} AND date_in BETWEEN $since AND $until AND coalesce(retired_date > $until, true)
"""
_DAILY = f"""
SELECT source, file_id, dealer, date_in - $since AS day, count(*) AS orders
FROM ({_ORDERS}) GROUP BY ALL ORDER BY ALL
"""
_VEHICLES = f"""
WITH orders AS (
    SELECT *, source = $source AND date_in < $first AS before,
        source = 'service' AND date_in < $first AS in_workshop,
        coalesce(dealer = $dealer, false) OR file_id IN $files::INTEGER[] AS there
    FROM ({_ORDERS})
), counts AS (
    SELECT vehicle_id, arg_max(there, (date_in, there)) FILTER (in_workshop) AS came_last,
        avg(there::INTEGER) FILTER (in_workshop) AS workshop_share,
        count(*) FILTER (before AND there) AS there, count(*) FILTER (before AND NOT there) AS away,
        count(*) FILTER (source = $source AND date_in >= $first) AS since
    FROM orders GROUP BY 1
)
SELECT vehicle_id, there, away, since,
    coalesce(dealer = $dealer OR came_last OR workshop_share >= $least, false) AS is_own
FROM counts FULL JOIN core.vehicles USING (vehicle_id) ORDER BY 1
"""
# A vehicle is a sender's own if it had this share of its visits there, or its latest one.
_OWN_SHARE = 0.25
# An export is one dealer's, and a dealer's orders are on its own vehicles, at this share of them.
MOSTLY = 0.7
# A weekend and two holidays may end a month without an order.
_QUIET_END = timedelta(4)
# Files that end this many days apart are monthly, and neither weekly nor quarterly.
_MONTHLY_DAYS = 20, 45


@dataclass(frozen=True, eq=False)
class Sender:
    """A whole source, one of several exports of it, or one dealer in any of them."""

    source: str
    files: Sequence[Sent]
    """Those that hold its orders, by their last day."""
    daily: np.ndarray
    dealer: str | None = None
    label: str | None = None
    """Of an export: the words of its files' names that the other exports lack."""

    @property
    def is_export(self) -> bool:
        return self.label is not None

    @property
    def name(self) -> str:
        return self.dealer or self.label or files_like(self.files[-1].file).replace("[0-9]", "")

    def file_of(self, day: date) -> Sent:
        """The last file that begins by that day."""
        return [self.files[0], *(sent for sent in self.files if sent.first_day <= day)][-1]

    def comes_monthly(self, before: date) -> bool:
        """Whether its latest files up to that day each ended with a calendar month."""
        earlier = [sent for sent in self.files if sent.last_day < before]
        own = [sent for sent in earlier if sent.export == earlier[-1].export]
        ends = sorted({sent.last_day for sent in own})[-4:]
        whole = [add_months(end, 1) - end <= _QUIET_END + timedelta(1) for end in ends[-3:]]
        waits = [(later - end).days for end, later in pairwise(ends)] or [_MONTHLY_DAYS[0]]
        return bool(ends) and 2 * sum(whole) >= len(whole) and median(waits) >= _MONTHLY_DAYS[0]

    def comes_seldom(self) -> bool:
        waits = [(b.last_day - a.last_day).days for a, b in pairwise(self.files[-4:])]
        return bool(waits) and min(waits) > _MONTHLY_DAYS[1]


@dataclass(frozen=True)
class Customers:
    """A sender's own vehicles, as the two years before some day show them."""

    vehicles: list[str]
    covered: float
    """Their share of the sender's orders."""
    have_moved: bool
    """Whether they have come since then to others, about as often as they used to come to it."""


@dataclass(frozen=True)
class Orders:
    """The orders of each day up to `until`. All of a vehicle's lines on a day count as one."""

    connection: Connection
    files: Sequence[Sent]
    until: date

    @cached_property
    def first_report(self) -> date:
        query = "SELECT min(as_of) FROM mart.runs WHERE status = 'good' AND NOT backfill"
        return min(self.connection.sql(query).fetchall()[0][0] or self.until, self.until)

    @cached_property
    def since(self) -> date:
        """The year before the first report is looked at too, against the year before that."""
        return add_months(self.first_report, -24)

    @cached_property
    def months(self) -> list[date]:
        """The first day of each, and of the one after the last."""
        return list(pl.date_range(self.since, add_months(self.until, 1), "1mo", eager=True))

    @cached_property
    def edges(self) -> np.ndarray:
        return np.array([self.index(month) for month in self.months])

    @cached_property
    def empty_files(self) -> list[str]:
        """The names of those that came without a row, refused or not."""
        query = "SELECT file FROM raw.files ANTI JOIN raw.rows USING (file_id)"
        return [file for (file,) in self.connection.sql(query).fetchall()]

    def index(self, day: date) -> int:
        return (day - self.since).days

    def day(self, index: int) -> date:
        return self.since + timedelta(index)

    def whole(self, source: str) -> Sender | None:
        rows = self._counts.filter(source=source)
        return self._sender(rows) if len(rows) else None

    def exports(self, source: str) -> list[Sender]:
        """Each is named for its dealer, if it has mostly one's orders."""
        found = []
        latest = {sent.export: sent for sent in self.files if sent.source == source}
        names = [set(sent.family[1].split()) for sent in latest.values()]
        for (export,), rows in self._counts.filter(source=source).group_by(
            "export", maintain_order=True
        ):
            sums = rows.group_by("dealer").agg(pl.sum("orders")).sort("orders", "dealer")
            dealer, orders = sums.row(-1)
            is_own = orders >= MOSTLY * int(sums["orders"].sum())
            sent = latest[export]
            own = set(sent.family[1].split()) - names[0].intersection(*names)
            words = [word for word in re.findall(r"[^\W_]+", sent.file) if fold(word) in own]
            found.append(self._sender(rows, dealer if is_own else None, " ".join(words)))
        return found

    def dealers(self, source: str) -> list[Sender]:
        named = self._counts.filter(source=source).drop_nulls("dealer")
        groups = named.group_by("dealer", maintain_order=True)
        return [self._sender(rows, str(dealer)) for (dealer,), rows in groups]

    def customers(self, sender: Sender, first: date, last: date) -> Customers:
        """For the time from `first` to `last`, in which the sender's orders are lacking."""
        since = max(add_months(first, -24), self.day(int(np.flatnonzero(sender.daily)[0])))
        files = [sent.file_id for sent in sender.files if sender.is_export]
        known = {"source": sender.source, "dealer": sender.dealer, "files": files}
        times = {"since": since, "first": first, "until": last, "least": _OWN_SHARE}
        everyone = self.connection.sql(_VEHICLES, params=known | times).pl()
        own = everyone.filter("is_own")
        there, away, came = (own[name].sum() for name in ("there", "away", "since"))
        as_long = ((last - first).days + 1) / max((first - since).days, 1)
        more = came - away * as_long
        return Customers(
            own["vehicle_id"].to_list(),
            there / max(everyone["there"].sum(), 1),
            have_moved=more > max(there * as_long / 2, 3 * sqrt(away * as_long)),
        )

    @cached_property
    def _counts(self) -> pl.DataFrame:
        rows = self.connection.sql(_DAILY, params={"since": self.since, "until": self.until}).pl()
        exports = {sent.file_id: sent.export for sent in self.files}
        export = pl.col("file_id").replace_strict(exports, default=None, return_dtype=pl.Int32)
        return rows.with_columns(export=export).drop_nulls("export")

    def _sender(
        self, rows: pl.DataFrame, dealer: str | None = None, label: str | None = None
    ) -> Sender:
        exports = set(rows["export"].unique())
        files = [sent for sent in self.files if sent.is_dated and sent.export in exports]
        daily = np.bincount(rows["day"], rows["orders"], self.edges[-1])
        return Sender(rows["source"][0], files, daily, dealer, label)
