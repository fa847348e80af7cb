import pytest

from transforms.intake.inbox import archive_inbox, take_in
from transforms.intake.settings import IntakeSettings
from transforms.reading.settings import InputSettings
from transforms.warehouse.database import connect
from transforms.workspace import Workspace

HEADER = "work_order,vehicle_id,date_in,date_out,odometer,part_code,unit_price\n"
OPEN = "1,A,2024-01-30,,1000,P,300\n"
CLOSED = "1,A,2024-01-30,2024-02-02,1000,P,350\n"
OTHER = "2,B,2024-02-10,2024-02-10,2000,P,300\n"


@pytest.fixture
def load(tmp_path):
    workspace, connection = Workspace(tmp_path), connect()
    workspace.inbox.mkdir()

    def arrive(**files):
        for name, rows in files.items():
            (workspace.inbox / f"{name}.csv").write_text(HEADER + rows)
        archive_inbox(connection, workspace)
        intake = take_in(connection, workspace, InputSettings(), IntakeSettings())
        lines = "SELECT source, work_order, unit_price FROM core.work_order_lines ORDER BY 2"
        return intake, connection.sql(lines).fetchall()

    return arrive


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("3,,2024-02-11,,5,P,1", "vehicle_id is empty"),
        ("3,C,soon,,5,P,1", "Cannot understand date_in: soon"),
        ("3,C,2024-02-11,,-5,P,1", "odometer is impossibly low: -5.0"),
        ("3,C,2024-02-11,2024-02-01,5,P,1", "date_out is before date_in"),
    ],
)
def test_a_bad_row_is_quarantined_with_file_line_and_reason(load, row, reason):
    intake, lines = load(service=f"{CLOSED}{row}\n{OTHER}")
    rejected = intake.results["rejected_rows"].select("file", "line", "reason").rows()
    assert (rejected, len(lines)) == ([("service.csv", 3, reason)], 2)


def test_a_mostly_bad_file_is_refused_whole_and_the_others_load(load):
    intake, lines = load(bad=CLOSED + "3,,2024-02-11,,5,P,1\n" * 2, good=OTHER)
    assert lines == [("service", "2", 300)]
    assert [name for name, _ in intake.newly_refused] == ["bad.csv"]
    assert intake.results["intake"].select("status", "rows_read", "rows_rejected").row(0) == (
        "refused",
        3,
        3,
    )
    assert load()[0].newly_refused == []


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_export_of_an_order_wins_whichever_arrives_first(load, order):
    for files in [{"january": OPEN}, {"february": CLOSED + OTHER}][::order]:
        _, lines = load(**files)
    assert lines == [("service", "1", 350), ("service", "2", 300)]


def test_copies_and_a_job_in_both_exports_count_once(load):
    intake, lines = load(a=CLOSED + OTHER, b=OTHER + CLOSED, roadside=OTHER)
    assert lines == [("service", "1", 350), ("roadside", "2", 300)]
    assert intake.results["intake"]["rows_duplicate"].sum() == 3


def test_a_mended_file_replaces_its_refused_version(load):
    load(service="3,,2024-02-11,,5,P,1\n")
    intake, lines = load(service=OTHER)
    assert (intake.results["intake"]["status"].to_list(), len(lines)) == (["loaded"], 1)
