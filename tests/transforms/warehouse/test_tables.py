import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from flows.commands.run import run_workspace
from tests.economies import blank_charts, compiled_templates, economise, shared_validation
from tests.workspaces import configure, drop, make, query
from transforms.warehouse.checks import WrongRows, checked, gather
from transforms.warehouse.database import connect
from transforms.warehouse.dictionary import data_dictionary
from transforms.warehouse.tables import catalogue
from transforms.warehouse.tables.catalogue import RELATIONS
from transforms.warehouse.tables.row_types import STUB, row_types

economies = economise(blank_charts, compiled_templates, shared_validation)

ROOT = Path(__file__).parents[3]
MONTH = {
    "source": "service",
    "month": date(2024, 1, 1),
    "lines": 3,
    "usual_lines": 2.5,
    "finding": None,
    "late": False,
}
HEADER = "vehicle_id,vehicle_type,date_in,date_out,part_code,part_name,quantity,unit_price\n"
FILES = {
    "vehicles.csv": "vehicle_id,vehicle_type\nA,bus\nC,coach\n",
    "roadside.csv": HEADER
    + "A,,2024-01-05,2024-01-08,P1,Pump,1,900\nA,,2024-01-05,2024-01-08,B1,Bolt,4,5\n"
    + "B,truck,2024-01-20,2024-01-21,,Pump,,1000\n",
    "service.csv": HEADER + "B,truck,2024-01-25,2024-01-26,,Hose,2,300\nA,,2024-01-26,,,,,\n",
}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    root = make(tmp_path_factory.mktemp("fleet"), files=FILES)
    assert run_workspace(root, direct=True) == 0
    return root


def test_the_warehouse_has_the_declared_columns_and_no_others():
    columns = """
        SELECT schema_name || '.' || table_name,
            list((column_name, data_type) ORDER BY column_index)
        FROM duckdb_columns GROUP BY 1
    """
    assert dict(connect().sql(columns).fetchall()) == {
        table.name: [(column.name, column.sql_type) for column in table.columns]
        for table in RELATIONS
    }


def test_every_view_and_column_of_the_snapshot_is_described(published):
    for kind in ("columns", "views", "tables"):
        counts = f"SELECT count(*), count(*) FILTER (length(comment) > 7) FROM duckdb_{kind}"
        ((listed, described),) = query(published, counts)
        assert described == listed > 30


def test_the_data_dictionary_is_up_to_date():
    written = (ROOT / "docs" / "data-dictionary.md").read_text(encoding="utf-8")
    assert written == data_dictionary(), "run make docs"


def test_the_types_of_the_rows_are_up_to_date():
    assert STUB.read_text(encoding="utf-8") == row_types(), "run make docs"


def test_mypy_refuses_a_misspelt_view_column_or_value_and_an_unchecked_null(tmp_path):
    right = [
        "reader = ViewReader()",
        "row = reader.rows('recommendations', action='replace_early')[0]",
        "(row['replace_at'] or 0) + reader.rows_about('life_models', row)[0]['failures']",
    ]
    wrong = [
        "reader.rows('recomendations')",
        "reader.rows('recommendations', acton='replace_early')",
        "reader.rows('recommendations', action='replace_erly')",
        "reader.rows_about('life_models', row)[0]['replace_at']",
        "row['replace_by']",
        "row['replace_at'] + 1",
    ]
    lines = ["from rows import ViewReader", *right, *wrong]
    (tmp_path / "rows.pyi").write_bytes(STUB.read_bytes())  # alone, so that nothing else is read
    (tmp_path / "section.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--config-file=", "section.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    refused = dict.fromkeys(re.findall(r"(?m)^section\.py:(\d+): error", said))
    assert [lines[int(number) - 1] for number in refused] == wrong


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([MONTH, {k: v for k, v in MONTH.items() if k != "finding"}], "lacks finding"),
        (pl.DataFrame([MONTH]).drop("finding"), "lacks finding"),
        ([MONTH | {"findings": "small"}], "has no column findings"),
        ([MONTH | {"lines": None}], "lines must not be null"),
        ([MONTH | {"lines": 2.5}], "lines is BIGINT, not Float64"),
        ([MONTH | {"finding": "odd"}], "cannot be 'odd'"),
        ([MONTH, MONTH | {"lines": 4}], "two rows for .*service"),
    ],
)
def test_rows_that_do_not_match_their_table_are_refused(rows, complaint):
    assert checked({"months": [MONTH]})["months"].to_dicts() == [MONTH]
    with pytest.raises(WrongRows, match=complaint):
        checked({"months": rows})


