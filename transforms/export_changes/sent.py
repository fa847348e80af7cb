"""What each file held, in the sums by which it is compared, and what an export has sent so far."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from statistics import median

import polars as pl

from analytics.surveillance.shares import Share
from transforms.intake.file_dates import NAMED_DATE
from transforms.reading.columns import KINDS
from transforms.reading.file_names import undated_name
from transforms.reading.headers import header_key
from transforms.reading.statuses import TOOK_PLACE
from transforms.warehouse.database import Connection
from transforms.warehouse.dimensions import sampling_step
from transforms.warehouse.results import Row
from transforms.warehouse.runs import OF_EARLY_VERSIONS

ORDERS = ("roadside", "service")
_FILES = f"""
SELECT file_id, file, sha256, source, reason IS NOT NULL AS is_refused, has_job_types,
    file_id < max(file_id) OVER (PARTITION BY file) AS was_sent_again,
    file_id IN (
        SELECT file_id FROM core.work_order_lines
        UNION SELECT file_id FROM core.vehicles UNION SELECT file_id FROM core.stock
    ) AS counts,
    sha256 IN (SELECT unnest(input_hashes) FROM {OF_EARLY_VERSIONS}) AS was_reported,
    coalesce({NAMED_DATE}, strftime(arrived_at, '%Y%m%d')) AS named_date
FROM raw.files
"""
# A zero is how many systems write a number that they do not have.
_FILLED = ", ".join(
    f"count({f'nullif({name}, 0)' if kind == 'number' else name}) AS {name}"
    for name, kind in KINDS.items()
)
# Dates that have not come say nothing of the time that a file covers.
_MONTHS = f"""
SELECT file_id, date_trunc('month', date_in)::DATE AS month, min(date_in) AS first_day,
    max(date_in) AS last_day, count(*) AS lines,
    if(max(date_in) IS NULL, count(*), count(DISTINCT hash(vehicle_id, date_in))) AS orders,
    count(*) FILTER ({TOOK_PLACE}) AS took_place,
    count(*) FILTER (job_type = 'failure') AS failure,
    count(*) FILTER (job_type = 'preventive') AS preventive,
    {_FILLED}
FROM accepted WHERE coalesce(date_in <= $1, true) GROUP BY ALL ORDER BY ALL
"""
_VISITS = f"""
SELECT file_id, date_trunc('month', date_in)::DATE AS month, vehicle_id,
    max((date_in, odometer)) FILTER (odometer > 0) AS latest
FROM accepted WHERE date_in <= $1 AND {TOOK_PLACE} AND hash(vehicle_id) % $2 = 0 GROUP BY ALL
"""
_PRICES = """
SELECT file_id, date_trunc('month', date_in)::DATE AS month,
    coalesce(part_code, part_name) AS part, median(unit_price) AS price
FROM accepted WHERE date_in <= $1 AND unit_price > 0 AND line_type = 'part' GROUP BY ALL
ORDER BY ALL
"""
# A part's low totals are those of the orders that have nothing else. Orders that name no part are
# compared by their median, in two halves of the fleet so that there are two ratios.
_TOTALS = """
SELECT file_id, date_trunc('month', date_in)::DATE AS month,
    coalesce(part_code, part_name, concat(job_type, hash(vehicle_id) % 2)) AS part,
    quantile_disc(order_total, [0.1, 0.5])[1 + (max(coalesce(part_code, part_name)) IS NULL)::INT]
        AS price
