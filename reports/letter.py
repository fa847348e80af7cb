"""The email: the news in its subject, the decisions in its body."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from reports.blocks import Document
from reports.drawing import draw
from reports.facts import Facts
from reports.mail.message import Letter
from reports.rendering import render
from reports.sections import decisions
from reports.sections.review import trend
from transforms.workspace import Workspace

# Encoded for mail, this much stays under 10 MB with the body and its chart.
MAX_ATTACHED_BYTES = 6_800_000
_FINDINGS = (
    *("critical_parts", "recommendations", "next_visit", "call_ins"),
    *("purchase_totals", "scorecard"),
)


def findings_digest(facts: Facts) -> str:
    """Of what managers act on. A file sent twice or a rounding error does not change it."""
    rows = [
        repr([f"{value:.5g}" if isinstance(value, float) else value for value in row.values()])
        for view in _FINDINGS
        for row in facts.rows(view)
    ]
    return hashlib.sha256("\n".join(sorted(rows)).encode()).hexdigest()[:32]


def write_letter(
    facts: Facts, document: Document, workspace: Workspace, files: Sequence[Path], digest: str
) -> Letter:
    attached, room = [], MAX_ATTACHED_BYTES
    for path in files:
        if path.stat().st_size <= room:
            attached.append(path)
            room -= path.stat().st_size
    closing = facts.say("The full report and the planners' workbook are attached.")
    if too_large := [path.name for path in files if path not in attached]:
        closing = facts.say(
            "Too large to attach: {files}. Operations have them in {folder}.",
            files=", ".join(too_large),
            folder=workspace.report_folder(facts.summary["as_of"]),
        )
    chart = trend(facts, "roadside_calls") or trend(facts, "parts_spend")
    content = {
        "document": document,
        "language": facts.code,
        "say": facts.say,
        "figures": decisions.headline_figures(facts),
        "assumptions": decisions.assumptions(facts),
        "actions": decisions.actions(facts),
        "warnings": [one.text for one in decisions.warnings(facts)],
        "intervals": decisions.intervals(facts),
        "chart": chart,
        "closing": closing,
    }
    return Letter(
        subject=_subject(facts, document),
        text=render("email.txt", workspace.templates, **content),
        html=render("email.html", workspace.templates, **content),
        images={"trend": draw(chart, facts, "png")} if chart else {},
        attachments=attached,
        digest=digest,
        revision=document.revision,
    )


def _subject(facts: Facts, document: Document) -> str:
    say, summary = facts.say, facts.summary
    news = []
    if summary["call_in_visits"]:
        news.append(say("{count} to call in", count=facts.number(summary["call_in_visits"])))
    if summary["replace_early_parts"] and (summary["yearly_saving"] or 0) > 0:
        saving = facts.money(summary["yearly_saving"])
        news.append(say("saves about {saving} a year", saving=saving))
    marks = [say("Simulated")] if facts.settings.simulated else []
    if document.revision:
        marks.append(say("Revision {number}", number=document.revision))
    headline = f"{document.title}: {', '.join(news) or say('no vehicles to call in')}"
    return " ".join([*(f"[{mark}]" for mark in marks), headline])
