"""Orders that have not come: the rest of a month, a dealer's own file, or its part of a pooled one.

Each source is looked at whole, then by export, then by dealer, and a lapse is named at the first of
these that shows it. Who was unwatched meanwhile goes into core.unwatched.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from analytics.numerics.year import LAST_YEAR_DAYS
from analytics.surveillance.lapses import Lapse, Rule, find_lapses, monthly_pace
from transforms.base.messages import Message
from transforms.base.months import add_months, month_list
from transforms.cleaning.watched import NEGLIGIBLE_SHARE, SHORTEST_GAP_DAYS
from transforms.export_changes.change import Change, Remedy
from transforms.export_changes.senders import MOSTLY, Customers, Orders, Sender
from transforms.export_changes.sent import ORDERS
from transforms.intake.anomalies import LATE_MONTHS, source_name
from transforms.reading.file_names import date_in_name, undated_name
from transforms.warehouse.results import Row

# A few mistyped dates may follow an export's end. A dealer that is known only from the register
# keeps the orders that its vehicles have elsewhere.
_OF_A_SOURCE, _OF_A_DEALER = Rule(shortest=7, rest=0.05), Rule(shortest=14, rest=0.15)
# Public holidays close every workshop for up to nine days, and a few more around New Year.
_HOLDING_DAYS = 14
# The chance of a false alarm in a month: for a source, and for all of its dealers together.
_SOURCE_LEVEL, _DEALERS_LEVEL = 1e-3, 5e-3
# That a monthly file has not come is plain to see. It is named unless its dealer is so small that
# it often has nothing to send.
_FILE_LEVEL = 0.1
# An export with more of its source's orders than this is the main one, which all analyses wait for.
_ONE_OF_SEVERAL = 0.5
# A sender that is silent for as long this often, within a year either way, works in bursts.
_HABITUAL_SILENCES = 5
_SEND_THEM = Remedy("Send the missing orders or, if there were none, run: fleetcare accept DIR")


@dataclass(frozen=True)
class _Found:
    sender: Sender
    lapse: Lapse
    is_sure: bool
    """Whether the count alone shows it."""
    lacks_file: bool = False


def lapse_changes(orders: Orders, accepted: Collection[str]) -> tuple[list[Change], list[Row]]:
    """The changes, and the rows of core.unwatched for those that are not accepted."""
    changes: dict[str, Change] = {}
    unwatched: list[Row] = []
    moved: set[str] = set()
    for source in reversed(ORDERS):  # the workshop's orders say best where vehicles go
        if not (whole := orders.whole(source)):
            continue
        for found in _lapses_of(orders, whole):
            sender, lapse = found.sender, found.lapse
            if _is_usual(orders, found) or _is_history(orders, lapse):
                continue
            first, last = orders.day(lapse.first), orders.day(lapse.last)
            share, vehicles = 1.0, None
            if sender is not whole:
                customers = orders.customers(sender, first, min(last, orders.until))
                if customers.have_moved or (source == "roadside" and sender.name in moved):
                    moved.add(sender.name)
                    continue
                share = _share(sender, whole, lapse.first)
                vehicles = _unwatched_vehicles(customers, share)
            change = _period(orders, found) if sender is whole else _dealer(orders, found)
            # A dealer that both sources lack is one change.
            changes.setdefault(change.id, change)
            if change.id not in accepted:
                days = {"first_day": first, "last_day": last}
                unwatched += [
                    {"source": lacking, **days, "share": share, "vehicles": vehicles}
                    for lacking in (_stopping(orders, found) if sender is whole else [source])
                ]
    return list(changes.values()), unwatched


def narrowed(orders: Orders, doubted: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """These rows of core.doubted_files, and those of core.unwatched that take over their days.

    A dealer's own file that is set aside leaves only that dealer's vehicles unwatched.
    """
    kept, unwatched = list[Row](), list[Row]()
    for row in doubted:
        whole = orders.whole(row["source"]) if row["first_day"] and not row["column"] else None
        for sender in orders.exports(row["source"]) if whole else ():
            if whole and any(sent.file_id == row["file_id"] for sent in sender.files):
                days = {name: row[name] for name in ("first_day", "last_day")}
                share = _share(sender, whole, orders.index(row["first_day"]))
                if 0 < share <= _ONE_OF_SEVERAL:
                    vehicles = _unwatched_vehicles(orders.customers(sender, *days.values()), share)
                    own = {"source": row["source"], "share": share, "vehicles": vehicles}
                    unwatched.append(own | days)
                    row = {**row, **dict.fromkeys(days)}
        kept.append(row)
    return kept, unwatched


def _lapses_of(orders: Orders, whole: Sender) -> Iterator[_Found]:
    edges, end = orders.edges, orders.index(orders.until) + 1
    # A month without any order of the source is a late export, which mart.months tells of.
    covered = np.repeat(np.add.reduceat(whole.daily, edges[:-1]) > 0, np.diff(edges)) * 1.0
    covered[: int(np.flatnonzero(whole.daily)[0])] = 0
    # Where every export stops early, only their habit says that the month should be whole.
    previous, month, following = orders.months[-3:]
    begins_a_file = any(previous <= sent.last_day < month for sent in whole.files)
    if not (begins_a_file and whole.comes_monthly(month) and following <= date.today()):
        covered[end:] = 0
    levels = np.full(len(edges) - 1, _SOURCE_LEVEL)
    for lapse in find_lapses(whole.daily, covered, edges, levels, _OF_A_SOURCE):
        yield _Found(whole, _before_late_months(orders, whole, lapse), is_sure=True)
        covered[lapse.first : lapse.last + 1] = 0
    covered[end:] = 0
    exports = orders.exports(whole.source)
    late = list(_among(orders, exports, covered))
    yield from late
    for found in _among(orders, orders.dealers(whole.source), covered):
        if not any(_explains(export, found) for export in late):
            yield found


def _before_late_months(orders: Orders, whole: Sender, lapse: Lapse) -> Lapse:
    """The lapse of a source, up to the first month that it lacks altogether."""
    empty = np.add.reduceat(whole.daily, orders.edges[:-1]) == 0
    later = [int(edge) - 1 for edge in orders.edges[:-1][empty] if edge > lapse.first]
    return replace(lapse, last=min([lapse.last, *later]))


def _among(orders: Orders, senders: Sequence[Sender], covered: np.ndarray) -> Iterator[_Found]:
    """Each sender against its own past, at the pace of the others."""
    if len(senders) < 2:
        return
    edges, level = orders.edges, _DEALERS_LEVEL / len(senders)
    counts = np.add.reduceat([sender.daily for sender in senders], edges[:-1], axis=1)
    pace = monthly_pace(counts, np.add.reduceat(covered, edges[:-1]), _OF_A_DEALER.rest)
    exposure = covered * np.repeat(pace, np.diff(edges))
    for sender in senders:
        has_file = _months_with_a_file(orders, sender)
        is_due = np.convolve(has_file, [0, *[1] * LATE_MONTHS])[: len(has_file)] == LATE_MONTHS
        levels = np.where(is_due & ~has_file, _FILE_LEVEL, level)
        for lapse in find_lapses(sender.daily, exposure, edges, levels, _OF_A_DEALER):
            last_month = np.searchsorted(edges, lapse.last, "right") - 1
            yield _Found(sender, lapse, lapse.chance < level, not has_file[last_month])


def _months_with_a_file(orders: Orders, sender: Sender) -> np.ndarray:
    """An export's file counts for the months of its orders, or else for the one in its name."""
    if not sender.is_export:
        return np.ones(len(orders.months) - 1, bool)
    months = {month for sent in sender.files for month in sent.months}
    families = {sent.family[1] for sent in sender.files}
    for name in orders.empty_files:
        if undated_name(name) in families and (day := date_in_name(name)):
            months.add(add_months(day, 0))
    return np.array([month in months for month in orders.months[:-1]])


