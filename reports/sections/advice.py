"""News of the advice: intervals that have moved, and advice that is withheld."""

from collections.abc import Iterator

from reports.page.facts import Facts
from reports.sections.news_item import News, has_more
from transforms.planning.decisions import DECIDED


def interval_news(facts: Facts) -> Iterator[News]:
    changed = facts.rows("changes", change="interval")
    # A manager need not be told of their own decision, and its lapse is an item of its own.
    decided = [
        row["part_code"]
        for report in filter(None, (facts, facts.previous))
        for row in report.rows("recommendations", method=DECIDED)
    ]
    changed = [row for row in changed if row["part_code"] not in decided]
    if moved := [row for row in changed if row["action_after"] != "withheld"]:
        headline = facts.tell(
            "{count} interval has changed", "{count} intervals have changed", len(moved)
        )
        changes = tuple(f"{facts.part(row)} ({facts.change(row)})" for row in moved)
        yield News(headline, f"{facts.some(changes, 2)}.", claims=changes)
    if left := facts.rows("changes", change="left", action_before="replace_early"):
        parts = list(map(facts.part, left))
        headline, *claims = (
            facts.say("No longer listed or ordered: {parts}", parts=names)
            for names in (facts.some(parts), *parts)
        )
        text = facts.say("The early replacement that was advised last month has lapsed.")
        yield News(headline, text, claims=tuple(claims))


def withheld_news(facts: Facts) -> Iterator[News]:
    say, summary = facts.say, facts.summary
    if not (withheld := facts.rows("recommendations", action="withheld")):
        return
    before = facts.before.rows("recommendations", action="withheld")
    text = say(
        "The records contradict what was fitted for {parts}, so orders follow recent use.",
        parts=facts.some(facts.part_name(row["part_code"]) for row in withheld),
    )
    if paused := facts.rows("changes", change="interval", action_after="withheld"):
        names = (f"{facts.part(row)} ({facts.interval(row['before'])})" for row in paused)
        text += " " + say(
            "Last month's interval is neither confirmed nor replaced, and is on no list: {parts}.",
            parts=facts.some(names, 2),
        )
    is_new = has_more(withheld, before, lambda row: row["part_code"])
    yield News(
        say(
            "Advice is withheld for {count} of the {critical} critical parts",
            count=facts.number(summary["withheld_parts"]),
            critical=facts.number(summary["critical_parts"]),
        ),
        text,
        is_new,
        for_subject=is_new and 2 * summary["withheld_parts"] > summary["critical_parts"],
    )
