"""A recall's work, which is planned and happens once: no failure, and no habit to forecast."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from analytics.surveillance.recalls import (
    FEWEST_VEHICLES,
    Burst,
    Evidence,
    comes_every_year,
    find_bursts,
    is_of_any_age,
    lacks_calls,
    looks_like_recall,
    widened,
)
from transforms.base.messages import Message, notice
from transforms.base.part_settings import KnownParts
from transforms.cleaning.events import IS_COMPONENT, IS_FAILURE, IS_RECALL, IS_ROADSIDE
from transforms.cleaning.parts import RETURNED
from transforms.reading.recalls import names_a_campaign, tells_of_a_recall
from transforms.warehouse.results import Row

_IN_WORKSHOP = pl.col("source") == "service"
_BASES = pl.Enum(["setting", "export", "pattern", "along"])
# After this many days without its work, a part's next recall is another one.
_PAUSE_DAYS = 56
# Two orders may share a part by chance.
_FEWEST_JOBS = 3
# The types with fewer vehicles are taken together, since one vehicle is a large share of each.
_FEWEST_OF_A_TYPE = 20


def mark_recalls(
    lines: pl.DataFrame, vehicles: pl.DataFrame, known: KnownParts, period: range, cheap: float
) -> pl.DataFrame:
    """Add `recall`, how a line is known for a recall's: 'setting', 'export' or 'pattern'.

    `period` holds the days of the records. The labour on a recall's order, and its parts that cost
    less than `cheap`, go 'along' with it, unless the order has other work.
    """
    told, denied = (_in_spans(known, name) for name in ("recalls", "not_recalls"))
    basis = (
        pl.when(told).then(pl.lit("setting")).when(_said(lines) & ~denied).then(pl.lit("export"))
    )
    lines = lines.drop("recall_text", strict=False).with_columns(
        recall=lines.select(pl.when(_IN_WORKSHOP).then(basis.cast(_BASES))).to_series()
    )
    if lines["recall"].count():
        named = _parts_of_jobs(lines.with_row_index().filter(~denied))
        lines = lines.with_columns(lines["recall"].scatter(named, "export"))
    for code, first, last in _patterns(lines.filter(~IS_RECALL & ~denied), vehicles, period):
        inside = (pl.col("part_code") == code) & pl.col("day").is_between(first, last)
        inside &= _IN_WORKSHOP & IS_FAILURE & ~IS_RECALL & ~denied
        # A place is recalled once. Of two replacements, the first is the likelier failure.
        is_last = pl.col("day") == pl.col("day").max().over("vehicle", "position")
        rows = lines.select("vehicle", "position", "day", inside=inside).with_row_index()
        rows = rows.filter("inside").filter(is_last)
        lines = lines.with_columns(lines["recall"].scatter(rows["index"], "pattern"))
    return _with_their_orders(lines, cheap) if lines["recall"].count() else lines


def as_planned(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines, with the job type preventive on those of recalls."""
    if not lines["recall"].count():
        return lines
    planned = pl.when(IS_RECALL).then(pl.lit("preventive", lines["job_type"].dtype))
    return lines.with_columns(job_type=planned.otherwise("job_type"))


def recall_rows(lines: pl.DataFrame) -> pl.DataFrame:
    """The rows of mart.recalls."""
    is_new = (pl.col("day").diff().over("part_code") > _PAUSE_DAYS).fill_null(True)
    own = lines.filter(pl.col("recall") != "along")
    # Work that names no part is listed only where its order names none at all.
    own = own.filter(
        pl.col("part_code").is_not_null() | (pl.col("part_code").count().over("order") == 0)
    )
    return (
        own.sort("part_code", "day")
        .with_columns(run=is_new.cum_sum())
        .group_by("run", maintain_order=True)
        .agg(
            pl.col("part_code", "part_name").first().cast(pl.String),
            first_day=pl.min("date_in"),
            last_day=pl.max("date_in"),
            vehicles=pl.col("vehicle").n_unique(),
            spend=pl.sum("amount").round(2),
            basis=pl.max("recall").cast(pl.String),
        )
        .drop("run")
    )


