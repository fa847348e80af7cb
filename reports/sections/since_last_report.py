"""What has changed between two reports: the settings and corrections, and the headline figures."""

import json
from collections.abc import Callable, Iterator, Sequence
from textwrap import shorten
from typing import Any, Literal, TypeAlias

from reports.page.blocks import Columns, Paragraph, Section, section, table
from reports.page.facts import Facts
from reports.page.run_results import saving_claimed_in
from reports.sections.news_item import News
from transforms.warehouse.tables.rows import (
    AdviceWithEarlierSettingsRow,
    ChangesRow,
    IntakeRow,
    RecommendationsRow,
    SummaryRow,
    WithEarlierSettingsRow,
)

# These sections change how a report looks and what is kept, and none of its advice.
_WITHOUT_EFFECT = ("report", "warehouse", "targets")
_LONGEST_VALUE = 60
_Advice: TypeAlias = RecommendationsRow | AdviceWithEarlierSettingsRow


def changed_inputs(facts: Facts, earlier: Facts) -> list[str]:
    """Each setting and correction that differs, with its old and its new value."""
    say, changes = facts.say, []
    then, this = earlier.run, facts.run
    for texts in ((then["settings"], this["settings"]), (then["corrections"], this["corrections"])):
        old, new = (json.loads(text or "{}") for text in texts)
        if _reads_alike(facts, earlier):  # following a changed export is no news to management
            old["input"] = new["input"] = None
        for key, before, after in _differences(old, new, depth=0):
            shown = (say("unset") if value is None else _shown(value) for value in (before, after))
            changes.append(f"{key} ({' → '.join(shown)})")
    return changes


def files_in_force(report: Facts) -> dict[str, IntakeRow]:
    """The files that the report was made from, by the hash of their content."""
    return {row["sha256"]: row for row in report.rows("intake") if row["status"] != "withdrawn"}


def _reads_alike(facts: Facts, earlier: Facts) -> bool:
    """Whether each file that the earlier report had, and this one has, gave both the same rows."""
    then, now = files_in_force(earlier), files_in_force(facts)
    both = ((then[content], now[content]) for content in then.keys() & now.keys())
    return all(a["source"] == b["source"] and a["values_hash"] == b["values_hash"] for a, b in both)


def _differences(
    old: dict[str, Any], new: dict[str, Any], depth: int
) -> Iterator[tuple[str, Any, Any]]:
    """Each dotted key whose value differs, with both values.

    A setting that only one of the two versions of fleetcare knows is no change. A new entry in a
    table of the user's own keys, such as [parts], is one.
    """
    for key in new | old:
        before, after = _as_given(old.get(key), key), _as_given(new.get(key), key)
        if before == after or (depth == 0 and key in _WITHOUT_EFFECT):
            continue
        if key == "correction":
            reasons = (
                [entry["reason"] for entry in own or () if entry not in (other or ())]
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


def _as_given(value: Any, key: str) -> Any:
    """[[input.files]] as one table, by pattern and without the keys that are unset."""
    if key != "files" or not isinstance(value, list):
        return None if value == [] else value
    tables: dict[str, dict[str, Any]] = {}
    for entry in value:
        table = tables.setdefault(entry["match"], {})
        for name, given in entry.items():
            if given and name != "match":
                table[name] = table.get(name, {}) | given if isinstance(given, dict) else given
    return tables


def _shown(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return shorten(json.dumps(value, ensure_ascii=False), _LONGEST_VALUE, placeholder="…")


def settings_effect(facts: Facts) -> list[str]:
    """What the changed settings did, apart from the new month's orders where that can be told."""
    if not (without := facts.rows("with_earlier_settings")):
        moved = list(changed_figures(facts, facts.previous)) if facts.previous else []
        both = facts.say("These figures show that, with the new month's orders.")
        return [both, *moved] if moved else []
    advice = facts.rows("advice_with_earlier_settings")
    if moved := [*_moved(facts, without[0]), *_advice(facts, advice, facts)]:
        return [facts.say("That alone, on this month's records, does the following."), *moved]
    return [facts.say("That moves neither the saving, the call-ins, the order nor any interval.")]


def changed_figures(facts: Facts, earlier: Facts) -> Iterator[str]:
    """A sentence for each headline figure that has moved, and one for the advice."""
    yield from _moved(facts, earlier.summary)
    yield from _advice(facts, earlier.rows("recommendations"), earlier)


def _moved(facts: Facts, earlier: SummaryRow | WithEarlierSettingsRow) -> Iterator[str]:
    say = facts.say

    def moved(
        name: Literal["call_in_visits", "order_now_spend"], shown: Callable[[float | None], str]
    ) -> dict[str, str]:
        before, after = shown(earlier[name]), shown(facts.summary[name])
        return {} if before == after else {"before": before, "after": after}

    claimed = earlier["yearly_saving"] if saving_claimed_in(earlier) else None
    before, after = (
        facts.amount(claimed),
        facts.amount(facts.claimed(facts.summary["yearly_saving"])),
    )
    if claimed and not facts.claims_saving:
        yield say("The saving of {before} is no longer claimed.", before=before)
    elif claimed is not None and before != after:
        yield say("The yearly saving goes from {before} to {after}.", before=before, after=after)
    elif before != after:
        yield say("A saving of {after} can now be claimed.", after=after)
    if visits := moved("call_in_visits", facts.number):
        yield say("The vehicles to call in go from {before} to {after}.", **visits)
    if order := moved("order_now_spend", facts.amount):
        yield say("The order to place goes from {before} to {after}.", **order)


def _advice(facts: Facts, before: Sequence[_Advice], earlier: Facts) -> Iterator[str]:
    """`earlier` is the report in whose unit `before` gives its ages."""
    then, now = (
        {(row["part_code"], row["segment"]): row for row in rows}
        for rows in (before, facts.rows("recommendations"))
    )

    def age(row: _Advice | None) -> float | None:
        return row["replace_at"] if row else None

    def shown(report: Facts, row: _Advice | None) -> str:
        if row is None or row["action"] in ("withheld", "no_model"):
            return facts.say("no advice")
        return report.interval(row["replace_at"])

    if parts := [
        f"{facts.part(row)} ({shown(earlier, then.get(key))} → {shown(facts, now.get(key))})"
        for key, row in (then | now).items()
        if age(then.get(key)) != age(now.get(key))
    ]:
        yield facts.say("The advice changes for {parts}.", parts=facts.some(parts))


def settings_news(facts: Facts) -> Iterator[News]:
    if not (previous := facts.previous) or not (changed := changed_inputs(facts, previous)):
        return
    text = facts.say("Changed: {settings}.", settings=facts.some(changed, 5))
    text = " ".join([text, *settings_effect(facts)])
    yield News(facts.say("The settings or corrections differ from last month's"), text)


def changes(facts: Facts) -> list[Section]:
    say, previous = facts.say, facts.summary["previous_as_of"]
    if previous is None:
        return []

    def change(row: ChangesRow) -> str:
        if row["change"] == "interval":
            return facts.change(row)
        return say("Entered the list") if row["change"] == "entered" else say("Left the list")

    columns: Columns[ChangesRow] = {
        say("Part"): facts.part,
        say("Change"): change,
        say("Why"): lambda row: facts.stored(row, "reason"),
    }
    return section(
        say("What changed since {day}", day=facts.day(previous)),
        table("", facts.rows("changes"), columns)
        or Paragraph(say("The critical list and the intervals are the same.")),
    )
