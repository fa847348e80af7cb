"""The whole analysis and the report's text, on small fleets that are odd in many ways at once."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from flows import Settings
from reports.document import compose
from reports.page.facts import Facts
from reports.settings import ReportSettings
from tests.economies import copied_warehouse, economise, few_simulations
from tests.simulators.monthly_reports import MonthlyReports

economies = economise(copied_warehouse, few_simulations)
START = date(2022, 1, 1)


def odd_fleet(seed):
    """One vehicle or a few, with few events, many ties, and a meter that may be idle."""
    rng = np.random.default_rng(seed)
    vehicles, count = rng.choice([1, 2, 12]), rng.choice([1, 3, 20, 120])
    step, days = rng.choice([1, 30, 180]), rng.choice([2, 200, 1200])
    day, vehicle = rng.integers(days, size=count) // step * step, rng.integers(vehicles, size=count)
    meters = [200.0 * day, np.zeros(count), np.full(count, np.nan), 1e5 * (day // 400 + 1)]
    lines = pl.DataFrame(
        {
            "source": rng.choice(["service", "roadside"], count, p=[0.8, 0.2]),
            "vehicle_id": vehicle,
            "date_in": [START + timedelta(int(one)) for one in day],
            "odometer": meters[rng.integers(4)],
            "part_code": rng.choice(["A", "B", "rare"], count, p=[0.7, 0.25, 0.05]),
            "job_type": rng.choice(["failure", "preventive"], count, p=[0.8, 0.2]),
            "quantity": rng.choice([1, 1, 0, 4], count),
            "unit_price": np.full(count, rng.choice([900, 0, np.nan])),
        }
    ).fill_nan(None)
    return lines, pl.DataFrame({"vehicle_id": range(vehicles * rng.integers(2))})


@pytest.mark.parametrize("seed", range(12))
def test_an_odd_fleet_gets_a_whole_report(seed):
    lines, register = odd_fleet(seed)
    reports = MonthlyReports(Settings.model_validate({"policy": {"towing_cost": 6000}}))
    rows = reports.report(lines, register, lines["date_in"].max())
    (summary,) = rows["summary"].to_dicts()
    assert summary["lines"] + rows["funnel"]["lines_removed"][1] == len(lines)
    assert 1 <= summary["vehicles"] <= max(len(register), lines["vehicle_id"].n_unique())
    assert np.isfinite(summary["yearly_saving"] or 0)
    document = compose(Facts(reports.connection, 1, ReportSettings()), revision=0)
    assert document.sections and not document.faults