def recall_notices(recalls: pl.DataFrame) -> list[Row]:
    """Say which repairs were taken for a recall by their pattern alone, and how to undo that."""
    return [
        notice(
            "cleaning",
            "info",
            Message(
                "Its replacement on {count:,} vehicles from {first} to {last} looks like a recall, "
                "and counts as planned work. If those were failures, set not_recalls = "
                "[[{first}, {last}]] for it under [parts].",
                count=row["vehicles"],
                first=row["first_day"],
                last=row["last_day"],
            ),
            row["part_code"],
        )
        for row in recalls.filter(basis="pattern").iter_rows(named=True)
    ]


def _in_spans(known: KnownParts, setting: str) -> pl.Expr:
    spans: list[tuple[str, tuple[date, date]]] = [
        (code, span) for code, part in known.items() for span in getattr(part, setting)
    ]
    inside = (
        (pl.col("part_code") == code) & pl.col("date_in").is_between(*span) for code, span in spans
    )
    return pl.any_horizontal(False, *inside).fill_null(False)


def _said(lines: pl.DataFrame) -> pl.Expr:
    """Whether the export calls a line a recall's. Each distinct text is read once."""
    readers = {
        "campaign": names_a_campaign,
        **dict.fromkeys(("recall_text", "description", "part_name"), tells_of_a_recall),
    }
    said = [
        pl.col(column).cast(pl.String).is_in(texts)
        for column, reads in readers.items()
        if column in lines
        if (texts := list(filter(reads, lines[column].unique().drop_nulls().cast(pl.String))))
    ]
    return pl.any_horizontal(False, *said).fill_null(False)


def _parts_of_jobs(lines: pl.DataFrame) -> pl.Series:
    """The `index` of the parts of recalls that are named only on the job's or the labour's line.

    They are those that most of a month's such orders have, since a repair may share the order.
    """
    jobs = lines.filter(IS_RECALL, pl.col("part_code").is_null())["order"]
    month = pl.col("date_in").dt.truncate("1mo")
    orders = pl.col("order").n_unique()
    return (
        lines.filter(pl.col("order").is_in(jobs.implode()))
        .filter(
            orders.over(month, "part_code")
            >= pl.max_horizontal(orders.over(month) / 2, _FEWEST_JOBS),
            pl.col("part_code").is_not_null() & ~IS_RECALL,
        )
        .get_column("index")
    )


def _with_their_orders(lines: pl.DataFrame, cheap: float) -> pl.DataFrame:
    is_minor = pl.col("part_code").is_null() | (pl.col("unit_price").abs() < cheap) & ~IS_COMPONENT
    is_minor = is_minor.fill_null(False) & ~IS_RECALL
    orders = lines.select("order", "recall", "job_type", is_minor=is_minor).with_row_index()
    orders = orders.filter(pl.col("order").is_in(pl.col("order").filter(IS_RECALL).implode()))
    # A planned line beside the recall's is a routine service, which would have been done anyway.
    goes_along = pl.col("is_minor") & IS_FAILURE
    rows = orders.filter(goes_along, (IS_RECALL | goes_along).all().over("order"))
    return lines.with_columns(lines["recall"].scatter(rows["index"], "along"))


