"""A simulated fleet with known lives, which can be run on day by day and told what to replace."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.life.distributions import make_life
from flows.settings.file import Settings
from transforms.analysis import Analysis
from transforms.warehouse.database import Connection, connect
from transforms.warehouse.results import Row, merge

START = date(2020, 1, 1)
FAILURE_DAYS = 2
TYPO_SHARE = 0.01
ROUTINE_VISITS_A_YEAR = 2
# Family, shape, scale in km, price in TL. The first seven are the parts of Güner (2019).
PARTS = {
    "1": ("gamma", 1.5216, 170_340, 500),
    "2": ("weibull", 1.3005, 53_297, 2500),
    "3": ("gamma", 1.8969, 63_267, 500),
    "4": ("weibull", 1.5167, 226_240, 500),
    "5": ("weibull", 1.7027, 40_186, 600),
    "6": ("gamma", 3.3657, 44_863, 700),
    "7": ("gamma", 2.9624, 37_873, 300),
    "8": ("weibull", 2.2, 620_000, 19_000),
    "9": ("lognormal", 0.6, 150_000, 1500),
}
# The steps whose rows a test of the plans need not look at.
BESIDE_THE_PLANS = (
    "costs",
    "forecast",
    "screen",
    "meters",
    "backtest",
    "orders",
    "decisions",
    "bill",
)
STUDY_PARTS = tuple(PARTS)[:7]
LIVES = {code: make_life(f, shape=k, scale=s) for code, (f, k, s, _) in PARTS.items()}
PRICES = {code: float(part[-1]) for code, part in PARTS.items()}


class SimulatedFleet:
    """Records begin on day 0, when most vehicles are already years old."""

    def __init__(
        self, vehicles: int, seed: int, parts: Iterable[str] = PARTS, yearly_leaving: float = 0
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self.in_service = self.rng.integers(-8 * 365, 900, vehicles)
        self.rate = self.rng.lognormal(np.log(250), 0.3, vehicles)
        stays = np.random.default_rng([seed, 1]).exponential(
            365 / (yearly_leaving or 1e-12), vehicles
        )
        self.leaves = np.maximum(self.in_service, 0) + stays  # and is serviced elsewhere from then
        self.today = 0
        self.batches: list[pl.DataFrame] = []
        everyone = np.arange(vehicles)
        self.fails = {code: self.in_service + self._life_days(code, everyone) for code in parts}
        self.run_to(0)
        self.batches.clear()

    @property
    def date(self) -> date:
        """The last day that has been run."""
        return START + timedelta(self.today - 1)

    def run_to(self, end: int, call_ins: Sequence[tuple[int, str, int]] = ()) -> pl.DataFrame:
        """Run up to day `end`, replacing each (vehicle, part, day) that has not failed first."""
        planned = np.array([(v, int(code), day) for v, code, day in call_ins]).reshape(-1, 3)
        batch = []
        for code, fails in self.fails.items():
            vehicle, _, day = planned[planned[:, 1] == int(code)].astype(int).T
            alive = fails[vehicle] > day
            batch.append(self._replace(code, vehicle[alive], day[alive], "preventive"))
            while len(failed := np.flatnonzero(fails < end)):
                batch.append(self._replace(code, failed, fails[failed], "failure"))
        count = self.rng.poisson(len(self.rate) * ROUTINE_VISITS_A_YEAR * (end - self.today) / 365)
        vehicle = self.rng.integers(len(self.rate), size=count)
        day = self.rng.uniform(self.today, end, count)
        there = day > self.in_service[vehicle]
        batch.append(self._lines(vehicle[there], day[there], None, "preventive"))
        self.today = end
        self.batches.append(pl.concat(batch))
        return self.batches[-1]

    def analyse(
        self,
        settings: Settings,
        last_step: str,
        skip: Sequence[str] = (),
        stock: Sequence[Row] = (),
    ) -> dict[str, pl.DataFrame]:
        """What fleetcare makes of the records so far."""
        register = pl.DataFrame(
            {"vehicle_id": np.arange(len(self.rate)), "in_service_date": _dates(self.in_service)}
        )
        return analyse(
            pl.concat(self.batches), register, settings, self.date, last_step, skip, stock
        )

    def _life_days(self, code: str, vehicle: np.ndarray) -> np.ndarray:
        return LIVES[code].ppf(self.rng.random(len(vehicle))) / self.rate[vehicle]

    def _replace(self, code: str, vehicle: np.ndarray, day: np.ndarray, job: str) -> pl.DataFrame:
        self.fails[code][vehicle] = day + self._life_days(code, vehicle)
        return self._lines(vehicle, day, code, job)

    def _lines(
        self, vehicle: np.ndarray, day: np.ndarray, code: str | None, job: str
    ) -> pl.DataFrame:
        typo = self.rng.random(len(vehicle)) < TYPO_SHARE
        slip = np.where(typo, self.rng.choice([0.1, 10], len(vehicle)), 1)
        odometer = (day - self.in_service[vehicle]) * self.rate[vehicle] * slip
        return (
            pl.DataFrame(
                {"vehicle_id": vehicle, "date_in": _dates(day), "odometer": odometer.round()}
            )
            .with_columns(
                date_out=pl.col("date_in") + timedelta(FAILURE_DAYS if job == "failure" else 0),
                source=pl.lit("service"),
                part_code=pl.lit(code, pl.String),
                unit_price=pl.lit(PRICES.get(code or ""), pl.Float64),
                job_type=pl.lit(job),
            )
            .filter(day < self.leaves[vehicle])
        )


def analyse(
    lines: pl.DataFrame,
    register: pl.DataFrame,
    settings: Settings,
    as_of: date,
    last_step: str = "summarise",
    skip: Sequence[str] = (),
    stock: Sequence[Row] = (),
) -> dict[str, pl.DataFrame]:
    """The rows by view that the analysis makes of these records, with no files in between.

    A step in `skip` gives no rows, and is run only if a later one needs it.
    """
    connection = connect()
    fill_core(connection, lines, register, stock)
    results = []
    for name, step in Analysis(connection, settings, as_of, as_of).steps:
        results.append({} if name in skip else step())
        if name == last_step:
            break
    return merge(*results)


def fill_core(
    connection: Connection, lines: pl.DataFrame, register: pl.DataFrame, stock: Sequence[Row]
) -> None:
    tables = {"work_order_lines": lines, "vehicles": register, "stock": pl.DataFrame(stock)}
    for table, rows in tables.items():
        connection.execute(f"DELETE FROM core.{table}")
        if len(rows):
            connection.register("incoming", rows.to_arrow())
            connection.execute(f"INSERT INTO core.{table} BY NAME FROM incoming")


def _dates(days: np.ndarray) -> np.ndarray:
    return np.datetime64(START) + np.floor(days).astype("timedelta64[D]")