FROM accepted WHERE date_in <= $1 AND order_total > 0 GROUP BY ALL ORDER BY ALL
"""
# Two dealers have under this share of their visits from each other's customers.
_SHARED = 0.1
Tally = Counter[str]


@dataclass(eq=False)
class Sent:
    """One file."""

    file_id: int
    file: str
    sha256: str
    source: str
    is_refused: bool
    has_job_types: bool | None
    was_sent_again: bool
    """Whether a later file has its name."""
    counts: bool
    """Whether any of its rows stands, and is not a duplicate."""
    was_reported: bool
    """Whether a version that did not compare files has reported on it."""
    named_date: str
    headers: list[Row] = field(default_factory=list)
    words: list[Row] = field(default_factory=list)
    months: dict[date, Tally] = field(default_factory=dict)
    """Counts of `lines`, `orders`, `days`, each job type, and the cells of each column."""
    first_day: date = date.max
    last_day: date = date.max
    visits: list[Row] = field(default_factory=list)
    """For each `month` and `vehicle_id`, the `latest` day and odometer reading."""
    prices: list[Row] = field(default_factory=list)
    """For each `month` and `part`, the median `price`."""
    totals: list[Row] = field(default_factory=list)
    """The same of the totals of the orders that have the part."""
    export: int | None = None
    """The number of the export that it belongs to, once the files have been compared."""

    @property
    def is_dated(self) -> bool:
        return self.last_day < date.max

    @cached_property
    def family(self) -> tuple[str, str]:
        return self.source, undated_name(self.file)

    @cached_property
    def header_keys(self) -> set[str]:
        return {header_key(row["header"]) for row in self.headers}

    @property
    def job_words(self) -> list[Row]:
        """The words of job type that were understood."""
        return [row for row in self.words if row["column"] == "job_type" and row["meaning"]]

    @cached_property
    def read_as(self) -> dict[str, Row]:
        """The header of each input column."""
        return {row["column"]: row for row in self.headers if row["column"]}


@dataclass
class Series:
    """The trusted files of one export: one system's, under names that differ by their dates."""

    latest: Sent
    families: set[tuple[str, str]] = field(default_factory=set)
    months: dict[object, Tally] = field(default_factory=dict)
    words: list[Row] = field(default_factory=list)
    parts_of_jobs: dict[str, Tally] = field(default_factory=dict)
    """For each job type, the lines that each part has had."""
    covered_to: date = date.min
    vehicles: set[str] = field(default_factory=set)

    def add(self, sent: Sent) -> None:
        self.latest = sent
        self.words += sent.words
        self.vehicles.update(row["vehicle_id"] for row in sent.visits)
        for meaning, parts in parts_by_meaning(sent.job_words).items():
            self.parts_of_jobs.setdefault(meaning, Tally()).update(parts)
        # An export that repeats earlier months replaces them; weekly ones add up.
        repeats = (self.covered_to - sent.first_day).days > 7
        for month, tally in sent.months.items():
            key = month if sent.is_dated else sent.file_id
            before = self.months.get(key, Tally())
            self.months[key] = before | tally if repeats else before + tally
        self.covered_to = max(self.covered_to, sent.last_day) if sent.is_dated else self.covered_to

    def new_months(self, sent: Sent) -> list[date]:
        """The file's months that the export had not covered, or all of them if there are none."""
        if not sent.is_dated or sent.last_day <= self.covered_to:
            return list(sent.months)
        return [month for month in sent.months if month > self.covered_to] or [max(sent.months)]

    def new_tally(self, sent: Sent) -> Tally:
        return sum((sent.months[month] for month in self.new_months(sent)), Tally())

    def shares(self, name: str, of: str = "lines", months: int = 12) -> list[Share]:
        return [share(tally, name, of) for tally in list(self.months.values())[-months:]]

    def is_continued_by(self, sent: Sent, last_days: dict[tuple[str, str], date]) -> float:
        """How alike a file under a new name is to this export, if that has stopped; else 0.

        A file that comes beside the export, is of quite another size, or has other customers, is
        another dealer's.
        """
        ours, theirs = self.latest.header_keys, sent.header_keys
        likeness = len(ours & theirs) / max(len(ours), len(theirs), 1)
        if sent.source != self.latest.source or likeness < 0.5:
            return 0
        if not sent.is_dated:
            return likeness
        margin = min(timedelta(10), (sent.last_day - sent.first_day) / 2)
        if max(last_days[family] for family in self.families) >= sent.last_day - margin:
            return 0
        now = self.new_tally(sent)
        # Vehicles that no file has had may be the old ones under new names.
        shared = sum(row["vehicle_id"] in self.vehicles for row in sent.visits)
        are_known = 2 * now["known"] > now["vehicles"]
        if sent.source == "service" and are_known and shared < _SHARED * len(sent.visits):
            return 0
        usual = median(month.total / month.days for month in self.shares("lines", months=3))
        return likeness * (usual / 3 < now["lines"] / now["days"] < 3 * usual)


def parts_by_meaning(words: Iterable[Row]) -> dict[str, Tally]:
    """For each meaning of these rows of raw.words, the lines that each part has had."""
    parts: dict[str, Tally] = {}
    for row in words:
        parts.setdefault(row["meaning"], Tally()).update(json.loads(row["parts"]))
    return parts


def share(tally: Tally, name: str, of: str = "lines") -> Share:
    return Share(tally[name], tally[of], min(tally["orders"], tally[of]), tally["days"])


def files_sent(connection: Connection, data_to: date) -> list[Sent]:
    """Every file that has rows or headers, in the order of the time that it covers.

    It needs the view `accepted`, so that vehicles and parts have one spelling each.
    """
    files = {row["file_id"]: Sent(**row) for row in connection.sql(_FILES).pl().to_dicts()}
    for name, query, parameters in (
        ("headers", "FROM raw.headers ORDER BY file_id, position", []),
        ("words", 'FROM raw.words ORDER BY file_id, "rows" DESC, word', []),
        ("visits", _VISITS, [data_to, sampling_step(connection)]),
        ("prices", _PRICES, [data_to]),
        ("totals", _TOTALS, [data_to]),
    ):
        found = connection.execute(query, parameters)
        columns = [column[0] for column in found.description or ()]
        for values in found.fetchall():
            row = dict(zip(columns, values, strict=True))
            getattr(files[row["file_id"]], name).append(row)
    months = connection.sql(_MONTHS, params=[data_to]).pl()
    for (file_id,), own in months.partition_by("file_id", as_dict=True).items():
        _add_months(files[file_id], own)
    usable = (file for file in files.values() if file.months or (file.is_refused and file.headers))
    return sorted(usable, key=lambda file: (file.last_day, _list_date(file), file.file_id))


def _list_date(sent: Sent) -> str:
    return "" if sent.is_dated else sent.named_date


def _add_months(sent: Sent, months: pl.DataFrame) -> None:
    days = ((pl.col("last_day") - pl.col("first_day")).dt.total_days() + 1).fill_null(1)
    if sent.source in ORDERS:
        sent.first_day, sent.last_day = months["first_day"][0], months["last_day"][-1]
    typed = sum(row["rows"] for row in sent.words if row["column"] == "job_type")
    # Every line is stored with a job type, so the words tell how many gave their own.
    given = min(typed / months["lines"].sum(), 1) if typed else float(bool(sent.has_job_types))
    tallies = months.with_columns(days=days, job_type=(pl.col("lines") * given).round().cast(int))
    for row in tallies.drop("file_id", "first_day", "last_day").to_dicts():
        month = row.pop("month") or date.min
        sent.months[month] = Tally(row)
