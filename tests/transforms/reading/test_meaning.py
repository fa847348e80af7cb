"""What a line means: its job, its kind, its units, and the kind of file that it is in."""

from datetime import date, datetime

import pytest
from xlsxwriter import Workbook

from tests.workspaces import call
from transforms.reading.export import FileRefused, read_export
from transforms.reading.job_types import job_type
from transforms.reading.settings import InputSettings
from transforms.reading.units import Units


def read(tmp_path, text, name="service.csv", units=None, **settings):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_export(tmp_path / name, InputSettings(**settings), units=units or Units())


def lines(header, *rows):
    return f"vehicle_id;date_in;{header}\n" + "".join(f"T;2025-01-13;{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        ("failure", "Garanti|GARANTİ ONARIMI|Onarım|Repair|Warranty|Plansız bakım|Yol Yardım"),
        ("preventive", "PM|pm-a|45.000 km bakımı|Scheduled maintenance"),
        ("preventive", "Kampanya|Recall|Geri Çağırma|Warranty recall"),
        ("accident", "Hasar|Kaza onarımı|Accident repair|Damage"),
        (None, "Bakım-Onarım|Servis|Garanti dışı|PM02|Non-scheduled|Diğer|#N/A"),
    ],
)
def test_job_words(job, words):
    assert {word: job_type(word, {}) for word in words.split("|")} == dict.fromkeys(
        words.split("|"), job
    )


def test_a_job_type_that_names_a_recall_is_kept_as_the_campaign(tmp_path):
    text = lines("job_type;Kampanya No", "Geri Çağırma;", "Garanti;R-17", "Bakım;")
    assert read(tmp_path, text).rows.select("job_type", "campaign").rows() == [
        *(("preventive", "Geri Çağırma"), ("failure", "R-17"), ("preventive", None))
    ]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("labour", ";İşçilik|;Pompa değişim işçiliği|LAB;|LAB-2;Replace pump|;Labor (2 h)"),
        ("towing", "CEK-01;Çekici ücreti|;Towing|;Tow fee|;Oto kurtarma bedeli|TOW;"),
        ("other", ";Yol ücreti|;Call-out charge|;Shop supplies|;KDV %20|;Disposal fee"),
        (
            "part",
            "CEK-02;Çekici tablası (5. teker)|;Towing hook|;Charge air cooler|;Feed pump"
            "|;Coolant recovery tank|ISC-01;Idle valve|;Label",
        ),
    ],
)
def test_kinds_of_line(tmp_path, kind, names):
    rows = read(tmp_path, lines("part_code;part_name", *names.split("|"))).rows
    assert rows.filter(rows["line_type"] != kind)["raw"].to_list() == []


def test_a_line_type_column_overrules_the_name(tmp_path):
    rows = read(tmp_path, lines("part_name;Kalem Tipi", "Pump;İşçilik", "Towing;Parça", ";")).rows
    assert rows["line_type"].to_list() == ["labour", "part", None]


def test_prices_come_in_the_reports_currency_or_not_at_all(tmp_path):
    text = lines("unit_price;Para Birimi", "100;EUR", "€2;", "$3;TRY", "4 TL;EUR", "5;", "6;CHF")
    found = read(tmp_path, text, exchange_rates={"eur": 50, "USD": 40})
    assert found.rows["unit_price"].to_list() == [5000, 100, 120, 4, 5, None]
    assert "no rate for CHF" in str(found.unrated[5])
    in_header = read(tmp_path, lines("Birim Fiyat (EUR)", "3"), exchange_rates={"EUR": 50})
    assert in_header.rows["unit_price"][0] == 150
    assert read(tmp_path, lines("unit_price", "$3"), units=Units("AUD")).rows["unit_price"][0] == 3


def test_miles_and_km_come_in_one_unit(tmp_path):
    text = lines("odometer", "80000 mi", "16093 km", "100")
    assert read(tmp_path, text).rows["odometer"].to_list() == [128_748, 16_093, 100]
    in_miles = read(tmp_path, text, units=Units(distance="mi"))
    assert in_miles.rows["odometer"].to_list() == [80_000, 10_000, 100]
    assert read(tmp_path, lines("Odometer (miles)", "1000")).rows["odometer"][0] == 1609


def test_a_line_total_gives_the_unit_price_and_is_not_taken_for_it(tmp_path):
    text = lines("quantity;unit_price;Tutar", "4;;2000", "-2;;-900", ";;70", "2;30;72")
    assert read(tmp_path, text).rows["unit_price"].to_list() == [500, 450, 70, 30]
    mistaken = read(tmp_path, lines("quantity;Total", "4;2000"), columns={"unit_price": "Total"})
    assert "line_total" in str(mistaken.doubts[0].message)


def test_null_dates_are_empty(tmp_path):
    nulls = ["01.01.1900", "00.00.0000", "31.12.9999", "0001-01-01", "1753-01-01", "01.01.1970"]
    rows = read(tmp_path, lines("date_out", *nulls)).rows
    assert (rows["date_out"].count(), rows["problem_column"].count()) == (0, 0)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [([(2, 3), (5, 3), (11, 3)], [2, 5, 11]), ([(3, 2), (3, 5)], [2, 5]), ([(5, 6)], None)],
    ids=["swapped", "typed by hand", "cannot be told"],
)
def test_dates_that_excel_half_converted(tmp_path, cells, expected):
    path = tmp_path / "service.xlsx"
    with Workbook(path, {"default_date_format": "mm/dd/yyyy"}) as book:
        days = [*(datetime(2025, *cell) for cell in cells), "13/03/2025", "28/03/2025"]
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["date_in", *days])
        sheet.write_column(0, 1, ["vehicle_id", *"T" * len(days)])
    if expected is None:
        with pytest.raises(FileRefused, match="swapped day and month"):
            read_export(path, InputSettings())
    else:
        found = read_export(path, InputSettings()).rows["date_in"].to_list()
        assert found == [date(2025, 3, day) for day in (*expected, 13, 28)]


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("yolcu_otobus_servis.csv", "service"),
        ("Stockport_depot.csv", "service"),
        ("vehicles_service.csv", "service"),
        ("vehicles_roadside.csv", "roadside"),
        ("YolYardım2025.csv", "roadside"),
        ("yol-2025.csv", "roadside"),
    ],
)
def test_a_name_counts_by_whole_words_and_must_agree_with_the_columns(tmp_path, name, source):
    assert read(tmp_path, lines("part_name", "Belt"), name).source == source


