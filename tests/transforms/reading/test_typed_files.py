from datetime import date, datetime
from zipfile import ZipFile

import polars as pl
import pytest
import xlsxwriter
import xlwt

from transforms.reading.export import FileRefused, read_export
from transforms.reading.formats import limits
from transforms.reading.settings import InputSettings

HEADER = ["Şasi No", "Giriş Tarihi", "Parça Kodu", "Birim Fiyat"]
DAY = date(2024, 12, 31)


def write_xlsx(path, sheets, epoch_1904):
    options = {"date_1904": epoch_1904, "default_date_format": "dd.mm.yyyy"}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 1, row)


def write_xls(path, sheets, epoch_1904):
    book = xlwt.Workbook()
    book.dates_1904 = epoch_1904
    dated = xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for index, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(index, column, value, *([dated] if isinstance(value, date) else []))
    book.save(path)


@pytest.fixture(params=[write_xlsx, write_xls])
def read(request, tmp_path):
    def read(sheets, epoch_1904=False):
        request.param(tmp_path / "service", sheets, epoch_1904)
        return read_export(tmp_path / "service", InputSettings()).rows

    return read


@pytest.mark.parametrize(("epoch_1904", "serial"), [(False, 45657), (True, 44195)])
def test_date_cells_serials_and_text(read, epoch_1904, serial):
    days = [DAY, datetime(2024, 12, 31, 23, 30), serial, "31.12.2024", 20241231]
    rows = read({"Veri": [HEADER, *(["007", day] for day in days)]}, epoch_1904)
    assert rows.select("vehicle_id", "date_in").rows() == [("007", DAY)] * 5


def test_later_and_several_sheets(read):
    row = ["1", DAY, "a", 5]
    rows = read(
        {
            "Kapak": [["Rapor"]],
            "Boş": [],
            "Kasım": [[], ["Başlık"], HEADER, row, ["Toplam", None, None, 5]],
            "Aralık": [HEADER[::-1], row[::-1]],
            "Devam": [row[::-1]],
        }
    )
    assert rows.select("sheet", "line").rows() == [("Kasım", 4), ("Aralık", 2), ("Devam", 1)]
    assert list(rows["unit_price"]) == [5] * 3


def test_columns_that_turn_to_text_far_down(read):
    early = [[12345678901, DAY, None, 1.125]] * 1500
    rows = read({"Veri": [HEADER, *early, ["A1", DAY, "0041-10", "1.450,00 TL"]]})
    assert rows.select("vehicle_id", "part_code", "unit_price")[-2:].rows() == [
        ("12345678901", None, 1.125),
        ("A1", "0041-10", 1450),
    ]


def test_a_far_stray_cell_is_refused_before_it_fills_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write(1_000_000, 100, "x")
    with pytest.raises(FileRefused, match="spans more than"):
        read_export(tmp_path / "a.xlsx", InputSettings())


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 20_000)
    write_xlsx(tmp_path / "a.xlsx", {"Veri": [HEADER] * 200}, False)
    with pytest.raises(FileRefused, match="unpacks to more"):
        read_export(tmp_path / "a.xlsx", InputSettings())


def test_parquet(tmp_path):
    pl.DataFrame(
        {
            "vehicle_id": [7.0, 8.0],
            "date_in": [datetime(2024, 12, 31, 8)] * 2,
            "date_out": [DAY, None],
            "unit_price": [1.125, float("nan")],
            "tags": [["a"], []],
        }
    ).write_parquet(tmp_path / "a.parquet")
    rows = read_export(tmp_path / "a.parquet", InputSettings()).rows
    assert rows.select("vehicle_id", "date_in", "date_out", "unit_price").rows() == [
        ("7", DAY, DAY, 1.125),
        ("8", DAY, None, None),
    ]


def test_days_count_from_1904_where_excel_has_added_its_own_properties(tmp_path):
    write_xlsx(tmp_path / "plain", {"Veri": [HEADER, ["007", DAY]]}, epoch_1904=True)
    added = b'<extLst><ext uri="x" xmlns:x15="x"><x15:workbookPr/></ext></extLst></workbook>'
    with ZipFile(tmp_path / "plain") as plain, ZipFile(tmp_path / "service", "w") as saved:
        for name in plain.namelist():
            saved.writestr(name, plain.read(name).replace(b"</workbook>", added))
    assert read_export(tmp_path / "service", InputSettings()).rows["date_in"].item() == DAY
