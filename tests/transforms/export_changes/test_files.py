"""A file against the earlier ones of its export."""

from datetime import date
from fnmatch import fnmatchcase

import polars as pl
import pytest

from analytics.surveillance.shares import Share, has_fallen
from tests.economies import copied_warehouse, economise, shared_validation
from tests.transforms.export_changes.office import fleet_lines, history, month
from transforms.export_changes.change import files_like
from transforms.reading.file_names import undated_name
from transforms.reading.settings import InputSettings

economies = economise(shared_validation, copied_warehouse)

RENAMED = {"odometer": "Counter", "job_type": "Order Category", "unit_price": "Net Value"}
JOB, ODOMETER, PRICE = pl.col("job_type"), pl.col("odometer"), pl.col("unit_price")


def figures(lines):
    failures = (lines["job_type"] == "failure").sum()
    sums = (pytest.approx(lines[name].sum(), rel=1e-5) for name in ("odometer", "unit_price"))
    return len(lines), failures, *sums


def as_sent(*frames):
    lines = pl.concat(frames)
    return (
        len(lines),
        len(lines.filter(JOB == "failure")),
        *lines["odometer", "unit_price"].sum().row(0),
    )


@pytest.mark.parametrize("seed", range(2))
def test_ordinary_months_show_no_change(office, seed):
    months = fleet_lines(seed).group_by(pl.col("date_in").dt.strftime("%Y-%m"))
    assert office.send(**{f"service_{name}": rows for (name,), rows in months}) == []


def test_what_is_news_and_no_mishap_holds_nothing(office):
    def times(rows, count, mark):
        return pl.concat([rows] * count).with_columns(
            work_order=pl.format(mark + "{}", pl.row_index())
        )

    batch = times(month().filter(part_code="WP-10"), 6, "B")
    newcomers = times(month(2), 2, "N").with_columns(pl.col("vehicle_id") + "N", ODOMETER / 50)
    backlog = times(month(3).filter(job_type="preventive"), 8, "P")
    office.send(
        past=history(),
        jan=pl.concat([month(), batch]),
        feb=pl.concat([month(2), newcomers]),
        mar=pl.concat([month(3).gather_every(2), backlog]),
        adana_2025_03=times(month(3), 1, "D").select("work_order", "vehicle_id", "date_in"),
    )
    assert [row["message"] for row in office.changes if row["holds_report"]] == []


@pytest.mark.parametrize("order", [1, -1], ids=["in place", "moved"])
def test_renamed_columns_are_recognised_and_their_remedy_mends_every_month(office, order):
    jan, feb = (month(at).rename(RENAMED) for at in (1, 2))
    jan, feb = (rows.select(rows.columns[::order]) for rows in (jan, feb))
    assert set(office.send(past=history(), jan=jan, feb=feb)) == {
        ("column", "Counter", "cells"),
        ("column", "Order Category", "rows"),
        ("column", "Net Value", "cells"),
    }
    assert {(row["file"], row["files"]) for row in office.changes} == {("service_2025-01.csv", 2)}
    assert figures(office.analysed()) == as_sent(history())
    assert office.paste() == []
    assert figures(office.analysed()) == as_sent(history(), month(1), month(2))


def test_a_header_that_is_known_too_is_no_change(office):
    assert office.send(past=history(), jan=month().rename({"odometer": "Kilometre"})) == []


def test_a_file_that_is_refused_for_a_renamed_column_gets_its_mapping(office):
    jan = month().rename({"vehicle_id": 'Ob"ject'})
    assert office.send(past=history(), jan=jan) == [("column", 'Ob"ject', "rows")]
    assert office.paste() == []
    assert len(office.analysed()) == len(history()) + len(jan)


def test_a_column_of_other_values_is_not_taken_for_the_one_that_is_gone(office):
    jan = month().with_columns(odometer=2.5).rename({"odometer": "Billed"})
    assert office.send(past=history(), jan=jan) == [("column", "odometer", "cells")]


@pytest.mark.parametrize(
    ("column", "effect"),
    [("odometer", "cells"), ("job_type", "rows"), ("part_name", None), ("work_order", None)],
)
def test_a_column_that_is_suddenly_empty(office, column, effect):
    jan = month().with_columns(pl.when(pl.row_index() % 10 == 0).then(column))
    assert office.send(past=history(), jan=jan) == [("column", column, effect)]


def test_a_mended_file_ends_the_doubt_and_so_does_accepting_it(office):
    assert office.send(past=history(), jan=month().drop("job_type")) != []
    office.accepted = [office.changes[0]["change_id"]]
    assert office.send(feb=month(2).drop("job_type")) == [("column", "job_type", None)]
    assert len(office.analysed()) == len(history()) + len(month()) + len(month(2))
    office.accepted = ()
    assert office.send(jan=month(), feb=month(2)) == []


def test_a_damaged_export_of_the_whole_history_spoils_none_of_it(office):
    whole = pl.concat([history(), month()]).drop("odometer")
    assert office.send(past=history(), jan=whole) == [("column", "odometer", "cells")]
    lines = office.analysed()
    assert (len(lines), lines["odometer"].count()) == (len(whole), len(history()))


def test_an_export_is_followed_under_a_new_name(office):
    found = office.send(export_00017=history(), export_00018=month().drop("job_type"))
    assert found == [("column", "job_type", "rows")]


def test_what_an_earlier_version_reported_on_is_named_and_stays(office):
    office.send(past=history(), jan=month().rename(RENAMED))
    office.have_run("0.2.0")
    assert {effect for *_, effect in office.send(feb=month(2).rename(RENAMED))} == {None}
    assert len(office.analysed()) == len(history()) + len(month()) + len(month(2))