def test_another_parts_rows_cannot_hide_a_forgotten_column():
    with pytest.raises(WrongRows, match="lacks finding"):
        gather({"months": [MONTH]}, {"months": pl.DataFrame([MONTH]).drop("finding")})


def test_every_fact_has_its_dimensions_and_they_have_primary_keys(published):
    joined = """
        SELECT count(*), count(part_code), count(part_name) FROM mart.fact_work_order_lines
        JOIN mart.dim_calendar USING (date) JOIN mart.dim_vehicles USING (vehicle_id)
        LEFT JOIN mart.dim_parts USING (part_code)
    """
    assert query(published, joined) == [(5, 4, 4)]
    vehicles = "SELECT vehicle_id, vehicle_type, registered FROM mart.dim_vehicles ORDER BY 1"
    assert query(published, vehicles) == [
        ("A", "bus", True),
        ("B", "truck", False),
        ("C", "coach", True),
    ]
    keyed = "SELECT table_name FROM duckdb_constraints WHERE constraint_type = 'PRIMARY KEY'"
    assert sorted(query(published, keyed)) == [("dim_calendar",), ("dim_parts",), ("dim_vehicles",)]


def test_the_example_queries_give_what_can_be_counted_on_paper(published):
    answers = {
        path.stem: query(published, path.read_text()) for path in ROOT.glob("examples/queries/*")
    }
    january, as_of = date(2024, 1, 1), date(2024, 1, 26)
    assert answers == {
        "roadside_calls_by_month": [(january, "bus", 1), (january, "truck", 1)],
        "spend_by_part": [
            (2024, "Pump", 1900, 1),
            (2024, "Hose", 600, None),
            (2024, "Bolt", 20, None),
        ],
        "days_off_road_by_vehicle": [("A", "bus", 2, 3), ("B", "truck", 2, 2)],
        "critical_list_over_time": [(as_of, "Pump", 1)],
    }


def test_old_runs_lose_their_detail_only_when_operations_say_so(tmp_path):
    def runs_in(view):
        found = query(tmp_path, f"SELECT DISTINCT run_id FROM mart.{view}_history ORDER BY 1")
        return [run for (run,) in found]

    make(tmp_path, files={})
    for month in range(1, 5):
        lines = f"vehicle_id,date_in\nA,2024-0{month}-07\nB,2024-0{month}-20\nC,never\n"
        drop(tmp_path, {f"{month}.csv": lines})
        run_workspace(tmp_path, direct=True)
    assert runs_in("rejected_rows") == [1, 2, 3, 4]
    configure(tmp_path, "warehouse.history_months = 3")
    run_workspace(tmp_path, direct=True)
    assert (runs_in("rejected_rows"), runs_in("summary")) == ([2, 3, 4, 5], [1, 2, 3, 4, 5])
    configure(tmp_path, "warehouse.history_months = 1")
    run_workspace(tmp_path, direct=True)
    assert runs_in("rejected_rows") == [3, 4, 5, 6]  # March stays, as the report to compare with


def test_no_two_tables_have_one_name():
    names = [table.name for tables in catalogue.SUBJECTS.values() for table in tables]
    assert len(names) == len(set(names))
