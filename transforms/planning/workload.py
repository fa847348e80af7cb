"""How busy the workshop is."""

from datetime import timedelta
from typing import Any

import polars as pl

from transforms.cleaning.fleet import Fleet
from transforms.months import DAYS_PER_YEAR
from transforms.planning.settings import WorkshopSettings


def workload(fleet: Fleet, workshop: WorkshopSettings) -> dict[str, Any]:
    """Today's arrivals and usage, and the planned visits that the workshop can add to them."""
    days = min((fleet.as_of - fleet.data_from).days + 1, 365)
    recent = fleet.lines.filter(pl.col("date_in") > fleet.as_of - timedelta(days))
    arrivals = recent.select("vehicle", "day").n_unique() * 365 / max(days, 28)
    given = workshop.monthly_capacity
    usage = float(fleet.running["daily_usage"].sum()) * DAYS_PER_YEAR if fleet.meters else None
    return {
        "active_vehicles": len(fleet.running),
        "yearly_usage": usage,
        "yearly_arrivals_today": arrivals,
        "monthly_capacity": max(round(arrivals / 12), 1) if given is None else given,
        "capacity_assumed": given is None,
    }
