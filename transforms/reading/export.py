"""One file to typed rows, with an account of how it was understood."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import polars as pl

from transforms.base.messages import Message
from transforms.reading.account import Doubt, describe, doubts, garbled
from transforms.reading.columns import COMPARED_WORDS, Source
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.opening import open_sheets
from transforms.reading.formats.sheet import STORED_NUMBER, Sheet
from transforms.reading.headers import Headers, header_key
from transforms.reading.profile import Heading, headings, word_counts
from transforms.reading.settings import InputSettings
from transforms.reading.sources import is_planned_work, source_of, work_order_source
from transforms.reading.tables import Table, find_tables, header_of
from transforms.reading.text import fold
from transforms.reading.units import Units
from transforms.reading.values import Values, read_values
from transforms.reading.work_orders import join_orders

__all__ = ["Export", "FileRefused", "read_export", "source_of"]

_OF_A_JOB = {"work_order", "job_type", "part_code", "part_name"}
_DEFAULT_UNITS = Units()
_Meaning = TypeVar("_Meaning")


@dataclass(frozen=True)
class Export:
    source: Source
    rows: pl.DataFrame
    """`sheet`, `line`, every canonical column of the source, `raw`, and for cells that could not be
    read: their `problem_columns`, and the first one's `problem_column` and `problem_value`. A part
    line that is `awaiting_order` has an order number, and no vehicle or date yet."""
    rows_filtered: int
    """Left out by input.keep, and not in `rows`."""
    understood: dict[str, str]
    has_job_types: bool = True
    """Whether any line says why its work was done."""
    doubts: list[Doubt] = field(default_factory=list)
    aliases: list[pl.Series] = field(default_factory=list)
    """Other values by which a correction may know a cell: as written, or before conversion."""
    unrated: dict[int, Message] = field(default_factory=dict)
    """The rows whose price was lost for want of an exchange rate."""
    conventions: dict[str, str] = field(default_factory=dict)
    """What files of one system should agree on."""
    default_job: str = "failure"
    """The job type of a line that gives none."""
    headings: list[Heading] = field(default_factory=list)
    words: list[dict[str, object]] = field(default_factory=list)
    """The rows of raw.words."""

    @property
    def lacks_orders(self) -> bool:
        """Whether it holds part lines only, whose orders are in other files."""
        return "awaiting_order" in self.rows and bool(self.rows["awaiting_order"].any())


def read_export(
    path: Path, settings: InputSettings, name: str | None = None, units: Units = _DEFAULT_UNITS
) -> Export:
    """Read a file, known by `name` if it is stored under another. Raises FileRefused."""
    try:
        return _read_export(path, settings, name or path.name, units)
    except FileRefused:
        raise
    except (Exception, pl.exceptions.PanicException) as error:  # one odd file must stop no other
        cause = repr(error)[:200]
        raise FileRefused(Message("The file could not be read: {cause}", cause=cause)) from error


def _read_export(path: Path, all_settings: InputSettings, name: str, units: Units) -> Export:
    settings = all_settings.for_file(name)
    sheets, file_format = open_export(path, name, settings)
    members = sorted({sheet.member for sheet in sheets if sheet.member and sheet.is_read})
    if members and (own := _of_members(members, settings.for_file)) != settings:
        settings = own
        sheets, file_format = open_export(path, name, settings)
    source, headers, tables = _tables(name, sheets, settings)
    cells = pl.concat([table.cells for table in tables], how="diagonal")
    cells = _decoded(cells, settings)
    values = read_values(cells, tables, source, settings, units)
    understood = {
        "format": file_format,
        **describe(sheets, tables, values.parsed, headers, settings),
    }
    rows, job, marked, by_member = values.rows, "failure", True, False
    if "job_type" in rows:
        marked = rows["job_type"].count() > 0
        is_unmarked = source == "service" and not marked and not settings.job_type
        by_member = bool(
            is_unmarked
            and members
            and not is_planned_work(name)
            and _of_members(members, is_planned_work)
        )
        planned = is_unmarked and (by_member or is_planned_work(name))
        job = settings.job_type or ("preventive" if planned else "failure")
        if source == "service" and not marked:
            understood["job_type"] = f"not given, so every line is taken as {job}"
        awaited = rows.filter("awaiting_order")["work_order"]
        values.rows = rows = with_orders(rows, rows.filter(~pl.col("awaiting_order")), job)
        if len(awaited):  # an order's own row has gone into its part lines
            bare = pl.col("line_type").is_null() & pl.col("problem_column").is_null()
            joined = (
                pl.col("work_order").is_in(awaited.implode()) & pl.col("line_type").is_not_null()
            )
            used = (joined & ~pl.col("awaiting_order")).any().over("work_order", "date_in") & bare
            values = values.only(rows.select(~used).to_series())
            rows = values.rows
    return Export(
        source,
        rows,
        sum(table.rows_filtered for table in tables),
        understood,
        marked or by_member or settings.job_type is not None or bool(rows["awaiting_order"].all()),
        doubts(sheets, tables, values.parsed, headers) + garbled(sheets, file_format, settings),
        values.aliases,
        values.unrated,
        _conventions(values, tables),
        job,
        _headings_of(tables),
        word_counts(cells, _meanings(cells, values), settings),
    )


def _decoded(cells: pl.DataFrame, settings: InputSettings) -> pl.DataFrame:
    """The cells, with what input.codes says that their codes stand for."""
    return cells.with_columns(
        pl.col(column)
        .str.strip_prefix(STORED_NUMBER)
        .replace_strict(codes, default=pl.col(column), return_dtype=pl.String)
        for column, codes in settings.codes.items()
        if codes and column in cells
    )


def _headings_of(tables: list[Table]) -> list[Heading]:
    """Of all the tables, each header once."""
    every = (heading for t in tables for heading in headings(t.header, t.samples, t.positions))
    return list({(heading.header, heading.column): heading for heading in every}.values())


def _meanings(cells: pl.DataFrame, values: Values) -> dict[str, pl.Series]:
    """What each cell of the columns of words means; null where that is not known."""
    unknown = pl.repeat(None, len(cells), dtype=pl.String, eager=True)
    return {
        name: one.values.set(one.unreadable, None) if (one := values.parsed.get(name)) else unknown
        for name in COMPARED_WORDS
        if name in cells
    }


def open_export(path: Path, name: str, settings: InputSettings) -> tuple[list[Sheet], str]:
    counters = [
        Headers(candidate, settings).count for candidate in (source_of(name, settings), "service")
    ]
    sheets, file_format = open_sheets(
        path, lambda cells: max(count(cells) for count in counters), settings.encoding
    )
    ignored = set(map(fold, settings.ignored_sheets))
    sheets = [sheet for sheet in sheets if not sheet.name or fold(sheet.name) not in ignored]
    for sheet in sheets:
        sheet.check_limits()
    return sheets, file_format


def _of_members(members: list[str], meaning: Callable[[str], _Meaning]) -> _Meaning:
    """What the names of a zip's files say, as they would in the inbox. They must agree."""
    first, *others = map(meaning, members)
    if any(other != first for other in others):
        raise FileRefused(
            Message(
                "The files in the zip are read in different ways, by their names. Unpack it "
                "into the inbox."
            )
        )
    return first


