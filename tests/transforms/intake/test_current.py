import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.economies import copied_warehouse, economise, shared_validation
from tests.transforms.intake.desk import CLOSED, HEADER, OPEN, OTHER, Desk
from transforms.base.errors import FleetcareError
from transforms.intake.accounts import account_for_rows
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections

economies = economise(shared_validation, copied_warehouse)

REPRICED = CLOSED.replace("350", "360")
EARLY = "0,C,2024-01-02,2024-01-02,50,P,300\n"
STOCK = "part_code,on_hand\n"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("before", [OPEN, CLOSED.replace("350", "340")])
def test_the_next_months_export_of_an_order_wins_whichever_arrives_first(desk, order, before):
    for files in [{"january": EARLY + before}, {"february": CLOSED + OTHER}][::order]:
        desk.receive(**files)
    assert desk.lines() == [("0", 300), ("1", 350), ("2", 300)]


def test_a_correction_stands_although_the_old_file_is_sent_again(desk):
    desk.receive(month=CLOSED + OTHER).receive(fix=REPRICED).receive(again=OTHER + CLOSED)
    assert desk.lines() == [("1", 360), ("2", 300)]
    assert desk.intake("file", "status")[0] == ("again.csv", "duplicate")


def test_a_later_export_replaces_every_line_of_the_order(desk):
    desk.receive(first=CLOSED + CLOSED.replace(",P,", ",Q,")).receive(second=REPRICED)
    assert desk.lines("part_code") == [("P",)]


def test_a_corrected_vehicle_is_the_same_order_and_a_reused_number_is_not(desk):
    desk.receive(first=CLOSED).receive(fix=CLOSED.replace(",A,", ",Z,"))
    desk.receive(next_year="1,B,2025-01-03,2025-01-03,7000,P,500\n")
    assert desk.lines("vehicle_id") == [("B",), ("Z",)]


def test_copies_and_a_job_in_both_exports_count_once(desk):
    desk.receive(a=CLOSED + OTHER, b=OTHER + CLOSED, roadside=OTHER)
    assert desk.lines("source, work_order") == [("roadside", "2"), ("service", "1")]
    assert desk.intake("rows_duplicate") == [(1,), (2,), (0,)]


@pytest.mark.parametrize("on_the_road", ["R9,A,2024-01-30,,,P,\n", "1,A,2024-01-29,,,P,\n"])
def test_a_roadside_line_takes_what_it_lacks_from_its_workshop_twin(desk, on_the_road):
    desk.receive(roadside=on_the_road, service=CLOSED)
    assert desk.lines("source, odometer, unit_price") == [("roadside", 1000, 350)]


def test_case_and_accents_do_not_make_another_row(desk):
    header = "vehicle_id,vehicle_type,date_in,part_name\n"
    desk.receive(
        header, a="nmb1,OTOBUS,2024-01-05,V KAYIŞI\n", b="NMB1,Otobüs,2024-01-05,V kayışı\n"
    )
    assert desk.lines("vehicle_id, vehicle_type, part_name") == [("NMB1", "Otobüs", "V kayışı")]


def test_an_export_saved_over_last_months_loses_nothing(desk):
    desk.receive(export=CLOSED[1:]).receive(export=OTHER[1:])
    assert (len(desk.lines()), desk.warnings) == (2, [])


def test_unnumbered_rows_that_a_resent_file_lacks_are_pointed_out(desk):
    desk.receive(export=CLOSED[1:] + OTHER[1:]).receive(export=REPRICED[1:] + OTHER[1:])
    assert "export.csv came again without 1 of its rows" in desk.warnings[0]


def test_stock_follows_its_file_back_and_forth(desk):
    for on_hand in (5, 9, 5):
        assert desk.receive(STOCK, stock=f"P,{on_hand}\n").lines("on_hand", "stock") == [(on_hand,)]


def test_a_late_old_stock_file_does_not_displace_a_newer(desk):
    desk.receive(STOCK, **{"stock_2024-03": "P,5\n"}).receive(STOCK, stok_202402="P,9\n")
    assert desk.lines("on_hand", "stock") == [(5,)]


def test_a_parts_rows_in_one_stock_file_all_count(desk):
    desk.receive(STOCK, stock_202401="P,70\n").receive(STOCK, stock_202402="P,5\nP,5\nP,9\nQ,\n")
    assert desk.lines("part_code, on_hand", "stock") == [("P", 5), ("P", 5), ("P", 9), ("Q", None)]


def test_a_count_that_cannot_be_read_is_unknown_and_no_older_one_stands_for_it(desk):
    desk.receive(STOCK, stock_202401="P,70\n").receive(STOCK, stock_202402="P,#N/A\nQ,1\nR,2\n")
    assert desk.lines("part_code, on_hand", "stock") == [("P", None), ("Q", 1), ("R", 2)]
    assert desk.results["lost_cells"]["line"].to_list() == [2]


