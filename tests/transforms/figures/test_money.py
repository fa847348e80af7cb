"""Prices, quantities, charges and totals, spoilt in a fleet whose true figures are known."""

import numpy as np
import polars as pl
import pytest

from tests.transforms.figures.ledger import Ledger, changed, true_lines, true_stock

TOTAL, PRICE, LABOUR = (pl.col(name) for name in ("order_total", "unit_price", "labour_total"))
ORDER = true_lines().filter(part_code="WP-10").row(40, named=True)
IT = ORDER["work_order"]
NO_TOTALS = true_lines().drop("order_total", "labour_total")
# The same jobs, known only by their texts and totals.
BY_TEXT = true_lines().select(
    "work_order",
    "vehicle_id",
    "date_in",
    "date_out",
    "job_type",
    TOTAL,
    description="job " + pl.col("part_code"),
)


def with_labour_lines(lines=NO_TOTALS, line_type="labour"):
    """Two hours of labour as a line on each order."""
    rate = (true_lines()["labour_total"] / 2).round(2)
    labour = lines.with_columns(
        part_code=pl.lit("LAB"), line_type=pl.lit(line_type), quantity=2.0, unit_price=rate
    )
    return labour, lines


@pytest.mark.parametrize("seed", [1, 2])
def test_true_figures_are_not_questioned(seed):
    assert Ledger(true_lines(seed), true_stock()).found == []


@pytest.mark.parametrize("wrong", [TOTAL * 100, TOTAL * 10, TOTAL / 100, 999_999, -3 * TOTAL])
@pytest.mark.parametrize("lacking", [[], ["labour_total"]])
def test_a_total_is_held_against_its_lines(wrong, lacking):
    ledger = Ledger(changed(true_lines(), IT, order_total=wrong).drop(lacking))
    assert ledger.found == [("order_total", IT)]
    assert ledger.taken(IT, "order_total") == pytest.approx(ORDER["order_total"], rel=0.05)


def test_a_figure_is_named_with_its_place_and_stays_in_the_core_table():
    lines = changed(true_lines(), IT, unit_price=7000, labour_total=500.5, order_total=750050)
    ledger, line = Ledger(lines), int(IT[1:]) + 2
    assert ledger.figures.select("file", "line", "given", "stands_in", "at_stake").rows() == [
        ("service.csv", line, "750050", "7500.5", 742549.5)
    ]
    assert ledger.figures["message"][0] == (
        f"Order {IT} (service.csv, line {line}): Its total is 750,050, where its lines come to "
        "7,500. The report takes 7,500.5 instead."
    )
    kept = ledger.connection.sql("SELECT max(order_total) FROM mart.work_order_lines")
    assert kept.fetchall() == [(750050,)]
    confirmed = Ledger(lines, accepted=[ledger.changes[0].id])
    assert confirmed.figures["accepted"].to_list() == [True]
    assert confirmed.taken(IT, "order_total") == 750050


def test_a_fifth_of_the_totals_in_cents_are_all_found():
    orders = true_lines()["work_order"].gather_every(5).to_list()
    ledger = Ledger(changed(true_lines(), orders, order_total=TOTAL * 100))
    assert ledger.found == sorted(("order_total", order) for order in orders)


def test_a_total_that_slipped_on_one_line_of_its_order_counts_once():
    lines = changed(true_lines(), IT, order_total=TOTAL + 300)
    second = lines.filter(work_order=IT).with_columns(
        TOTAL * 100, part_code=pl.lit("40117"), unit_price=300.0
    )
    ledger = Ledger(pl.concat([lines, second]))
    assert ledger.figures.select("subject", "stands_in").rows() == [(IT, None)]


@pytest.mark.parametrize("factor", [100, 0.01])
def test_a_total_without_lines_is_held_against_like_orders(factor):
    ledger = Ledger(changed(BY_TEXT, IT, order_total=TOTAL * factor))
    assert ledger.found == [("order_total", IT)]
    assert ledger.taken(IT, "order_total") == pytest.approx(ORDER["order_total"], rel=0.15)


def test_a_sum_with_nothing_like_it_is_questioned_only_if_it_dwarfs_the_records():
    ledger = Ledger(changed(BY_TEXT, IT, order_total=4011700123, description="rare"))
    assert (ledger.found, ledger.taken(IT, "order_total")) == ([("order_total", IT)], None)
    ledger = Ledger(changed(NO_TOTALS, IT, unit_price=4011700123, part_code="rare"))
    assert (ledger.found, ledger.taken(IT, "unit_price")) == ([("unit_price", "rare")], None)


def test_true_but_large_and_small_sums_stay():
    engine = {"part_code": "ENGINE", "unit_price": 900_000, "labour_total": 60_000}
    assert Ledger(changed(true_lines(), IT, **engine, order_total=960_000)).found == []
    overhaul = changed(BY_TEXT, IT, order_total=960_000, description="engine overhaul")
    assert Ledger(overhaul).found == []
    assert Ledger(changed(BY_TEXT, IT, order_total=TOTAL * 10)).found == []  # a set of ten
    # Twelve days' work on a dear job, of which the export itemises only the part.
    long_job = changed(
        true_lines(), IT, order_total=TOTAL * 30, date_out=pl.col("date_in") + pl.duration(days=12)
    )
    assert Ledger(long_job.drop("labour_total", "odometer")).found == []
    # A warranty paid for the part, and the total is the labour.
    assert Ledger(changed(true_lines(), IT, order_total=333.33)).found == []


