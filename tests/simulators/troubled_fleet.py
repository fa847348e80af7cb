"""Simulated exports with the troubles that real histories have, and the truth behind them."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.life.distributions import Life
from flows.settings.file import Settings
from tests.simulators.differences import SUPPLIERS, Differences, Straying, Wear
from tests.simulators.simulated_fleet import START, TYPO_SHARE, analyse

DAYS = 1096
END = START + timedelta(DAYS - 1)
SERVICE_KM = 45_000
ROADSIDE_SHARE = 0.4


@dataclass(frozen=True)
class Part:
    code: str
    life: Life
    group: str | None = None
    on: tuple[float, float] = (0, 1)
    """Each vehicle draws a number for each group, and has the variant in whose span it lies."""
    places: int = 1
    in_pairs: float = 0
    """The share of failures at which the set's next oldest part is taken too, on the same line."""
    changed_every: int = 0
    """It is changed at every so many routine services."""
    found_at_service: bool = False
    successor: tuple[int, "Part"] | None = None
    """The day from which another variant is fitted in its place, and that variant."""
    wear: Wear = field(default_factory=Wear)
    along: tuple[str, float] | None = None
    """An earlier part of the fleet's, and the share of its repairs at which this one goes too."""
    price: float = 1000.0


@dataclass(frozen=True)
class Fleet:
    parts: list[Part]
    vehicles: int = 2255
    register: bool = True
    services: bool = True
    """Whether routine services, every 45,000 km or so, are exported."""
    job_types: bool = True
    roadside: bool = True
    season: float = 0
    """By how much daily use swings about its mean over the year."""
    hard_share: float = 0
    """The share of vehicles that wear every part three times as fast."""
    elsewhere: float = 0
    """The share of repairs that are made elsewhere, and are in no export."""
    unwatched: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    """For each export, the spans of days that it lacks."""
    credited: float = 0
    """For each repair, the chance of another that is booked by mistake and credited."""
    copied: float = 0
    """The share of orders whose odometer is copied from the vehicle's last order."""
    straying: Straying = field(default_factory=Straying)
    useless: int = 0
    """The columns that mean nothing in the register, beside the duty."""
    rate_spread: float = 0.3
    causal: bool = False
    """Whether the part that failed is marked."""


