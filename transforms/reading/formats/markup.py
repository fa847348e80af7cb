"""The HTML, MHTML and XML that SAP and web systems save as ".xls"."""

import email
import email.policy
import re
from collections.abc import Iterable, Iterator
from typing import Any

from lxml import etree, html

from transforms.base.messages import Message
from transforms.reading.formats import limits
from transforms.reading.formats.decoding import decode
from transforms.reading.formats.sheet import MERGED, STORED_NUMBER, Sheet, sheet_of
from transforms.reading.formats.shown import as_shown

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
# A cell's text, the columns and rows that it spans, and its column if it gives one.
_Cell = tuple[str, int, int, int | None]
# Browsers read each of these labels as the code page that extends it, so pages rely on that.
_READ_AS = {"iso-8859-9": "cp1254", "iso-8859-1": "cp1252", "us-ascii": "cp1252"}
_ROWS = ("tr", "thead", "tbody", "tfoot", "table")


def read_markup(data: bytes, code_page: str | None) -> tuple[list[Sheet], str] | None:
    """The sheets and the format in words, or None if the file is not of these kinds."""
    start = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    try:
        if re.match(rb"mime-version:|content-type: *multipart|from: <saved", start):
            message = email.message_from_bytes(data, policy=email.policy.default)
            pages = [part for part in message.walk() if part.get_content_type() == "text/html"]
            texts = [
                _text(part.get_payload(decode=True), part.get_content_charset() or code_page)  # type: ignore[arg-type]
                for part in pages
            ]
            named = len(texts) > 1
            return [
                _page(text, str(at) if named else None) for at, text in enumerate(texts, 1)
            ], "MHTML"
        if not start.startswith(b"<"):
            return None
        if re.search(rb"<(\w+:)?workbook\b", start):
            return _worksheets(data), "Excel 2003 XML"
        if re.search(rb"<(!doctype html|html|table|head|meta|body|div|style)\b", start):
            return [_page(_text(data, code_page), None)], "HTML"
    except (etree.LxmlError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise limits.FileRefused(Message("The markup is damaged: {cause}", cause=cause)) from error
    return None


def _text(data: bytes, code_page: str | None) -> str:
    declared = re.search(rb"""charset=["']?((?:windows|iso)[\w-]+)""", data[:4096], re.IGNORECASE)
    label = declared[1].decode() if declared else code_page
    try:
        return decode(data, label and _READ_AS.get(label.lower(), label))[0]
    except LookupError:
        return decode(data, None)[0]


def _page(text: str, name: str | None) -> Sheet:
    """Its headings and tables, in order, as one sheet. A table that holds others is a frame."""
    last_tag = re.findall(r"<(/?)table\b", text, re.IGNORECASE)[-1:]
    if last_tag == [""]:
        raise ValueError("it ends inside its table")
    parser = html.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True)
    page = html.document_fromstring(text.encode(), parser)
    if fatal := parser.error_log.filter_from_fatals():
        raise ValueError(fatal[0].message)
    etree.strip_elements(page, "script", "style", with_tail=False)
    for line_break in page.iter("br"):
        line_break.tail = " " + (line_break.tail or "")
    # Browsers take cells inside a form, or outside any row, as if the markup were sound.
    etree.strip_tags(page, "form", "font", "div", "span", "center")
    rows = (
        [_html_cell(cell) for cell in (row.iterchildren("td", "th") if row.tag in _ROWS else [row])]
        for row in page.iter(*_ROWS, "caption", "h1", "h2", "h3")
        if row.find(".//table") is None
        if row.tag not in _ROWS[1:] or next(row.iterchildren("td", "th"), None) is not None
    )
    return sheet_of(name, _grid(enumerate(rows)))


def _html_cell(cell: Any) -> _Cell:
    text = " ".join(cell.text_content().split())
    if number := cell.get("x:num"):  # Excel's own value, beside the rounded one that is shown
        text = (
            text
            if re.search(r"\d[./-]\d+[./-]\d|^0\d|[^\d.,\s-]", text)
            else STORED_NUMBER + number
        )
    across, down = (re.sub(r"\D", "", cell.get(span, "")) for span in ("colspan", "rowspan"))
    return text, int(across or 1) or 1, int(down or 1), None


def _worksheets(data: bytes) -> list[Sheet]:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    book = etree.fromstring(data.lstrip(b" \t\r\n"), parser)
    if book.getroottree().docinfo.doctype:
        raise ValueError("it declares a document type, which may define entities")
    formats = {
        style.get(f"{_SS}ID"): shown.get(f"{_SS}Format", "")
        for style in book.iter(f"{_SS}Style")
        for shown in style.iter(f"{_SS}NumberFormat")
    }
    return [
        sheet_of(
            sheet.get(f"{_SS}Name"),
            _grid(_xml_rows(sheet, formats)),
            hidden="Hidden" in sheet.findtext(".//{*}Visible", ""),
        )
        for sheet in book.iter(f"{_SS}Worksheet")
    ]


def _xml_rows(sheet: Any, formats: dict[str, str]) -> Iterator[tuple[int, list[_Cell]]]:
    number = 0
    for row in sheet.iter(f"{_SS}Row"):
        number = int(row.get(f"{_SS}Index", number + 1))
        yield number - 1, [_xml_cell(cell, formats) for cell in row.iterchildren(f"{_SS}Cell")]


def _xml_cell(cell: Any, formats: dict[str, str]) -> _Cell:
    value, text = cell.find(f"{_SS}Data"), ""
    if value is not None:
        text = "".join(value.itertext())
        if value.get(f"{_SS}Type") == "Number":
            shown = formats.get(cell.get(f"{_SS}StyleID"), "")
            is_plain = shown and re.fullmatch(r"[\d.]+", text)
            text = (is_plain and as_shown(float(text), shown)) or STORED_NUMBER + text
    across, down = (1 + int(cell.get(f"{_SS}Merge{way}", 0)) for way in ("Across", "Down"))
    index = cell.get(f"{_SS}Index")
    return text, across, down, int(index) - 1 if index else None


def _grid(rows: Iterable[tuple[int, list[_Cell]]]) -> Iterator[list[str]]:
    """Each row's cells in their columns, with those under a merged cell marked."""
    merged_until: dict[int, tuple[int, str]] = {}
    done = widest = 0
    for number, cells in rows:
        limits.check_sheet_area(number, max(widest, 1))
        yield from ([] for _ in range(done, number))
        row = {at: mark for at, (last, mark) in merged_until.items() if last >= number}
        at = 0
        for text, across, down, column in cells:
            at = at if column is None else column
            while column is None and at in row:
                at += 1
            limits.check_shape(columns=at + across)
            for offset in range(across):
                row[at + offset] = "" if offset else text
                merged_until[at + offset] = number + down - 1, "" if offset else MERGED
            at += across
        width, done = max(row, default=-1) + 1, number + 1
        widest = max(widest, width)
        yield [row.get(at, "") for at in range(width)]
