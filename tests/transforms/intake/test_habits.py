"""One simulated fleet gives one plan, however its dealer system writes it."""

from random import Random

import polars as pl
import pytest

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.transforms.intake.desk import Desk
from tests.transforms.reading.layouts import WRITERS, as_csv
from transforms.analysis import Analysis
from transforms.reading.settings import InputSettings
from transforms.warehouse.results import merge

economies = economise(*REUSE, few_simulations)

OF_ORDER = ["work_order", "vehicle_id", "date_in", "date_out", "odometer", "job_type"]
WORDS = {
    "failure": ["Garanti", "Onarım", "Repair", "ARIZA"],
    "preventive": ["PM", "Periyodik Bakım"],
}
SETTINGS = Settings.model_validate(
    {"policy": {"towing_cost": 2000, "labour_cost": 0}, "workshop": {"fitting_cost": 0}}
)


def plates(line, random):
    if random.random() < 0.3:
        line["vehicle_id"] = line["vehicle_id"].replace(" ", random.choice(["", "-"])).lower()


def codes(line, random):
    if random.random() < 0.3:
        line["part_code"] = line["part_code"].replace("-", random.choice(["", ".", " "]))


def job_words(line, random):
    line["job_type"] = random.choice(WORDS[line["job_type"]])


def euros(line, random):
    if line["unit_price"] and random.random() < 0.5:
        line["unit_price"] = f"{int(line['unit_price']) // 50} EUR"


def miles(line, random):
    if random.random() < 0.5:
        line["odometer"] = f"{int(line['odometer']) / 1.609344:.2f} mi"


def null_dates(line, random):
    line["date_out"] = line["date_out"] or random.choice(["01.01.1900", "31.12.9999"])


def line_totals(line, random):
    line["Tutar"] = line.pop("unit_price")


def labour_and_gaskets(lines, random):
    def beside(line, code, price):
        return line | {"part_code": code, "unit_price": price}

    clutches = [line for line in lines if line["part_code"] == "0002-10"]
    extras = [beside(line, *one) for line in clutches for one in (("İşçilik", "900"), ("G", "250"))]
    lines += [line for line in extras if line["part_code"] != "G" or line["job_type"] == "failure"]
    lines.sort(key=lambda line: int(line["work_order"]))


def tables(lines, random):
    """The lines as one table, with or without repeating their orders, or as two."""
    layout, columns = random.choice(["flat", "first line", "apart"]), list(lines[0])
    first = [
        at == 0 or line["work_order"] != lines[at - 1]["work_order"]
        for at, line in enumerate(lines)
    ]
    if layout == "apart":
        of_part = ["work_order", *(name for name in columns if name not in OF_ORDER)]
        orders = [
            [line[name] for name in OF_ORDER] for line, new in zip(lines, first, strict=True) if new
        ]
        parts = [[line[name] for name in of_part] for line in lines if line["part_code"]]
        return [[OF_ORDER, *orders], [of_part, *parts]]
    rows = [
        [
            "" if layout == "first line" and not new and name in OF_ORDER else line[name]
            for name in columns
        ]
        for line, new in zip(lines, first, strict=True)
    ]
    return [[columns, *rows]]


@pytest.fixture(scope="module")
def fleet():
    fleet = SimulatedFleet(50, seed=8, parts=["2", "7"])
    rows = fleet.run_to(1096).sort("date_in", "vehicle_id").to_dicts()
    return fleet.date, [
        {
            "work_order": str(number),
            "vehicle_id": f"34 ABC {row['vehicle_id'] + 100}",
            "date_in": str(row["date_in"]),
            "date_out": str(row["date_out"]) if number % 9 else "",
            "odometer": str(int(row["odometer"])),
            "job_type": row["job_type"],
            "part_code": f"000{row['part_code']}-10" if row["part_code"] else "",
            "unit_price": str(int(row["unit_price"] or 0) or ""),
        }
        for number, row in enumerate(rows)
    ]


def plan(root, files, today):
    desk = Desk(root)
    desk.reading = InputSettings(exchange_rates={"EUR": 50})
    for name, data in files.items():
        (desk.workspace.inbox / name).write_bytes(data)
    assert desk.receive().warnings == []
    steps = Analysis(desk.connection, SETTINGS, today, today).steps
    found = merge(*(step() for name, step in steps if name == "plans"))
    vehicle = pl.col("vehicle_id").str.extract(r"(\d+)$")
    advice = found["recommendations"].join(found["purchase_totals"], "part_code").sort("part_code")
    return (
        advice.select("part_code", "action", "replace_at", pl.col("mean_life").round()).rows(),
        sorted(found["next_visit"].select(vehicle, "part_code", "due_date").rows()),
        # These are simulated vehicle by vehicle, in the order of their spelling.
        advice.select("yearly_saving", "order_quantity").to_numpy(),
    )


@pytest.fixture(scope="module")
def clean(fleet, tmp_path_factory):
    today, lines = fleet
    rows = [list(lines[0]), *(list(line.values()) for line in lines)]
    found = plan(tmp_path_factory.mktemp("clean"), {"service.csv": as_csv(rows)}, today)
    assert len(found[1]) > 20
    return found


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_habits_gives_the_same_plan(fleet, clean, tmp_path, seed):
    (today, lines), random, files = fleet, Random(seed), {}
    for year in ("2020", "2021", "2022"):
        own = [dict(line) for line in lines if line["date_in"].startswith(year)]
        if random.random() < 0.6:
            labour_and_gaskets(own, random)
        # One year keeps the true spellings, so that the parts' stay the commonest.
        habits = [job_words, euros, miles, null_dates, line_totals, plates, codes]
        for habit in (
            habit for habit in habits[: 5 if year == "2021" else 7] if random.random() < 0.6
        ):
            for line in own:
                habit(line, random)
        for at, rows in enumerate(tables(own, random)):
            kind = random.choice(list(WRITERS))
            files[f"service_{year}_{at}.{kind}"] = WRITERS[kind](rows)
    advice, lists, figures = plan(tmp_path, files, today)
    assert (advice, lists) == clean[:2]
    assert figures == pytest.approx(clean[2], rel=0.04)
