"""How a file was understood, and what in that is doubtful."""

import re
from dataclasses import dataclass

import polars as pl

from transforms.base.messages import Message
from transforms.reading.evidence import Parsed
from transforms.reading.formats.sheet import Sheet
from transforms.reading.headers import Headers, header_key
from transforms.reading.inputs import ATTRIBUTES, INPUTS
from transforms.reading.settings import InputSettings
from transforms.reading.tables import Table, header_of

_WEIGHTY = [column.name for column in INPUTS if column.weighty]
_TURKISH = "çğıöşüÇĞİÖŞÜ"
_TOTAL = re.compile("total|toplam|tutar")


@dataclass(frozen=True)
class Doubt:
    """Something that was left out of a file, or may have been misread, and what would mend it."""

    message: Message
    rows: int = 0
    """How many rows of data it may have cost."""


def describe(
    sheets: list[Sheet],
    tables: list[Table],
    parsed: dict[str, Parsed],
    headers: Headers,
    settings: InputSettings,
) -> dict[str, str]:
    """What `fleetcare check` prints, by topic."""
    present = {header_key(cell) for table in tables for cell in table.header}
    others = "attributes of the vehicles" if headers.source == "vehicles" else "unused headers"
    leftovers = {
        others: ", ".join(headers.unknown(tables[0].header)),
        "perhaps, in [input.columns]": headers.suggest(tables[0].header, tables[0].samples),
        "input.keep headers not in this file": ", ".join(
            name for name in settings.keep if header_key(name) not in present
        ),
    }
    return {
        **{
            "layout" if sheet.name is None else f"sheet {sheet.name}": _layout(sheet, tables)
            for sheet in sheets
        },
        **{
            column: f'"{header_of(column, tables)}"'
            + (f", {parse.convention}" if parse.convention else "")
            for column, parse in parsed.items()
            if column != ATTRIBUTES
        },
        **{topic: text for topic, text in leftovers.items() if text},
    }


def _layout(sheet: Sheet, tables: list[Table]) -> str:
    own = [table for table in tables if table.sheet is sheet]
    if not own:
        return "skipped: it is hidden" if sheet.hidden else "skipped: it lacks the required headers"
    lines = ", ".join(str(table.header_line) for table in own[:20] if table.header_line)
    text = f"header on line {lines}" if lines else "continues the sheet before it"
    if skipped := [line for table in own for line in table.skipped_lines]:
        text += f"; totals or repeated headers skipped on line {', '.join(map(str, skipped[:20]))}"
    return text


def doubts(
    sheets: list[Sheet], tables: list[Table], parsed: dict[str, Parsed], headers: Headers
) -> list[Doubt]:
    found = [one for sheet in sheets if (one := _skipped(sheet, tables, headers))]
    for table in tables:
        found += _about_headers(table, headers, set(parsed))
        read = set(table.positions.values())
        if bare := [line for line, column in table.sheet.bare_formulas if column in read]:
            message = Message(
                "Formulas have no values, from line {line}. Open the workbook and save it again.",
                line=bare[0],
            )
            found.append(Doubt(message, len(set(bare))))
    found += [
        Doubt(
            Message("Excel had swapped day and month in {column}; they were put back.", column=name)
        )
        for name, column in parsed.items()
        if column.swapped
    ]
    statuses = (table.cells["order_status"] for table in tables if "order_status" in table.cells)
    if "order_status" not in parsed and any(cells.count() for cells in statuses):
        message = Message(
            'The column "{header}" is not used: none of its words is known as {column}.',
            header=header_of("order_status", tables),
            column="order_status",
        )
        found.append(Doubt(message))
    return list({str(finding.message): finding for finding in found}.values())


def garbled(sheets: list[Sheet], file_format: str, settings: InputSettings) -> list[Doubt]:
    """A doubt if text that was read in a guessed code page looks like another alphabet's."""
    if settings.encoding or not re.search("cp125[24]", file_format):
        return []
    for sheet in sheets:
        runs = sheet.records.select("line", pl.col("record").str.extract(r"([^\x00-\x7f]{3,})"))
        for line, run in runs.drop_nulls().head(1000).rows():
            if sum(letter not in _TURKISH for letter in run) >= 2:
                message = Message(
                    "Line {line} looks garbled: {text}. Set input.encoding to its code page.",
                    line=line,
                    text=run[:20],
                )
                return [Doubt(message)]
    return []


def _skipped(sheet: Sheet, tables: list[Table], headers: Headers) -> Doubt | None:
    if any(table.sheet is sheet for table in tables) or (rows := sheet.filled_rows() - 1) < 1:
        return None
    if sheet.hidden:
        return Doubt(
            Message("The hidden sheet {sheet} is left out. Unhide it to load it.", sheet=sheet.name)
        )
    message = Message(
        "The sheet {sheet} is left out. {cause}",
        sheet=sheet.name,
        cause=headers.refusal(sheet.head()).message,
    )
    # A summary or a page of notes has none of our headers.
    return Doubt(message, rows * any(map(headers.count, sheet.head())))


def _about_headers(table: Table, headers: Headers, found: set[str]) -> list[Doubt]:
    has_part = not found.isdisjoint(("part_code", "part_name"))
    known = found | {"unit_price"} if "line_total" in found else found
    messages = [
        Message(
            'The header "{header}" is not used. If it is {column}, name it under [input.columns].',
            header=header,
            column=column,
        )
        for column, header in headers.suggestions(table.header, table.samples).items()
        if column in _WEIGHTY and column not in known
        if not (has_part and column.startswith("part_") and not headers.is_misspelt(header, column))
    ]
    messages += [
        Message(
            'Both "{used}" and "{other}" are named for {column}, and the first is used. To choose '
            "by file, use [[input.files]].",
            used=used,
            other=other,
            column=column,
        )
        for column, (used, other) in headers.rivals(table.header).items()
    ]
    price = table.header[table.positions["unit_price"]] if "unit_price" in table.positions else ""
    if _TOTAL.search(header_key(price)) and "quantity" in found:
        messages.append(
            Message(
                '"{header}" is read as the price of one part. If it is that of the whole line, '
                "name it as line_total under [input.columns].",
                header=price,
            )
        )
    return list(map(Doubt, messages))
