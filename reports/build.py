"""The view, rendered to HTML, PDF, a workbook and the email's body."""

import base64
import re
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import typst
import xlsxwriter
from jinja2 import Environment, PackageLoader, StrictUndefined

from reports.blocks import about, whole
from reports.settings import ReportSettings
from reports.view import ReportView
from transforms.warehouse.database import Connection

_SHEETS = ("call_ins", "backlog", "purchases", "recommendations", "policies", "rejected_rows")
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_EXCEL_ROWS = 1_000_000


@dataclass(frozen=True)
class Report:
    subject: str
    text: str
    body_html: str
    attachments: dict[Path, str]
    """Each file's media type."""


def build_report(
    connection: Connection, run_id: int, settings: ReportSettings, folder: Path
) -> Report:
    view = ReportView(connection, run_id, settings)
    page = {"title": view.title, "subtitle": view.subtitle, "chapters": view.chapters()}
    loader = PackageLoader("reports")
    web = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    web.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    print_ = Environment(loader=loader, finalize=_typst_string, undefined=StrictUndefined)
    html, pdf, workbook = (folder / name for name in ("report.html", "report.pdf", "plan.xlsx"))
    html.write_text(web.get_template("report.html").render(page), encoding="utf-8")
    source = print_.get_template("report.typ").render(page).encode()
    fonts = [str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")]
    typst.compile(source, output=str(pdf), font_paths=fonts, ignore_system_fonts=True)
    _write_workbook(view, workbook)
    subject = _subject(view, settings)
    return Report(
        subject=subject,
        text=f"{subject}\n\n{view.subtitle}\nThe attached report gives ranges and assumptions.\n",
        body_html=web.get_template("report.html").render(page, chapters=[view.decisions()]),
        attachments={pdf: "application/pdf", html: "text/html", workbook: _XLSX},
    )


def _typst_string(value: object) -> str:
    """Every value becomes a string literal, so that no name can be taken for Typst code."""
    return '"' + re.sub(r'["\\\x00-\x1f]', lambda m: f"\\u{{{ord(m[0]):x}}}", str(value)) + '"'


def _subject(view: ReportView, settings: ReportSettings) -> str:
    summary = view.summary
    news = f"{whole(summary['call_in_visits'])} vehicles to call in"
    if summary["yearly_saving"]:
        news += f", about {about(summary['yearly_saving'])} {settings.currency} to save a year"
    return f"{view.title}, {summary['as_of']:%B %Y}: {news}" + " (simulated)" * settings.simulated


def _write_workbook(view: ReportView, path: Path) -> None:
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(path, {**options, "default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        for name in _SHEETS:
            table = view.table(name).drop("template", "details", strict=False).head(_EXCEL_ROWS)
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, table.columns, bold)
            for number, row in enumerate(table.iter_rows(), 1):
                for column, value in enumerate(row):
                    write = sheet.write_string if isinstance(value, str) else sheet.write
                    write(number, column, value)
            sheet.set_column(0, table.width - 1, 20)
            sheet.autofilter(0, 0, len(table), table.width - 1)
            sheet.freeze_panes(1, 0)
