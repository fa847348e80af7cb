"""The step that looks for early signs of trouble in every part, critical or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from analytics.surveillance.cohorts import FEWEST_FAILURES
from analytics.surveillance.jumps import usual_failures
from transforms.base.jobs import RunJobs
from transforms.cleaning.fleet import Fleet
from transforms.early_warning.records import FleetUse, watched_repairs
from transforms.early_warning.rows import as_warned, period_of, warning_rows
from transforms.early_warning.scan import Finding, scan_parts, scan_vehicles
from transforms.life_models.batches import Batch
from transforms.planning.settings import WorkshopSettings
from transforms.policies.case import deciding_ratio, replacement_price
from transforms.policies.settings import PolicySettings
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import as_frame

# Two for each of the most processes that a run starts, which evens out their loads.
_JOBS = 8


@dataclass(frozen=True)
class Warnings(StepResult):
    batches: Mapping[str, Sequence[Batch]]
    """By part code: every bad batch in the records, those that are long over too."""
    parts: Sequence[str]
    """The codes of the parts that have a bad batch on the road now."""


def warn(
    reader: WarehouseReader,
    fleet: Fleet,
    policy: PolicySettings,
    workshop: WorkshopSettings,
    run_jobs: RunJobs,
) -> Warnings:
    """Scan all parts and vehicles, and say how each warning stands against the previous report."""
    doubted = reader.doubts().parts
    previous = [row for row in reader.open_warnings() if row["part_code"] not in doubted]
    findings: list[Finding] = []
    repairs, use = watched_repairs(fleet)
    if repairs["failed"].any():
        warned = as_warned(previous, fleet)
        scanned = repairs.filter(pl.col("failed").sum().over("part_code") >= FEWEST_FAILURES)
        count = scanned["part_code"].n_unique()
        shares = scanned.with_columns(job=pl.col("part_code").rle_id() % _JOBS)
        jobs = {
            f"warnings {job + 1}": partial(scan_parts, own, use, count, warned)
            for (job,), own in shares.partition_by("job", as_dict=True).items()
        }
        findings = [signal for found in run_jobs(jobs).values() for signal in found]
        findings = [
            finding for finding in findings if not _is_recoded(finding, repairs, use, fleet.parts)
        ]
        findings = [
            finding for finding in findings if not _follows_less_planned_work(finding, repairs, use)
        ]
        named = {finding.vehicle for finding in findings}
        findings += [
            signal for signal in scan_vehicles(repairs, use, warned) if signal.vehicle not in named
        ]
    findings = [finding for finding in findings if finding.part_code not in doubted]
    costs = _failure_costs(fleet, policy, workshop) if findings else {}
    rows = warning_rows(findings, previous, fleet, use, costs, reader.as_of)
    batches: dict[str, list[Batch]] = {}
    for finding in findings:
        if finding.part_code and finding.kind in ("batch", "new_vehicles"):
            batch = Batch(
                *period_of(finding, fleet), on_new_vehicles=finding.kind == "new_vehicles"
            )
            batches.setdefault(finding.part_code, []).append(batch)
    on_the_road = [
        row["part_code"]
        for row in as_frame(rows["early_warnings"]).iter_rows(named=True)
        if row["status"] != "ended" and row["kind"] in ("batch", "new_vehicles")
    ]
    return Warnings(rows, batches, on_the_road)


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
    excess, planned = finding.excess, repairs.filter(~pl.col("failed"), part_code=finding.part_code)
    counts = np.bincount(planned["month"], minlength=len(use.monthly))
    fall = usual_failures(counts, use.monthly, excess.first).sum() - counts[excess.first :].sum()
    return bool(fall > excess.observed - excess.expected)


def _failure_costs(
    fleet: Fleet, policy: PolicySettings, workshop: WorkshopSettings
) -> dict[str, float]:
    """The whole cost of a failure of each part that has a price, as the plans count it."""
    failures = fleet.replacements.filter(job_type="failure")
    on_road = failures.group_by("part_code").agg((pl.col("source") == "roadside").mean())
    shares = dict(on_road.rows()) if on_road["source"].sum() else {}
    return {
        part["part_code"]: workshop.fitting_cost
        + price * (1 + deciding_ratio(part, policy, shares.get(part["part_code"])))
        for part in fleet.parts.iter_rows(named=True)
        if (price := replacement_price(part))
    }
