"""Scanning each part's repairs for the four kinds of warning."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy import special

from analytics.numerics.year import DAYS_PER_YEAR, LAST_YEAR_DAYS
from analytics.surveillance.cohorts import (
    FEWEST_FAILURES_IN_A_BATCH,
    Calendar,
    Cohorts,
    bad_cohorts,
)
from analytics.surveillance.counts import KEPT_LEVEL, YEAR, Excess
from analytics.surveillance.jumps import latest_jump
from analytics.surveillance.vehicles import (
    FEWEST_FAILURES_ON_A_VEHICLE,
    expected_among_peers,
    outlier_p_values,
)
from transforms.early_warning.records import FleetUse

# Each kind's share of the false alarms, to be divided among the parts. benchmarks/early_warning.py
# measures what they add up to.
_BUDGET = {"batch": 0.03, "new_vehicles": 0.004, "jump": 0.01, "vehicle": 0.0005}
# The false alarms are shared among this many parts at least, so that a small catalogue does not get
# looser tests.
_FEWEST_SHARES = 100
# A batch is compared with at least six earlier months of fittings, as many as the longest run.
_BASELINE_MONTHS = 6
# A part that never failed on earlier vehicles has no baseline, so one failure in this many years
# of a vehicle is assumed.
_UNTRIED_YEARS = 3
# A run of bad cohorts that lasts over a year is no batch: the part itself has changed.
_LONGEST_BATCH = YEAR


@dataclass(frozen=True)
class Finding:
    """One sign of trouble. Months and vehicles go by their numbers."""

    kind: str
    part_code: str | None
    excess: Excess
    failures: pl.DataFrame
    """The `vehicle` and `day` of each failure that belongs to it."""
    at_risk: pl.DataFrame
    """The `vehicle` of each place still at risk, and its `position`, fitting `day` and `age`."""
    vehicle: int | None = None


@dataclass(frozen=True)
class Warned:
    """What the previous report warned of."""

    kind: str
    part_code: str | None
    first: int
    last: int
    vehicle: int | None = None


def scan_parts(
    repairs: pl.DataFrame, use: FleetUse, parts: int, warned: Sequence[Warned]
) -> list[Finding]:
    """Scan the parts of these repairs. `parts` is how many share the false alarms."""
    levels = {kind: share / max(parts, _FEWEST_SHARES) for kind, share in _BUDGET.items()}
    found = []
    for (code,), own in repairs.partition_by("part_code", as_dict=True).items():
        earlier = [warning for warning in warned if warning.part_code == code]
        found += _Part(str(code), own, use, levels, earlier).findings()
    return found


def scan_vehicles(repairs: pl.DataFrame, use: FleetUse, warned: Sequence[Warned]) -> list[Finding]:
    """The vehicles that break down far more often than those of their type and age."""
    visits = repairs.filter(pl.col("failed"), pl.col("day") > use.last_day - LAST_YEAR_DAYS)
    age = np.searchsorted(np.quantile(use.exit, [0.2, 0.4, 0.6, 0.8]), use.exit)
    own = [warning for warning in warned if warning.part_code is None]
    visits = visits.unique(["vehicle", "day"], maintain_order=True)
    return list(_bad_vehicles(None, visits, use, 5 * use.kind + age, _BUDGET["vehicle"], own))


class _Part:
    """The scans of one part's repairs, which are sorted by place and day."""

    def __init__(
        self,
        code: str,
        repairs: pl.DataFrame,
        use: FleetUse,
        levels: Mapping[str, float],
        warned: Sequence[Warned],
    ) -> None:
        self._code, self._repairs, self._use = code, repairs, use
        self._levels, self._warned = levels, warned
        self._vehicle, self._day, self._month, self._at, self._failed, place = (
            repairs[name].to_numpy()
            for name in ("vehicle", "day", "month", "use", "failed", "place")
        )
        self._followed = np.append(place[1:] == place[:-1], False)
        counts = np.bincount(self._month[self._failed], minlength=len(use.monthly))
        self._calendar = Calendar(use.monthly, counts, use.failures - counts)

    def findings(self) -> list[Finding]:
        """One trouble gives one finding, of the kind that says most about its cause."""
        found = list(self._new_vehicles())
        cohort = [vehicle for signal in found for vehicle in signal.failures["vehicle"]]
        found += [
            batch
            for batch in self._batches()
            if 2 * batch.failures["vehicle"].is_in(cohort).sum() <= len(batch.failures)
        ]
        rest, calendar = self._repairs, self._calendar
        for signal in found:
            rest = rest.join(signal.failures, ["vehicle", "day"], "anti", maintain_order="left")
        if found:
            left = np.bincount(rest.filter("failed")["month"], minlength=len(calendar.usage))
            calendar = replace(calendar, failures=left)
        return [*found, *self._single_vehicles(rest), *self._jump(rest, calendar)]

    def _single_vehicles(self, repairs: pl.DataFrame) -> Iterator[Finding]:
        use = self._use
        recent = repairs["failed"].to_numpy() & (
            repairs["day"].to_numpy() > use.last_day - LAST_YEAR_DAYS
        )
        each = np.bincount(repairs["vehicle"].to_numpy()[recent], minlength=1)
        if each.max() >= FEWEST_FAILURES_ON_A_VEHICLE:
            failures, level = repairs.filter(recent), self._levels["vehicle"]
            yield from _bad_vehicles(self._code, failures, use, use.kind, level, self._warned)

    def _batches(self) -> Iterator[Finding]:
        """A spell runs from each replacement to the next in its place, or to the vehicle's end."""
        use, vehicle, followed = self._use, self._vehicle, self._followed
        ended = np.flatnonzero(followed & np.roll(self._failed, -1))
        if len(ended) < FEWEST_FAILURES_IN_A_BATCH:
            return
        age = (np.where(followed, np.roll(self._at, -1), use.exit[vehicle]) - self._at).clip(0)
        spells = Cohorts(
            cohort=self._month,
            entry=0 * age,
            exit=age,
            weight=self._type_weights(self._month, use.kind[vehicle], age, ended),
            failed_spell=ended,
            failed_age=age[ended],
            failed_month=self._month[ended + 1],
            failed_vehicle=vehicle[ended],
        )
        for run in self._scan("batch", spells, _BASELINE_MONTHS):
            inside = (self._month >= run.first) & (self._month <= run.last)
            failed = self._repairs[ended[inside[ended]] + 1].select("vehicle", "day")
            at_risk = self._repairs.select("vehicle", "position", "day", age=age)
            at_risk = at_risk.filter(inside & ~followed & use.running[vehicle])
            yield Finding("batch", self._code, run, failed, at_risk)

    def _new_vehicles(self) -> Iterator[Finding]:
        """A spell is a vehicle's whole time, in which the part can fail again and again."""
        use = self._use
        rows = np.flatnonzero(self._failed & (self._at > use.entry[self._vehicle]))
        vehicle, everyone = self._vehicle[rows], np.arange(len(use.cohort))
        if np.count_nonzero(use.cohort[vehicle]) < FEWEST_FAILURES_IN_A_BATCH:
            return
        spells = Cohorts(
            cohort=use.cohort,
            entry=use.entry,
            exit=use.exit,
            weight=self._type_weights(use.cohort, use.kind, use.exit - use.entry, vehicle),
            failed_spell=vehicle,
            failed_age=self._at[rows],
            failed_month=self._month[rows],
            failed_vehicle=vehicle,
        )
        for run in self._scan("new_vehicles", spells, 1) or self._against_all_ages(spells):
            inside = (use.cohort >= run.first) & (use.cohort <= run.last)
            if not (use.cohort[vehicle] < run.first).any():
                usual = use.watched_days[inside].sum() / DAYS_PER_YEAR / _UNTRIED_YEARS
                if special.pdtrc(run.observed - 1, 2 * usual) > self._levels["new_vehicles"]:
                    continue
                run = replace(run, expected=float(usual))
            failed = self._repairs[rows[inside[vehicle]]].select("vehicle", "day")
            inside &= use.running & np.isin(use.kind, use.kind[failed["vehicle"]])
            inside[self._vehicle] = False  # those have had the part replaced
            at_risk = pl.DataFrame({"vehicle": everyone[inside], "age": use.exit[inside]})
            yield Finding("new_vehicles", self._code, run, failed, at_risk)

    def _against_all_ages(self, spells: Cohorts) -> list[Excess]:
        """Where few earlier vehicles were watched from new, compare failures per use at any age."""
        ones, cohort = np.ones(len(spells.cohort)), spells.cohort
        ageless = replace(
            spells,
            entry=0 * ones,
            exit=ones,
            weight=spells.weight * (spells.exit - spells.entry),
            failed_age=np.ones(len(spells.failed_age)),
        )
        return [
            run
            for run in self._scan("new_vehicles", ageless, 1)
            if np.sum((cohort > 0) & (cohort < run.first))
            < 2 * np.sum((cohort >= run.first) & (cohort <= run.last))
        ]

    def _type_weights(
        self, cohort: np.ndarray, kind: np.ndarray, use: np.ndarray, failed_spell: np.ndarray
    ) -> np.ndarray:
        """For each spell, its vehicle type's failure rate over the fleet's, in the older cohorts.

        Without this weight, a changing mix of types would look like a bad batch.
        """
        months = len(self._use.monthly)
        old, kinds = cohort < max(months - YEAR, months // 2), int(kind.max()) + 1
        seen = np.bincount(kind[failed_spell], old[failed_spell], kinds)
        used = np.bincount(kind, use * old, kinds)
        # Three failures are added to both counts, which draws a rare type towards the fleet.
        return np.asarray((seen + 3) / (used * seen.sum() / max(used.sum(), 1e-9) + 3))[kind]

    def _scan(self, kind: str, spells: Cohorts, earliest: int) -> list[Excess]:
        warned = [(warning.first, warning.last) for warning in self._warned if warning.kind == kind]
        runs = bad_cohorts(
            spells,
            self._calendar,
            self._levels[kind],
            earliest=earliest,
            warned=warned,
            is_held_back=kind == "batch",
        )
        return [run for run in runs if run.last - run.first < _LONGEST_BATCH]

    def _jump(self, repairs: pl.DataFrame, calendar: Calendar) -> Iterator[Finding]:
        use = self._use
        since = next((warning.first for warning in self._warned if warning.kind == "jump"), None)
        if run := latest_jump(calendar, self._levels["jump"], since):
            failed = repairs.filter("failed", pl.col("month") >= run.first).select("vehicle", "day")
            # A small rise that comes from a few vehicles is their trouble, and not the part's.
            if 2 * failed["vehicle"].n_unique() > len(failed) or len(failed) > 50:
                alike = use.running & np.isin(use.kind, use.kind[failed["vehicle"]])
                at_risk = pl.DataFrame({"vehicle": np.flatnonzero(alike)})
                yield Finding("jump", self._code, run, failed, at_risk)


def _bad_vehicles(
    code: str | None,
    failures: pl.DataFrame,
    use: FleetUse,
    kind: np.ndarray,
    level: float,
    warned: Sequence[Warned],
) -> Iterator[Finding]:
    """`failures` are those of the last year, and `kind` says which vehicles are alike."""
    counts = np.bincount(failures["vehicle"], minlength=len(kind))
    # A vehicle that failed counts as having run the median use at least, since a meter that hardly
    # moved is more often wrong than its vehicle is idle.
    usage = np.where(counts > 0, np.maximum(use.last_year, np.median(use.last_year)), use.last_year)
    expected = expected_among_peers(counts, usage, kind)
    p_values, levels = outlier_p_values(counts, expected), np.full(len(kind), level / len(kind))
    levels[[warning.vehicle for warning in warned if warning.vehicle is not None]] = KEPT_LEVEL
    last = len(use.monthly) - 1
    for at in np.flatnonzero((p_values < levels) & use.running).tolist():
        run = Excess(max(last - YEAR + 1, 0), last, int(counts[at]), expected[at], p_values[at])
        own = failures.filter(vehicle=at).select("vehicle", "day")
        yield Finding("vehicle", code, run, own, pl.DataFrame({"vehicle": [at]}), at)
