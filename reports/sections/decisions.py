"""The managers' decisions: which are in force, what they cost, and what they acknowledge."""

from collections.abc import Iterator
from typing import TypeVar

from reports.page.blocks import Paragraph, Section, section, table
from reports.page.facts import Facts
from reports.sections.news_item import News, has_more
from transforms.warehouse.tables.rows import (
    AcknowledgedRow,
    DealerComparisonRow,
    DecisionsRow,
    EarlyWarningsRow,
)

_Item = TypeVar("_Item", bound=EarlyWarningsRow | DealerComparisonRow)


def _acknowledgement(
    facts: Facts, row: EarlyWarningsRow | DealerComparisonRow
) -> AcknowledgedRow | None:
    about = row.get("warning"), row.get("dealer"), row.get("measure")
    rows = facts.rows("acknowledged")
    return next(
        (one for one in rows if (one["warning"], one["dealer"], one["measure"]) == about), None
    )


def unacknowledged(facts: Facts, rows: list[_Item]) -> list[_Item]:
    """The warnings or dealers that nobody has acknowledged, or that have worsened since."""
    return [
        row for row in rows if not (seen := _acknowledgement(facts, row)) or seen["has_worsened"]
    ]


def worsened(facts: Facts, row: EarlyWarningsRow | DealerComparisonRow) -> str:
    """Why an acknowledged item is in the email again; empty for any other."""
    if not (seen := _acknowledgement(facts, row)):
        return ""
    count = facts.number(seen["observed_then"])
    return facts.say("It was acknowledged at {count} cases, and is clearly worse.", count=count)


def decision_news(facts: Facts) -> Iterator[News]:
    """A decision that has just lapsed, or that does nothing."""
    say = facts.say
    held = [row["decision_id"] for row in facts.before.rows("decisions", applied=True)]
    lapsed = [row for row in facts.rows("decisions", status="lapsed") if row["decision_id"] in held]
    if lapsed:
        yield News(
            facts.tell("{count} decision has lapsed", "{count} decisions have lapsed", len(lapsed)),
            say(
                "The advice holds again for {names}, unless you decide anew.",
                names=facts.some(_subject(facts, row) for row in lapsed),
            ),
        )
    said = facts.before.rows("notices", topic="decisions")
    if rows := facts.rows("notices", topic="decisions"):
        is_new = has_more(rows, said, lambda row: row["message"])
        yield News(say("A decision needs a look"), " ".join(map(facts.stored, rows[:3])), is_new)


def decisions_in_brief(facts: Facts) -> Iterator[str]:
    """How many decisions are in force and what they cost, for the email and the first page."""
    if not (rows := facts.rows("decisions", applied=True)):
        return
    yield facts.tell("{count} decision is in force.", "{count} decisions are in force.", len(rows))
    cost = sum(row["yearly_cost"] or 0 for row in rows)
    if facts.claims_saving and cost > 0:
        yield facts.say(
            "Against the advice, that costs about {cost} a year.", cost=facts.amount(cost)
        )


def decisions_in_force(facts: Facts) -> list[Section]:
    say, rows = facts.say, [row for row in facts.rows("decisions") if row["status"] != "lapsed"]
    idle = {
        "ended": say("it is over"),
        "unmatched": say("it matches nothing"),
        "no_model": say("it cannot be followed"),
    }

    def decided(row: DecisionsRow) -> str:
        return _action(facts, row) + ("" if row["applied"] else f" ({idle[row['status']]})")

    note = say("The cost is what following the advice would save in the coming year.")
    return section(
        say("Decisions in force"),
        table(
            "",
            rows,
            {
                say("About"): lambda row: _subject(facts, row),
                say("Decision"): decided,
                say("Why"): lambda row: row["reason"],
                say("Until"): lambda row: facts.day(row["until"]) if row["until"] else None,
            },
            {say("Cost a year"): lambda row: facts.saving(row["yearly_cost"])},
        ),
        Paragraph(note, "note") if any(facts.claimed(row["yearly_cost"]) for row in rows) else None,
    )


def changed_decisions(facts: Facts, earlier: Facts) -> Iterator[str]:
    """For a revision: the decisions that were made or lifted since the `earlier` run."""
    now, then = (
        {row["decision_id"]: row for row in report.rows("decisions", applied=True)}
        for report in (facts, earlier)
    )
    made = [
        f"{_subject(facts, now[key])} ({_action(facts, now[key])})"
        for key in now
        if key not in then
    ]
    if made:
        yield facts.say("It follows what was decided: {decisions}.", decisions=facts.some(made))
    if lifted := [_subject(facts, row) for key, row in then.items() if key not in now]:
        yield facts.say(
            "An earlier decision no longer holds for {names}.", names=facts.some(lifted)
        )


def _subject(facts: Facts, row: DecisionsRow) -> str:
    return facts.part(row) if row["part_code"] else str(row["dealer"] or row["vehicle_id"])


def _action(facts: Facts, row: DecisionsRow) -> str:
    say = facts.say
    if row["action"] == "replace_at":
        return say("Replace at {age}", age=facts.interval(row["age"]))
    if row["action"] == "cap_order":
        return say("Order at most {count} a month", count=facts.number(row["quantity"]))
    return say("Run to failure") if row["action"] == "run_to_failure" else say("Acknowledged")
