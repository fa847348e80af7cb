"""A table of text, written as each kind of system would."""

import csv
import gzip
import io
import zipfile
from email.message import EmailMessage
from html import escape

from xlsxwriter import Workbook


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def as_xlsx(*sheets):
    content = io.BytesIO()
    with Workbook(content) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return content.getvalue()


def tagged(rows, row_tag, cell):
    return "".join(
        f"<{row_tag}>{''.join(cell.format(escape(one)) for one in row)}</{row_tag}>" for row in rows
    )


def as_html(rows):
    return f"<html><body><table>{tagged(rows, 'tr', '<td>{}</td>')}</table></body></html>".encode()


def as_mhtml(rows):
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message.add_related(as_html(rows).decode(), subtype="html", cte="quoted-printable")
    return message.as_bytes()


def as_xml(rows, prologue=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    table = tagged(rows, "Row", '<Cell><Data ss:Type="String">{}</Data></Cell>')
    return (
        f'<?xml version="1.0"?>{prologue}<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="a"><Table>{table}</Table></Worksheet></Workbook>'
    ).encode()


def as_sap_list(rows):
    header, *body = ("|" + "|".join(cell.ljust(12) for cell in row) + "|" for row in rows)
    rule, total = "-" * 60, "|*" + "|" * len(rows[0])
    page = ["13.02.2025   Dynamic List Display   1", rule, header, rule]
    return "\n".join([*page, *body[:1], rule, *page, *body[1:], total, rule]).encode()


def as_zip(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for name, data in members.items():
            package.writestr(name, data)
    return content.getvalue()


def as_ods(rows, row_tag="table:table-row"):
    kind, space = (
        "application/vnd.oasis.opendocument.spreadsheet",
        "urn:oasis:names:tc:opendocument:xmlns",
    )
    spaces = " ".join(f'xmlns:{name}="{space}:{name}:1.0"' for name in ("office", "table", "text"))
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    table = tagged(rows, "table:table-row", cell).replace("<table:table-row", f"<{row_tag}")
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="a">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    manifest = f'<manifest:manifest xmlns:manifest="{space}:manifest:1.0"/>'
    return as_zip({"mimetype": kind, "META-INF/manifest.xml": manifest, "content.xml": content})


WRITERS = {
    "csv": as_csv,
    "xlsx": as_xlsx,
    "html.xls": as_html,
    "mhtml.xls": as_mhtml,
    "xml.xls": as_xml,
    "txt": as_sap_list,
    "ods": as_ods,
    "csv.gz": lambda rows: gzip.compress(as_csv(rows)),
    "zip": lambda rows: as_zip({"a/export.xlsx": as_xlsx(rows), "__MACOSX/._export.xlsx": b"x"}),
}
