"""The figures of a stock file and of the register. About 78 of each part are used in a year."""

from datetime import date

import polars as pl
import pytest

from tests.transforms.figures.ledger import PARTS, Ledger, true_lines, true_stock

TRUE_DAYS = true_stock()["lead_time_days"].to_list()


def held(ledger, column):
    counts = dict(ledger.reader.stock().select("part_code", column).rows())
    return [counts[code] for code in PARTS]


@pytest.mark.parametrize(
    ("earlier", "wrong", "first"),
    [
        ([], 45777, 14),  # a date's serial number; the file's usual one stands in
        ([21], 45777, 21),
        ([21], 504, 21),
        ([21, 210], 210, 21),  # it does not become true by being sent again
        ([], [days * 24 for days in TRUE_DAYS], 21),
        ([21], [days / 7 for days in TRUE_DAYS], 21),
    ],
)
def test_a_lead_time_that_is_a_date_or_in_another_unit(earlier, wrong, first):
    ledger = Ledger(true_lines(), *(true_stock(lead_time_days=days) for days in (*earlier, wrong)))
    assert len(ledger.found) == len(ledger.changes) == (4 if isinstance(wrong, list) else 1)
    assert held(ledger, "lead_time_days") == [first, *TRUE_DAYS[1:]]


@pytest.mark.parametrize("sent", [[96], [21, 180], [21, 3], [45777, 21], [210, 21]])
def test_a_lead_time_may_be_long_or_change_or_be_mended(sent):
    ledger = Ledger(true_lines(), *(true_stock(lead_time_days=days) for days in sent))
    assert (ledger.found, ledger.changes) == ([], [])
    assert held(ledger, "lead_time_days")[0] == sent[-1]


def test_an_accepted_lead_time_stays_so_in_later_files():
    stock = true_stock(lead_time_days=400)
    (change,) = Ledger(true_lines(), stock).changes
    assert (
        held(Ledger(true_lines(), stock, stock, accepted=[change.id]), "lead_time_days")[0] == 400
    )


@pytest.mark.parametrize("wrong", [-4, 2000, 8690001234567, [20, 30, 25, 40117]])
def test_a_count_that_cannot_be_true_is_no_count(wrong):
    ledger = Ledger(true_lines(), true_stock(on_hand=wrong))
    ((column, code),) = ledger.found
    assert column == "on_hand"
    assert held(ledger, "is_counted") == [part != code for part in PARTS]


@pytest.mark.parametrize(
    ("column", "wrong", "taken"),
    [("on_order", -4, 0), ("on_order", 45777, 0), ("pack_size", 0.5, 1), ("pack_size", 1000, 1)],
)
def test_what_is_on_order_and_the_pack(column, wrong, taken):
    ledger = Ledger(true_lines(), true_stock(**{column: wrong}))
    assert (ledger.found, held(ledger, column)[0]) == ([(column, "WP-10")], taken)


def test_cheap_parts_by_the_thousand_and_a_large_count_that_is_kept_up_stay():
    washers = true_lines().with_columns(
        unit_price=pl.when(part_code="WP-10").then(0.5).otherwise("unit_price")
    )
    stock = true_stock(on_hand=5000, pack_size=1000)
    assert Ledger(washers.drop("order_total"), stock).found == []
    assert Ledger(true_lines(), true_stock(on_hand=2000), true_stock(on_hand=1993)).found == []


def test_a_vehicles_impossible_dates_are_left_out():
    entered = [date(2108, 1, 1), date(1018, 1, 1), date(2018, 1, 1), date(2023, 6, 1)]
    register = pl.DataFrame({"vehicle_id": ["T0", "T1", "T2", "T3"], "in_service_date": entered})
    register = register.with_columns(retired_date=pl.when(vehicle_id="T2").then(date(1900, 1, 1)))
    lines = true_lines().with_columns(
        in_service_date=pl.when(vehicle_id="T4").then(date(1899, 12, 30)),
        vehicle_age=pl.when(vehicle_id="T5").then(2018.0),
    )
    ledger = Ledger(lines, register=register)
    assert [vehicle for _, vehicle in ledger.found] == ["T0", "T1", "T4", "T2", "T5"]
    read = ledger.reader.register().sort("vehicle_id")
    assert read["in_service_date"].to_list() == [None, None, *entered[2:]]
    assert read["retired_date"].count() == 0
    assert ledger.reader.lines(None).select("in_service_date", "vehicle_age").count().row(0) == (
        0,
        0,
    )
