"""Columns that are gone, renamed or suddenly empty."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from math import log

from analytics.surveillance.shares import has_fallen
from transforms.base.messages import Message
from transforms.export_changes.change import (
    ACCEPT,
    Change,
    Effect,
    file_settings,
    files_like,
    toml,
)
from transforms.export_changes.sent import Sent, Series, Tally, share
from transforms.reading.columns import DECLARED, KINDS, REQUIRED
from transforms.reading.headers import built_in_headers, header_key
from transforms.warehouse.results import Row

# Orders that are still open have no date out, and a file this short may have few others.
_DAYS_TO_CLOSE = 20


def column_changes(sent: Sent, series: Series) -> Iterator[Change]:
    before, now = series.latest.read_as, series.new_tally(sent)
    filled = sum(series.months.values(), Tally())
    used = [name for name in before if name not in KINDS or filled[name]]
    gone = [name for name in used if name not in sent.read_as and not _is_made_up_for(name, now)]
    renamed = _new_headers(gone, sent, series.latest)
    if sent.is_refused and not renamed.keys() & set(REQUIRED[sent.source]):  # type: ignore[index]
        return  # the refusal says all that is known
    for name in gone:
        details = {"file": sent.file, "old": before[name]["header"]}
        if new := renamed.get(name):
            message = Message('{file} has "{new}" where "{old}" was.', new=new, **details)
            built_in = header_key(details["old"]) in built_in_headers(name, english=False)
            line = f"columns.{name} = {toml(new if built_in else [new, details['old']])}"
            remedy = file_settings(files_like(sent.file), line)
        else:
            message, remedy = Message('{file} lacks the column "{old}".', **details), ACCEPT
        effect = _effect(name, now)
        yield Change("column", new or name, sent.file, sent.source, message, remedy, effect, name)
    for name in (name for name in used if name in sent.read_as and name in KINDS):
        if _has_emptied(name, sent, series, now):
            message = Message(
                'In {file}, "{header}" is empty on {empty:,} of {lines:,} rows, unlike before.',
                file=sent.file,
                header=sent.read_as[name]["header"],
                empty=now["lines"] - now[name],
                lines=now["lines"],
            )
            effect = _effect(name, now)
            yield Change("column", name, sent.file, sent.source, message, ACCEPT, effect, name)


def _is_made_up_for(name: str, now: Tally) -> bool:
    """Whether its values still come: from another column, from an order's file or by a setting."""
    if name == "line_type":  # that is guessed for every line
        return False
    return now["unit_price" if name == "line_total" else name] > 0


def _effect(name: str, now: Tally) -> Effect | None:
    if name == "part_name" and now["part_code"]:
        return None
    return DECLARED[name].without


def _has_emptied(name: str, sent: Sent, series: Series, now: Tally) -> bool:
    if name == "date_out" and now["days"] < _DAYS_TO_CLOSE:
        return False
    if sent.is_dated:
        return has_fallen(share(now, name), series.shares(name))
    # A list may be of a few new vehicles or one depot, so only a wholly empty column tells.
    (before,) = series.shares(name, months=1)
    return not now[name] and now["lines"] >= 3 and before.hits >= 0.8 * before.total


def _new_headers(gone: list[str], sent: Sent, earlier: Sent) -> dict[str, str]:
    """For each column that is gone, the new header that is plainly its best match, if one is."""
    known = earlier.header_keys
    new = [
        row for row in sent.headers if not row["column"] and header_key(row["header"]) not in known
    ]
    scores = sorted(
        (
            (_likeness(earlier.read_as[name], row), name, row["header"])
            for name in gone
            for row in new
        ),
        reverse=True,
    )
    found: dict[str, str] = {}
    while scores and scores[0][0] >= 1:
        (best, name, header), *others = scores
        rivals = [score for score, column, text in others if column == name or text == header]
        if best - max(rivals, default=0) >= 0.5:
            found[name] = header
        scores = [other for other in others if other[1] != name and other[2] != header]
    return found


def _likeness(old: Row, new: Row) -> float:
    """Points for the same values, the same place and a like header. One point is worth a guess."""
    if new["looks"] != old["looks"]:
        return 0
    ours, theirs = set(old["words"]), set(new["words"])
    values = len(ours & theirs) / max(min(len(ours), len(theirs)), 1)
    if old["median"] and new["median"]:
        # A history's first rows may be years old, and prices and readings have risen since.
        distance = abs(log(new["median"] / old["median"]))
        if distance > log(30):
            return 0
        values = max(values, 1 - distance / log(30)) + 0.25
    headers = SequenceMatcher(None, header_key(old["header"]), header_key(new["header"])).ratio()
    return float(1.5 * values + (old["position"] == new["position"]) + (headers > 0.6) * headers)
