"""Currencies, stays and the order of dates, from headers, cells and the other files."""

import polars as pl
import pytest

from tests.transforms.guessing.layouts import Tried, each, jobs, under


def tried_with(folder, headers, answers=(), rows=None):
    rows = jobs() if rows is None else rows
    return Tried(folder, {"x.csv": under(rows, f"Vehicle=vehicle, Date=came, {headers}")}, answers)


@pytest.mark.parametrize(
    ("header", "currency", "floor"),
    [("cost_usd", "USD", 5), ("CostEUR", "EUR", 5), ("Cost £", "GBP", 5), ("Maliyet", "TL", 200)],
)
def test_the_currency_and_the_defaults_that_are_sums(tmp_path, header, currency, floor):
    tried = tried_with(tmp_path, f"{header}=total")
    assert (tried.settings.report.currency, tried.questions) == (currency, [])
    assert tried.settings.cleaning.min_unit_price == floor
    assert tried.filled("x.csv")["order_total"] == jobs()["total"].to_list()


def test_a_currency_that_nothing_names_is_asked_for(tmp_path):
    assert '\n# currency = "USD"' in tried_with(tmp_path, "Cost=total").text
    settings = tried_with(tmp_path, "Cost=total", ["aud"]).settings
    assert (settings.report.currency, settings.stock.order_cost) == ("AUD", 20)
    assert "are in lira. Set them in INR" in tried_with(tmp_path, "Cost=total", ["INR"]).said


@pytest.mark.parametrize(
    ("headers", "answers"),
    [
        ("downtime_days=days", []),
        ("Days VOR=days", []),
        ("Serviste Kaldığı Gün=days", []),
        ("Downtime=days, Close Date=left", []),
        ("Downtime=days", [[1]]),
    ],
)
def test_a_stay_in_days(tmp_path, headers, answers):
    tried = tried_with(tmp_path, headers, answers)
    assert tried.filled("x.csv")["downtime_hours"] == (24 * jobs()["days"]).to_list()
    assert len(tried.questions) == len(answers)


@pytest.mark.parametrize("headers", ["Downtime=hours", "Downtime=hours, Close Date=left"])
def test_a_stay_in_hours(tmp_path, headers):
    tried = tried_with(tmp_path, headers)
    assert (tried.filled("x.csv")["downtime_hours"], tried.questions) == (
        jobs()["hours"].to_list(),
        [],
    )


def test_a_register_takes_the_order_of_its_dates_from_the_work_orders(tmp_path):
    register = each("vehicle").with_columns(pl.col("born").dt.truncate("1mo"))
    american = pl.col("came", "born").dt.strftime("%m/%d/%Y")
    files = {
        "service.csv": under(jobs().with_columns(american), "Bus=vehicle, Date=came"),
        "vehicles.csv": under(register.with_columns(american), "Bus=vehicle, Purchased=born"),
    }
    read = Tried(tmp_path, files).filled("vehicles.csv")
    assert read["in_service_date"] == register["born"].to_list()


def test_lira_that_go_unnamed_do_not_become_another_files_euros(tmp_path):
    files = {
        "bakim.csv": under(jobs(), "Plaka=plate, Tarih=came, Maliyet=total"),
        "service.csv": under(jobs(), "Plate=plate, Date=came, Cost (EUR)=total"),
    }
    tried = Tried(tmp_path, files)
    assert tried.settings.report.currency == "TL" and "\n# EUR = 0" in tried.text
