"""A simulated fleet that follows the mailed lists, and whose monthly exports meet with mishaps.

Much else happens that is no mishap: prices rise 40% a year, one part fails only in summer, vehicles
join, a dealer starts to send files of its own layout, and one batch of a part is truly bad. Of the
other dealers, one has always sent its own files, and one is so small that some months are empty.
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
BATCH_PART, RECALLED_PART = "4", "6"
PRICE_STEP, SOLD_SHARE, RECALLED_SHARE, LABOUR = 1.35, 0.25, 0.5, 400
# A works holiday lasts this many days, of which one in five is a working day.
HOLIDAY_DAYS = 15
POOLED_DEALERS, OWN_FILE, OWN_LAYOUT = ("Adana", "Bursa", "İzmir"), "Van", "Kayseri"
_DEALERS = (OWN_LAYOUT, OWN_FILE, "Adana", *POOLED_DEALERS)
_NUMBER = pl.col("vehicle_id")
_DEALER = (
    pl.when(_NUMBER % 60 == 2)
    .then(pl.lit("Muş"))
    .otherwise((_NUMBER % 6).replace_strict(range(6), _DEALERS))
)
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
        self.calendar: list[date] = []
        """The date of each day that has been run. The fleet stands still on the others."""
        self._next_day, self._holiday = START, set[date]()
        self._price_step, self._recalls = date.max, dict[date, np.ndarray]()
        self.sold: dict[int, date] = {}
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
        self._listed_on = 0
        self.booked: dict[int, date] = {}

    @property
    def date(self) -> date:
        return self.calendar[-1]

    def follow(self, listed: list[tuple[int, str, date]], booked: dict[int, date]) -> None:
        """Take up a report's lists: each vehicle, part and due date, and the days of call-ins."""
        self._due[:], self._listed_on, self.booked = np.inf, self.today, dict(booked)
        codes = [part.code for part in PARTS]
        for vehicle, code, due in listed:
            self._due[codes.index(code), vehicle] = (due - START).days

    def called(self, fleet: ServicedFleet) -> np.ndarray:
        asked = np.zeros(len(self.rate), bool)
        due = [vehicle for vehicle, day in self.booked.items() if day <= self.date]
        for vehicle in due:
            asked[vehicle] = self.booked.pop(vehicle) and vehicle not in self.sold
        return asked

    def wanted(self, fleet: ServicedFleet, vehicles: np.ndarray) -> np.ndarray:
        is_open = self.fitted[:, vehicles] <= self._listed_on
        heeded = self.rng.random(len(vehicles)) < HEEDED
        wanted = (self._due[:, vehicles] <= (self.date - START).days) & is_open & heeded
        return np.asarray(wanted)

    def raise_prices(self) -> None:
        self._price_step = min(self._price_step, self._next_day)

    def take_holiday(self) -> None:
        start = int(self.rng.integers(29 - HOLIDAY_DAYS))
        days = (start + day for day in range(HOLIDAY_DAYS) if day % 5 != 4)
        self._holiday |= {self._next_day + timedelta(day) for day in days}

    def sell_vehicles(self) -> None:
        sold = self._some_running(SOLD_SHARE)
        self.fails[:, sold] = self.next_service[sold] = np.inf
        self.sold |= dict.fromkeys(sold.tolist(), self._next_day)

    def recall(self) -> None:
        """Half of the fleet has one part replaced, on any day of the next four weeks."""
        vehicles = self._some_running(RECALLED_SHARE)
        days = self.rng.integers(28, size=len(vehicles))
        self._recalls = {
            self._next_day + timedelta(day): vehicles[days == day] for day in range(28)
        }

    def _some_running(self, share: float) -> np.ndarray:
        running = self._running()
        return running[self.rng.random(len(running)) < share]

    def _running(self) -> np.ndarray:
        return np.flatnonzero((self.in_service < self.today) & (self.next_service < np.inf))

    def run_until(self, month: date) -> pl.DataFrame:
        """The true lines since the last call, up to the day before `month`."""
        self.events = []
        while (day := self._next_day) < month:
            self._next_day += timedelta(1)
            if day not in self._holiday:
                self._run_working_day(day)
        lines = self.records()[0].with_columns(pl.col("part_code").fill_null("oil"))
        days = pl.lit(pl.Series(self.calendar)).gather((pl.col("date_in") - START).dt.total_days())
        lines = lines.with_columns(
            date_in=days, date_out=days + (pl.col("date_out") - pl.col("date_in"))
        )
        years = (pl.col("date_in") - START).dt.total_days() / 365
        step = pl.when(pl.col("date_in") >= self._price_step).then(PRICE_STEP).otherwise(1)
        level, noise = INFLATION**years * step, self.rng.lognormal(0, 0.05, len(lines))
        price = pl.coalesce("unit_price", pl.when(part_code="oil").then(400).otherwise(9000))
        total = (pl.col("unit_price") * pl.col("quantity") + LABOUR * level).sum()
        return lines.with_columns(
            work_order=pl.format("{}{}-{}", pl.col("source").str.head(1), "date_in", "vehicle_id"),
            part_name=pl.col("part_code").replace_strict(NAMES),
            unit_price=(price * level * noise).round(2),
            dealer=_DEALER,
        ).with_columns(order_total=total.over("work_order").round(2))

    def _run_working_day(self, day: date) -> None:
        self.calendar.append(day)
        if day.month in (6, 7, 8):
            self.record_job(self._some_running(0.002), "ac", "failure")
        if day in self._recalls:
            at, vehicles = [part.code for part in PARTS].index(RECALLED_PART), self._recalls[day]
            self.record_job(vehicles, RECALLED_PART, "recall")
            self._fit(at, vehicles, np.full(len(vehicles), self.today + 1.0))
        self.run_day(self)

    def _fit(self, at: int, vehicles: np.ndarray, day: np.ndarray) -> None:
        super()._fit(at, vehicles, day)
        if self.parts[at].code == BATCH_PART:
            bad = vehicles[(day >= self.batch_days[0]) & (day < self.batch_days[1])]
            self.fails[at, bad] -= 0.85 * (self.fails[at, bad] - self.fitted[at, bad])


