import csv

from tests.outside import public_data
from transforms.reading.export import read_export
from transforms.reading.settings import InputSettings


def test_madison():
    columns = {"vehicle_id": "Bus", "date_in": "Date", "odometer": "Miles", "part_name": "Part"}
    settings = InputSettings(date_order="mdy", columns=columns | {"in_service_date": "Purchased"})
    rows = read_export(public_data("madison") / "service_1974-1985.csv", settings).rows
    assert rows["part_name"].count() == 124
    assert set(rows["date_in"].dt.day()) == {1, 15}
    register = read_export(public_data("madison") / "vehicles.csv", settings).rows
    assert register["in_service_date"].count() == 166


def test_excavators():
    path = public_data("excavators") / "excavators-cleaned.csv"
    columns = {"vehicle_id": "Asset", "date_in": "BscStartDate", "unit_price": "Cost"}
    export = read_export(path, InputSettings(columns=columns, keep={"Action": ["Replace"]}))
    with path.open(encoding="utf-8") as file:
        costs = [float(row["Cost"]) for row in csv.DictReader(file) if row["Action"] == "Replace"]
    assert list(export.rows["unit_price"]) == costs
    assert len(export.rows) + export.rows_filtered == 5485
