"""Files as other programs than Excel write them."""

import io
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pytest
import xlsxwriter
import xlwt

from tests.transforms.reading.layouts import as_zip
from transforms.reading.export import FileRefused, read_export
from transforms.reading.formats import opening
from transforms.reading.settings import InputSettings
from transforms.reading.units import Units

HEADER = ["vehicle_id", "date_in", "engine_hours"]
CELLS = [(41, "00000"), ("2025-03-01", "General"), (1270.5 / 24, "[h]:mm")]
CSV = "vehicle_id,date_in,part_code\nA,2025-03-01,P\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="service", units=None, **settings):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_export(tmp_path / name, InputSettings(**settings), units=units or Units())

    return read


def xlsx(*changes):
    """Each sheet here starts in its second column and third row."""
    written = io.BytesIO()
    with xlsxwriter.Workbook(written) as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, HEADER)
        for column, (value, shown) in enumerate(CELLS, 1):
            sheet.write(3, column, value, book.add_format({"num_format": shown}))
    with zipfile.ZipFile(written) as package:
        members = {name: package.read(name).decode() for name in package.namelist()}
    for old, new in changes:
        assert any(old in text for text in members.values())
        members = {name: text.replace(old, new) for name, text in members.items()}
    return as_zip(members)


def xls():
    book, written = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for column, (name, (value, shown)) in enumerate(zip(HEADER, CELLS, strict=True), 1):
        sheet.write(2, column, name)
        sheet.write(3, column, value, xlwt.easyxf(num_format_str=shown))
    book.save(written)
    return written.getvalue()


