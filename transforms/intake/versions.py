"""Which export of a work order stands."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

import polars as pl

# A number that comes back after longer than this, at another odometer reading, is another order.
_SAME_ORDER_DAYS = 20


@dataclass(frozen=True)
class Version:
    """One order's lines in one file."""

    source: str
    work_order: str
    vehicle_id: str
    file_id: int
    content: int
    date_in: date
    odometer: float | None
    closed: bool
    file_from: date
    file_to: date
    file: str = ""
    file_has_parts: bool = True
    last_day: date = date.min
    parts: list[str] | None = None

    def is_same_order(self, other: "Version") -> bool:
        """Numbers restart and branches share them, but a mistyped vehicle gets corrected too."""
        same_visit = (self.date_in, self.odometer) == (other.date_in, other.odometer)
        retyped = same_visit and self.odometer is not None and self.file_id != other.file_id
        return self.vehicle_id == other.vehicle_id or retyped

    def stands_beside(self, other: "Version") -> bool:
        """Whether both count, where neither file is a new export of the other."""

        same_reading = self.odometer is not None and self.odometer == other.odometer
        if abs((self.date_in - other.date_in).days) > _SAME_ORDER_DAYS and not same_reading:
            return not self._restates(other) or None not in (self.odometer, other.odometer)
        first, second = sorted((self, other), key=lambda version: version.file_to)
        runs_on = not first.closed or second.last_day > first.file_to
        next_month = f"{second.file_to:%Y%m}" > f"{first.file_to:%Y%m}"
        return runs_on and next_month and bool(first.parts) and not self._restates(other)

    def _restates(self, other: "Version") -> bool:
        return not set(self.parts or ()).isdisjoint(other.parts or ())

    def is_plainly_older(self, other: "Version") -> bool:
        """Whether this was exported before `other`, although it arrived after it."""
        if self.file_has_parts != other.file_has_parts:
            return other.file_has_parts  # part lines carry the values of the order that they joined
        if self.closed != other.closed:
            return other.closed
        return self.file_from < other.file_from and self.file_to < other.file_to


def outdated_versions(versions: pl.DataFrame) -> pl.DataFrame:
    """The `file_id`, `work_order` and `vehicle_id` of the versions that others replace.

    `versions` has the orders that are in several files, with Version's columns, the `lines` of
    each, and the `file_lines` of its file.
    """
    order, key = ("source", "work_order"), ("file_id", "work_order", "vehicle_id")
    seen = pl.col("file_id") > pl.col("file_id").min().over(*order, "content")
    # A file that brings nothing new was sent again, and must not undo a correction.
    resent = pl.col("lines").filter("seen").sum().over("file_id") == pl.col("file_lines")
    versions = versions.with_columns(seen=seen).with_columns(resent=resent)
    disputed = (
        versions.filter(~pl.col("resent"))
        .filter(pl.col("content").n_unique().over(order) > 1)
        .sort(*order, "file_id", "vehicle_id")
        .select(Version.__annotations__.keys())
    )
    again = _exported_again(versions)
    losers = [
        (version.file_id, version.work_order, version.vehicle_id)
        for _, rows in groupby(disputed.iter_rows(), key=lambda row: row[:2])
        for version in _replaced([Version(*row) for row in rows], again)
    ]
    copies = versions.filter("resent").select(key)
    return pl.concat([copies, pl.DataFrame(losers, copies.schema, orient="row")])


def _exported_again(versions: pl.DataFrame) -> set[tuple[int, int]]:
    """The pairs of files that have most of their common orders word for word the same."""
    key = ["source", "work_order", "vehicle_id"]
    own = versions.select(*key, "file_id", "content")
    pairs = (
        own.join(own, key)
        .filter(pl.col("file_id") < pl.col("file_id_right"))
        .group_by("file_id", "file_id_right")
        .agg(same=(pl.col("content") == pl.col("content_right")).mean())
    )
    return set(pairs.filter(pl.col("same") >= 0.5).drop("same").rows())


def _replaced(arrivals: list[Version], again: set[tuple[int, int]]) -> list[Version]:
    standing: list[Version] = []
    for new in arrivals:
        rivals = [
            old
            for old in standing
            if new.is_same_order(old)
            if old.file == new.file
            or (old.file_id, new.file_id) in again
            or not new.stands_beside(old)
        ]
        if not any(new.is_plainly_older(old) for old in rivals):
            standing = [old for old in standing if old not in rivals] + [new]
    return [
        arrival
        for arrival in arrivals
        if arrival.content not in {kept.content for kept in standing}
    ]
