"""One run's report in every form: HTML, PDF, workbook and the email's content."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from reports.blocks import Document
from reports.document import compose
from reports.drawing import draw
from reports.facts import Facts
from reports.rendering import render, typeset
from reports.sections import decisions
from reports.sections.review import trend
from reports.settings import ReportSettings
from reports.workbook import workbook
from transforms.errors import UsageError
from transforms.warehouse.database import Connection
from transforms.workspace import Workspace

LOGO_BYTES = 1_000_000
_IMAGE_TYPES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@dataclass(frozen=True)
class Report:
    html: Path
    pdf: Path
    workbook: Path
    subject: str
    text: str
    body_html: str
    images: dict[str, bytes]
    """The PNG files that body_html shows, by content id."""


@dataclass(frozen=True)
class Logo:
    media_type: str
    content: bytes


def build_report(
    connection: Connection,
    run_id: int,
    settings: ReportSettings,
    workspace: Workspace,
    folder: Path,
) -> Report:
    """Write report.html, report.pdf and plan.xlsx into the folder, and word the email."""
    facts = Facts(connection, run_id, settings)
    document = compose(facts)
    svg = cache(lambda chart: draw(chart, facts, "svg"))
    common = {"document": document, "language": settings.language, "say": facts.say}
    pages = {**common, "logo": _logo(settings, workspace), "svg": svg}
    chart = trend(facts, "roadside_calls") or trend(facts, "parts_spend")
    email = {
        **common,
        "figures": decisions.headline_figures(facts),
        "assumptions": decisions.assumptions(facts),
        "actions": decisions.actions(facts) + [one.text for one in decisions.warnings(facts)],
        "chart": chart,
    }
    report = Report(
        html=folder / "report.html",
        pdf=folder / "report.pdf",
        workbook=folder / "plan.xlsx",
        subject=_subject(facts, document),
        text=render("email.txt", workspace.templates, **email),
        body_html=render("email.html", workspace.templates, **email),
        images={"trend": draw(chart, facts, "png")} if chart else {},
    )
    source = render("report.typ", workspace.templates, **pages)
    files = {
        report.html: render("report.html", workspace.templates, **pages).encode(),
        report.pdf: typeset(source, facts.summary["as_of"]),
        report.workbook: workbook(facts, document),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        # A reader sees the old file or the new one, never half of one.
        partial = path.with_name(f".{path.name}.partial")
        partial.write_bytes(content)
        partial.replace(path)
    return report


def _subject(facts: Facts, document: Document) -> str:
    say, summary = facts.say, facts.summary
    news = []
    if summary["call_in_visits"]:
        news.append(say("{count} to call in", count=facts.number(summary["call_in_visits"])))
    if summary["replace_early_parts"] and summary["yearly_saving"] is not None:
        news.append(
            say("saves about {saving} a year", saving=facts.money(summary["yearly_saving"]))
        )
    marker = f"[{say('Simulated')}] " if facts.settings.simulated else ""
    subject = f"{marker}{document.title}: {', '.join(news) or say('no vehicles to call in')}"
    return " ".join(subject.split())


def _logo(settings: ReportSettings, workspace: Workspace) -> Logo | None:
    if settings.logo is None:
        return None
    path = workspace.root / settings.logo
    if not path.is_file() or path.stat().st_size > LOGO_BYTES:
        raise UsageError(f"report.logo: {path} must be a file of at most 1 MB.")
    content = path.read_bytes()
    for signature, media_type in _IMAGE_TYPES.items():
        if content.startswith(signature):
            return Logo(media_type, content)
    raise UsageError(f"report.logo: {path} is neither PNG nor JPEG.")