def _patterns(
    lines: pl.DataFrame, vehicles: pl.DataFrame, period: range
) -> Iterator[tuple[str, int, int]]:
    """The part, the first day and the last of each recall that is booked as ordinary repairs."""
    # Weeks are counted back from the last day, so that the latest is a whole one.
    weeks = -(-len(period) // 7)
    origin = period.stop - 7 * weeks
    lines = lines.select(
        *("vehicle", "position", "source", "job_type", "part_code", "part_name", "part_group"),
        day=pl.col("day") - origin,
        is_returned=RETURNED,
    ).filter(~pl.col("is_returned"))
    shop = lines.filter(_IN_WORKSHOP)
    visits = np.bincount(shop.select("vehicle", "day").unique()["day"], minlength=7 * weeks)
    counts = (
        shop.drop_nulls("part_code")
        .group_by("part_code", week=pl.col("day") // 7)
        .agg(repairs=IS_FAILURE.sum(), lines=pl.len())
        .filter(pl.col("repairs").sum().over("part_code") >= FEWEST_VEHICLES)
    )
    codes = counts["part_code"].unique().sort()
    repairs, every = np.zeros((2, len(codes), weeks), np.float32)
    at = codes.search_sorted(counts["part_code"]).to_numpy(), counts["week"].to_numpy()
    repairs[at], every[at] = counts["repairs"], counts["lines"]
    widths = find_bursts(repairs, every, _watched_weeks(visits))
    for part in np.flatnonzero(widths.any(axis=1)).tolist():
        history, judged = _History(lines, codes[part], vehicles, visits, origin), -1
        for week in np.flatnonzero(widths[part]).tolist():
            if 7 * week > judged and (burst := history.burst(week, int(widths[part, week]))):
                judged = burst.last
                if history.is_recall(burst):
                    yield codes[part], origin + burst.first, origin + burst.last


def _watched_weeks(visits: np.ndarray) -> np.ndarray:
    """A week without any visit to the workshop may be one that its export does not cover."""
    return np.asarray(visits.reshape(-1, 7).any(axis=1), float)


class _History:
    """One part's replacements by day, with those of its variants as the usual rate."""

    def __init__(
        self,
        lines: pl.DataFrame,
        code: str,
        vehicles: pl.DataFrame,
        visits: np.ndarray,
        origin: int,
    ) -> None:
        own = lines.filter(part_code=code)
        name, group = own.select("part_name", "part_group").row(0)
        # A code that takes over from another of its name or group brings no more work.
        self._alike = lines.filter(
            (pl.col("part_name") == name) | (pl.col("part_group") == pl.lit(group, pl.String))
        )
        self._repairs, self._own = own.filter(_IN_WORKSHOP, IS_FAILURE), own
        self._vehicles, self._origin = vehicles, origin
        self._daily, self._lines, there = (
            np.bincount(days, minlength=len(visits))
            for days in (
                self._repairs["day"],
                self._alike.filter(_IN_WORKSHOP)["day"],
                own.filter(_IN_WORKSHOP).select("vehicle", "day").unique()["day"],
            )
        )
        self._others, self._exposure = visits - there, _watched_weeks(visits).repeat(7)

    def burst(self, week: int, width: int) -> Burst | None:
        days = range(7 * (week + 1 - width), 7 * (week + 1))
        return widened(self._daily, self._lines, self._others, self._exposure, days)

    def is_recall(self, burst: Burst) -> bool:
        inside = pl.col("day").is_between(burst.first, burst.last)
        jobs = self._repairs.filter(inside).unique(["vehicle", "position", "day"])
        if jobs["vehicle"].n_unique() < FEWEST_VEHICLES:
            return False
        concerned = self._concerned(burst, jobs["vehicle"])
        of_type = pl.col("replaced").mean().over("kind").filter("replaced").mean()
        failures = self._alike.filter(IS_FAILURE, ~inside)
        evidence = Evidence(
            lines=len(jobs),
            places=jobs.select("vehicle", "position").n_unique(),
            expected=burst.expected,
            share=concerned.select(of_type).item() or 0,
            calls=len(self._own.filter(IS_ROADSIDE, inside)),
            usual_call_share=len(failures.filter(IS_ROADSIDE)) / (len(failures) + 1),
            is_seasonal=comes_every_year(burst, self._daily, self._exposure),
        )
        if not looks_like_recall(evidence):
            return False
        # Vehicles of one age that all fail may be the factory's bad batch. A recall too may be of
        # those alone, but only the lack of calls can show that.
        original = None if lacks_calls(evidence) else pl.col("in_service") - self._origin
        fitted = pl.coalesce("fitted", original, -np.inf)
        return is_of_any_age(*(own.to_numpy() for own in concerned.select(fitted, "replaced")))

    def _concerned(self, burst: Burst, replaced: pl.Series) -> pl.DataFrame:
        """The vehicles of the types that the burst touched, with their parts' days of fitting."""
        earlier = self._alike.filter(pl.col("day") < burst.first)
        is_common = pl.len().over("vehicle_type") >= _FEWEST_OF_A_TYPE
        return (
            self._vehicles.filter(
                pl.col("recorded_from") <= self._origin + burst.last,
                pl.col("in_service").fill_null(0) <= self._origin + burst.last,
                pl.col("watch_to") >= self._origin + burst.first,
            )
            .select(
                "vehicle",
                "in_service",
                kind=pl.when(is_common).then("vehicle_type"),
                replaced=pl.col("vehicle").is_in(replaced.implode()),
            )
            .filter(_is_touched())
            .join(earlier.group_by("vehicle").agg(fitted=pl.max("day")), "vehicle", "left")
        )


def _is_touched() -> pl.Expr:
    """Whether a vehicle's type is in the burst. A few ordinary failures do not bring one in."""
    share = pl.col("replaced").mean().over("kind")
    return share >= share.max() / 3
