"""English headers, and `fleetcare init --from`."""

import io

import numpy as np
import polars as pl
import pytest

from flows.commands.init.asking import ask_in_terminal
from flows.commands.run import run_workspace
from flows.settings.file import load_settings
from tests.economies import REUSE, blank_charts, economise
from tests.outside import public_data
from tests.transforms.export_changes.office import Office, history
from tests.workspaces import call, make, query
from transforms.guessing.proposal import Question
from transforms.reading.export import read_export
from transforms.reading.headers import built_in_headers
from transforms.reading.inputs import INPUTS
from transforms.reading.settings import InputSettings
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts)

LAYOUTS = {
    "SAP": "Order,Equipment,Actual start,Actual finish,Counter reading,Order Type,Material,"
    "Material Description,Price per unit",
    "dealer": "RO #,VIN,RO Open Date,RO Close Date,Mileage In,Repair Type,"
    "Part No,Part Desc,Part Price",
    "fleet": "WO,Unit No,Started At,Completed At,Meter Reading,Repair Class,SKU,Item Description,"
    "Unit Cost",
}


def under(headers, lines=None):
    lines = history() if lines is None else lines
    return lines.rename(dict(zip(lines.columns, headers.split(","), strict=True)))


def init(root, **files):
    for name, rows in files.items():
        rows.write_csv(root / f"{name}.csv")
    done = call("init", root / "fleet", "--from", *(root / f"{name}.csv" for name in files))
    assert done.exit_code == 0, done.exception
    workspace = Workspace(root / "fleet")
    return load_settings(workspace), workspace.settings_file.read_text("utf-8"), done.stdout


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_usual_english_headers_need_no_settings(tmp_path, layout):
    under(LAYOUTS[layout]).write_csv(tmp_path / "orders.csv")
    rows = read_export(tmp_path / "orders.csv", InputSettings()).rows
    assert rows.select(history().columns).equals(history())


def test_no_header_stands_for_two_columns():
    """But for a plate's, which names the vehicle where nothing else does."""
    columns = [column for column in INPUTS if column.name != "plate"]
    keys = [key for column in columns for key in set(built_in_headers(column.name, english=True))]
    assert len(keys) == len(set(keys))


def test_a_workspace_of_an_earlier_version_keeps_its_lines(tmp_path):
    office, lines = Office(tmp_path), history().drop("work_order")
    office.send(first=lines.drop("odometer"))
    office.have_run("0.2.0")
    office.send(again=lines.rename({"odometer": "Meter Reading"}))
    assert len(office.lines()) == len(lines)
    assert 'The header "Meter Reading" is not used. If it is odometer' in "".join(office.warnings)


def test_columns_are_told_by_header_and_values_and_decoys_are_left(tmp_path):
    rng, lines = np.random.default_rng(0), history()
    named = under("Ticket,Truck,Opened,Finished on,C7,Why,Sku ref,Component,Net price", lines)
    decoys = named.with_columns(
        pl.row_index("Row") * 3000 + 1,
        pl.col("Opened").dt.offset_by("-400d").alias("Production date"),
        pl.Series("Labour hours", rng.uniform(1, 9, len(lines)).round(1)),
        pl.Series("Trip miles", rng.integers(10, 900, len(lines))),
        pl.Series("Truck type", rng.choice(["A", "B"], len(lines))),
    )
    settings, text, said = init(tmp_path, orders=decoys)
    assert settings.input.columns == dict(zip(lines.columns, named.columns, strict=True))
    assert "it rises from visit to visit in 100% of cases" in text
    assert "Without a column for dealer" in said and "for odometer" not in said
    assert (tmp_path / "fleet" / "inbox" / "orders.csv").exists()


