"""How busy the workshop is."""

from datetime import timedelta
from typing import Any

import polars as pl

from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from transforms.cleaning.fleet import Fleet
from transforms.planning.settings import WorkshopSettings


def workload(fleet: Fleet, workshop: WorkshopSettings) -> dict[str, Any]:
    """Today's arrivals and usage, and the planned visits that the workshop can add to them."""
    days = min((fleet.as_of - fleet.data_from).days + 1, LAST_YEAR_DAYS)
    recent = fleet.lines.filter(pl.col("date_in") > fleet.as_of - timedelta(days))
    arrivals = recent.select("vehicle", "day").n_unique() * LAST_YEAR_DAYS / max(days, 28)
    usage = float(fleet.running["daily_usage"].sum()) * DAYS_PER_YEAR if fleet.meters else None
    return {
        "active_vehicles": len(fleet.running),
        "yearly_usage": usage,
        "yearly_arrivals_today": arrivals,
        **capacity_figures(arrivals, workshop),
    }


def capacity_figures(yearly_arrivals: float, workshop: WorkshopSettings) -> dict[str, Any]:
    given = workshop.monthly_capacity
    assumed = max(round(yearly_arrivals / 12), 1)
    return {
        "monthly_capacity": assumed if given is None else given,
        "capacity_assumed": given is None,
    }