def test_new_words_get_the_meaning_of_the_old_ones_that_had_their_parts(office):
    jan = month().with_columns(JOB.replace({"failure": "ZM02", "preventive": "ZM01"}))
    assert set(office.send(past=history(), jan=jan)) == {
        ("words", "ZM01", "rows"),
        ("words", "ZM02", "rows"),
    }
    assert office.paste() == []
    assert figures(office.analysed()) == as_sent(history(), month())


def test_a_rare_or_understood_word_is_named_and_holds_nothing(office):
    words = pl.row_index().replace_strict({0: "ZX", 1: "Garanti"}, default=JOB)
    found = office.send(past=history(), jan=month().with_columns(job_type=words))
    assert set(found) == {("words", "ZX", None), ("words", "Garanti", None)}
    (remedy,) = (row["remedy"] for row in office.changes if row["subject"] == "ZX")
    assert all(line.startswith("# ") for line in remedy.splitlines()[2:])


@pytest.mark.parametrize(
    ("damage", "subject"),
    [
        (lambda rows: rows.with_columns(job_type=pl.lit("failure")), "job_type"),
        (lambda rows: rows.filter(job_type="failure"), "job_type"),
        (
            lambda rows: rows.with_columns(
                JOB.replace(["failure", "preventive"], ["Bakım", "Arıza"])
            ),
            "job_type",
        ),
        (lambda rows: rows.with_columns(Durum=pl.lit("İptal")), "order_status"),
    ],
    ids=["one word", "filtered", "swapped", "cancelled"],
)
def test_a_very_different_mix(office, damage, subject):
    found = office.send(past=history(), jan=damage(month()), feb=month(2))
    assert [one for one in found if one[2]] == [("words", subject, "rows")]


@pytest.mark.parametrize("factor", [1 / 1.609344, 1000])
def test_a_meter_in_another_unit_for_good(office, factor):
    jan, feb = (month(at).with_columns((ODOMETER * factor).round()) for at in (1, 2))
    assert office.send(past=history(), jan=jan, feb=feb) == [("meter", "odometer", "cells")]
    assert office.analysed()["odometer"].count() == len(history())
    assert office.paste() == []
    assert figures(office.analysed()) == as_sent(history(), month(1), month(2))


def test_engine_hours_in_the_odometers_column(office):
    speed = pl.col("vehicle_id").hash(0) % 30 + 30
    found = office.send(past=history(), jan=month().with_columns(ODOMETER // speed))
    assert found == [("meter", "odometer", "cells")]
    assert '# distance_unit = "hours"' in office.changes[0]["remedy"]


def test_prices_in_another_currency(office):
    found = office.send(past=history(), jan=month().with_columns(PRICE / 40))
    assert found == [("price", "unit_price", "cells")]
    assert office.analysed()["unit_price"].count() == len(history())


def test_vehicles_that_are_all_named_in_another_way(office):
    jan = month().with_columns(vehicle_id=pl.format("34 A {}", pl.col("vehicle_id").str.reverse()))
    assert office.send(past=history(), jan=jan) == [("vehicle", "vehicle_id", "rows")]


def test_a_stock_file_without_its_counts_gives_way_to_the_last(office):
    stock = pl.DataFrame({"part_code": ["WP-10", "BT-10", "OF-10"], "on_hand": [4, 5, 6]})
    lists = {"stock_2024-11": stock, "stock_2024-12": stock.rename({"on_hand": "Free"})}
    assert office.send(past=history(), **lists) == [("column", "Free", "rows")]


def test_a_season_that_has_come_before_is_no_fall():
    busy, quiet = Share(50, 100, 100, 30), Share(2, 52, 52, 30)
    assert has_fallen(quiet, [busy] * 12)
    assert not has_fallen(quiet, [busy] * 11 + [quiet])
    assert not has_fallen(Share(0, 4, 4, 30), [busy] * 12)


@pytest.mark.parametrize(
    "name", ["service_to_2025-04.csv", "Service May 2025 (2).xlsx", "service 31.05.2025 rev2.ods"]
)
def test_the_files_of_one_export_have_one_name(name):
    assert undated_name(name) == "service" != undated_name("service_07_2025-05.csv")


def test_settings_since_a_date_leave_the_earlier_files_alone():
    entry = {"match": "s*", "since": date(2025, 5, 1), "distance_unit": "mi"}
    settings = InputSettings(files=[entry])
    names = "s_2025-04.csv", "s_2025-05.csv", "s_20260102.csv", "s.csv"
    assert [settings.for_file(name).distance_unit for name in names] == [None, "mi", "mi", None]


@pytest.mark.parametrize("parts", [(), ("part_code", "part_name", "unit_price")])
def test_a_file_whose_totals_have_lost_their_decimal_mark(office, parts):
    def billed(lines, times=1):
        return lines.with_columns(order_total=((PRICE + 500) * times).round(2)).drop(parts)

    found = office.send(
        past=billed(history()), jan=billed(month(), 1.35), feb=billed(month(2), 100)
    )
    assert found == [("total", "order_total", "cells")]
    assert office.changes[0]["file"] == "service_2025-02.csv"
    assert office.analysed()["order_total"].count() == len(history()) + len(month())


def test_a_remedy_for_one_export_leaves_a_dealers_own_files_alone():
    pattern = files_like("service_2025-01.csv")
    names = "service_2025-02.csv", "service_Van_2025-02.csv"
    assert [fnmatchcase(name, pattern) for name in names] == [True, False]
