"""A simulated fleet that follows the mailed lists, and whose monthly exports meet with mishaps.

Much else happens that is no mishap: prices rise 40% a year, one part fails only in summer, vehicles
join, a dealer starts to send files of its own layout, and one batch of a part is truly bad.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import polars as pl

from tests.simulators.serviced_fleet import PLAIN, SERVICE_KM, ServicedFleet
from tests.simulators.simulated_fleet import START
from transforms.base.months import add_months

HISTORY_MONTHS, INFLATION, HEEDED = 24, 1.4, 0.85
PARTS = [part for part in PLAIN if part.code in "2467"]
NAMES = {
    "2": "Clutch servo",
    "4": "Radiator hose",
    "6": "Belt tensioner",
    "7": "V-belt",
    "oil": "Oil filter",
    "ac": "A/C compressor",
}
BATCH_PART = "4"
_OTHER_HEADERS = {
    "odometer": "Counter",
    "job_type": "Order Category",
    "unit_price": "Net Value",
    "part_code": "Article",
    "date_out": "Released On",
    "vehicle_id": "Object",
}
_DEALERS_HEADERS = {"vehicle_id": "Şasi No", "date_in": "Giriş Tarihi", "job_type": "İşlem Tipi"}


class ExportingFleet(ServicedFleet):
    def __init__(self, vehicles: int, seed: int) -> None:
        self.batch_days = 0, 0
        super().__init__(vehicles, seed, PARTS)
        start = 30 * (HISTORY_MONTHS + int(self.rng.integers(2, 16)))
        self.batch_days = start, start + 90
        self.dealer_from = add_months(START, HISTORY_MONTHS + int(self.rng.integers(2, 20)))
        new = np.arange(vehicles - vehicles // 8, vehicles)
        self.in_service[new] = self.rng.integers(1, 4 * 365, len(new))
        self.next_service[new] = self.in_service[new] + SERVICE_KM / self.rate[new]
        for at in range(len(PARTS)):
            self._fit(at, new, self.in_service[new] * 1.0)
        self._due = np.full(self.fitted.shape, np.inf)
        self._listed_on = self.listed_work_done = 0

    def follow(self, listed: list[tuple[int, str, date]]) -> None:
        """Take up a report's lists: each vehicle, part and due date."""
        self._due[:], self._listed_on = np.inf, self.today
        codes = [part.code for part in PARTS]
        for vehicle, code, due in listed:
            self._due[codes.index(code), vehicle] = (due - START).days

    def called(self, fleet: ServicedFleet) -> np.ndarray:
        return np.zeros(len(self.rate), bool)

    def wanted(self, fleet: ServicedFleet, vehicles: np.ndarray) -> np.ndarray:
        is_open = self.fitted[:, vehicles] <= self._listed_on
        heeded = self.rng.random(len(vehicles)) < HEEDED
        wanted = (self._due[:, vehicles] <= self.today) & is_open & heeded
        self.listed_work_done += int(wanted.sum())
        return np.asarray(wanted)

    def run_until(self, month: date) -> pl.DataFrame:
        """The true lines since the last call, up to the day before `month`."""
        self.events, self.listed_work_done = [], 0
        while self.date + timedelta(1) < month:
            running = np.flatnonzero(self.in_service < self.today)
            hot = self.rng.random(len(running)) < 0.002 * (self.date.month in (6, 7, 8))
            self.record_job(running[hot], "ac", "failure")
            self.run_day(self)
        lines = self.records()[0].with_columns(pl.col("part_code").fill_null("oil"))
        years = (pl.col("date_in") - START).dt.total_days() / 365
        price = pl.coalesce("unit_price", pl.when(part_code="oil").then(400).otherwise(9000))
        return lines.with_columns(
            work_order=pl.format("{}{}-{}", pl.col("source").str.head(1), "date_in", "vehicle_id"),
            part_name=pl.col("part_code").replace_strict(NAMES),
            unit_price=(price * INFLATION**years * self.rng.lognormal(0, 0.05, len(lines))).round(
                2
            ),
        )

    def _fit(self, at: int, vehicles: np.ndarray, day: np.ndarray) -> None:
        super()._fit(at, vehicles, day)
        if self.parts[at].code == BATCH_PART:
            bad = vehicles[(day >= self.batch_days[0]) & (day < self.batch_days[1])]
            self.fails[at, bad] -= 0.85 * (self.fails[at, bad] - self.fitted[at, bad])


@dataclass
class Mishap:
    name: str
    kind: str | None
    """Its kind in mart.export_changes; None for a late export."""
    subjects: list[str]
    """What operations must be told of."""
    once: Callable[[pl.DataFrame], pl.DataFrame] = lambda lines: lines
    """What it does to this month's workshop export. A lasting one changes the exporter."""