class Export:
    """One fleet's records over three years. Most vehicles are years old when they begin."""

    def __init__(self, fleet: Fleet, seed: int) -> None:
        self.fleet, self.rng = fleet, np.random.default_rng(seed)
        rng, count = self.rng, fleet.vehicles
        self.in_service = rng.integers(-8 * 365, 900, count)
        self.rate = rng.lognormal(np.log(250), fleet.rate_spread, count)
        self.differences = Differences(seed, self.in_service, self.rate, fleet.straying)
        self.wear = np.where(rng.random(count) < fleet.hard_share, 3.0, 1.0)
        self.end = self._km(np.arange(count), np.full(count, DAYS))
        steps = SERVICE_KM * rng.normal(
            1, 0.03, (count, int(self.end.max() / SERVICE_KM * 1.05) + 4)
        )
        self.services = steps.cumsum(axis=1)
        draws = {
            group: rng.random(count) for group in sorted({p.group or p.code for p in fleet.parts})
        }
        self.carriers = {
            part.code: np.flatnonzero(
                (part.on[0] <= draws[part.group or part.code])
                & (draws[part.group or part.code] < part.on[1])
            )
            for part in fleet.parts
        }
        jobs: list[pl.DataFrame] = []
        for part in fleet.parts:
            jobs += self._replacements(part, jobs)
        if fleet.services:
            vehicle, _ = np.indices(self.services.shape)
            jobs.append(self._jobs(vehicle.ravel(), self.services.ravel(), None, "preventive"))
        self.lines = self._exported(pl.concat(jobs))
        register = {
            "vehicle_id": np.arange(count),
            "in_service_date": np.datetime64(START) + self.in_service.astype("timedelta64[D]"),
            "attributes": self.differences.attributes(fleet.useless),
        }
        self.register = pl.DataFrame(register if fleet.register else {})

    def mean_life(self, part: Part) -> float:
        """That of a part fitted today, over the vehicles."""
        vehicle = self.carriers.get(part.code, np.arange(len(self.rate)))
        return part.life.mean() * float(self.multiples(part, vehicle).mean())

    def multiples(self, part: Part, vehicle: np.ndarray) -> np.ndarray:
        """Of its usual life, for a part fitted today on each of these vehicles."""
        own = self.differences.multiple(part.wear, vehicle, DAYS) / self.wear[vehicle]
        return np.asarray(own * (1 + part.wear.second_supplier) / 2)

    def analyse(
        self, settings: dict | None = None, last_step: str = "summarise"
    ) -> dict[str, pl.DataFrame]:
        """What fleetcare makes of the records."""
        given = Settings.model_validate({"ranking": {"top": 30}} | (settings or {}))
        return analyse(self.lines, self.register, given, END, last_step)

    def _clock(self, day: np.ndarray) -> np.ndarray:
        return day + self.fleet.season * 365 / (2 * np.pi) * np.sin(2 * np.pi * day / 365)

    def _km(self, vehicle: np.ndarray, day: np.ndarray) -> np.ndarray:
        return (self._clock(day) - self._clock(self.in_service[vehicle])) * self.rate[vehicle]

    def _day(self, vehicle: np.ndarray, km: np.ndarray) -> np.ndarray:
        days = np.arange(-9 * 365, DAYS + 2)
        clock = km / self.rate[vehicle] + self._clock(self.in_service[vehicle])
        return np.interp(clock, self._clock(days), days)

    def _chances_along(self, part: Part, earlier: list[pl.DataFrame]) -> np.ndarray:
        """For each vehicle, the readings at which the part goes with another's repair."""
        readings = np.full((len(self.rate), 1), np.inf)
        if not part.along:
            return readings
        repairs = pl.concat(earlier).filter(part_code=part.along[0])
        repairs = repairs.filter(self.rng.random(len(repairs)) < part.along[1])
        turn = repairs.select(pl.int_range(pl.len()).over("vehicle_id")).to_series().to_numpy()
        readings = np.repeat(readings, turn.max() + 1, axis=1)
        readings[repairs["vehicle_id"].to_numpy(), turn] = repairs["km"].to_numpy()
        return readings

    def _replacements(self, part: Part, earlier: list[pl.DataFrame]) -> list[pl.DataFrame]:
        vehicle, jobs = self.carriers[part.code], []
        rows, turn = np.arange(len(vehicle)), np.zeros(len(vehicle), dtype=int)
        km, along = np.zeros(len(vehicle)), self._chances_along(part, earlier)[vehicle]
        second = np.zeros(len(vehicle), bool)

        def lives(life: Life) -> np.ndarray:
            multiple = self.differences.multiple(part.wear, vehicle, self._day(vehicle, km))
            multiple *= np.where(second, part.wear.second_supplier, 1)
            return life.ppf(self.rng.random(len(vehicle))) * multiple / self.wear[vehicle]

        fails = np.column_stack([lives(part.life) for _ in range(part.places)])
        while True:
            order = fails.argsort(axis=1)
            chance = np.where(along > km[:, None], along, np.inf).min(axis=1)
            km, services = np.minimum(fails[rows, order[:, 0]], chance), self.services[vehicle]
            planned = np.zeros(len(vehicle), dtype=bool)
            if part.found_at_service:
                km = services[
                    rows, (services < km[:, None]).sum(axis=1).clip(max=services.shape[1] - 1)
                ]
            if part.changed_every:
                due = services[
                    rows, ((turn + 1) * part.changed_every - 1).clip(max=services.shape[1] - 1)
                ]
                planned, km = due <= km, np.minimum(due, km)
                turn = turn + planned
            if not (live := km < self.end[vehicle]).any():
                return jobs
            pair = self.rng.random(len(vehicle)) < part.in_pairs
            changeover, new = part.successor or (DAYS + 9, part)
            late = self._day(vehicle, km) >= changeover
            if part.wear.second_supplier != 1:
                second = (self.rng.random(len(vehicle)) < 0.5) & (self._day(vehicle, km) >= 0)
            fails[rows, order[:, 0]] = km + np.where(late, lives(new.life), lives(part.life))
            fails[rows[pair], order[pair, 1 % part.places]] = (km + lives(part.life))[pair]
            for job, which in (("preventive", planned), ("failure", ~planned)):
                for fitted, when in ((part, ~late), (new, late)):
                    own = live & which & when
                    about = second[own], km[own] != chance[own]
                    jobs.append(
                        self._jobs(vehicle[own], km[own], fitted, job, 1.0 + pair[own], *about)
                    )

    def _jobs(
        self,
        vehicle: np.ndarray,
        km: np.ndarray,
        part: Part | None,
        job: str,
        quantity: np.ndarray | float = 1.0,
        from_second: np.ndarray | bool = False,
        causal: np.ndarray | bool = True,
    ) -> pl.DataFrame:
        strands = (
            part is not None
            and job == "failure"
            and self.fleet.roadside
            and not part.found_at_service
        )
        roadside = self.rng.random(len(vehicle)) < ROADSIDE_SHARE * strands
        jobs = pl.DataFrame(
            {"vehicle_id": vehicle, "day": self._day(vehicle, km), "odometer": km.round()}
        )
        suppliers = np.array(SUPPLIERS)[np.zeros(len(vehicle), int) + from_second]
        has_two = bool(part and part.wear.second_supplier != 1)
        return jobs.with_columns(
            source=pl.Series(np.where(roadside, "roadside", "service"), dtype=pl.String),
            part_code=pl.lit(part and part.code, pl.String),
            part_group=pl.lit(part and part.group, pl.String),
            quantity=quantity,
            unit_price=pl.lit(part and part.price, pl.Float64),
            km=km,
            supplier=pl.when(has_two).then(pl.Series(suppliers, dtype=pl.String)),
            causal=pl.when(self.fleet.causal & pl.lit(causal)).then(pl.lit("X")),
            job_type=pl.lit(job if self.fleet.job_types else "failure"),
        ).filter(pl.col("day").is_between(0, DAYS, "left"))

    def _exported(self, jobs: pl.DataFrame) -> pl.DataFrame:
        fleet, rng = self.fleet, self.rng
        repair = pl.col("part_code").is_not_null()
        jobs = jobs.filter(~repair | pl.Series(rng.random(len(jobs)) >= fleet.elsewhere))
        visits = (jobs[name].to_numpy() for name in ("vehicle_id", "day"))
        roadside = (jobs["source"] == "roadside").to_numpy()
        jobs = jobs.filter(~self.differences.goes_elsewhere(*visits, roadside))
        for source, spans in fleet.unwatched.items():
            for span in spans:
                jobs = jobs.filter(
                    (pl.col("source") != source) | ~pl.col("day").is_between(*span, "left")
                )
        wrong = jobs.filter(repair, pl.Series(rng.random(len(jobs)) < fleet.credited))
        vehicle = wrong["vehicle_id"].to_numpy()
        day = rng.uniform(np.maximum(self.in_service[vehicle], 0), DAYS - 10)
        wrong = wrong.with_columns(day=day, odometer=self._km(vehicle, day).round())
        credits = wrong.with_columns(pl.col("day") + 5, -pl.col("unit_price"))
        jobs = pl.concat([jobs, wrong, credits]).sort("day")
        slip = np.where(rng.random(len(jobs)) < TYPO_SHARE, rng.choice([0.1, 10], len(jobs)), 1)
        fresh = pl.when(pl.Series(rng.random(len(jobs)) >= fleet.copied)).then(
            pl.col("odometer") * slip
        )
        return (
            jobs.with_columns(read=fresh)
            .with_columns(
                odometer=pl.coalesce(pl.col("read").forward_fill().over("vehicle_id"), "odometer"),
                date_in=(pl.col("day").floor() + (START - date(1970, 1, 1)).days)
                .cast(pl.Int32)
                .cast(pl.Date),
            )
            .drop("day", "read", "km")
        )