def _explains(export: _Found, dealer: _Found) -> bool:
    """Whether the dealer's orders are lacking because they used to come in that export."""
    overlaps = export.lapse.first <= dealer.lapse.last and dealer.lapse.first <= export.lapse.last
    if export.sender.dealer:
        return overlaps and export.sender.dealer == dealer.sender.dealer
    return overlaps and export.sender.files[-1] in dealer.sender.files


def _stopping(orders: Orders, found: _Found) -> list[str]:
    """The lapse's source, and the other if that stops with it and is too small to show so."""
    days = slice(found.lapse.first, found.lapse.last + 1)
    wholes = filter(None, map(orders.whole, ORDERS))
    own = found.sender.source
    return [one.source for one in wholes if one.source == own or not one.daily[days].any()]


def _is_usual(orders: Orders, found: _Found) -> bool:
    """Whether it is a holiday, in the middle of a file or as in another year, or a habit."""
    sender, lapse = found.sender, found.lapse
    if found.lacks_file:
        return False
    months = {add_months(orders.day(index), 0) for index in (lapse.first, lapse.last)}
    ends = {add_months(day, 0) for sent in sender.files for day in (sent.first_day, sent.last_day)}
    if lapse.last - lapse.first < SHORTEST_GAP_DAYS and not months & ends:
        return True
    days = np.flatnonzero(sender.daily)
    silences = np.diff(days[np.abs(days - lapse.first) <= LAST_YEAR_DAYS]) - 1
    if (silences >= lapse.last - lapse.first).sum() >= _HABITUAL_SILENCES:
        return True
    # A holiday moves with the weekdays, so its first and last three days are not compared.
    spans = (
        (lapse.first + by + 3, lapse.last + by - 2) for by in (-LAST_YEAR_DAYS, LAST_YEAR_DAYS)
    )
    return any(
        days[0] < first
        and end <= days[-1]
        and sender.daily[first:end].sum() <= _OF_A_SOURCE.rest * lapse.expected
        for first, end in spans
    )


