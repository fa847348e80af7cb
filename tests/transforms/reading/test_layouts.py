"""One small export in every layout gives the same rows."""

import gzip
import io

import openpyxl
import pytest
from xlsxwriter import Workbook

from tests.transforms.reading.layouts import (
    WRITERS,
    as_csv,
    as_html,
    as_ods,
    as_xlsx,
    as_xml,
    as_zip,
)
from transforms.reading.export import FileRefused, read_export
from transforms.reading.formats import limits
from transforms.reading.settings import InputSettings

HEADER = ["work_order", "vehicle_id", "date_in", "job_type", "part_name", "unit_price"]
BELT = ["1", "T1", "2025-01-13", "preventive", "Kayış <a>", "300"]
PUMP = ["1", "T1", "2025-01-13", "preventive", "Pump", "900"]
HOSE = ["2", "T2", "2025-01-14", "failure", "Hose", "400"]
ROWS = [BELT, PUMP, HOSE]


@pytest.fixture
def read(tmp_path):
    def read(data, **settings):
        (tmp_path / "export").write_bytes(data)
        return read_export(tmp_path / "export", InputSettings(**settings))

    return read


def shown(export):
    return [[str(cell).removesuffix(".0") for cell in row] for row in export.rows[HEADER].rows()]


def doubts(export):
    return " ".join(str(one.message) for one in export.doubts)


def edited(rows, edit, *more):
    book, content = openpyxl.load_workbook(io.BytesIO(as_xlsx(rows, *more))), io.BytesIO()
    edit(book)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format(read, kind):
    found = read(WRITERS[kind]([HEADER, *ROWS]))
    assert (shown(found), found.doubts) == (ROWS, [])


@pytest.mark.parametrize("number", ["", "1"])
def test_order_values_on_the_first_line_only(read, number):
    assert shown(read(as_csv([HEADER, BELT, [number, "", "", "", *PUMP[4:]], HOSE]))) == ROWS


def test_a_bare_line_in_an_export_that_repeats_its_orders_takes_nothing(read):
    found = read(as_csv([HEADER, *ROWS, ["", "", "", "", "Stray", "1"]]))
    assert found.rows["vehicle_id"][3] is None


def test_merged_cells(read):
    def merge(book):
        for cells in ("A2:A3", "B2:B4", "C2:C3", "D2:D3"):
            book.active.merge_cells(cells)

    expected = [BELT, PUMP, ["2", "T1", *HOSE[2:]]]
    assert shown(read(edited([HEADER, *ROWS], merge))) == expected
    page = as_html([HEADER, BELT, [PUMP[0], *PUMP[2:]], HOSE])
    assert shown(read(page.replace(b"<td>T1", b"<td rowspan=2>T1"))) == ROWS


def test_a_header_in_two_rows(read):
    header = [[*HEADER[:4], "Parça", "", "Birim"], ["", "", "", "", "Adı", "Kodu", "Fiyat"]]
    assert shown(read(as_xlsx(header + [[*row[:5], "", row[5]] for row in ROWS]))) == ROWS


def test_each_table_has_its_own_header(read):
    assert (
        shown(read(as_csv([HEADER, BELT, PUMP, [], ["Izmir"], HEADER[::-1], HOSE[::-1]]))) == ROWS
    )


def test_orders_and_parts_on_separate_sheets(read):
    parts = [[row[0], *row[4:]] for row in (HEADER, *ROWS)]
    assert shown(read(as_xlsx(parts, [HEADER[:4], BELT[:4], HOSE[:4]]))) == ROWS


def test_the_vehicle_in_a_title_or_in_the_sheets_name(read):
    header, belt, pump, hose = ([row[0], *row[2:]] for row in (HEADER, *ROWS))
    data = as_csv([["Plaka: T1"], header, belt, pump, [], ["Vehicle", "T2"], header, hose])
    with pytest.raises(FileRefused, match="vehicle_from"):
        read(data)
    assert shown(read(data, vehicle_from="title")) == ROWS
    by_sheet = read(as_xlsx([header, belt], [header, hose]), vehicle_from="sheet")
    assert by_sheet.rows["vehicle_id"].to_list() == ["Sheet1", "Sheet2"]


def test_what_is_left_out_of_a_workbook_is_said(read):
    def spoil(book):
        book.active["F2"], book["Sheet2"].sheet_state = "=100*3", "hidden"

    renamed = [["work_order", "Bus", "Opened", *HEADER[3:]], HOSE]
    found = read(edited([HEADER, BELT], spoil, [HEADER, PUMP], renamed))
    assert len(found.rows) == 1
    for words in ("hidden sheet Sheet2", 'vehicle_id = "Bus"', "no values, from line 2"):
        assert words in doubts(found)
    assert "Sheet2" in doubts(
        read(
            edited(
                [HEADER, BELT],
                lambda book: setattr(book["Sheet2"], "sheet_state", "hidden"),
                [HEADER, PUMP],
            )
        )
    )


def test_error_cells_and_padded_numbers_read_as_they_are_shown(read):
    content = io.BytesIO()
    with Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, BELT)
        sheet.write_number(1, 1, 175, book.add_format({"num_format": "00000"}))
        sheet.write_formula(1, 3, "=NA()", None, "#N/A")
        sheet.write_formula(1, 5, "=1/0", None, "#DIV/0!")
    as_text = as_csv([HEADER, ["1", "00175", BELT[2], "#N/A", BELT[4], "#DIV/0!"]])
    for data in (content.getvalue(), as_text):
        found = read(data).rows.select("vehicle_id", "job_type", "problem_columns")
        assert found.rows() == [("00175", "unknown", "unit_price job_type")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (as_xml([HEADER, BELT], '<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]>'), "entities"),
        (as_html([HEADER, *ROWS])[:-40], "ends inside"),
        (as_html([HEADER, BELT]).replace(b"<td>T1", b"<td colspan=99999999>T1"), "columns"),
        (as_ods([HEADER, BELT], 'table:table-row table:number-rows-repeated="99999999"'), "rows"),
        (gzip.compress(b" " * 30_000), "unpacks"),
        (as_zip({"a.csv": b" " * 30_000}), "unpacks"),
        (gzip.compress(as_csv([HEADER, *ROWS]))[:-12], "damaged"),
        (
            as_zip({"roadside.csv": as_csv([HEADER]), "service.csv": as_csv([HEADER])}),
            "several kinds",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_unsafe_or_cut_short_is_refused(read, monkeypatch, data, cause):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 20_000)
    with pytest.raises(FileRefused, match=cause):
        read(data)


@pytest.mark.parametrize(("name", "page"), [("Ремень", "cp1251"), ("Düşük ışığı", "cp1254")])
def test_another_alphabets_code_page_is_noticed(read, name, page):
    data = f"vehicle_id,date_in,part_name\nT,2025-01-13,{name}\n".encode(page)
    assert ("input.encoding" in doubts(read(data))) == (page != "cp1254")
    assert read(data, encoding=page).rows["part_name"][0] == name
