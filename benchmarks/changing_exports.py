"""Months on end of files to mail, with a mishap or an event in seven months of every 24.

python -m benchmarks.changing_exports [FLEETS] [FIRST_SEED] [MONTHS] [VEHICLES] [--fault]

Operations paste the lines that they are sent or, where there are none, export the files again. One
time in three they do so only after the hold has run out, and orders that were missing then come
with the next month's. Every mail to management is held against what truly happened in the simulated
fleet. With --fault the analysis is not told whose orders are missing, which must bring false items.
"""

import contextlib
import io
import os
import re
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
import pytest

from flows.commands.run import run_workspace
from reports import build
from reports.spreadsheets import dealers
from tests.economies import blank_charts, compiled_templates, few_simulations
from tests.mail_server import MailServer
from tests.simulators.exporting_fleet import (
    BATCH_PART,
    EVENTS,
    HISTORY_MONTHS,
    MISHAPS,
    NAMES,
    PARTS,
    RECALLED_PART,
    Exporter,
    ExportingFleet,
    Mishap,
)
from tests.simulators.simulated_fleet import START
from transforms.base.months import add_months
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import Row
from transforms.workspace import Workspace

IGNORED_SHARE = 1 / 3
# How the mail names each event, and its cause in mart.headlines.
_TITLES = {
    "raise_prices": "Prices rose",
    "take_holiday": "less than usual",
    "sell_vehicles": "% smaller",
    "recall": "Recall of",
}
_CAUSES = dict(zip(("prices", "use", "vehicles", "recall"), _TITLES, strict=True))
_SETTINGS = """
intake.settle_seconds = 0
dask.processes = 1
policy = {{ towing_cost = 6000, day_off_road_cost = 3000 }}
workshop = {{ fitting_cost = 400, visit_cost = 500, monthly_capacity = 20 }}
schedule.hold_days = {days}
"""


