"""A meter that is absent or mostly noise."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from flows.settings.file import Settings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.simulated_fleet import LIVES, SimulatedFleet
from transforms.cleaning.meter import settle_meter
from transforms.cleaning.settings import UsageSettings

economies = economise(*REUSE, few_simulations)

FLEET = SimulatedFleet(150, 0, ["7"])
LINES = FLEET.run_to(731)
REGISTER = LINES.select("vehicle_id").unique()
NOISE = pl.Series(np.random.default_rng(0).uniform(1e4, 9e5, len(LINES)))
DAMAGE = {"noise": NOISE, "absent": pl.lit(None, pl.Float64), "stuck": pl.lit(1.0)}


def report(lines, reports):
    return reports.report(lines, REGISTER, lines["date_in"].max())


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(("is_chosen", "unit"), [(False, "days"), (True, "km")])
def test_it_is_said_and_gives_way_to_days_unless_it_was_chosen(damage, is_chosen, unit):
    readings = LINES.select("vehicle_id", "date_in", reading=DAMAGE[damage])
    meter = settle_meter(readings, UsageSettings(), is_chosen=is_chosen)
    assert (meter.usage.unit, len(meter.notices)) == (unit, 1)


def test_typing_errors_in_a_tenth_of_the_readings_are_no_noise():
    reading = pl.when(pl.row_index() % 10 == 0).then(NOISE).otherwise("odometer")
    readings = LINES.select("vehicle_id", "date_in", reading=reading)
    assert settle_meter(readings, UsageSettings(), is_chosen=False).notices == []


def test_lives_in_days_are_right_and_are_not_held_against_last_months_in_km():
    reports = MonthlyReports(Settings())
    report(LINES.filter(pl.col("date_in").dt.ordinal_day() < 330), reports)
    rows = report(LINES.with_columns(odometer=NOISE), reports)
    assert rows["summary"]["usage_unit"][0] == "days"
    assert rows["life_models"]["mean_life"][0] == pytest.approx(
        LIVES["7"].mean() / FLEET.rate.mean(), rel=0.12
    )
    assert "changes" not in rows and "follow_up" not in rows


def test_a_setting_in_km_is_never_read_as_days():
    reports = MonthlyReports(Settings.model_validate({"workshop": {"service_period": 45_000}}))
    rows = report(LINES.with_columns(odometer=NOISE), reports)
    assert rows["summary"]["usage_unit"][0] == "km"
    assert "do not rely on them" in "".join(rows["notices"].filter(topic="records")["message"])


def test_todays_reading_on_every_order_is_no_meter_however_often_vehicles_come():
    days = pl.date_range(date(2024, 1, 1), date(2024, 12, 31), "2w", eager=True)
    readings = pl.DataFrame({"vehicle_id": range(9), "reading": range(100_000, 100_009)})
    meter = settle_meter(
        readings.join(days.to_frame("date_in"), how="cross"), UsageSettings(), is_chosen=False
    )
    assert meter.usage.unit == "days"
    assert "On 100% of the vehicles, every order has the same" in meter.notices[0]["message"]
