"""The email: the news in its subject, the decisions in its body."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from textwrap import shorten

import polars as pl

from reports.mail.message import Letter, attached_note, too_large_note
from reports.mail.settings import USUAL_MEGABYTES
from reports.page.blocks import Chart, Document, Paragraph
from reports.page.facts import Facts
from reports.page.rendering import draw, render
from reports.sections import cost_charts, first_page
from reports.sections.cost_words import costs_lead, for_subject, has_costs, in_brief
from reports.sections.follow_up import is_neglected, last_lists, last_month, share_done
from reports.sections.headlines import in_place_of_news, is_usual_month
from reports.sections.news import news
from reports.sections.news_item import News
from reports.sections.scorecard import main_trend
from transforms.warehouse.tables.rows import AnyView
from transforms.workspace import Workspace

# Base64 adds over a third, so this much keeps a message under 10 MB with its body and chart.
MAX_ATTACHED_BYTES = 6_800_000
_TOPIC_LENGTH = 70
_FINDINGS: tuple[AnyView, ...] = (
    *("critical_parts", "recommendations", "next_visit", "call_ins"),
    *("purchase_totals", "scorecard", "early_warnings", "progress"),
)


def findings_digest(facts: Facts) -> str:
    """A hash of what managers act on. A file sent twice or a rounding error does not change it."""
    digest = hashlib.sha256()
    # Where no part is replaced early the costs lead the report, so a change in them counts too.
    costs: list[AnyView] = ["system_costs"] if costs_lead(facts) else []
    for view in (*_FINDINGS, *costs):
        rows = facts.frame(view).with_columns(pl.col(pl.Float64).round_sig_figs(5))
        digest.update(
            rows.sort(pl.all()).write_csv(float_scientific=True, float_precision=4).encode()
        )
    # An acknowledgement changes the email, and none of those views.
    for row in facts.rows("decisions", applied=True):
        digest.update(row["decision_id"].encode())
    return digest.hexdigest()[:32]


def letter_chart(facts: Facts) -> Chart | None:
    return cost_charts.bill(facts) if costs_lead(facts) else main_trend(facts)


def write_letter(
    facts: Facts,
    document: Document,
    workspace: Workspace,
    files: Sequence[Path],
    digest: str,
    first: Sequence[News] = (),
    megabytes: float = USUAL_MEGABYTES,
    picture: bytes | None = None,
) -> Letter:
    """`first` is news that leads the email, and `megabytes` the most that it may weigh.

    `picture` is the PNG of `letter_chart`, if it has been drawn already.
    """
    attached, room = [], MAX_ATTACHED_BYTES * megabytes / USUAL_MEGABYTES
    for path in files:
        if path.stat().st_size <= room:
            attached.append(path)
            room -= path.stat().st_size
    closing = attached_note(facts)
    if too_large := [path.name for path in files if path not in attached]:
        closing = too_large_note(facts, too_large, workspace.report_folder(facts.summary["as_of"]))
    chart = letter_chart(facts)
    items, plan, review = [*first, *news(facts)], first_page.actions(facts), last_month(facts)
    paragraphs = [item.paragraph for item in items]
    if costs_lead(facts):
        paragraphs.insert(first_page.before_costs(facts, first), Paragraph(in_brief(facts)))
    elif has_costs(facts):
        plan = [*plan, in_brief(facts)]
    # The templates say that nothing is new where they are given no news, as copies of them do.
    if not (paragraphs or is_usual_month(facts)):
        paragraphs = [Paragraph(in_place_of_news(facts))]
    content = {
        "document": document,
        "language": facts.code,
        "say": facts.say,
        "figures": first_page.headline_figures(facts),
        "assumptions": first_page.assumptions(facts),
        "news": paragraphs,
        "plan": plan,
        "last_month": review,
        # The same as plain text, for templates that were copied from the first release.
        "warnings": [paragraph.text for paragraph in paragraphs],
        "actions": plan + review,
        "intervals": first_page.intervals(facts),
        "chart": chart,
        "closing": closing,
    }
    return Letter(
        faults=document.faults,
        subject=_subject(facts, document, items),
        text=render("email.txt", workspace.templates, **content),
        html=render("email.html", workspace.templates, **content),
        images={"trend": picture or draw(chart, facts.code, "png")} if chart else {},
        attachments=attached,
        digest=digest,
        revision=document.revision,
    )


def _subject(facts: Facts, document: Document, items: Sequence[News]) -> str:
    say, summary = facts.say, facts.summary
    topics = [
        shorten(item.headline, _TOPIC_LENGTH, placeholder="…") for item in items if item.for_subject
    ]
    topics = [*topics, *([for_subject(facts)] if costs_lead(facts) else [])][:2]
    if (last := last_lists(facts)) and last["complete"] and last["done"] and not topics:
        share = facts.percent(share_done(last))
        topics.append(say("{share} of the listed work done", share=share))
    if summary["call_in_visits"] and len(topics) < 2:
        topics.append(say("{count} to call in", count=facts.number(summary["call_in_visits"])))
    claimed = facts.claimed(summary["yearly_saving"]) or 0
    if summary["replace_early_parts"] and claimed > 0 and not is_neglected(facts):
        saving = facts.amount(claimed)
        claim = say("saves about {saving} a year", saving=saving)
        if facts.later_saving(summary) is not None:
            claim = say("saves about {saving} in the coming year", saving=saving)
        topics.append(claim)
    if summary["short_records"] and len(topics) < 2:
        topics.append(say("a first look, on under a year of records"))
    elif summary["next_visit_vehicles"] and not topics:
        count = facts.number(summary["next_visit_vehicles"])
        topics.append(say("{count} with work for their next visit", count=count))
    marks = [say("Simulated")] if facts.settings.simulated else []
    if document.revision:
        marks.append(say("Revision {number}", number=document.revision))
    headline = f"{document.title}: {' · '.join(topics) or say('no vehicles to call in')}"
    return " ".join([*(f"[{mark}]" for mark in marks), headline])
