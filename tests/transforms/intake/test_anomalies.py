from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.transforms.intake.desk import CLOSED, OTHER
from transforms.intake.anomalies import future_dates, input_anomalies

START, END = date(2023, 1, 1), date(2024, 12, 31)
IN_MAY = pl.col("date_in").dt.strftime("%Y-%m") == "2024-05"


def simulated_lines(seed=0, count=3000):
    """Vehicles old and new, 40% inflation and 1% odometer typos."""
    rng = np.random.default_rng(seed)
    vehicle, day, part = (rng.integers(top, size=count) for top in (80, 731, 12))
    born = rng.integers(-2000, 300, 80)[vehicle]
    slip = rng.choice([1, 10, 0.1], count, p=[0.99, 0.005, 0.005])
    lines = {
        "source": rng.choice(["roadside", "service"], count),
        "vehicle_id": vehicle.astype(str),
        "date_in": np.datetime64(START) + day,
        "odometer": (day - born) * 250.0 * slip,
        "part_code": part.astype(str),
        "unit_price": 300 * (1 + part) * 1.4 ** (day / 365) * rng.lognormal(0, 0.1, count),
    }
    return pl.DataFrame(lines).filter(day > born)


def warnings(lines, as_of=END):
    return [
        one["message"]
        for one in input_anomalies(lines.filter(pl.col("date_in") <= as_of), as_of, "odometer")[
            "notices"
        ]
    ]


def scaled_in_may(column, factor):
    return simulated_lines().with_columns(
        pl.col(column) * pl.when(IN_MAY).then(factor).otherwise(1)
    )


@pytest.mark.parametrize("count", [300, 3000])
@pytest.mark.parametrize("seed", range(5))
def test_ordinary_data_raise_no_warning(seed, count):
    assert warnings(simulated_lines(seed, count)) == []


def test_typos_in_a_large_fleets_second_month_are_no_shift():
    typos = simulated_lines(count=40_000).with_columns(
        vehicle_id=pl.format("{}{}", "vehicle_id", "part_code")
    )
    assert warnings(typos) == []


def test_a_month_that_has_only_begun_is_not_small():
    assert warnings(simulated_lines(), date(2024, 12, 2)) == []


def test_one_sources_missing_month():
    (text,) = warnings(simulated_lines().filter(~IN_MAY | (pl.col("source") == "service")))
    assert text.startswith("There are no roadside orders for 2024-05.")


def test_months_far_smaller_and_larger():
    lines = simulated_lines().filter(source="service")
    (small,) = warnings(lines.filter(~IN_MAY | (pl.col("date_in").dt.day() < 6)))
    (large,) = warnings(pl.concat([lines, *[lines.filter(IN_MAY)] * 3]))
    assert "far fewer workshop lines than usual in 2024-05" in small
    assert "far more workshop lines than usual in 2024-05" in large


def test_a_wave_of_planned_work_is_no_fault_of_the_export():
    lines = simulated_lines().filter(source="service").with_columns(job_type=pl.lit("failure"))
    lines = lines.filter(~IN_MAY | (pl.row_index() % 2 == 0))
    planned = lines.filter(IN_MAY).with_columns(job_type=pl.lit("preventive"))
    assert warnings(pl.concat([lines, *[planned] * 7])) == []


@pytest.mark.parametrize(
    ("column", "factor"),
    [
        ("unit_price", 100),
        ("unit_price", 0.03),
        ("odometer", 0.62),
        ("odometer", 1.61),
        ("odometer", 1000),
    ],
)
def test_a_shift_in_prices_or_units(column, factor):
    first = warnings(scaled_in_may(column, factor))[0]
    assert first.startswith(f"In 2024-05, roadside values of {column} are about")
    assert float(first.split("about ")[1].split()[0].replace(",", "")) == pytest.approx(
        factor, 0.15
    )


def test_a_date_in_the_future(desk):
    desk.receive(a=CLOSED + OTHER.replace("2024", "2124"))
    (warning,) = future_dates(desk.connection, date.today())
    assert (
        "1 line has a date in the future, which is not used. It is in a.csv, line 3"
        in warning["message"]
    )
