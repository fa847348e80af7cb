"""Released functions that the report no longer calls."""

from collections.abc import Callable, Iterable

import polars as pl

from reports.page.blocks import Document, Paragraph
from reports.page.facts import Facts
from reports.sections.news import news
from reports.spreadsheets.dealers import each_dealer, own_files
from reports.spreadsheets.plan import plan_sheets
from reports.spreadsheets.writing import as_workbook
from transforms.warehouse.results import Row
from transforms.warehouse.tables.rows import AnyView

SHOWN_PARTS = 3


def workbook(facts: Facts, document: Document) -> bytes:
    return as_workbook(document.title, facts.summary["as_of"], plan_sheets(facts, document))


def dealers_files(facts: Facts, document: Document) -> dict[str, Callable[[], bytes]]:
    """Each file's path, and the job that makes it. None holds another dealer's vehicles."""
    files: dict[str, Callable[[], bytes]] = {}
    for dealer, name, own in each_dealer(facts):
        files |= own_files(facts, document, dealer, name, own)
    return files


def warnings(facts: Facts) -> list[Paragraph]:
    """What is new or needs a decision."""
    return [item.paragraph for item in news(facts)]


def column(rows: Iterable[Row], name: str) -> list:
    return [row[name] for row in rows]


def with_contacts(facts: Facts, view: AnyView) -> pl.DataFrame:
    return facts.with_contacts(view)
