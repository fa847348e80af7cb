"""The workspace's own suites, and what is said about all that is left out."""

import json

import great_expectations.expectations as gxe
import pytest
from great_expectations import ExpectationSuite

from tests.economies import copied_warehouse, economise
from tests.transforms.intake.desk import CLOSED, OTHER
from tests.workspaces import call
from transforms.base.errors import UsageError
from transforms.reading.settings import InputSettings

economies = economise(copied_warehouse)

HEADER = "vehicle_id,date_in,job_type,unit_price\n"
JOBS = "A,2024-01-05,Arıza,10\nB,2024-01-06,Kaza,20\nC,2024-01-07,PM,9000\n"


def with_suite(desk, *expectations, name="service"):
    desk.workspace.expectations.mkdir(exist_ok=True)
    written = ExpectationSuite(name, list(expectations)).to_json_dict()
    (desk.workspace.expectations / f"{name}.json").write_text(json.dumps(written))
    return desk


def test_a_suite_that_great_expectations_wrote_sees_real_values(desk):
    with_suite(
        desk,
        gxe.ExpectColumnValuesToBeInSet(column="job_type", value_set=["failure", "preventive"]),
        gxe.ExpectColumnValuesToBeBetween(column="unit_price", max_value=100, severity="warning"),
        gxe.ExpectColumnValuesToBeBetween(column="date_in", min_value="2024-01-01"),
    ).receive(HEADER, service=JOBS, roadside="D,2024-01-08,Kaza,1\n")
    assert desk.lines("vehicle_id") == [("A",), ("C",), ("D",)]
    assert desk.results["rejected_rows"].select("file", "line").rows() == [("service.csv", 3)]
    own = desk.results["expectation_results"].filter(suite="service.json")
    assert own.select("column", "success", "unexpected_count").rows() == [
        *(("date_in", True, 0), ("job_type", False, 1), ("unit_price", False, 1))
    ]
    assert any("(unit_price): 1. The first is line 4" in text for text in desk.warnings)
    with_suite(desk, gxe.ExpectTableRowCountToBeBetween(min_value=5)).receive()
    assert desk.intake("file", "status") == [("roadside.csv", "loaded"), ("service.csv", "refused")]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('{"expectations":\n[,]}', "line 2"),
        ("[]", "not an expectation suite"),
        ('{"expectations": [{"type": "expect_joy", "kwargs": {}}]}', "expectation 1 .expect_joy"),
        ('{"expectations": [{"type": "x", "kwargs": {"column": "km"}}]}', "no column km"),
    ],
)
def test_an_unsound_suite_is_named(desk, text, complaint):
    desk.workspace.expectations.mkdir()
    (desk.workspace.expectations / "mine.json").write_text(text)
    with pytest.raises(UsageError, match=f"mine.json.*{complaint}"):
        desk.receive(a=CLOSED)


def suite_of(desk, kind, severity="critical", **kwargs):
    rule = {"type": f"expect_column_{kind}", "kwargs": kwargs, "severity": severity}
    desk.workspace.expectations.mkdir(exist_ok=True)
    suite = {"expectations": [rule], "suite_parameters": {"most": 15, "day": "2024-01-06"}}
    (desk.workspace.expectations / "mine.json").write_text(json.dumps(suite))
    orders = "A,2024-01-05,,20\nB,2024-01-06,2024-01-06,20\nC,2024-01-07,2024-01-09,10\n"
    return desk.receive(
        "vehicle_id,date_in,date_out,unit_price\n", service=orders + "D,2024-01-08,,10\n"
    )


SINCE = {
    "column": {"name": "date_in"},
    "operator": ">=",
    "parameter": "2024-01-06",
    "type": "comparison",
}


