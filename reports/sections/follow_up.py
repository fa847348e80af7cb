"""How the earlier lists were carried out, and what that has earned."""

from collections.abc import Iterator
from typing import TypedDict, cast

import polars as pl

from reports.page.blocks import Columns, Paragraph, Section, Table, section, table
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.early_warnings import waiting_costs
from reports.sections.news_item import News
from transforms.review.progress import OUTCOMES
from transforms.warehouse.tables.rows import ProgressRow

SHOWN_PARTS, SHOWN_MONTHS = 6, 6
# If a smaller share of the listed work is done, that is news and the subject names no saving.
POOR_SHARE = 0.5


class _PartCounts(TypedDict):
    part_code: str
    part_name: str
    done: int
    failed_first: int
    missed: int
    not_seen: int


def follow_up(facts: Facts) -> list[Section]:
    say = facts.say
    if not facts.rows("progress"):
        return []
    meaning = say(
        "Missed: the vehicle came to the workshop once the part was due, and left without the "
        "work. The workbook lists those, and the parts that failed first."
    )
    return section(
        say("Follow-up"),
        _by_month(facts),
        _by_part(facts),
        Paragraph(meaning, "note"),
    )


def outcome_names(facts: Facts) -> dict[str, str]:
    say = facts.say
    names = say("Done"), say("Failed first"), say("Missed"), say("Not seen yet")
    return dict(zip(OUTCOMES, names, strict=True))


def last_lists(facts: Facts) -> ProgressRow | None:
    """The row of mart.progress about the previous report, if that listed any work."""
    previous = facts.summary["previous_as_of"]
    return next((row for row in facts.rows("progress") if row["listed_on"] == previous), None)


def share_done(row: ProgressRow) -> float:
    """The share of one report's listed work that was done, of that which could have been."""
    return row["done"] / max(row["chances"], 1)


def is_neglected(facts: Facts) -> bool:
    """Whether most of last month's listed work that could have been done was not."""
    last = last_lists(facts)
    return bool(last and last["complete"] and last["done"] < POOR_SHARE * last["chances"])


def last_month(facts: Facts) -> list[str]:
    """How last month went and what has been earned so far, in a paragraph each."""
    paragraphs = [_work_done(facts), [_earned(facts), _roadside(facts)]]
    return [" ".join(filter(None, paragraph)) for paragraph in paragraphs if any(paragraph)]


def _work_done(facts: Facts) -> list[str]:
    say, tell, row = facts.say, facts.tell, last_lists(facts)
    if row is None:
        return []
    if not row["complete"]:
        return [say("An export is missing, so we cannot tell how much listed work was done.")]
    done = say("None of the listed work was done.")
    if row["done"]:
        done = tell(
            "{count} listed replacement was made, {share} of those that could have been.",
            "{count} listed replacements were made, {share} of those that could have been.",
            row["done"],
            share=facts.percent(share_done(row)),
        )
    elif not row["chances"]:
        done = say("No vehicle with listed work came in.")
    if row["unwatched"] and not row["chances"]:
        return [say("An export is missing, so we cannot tell how much listed work was done.")]
    missed = tell(
        "{count} vehicle came in and left without its work.",
        "{count} vehicles came in and left without their work.",
        row["vehicles_missed"],
    )
    failed = tell(
        "{count} listed part failed first.",
        "{count} listed parts failed first.",
        row["failed_first"],
    )
    called = tell(
        "Of {count} call-in, {made} took place.",
        "Of {count} call-ins, {made} took place.",
        row["call_ins"],
        made=facts.number(row["call_ins_made"]) if row["call_ins_made"] else say("none"),
    )
    counted = {missed: row["vehicles_missed"], failed: row["failed_first"], called: row["call_ins"]}
    counted[say("These counts leave out the vehicles whose orders are missing.")] = (
        row["unwatched"] or 0
    )
    return [done, *(text for text, count in counted.items() if count)]