Edit = Callable[[pl.DataFrame], pl.DataFrame]


@dataclass
class Mishap:
    name: str
    kind: str | None
    """Its kind in mart.export_changes; None for a late export."""
    subjects: list[str]
    """What operations must be told of."""
    once: Edit = lambda lines: lines
    """What it does to this month's pooled workshop export. A lasting one changes the exporter."""
    lacking: pl.Expr | None = None
    """The true lines that no export of this month has."""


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
    recall_word: str = "recall"
    """The job type of a recall's work, which some systems book as a failure."""

    def plate(self, vehicle: int) -> str:
        return self.plates.get(vehicle, f"T{vehicle:04}")

    def register(self) -> str:
        """It lacks the vehicles that join later."""
        listed = sorted({*range(len(self.fleet.rate) * 7 // 8), *self.fleet.sold})
        return pl.DataFrame(
            {
                "vehicle_id": [self.plate(vehicle) for vehicle in listed],
                "retired_date": [self.fleet.sold.get(vehicle) for vehicle in listed],
            }
        ).write_csv()

    def files(self, lines: pl.DataFrame, month: date, mishap: Mishap | None) -> dict[str, str]:
        """The month's exports by name."""
        if mishap and mishap.lacking is not None:
            lines = lines.filter(~mishap.lacking)
        since = pl.col("date_in") >= self.fleet.dealer_from
        export = (
            pl.when(since, dealer=OWN_LAYOUT, source="service")
            .then(pl.lit("bayi"))
            .when(dealer=OWN_FILE, source="service")
            .then(pl.lit(f"service_{OWN_FILE}"))
        )
        written = lines.with_columns(
            pl.col("vehicle_id").map_elements(self.plate, pl.String),
            pl.col("part_code").replace(self.codes),
            pl.col("job_type").replace("recall", self.recall_word),
            part_name=pl.col("part_code").replace(self.names),
            source=export.otherwise("source"),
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
            plain = own["bayi"].drop("date_out", "quantity", "dealer", "order_total")
            own["bayi"] = plain.rename(_DEALERS_HEADERS)
        own["stock"] = pl.DataFrame(
            {"part_code": self.codes.values(), "on_hand": 400, "lead_time_days": 9}
        )
        return {f"{name}_{month:%Y-%m}.csv": rows.write_csv() for name, rows in own.items()}

    def mishap(self, name: str, lines: pl.DataFrame) -> Mishap:
        """One of `MISHAPS`, which shows in these lines. None may be asked for twice."""
        shop = lines.filter(pl.col("dealer").is_in(POOLED_DEALERS), source="service")
        found: Mishap = getattr(self, f"_{name}")(shop)
        return found

    def _renamed(self, shop: pl.DataFrame) -> Mishap:
        left = sorted(_OTHER_HEADERS.keys() - self.headers.keys())
        chosen = self.rng.permutation(left)[: self.rng.integers(1, 4)].tolist()
        self.headers |= {name: _OTHER_HEADERS[name] for name in chosen}
        return Mishap("renamed", "column", [self.headers[name] for name in chosen])

    def _emptied(self, shop: pl.DataFrame) -> Mishap:
        name = str(self.rng.choice(["odometer", "job_type", "unit_price", "date_out"]))
        empty = pl.when(False).then(name)
        return Mishap("emptied", "column", [name], lambda lines: lines.with_columns(empty))

    def _new_words(self, shop: pl.DataFrame) -> Mishap:
        self.words = {"failure": "ZM01", "preventive": "ZM02"}
        return Mishap("new words", "words", list(self.words.values()))

    def _all_failures(self, shop: pl.DataFrame) -> Mishap:
        job = pl.lit("failure")
        return Mishap(
            "one word", "words", ["job_type"], lambda rows: rows.with_columns(job_type=job)
        )

    def _miles(self, shop: pl.DataFrame) -> Mishap:
        self.km_per_unit = 1.609344
        return Mishap("miles", "meter", ["odometer"])

    def _cents(self, shop: pl.DataFrame) -> Mishap:
        price = pl.col("unit_price") * 100
        return Mishap("cents", "price", ["unit_price"], lambda lines: lines.with_columns(price))

    def _totals_in_cents(self, shop: pl.DataFrame) -> Mishap:
        total = pl.col("order_total") * 100
        return Mishap(
            "totals in cents", "total", ["order_total"], lambda lines: lines.with_columns(total)
        )

    def _renumbered(self, shop: pl.DataFrame) -> Mishap:
        old = {part.code for part in PARTS if self.codes[part.code].endswith("-10")}
        code = str(self.rng.choice(sorted(old & set(shop["part_code"]))))
        self.codes[code] = f"P{code}-20"
        return Mishap("renumbered", "part_code", [self.codes[code]])

    def _replaced(self, shop: pl.DataFrame) -> Mishap:
        mishap = self._renumbered(shop)
        self.names[mishap.subjects[0][1:-3]] += ", improved"
        mishap.name = "renumbered and renamed"
        return mishap

    def _plate(self, shop: pl.DataFrame) -> Mishap:
        old = [
            vehicle
            for vehicle in sorted(set(shop["vehicle_id"]))
            if self.fleet.in_service[vehicle] < 0
        ]
        vehicle = int(self.rng.choice(old))
        self.plates[vehicle] = f"34 NEW {len(self.plates) + 1}"
        return Mishap("new plate", "vehicle", [self.plates[vehicle]])

    def _typo(self, shop: pl.DataFrame) -> Mishap:
        at, factor = int(self.rng.integers(len(shop) // 2)), self.rng.choice([10, 100, 0.1])
        line = shop.row(at, named=True)
        is_it = pl.col("unit_price") == line["unit_price"]
        price = pl.col("unit_price") * pl.when(is_it).then(factor).otherwise(1)
        subjects = [self.codes[line["part_code"]]]
        return Mishap("price typo", "price", subjects, lambda lines: lines.with_columns(price))

    def _total_typo(self, shop: pl.DataFrame) -> Mishap:
        order = str(self.rng.choice(shop["work_order"]))
        total = pl.col("order_total") * pl.when(work_order=order).then(100).otherwise(1)
        return Mishap("total typo", "total", [order], lambda lines: lines.with_columns(total))

    def _late(self, shop: pl.DataFrame) -> Mishap:
        return Mishap("late export", None, ["roadside"], lacking=pl.col("source") == "roadside")

    def _no_dealer(self, shop: pl.DataFrame) -> Mishap:
        dealer = str(self.rng.choice(POOLED_DEALERS))
        return Mishap("missing dealer", "dealer", [dealer], lacking=pl.col("dealer") == dealer)

    def _late_file(self, shop: pl.DataFrame) -> Mishap:
        own = (pl.col("dealer") == OWN_FILE) & (pl.col("source") == "service")
        return Mishap("late file", "dealer", [OWN_FILE], lacking=own)

    def _cut(self, shop: pl.DataFrame) -> Mishap:
        return Mishap("all stop on the 14th", "period", [_month(shop)], lacking=_AFTER_THE_14TH)

    def _workshop_cut(self, shop: pl.DataFrame) -> Mishap:
        lacking = _AFTER_THE_14TH & (pl.col("source") == "service")
        return Mishap("one stops on the 14th", "period", [_month(shop)], lacking=lacking)


_AFTER_THE_14TH = pl.col("date_in").dt.day() > 14
MISHAPS = (
    *("renamed", "emptied", "new_words", "all_failures", "miles", "cents", "totals_in_cents"),
    *("renumbered", "replaced", "plate", "typo", "total_typo", "late"),
    *("no_dealer", "late_file", "cut", "workshop_cut"),
)
# These truly happen to the fleet, and the exports are right. Each is a method of `ExportingFleet`.
EVENTS = ("raise_prices", "take_holiday", "sell_vehicles", "recall")


def _month(lines: pl.DataFrame) -> str:
    return f"{lines['date_in'][0]:%Y-%m}"
