"""What a revised report changes, against the one that management has."""

from collections.abc import Callable, Iterator

from reports.facts import Facts
from reports.sections.news import News


def revision_news(facts: Facts, earlier: Facts) -> News:
    say = facts.say
    changes = list(_changes(facts, earlier)) or [
        say("The headline figures stand; only the lists differ.")
    ]
    headline = say("This revises the report on {month}", month=facts.month(facts.summary["as_of"]))
    return News(headline, " ".join([*_causes(facts, earlier), *changes]))


def _causes(facts: Facts, earlier: Facts) -> Iterator[str]:
    say = facts.say
    now, then = (
        {row["sha256"]: row["file"] for row in one.rows("intake") if row["status"] != "withdrawn"}
        for one in (facts, earlier)
    )
    if added := [name for content, name in now.items() if content not in then]:
        yield say("It takes in {files}.", files=facts.some(added))
    if gone := [name for content, name in then.items() if content not in now]:
        yield say("It no longer has {files}.", files=facts.some(gone))
    if facts.run["code_version"] != earlier.run["code_version"]:
        yield say("fleetcare has been upgraded.")
    elif any(facts.run[name] != earlier.run[name] for name in ("settings", "corrections")):
        yield say("The settings or the corrections have changed.")


def _changes(facts: Facts, earlier: Facts) -> Iterator[str]:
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