def ods():
    def cell(shown, value='office:value-type="string"'):
        return f"<table:table-cell {value}><text:p>{shown}</text:p></table:table-cell>"

    cells = (
        cell("00041", 'office:value-type="float" office:value="41"'),
        cell("2025-03-01"),
        cell("1270:30", 'office:value-type="time" office:time-value="PT1270H30M00S"'),
    )
    rows = "".join(
        f"<table:table-row><table:table-cell/>{''.join(row)}</table:table-row>"
        for row in (map(cell, HEADER), cells)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    blank = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{blank}{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def excel_2003():
    header = "".join(f'<Cell><Data ss:Type="String">{name}</Data></Cell>' for name in HEADER)
    styles, cells = "", ""
    for at, (value, shown) in enumerate(CELLS):
        kind = "String" if isinstance(value, str) else "Number"
        styles += f'<Style ss:ID="{at}"><NumberFormat ss:Format="{shown}"/></Style>'
        cells += f'<Cell ss:StyleID="{at}"><Data ss:Type="{kind}">{value}</Data></Cell>'
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="a"><Table><Row>{header}</Row><Row>{cells}</Row></Table></Worksheet>'
        "</Workbook>"
    )


OPEN_XML, STRICT = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
SAME_SHEET = {
    "xlsx": xlsx,
    "xlsx with an empty fill": lambda: xlsx(
        ('<fill><patternFill patternType="none"/></fill>', "<fill/>")
    ),
    "strict xlsx": lambda: xlsx(
        (f"{OPEN_XML}spreadsheetml/2006/", f"{STRICT}spreadsheetml/"),
        (f"{OPEN_XML}officeDocument/2006/relationships", f"{STRICT}officeDocument/relationships"),
    ),
    "xls": xls,
    "ods": ods,
    "excel 2003": excel_2003,
    "csv": lambda: ",".join(HEADER) + "\n00041,2025-03-01,1270:30\n",
}


@pytest.mark.parametrize("kind", SAME_SHEET)
def test_padded_codes_and_hours_read_as_they_are_shown_in_every_format(read, kind):
    rows = read(SAME_SHEET[kind]()).rows.select(HEADER).rows()
    assert rows == [("00041", date(2025, 3, 1), 1270.5)]


def test_whatever_a_reader_raises_refuses_that_file(read, monkeypatch):
    monkeypatch.setattr(opening, "read_workbook", lambda data: len(None))
    with pytest.raises(FileRefused, match="could not be read: TypeError"):
        read(xlsx())


@pytest.mark.parametrize(
    ("member", "source", "job"),
    [
        ("export\\roadside_03.csv", "roadside", "failure"),
        ("./service.csv", "service", "failure"),
        ("march/planned_03.csv", "service", "preventive"),
        ("crashes_03.csv", "service", "accident"),
    ],
)
def test_a_file_in_a_zip_is_read_by_its_own_name(read, member, source, job):
    rules = [{"match": "crashes_*", "job_type": "accident"}]
    export = read(as_zip({member: CSV}), "march.zip", files=rules)
    assert (export.source, export.rows["job_type"].to_list()) == (source, [job])


@pytest.mark.parametrize("other", ["x\\roadside.csv", "planned.csv"])
def test_a_zip_of_files_that_mean_different_things_is_refused(read, other):
    with pytest.raises(FileRefused, match="Unpack it"):
        read(as_zip({"x\\service.csv": CSV, other: CSV}), "march.zip")


@pytest.mark.parametrize(
    ("hour", "zone", "day"),
    [(21, "Europe/Istanbul", 2), (21, "Europe/London", 1), (0, "America/Chicago", 1)],
)
def test_a_moment_in_utc_has_its_day_where_the_fleet_is(read, hour, zone, day):
    table, stored = io.BytesIO(), [datetime(2025, 3, 1, hour, tzinfo=UTC)]
    codes = {"vehicle_id": [Decimal("1000.0000")], "unit_price": [Decimal("20.5000")]}
    pl.DataFrame({"date_in": stored, **codes}).write_parquet(table)
    text = f"vehicle_id,date_in,unit_price\n1000,2025-03-01 {hour:02}:00:00+00:00,20.5\n"
    for content in (table.getvalue(), text):
        rows = read(content, units=Units(timezone=zone)).rows
        assert rows.select("vehicle_id", "date_in", "unit_price").rows() == [
            ("1000", date(2025, 3, day), 20.5)
        ]


NAMES = "<td>vehicle_id</td><td>date_in</td><td>unit_price</td>"
ROW = "<td>A</td><td>2025-03-01</td><td>€ 2</td>"


@pytest.mark.parametrize(
    "page",
    [
        f"<table><tr>{NAMES}</tr><tr><form>{ROW}</form></tr><tr>{ROW}</tr></table>",
        f"<table><thead>{NAMES}</thead><tbody><tr>{ROW}</tr><tr>{ROW}</tr></tbody></table>",
    ],
    ids=["a form in a row", "a header in no row"],
)
def test_a_page_reads_as_a_browser_shows_it(read, page):
    content = f'<meta charset="ISO-8859-9">{page}'.encode("cp1254")
    assert read(content, exchange_rates={"EUR": 50}).rows["unit_price"].to_list() == [100, 100]


def test_a_page_that_ends_inside_its_last_table_is_refused(read):
    with pytest.raises(FileRefused, match="ends inside its table"):
        read(f"<table><tr><td>Report</td></tr></table><table><tr>{NAMES}</tr><tr>{ROW}</tr>")


def test_a_dot_in_a_turkish_stock_count_marks_thousands(read):
    counts = "P;83\nQ;1.267\n"
    assert read(f"Parça Kodu;Stok\n{counts}", "stok.csv").rows["on_hand"].to_list() == [83, 1267]
    with pytest.raises(FileRefused, match="decimals or thousands"):
        read(f"part_code;on_hand\n{counts}", "stock.csv")


def test_no_column_is_suggested_that_is_about_something_else(read):
    header = (
        "truck_ref,gear_date,registration_dates,repair_date_1,labor_hours,labor_cost,shop_location"
    )
    with pytest.raises(FileRefused) as refusal:
        read(f"{header}\nT1,2023-01-20,2023-04-01,2024-01-15,2.5,200,North depot\n")
    assert str(refusal.value).endswith(': vehicle_id = "truck_ref", date_in = "repair_date_1"')


def test_each_rows_meter_is_in_its_own_unit_and_hours_never_pass_for_distance(read):
    rows = "".join(f"A,2025-03-01,1000,{unit}\n" for unit in ("km", "Mil", "m", "hr", "", "?!x"))
    export = read(f"vehicle_id,date_in,odometer,Sayaç Birimi\n{rows}")
    assert export.rows["odometer"].to_list() == [1000, 1609, 1, None, 1000, None]
    assert export.rows["engine_hours"].drop_nulls().to_list() == [1000]
    metres = read("vehicle_id,date_in,Odometer (m)\nA,2025-03-01,159403000\n")
    assert metres.rows["odometer"].to_list() == [159_403]


def test_a_status_is_known_by_its_whole_cell_or_by_the_settings(read):
    words = "KAPALI", "In progress", "Planlandı", "İPTAL", "Hurda", "Not completed"
    text = "vehicle_id,date_in,Status\n" + "".join(f"A,2025-03-01,{word}\n" for word in words)
    rows = read(text, statuses={"cancelled": ["hurda"]}).rows
    assert rows["order_status"].to_list() == [
        "done",
        "open",
        "scheduled",
        "cancelled",
        "cancelled",
        None,
    ]
    assert rows["problem_value"].drop_nulls().to_list() == ["Not completed"]


def test_a_status_column_about_something_else_loses_no_cell(read):
    export = read("vehicle_id,date_in,Status\nA,2025-03-01,Leased\n")
    assert export.rows["problem_column"].count() == 0
    assert '"Status" is not used' in str(export.doubts[0].message)


def test_a_share_of_an_orders_total_is_not_suggested_as_a_price(read):
    export = read("vehicle_id,date_in,parts_cost,total_cost\nA,2025-03-01,900,1100\n")
    assert export.rows["order_total"].to_list() == [1100]
    assert "perhaps, in [input.columns]" not in export.understood
