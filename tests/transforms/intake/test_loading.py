import pytest

from tests.economies import copied_warehouse, economise
from tests.transforms.intake.desk import CLOSED, OTHER
from transforms.intake import loading
from transforms.reading.settings import InputSettings

economies = economise(copied_warehouse)

NO_VEHICLE = "3,,2024-02-11,,5,P,1\n"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (NO_VEHICLE.strip(), "vehicle_id is empty"),
        ("3,C,soon,,5,P,1", "Cannot understand date_in: soon"),
        ("3,C,1949-02-11,,5,P,1", "date_in is impossibly low: 1949-02-11"),
    ],
)
def test_a_bad_row_is_quarantined_with_file_line_and_reason(desk, row, reason):
    desk.receive(service=f"{CLOSED}{row}\n{OTHER}")
    rejected = desk.results["rejected_rows"].select("file", "line", "reason").rows()
    assert (rejected, len(desk.lines())) == ([("service.csv", 3, reason)], 2)


@pytest.mark.parametrize("batch_rows", [1, 1000])
def test_a_mostly_bad_file_is_refused_whole_and_the_others_load(desk, monkeypatch, batch_rows):
    monkeypatch.setattr(loading, "BATCH_ROWS", batch_rows)
    assert desk.receive(bad=CLOSED + NO_VEHICLE * 2, good=OTHER).lines() == [("2", 300)]
    assert desk.intake("status", "rows_rejected") == [("refused", 3), ("loaded", 0)]
    assert "line 3: vehicle_id is empty" in desk.intake("reason")[0][0]


def test_a_new_month_reads_only_the_new_file(desk):
    assert desk.receive(january=CLOSED).receive(february=OTHER).read == ["february.csv"]
    assert desk.receive(january=CLOSED).read == []


def test_a_mended_file_replaces_its_refused_version(desk):
    desk.receive(service=NO_VEHICLE).receive(service=OTHER)
    assert (desk.intake("status"), len(desk.lines())) == ([("loaded",)], 1)


def test_a_setting_gives_a_refused_file_another_chance_unless_it_was_taken_away(desk):
    desk.receive(kept="1,A,01/02/2024,,5,P,1\n", gone="2,B,03/04/2024,,5,P,1\n")
    assert "input.date_order" in desk.intake("reason")[0][0]
    (desk.workspace.inbox / "gone.csv").unlink()
    desk.reading = InputSettings(date_order="mdy")
    assert desk.receive().lines("work_order, date_in::TEXT") == [("1", "2024-01-02")]
