"""What each file and sheet is taken to hold."""

import polars as pl
import pytest

from tests.transforms.guessing.layouts import VEHICLES, Tried, each, jobs, lines, under
from transforms.reading.work_orders import join_orders

ORDERS = "truck_id=vehicle, maintenance_date=came, total_cost=total"


@pytest.mark.parametrize(
    ("name", "headers"),
    [
        ("trucks.csv", "truck_id=vehicle, unit_number=order_no, make=model, acquisition_date=born"),
        ("filo.csv", "Plaka=plate, Kod=vehicle, Son Bakım Tarihi=came, Alış Tarihi=born, Km=km"),
        ("2024 list.csv", "Name=vehicle, In Service Date=born, Purchase Price=total"),
    ],
)
def test_a_register_is_joined_on_what_the_orders_call_a_vehicle(tmp_path, name, headers):
    files = {"maintenance.csv": under(jobs(), ORDERS), name: under(each("vehicle"), headers)}
    tried = Tried(tmp_path, files)
    assert [tried.read(name).source for name in files] == ["service", "vehicles"]
    read = tried.filled(name)
    assert read["vehicle_id"] == each("vehicle")["vehicle"].to_list()
    assert read["in_service_date"] == each("vehicle")["born"].to_list()


def test_one_date_a_vehicle_is_a_register_only_if_it_precedes_the_orders(tmp_path):
    files = {
        "maintenance.csv": under(jobs(), ORDERS),
        "a.csv": under(each("vehicle"), "Vehicle=vehicle, Service Date=born"),
        "b.csv": under(each("vehicle"), "Vehicle=vehicle, Service Date=came, Cost=total"),
    }
    tried = Tried(tmp_path, files)
    assert [tried.read(name).source for name in files] == ["service", "vehicles", "service"]


def test_orders_in_a_file_that_is_named_like_a_register(tmp_path):
    tried = Tried(tmp_path, {"vehicles_history.csv": under(jobs(), ORDERS)})
    assert tried.filled("vehicles_history.csv")["order_total"] == jobs()["total"].to_list()


def test_two_exports_agree_on_plate_or_chassis_number(tmp_path):
    files = {
        "service.csv": under(lines(), "VIN=vin, Plate No=plate, Service Date=came, Part No=code"),
        "roadside.csv": under(lines(1, 2), "Plate=plate, Call time=came, Problem=text"),
    }
    tried = Tried(tmp_path, files)
    for name in files:
        assert set(tried.filled(name)["vehicle_id"]) == set(lines()["plate"])


def test_every_sheet_of_a_workbook_is_read_or_named(tmp_path):
    sheets = {
        "Summary": pl.DataFrame({"Year": [2023, 2024], "Spend": [1, 2]}),
        "Head": under(jobs(), "Doc=order, Created=came, Model=model, Serial Number=vehicle"),
        "Lines": under(lines(), "Ref=order, Article=code, Text=name, Pcs=count, Each=price"),
        "Fleet": under(each("vehicle"), "Serial Number=vehicle, Created=born"),
        "Store": under(each("code"), "Article=code, Balance=count"),
    }
    tried = Tried(tmp_path, {"all.xlsx": sheets})
    read = tried.read("all.xlsx").rows.select("vehicle_id", "date_in", "part_name", "unit_price")
    assert read.rows() == lines().select("vehicle", "came", "name", "price").rows()
    assert 'sheet "Summary" is left out' in tried.said
    saved = {name: len(rows) for name, rows in tried.first.sheets.items()}
    assert saved == {"vehicles_all_fleet.csv": VEHICLES, "stock_all_store.csv": len(each("code"))}


def test_a_sheet_for_each_vehicle(tmp_path):
    own = lines().filter(pl.col("vehicle_no") <= 4).sort("plate", maintain_order=True)
    cards = own.partition_by("plate", as_dict=True).items()
    sheets = {plate: under(rows, "Tarih=came, Km=km, Parça=ad") for (plate,), rows in cards}
    read = Tried(tmp_path, {"kartlar.xlsx": sheets}).filled("kartlar.xlsx")
    assert (read["vehicle_id"], read["part_name"]) == (own["plate"].to_list(), own["ad"].to_list())


def test_look_up_tables_spell_out_codes_and_other_logs_are_left_out(tmp_path):
    types = pl.DataFrame({"kind_id": ["ZM01", "ZM02"], "job_type": ["REPAIR", "PM"]})
    files = {
        "fact.csv": under(
            lines(),
            "order_id=order_no, vehicle_id=vehicle_no, date=came, part_id=part_no, "
            "shop_id=shop_no, kind_id=job_code",
        ),
        "assets.csv": under(each("vehicle"), "id=vehicle_no, vin=vin, model=model"),
        "parts.csv": under(each("code"), "id=part_no, name=name"),
        "shops.csv": under(each("shop"), "shop_id=shop_no, shop_name=shop"),
        "kinds.csv": types,
        "trips.csv": under(lines(1, 2), "truck=vehicle_no, dispatch_date=came, revenue=total"),
    }
    tried = Tried(tmp_path, files)
    read = tried.filled("fact.csv")
    assert (read["part_name"], read["dealer"]) == (
        lines()["name"].to_list(),
        lines()["shop"].to_list(),
    )
    assert [job == "failure" for job in read["job_type"]] == (lines()["job"] == "Repair").to_list()
    assert set(tried.filled("assets.csv")["vehicle_id"]) == set(read["vehicle_id"])
    assert [path.name for path in tried.first.files] == ["fact.csv", "assets.csv"]
    assert all(f"{name} is " in tried.said for name in list(files)[2:])


def test_a_file_that_picks_the_failures_out_of_a_log(tmp_path):
    files = {
        "log.csv": under(lines(), "machine=vehicle, datetime=came, comp=code"),
        "failures.csv": under(
            lines().filter(job="Repair"), "machine=vehicle, datetime=came, failure=code"
        ),
    }
    tried = Tried(tmp_path, files)
    assert set(tried.filled("log.csv")["job_type"]) == {"preventive"}
    assert tried.read("failures.csv").source == "roadside"
    assert tried.filled("failures.csv")["part_code"] == files["failures.csv"]["failure"].to_list()


def test_a_file_of_part_lines_that_names_the_vehicle_and_no_date(tmp_path):
    files = {
        "orders.csv": under(jobs(), "Ticket=order, Truck=vehicle, Opened=came"),
        "issued.csv": under(lines(), "Ticket=order, Truck=vehicle, Item=name"),
    }
    tried = Tried(tmp_path, files)
    parts, orders = tried.read("issued.csv").rows, tried.read("orders.csv").rows
    joined = join_orders(parts, orders).select("vehicle_id", "date_in", "part_name")
    assert joined.rows() == lines().select("vehicle", "came", "name").rows()