def test_sums_that_vary_by_nature_stay():
    noise = np.random.default_rng(3).lognormal(0, 1.5, len(BY_TEXT))
    varied = BY_TEXT.with_columns((TOTAL * noise).round(2))
    assert Ledger(varied).found == []
    beyond_all = changed(varied, IT, order_total=TOTAL.max() * 6)
    assert Ledger(beyond_all).found == [("order_total", IT)]
    unlisted = true_lines().with_columns(order_total=(PRICE + LABOUR * noise).round(2))
    assert len(Ledger(unlisted.drop("labour_total")).found) <= 1


def test_a_slip_that_a_credit_note_took_back_is_left_alone():
    lines = changed(NO_TOTALS, IT, quantity=100)
    credit = lines.filter(work_order=IT).with_columns(work_order=pl.lit("C1"), quantity=-99.0)
    assert Ledger(pl.concat([lines, credit])).found == []
    cancelling = (
        true_lines()
        .filter(work_order=IT)
        .with_columns(-TOTAL, work_order=pl.lit("C1"), date_in=pl.col("date_out"))
    )
    assert Ledger(pl.concat([true_lines(), cancelling])).found == []


def test_a_jobs_total_is_not_its_parts_price():
    belt = true_lines().filter(part_code="BT-10").row(40, named=True)
    order = belt["work_order"]
    ledger = Ledger(
        changed(true_lines(), order, labour_total=2000, order_total=3700, unit_price=3700)
    )
    assert ledger.found == [("unit_price", "BT-10")]
    assert ledger.taken(order, "unit_price") == pytest.approx(belt["unit_price"], rel=0.15)
    # Where totals leave labour out, a lone part's price is its order's total by right.
    assert Ledger(true_lines().with_columns(order_total=PRICE)).found == []


def test_a_file_that_repeats_the_total_as_every_parts_price_has_no_prices():
    first = true_lines().head(40).with_columns(unit_price=TOTAL)
    ledger = Ledger(pl.concat([first, first.with_columns(part_code=pl.lit("GASKET"))]))
    assert ledger.reader.lines(None)["unit_price"].count() == 0
    assert ledger.reader.lines(None)["order_total"].count() == 80


def test_a_lines_total_is_not_its_unit_price():
    ledger = Ledger(changed(NO_TOTALS, IT, quantity=4, unit_price=PRICE * 4))
    assert ledger.found == [("unit_price", "WP-10")]
    assert ledger.taken(IT, "unit_price") == ORDER["unit_price"]


def test_a_rare_parts_price_is_held_against_its_orders_total():
    ledger = Ledger(changed(true_lines(), IT, part_code="rare", unit_price=PRICE * 100))
    assert ledger.found == [("unit_price", "rare")]
    assert ledger.taken(IT, "unit_price") == ORDER["unit_price"]


@pytest.mark.parametrize(
    ("lines", "wrong", "is_found"),
    [
        (NO_TOTALS, {"quantity": 100}, True),
        (NO_TOTALS, {"quantity": 40117, "part_code": "rare"}, True),
        (true_lines(), {"quantity": 3}, True),  # the total pays for one
        (NO_TOTALS, {"quantity": 6}, False),
        (true_lines(), {"quantity": 12, "order_total": PRICE * 12 + LABOUR}, False),
    ],
)
def test_a_quantity_is_held_against_the_parts_others_and_the_total(lines, wrong, is_found):
    ledger = Ledger(changed(lines, IT, **wrong))
    assert [column for column, _ in ledger.found] == ["quantity"] * is_found
    assert ledger.taken(IT, "quantity") == (1 if is_found else wrong["quantity"])


def test_a_price_and_a_quantity_in_each_others_place_are_both_put_back():
    ledger = Ledger(changed(NO_TOTALS, IT, quantity=PRICE, unit_price=1))
    query = "SELECT spend FROM mart.fact_work_order_lines WHERE work_order = ?"
    (spend,) = ledger.connection.execute(query, [IT]).fetchone()
    assert spend == pytest.approx(ORDER["unit_price"], rel=0.15)


@pytest.mark.parametrize(
    ("line_type", "column", "factor"),
    [("labour", "unit_price", 100), ("labour", "quantity", 60), ("towing", "unit_price", 100)],
)
def test_a_line_of_labour_or_towing_is_held_against_like_jobs(line_type, column, factor):
    charges, parts = with_labour_lines(line_type=line_type)
    ledger = Ledger(pl.concat([changed(charges, IT, **{column: pl.col(column) * factor}), parts]))
    assert ledger.found == [(column, IT)]
    taken = ledger.taken(IT, "unit_price * quantity")
    assert taken == pytest.approx(ORDER["labour_total"], rel=0.6)


def test_an_overhauls_labour_stays():
    charges, parts = with_labour_lines(changed(NO_TOTALS, IT, part_code="ENGINE"))
    assert Ledger(pl.concat([changed(charges, IT, quantity=160), parts])).found == []


def test_labour_above_its_orders_total_is_questioned_and_the_total_is_not():
    ledger = Ledger(changed(true_lines(), IT, labour_total=LABOUR * 100))
    assert ledger.found == [("labour_total", IT)]