class Company:
    """One fleet, its workspace and its people."""

    def __init__(self, seed: int, vehicles: int, root: Path, mail: MailServer) -> None:
        self.fleet, self.rng = ExportingFleet(vehicles, seed), np.random.default_rng([seed, 1])
        self.exporter, self.workspace = Exporter(self.fleet, self.rng), Workspace(root)
        self.mail, self.seed, self.ignored_share = mail, seed, IGNORED_SHARE
        self.exporter.recall_word = ("recall", "failure")[seed // 3 % 2]
        self.tally: Counter[str] = Counter()
        self.pasted: dict[str, list[str]] = {"fleetcare.toml": [], "corrections.toml": []}
        self.truth, self.unsent = pl.DataFrame(), pl.DataFrame()
        """All the true lines, and those of this month that no file has yet."""
        self.withheld: dict[str, str] = {}
        self.listed: set[tuple[int, str]] = set()
        self.so_far: list[str | None] = []
        self.warehouse = duckdb.connect()
        self.booked: dict[int, date] = {}
        self.workspace.inbox.mkdir()
        self.deliver({"vehicles.csv": self.exporter.register()})

    def live(self, month: date, happening: str | None = None) -> None:
        """`happening` is one of `MISHAPS` or `EVENTS`."""
        self.month, self.happening = month, happening
        self.so_far.append(happening)
        if happening in EVENTS:
            getattr(self.fleet, happening)()
        lines = self.fleet.run_until(add_months(month, 1))
        self.truth = pl.concat([self.truth, lines], how="diagonal_relaxed")
        mishap = self.exporter.mishap(happening, lines) if happening in MISHAPS else None
        self.unsent = lines.filter(
            False if not mishap or mishap.lacking is None else mishap.lacking
        )
        self.deliver(self.withheld | self.exporter.files(lines, month, mishap))
        if happening == "sell_vehicles":
            self.deliver({"vehicles.csv": self.exporter.register()})
        self.withheld = {}
        is_held = not self.run()
        self.count(
            "months with a mishap"
            if mishap
            else "months with an event"
            if happening
            else "ordinary months"
        )
        if mishap:
            self.count("mishaps named" if self.is_named(mishap) else "MISHAPS NOT NAMED")
        elif is_held:
            held = [row["message"] for row in self.rows("export_changes WHERE holds_report")]
            self.count("EVENTS HELD" if happening else "ORDINARY MONTHS HELD", held)
        elif happening:
            self.count("events named" if self.tells_of(happening) else "EVENTS NOT NAMED")
        is_ignored = is_held and self.rng.random() < self.ignored_share
        if is_ignored:
            self.count("holds that ran out" if self.run(hold_days=0) else "HOLDS THAT NEVER ENDED")
        if len(self.unsent) and (is_ignored or not is_held):
            self.withheld = self.exporter.files(lines, month, None)
        else:
            self.mend(lines, is_held)
        self.follow_lists()

    def mend(self, lines: pl.DataFrame, is_held: bool) -> None:
        pasted = sum(map(len, self.pasted.values()))
        for row in self.rows("export_changes WHERE effect IS DISTINCT FROM 'joined'"):
            if row["kind"] == "words":  # they know what their system's words mean
                for meaning in (
                    key for key, word in self.exporter.words.items() if word == row["subject"]
                ):
                    remedy = re.sub(rf"# (\S+\.{meaning} =)", r"\1", row["remedy"])
                    row = {**row, "remedy": re.sub(r"\n#.*", "", remedy)}
            if row["remedy_file"] and "\n#" not in row["remedy"] and row["effect"] != "figure":
                self.paste(row)
        if is_held and pasted == sum(map(len, self.pasted.values())):
            self.deliver(self.exporter.files(lines, self.month, None))
            self.unsent = lines.clear()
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
            text = text.replace(f'_{self.month:%Y-%m}.csv"', f'_[0-9]*"\nsince = {self.month}')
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
        self.warehouse.close()
        self.mail.envelopes.clear()
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            run_workspace(self.workspace.root, direct=True)
        self.warehouse = duckdb.connect(self.workspace.snapshot, read_only=True)
        if not self.mail.mail_of("boss"):
            return False
        self.count("mails to management")
        for item in self.false_items():
            self.count("FALSE ITEMS", item)
        return True

    def rows(self, view: str) -> list[Row]:
        return list(self.warehouse.sql(f"FROM mart.{view}").pl().to_dicts())

    def count(self, what: str, detail: object = "") -> None:
        self.tally[what] += 1
        if detail or what.isupper():
            name = self.happening or "ordinary"
            print(f"seed {self.seed}, {self.month:%Y-%m}, {name}: {what} {detail}", flush=True)

    def is_named(self, mishap: Mishap) -> bool:
        if mishap.kind is None:
            return "roadside export for" in self.mail.mail_of("boss")[-1]["Subject"]
        text = "".join(mail.get_content() for mail in self.mail.mail_of("ops"))
        found = self.rows(f"export_changes WHERE kind = '{mishap.kind}'")
        return set(mishap.subjects) <= {row["subject"] for row in found if row["message"] in text}

    def tells_of(self, event: str) -> bool:
        return _TITLES[event] in self.last_mail()

    def last_mail(self) -> str:
        body = self.mail.mail_of("boss")[-1].get_body(("plain",)).get_content()
        return " ".join(body.split())

    def false_items(self) -> Iterator[str]:
        is_news = len(self.unsent) or self.happening in EVENTS
        if is_news and "Nothing is new" in self.last_mail():
            yield "Nothing is new"
        for row in self.rows("early_warnings WHERE status = 'new'"):
            if (row["part_name"] or "").startswith(NAMES[BATCH_PART]):
                self.count("warnings of the bad batch")
            else:
                yield f"warning: {row['kind']} {row['part_name']} {row['vehicle_id']}"
        for row in self.rows("months WHERE late"):
            if row["month"] != self.month or row["source"] not in self.unsent["source"]:
                yield f"late: {row['source']} {row['month']}"
        for row in self.rows("export_changes WHERE first_day IS NOT NULL"):
            if row["last_day"] >= self.month and self.unsent.is_empty():
                yield f"missing: {row['message']}"
        yield from self.false_causes()
        yield from self.false_blame()
        yield from self.false_figures()
        for row in self.rows("purchase_totals"):
            if row["part_code"] not in self.exporter.codes.values():
                yield f"an order for the old code {row['part_code']}"

    def false_causes(self) -> Iterator[str]:
        """Prices and the fleet's size stay changed. A holiday or a recall is of one month."""
        for row in self.rows(f"headlines WHERE month = '{self.month}' AND cause IS NOT NULL"):
            cause, said = row["cause"], f"{row['measure']} {row['standing']}, by {row['cause']}"
            could = self.so_far if cause in ("prices", "vehicles") else [self.happening]
            if len(self.unsent) or cause == "dealer" or _CAUSES.get(cause) not in [None, *could]:
                yield said
        for row in self.rows("recalls"):
            if "recall" not in self.so_far or row["part_code"][1:-3] != RECALLED_PART:
                yield f"a recall of {row['part_code']}"

    def false_blame(self) -> Iterator[str]:
        """All the dealers work alike, and no customer goes elsewhere."""
        for row in self.rows("dealer_comparison WHERE standing = 'worse'"):
            yield f"{row['dealer']} is worse at {row['measure']}"
        for row in self.rows("services_kept WHERE kept_share < 0.95 AND services_expected >= 40"):
            yield f"services kept by {row['name']}: {row['kept_share']:.0%}"
        for row in self.rows("follow_up WHERE outcome = 'missed'"):
            own = self.truth.filter(
                pl.col("date_in").is_between(row["listed_on"], row["missed_on"], closed="right"),
                vehicle_id=self.number(row["vehicle_id"]),
                part_code=row["part_code"][1:-3],
            )
            if len(own):
                yield f"missed: {row['part_name']} on {row['vehicle_id']}"
        for row in self.rows(f"progress WHERE complete AND until >= '{self.month}'"):
            planned = planned_work(self.truth, row)
            booked = {vehicle for vehicle, day in self.booked.items() if day <= row["until"]}
            said, true = row["call_ins"] - row["call_ins_made"], booked - set(planned["vehicle_id"])
            # A vehicle may have had other listed work than it was called in for.
            if said > len(true) + 1:
                yield f"call-ins not made: {said} for {len(true)}"

    def false_figures(self) -> Iterator[str]:
        doubts_a_part = self.rows("export_changes WHERE effect = 'part'")
        for row in self.rows(f"progress WHERE complete AND until >= '{self.month}'"):
            done = len(planned_work(self.truth, row)) - len(planned_work(self.unsent, row))
            # A listed part that a recall replaces is done too.
            recalled = self.truth.filter(pl.col("date_in") > row["listed_on"], job_type="recall")
            done += len(self.listed & set(recalled.select("vehicle_id", "part_code").rows()))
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
        if self.rows(f"scorecard WHERE month_complete AND month = '{self.month}'"):
            said = sum(
                row["cost"] or 0 for row in self.rows(f"vehicle_costs WHERE month = '{self.month}'")
            )
            own = self.truth.filter(pl.col("date_in") >= self.month).unique("work_order")
            # One dealer's layout has no totals, so its labour is not seen.
            if not 0.9 < said / own["order_total"].sum() < 1.02:
                yield f"the month's bills: {said:,.0f} for {own['order_total'].sum():,.0f}"
        lives = {f"P{part.code}": part.life.mean() for part in PARTS if part.code != BATCH_PART}
        for row in self.rows("recommendations WHERE action = 'replace_early' AND segment = 'all'"):
            true = lives.get(row["part_code"][:-3], row["mean_life"])
            if not 0.8 < row["mean_life"] / true < 1.25:
                yield f"mean life of {row['part_name']}: {row['mean_life']:,.0f} for {true:,.0f}"

    def number(self, plate: str) -> int:
        numbers = {plate: vehicle for vehicle, plate in self.exporter.plates.items()}
        return numbers[plate] if plate in numbers else int(plate[1:])

    def follow_lists(self) -> None:
        called, codes = self.rows("call_ins"), [part.code for part in PARTS]
        self.booked = {self.number(row["vehicle_id"]): row["visit_date"] for row in called}
        listed = [
            (
                self.number(row["vehicle_id"]),
                code,
                min(row["due_date"], row.get("visit_date") or date.max),
            )
            for row in called + self.rows("next_visit")
            if (code := row["part_code"][1:-3]) in codes
        ]
        self.listed = {(vehicle, code) for vehicle, code, _ in listed}
        self.fleet.follow(listed, self.booked)


def planned_work(lines: pl.DataFrame, progress: Row) -> pl.DataFrame:
    """The listed work among true lines, in the time of a row of mart.progress."""
    inside = pl.col("date_in").is_between(progress["listed_on"], progress["until"], closed="right")
    return lines.filter(inside, pl.col("part_code") != "oil", job_type="preventive")


def happenings(seed: int, months: int) -> list[str | None]:
    """What happens in each month. Three fleets in a row share out all the kinds at random."""
    deck = np.random.default_rng(seed // 3).permutation([*MISHAPS, *EVENTS])[seed % 3 :: 3]
    planned: list[str | None] = [*deck.tolist(), *[None] * (24 - len(deck))]
    return [planned[at] for at in np.random.default_rng(seed).permutation(24)][:months]


def spare_attachments(patch: pytest.MonkeyPatch) -> None:
    """Only the warehouse and the mail's text are judged, so no chart, PDF or workbook is made."""
    for economy in (blank_charts, compiled_templates, few_simulations):
        economy(patch)
    for module, name in ((build, "typeset"), (build, "as_workbook"), (dealers, "as_workbook")):
        patch.setattr(module, name, lambda *_: b"")


def live(seed: int, months: int = 24, vehicles: int = 300, fault: bool = False) -> Counter[str]:
    with (
        tempfile.TemporaryDirectory() as folder,
        MailServer() as mail,
        pytest.MonkeyPatch.context() as patch,
    ):
        spare_attachments(patch)
        company = Company(seed, vehicles, Path(folder), mail)
        planned = happenings(seed, months)
        if fault:
            patch.setattr(WarehouseReader, "unwatched", lambda *_: [])
            planned, company.ignored_share = ["no_dealer", None, "workshop_cut"][:months], 1
        company.live(add_months(START, HISTORY_MONTHS - 1))
        company.tally.clear()
        for month, happening in enumerate(planned, HISTORY_MONTHS):
            company.live(add_months(START, month), happening)
        return company.tally


def main(
    fleets: int = 3,
    first_seed: int = 300,
    months: int = 24,
    vehicles: int = 300,
    fault: bool = False,
) -> None:
    os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")
    seeds = range(first_seed, first_seed + fleets)
    with ProcessPoolExecutor(min(fleets, 3), get_context("spawn")) as pool:
        tallies = pool.map(partial(live, months=months, vehicles=vehicles, fault=fault), seeds)
        for what, count in sorted(sum(tallies, Counter[str]()).items()):
            print(f"{what}: {count}")


if __name__ == "__main__":
    numbers = (int(word) for word in sys.argv[1:] if word != "--fault")
    main(*numbers, fault="--fault" in sys.argv)
