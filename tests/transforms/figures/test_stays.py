"""Stays that were closed late, beside true waits, in a fleet that comes every fortnight."""

from datetime import timedelta

import polars as pl
import pytest

from tests.transforms.figures.ledger import Ledger, changed, true_lines

IT, OUT, IN = "W20", pl.col("date_out"), pl.col("date_in")
CAME = true_lines().row(20, named=True)
DURING = (pl.col("vehicle_id") == "T0") & IN.is_between(
    CAME["date_in"], CAME["date_in"] + timedelta(96), "right"
)
CLOSED_LATE = changed(true_lines(), IT, date_out=IN + timedelta(96))


def days(ledger):
    return (ledger.taken(IT, "date_out") - CAME["date_in"]).days


def standing(lines, until=96):
    """The vehicle's meter stands still for that many days after it came in."""
    own, meter = pl.col("vehicle_id") == "T0", pl.col("odometer")
    end = lines.filter(own, CAME["date_in"] + timedelta(until) >= IN)["odometer"].max()
    still = pl.max_horizontal(meter - (end - CAME["odometer"]), CAME["odometer"])
    return lines.with_columns(
        odometer=pl.when(own, CAME["date_in"] < IN).then(still).otherwise(meter)
    )


@pytest.mark.parametrize(
    "lines",
    [
        CLOSED_LATE,
        CLOSED_LATE.filter(~DURING),
        CLOSED_LATE.drop("odometer"),
        CLOSED_LATE.rename({"odometer": "engine_hours"}).filter(~DURING),
        CLOSED_LATE.with_columns(pl.max("odometer").over("vehicle_id")),
        changed(true_lines(), IT, date_out=OUT.dt.offset_by("1y")),
    ],
    ids=["meter", "next reading", "visits", "hours", "today's meter", "wrong year"],
)
def test_a_vehicle_that_is_driving_is_not_off_the_road(lines):
    ledger = Ledger(lines)
    assert (ledger.found, days(ledger)) == ([("date_out", IT)], 2)


@pytest.mark.parametrize(
    "lines",
    [
        standing(CLOSED_LATE).filter(~DURING),
        standing(CLOSED_LATE),
        CLOSED_LATE.filter(~DURING).drop("odometer"),
        changed(standing(CLOSED_LATE), "W27", odometer=pl.col("odometer") * 10).filter(~DURING),
        changed(standing(CLOSED_LATE), IT, odometer=pl.col("odometer") / 10),
    ],
    ids=["no visits", "orders while it stands", "no meter", "next mistyped", "own mistyped"],
)
def test_a_true_wait_of_96_days_stays(lines):
    ledger = Ledger(lines)
    assert (ledger.found, days(ledger)) == ([], 96)


def test_a_wait_that_was_also_closed_late_keeps_the_days_that_it_stood():
    assert days(Ledger(standing(CLOSED_LATE, until=58))) == pytest.approx(56, abs=8)


def test_orders_that_are_all_closed_a_month_late_count_no_days():
    ledger = Ledger(true_lines().head(52).with_columns(date_out=IN + timedelta(30)))
    assert days(ledger) == 0
    assert len(ledger.found) >= 48


@pytest.mark.parametrize("lacking", [[], ["date_out"]])
def test_hours_are_held_against_the_dates_or_else_the_meter(lacking):
    lines = true_lines().with_columns(downtime_hours=48.0).drop(lacking)
    ledger = Ledger(changed(lines, IT, downtime_hours=48 * 60))
    assert (ledger.found, ledger.taken(IT, "downtime_hours")) == ([("downtime_hours", IT)], 48)


def test_a_late_date_out_moves_nothing_where_the_hours_count():
    assert Ledger(CLOSED_LATE.with_columns(downtime_hours=48.0)).found == []