@pytest.mark.parametrize(
    ("kind", "kwargs", "kept"),
    [
        ("max_to_be_between", {"column": "date_out", "max_value": "2024-01-09"}, "ABCD"),
        ("max_to_be_between", {"column": "date_out", "max_value": "2024-01-08"}, ""),
        ("values_to_not_be_in_set", {"column": "date_in", "value_set": ["2024-01-06"]}, "ACD"),
        ("values_to_be_between", {"column": "date_in", "min_value": {"$PARAMETER": "day"}}, "BCD"),
        (
            "values_to_be_between",
            {"column": "unit_price", "max_value": {"$PARAMETER": "most"}},
            "CD",
        ),
        (
            "values_to_be_between",
            {"column": "unit_price", "max_value": 15, "row_condition": SINCE},
            "ACD",
        ),
    ],
)
def test_dates_conditions_and_parameters_work_as_documented(desk, kind, kwargs, kept):
    assert "".join(row[0] for row in suite_of(desk, kind, **kwargs).lines("vehicle_id")) == kept


@pytest.mark.parametrize(
    ("kind", "kwargs"),
    [
        ("joy", {"column": "date_in"}),
        ("values_to_be_null", {"column": "km"}),
        ("values_to_be_between", {"column": "vehicle_id", "max_value": 5}),
        ("values_to_be_between", {"column": "unit_price", "max_value": {"$PARAMETER": "unset"}}),
    ],
)
def test_an_expectation_that_only_warns_stops_no_run_even_if_it_is_broken(desk, kind, kwargs):
    assert len(suite_of(desk, kind, "warning", **kwargs).lines()) == 4
    assert any("mine.json, expectation 1" in text for text in desk.warnings)


def test_the_example_from_init_runs(desk):
    call("init", desk.workspace.root)
    desk.receive("vehicle_id,date_in,quantity\n", a="A,2024-01-05,5000\n")
    assert desk.results["expectation_results"].filter(action="warn")["success"].to_list() == [False]


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        ("3,C,2024-02-11,,-5,P,1", "odometer", "odometer is impossibly low: -5.0"),
        ("3,C,2024-02-11,2024-02-01,5,P,1", "date_out", "date_out is before date_in"),
        ("3,C,2024-02-11,,5,P,#DIV/0!", "unit_price", "Cannot understand unit_price: #DIV/0!"),
    ],
)
def test_a_bad_optional_cell_costs_only_that_cell(desk, row, column, reason):
    desk.receive(service=f"{CLOSED}{row}\n{OTHER}")
    assert desk.lines(f"work_order, part_code, {column}")[2] == ("3", "P", None)
    lost = desk.results["lost_cells"].select("file", "line", "column", "reason").rows()
    assert lost == [("service.csv", 3, column, reason)]


@pytest.mark.parametrize(("sound", "for_management"), [(10, True), (100, False)])
def test_an_unknown_job_is_no_failure_and_much_of_it_is_managements_news(
    desk, sound, for_management
):
    rows = "".join(f"V{number},2024-01-05,Repair,1\n" for number in range(sound))
    desk.receive(HEADER, a=f"A,2024-01-05,ZX,1\n{rows}")
    assert desk.lines("vehicle_id, job_type")[0] == ("A", "unknown")
    assert "[input.job_types]" in desk.warnings[0]
    assert ("records" in desk.results["notices"]["topic"]) == for_management


def test_files_of_one_source_that_disagree_on_dates_are_noticed(desk):
    desk.reading = InputSettings(date_order="dmy")
    desk.receive("vehicle_id,date_in\n", a="A,04/13/2025\nB,04/20/2025\n", b="C,04/05/2025\n")
    (warning,) = desk.warnings
    assert warning.startswith("b.csv does not show")


@pytest.mark.parametrize(
    "where",
    ['job_type = "Garanti"', "unit_price = 100", "odometer = 80000", "date_out = 1900-01-01"],
)
def test_a_correction_still_matches_a_cell_that_is_now_read_better(desk, where):
    desk.reading = InputSettings(exchange_rates={"EUR": 50})
    header = "vehicle_id,date_in,date_out,odometer,job_type,unit_price\n"
    desk.receive(
        header, a="A,2024-01-05,01.01.1900,80000 mi,Garanti,100 EUR\nB,2024-01-05,,,Arıza,\n"
    )
    desk.correct(f'[[correction]]\nreason = "a test"\nwhere = {{ {where} }}\ndrop = true')
    assert desk.lines("vehicle_id") == [("B",)]
