"""One run's report in every form: HTML, PDF, workbook and the email's content."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reports.cards import vehicle_cards
from reports.document import compose
from reports.mail.dealers import write_letters
from reports.mail.letter import findings_digest, letter_chart, write_letter
from reports.mail.message import Letter
from reports.mail.settings import USUAL_MEGABYTES
from reports.page.blocks import Chart, Charts, Document
from reports.page.facts import Facts
from reports.page.rendering import draw, render, typeset
from reports.sections.revision import revision_news
from reports.settings import ReportSettings
from reports.spreadsheets.dealers import DEALERS, dealer_letter, each_dealer, own_files
from reports.spreadsheets.orders import order_csv_rows
from reports.spreadsheets.plan import plan_sheets
from reports.spreadsheets.writing import as_csv, as_workbook
from transforms.base.errors import UsageError
from transforms.base.jobs import RunJobs, run_in_process
from transforms.warehouse.database import Connection
from transforms.workspace import Workspace

LOGO_BYTES = 1_000_000
_PICTURE = "chart of the email"
_IMAGE_TYPES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}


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
    revision_of: Callable[[str], int],
    mailed: str | None = None,
    run_jobs: RunJobs = run_in_process,
    megabytes: float = USUAL_MEGABYTES,
) -> Letter:
    """Write the report's files into the folder. `revision_of` is given the findings' digest.

    `mailed` is the digest of this month's report that management has, if any.
    """
    facts = Facts(connection, run_id, settings)
    digest = findings_digest(facts)
    revision = revision_of(digest)
    earlier = _revised(facts, digest, mailed) if revision else None
    first = [revision_news(facts, earlier)] if earlier else []
    document = compose(facts, revision, first)
    as_of, charts = facts.summary["as_of"], _charts(document)
    # A job's result may be kept under the hash of its inputs. The pages of cards are no jobs,
    # since they also depend on the workspace's templates.
    cards = vehicle_cards(facts, document, workspace.templates)
    files, letters = {"vehicles.html": cards.html()}, {}
    jobs: dict[str, Callable[[], bytes]] = {
        "plan.xlsx": partial(as_workbook, document.title, as_of, plan_sheets(facts, document)),
        "order_now.csv": partial(as_csv, order_csv_rows(facts)),
    }
    for dealer, name, own in each_dealer(facts):
        jobs |= own_files(facts, document, dealer, name, own)
        files[f"{DEALERS}/{name}.html"] = cards.html(dealer)
        letters[dealer] = dealer_letter(facts, document, dealer, name, own)
    jobs |= {name: partial(draw, chart, facts.code, "svg") for name, chart in charts.items()}
    if in_letter := letter_chart(facts):
        jobs[_PICTURE] = partial(draw, in_letter, facts.code, "png")
    files |= run_jobs(jobs)
    svgs = {chart: files.pop(name) for name, chart in charts.items()}
    picture = files.pop(_PICTURE, None)
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    write_letters(folder, letters)
    pages = {
        "document": document,
        "language": settings.language,
        "say": facts.say,
        "logo": _logo(settings, workspace),
        "svg": svgs.__getitem__,
    }
    pdf, plan = folder / "report.pdf", folder / "plan.xlsx"
    html = render("report.html", workspace.templates, **pages)
    (folder / "report.html").write_bytes(html.encode())
    source = render("report.typ", workspace.templates, **pages)
    pdf.write_bytes(typeset(source, as_of))
    return write_letter(facts, document, workspace, [pdf, plan], digest, first, megabytes, picture)


def _charts(document: Document) -> dict[str, Chart]:
    """Every chart of the document, by the name of its job."""
    blocks = (block for section in document.sections for block in section.blocks)
    charts = (chart for block in blocks if isinstance(block, Charts) for chart in block.charts)
    return {f"chart {at}": chart for at, chart in enumerate(charts)}


def _revised(facts: Facts, digest: str, mailed: str | None) -> Facts | None:
    """The run whose report this one revises: the mailed one, or else the last that differed."""
    differing = None
    for earlier in facts.earlier_versions():
        if (own := findings_digest(earlier)) != digest:
            if own == mailed:
                return earlier
            differing = differing or earlier
    return differing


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
