"""What a revised report changes, against the one that management has."""

from collections.abc import Iterator

from reports.facts import Facts
from reports.sections._since import changed_figures, changed_inputs
from reports.sections.news import News


def revision_news(facts: Facts, earlier: Facts) -> News:
    say = facts.say
    changes = list(changed_figures(facts, earlier)) or [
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
    if changed := changed_inputs(facts, earlier):
        yield say("Changed: {settings}.", settings=facts.some(changed, 5))
