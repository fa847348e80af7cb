"""What has changed between two reports: the settings and corrections, and the headline figures."""

import json
from collections.abc import Callable, Iterator
from textwrap import shorten
from typing import Any

from reports.facts import Facts

# These sections change how a report looks and what is kept, and none of its figures.
_WITHOUT_EFFECT = ("report", "warehouse")
_LONGEST_VALUE = 60


def changed_inputs(facts: Facts, earlier: Facts) -> list[str]:
    """Each setting and correction that differs, with its old and its new value."""
    say, changes = facts.say, []
    for name in ("settings", "corrections"):
        old, new = (json.loads(report.run[name] or "{}") for report in (earlier, facts))
        for key, before, after in _differences(old, new, depth=0):
            shown = (say("unset") if value is None else _shown(value) for value in (before, after))
            changes.append(f"{key} ({' → '.join(shown)})")
    return changes


def _differences(
    old: dict[str, Any], new: dict[str, Any], depth: int
) -> Iterator[tuple[str, Any, Any]]:
    """A key that only one version of fleetcare has is no change, but a table's new entry is."""
    for key in new | old:
        before, after = old.get(key), new.get(key)
        if before == after or (depth == 0 and key in _WITHOUT_EFFECT):
            continue
        if key == "correction":
            reasons = (
                [one["reason"] for one in own or () if one not in (other or ())]
                for own, other in ((before, after), (after, before))
            )
            yield key, next(reasons) or None, next(reasons) or None
        elif isinstance(before or after, dict):
            is_table = depth > 0 or key in ("parts", "successors", "same_vehicle")
            before, after = before or {}, after or {}
            kept = (before | after).keys() if is_table else before.keys() & after.keys()
            inner = ({name: table.get(name) for name in sorted(kept)} for table in (before, after))
            for name, was, now in _differences(next(inner), next(inner), depth + 1):
                yield f"{key}.{name}", was, now
        else:
            yield key, before, after


def _shown(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return shorten(json.dumps(value, ensure_ascii=False), _LONGEST_VALUE, placeholder="…")


def changed_figures(facts: Facts, earlier: Facts) -> Iterator[str]:
    """A sentence for each headline figure that has moved, and one for the advice."""
    say = facts.say

    def moved(name: str, shown: Callable[[float | None], str]) -> dict[str, str]:
        before, after = shown(earlier.summary[name]), shown(facts.summary[name])
        return {} if before == after else {"before": before, "after": after}

    before, after = (report.amount(report._claimed_saving) for report in (earlier, facts))
    if earlier._claimed_saving and not facts._claims_saving:
        yield say("The saving of {before} is no longer claimed.", before=before)
    elif earlier._claimed_saving is not None and before != after:
        yield say("The yearly saving goes from {before} to {after}.", before=before, after=after)
    elif before != after:
        yield say("A saving of {after} can now be claimed.", after=after)
    if visits := moved("call_in_visits", facts.number):
        yield say("The vehicles to call in go from {before} to {after}.", **visits)
    if order := moved("order_now_spend", facts.amount):
        yield say("The order to place goes from {before} to {after}.", **order)
    then, now = (
        {(row["part_code"], row["segment"]): row for row in report.rows("recommendations")}
        for report in (earlier, facts)
    )
    if parts := [
        (facts if key in now else earlier).part(row)
        for key, row in (then | now).items()
        if then.get(key, {}).get("replace_at") != now.get(key, {}).get("replace_at")
    ]:
        yield say("The advice changes for {parts}.", parts=facts.some(parts))
