"""The rows of mart.early_warnings and mart.vehicles_at_risk: what is new, goes on or has ended."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import polars as pl

from analytics.numerics.year import DAYS_PER_MONTH
from transforms.base.months import add_months, day_of, months_between
from transforms.cleaning.fleet import Fleet
from transforms.early_warning.records import FleetUse
from transforms.early_warning.scan import Finding, Warned
from transforms.warehouse.results import Results, Row

# A warning is active while it has failures in the last quarter. A new warning needs three there,
# and one that the previous report gave needs only one.
_ACTIVE_DAYS = 92
_FEWEST_RECENT = 3
_AT_RISK = pl.Schema(
    {"vehicle": pl.Int64(), "position": pl.String(), "day": pl.Int32(), "age": pl.Float64()}
)


def as_warned(previous: Sequence[Row], fleet: Fleet) -> list[Warned]:
    """The previous report's open warnings, with today's numbers for months and vehicles."""
    named = pl.col("vehicle_id").is_in([row["vehicle_id"] for row in previous if row["vehicle_id"]])
    numbers = dict(fleet.vehicles.filter(named).select("vehicle_id", "vehicle").rows())
    return [
        Warned(
            row["kind"],
            row["part_code"],
            max(months_between(fleet.data_from, row["period_from"]), 0),
            months_between(fleet.data_from, row["period_to"]),
            numbers.get(row["vehicle_id"]),
        )
        for row in previous
    ]


def period_of(finding: Finding, fleet: Fleet) -> tuple[date, date]:
    """The first and the last day of its months."""
    end = add_months(fleet.data_from, finding.excess.last + 1) - timedelta(1)
    return add_months(fleet.data_from, finding.excess.first), min(end, fleet.as_of)


def warning_rows(
    findings: Sequence[Finding],
    previous: Sequence[Row],
    fleet: Fleet,
    use: FleetUse,
    costs: Mapping[str, float],
    as_of: date,
) -> Results:
    """`previous` are the open warnings of the last report, and `costs` each part's failure cost."""
    names = dict(fleet.parts.select("part_code", "part_name").rows())
    unmatched, rows = list(previous), []
    for finding in findings:
        row = _figures(finding, fleet, costs) | {"part_name": names.get(finding.part_code)}
        before = next((old for old in unmatched if is_same(old, row)), None)
        recent = (finding.failures["day"] > use.last_day - _ACTIVE_DAYS).sum()
        active = len(finding.at_risk) and recent >= (1 if before else _FEWEST_RECENT)
        if before:
            unmatched.remove(before)
            row |= {"status": "goes_on" if active else "ended", "warned_on": before["warned_on"]}
        elif active:
            row |= {"status": "new", "warned_on": as_of}
        else:
            continue
        rows.append((row, finding.at_risk if active else finding.at_risk.clear()))
    rows += [({**old, "status": "ended"}, pl.DataFrame(schema=_AT_RISK)) for old in unmatched]
    order = ("new", "goes_on", "ended")
    rows.sort(
        key=lambda pair: (
            order.index(pair[0]["status"]),
            pair[0]["kind"] == "vehicle",
            -(pair[0]["excess_cost"] or 0),
            pair[0]["p_value"],
        )
    )
    warnings = [
        row | {"warning": number, "vehicles_at_risk": places["vehicle"].n_unique()}
        for number, (row, places) in enumerate(rows, 1)
    ]
    listed = [_places(row, places, fleet) for row, (_, places) in zip(warnings, rows, strict=True)]
    return {"early_warnings": warnings, "vehicles_at_risk": pl.concat(listed) if listed else []}


def _figures(finding: Finding, fleet: Fleet, costs: Mapping[str, float]) -> dict[str, Any]:
    excess, (start, end) = finding.excess, period_of(finding, fleet)
    each = costs.get(finding.part_code or "")
    if finding.part_code is None:  # each of a vehicle's visits is priced by its dearest part
        own = fleet.replacements.join(finding.failures, on=["vehicle", "day"], how="semi")
        dearest = pl.col("part_code").replace_strict(costs, default=None, return_dtype=pl.Float64)
        each = own.group_by("day").agg(dearest.max()).select(pl.col("part_code").mean()).item()
    vehicle, since = finding.vehicle, day_of(int(finding.failures["day"].to_numpy().min()))
    months = max((fleet.as_of - since).days / DAYS_PER_MONTH, 1)
    return {
        "monthly_cost": each and each * (excess.observed - excess.expected) / months,
        "kind": finding.kind,
        "part_code": finding.part_code,
        "period_from": min(start, since.replace(day=1)),
        "period_to": end,
        "observed": excess.observed,
        "expected": float(excess.expected),
        "vehicle_id": None if vehicle is None else fleet.vehicles["vehicle_id"][vehicle],
        "p_value": float(excess.p_value),
        "first_failure": since,
        "cost": each and each * excess.observed,
        "excess_cost": each and each * (excess.observed - excess.expected),
    }


def is_same(old: Row, new: Row) -> bool:
    """Whether two warnings are of one kind, part and vehicle, and their periods overlap."""
    overlap = old["period_from"] <= new["period_to"] and new["period_from"] <= old["period_to"]
    return overlap and all(old[name] == new[name] for name in ("kind", "part_code", "vehicle_id"))


def _places(warning: Row, at_risk: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    given = at_risk.cast({name: _AT_RISK[name] for name in at_risk.columns})
    return (
        pl.concat([pl.DataFrame(schema=_AT_RISK), given], how="diagonal")
        .join(fleet.vehicles, on="vehicle", maintain_order="left")
        .sort("age", descending=True, maintain_order=True)
        .select(
            "vehicle_id",
            "vehicle_type",
            "position",
            warning=pl.lit(warning["warning"]),
            part_code=pl.lit(warning["part_code"], pl.String),
            fitted_on=pl.col("day").cast(pl.Date),
            part_age=pl.when(fleet.meters is not None).then("age"),
        )
    )
