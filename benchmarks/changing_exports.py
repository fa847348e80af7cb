"""Months on end of files to mail, with a mishap in the exports of one month in three.

python -m benchmarks.changing_exports [FLEETS] [FIRST_SEED] [MONTHS] [VEHICLES]

Operations paste the lines that they are sent or, where there are none, export the file again. One
time in three they do so only after the hold has run out. Every mail to management is held against
what truly happened in the simulated fleet.
"""

import contextlib
import io
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

from flows.commands.run import run_workspace
from tests.mail_server import MailServer
from tests.simulators.exporting_fleet import (
    BATCH_PART,
    HISTORY_MONTHS,
    NAMES,
    PARTS,
    Exporter,
    ExportingFleet,
    Mishap,
)
from tests.simulators.simulated_fleet import START
from transforms.base.months import add_months
from transforms.warehouse.results import Row
from transforms.workspace import Workspace

MISHAP_SHARE, IGNORED_SHARE = 1 / 3, 1 / 3
_SETTINGS = """
intake.settle_seconds = 0
dask.processes = 1
policy = {{ towing_cost = 6000, day_off_road_cost = 3000 }}
workshop = {{ fitting_cost = 400, monthly_capacity = 0 }}
schedule.hold_days = {days}
"""


class Company:
    """One fleet, its workspace and its people."""

    def __init__(self, seed: int, vehicles: int, root: Path, mail: MailServer) -> None:
        self.fleet, self.rng = ExportingFleet(vehicles, seed), np.random.default_rng([seed, 1])
        self.exporter, self.workspace = Exporter(self.fleet, self.rng), Workspace(root)
        self.mail, self.seed = mail, seed
        self.tally: Counter[str] = Counter()
        self.pasted: dict[str, list[str]] = {"fleetcare.toml": [], "corrections.toml": []}
        self.truth, self.withheld = pl.DataFrame(), dict[str, str]()
        self.workspace.inbox.mkdir()
        register = "\n".join(["vehicle_id", *map(self.exporter.plate, range(vehicles * 7 // 8))])
        self.deliver({"vehicles.csv": register})

    def live(self, month: date, *, with_mishaps: bool) -> None:
        self.month, lines = month, self.fleet.run_until(add_months(month, 1))
        self.truth = pl.concat(
            [self.truth, lines], how="vertical_relaxed" if len(self.truth) else "diagonal"
        )
        has_mishap = with_mishaps and self.rng.random() < MISHAP_SHARE
        self.mishap = mishap = self.exporter.mishap(lines) if has_mishap else None
        files, self.withheld = self.withheld | self.exporter.files(lines, month, mishap), {}
        if mishap and mishap.kind is None:
            name = f"roadside_{month:%Y-%m}.csv"
            self.withheld = {name: files.pop(name)}
        self.deliver(files)
        told = len(self.mail.mail_of("ops"))
        is_held = not self.run()
        self.count("months with a mishap" if mishap else "ordinary months")
        if mishap:
            self.count("mishaps named" if self.is_named(mishap, told) else "MISHAPS NOT NAMED")
        elif is_held:
            held = self.rows("export_changes WHERE holds_report")
            self.count("ORDINARY MONTHS HELD", [row["message"] for row in held])
        if is_held and self.rng.random() < IGNORED_SHARE:
            self.count("holds that ran out" if self.run(hold_days=0) else "HOLDS THAT NEVER ENDED")
        self.mend(lines, is_held)
        self.follow_lists()

    def mend(self, lines: pl.DataFrame, is_held: bool) -> None:
        pasted = sum(map(len, self.pasted.values()))
        for row in self.rows("export_changes WHERE effect IS DISTINCT FROM 'joined'"):
            if row["remedy_file"] and "\n#" not in row["remedy"]:
                self.paste(row)
        if is_held and pasted == sum(map(len, self.pasted.values())):
            self.deliver(self.exporter.files(lines, self.month, None))
        if is_held:
            self.run()
        for row in self.rows("export_changes WHERE holds_report"):
            self.count("CHANGES THAT THE REMEDY LEFT", row["message"])

    def paste(self, row: Row) -> None:
        """One key to a line, so that a table's heading is never there twice."""
        head, *rest = row["remedy"].splitlines()
        text = row["remedy"] if head.startswith("[[") else f"{head[1:-1]}.{rest[0]}"
        if row["kind"] == "vehicle":
            true = [f'"T{old:04}" = "{new}"' for old, new in self.exporter.plates.items()]
            if rest[0] not in true:
                return self.count("wrong former names proposed", rest[0])
            self.count("right former names proposed")
        if row["kind"] == "meter":  # they know that the system has changed for good
            text = text.replace(f'_{self.month:%Y-%m}.csv"', f'_*"\nsince = {self.month}')
        own = self.pasted[row["remedy_file"]]
        return own.insert(len(own) * head.startswith("[["), text)

    def deliver(self, files: dict[str, str]) -> None:
        for name, text in files.items():
            (self.workspace.inbox / name).write_text(text, encoding="utf-8")

    def run(self, hold_days: int = 5) -> bool:
        """Whether management got a mail."""
        settings = _SETTINGS.format(days=hold_days) + self.mail.settings()
        for name, start in (("fleetcare.toml", settings), ("corrections.toml", "")):
            text = "\n".join([start, *self.pasted[name]])
            (self.workspace.root / name).write_text(text, encoding="utf-8")
        sent = len(self.mail.mail_of("boss"))
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            run_workspace(self.workspace.root, direct=True)
        if len(self.mail.mail_of("boss")) == sent:
            return False
        self.count("mails to management")
        for item in self.false_items():
            self.count("FALSE ITEMS", item)
        return True

    def rows(self, view: str) -> list[Row]:
        with duckdb.connect(self.workspace.snapshot, read_only=True) as warehouse:
            return list(warehouse.sql(f"FROM mart.{view}").pl().to_dicts())

    def count(self, what: str, detail: object = "") -> None:
        self.tally[what] += 1
        if detail or what.isupper():
            name = self.mishap.name if self.mishap else "no mishap"
            print(f"seed {self.seed}, {self.month:%Y-%m}, {name}: {what} {detail}", flush=True)

    def is_named(self, mishap: Mishap, told: int) -> bool:
        if mishap.kind is None:
            return "roadside export for" in self.mail.mail_of("boss")[-1]["Subject"]
        text = "".join(mail.get_content() for mail in self.mail.mail_of("ops")[told:])
        found = self.rows(f"export_changes WHERE kind = '{mishap.kind}'")
        return set(mishap.subjects) <= {row["subject"] for row in found if row["message"] in text}

    def false_items(self) -> Iterator[str]:
        for row in self.rows("early_warnings WHERE status = 'new'"):
            if (row["part_name"] or "").startswith(NAMES[BATCH_PART]):
                self.count("warnings of the bad batch")
            else:
                yield f"warning: {row['kind']} {row['part_name']} {row['vehicle_id']}"
        for row in self.rows("months WHERE late"):
            if f"{row['source']}_{row['month']:%Y-%m}.csv" not in self.withheld:
                yield f"late: {row['source']} {row['month']}"
        yield from self.false_figures()
        for row in self.rows("purchase_totals"):
            if row["part_code"] not in self.exporter.codes.values():
                yield f"an order for the old code {row['part_code']}"

    def false_figures(self) -> Iterator[str]:
        doubts_a_part = self.rows("export_changes WHERE effect = 'part'")
        for row in self.rows(
            f"progress WHERE complete AND listed_on >= '{add_months(self.month, -1)}'"
        ):
            done = self.fleet.listed_work_done
            # A vehicle under a plate that nobody knows yet takes its few lines with it.
            if abs(row["done"] - done) > 4 + 0.05 * done and not doubts_a_part:
                yield f"work done: {row['done']} for {done}"
        for row in self.rows("scorecard WHERE month_complete"):
            own = self.truth.filter(pl.col("date_in").dt.truncate("1mo") == row["month"])
            true = {
                "parts_spend": (own["unit_price"] * own["quantity"]).sum(),
                "roadside_calls": own.filter(source="roadside")["work_order"].n_unique(),
            }.get(row["measure"])
            if true and abs(row["value"] / true - 1) > 0.02:
                yield f"{row['measure']} in {row['month']}: {row['value']:,.0f} for {true:,.0f}"
        lives = {f"P{part.code}": part.life.mean() for part in PARTS if part.code != BATCH_PART}
        for row in self.rows("recommendations WHERE action = 'replace_early' AND segment = 'all'"):
            true = lives.get(row["part_code"][:-3], row["mean_life"])
            if not 0.8 < row["mean_life"] / true < 1.25:
                yield f"mean life of {row['part_name']}: {row['mean_life']:,.0f} for {true:,.0f}"

    def follow_lists(self) -> None:
        numbers = {plate: vehicle for vehicle, plate in self.exporter.plates.items()}
        self.fleet.follow(
            [
                (numbers.get(name) or int(name[1:]), row["part_code"][1:-3], row["due_date"])
                for row in self.rows("next_visit")
                if (name := row["vehicle_id"]) and row["part_code"][1:-3].isdigit()
            ]
        )


def live(seed: int, months: int = 24, vehicles: int = 300) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder, MailServer() as mail:
        company = Company(seed, vehicles, Path(folder), mail)
        company.live(add_months(START, HISTORY_MONTHS - 1), with_mishaps=False)
        company.tally.clear()
        for month in range(HISTORY_MONTHS, HISTORY_MONTHS + months):
            company.live(add_months(START, month), with_mishaps=True)
        return company.tally


def main(fleets: int = 5, first_seed: int = 100, months: int = 24, vehicles: int = 300) -> None:
    seeds = range(first_seed, first_seed + fleets)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        tallies = pool.map(partial(live, months=months, vehicles=vehicles), seeds)
        for what, count in sorted(sum(tallies, Counter[str]()).items()):
            print(f"{what}: {count}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
