from datetime import date

import polars as pl
import pytest

from transforms.reading.export import FileRefused, read_export
from transforms.reading.numbers import likeliest_numbers
from transforms.reading.settings import InputSettings


@pytest.fixture
def read(tmp_path):
    """The values of one column; `bad` where a value could not be read."""

    def read(column, values, beside=None, **settings):
        others = {"vehicle_id": "1", "date_in": "2024-01-01", **(beside or {})}
        rows = [others | {column: value} for value in values]
        path = tmp_path / "service.csv"
        lines = [";".join(rows[0]), *(";".join(row.values()) for row in rows)]
        path.write_text("\n".join(lines), encoding="utf-8")
        found = read_export(path, InputSettings(exchange_rates={"USD": 2}, **settings)).rows
        return ["bad" if bad else one for one, bad in found.select(column, "problem_column").rows()]

    return read


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("unit_price", ["1.299,99", "1.450", "12,5"], [1299.99, 1450, 12.5]),
        ("unit_price", ["1,299.99", "1,450", "12.5"], [1299.99, 1450, 12.5]),
        ("unit_price", ["1.299,99", "1,299.99"], [1299.99, 1299.99]),
        ("unit_price", ["1.450,00 TL", "1 450,5", "TL 20", "-₺5"], [1450, 1450.5, 20, -5]),
        ("unit_price", ["₺1.450"], [1450]),
        ("unit_price", ["$1,450"], [2900]),
        ("unit_price", ["1.450", "850"], [1450, 850]),
        ("unit_price", ["201-400", "50.000+", "1.001 – 2.000 TL"], [300.5, 50000, 1500.5]),
        ("unit_price", ["400-201", "12,5", "(3,5)"], ["bad", 12.5, -3.5]),
        ("unit_price", ["NULL", "NA", "-", "", "n/a"], [None] * 5),
        ("unit_price", ["abc", "1.2.3", "inf", "1e999", "12 5", "1_2"], ["bad"] * 6),
        ("unit_price", ["'-10.5", "'+3", "900.0"], [-10.5, 3, 900]),
        ("quantity", ["'-1", "2"], [-1, 2]),
        ("part_name", ["'-spare-", "'=A1", "'69 hood"], ["-spare-", "=A1", "'69 hood"]),
        ("order_status", ["TECO CNF", "REL  PCNF", "CRTD MACM"], ["done", "open", "scheduled"]),
        ("order_status", ["CLSD DLFL", "TECO NCMP", "VOID"], ["cancelled"] * 3),
        ("order_status", ["NOT TECO", "MACM PRC", "OPEN"], ["bad", "bad", "open"]),
        ("odometer", ["1.000E+03", "2.453e5"], [1000, 245300]),
        ("odometer", ["245.300"], [245300]),
        ("odometer", ["245,300", "1,245,300", "99"], [245300, 1245300, 99]),
        ("odometer", ["245.300 km", "246.100", "245.30"], [245300, 246100, "bad"]),
        ("odometer", ["245300.5", "100.25", "12.125"], [245300.5, 100.25, 12.125]),
        ("quantity", ["0,500", "1,250", "2 Adet"], [0.5, 1.25, 2]),
    ],
)
def test_numbers(read, column, values, expected):
    assert read(column, values) == expected


def test_an_open_number_follows_the_file_or_the_setting(read):
    assert read("quantity", ["1,000"], {"unit_price": "12,50"}) == [1]
    assert read("unit_price", ["1.450"], {"odometer": "245.300"}) == [1450]
    assert read("unit_price", ["1.450"], decimal=".") == [1.45]
    with pytest.raises(FileRefused, match=r"Line 3: quantity 1\.500 .* input\.decimal"):
        read("quantity", ["2", "1.500"])


def test_every_plain_form_of_a_date(read):
    forms = [
        *("31.12.2024", "2024-12-31", "2024/12/31", "31/12/2024", "31-12-24", "31.12.24"),
        *("20241231", "31122024", "45657", "45657,75", "31 Aralık 2024", "31 ARALIK 2024 Salı"),
        *("31-Ara-24", "31-Dec-2024", "December 31st, 2024", "Tue, 31 Dec 2024 10:00:00"),
        *("31.12.2024 23:59", "31.12.2024 14.30", "31/12/2024 11:59:59 PM", "31/12/2024 3 pm"),
        *("2024-12-31T23:59:59.123+03:00", "2024-12-31T00:00:00Z"),
    ]
    assert read("date_in", forms) == [date(2024, 12, 31)] * len(forms)


@pytest.mark.parametrize(
    ("values", "settings", "first"),
    [
        (["01.02.2024"], {}, date(2024, 2, 1)),
        (["01/02/2024", "13/02/2024"], {}, date(2024, 2, 1)),
        (["1/2/24 9:05 AM", "12/31/24 1:00 PM"], {}, date(2024, 1, 2)),
        (["01.02.2024", "12.31.2024"], {}, date(2024, 1, 2)),
        (["01/02/74"], {"date_order": "mdy"}, date(1974, 1, 2)),
        (["01/02/2024"], {"date_order": "dmy"}, date(2024, 2, 1)),
        (["01/02/2024", "13/02/2024", "14/02/2024"], {"date_order": "mdy"}, date(2024, 2, 1)),
        (["01/01/2024"], {}, date(2024, 1, 1)),
        (["24-12-01", "24-12-31"], {}, date(2024, 12, 1)),
    ],
)
def test_the_column_decides_the_order(read, values, settings, first):
    assert read("date_in", values, **settings)[0] == first


def test_one_typo_does_not_turn_a_column_round(read):
    days = read("date_in", [f"0{day}.02.2024" for day in range(3, 10)] + ["02.13.2024"])
    assert (days[0], days[-1]) == (date(2024, 2, 3), "bad")


def test_another_date_column_can_decide(read):
    assert read("date_in", ["01/02/2024"], {"date_out": "01/13/2024"}) == [date(2024, 1, 2)]


@pytest.mark.parametrize("values", [["01/02/2024"], ["01/02/2024", "13/02/2024", "02/14/2024"]])
def test_an_open_order_is_refused_naming_the_setting(read, values):
    with pytest.raises(FileRefused, match=r"Line 2: date_in 01/02/2024 .* input\.date_order"):
        read("date_in", values)


def test_impossible_and_absent_dates(read):
    values = ["31.02.2024", "soon", "12", "01.01.0202", "00.00.0000", "31.12.9999", "NULL"]
    assert read("date_out", values) == ["bad"] * 4 + [None] * 3


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["1001.0", "7.0"], ["1001", "7"]),
        (["1,001", "7"], ["1001", "7"]),
        (["1.001", "12.345"], ["1001", "12345"]),
        (["1.001", "A7"], ["1.001", "A7"]),
        (["0.001", "007"], ["0.001", "007"]),
    ],
)
def test_vehicle_numbers_lose_only_the_formatting_of_a_number(read, written, meant):
    assert read("vehicle_id", written) == meant


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["16,200.5", "900", "18,500"], [16200.5, 900, 18500]),
        (["16.200,5", "1 900", "18.500"], [16200.5, 1900, 18500]),
        (["18.500", "9.000"], [18500, 9000]),
        (["18.500", "2.5", "heavy"], [18.5, 2.5, None]),
    ],
)
def test_a_registers_own_column_is_read_as_any_number_is(written, expected):
    assert likeliest_numbers(pl.Series(written)).to_list() == expected