def test_each_depots_latest_count_stands(desk):
    header, counts = "part_code,Depo,on_hand\n", "part_code, depot, on_hand"
    desk.receive(header, stock_north_202401="P,north,1\n", stock_south_202401="P,south,2\n")
    desk.receive(header, stock_north_202402="P,north,3\n")
    assert desk.lines(counts, "stock") == [("P", "north", 3), ("P", "south", 2)]
    desk.receive(header, stock_202403="P,north,4\nQ,south,5\n")
    assert desk.lines(counts, "stock") == [("P", "north", 4), ("Q", "south", 5)]
    desk.receive(STOCK, stock_202404="P,6\n")
    assert desk.lines(counts, "stock") == [("P", None, 6), ("Q", "south", 5)]


def _order(number, closed, numbered):
    day = f"2024-0{1 + number // 4}-1{number}"
    start = f"{number if numbered else ''},V{number % 3},{day},{day if closed else ''},{number}000"
    return [f"{start},P{part},{300 + part + closed}\n" for part in range(1 + number % 2)]


@st.composite
def deliveries(draw):
    """Files that between them hold ten closed orders, cut, repeated and shuffled in any way."""
    numbered = draw(st.booleans())
    picks = st.lists(st.integers(0, 9), min_size=1, unique=True)
    cut = draw(st.integers(1, 9))
    contents = [range(cut), range(cut, 10), *draw(st.lists(picks, max_size=3))]
    files = [("service", [line for n in c for line in _order(n, True, numbered)]) for c in contents]
    if numbered:
        files.append(("service", [line for n in draw(picks) for line in _order(n, False, True)]))
    files.append(("roadside", _order(3, True, numbered)))
    files += draw(st.lists(st.sampled_from(files), max_size=2))
    named = [
        (f"{source}{at}", "".join(draw(st.permutations(lines))))
        for at, (source, lines) in enumerate(draw(st.permutations(files)))
    ]
    pause = draw(st.integers(0, len(named)))
    return numbered, [dict(named[:pause]), dict(named[pause:])]


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(deliveries())
def test_any_order_overlap_and_repetition_gives_the_same_lines(delivery):
    numbered, runs = delivery
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(folder))
        for files in runs:
            desk.receive(**files)
    columns = (
        f"coalesce({name}::TEXT, '').replace('.0', '')" for name in HEADER.strip().split(",")
    )
    found = desk.lines(f"source, concat_ws(',', {', '.join(columns)}) || chr(10)")
    assert found == sorted(
        ("roadside" if number == 3 else "service", line.replace(",0000,", ",0,"))
        for number in range(10)
        for line in _order(number, True, numbered)
    )


def test_a_lost_row_does_not_pass_for_a_duplicate(desk):
    desk.receive(january=OPEN + OPEN + OTHER)
    assert desk.intake("rows_loaded", "rows_duplicate") == [(2, 1)]
    assert desk.lines('"row", cause', "duplicate_rows") == [(1, "repeat")]
    desk.connection.execute("DELETE FROM core.work_order_lines WHERE work_order = '2'")
    with pytest.raises(FleetcareError, match=r"january\.csv: 3 rows were read, but 2 are"):
        account_for_rows(desk.connection, Archive(desk.workspace), Corrections())


@pytest.mark.parametrize("number", ["7", ""])
@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("Açık", "İptal", "cancelled"),
        ("Planlandı", "Kapalı", "done"),
        ("Closed", "Cancelled", "cancelled"),
        ("Cancelled", "Closed", "done"),
    ],
)
def test_an_order_that_comes_again_is_one_line_with_its_new_status(
    desk, number, first, second, status
):
    header, line = "work_order,vehicle_id,date_in,part_code,Durum\n", f"{number},A,2024-01-05,P"
    desk.receive(header, a=f"{line},{first}\n").receive(header, b=f"{line},{second}\n")
    assert desk.lines("order_status") == [(status,)]


def test_a_line_that_comes_with_and_without_the_newer_columns_counts_once(desk):
    desk.receive("vehicle_id,date_in,part_code\n", a="A,2024-01-05,P\n")
    desk.receive("vehicle_id,date_in,part_code,Status,Segment\n", b="A,2024-01-05,P,Closed,1\n")
    assert desk.lines("part_code") == [("P",)]


def test_a_cancelled_call_out_does_not_take_the_workshops_repair_with_it(desk):
    header, line = "vehicle_id,date_in,part_code,Status\n", "A,2024-01-05,P"
    desk.receive(header, roadside=f"{line},Cancelled\n", service=f"{line},Closed\n")
    assert desk.lines("source, order_status") == [("roadside", "cancelled"), ("service", "done")]


def test_parts_find_their_segment_of_an_order_in_another_file(desk):
    desk.receive(
        "work_order,Segment,vehicle_id,date_in\n", orders="7,1,A,2024-01-05\n7,2,A,2024-01-09\n"
    )
    desk.receive("work_order,Segment,part_code\n", parts="7,2,Q\n7,1,P\n")
    assert desk.lines("part_code, day(date_in)")[:2] == [("P", 5), ("Q", 9)]