def test_a_stock_file_under_another_name_is_refused_with_the_setting(tmp_path):
    text = "part_code,on_hand\nP,3\n"
    with pytest.raises(FileRefused, match='source = "stock"'):
        read(tmp_path, text, "depot.csv")
    assert (
        read(tmp_path, text, "depot.csv", files=[{"match": "dep*", "source": "stock"}]).source
        == "stock"
    )


def test_usual_headers(tmp_path):
    assert read(tmp_path, lines("İş Tipi", "Bakım")).rows["job_type"][0] == "preventive"
    register = read(tmp_path, "Şasi No,Satış Tarihi\nN,2024-07-03\n", "araclar.csv")
    assert register.rows["retired_date"][0] == date(2024, 7, 3)


def test_settings_by_file(tmp_path):
    own = {"match": "SHOP_b*", "date_order": "mdy", "job_type": "preventive"}
    settings = {
        "date_order": "dmy",
        "columns": {"vehicle_id": ["Unit", "No"], "date_in": "Date"},
        "files": [own | {"columns": {"vehicle_id": "No"}}],
    }
    text = "No,Date,Unit\nT2,04/05/2025,EA\n"
    first, second = (read(tmp_path, text, f"shop_{x}.csv", **settings) for x in "ab")
    shown = ("vehicle_id", "date_in", "job_type")
    assert second.rows.select(shown).rows() == [("T2", date(2025, 4, 5), "preventive")]
    assert first.rows.select(shown).rows() == [("EA", date(2025, 5, 4), "failure")]
    assert ("[[input.files]]" in str(first.doubts[0].message), second.doubts) == (True, [])


def test_hints_fit_the_values(tmp_path):
    with pytest.raises(FileRefused) as refusal:
        read(tmp_path, "CREATE_DATE,EQUIP_NO,PARTS_COST\n2023 Aug 07,17,50\n")
    assert str(refusal.value).endswith(
        'vehicle_id = "EQUIP_NO", date_in = "CREATE_DATE", unit_price = "PARTS_COST"'
    )


def test_the_csv_of_check_is_safe_in_a_spreadsheet(tmp_path):
    (tmp_path / "a.csv").write_text(lines("part_name;quantity", "=1+1;-1", "@x;1", "-2+3;1"))
    printed = call("check", tmp_path / "a.csv", "--csv").stdout
    assert all(cell in printed for cell in (",'=1+1,", ",'@x,", ",'-2+3,", ",-1.0,"))


def test_a_header_that_input_keep_uses_is_not_called_unused(tmp_path):
    path = tmp_path / "service.csv"
    path.write_text("vehicle_id,date_in,work_order_year\nA,2024-01-05,y2024\n")
    kept = InputSettings(keep={"work_order_year": ["y2024"]})
    assert [len(read_export(path, one).doubts) for one in (InputSettings(), kept)] == [1, 0]


@pytest.mark.parametrize(
    ("header", "cell", "own", "hours"),
    [
        ("Downtime (days)", "3", None, 72),
        ("Days Down", "1,5", None, 36),
        ("Duruş Süresi (dk)", "90", None, 1.5),
        ("Downtime", "2 gün", None, 48),
        ("Days Down", "6 h", None, 6),
        ("DowntimeDays", "3", "downtime_hours", 72),
        ("Stay", "3", "downtime_days", 72),
    ],
)
def test_a_stay_has_the_unit_of_its_cell_or_header(tmp_path, header, cell, own, hours):
    export = read(tmp_path, lines(header, cell), columns={own: header} if own else {})
    assert export.rows["downtime_hours"].to_list() == [hours]


def test_a_lead_time_in_weeks(tmp_path):
    export = read(tmp_path, "part_code;Lead Time (weeks)\nA;2\nB;10 days\n", "stock.csv")
    assert export.rows["lead_time_days"].to_list() == [14, 10]


def test_a_price_on_rows_that_are_whole_jobs_is_their_total(tmp_path):
    rows = read(tmp_path, lines("Cost", "400"), columns={"unit_price": "Cost"}).rows
    assert rows.select("unit_price", "order_total").rows() == [(None, 400)]
    rows = read(tmp_path, lines("Cost;Part No", "400;A"), columns={"unit_price": "Cost"}).rows
    assert rows.select("unit_price", "order_total").rows() == [(400, None)]


def test_a_row_of_units_under_the_header(tmp_path):
    text = (
        "vehicle_id;date_in;odometer;Downtime;Cost (net)\n;-;mi;days;EUR\nT;2025-01-13;100;2;10\n"
    )
    export = read(tmp_path, text, columns={"order_total": "Cost (net)"}, exchange_rates={"EUR": 50})
    assert export.rows.select("odometer", "downtime_hours", "order_total").rows() == [
        (161, 48, 500)
    ]
