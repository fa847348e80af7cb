import pytest

from tests.economies import copied_warehouse, economise, shared_validation
from tests.transforms.intake.desk import CLOSED, HEADER, OTHER
from transforms.base.errors import UsageError

economies = economise(shared_validation, copied_warehouse)


def correction(where, change):
    return f'[[correction]]\nreason = "checked"\nwhere = {{ {where} }}\n{change}\n'


def test_a_correction_reaches_every_copy_and_leaves_the_original(desk):
    desk.receive(a=CLOSED[1:] + OTHER[1:], b=CLOSED[1:])
    desk.correct(correction('vehicle_id = "a", date_in = 2024-01-30', "set.odometer = 1500"))
    assert desk.lines("odometer") == [(1500,), (2000,)]
    assert desk.results["corrections"].rows() == [(1, "checked", 2)]
    assert (desk.workspace.inbox / "b.csv").read_text() == HEADER + CLOSED[1:]
    assert desk.correct("").lines("odometer") == [(1000,), (2000,)]


@pytest.mark.parametrize(
    ("row", "where", "change"),
    [
        ("3,C,31.02.2024,,5,P,1", 'date_in = "31.02.2024"', "set.date_in = 2024-02-11"),
        ("3,,2024-02-11,,5,P,1", 'vehicle_id = ""', 'set.vehicle_id = "C"'),
    ],
)
def test_a_rejected_row_can_be_mended(desk, row, where, change):
    assert len(desk.receive(a=f"{CLOSED}{row}\n").lines()) == 1
    desk.correct(correction(where, change))
    assert desk.lines("vehicle_id, date_in::TEXT")[1] == ("C", "2024-02-11")


def test_mending_one_cell_does_not_hide_another(desk):
    desk.receive(a=f"{CLOSED}3,C,soon,,far,P,1\n")
    desk.correct(correction('work_order = "3"', "set.date_in = 2024-02-11"))
    assert "Cannot understand odometer" in desk.results["lost_cells"]["reason"][0]


def test_a_dropped_row_is_rejected_with_its_reason(desk):
    desk.receive(a=CLOSED).correct(correction('work_order = "1"', "drop = true"))
    assert desk.intake("status", "rows_rejected") == [("loaded", 1)]
    assert desk.results["rejected_rows"]["reason"][0] == "Dropped by a correction: checked"


def test_a_correction_that_matches_nothing_is_pointed_out(desk):
    desk.receive(a=CLOSED).correct(correction('work_order = "77"', "drop = true"))
    assert desk.warnings == ["Correction 1 matches no row: checked"]


def test_superseded_codes_lead_to_the_newest_in_orders_and_stock(desk):
    desk.receive(a=CLOSED).receive("part_code,on_hand\n", stock="P,2\nR,5\n")
    desk.correct('[successors]\nP = "Q"\nQ = "R"')
    assert desk.lines("part_code") == [("R",)]
    assert desk.lines("part_code, on_hand", "stock") == [("R", 2), ("R", 5)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[successors]\nP = "Q"\nQ = "P"', "line 1: successors: P > Q > P goes round"),
        (correction("odometre = 1", "drop = true"), "the nearest is odometer"),
        (correction("odometer = 1", 'set.odometer = "12"'), "odometer must be a number"),
        (correction("work_order = 1", "drop = true"), "work_order must be text in quotes"),
        (correction("odometer = 1", "drop = true") + correction("odometer = 1", ""), "line 5: "),
        ("[[correction]]\nwhere.odometer = 1\ndrop = true", "reason is missing"),
    ],
)
def test_mistakes_in_the_file_are_named(desk, text, complaint):
    with pytest.raises(UsageError, match=complaint):
        desk.correct(text)