def _earned(facts: Facts) -> str:
    summary, rows = facts.summary, facts.rows("progress")
    is_priced = summary["saving_earned"] is not None and facts.claims_saving
    if not is_priced or not any(row["done"] for row in rows):
        return ""
    return facts.say(
        "The work done since the report of {month} has earned about {saving} ({span}).",
        month=facts.month(rows[0]["listed_on"]),
        saving=facts.amount(summary["saving_earned"]),
        span=facts.between(
            summary["saving_earned_low"], summary["saving_earned_high"], facts.in_words
        ),
    )


def _roadside(facts: Facts) -> str:
    say, summary = facts.say, facts.summary
    if (calls := summary["calls_since"]) is None:
        return ""
    seen = facts.tell(
        "There has been {count} roadside call since the first report, and {span} were to be "
        "expected without the plan.",
        "There have been {count} roadside calls since the first report, and {span} were to be "
        "expected without the plan.",
        calls,
        span=facts.between(
            summary["calls_expected_low"],
            summary["calls_expected_high"],
            lambda value: facts.count(round(value)),
        ),
    )
    if calls < known(summary["calls_expected_low"]):
        return f"{seen} {say('That is clearly fewer.')}"
    if calls > known(summary["calls_expected_high"]):
        return f"{seen} {say('That is clearly more.')}"
    return f"{seen} {say('No change shows yet.')}"


def _counts(facts: Facts) -> Columns[ProgressRow | _PartCounts]:
    names = outcome_names(facts)
    return {
        names["done"]: lambda row: facts.number(row["done"]),
        names["failed_first"]: lambda row: facts.number(row["failed_first"]),
        names["missed"]: lambda row: facts.number(row["missed"]),
        names["not_seen"]: lambda row: facts.number(row["not_seen"]),
    }


def _by_month(facts: Facts) -> Table | None:
    say = facts.say

    def month(row: ProgressRow) -> str:
        lacking = "" if row["complete"] else f" ({say('export missing')})"
        return facts.month(row["listed_on"]) + lacking

    return table(
        "",
        facts.rows("progress")[-SHOWN_MONTHS:],
        {say("Lists of"): month},
        {**_counts(facts), say("Earned"): lambda row: facts.saving(row["saving_earned"])},
    )


def _by_part(facts: Facts) -> Table | None:
    counts = (
        facts.frame("follow_up")
        .group_by("part_code", "part_name")
        .agg((pl.col("outcome") == name).sum().alias(name) for name in OUTCOMES)
        .filter(pl.col("failed_first") + pl.col("missed") > 0)
        .sort(-(pl.col("failed_first") + pl.col("missed")).cast(pl.Int64), "part_code")
    )
    last, worst = last_lists(facts), cast(list[_PartCounts], counts.head(SHOWN_PARTS).to_dicts())
    return table(
        facts.say("The parts that most often failed first or were missed last month"),
        worst if last and last["complete"] else [],
        {facts.say("Part"): facts.part},
        _counts(facts),
    )


def pace_news(facts: Facts) -> Iterator[News]:
    say, last = facts.say, last_lists(facts)
    if not last or not is_neglected(facts):
        return
    text = say("The plan saves nothing until the workshops follow it.")
    if last["done"]:
        share = facts.percent(share_done(last))
        headline = say("Only {share} of last month's listed work was done", share=share)
        text = say("The saving shrinks in step.")
    elif (idle := _idle_reports(facts)) > 1:
        headline = say("No listed work has been done for {count} months", count=idle)
    else:
        headline = say("None of last month's listed work was done")
    unseen = say("If they do, see that the exports mark that work as preventive.")
    text = f"{text} {say('Ask the dealers why.')}" if last["done"] else f"{text} {unseen}"
    if (saving := facts.claimed(facts.summary["yearly_saving"]) or 0) > 0:
        lost = saving / 12 * (1 - share_done(last))
        text += " " + waiting_costs(facts, lost)
    yield News(headline, text, for_subject=True, claims=(headline,))


def _idle_reports(facts: Facts) -> int:
    """How many of the latest reports in a row are known to have had none of their work done."""
    done = [row["done"] or not row["complete"] for row in reversed(facts.rows("progress"))]
    return next((at for at, is_done in enumerate(done) if is_done), len(done))
