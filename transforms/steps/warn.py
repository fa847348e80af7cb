"""The step that looks for early signs of trouble in every part, critical or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from analytics.surveillance.cohorts import FEWEST_FAILURES_IN_A_BATCH
from analytics.surveillance.jumps import usual_failures
from transforms.base.faults import Notices, each_part
from transforms.base.jobs import RunJobs, run_in_process
from transforms.base.messages import Message
from transforms.cleaning.fleet import Fleet
from transforms.early_warning.records import FleetUse, watched_repairs
from transforms.early_warning.rows import as_warned, period_of, warning_rows
from transforms.early_warning.scan import Finding, Warned, scan_parts, scan_vehicles
from transforms.life_models.batches import Batch
from transforms.policies.case import deciding_ratio, replacement_price, whole_costs
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.results import Row, as_frame

# Two for each of the most processes that a run starts, which evens out their loads.
_JOBS = 8


@dataclass(frozen=True)
class Warnings(StepResult):
    batches: Mapping[str, Sequence[Batch]]
    """By part code: every bad batch in the records, those that are long over too."""
    parts: Sequence[str]
    """The codes of the parts that have a bad batch on the road now."""
    warnings: Sequence[Row] = ()
    """The rows of mart.early_warnings."""


def scan_for_warnings(
    reader: WarehouseReader, fleet: Fleet, rules: Rules, run_jobs: RunJobs
) -> Warnings:
    """Scan all parts and vehicles, and say how each warning stands against the previous report."""
    repairs, use = watched_repairs(fleet)
    doubted = reader.doubts().parts
    previous = [row for row in reader.open_warnings() if row["part_code"] not in doubted]
    findings, faults = _scan(fleet, repairs, use, previous, run_jobs)
    # A warning about a part that could not be scanned must not be said to have ended.
    unscanned = {fault["part_code"] for fault in faults}
    previous = [row for row in previous if row["part_code"] not in unscanned]
    findings = [finding for finding in findings if finding.part_code not in doubted]
    costs = _failure_costs(fleet, rules) if findings else {}
    rows = warning_rows(findings, previous, fleet, use, costs, reader.as_of)
    batches: dict[str, list[Batch]] = {}
    for finding in findings:
        if finding.part_code and finding.kind in ("batch", "new_vehicles"):
            batch = Batch(
                *period_of(finding, fleet), on_new_vehicles=finding.kind == "new_vehicles"
            )
            batches.setdefault(finding.part_code, []).append(batch)
    warnings = as_frame(rows["early_warnings"]).to_dicts()
    on_the_road = [
        row["part_code"]
        for row in warnings
        if row["status"] != "ended" and row["kind"] in ("batch", "new_vehicles")
    ]
    return Warnings({**rows, "notices": faults}, batches, on_the_road, warnings)


def _scan(
    fleet: Fleet, repairs: pl.DataFrame, use: FleetUse, previous: list[Row], run_jobs: RunJobs
) -> tuple[list[Finding], Notices]:
    """The parts' findings that nothing harmless explains, and then the other vehicles'."""
    if not repairs["failed"].any():
        return [], []
    warned = as_warned(previous, fleet)
    scanned = repairs.filter(pl.col("failed").sum().over("part_code") >= FEWEST_FAILURES_IN_A_BATCH)
    count = scanned["part_code"].n_unique()
    shares = scanned.with_columns(job=pl.col("part_code").rle_id() % _JOBS)
    jobs = {
        f"warnings {job + 1}": partial(_scan_each, own, use, count, warned)
        for (job,), own in shares.partition_by("job", as_dict=True).items()
    }
    scans = run_jobs(jobs).values()
    findings = [
        finding
        for found, _ in scans
        for finding in found
        if not _is_recoded(finding, repairs, use, fleet.parts)
        if not _follows_less_planned_work(finding, repairs, use)
    ]
    named = {finding.vehicle for finding in findings}
    of_vehicles = scan_vehicles(repairs, use, warned)
    findings += [finding for finding in of_vehicles if finding.vehicle not in named]
    return findings, [fault for _, faults in scans for fault in faults]


def _scan_each(
    repairs: pl.DataFrame, use: FleetUse, parts: int, warned: Sequence[Warned]
) -> tuple[list[Finding], Notices]:
    """One job scans many parts, of which each can fail alone."""
    scans = {
        str(code): partial(scan_parts, own, use, parts, warned)
        for (code,), own in repairs.partition_by("part_code", as_dict=True).items()
    }
    found, faults = each_part(run_in_process, scans, Message("the early warning"))
    return [finding for own in found.values() for finding in own], faults


def _is_recoded(
    finding: Finding, repairs: pl.DataFrame, use: FleetUse, parts: pl.DataFrame
) -> bool:
    """Whether a jump is only this code taking over from another of its name or group."""
    if finding.kind != "jump":
        return False
    own, excess = parts.filter(part_code=finding.part_code).row(0, named=True), finding.excess
    alike = parts.filter(
        (pl.col("part_name") == own["part_name"])
        | (pl.col("part_group") == pl.lit(own["part_group"], pl.String))
    )
    months = repairs.filter("failed", pl.col("part_code").is_in(alike["part_code"].implode()))
    counts = np.bincount(months["month"], minlength=len(use.monthly))
    rise = counts[excess.first :].sum() - usual_failures(counts, use.monthly, excess.first).sum()
    return bool(2 * rise < excess.observed - excess.expected)


def _follows_less_planned_work(finding: Finding, repairs: pl.DataFrame, use: FleetUse) -> bool:
    """Whether a jump is only the failures that planned work used to prevent, at a shorter interval.

    A true jump takes the place of planned work too, but of no more than one job for each failure.
    """
    if finding.kind != "jump":
        return False
    excess = finding.excess
    planned = repairs.filter(failed=False, is_recall=False, part_code=finding.part_code)
    counts = np.bincount(planned["month"], minlength=len(use.monthly))
    fall = usual_failures(counts, use.monthly, excess.first).sum() - counts[excess.first :].sum()
    return bool(fall > excess.observed - excess.expected)


def _failure_costs(fleet: Fleet, rules: Rules) -> dict[str, float]:
    """The whole cost of a failure of each part that has a price."""
    shares, costs = dict(fleet.failure_counts.select("part_code", "roadside_share").rows()), {}
    for part in fleet.parts.iter_rows(named=True):
        if price := replacement_price(part):
            ratio = deciding_ratio(part, rules.policy, shares.get(part["part_code"]))
            costs[part["part_code"]] = whole_costs(price, ratio, rules.workshop.fitting_cost)[1]
    return costs
