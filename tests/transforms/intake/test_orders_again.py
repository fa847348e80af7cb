"""Orders that are in more than one file."""

import pytest

from tests.economies import copied_warehouse, economise, shared_validation

economies = economise(shared_validation, copied_warehouse)

MARCH = "31,A,2024-03-29,,1000,clutch,1\n32,B,2024-03-29,2024-04-03,1000,clutch,1\n"
APRIL = (
    "31,A,2024-03-29,2024-04-03,1000,starter,1\n32,B,2024-04-02,2024-04-03,1000,starter,1\n"
    "33,C,2024-04-20,2024-04-20,1000,clutch,1\n"
)


def test_an_order_that_spans_two_months_keeps_both_months_parts(desk):
    assert len(desk.receive(march=MARCH).receive(april=APRIL).lines()) == 5


def test_a_new_export_of_the_same_file_still_corrects_a_part(desk):
    desk.receive(march=MARCH).receive(march=APRIL)
    assert desk.lines("work_order, part_code")[:2] == [("31", "starter"), ("32", "starter")]
    assert len(desk.lines()) == 3


@pytest.mark.parametrize(
    ("again", "count"),
    [
        ("41,A,2024-04-20,,90000,clutch,1", 2),
        ("41,A,2024-04-20,,,starter,1", 2),
        ("41,A,2024-12-20,2024-12-20,50000,clutch,1", 1),
    ],
    ids=["reused", "reused, with no odometer", "its year is corrected"],
)
def test_a_number_that_comes_back_much_later_is_another_order(desk, again, count):
    desk.receive(old="41,A,2023-12-20,2023-12-20,50000,clutch,1\n")
    assert len(desk.receive(new=f"{again}\n").lines()) == count


@pytest.mark.parametrize("name", ["march", "march (2)"])
def test_a_new_export_that_lacks_orders_names_them(desk, name):
    orders = [f"{number},V{number},2024-03-{number:02},,1000,clutch,1\n" for number in (2, 12, 28)]
    desk.receive(march="".join(orders)).receive(**{name: orders[1]})
    (warning,) = desk.warnings
    assert "2 of its orders: 2, 28." in warning
    assert len(desk.lines()) == 3


@pytest.mark.parametrize("order", [1, -1])
def test_orders_and_parts_in_separate_files_in_any_order(desk, order):
    files = [
        (
            "work_order,vehicle_id,date_in,job_type\n",
            {"orders": "1,A,2024-01-05,PM\n2,B,2024-01-06,\n"},
        ),
        ("work_order,part_name\n", {"parts": "1,Belt\n1,Pump\n9,Hose\n"}),
    ]
    for header, file in files[::order]:
        desk.receive(header, **file)
    assert desk.lines("vehicle_id, part_name, job_type") == [
        *(("A", "Belt", "preventive"), ("A", "Pump", "preventive"), ("B", None, "failure"))
    ]
    assert desk.results["rejected_rows"]["reason"][0].endswith("with the number 9")
    assert desk.receive().read == []
