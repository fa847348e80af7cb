import csv
import io
from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transforms.reading.export import FileRefused, read_export, source_of
from transforms.reading.formats import delimited, limits
from transforms.reading.formats.delimited import read_delimited
from transforms.reading.settings import InputSettings
from transforms.reading.text import fold, fold_expr

HEADER = "Şasi No;Giriş Tarihi;Parça Kodu;Parça Adı;Birim Fiyat"
FIRST = "007;31.12.2024;0041-10;V KAYIŞI;1.299,99"
SECOND = "008;02.01.2025;0042;Yağ pompası;850"
CLEAN = f"{HEADER}\n{FIRST}\n{SECOND}\n"
ROWS = [
    ("007", date(2024, 12, 31), "0041-10", "V KAYIŞI", 1299.99, None),
    ("008", date(2025, 1, 2), "0042", "Yağ pompası", 850, None),
]


@pytest.fixture
def read(tmp_path):
    def read(content, name="service.csv", **settings):
        path = tmp_path / "stored"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_export(path, InputSettings(**settings), name)

    return read


def seen(export):
    columns = "vehicle_id", "date_in", "part_code", "part_name", "unit_price", "problem_column"
    return export.rows.select(columns).rows()


FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1254")
    },
    "comma": CLEAN.replace("1.299,99", '"1.299,99"').replace(";", ","),
    "tab": CLEAN.replace(";", "\t"),
    "bar": CLEAN.replace(";", "|"),
    "sep line": "sep=;\r\n" + CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "all quoted": "\n".join('"' + row.replace(";", '";"') + '"' for row in CLEAN.splitlines()),
    "padded": CLEAN.replace(";", " ; "),
    "trailing delimiter": CLEAN.replace("\n", ";\n"),
    "titles": "Servis raporu, Aralık 2024\n\nŞasi No;hepsi\n" + CLEAN,
    "blank rows": f"{HEADER}\n\n{FIRST}\n;;;;\n{SECOND}\n\n",
    "total": CLEAN + "GENEL TOPLAM;;;;2.149,99\n",
    "total beside the sum": CLEAN + ";;;Total:;2.149,99\n",
    "unlabelled total": CLEAN + ";;;;2.149,99\n",
    "repeated header": f"{HEADER}\n{FIRST}\n{HEADER}\n{SECOND}\n",
    "extra column": f"Not;{HEADER}\nx;{FIRST}\ny;{SECOND}\n",
    "reordered": "\n".join(";".join(row.split(";")[::-1]) for row in CLEAN.splitlines()),
    "capitals": CLEAN.replace(HEADER, "ŞASİ NO;GİRİŞ TARİHİ;PARÇA KODU;PARÇA ADI;BİRİM FİYAT (TL)"),
    "no accents": CLEAN.replace(HEADER, "sasi no;giris tarihi;parca kodu;parca adi;birim fiyat"),
    "english": CLEAN.replace(HEADER, "Vehicle ID;date_in;PART CODE;PartName;Unit price"),
    "formula text": CLEAN.replace("007", '="007"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_rows(read, form):
    assert seen(read(FORMS[form])) == ROWS


def test_western_and_named_code_pages(read):
    text = "vehicle_id,date_in,part_name\n1,2024-01-01,{}\n"
    assert read(text.format("Kühler é").encode("cp1252")).rows["part_name"][0] == "Kühler é"
    polish = read(text.format("Łożysko").encode("cp1250"), encoding="cp1250")
    assert polish.rows["part_name"][0] == "Łożysko"


def test_damaged_utf8_is_not_garbled_as_a_code_page(read):
    with pytest.raises(FileRefused, match="Line 4 is not valid utf-8"):
        read(CLEAN.encode() + b"009;03.01.2025;1;Ya\xc4")


def test_lines_are_those_an_editor_shows(read):
    rows = read("sep=;\n" + CLEAN.replace("V KAYIŞI", '"V\nKAYIŞI"')).rows
    assert rows.select("line", "part_name").rows() == [(3, "V\nKAYIŞI"), (5, "Yağ pompası")]


@pytest.mark.parametrize("second", ["pompa", 'boru 2"'])
def test_a_stray_quote_swallows_no_rows(read, second):
    export = read(CLEAN.replace("V KAYIŞI", '"5 hortum').replace("Yağ pompası", second))
    assert export.rows["part_name"].to_list() == ['"5 hortum', second]


def test_backslash_quotes(read):
    export = read(CLEAN.replace("V KAYIŞI", r'"an \"o\"; ring"'))
    assert export.rows.select("part_name", "unit_price").row(0) == ('an "o"; ring', 1299.99)


@pytest.mark.parametrize("row", ["009;03.01.2025;1;a;b;900", "009;03.01.2025;1"])
def test_slid_and_cut_rows_are_flagged(read, row):
    rows = read(CLEAN + row).rows
    assert rows["problem_column"].to_list() == [None, None, "row"]
    assert rows["problem_value"][2] == rows["raw"][2] == row


def test_total_oil_with_no_date_is_a_row_to_reject(read):
    assert read(CLEAN + "009;;TOTAL;Total 15W40;900\n").rows["vehicle_id"][2] == "009"


def test_job_types(read):
    words = ["ARIZA", "bakim", "Kaza", "", "PM02", "yıkama"]
    text = "vehicle_id;date_in;İşlem Tipi\n" + "".join(f"1;2024-01-01;{one}\n" for one in words)
    rows = read(text, job_types={"preventive": ["pm02"]}).rows
    expected = ["failure", "preventive", "accident", "failure", "preventive"]
    assert list(rows["job_type"][:5]) == expected
    assert list(rows["problem_value"]) == [None] * 5 + ["yıkama"]


def test_a_code_that_excel_rounded_is_flagged(read):
    assert read(CLEAN.replace("007", "1,23457E+16")).rows["problem_column"][0] == "vehicle_id"


def test_mapping_and_keep(read):
    export = read(
        "Bus,Date,Action\n1,2024-01-01,REPLACE\n2,2024-01-02,Repair\n",
        columns={"vehicle_id": "Bus", "date_in": ["Day", "Date"], "odometer": "Miles"},
        keep={"Action": ["Replace"]},
    )
    assert (list(export.rows["vehicle_id"]), export.rows_filtered) == (["1"], 1)


def test_a_header_alone_gives_no_rows(read):
    export = read(HEADER + ";İşlem Tipi")
    assert export.rows.is_empty()
    assert export.rows.schema == read(CLEAN).rows.schema


def test_stock(read):
    export = read("Parça Kodu;on_hand\nTOTAL 15W40;4\nFILTRE;2\nToplam;6\n", "stok.csv")
    assert export.rows.select("part_code", "on_hand").rows() == [("TOTAL 15W40", 4), ("FILTRE", 2)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (b"\x89PNG\0\0\0\x01", "not CSV"),
        (b"vehicle_id,date_in\nA,2024-01-05\nB\0,2024-01-06\n", "Line 3 is not text"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut", "damaged"),
        (b"PAR1 cut", "damaged"),
        ("Bus,Date\n1,2024-01-01\n", 'vehicle_id = "Bus", date_in = "Date"'),
        ("vehicle_id,date_in,km,KM\n1,2024-01-01,1,2\n", "Two columns"),
        ("vehicle_id,date_in" + ",x" * 500, "500 columns"),
        (CLEAN + "x" * 40_000, "Line 4 has a cell longer"),
        (CLEAN + '"' + "x" * 200_000 + '"', "Line 4 has a cell longer"),
    ],
    ids=range(11),
)
def test_refusals_name_their_cause(read, content, cause):
    with pytest.raises(FileRefused, match=cause):
        read(content)


def test_an_oversized_file_is_refused_unread(tmp_path):
    path = tmp_path / "service.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(FileRefused, match="1024 MB"):
        read_export(path, InputSettings())


def test_the_name_gives_the_source():
    names = ["ARAÇLAR 2024.xlsx", "Stok.csv", "YOL YARDIM.xls", "2024-12.csv"]
    sources = [source_of(name, InputSettings()) for name in names]
    assert sources == ["vehicles", "stock", "roadside", "service"]


def test_folding_is_turkish_safe():
    words = ["KAYIŞI", "kayışı", " kayisi ", "KAYİŞİ"]
    assert {fold(word) for word in words} == {"kayisi"}
    assert set(pl.select(fold_expr(pl.lit(pl.Series(words)))).to_series()) == {"kayisi"}


def test_a_misspelt_column_setting_names_the_nearest():
    with pytest.raises(ValueError, match="nearest is vehicle_id"):
        InputSettings(columns={"vehicleid": "Bus"})


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.lists(st.text('a";, ğ', max_size=4), min_size=2, max_size=2), max_size=4),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_quoted_cells_are_those_that_pythons_csv_wrote(rows, quoting):
    written = io.StringIO()
    csv.writer(written, delimiter=";", quoting=quoting, lineterminator="\n").writerows(rows)
    assert read_delimited("sep=;\n" + written.getvalue(), len).head()[1:] == rows


@pytest.mark.parametrize("form", ["utf-8", "all quoted", "blank rows"])
def test_a_file_read_in_pieces_keeps_its_rows_and_line_numbers(read, monkeypatch, form):
    whole = read(FORMS[form]).rows
    monkeypatch.setattr(delimited, "PIECE_CHARACTERS", 45)
    assert read(FORMS[form]).rows.equals(whole)