@dataclass
class Exporter:
    """How the company's system writes its files today."""

    fleet: ExportingFleet
    rng: np.random.Generator
    plates: dict[int, str] = field(default_factory=dict)
    codes: dict[str, str] = field(default_factory=lambda: {code: f"P{code}-10" for code in NAMES})
    names: dict[str, str] = field(default_factory=lambda: dict(NAMES))
    headers: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    km_per_unit: float = 1

    def plate(self, vehicle: int) -> str:
        return self.plates.get(vehicle, f"T{vehicle:04}")

    def files(self, lines: pl.DataFrame, month: date, mishap: Mishap | None) -> dict[str, str]:
        """The month's exports by name."""
        at_dealer = (pl.col("vehicle_id") % 6 == 0) & (pl.col("date_in") >= self.fleet.dealer_from)
        written = lines.with_columns(
            pl.col("vehicle_id").map_elements(self.plate, pl.String),
            pl.col("part_code").replace(self.codes),
            part_name=pl.col("part_code").replace(self.names),
            source=pl.when(at_dealer, source="service").then(pl.lit("bayi")).otherwise("source"),
        )
        own = {name: rows.drop("source") for (name,), rows in written.group_by("source")}
        own["service"] = (
            (mishap.once(own["service"]) if mishap else own["service"])
            .with_columns(
                pl.col("job_type").replace(self.words),
                (pl.col("odometer") / self.km_per_unit).round(),
            )
            .rename(self.headers)
        )
        if "bayi" in own:
            own["bayi"] = own["bayi"].drop("date_out", "quantity").rename(_DEALERS_HEADERS)
        stock = pl.DataFrame(
            {"part_code": self.codes.values(), "on_hand": 400, "lead_time_days": 9}
        )
        own["stock"] = stock
        return {f"{name}_{month:%Y-%m}.csv": rows.write_csv() for name, rows in own.items()}

    def mishap(self, lines: pl.DataFrame) -> Mishap:
        """One at random, which shows in these lines."""
        shop = lines.filter(pl.col("vehicle_id") % 6 != 0, source="service")
        kinds = (
            *(self._renamed, self._emptied, self._new_words, self._all_failures, self._miles),
            *(self._cents, self._renumbered, self._replaced, self._plate, self._typo, self._late),
        )
        return kinds[self.rng.integers(len(kinds))](shop) or self.mishap(lines)

    def _renamed(self, shop: pl.DataFrame) -> Mishap | None:
        left = sorted(_OTHER_HEADERS.keys() - self.headers.keys())
        chosen = self.rng.permutation(left)[: self.rng.integers(1, 4)].tolist()
        self.headers |= {name: _OTHER_HEADERS[name] for name in chosen}
        return (
            Mishap("renamed", "column", [self.headers[name] for name in chosen]) if chosen else None
        )

    def _emptied(self, shop: pl.DataFrame) -> Mishap:
        name = str(self.rng.choice(["odometer", "job_type", "unit_price", "date_out"]))
        empty = pl.when(False).then(name)
        return Mishap("emptied", "column", [name], lambda lines: lines.with_columns(empty))

    def _new_words(self, shop: pl.DataFrame) -> Mishap | None:
        if self.words:
            return None
        self.words = {"failure": "ZM01", "preventive": "ZM02"}
        return Mishap("new words", "words", list(self.words.values()))

    def _all_failures(self, shop: pl.DataFrame) -> Mishap:
        job = pl.lit("failure")
        return Mishap(
            "one word", "words", ["job_type"], lambda rows: rows.with_columns(job_type=job)
        )

    def _miles(self, shop: pl.DataFrame) -> Mishap | None:
        if self.km_per_unit != 1:
            return None
        self.km_per_unit = 1.609344
        return Mishap("miles", "meter", ["odometer"])

    def _cents(self, shop: pl.DataFrame) -> Mishap:
        price = pl.col("unit_price") * 100
        return Mishap("cents", "price", ["unit_price"], lambda lines: lines.with_columns(price))

    def _renumbered(self, shop: pl.DataFrame) -> Mishap | None:
        code = str(self.rng.choice(sorted(set(shop["part_code"]) - {"ac", "oil"})))
        if not self.codes[code].endswith("-10"):
            return None
        self.codes[code] = f"P{code}-20"
        return Mishap("renumbered", "part_code", [self.codes[code]])

    def _replaced(self, shop: pl.DataFrame) -> Mishap | None:
        if mishap := self._renumbered(shop):
            code = mishap.subjects[0][1:-3]
            self.names[code] += ", improved"
            mishap.name = "renumbered and renamed"
        return mishap

    def _plate(self, shop: pl.DataFrame) -> Mishap | None:
        old = [
            vehicle
            for vehicle in sorted(set(shop["vehicle_id"]))
            if self.fleet.in_service[vehicle] < 0
        ]
        if (vehicle := int(self.rng.choice(old))) in self.plates:
            return None
        self.plates[vehicle] = f"34 NEW {len(self.plates) + 1}"
        return Mishap("new plate", "vehicle", [self.plates[vehicle]])

    def _typo(self, shop: pl.DataFrame) -> Mishap:
        at, factor = int(self.rng.integers(len(shop) // 2)), self.rng.choice([10, 100, 0.1])
        line = shop.row(at, named=True)
        is_it = pl.col("unit_price") == line["unit_price"]
        price = pl.col("unit_price") * pl.when(is_it).then(factor).otherwise(1)
        subjects = [self.codes[line["part_code"]]]
        return Mishap("price typo", "price", subjects, lambda lines: lines.with_columns(price))

    def _late(self, shop: pl.DataFrame) -> Mishap:
        return Mishap("late export", None, ["roadside"])