def _is_history(orders: Orders, lapse: Lapse) -> bool:
    """Whether a sender had closed, for good or for long, well before the first report."""
    first, last = orders.day(lapse.first), orders.day(lapse.last)
    is_long = last >= add_months(first, LATE_MONTHS)
    return first < add_months(orders.first_report, 1 - (LATE_MONTHS if is_long else 12))


def _share(sender: Sender, whole: Sender, first: int) -> float:
    """The sender's share of its source's orders in the quarter before that day."""
    quarter = slice(max(first - 92, 0), first)
    return float(sender.daily[quarter].sum() / max(whole.daily[quarter].sum(), 1))


def _unwatched_vehicles(customers: Customers, share: float) -> list[str] | None:
    """None, which is all of them, if a sender that matters works on anybody's vehicles."""
    return customers.vehicles if customers.covered >= MOSTLY or share < NEGLIGIBLE_SHARE else None


def _is_current(orders: Orders, lapse: Lapse) -> bool:
    """Whether it is in the report's month, of which a few days may follow in another export."""
    return orders.day(lapse.last) > orders.until - timedelta(_HOLDING_DAYS)


def _period(orders: Orders, found: _Found) -> Change:
    sender, lapse = found.sender, found.lapse
    first, last = orders.day(lapse.first), orders.day(lapse.last)
    stops = (last + timedelta(1)).day == 1
    day = first - timedelta(1) if stops else last + timedelta(1)
    details = {"source": source_name(sender.source), "day": day, "usual": round(lapse.expected)}
    message = Message(
        "The {source} export starts again only on {day}. About {usual:,} orders were to be "
        "expected in the days before.",
        **details,
    )
    if stops:
        message = Message(
            "The {source} export stops on {day}. About {usual:,} more orders were to be expected "
            "by the end of the month.",
            **details,
        )
    holds = stops and (last - first).days + 1 >= _HOLDING_DAYS and _is_current(orders, lapse)
    return Change(
        "period",
        *(f"{first:%Y-%m}", sender.file_of(day).file, sender.source, message, _SEND_THEM),
        effect="unwatched",
        identity=(sender.source,),
        days=(first, last),
        holds=holds and sender.comes_monthly(add_months(first, 0)),
    )


def _dealer(orders: Orders, found: _Found) -> Change:
    sender, lapse = found.sender, found.lapse
    first, last = orders.day(lapse.first), min(orders.day(lapse.last), orders.until)
    file = sender.file_of(last).file
    message = Message(
        "From {first} to {last}, about {usual:,} {source} orders of {dealer} were to be expected, "
        "and the export has {seen:,}.",
        source=source_name(sender.source),
        dealer=sender.name,
        first=first,
        last=last,
        seen=lapse.seen,
        usual=round(lapse.expected),
    )
    if found.lacks_file:
        since = max(add_months(first, 0), add_months(sender.file_of(last).last_day, 1))
        message = Message(
            "The file of {dealer} for {months} has not come. Its last was {file}.",
            dealer=sender.name,
            months=month_list(month for month in orders.months if since <= month <= last),
            file=file,
        )
    # A dealer whose orders come back within the month was shut, rather than left out.
    goes_on = (orders.day(lapse.last + 1)).day == 1
    is_long = found.lacks_file or (goes_on and (last - first).days >= SHORTEST_GAP_DAYS)
    return Change(
        "dealer",
        *(sender.name, file, sender.source, message, _SEND_THEM),
        effect="awaited" if found.lacks_file else "unwatched",
        identity=(f"{first:%Y-%m}",),
        days=(first, last),
        holds=is_long
        and found.is_sure
        and _is_current(orders, lapse)
        and not sender.comes_seldom(),
    )