def with_orders(rows: pl.DataFrame, orders: pl.DataFrame, job: str) -> pl.DataFrame:
    """Join part lines to their orders. Lines that are whole and give no job type get `job`."""
    rows = join_orders(rows, orders) if rows["awaiting_order"].any() else rows
    return rows.with_columns(
        pl.coalesce("job_type", pl.when(~pl.col("awaiting_order")).then(pl.lit(job)))
    )


def _tables(
    name: str, sheets: list[Sheet], settings: InputSettings
) -> tuple[Source, Headers, list[Table]]:
    """What the file holds: what its name says, unless its columns are plainly of work orders."""

    def tables_as(source: Source) -> tuple[Source, Headers, list[Table]]:
        headers, tables = Headers(source, settings), list[Table]()
        for sheet in (sheet for sheet in sheets if not sheet.hidden):
            tables += find_tables(sheet, headers, settings, tables[-1] if tables else None)
        return source, headers, tables

    source, headers, tables = found = tables_as(_named_source(name, sheets, settings))
    if source in ("vehicles", "stock") and not settings.source:
        jobs = Headers("service", settings)
        columns = [jobs.match(row).keys() for sheet in sheets for row in sheet.head()[:20]]
        whole = [column for column in columns if column >= {"vehicle_id", "date_in"}]
        if any(columns & _OF_A_JOB for columns in whole) or (whole and not tables):
            source, headers, tables = found = tables_as(work_order_source(name))
    if not tables:
        raise headers.refusal([row for sheet in sheets if not sheet.hidden for row in sheet.head()])
    return found


def _named_source(name: str, sheets: list[Sheet], settings: InputSettings) -> Source:
    own = source_of(name, settings)
    inside = {
        source_of(sheet.member, settings) for sheet in sheets if sheet.member and sheet.is_read
    }
    if len(inside) > 1 and not settings.source:
        raise FileRefused(
            Message(
                "The zip file holds several kinds of export: {kinds}. Unpack it into the inbox.",
                kinds=", ".join(sorted(inside)),
            )
        )
    return inside.pop() if inside and own == "service" and not settings.source else own


def _conventions(values: Values, tables: list[Table]) -> dict[str, str]:
    found = {}
    if (dates := values.parsed.get("date_in")) and dates.convention:
        found["date_order_assumed" if dates.assumed else "date_order_shown"] = dates.convention
    key = header_key(header_of("vehicle_id", tables))
    for kind, words in {"plate": ("plaka", "plate"), "chassis": ("sas", "chassis", "vin")}.items():
        if any(word in key for word in words):
            found["vehicle_key"] = kind
    return found
