"""What a revised report changes, against the one that management has."""

from collections.abc import Iterator

from reports.page.facts import Facts
from reports.sections.dealers import dealer_claim
from reports.sections.decisions import changed_decisions
from reports.sections.early_warnings import headline, open_warnings
from reports.sections.news import news
from reports.sections.news_item import News
from reports.sections.since_last_report import changed_figures, changed_inputs, files_in_force


def revision_news(facts: Facts, earlier: Facts) -> News:
    say = facts.say
    changes = list(changed_figures(facts, earlier)) or [
        say("The headline figures stand; only the lists differ.")
    ]
    title = say("This revises the report on {month}", month=facts.month(facts.summary["as_of"]))
    return News(title, " ".join([*_causes(facts, earlier), *_withdrawn(facts, earlier), *changes]))


def _withdrawn(facts: Facts, earlier: Facts) -> Iterator[str]:
    """Each thing that the earlier mail said of the fleet, and that no longer holds."""
    standing = {claim for item in news(facts) for claim in item.claims}
    # A vehicle's warning is news only in its first month, and an acknowledged warning or dealer is
    # no news at all. They still hold, so they are not withdrawn.
    standing |= {headline(facts, row) for row in open_warnings(facts)}
    standing |= {
        dealer_claim(facts, row["measure"], row["dealer"])
        for row in facts.rows("dealer_comparison", standing="worse")
    }
    said = dict.fromkeys(claim for item in news(earlier) for claim in item.claims)
    if wrong := [f"“{claim}”" for claim in said if claim not in standing]:
        yield facts.say("Withdrawn, as it no longer holds: {claims}.", claims=facts.some(wrong, 6))


def _causes(facts: Facts, earlier: Facts) -> Iterator[str]:
    say = facts.say
    now, then = files_in_force(facts), files_in_force(earlier)
    if added := [row["file"] for content, row in now.items() if content not in then]:
        yield say("It takes in {files}.", files=facts.some(added))
    if gone := [row["file"] for content, row in then.items() if content not in now]:
        yield say("It no longer has {files}.", files=facts.some(gone))
    was_accepted = {row["change_id"] for row in earlier.rows("export_changes", accepted=True)}
    accepted = facts.rows("export_changes", accepted=True)
    if files := [row["file"] for row in accepted if row["change_id"] not in was_accepted]:
        yield say("Operations have confirmed the change in {files}.", files=facts.some(files))
    yield from changed_decisions(facts, earlier)
    if facts.run["code_version"] != earlier.run["code_version"]:
        yield say("fleetcare has been upgraded.")
    changed = changed_inputs(facts, earlier)
    if changed and facts.previous and changed == changed_inputs(facts, facts.previous):
        yield say("The settings or corrections have changed, as is said below.")
    elif changed:
        yield say("Changed: {settings}.", settings=facts.some(changed, 5))