def test_what_is_doubtful_stays_a_comment(tmp_path):
    lines = history().select(
        "vehicle_id",
        "date_in",
        pl.col("job_type").replace({"failure": "PM01", "preventive": "PM\n02"}).alias("PMType"),
        pl.format("{} was changed after a complaint, see {}", "part_name", "work_order").alias(
            "Part"
        ),
        pl.col("unit_price").alias('Cost\nx = "'),
    )
    settings, text, said = init(tmp_path, orders=lines)
    assert (settings.input.columns, settings.input.job_types) == ({}, {})
    for line in ('job_type = "PMType"', 'part_name = "Part"', 'unit_price = "Cost', "failure = ["):
        assert f"\n# {line}" in text
    assert "Without a column for part_code: no critical parts" in said


def test_units_a_register_and_an_open_date_order(tmp_path):
    early = history().filter(pl.col("date_in").dt.day() <= 12)
    orders = early.select(
        "vehicle_id",
        pl.col("date_in").dt.strftime("%m/%d/%Y"),
        pl.col("odometer").alias("Miles"),
        pl.format("${}", "unit_price").alias("unit_price"),
    )
    settings, text, _ = init(tmp_path, orders=orders, fleet=history().select("vehicle_id").unique())
    assert (settings.usage.unit, settings.report.currency) == ("mi", "USD")
    assert "fleet*" in settings.input.vehicles_files
    assert settings.input.date_order is None and '# date_order = "mdy"' in text


def test_settings_that_were_edited_are_not_overwritten(tmp_path):
    (tmp_path / "fleet").mkdir()
    (tmp_path / "fleet" / "fleetcare.toml").write_text("usage.unit = 'days'")
    _, text, _ = init(tmp_path, orders=history().rename({"vehicle_id": "Bus"}))
    assert text == "usage.unit = 'days'"
    assert 'vehicle_id = "Bus"' in (tmp_path / "fleet" / "fleetcare.guessed.toml").read_text()


@pytest.mark.parametrize(("name", "rows"), [("excavators", 5485), ("cincinnati", 332_420)])
def test_public_exports_reach_a_report_with_no_edit(tmp_path, name, rows):
    files = list(public_data(name).iterdir())
    assert call("init", tmp_path, "--from", *files).exit_code == 0
    assert run_workspace(tmp_path, direct=True) == 0
    assert query(tmp_path, "SELECT max(rows_read), max(rows_rejected) FROM mart.intake") == [
        (rows, 0)
    ]
    assert any(tmp_path.glob("published/*/report.pdf"))


def test_it_ends_with_what_a_run_would_understand(tmp_path):
    lines = history().rename({"vehicle_id": "Bus", "unit_price": "Price USD"})
    *_, said = init(tmp_path, orders=pl.concat([lines, lines.head(7)]))
    commonest, count = lines["part_name"].value_counts(sort=True).row(0)
    for fact in (
        f"{len(lines)} of {len(lines) + 7} rows, 7 duplicate",
        "vehicles  80\n",
        "months    12,",
        f"orders    {len(lines)}",
        f"spend     {lines['Price USD'].sum():,.0f} USD",
        f'parts     "{commonest}" ({count})',
    ):
        assert fact in said


@pytest.mark.parametrize(
    ("typed", "answer"),
    [("2", [1]), ("3\n1 2\n1", [0]), ("0", []), ("", None), ("aud", "aud")],
)
def test_an_answer_is_asked_for_until_it_is_one(monkeypatch, typed, answer):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\n"))
    assert ask_in_terminal(Question("Which?", ["a", "b"], other="[a-z]{3}")) == answer


def test_the_report_is_in_the_currency_that_the_named_headers_have(tmp_path):
    def currencies(text):
        settings = load_settings(Workspace(make(tmp_path, text)))
        return settings.report.currency, settings.input.currency

    dollars = 'input.columns.unit_price = "cost_usd"\n'
    assert currencies(dollars) == ("USD", "TL")
    assert currencies(dollars + "input.exchange_rates.USD = 40") == ("TL", None)
    assert currencies(dollars + 'report.currency = "TL"') == ("TL", None)
