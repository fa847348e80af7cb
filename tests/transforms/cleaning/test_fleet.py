import polars as pl
import pytest

from tests.transforms.handmade import day, fleet_of, line, visits
from transforms.cleaning.funnel import describe_cleaning
from transforms.cleaning.period import covered_period
from transforms.cleaning.settings import UsageSettings


def test_the_cheap_rule_is_per_part_and_spares_parts_with_no_price():
    prices = [("clip", 199), ("belt", 150), ("belt", 200), ("engine", None), ("engine", 0)]
    jobs = [line("A", 20 * at, part, unit_price=price) for at, (part, price) in enumerate(prices)]
    fleet = fleet_of(visits("A") + jobs)
    assert fleet.parts.select("part_code", "replacements").rows() == [("belt", 2), ("engine", 2)]
    cheap = describe_cleaning(fleet, UsageSettings(), no_register=True)["funnel"].filter(
        pl.col("rule") == "cheap_parts"
    )
    assert cheap.select("lines_removed", "orders_removed", "parts_removed").row(0) == (1, 1, 1)


def test_a_part_that_goes_back_to_stock_has_not_failed():
    jobs = [line("A", on, "belt", quantity=n) for on, n in [(10, 1), (60, -1), (400, None)]]
    fleet = fleet_of(visits("A") + jobs)
    assert fleet.replacements["date_in"].to_list() == [day(10), day(400)]
    funnel = describe_cleaning(fleet, UsageSettings(), no_register=True)["funnel"]
    assert funnel.filter(rule="returns")["lines_removed"].to_list() == [1]


def test_a_part_costs_its_recent_price():
    jobs = [line("A", on, "belt", unit_price=p) for on, p in [(10, 300), (900, 980), (950, 1000)]]
    assert fleet_of(visits("A") + jobs).parts["unit_price"].to_list() == [990]


def test_a_name_in_any_spelling_finds_its_code():
    jobs = [line("A", 10, "0041", part_name="V kayışı"), line("A", 99, part_name="V KAYISI")]
    assert fleet_of(visits("A") + jobs).parts.select("part_code", "replacements").rows() == [
        ("0041", 2)
    ]


def test_a_mistyped_year_does_not_stretch_the_period():
    dates = pl.Series([day(-4000), *(day(on) for on in range(300)), day(700)])
    assert covered_period(dates) == (day(0), day(299))


def test_without_readings_the_report_is_told_which_column_is_missing():
    fleet = fleet_of(visits("A", odometer=None))
    assert fleet.meters is None
    assert (
        "odometer"
        in describe_cleaning(fleet, UsageSettings(), no_register=True)["notices"][0]["message"]
    )


@pytest.mark.parametrize("late", [[10], [21], [56], [30, 31, 58], [20, 400]])
def test_a_few_lines_weeks_apart_from_a_busy_fleets_do_not_lengthen_its_period(late):
    working_days = [day(on) for on in range(701) if on % 7 < 5] * 8
    strays = [day(700 + on) for on in late] + [day(-on) for on in late]
    assert covered_period(pl.Series(working_days + strays)) == (day(0), day(700))


def test_the_days_after_a_holiday_and_a_quiet_fleets_last_visit_are_no_strays():
    after_holiday = [day(on) for on in (*range(700), 709)] * 8
    assert covered_period(pl.Series(after_holiday))[1] == day(709)
    quiet = [day(on) for on in (*range(0, 2000, 14), 2030)]
    assert covered_period(pl.Series(quiet))[1] == day(2030)


@pytest.mark.parametrize(
    ("credit", "left"),
    [
        ({"on": 104, "quantity": -2, "unit_price": 900.0}, [(10, 1)]),
        ({"on": 104, "quantity": 2, "unit_price": -900.0}, [(10, 1)]),
        ({"on": 100, "quantity": -1}, [(10, 1), (100, 1)]),
        ({"on": 200, "quantity": 2, "unit_price": -900.0}, [(10, 1)]),  # tied by its price
        ({"on": 104, "quantity": 1, "unit_price": -800.0, "work_order": "1"}, [(100, 2)]),
        ({"on": 104, "quantity": 1, "unit_price": -90.0}, [(10, 1), (100, 2)]),  # a discount
    ],
)
def test_a_credit_note_cancels_the_line_that_it_credits(credit, left):
    jobs = [
        line("A", 10, "belt", quantity=1, unit_price=800.0, work_order="1"),
        line("A", 100, "belt", quantity=2, unit_price=900.0, work_order="2"),
        line("A", part="belt", **credit),
    ]
    found = fleet_of(visits("A") + jobs).replacements.select("date_in", "quantity").rows()
    assert found == [(day(on), quantity) for on, quantity in left]


def test_a_reading_that_is_copied_forward_does_not_outvote_the_true_ones():
    copies = [line("A", on, "tyre", odometer=510_000.0) for on in (170, 260, 330, 370)]
    readings = fleet_of(
        [line("A", on) for on in (0, 100, 140, 230, 450)] + copies, as_of=450
    ).readings
    assert readings["repaired"].to_list() == pytest.approx(
        500_000 + 100.0 * (readings["day"] - readings["day"][0])
    )
    assert readings["cause"].drop_nulls().to_list() == ["copied_forward"] * 4


def test_a_vehicle_that_stood_still_keeps_its_readings():
    km = [0, 5000, 10_000, 10_000, 10_000, 15_000, 20_000, 20_000]
    parked = [line("A", 50 * at, odometer=500_000.0 + one) for at, one in enumerate(km)]
    assert fleet_of(parked, as_of=350).readings["cause"].count() == 0


@pytest.mark.parametrize(("stagger", "orders"), [(0, 1), (1, 6 * 50 + 1)])
def test_a_round_of_meter_readings_is_no_visit(stagger, orders):
    read = [line(f"V{at}", 7 * week + stagger * at) for at in range(6) for week in range(50)]
    fleet = fleet_of([*read, line("V0", 100, "belt")], as_of=360)
    assert (fleet.lines["order"].n_unique(), len(fleet.readings)) == (orders, 6 * 50 + 1)
