"""The steps that say what the fleet costs, and what its next year will."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from transforms.base.messages import Message, notice
from transforms.base.months import day_number
from transforms.cleaning.events import IS_FAILURE, in_last_year
from transforms.cleaning.fleet import Fleet
from transforms.costs.curves import costly_vehicles, fit_curves, with_expected
from transforms.costs.forecast import NOT_HELD, can_forecast, forecast, held_against
from transforms.costs.measures import Periods, cost_sums, measure_rows, split_of_change
from transforms.costs.vehicle_months import vehicle_months, whole_months
from transforms.costs.work_orders import orders_of
from transforms.planning.bill import PlansBill, saving_by_payer
from transforms.review.headlines import headline_rows, with_shares
from transforms.steps.clean import Missing
from transforms.steps.graph import StepResult, as_extra
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather
from transforms.warehouse.results import Row, Rows, as_frame
from transforms.warehouse.tables.costs import COST_SUMMARY

# The busiest tenth's share of the orders is given for this many vehicles or more: a tenth is three.
_FEWEST_FOR_A_TENTH = 30


@dataclass(frozen=True)
class Totals:
    summary: Row
    """The row of mart.cost_summary, without the plan."""
    bill: pl.DataFrame | None
    company_shares: dict[str, float]
    """For each part whose repairs name a payer, the share that the company paid for."""


@dataclass(frozen=True)
class Costed(StepResult):
    totals: Totals


def add_up_costs(reader: WarehouseReader, fleet: Fleet, missing: Missing, rules: Rules) -> Costed:
    """Add up all that was spent, measure the fleet and each month by it, and carry it a year on."""
    orders, level = orders_of(fleet), fleet.level
    months, whole = vehicle_months(fleet, orders.rows), whole_months(fleet, missing.times)
    names = pl.lit(fleet.vehicles["vehicle_id"]).gather(pl.col("vehicle")).alias("vehicle_id")
    rows: dict[str, Rows] = {
        "price_index": level.rows(),
        "vehicle_costs": months.select(
            names, "month", "usage", "cost", "real_cost", "days_off_road"
        ),
        "system_costs": orders.by_system,
        "notices": [notice("records", "warning", orders.damage)] if orders.damage else [],
    }
    summary: dict[str, object] = {
        **COST_SUMMARY.blank(),
        "price_basis": level.basis,
        "inflation": level.inflation,
        "settings_raised_by": level.since_set - 1,
    }
    shared = with_shares(orders.rows, fleet)
    judge = as_extra(_judge, Message("the comparison with the usual months"))
    judged = judge(fleet, shared, whole, rules).rows
    periods, bill = Periods.of(whole), None
    recent = orders.rows.filter(pl.col("month").is_in(periods.now))
    if len(recent):
        sums = cost_sums(fleet, orders, months, periods, rules.workshop.service_period)
        rows["cost_measures"] = measure_rows(sums, rules.targets.model_dump())
        summary |= {
            **split_of_change(sums),
            **_period(periods),
            **_busiest(recent),
        }
    if summary["spend"] and fleet.meters:
        watched, months = _without_recalls(shared.filter(pl.col("month").is_in(whole)), months)
        curves, rows["costs_by_age"] = fit_curves(
            fleet,
            watched,
            months.filter(pl.col("month").is_in(whole)),
            in_days=not rules.usage.meter,
        )
        months = with_expected(months, curves)
        rows["costly_vehicles"] = costly_vehicles(fleet, watched, months, whole[-12:])
        if can_forecast(fleet, watched, whole):
            coming = forecast(fleet, watched, months, curves, whole, level.inflation)
            bill, earlier = coming.rows, reader.forecast_a_year_ago()
            summary |= {
                **coming.total,
                **(held_against(*earlier, months, whole) if earlier else NOT_HELD),
            }
    return Costed(gather(rows, judged), Totals(summary, bill, _company_shares(fleet)))


def _judge(fleet: Fleet, orders: pl.DataFrame, whole: list[date], rules: Rules) -> StepResult:
    has_meter = rules.usage.meter is not None
    return StepResult({"headlines": headline_rows(fleet, orders, whole, has_meter=has_meter)})


def _without_recalls(
    orders: pl.DataFrame, months: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The orders and the vehicles' months, less the recalls' `real_cost`, which will not recur."""
    key, recalled = ["vehicle", "month"], pl.col("real_cost") * pl.col("recall_share")
    sums = orders.filter(pl.col("recall_share") > 0).group_by(key).agg(recalled=recalled.sum())
    months = months.join(sums, key, "left", maintain_order="left")
    return (
        orders.with_columns(pl.col("real_cost") - recalled),
        months.with_columns(pl.col("real_cost") - pl.col("recalled").fill_null(0)).drop("recalled"),
    )


def _period(periods: Periods) -> dict[str, date | int]:
    return {
        "first_month": periods.now[0],
        "last_month": periods.now[-1],
        "months": len(periods.now),
    }


def _busiest(orders: pl.DataFrame) -> dict[str, float]:
    each = orders.group_by("vehicle").len()["len"]
    if len(each) < _FEWEST_FOR_A_TENTH:
        return {}
    return {"busiest_tenth": float(each.top_k(round(len(each) / 10)).sum()) / len(orders)}


def _company_shares(fleet: Fleet) -> dict[str, float]:
    if "payer" not in fleet.lines:
        return {}
    paid = fleet.lines.filter(in_last_year(day_number(fleet.as_of)), IS_FAILURE)
    shares = (
        paid.drop_nulls("part_code")
        .group_by("part_code")
        .agg((pl.col("payer") != "customer").mean(), known=pl.col("payer").is_not_null().mean())
    )
    # Where only warranty jobs say who paid, the others cannot be taken to be like them.
    return dict(shares.filter(pl.col("known") >= 0.8).select("part_code", "payer").rows())


def bill_with_plan(costed: Totals, plan: PlansBill) -> StepResult:
    """Put the plan beside the coming year's bill, and say whose saving it is."""
    summary = {**costed.summary, **saving_by_payer(plan, costed.company_shares)}
    if costed.bill is None:
        return StepResult({"cost_summary": _rounded(as_frame([summary]))})
    # The plan's first month is priced as the bill's is: a month on from today's.
    change = plan.change * (1 + summary["inflation"]) ** (np.arange(1, 13) / 12)
    rows = costed.bill.with_columns(cost_with_plan=(pl.col("cost") + change).clip(0))
    summary["bill_with_plan"] = rows["cost_with_plan"].sum()
    return StepResult(
        {"cost_summary": _rounded(as_frame([summary])), "cost_forecast": _rounded(rows)}
    )


def _rounded(rows: pl.DataFrame) -> pl.DataFrame:
    """The last digits of a long sum depend on the order of its terms, and so differ by run."""
    return rows.with_columns(pl.col(pl.Float64).round_sig_figs(10))
