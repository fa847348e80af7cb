"""A year of a simulated fleet's exports, and what is found in the months that follow it."""

import tomllib
from datetime import date
from functools import cache

import numpy as np
import polars as pl

from tests.transforms.intake.desk import Desk
from transforms.export_changes.compare import compare_exports
from transforms.intake.corrections_file import load_corrections
from transforms.reading.settings import InputSettings
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.checks import checked
from transforms.warehouse.dimensions import refresh_dimensions
from transforms.warehouse.results import store

PARTS = {"WP-10": ("Water pump", 7000), "BT-10": ("Tensioner", 1500), "OF-10": ("Oil filter", 900)}
MONTH = pl.col("date_in").dt.strftime("%Y-%m")


@cache
def fleet_lines(seed=0, vehicles=80, count=1100):
    """Fifteen months from January 2024, at 40% inflation. The oil filter is routine work."""
    rng = np.random.default_rng(seed)
    vehicle, day = rng.integers(vehicles, size=count), np.sort(rng.integers(456, size=count))
    code = rng.choice(list(PARTS), count, p=[0.25, 0.25, 0.5])
    start, pace = rng.uniform(2e5, 9e5, vehicles), rng.uniform(150, 450, vehicles)
    price = [PARTS[one][1] for one in code] * 1.4 ** (day / 365) * rng.lognormal(0, 0.05, count)
    return pl.DataFrame(
        {
            "work_order": [f"W{number}" for number in range(count)],
            "vehicle_id": [f"T{number:03}" for number in vehicle],
            "date_in": np.datetime64("2024-01-01") + day,
            "date_out": np.datetime64("2024-01-02") + day,
            "odometer": (start[vehicle] + pace[vehicle] * day).round(),
            "job_type": np.where(code == "OF-10", "preventive", "failure"),
            "part_code": code,
            "part_name": [PARTS[one][0] for one in code],
            "unit_price": price.round(2),
        }
    )


def history(seed=0):
    return fleet_lines(seed).filter(pl.col("date_in") < date(2025, 1, 1))


def month(number=1, seed=0):
    return fleet_lines(seed).filter(f"2025-{number:02}" == MONTH)


class Office(Desk):
    accepted = ()

    def send(self, **files):
        """Each frame under its name, in which `jan` stands for service_2025-01."""
        months = {"past": "to_2024-12", "jan": "2025-01", "feb": "2025-02", "mar": "2025-03"}
        names = {name: f"service_{months[name]}" if name in months else name for name in files}
        self.receive("", **{names[name]: rows.write_csv() for name, rows in files.items()})
        refresh_dimensions(self.connection)
        rows = compare_exports(self.connection, load_corrections(self.workspace), self.accepted)
        checked({"export_changes": rows})
        self.changes = rows
        return [(row["kind"], row["subject"], row["effect"]) for row in rows]

    def paste(self):
        """Take every remedy as it is, and look again."""
        lines = {"fleetcare.toml": [], "corrections.toml": []}
        for row in self.changes:
            lines[row["remedy_file"]].append(row["remedy"])
        settings = tomllib.loads("\n".join(lines["fleetcare.toml"]))
        self.reading = InputSettings.model_validate(settings.get("input", {}))
        self.workspace.corrections_file.write_text("\n".join(lines["corrections.toml"]), "utf-8")
        return self.send()

    def analysed(self):
        return WarehouseReader.open(self.connection).lines("odometer")

    def have_advised_on(self, code):
        self.have_run("0.3.0")
        row = {"part_code": code, "part_name": "", "group_name": "", "rank": 1, "pinned": False}
        store(self.connection, 1, {"critical_parts": [row | {"long_wait": False}]})

    def have_run(self, version):
        self.connection.execute(
            "INSERT INTO mart.runs BY NAME SELECT 1 AS run_id, 'good' AS status, now() AS "
            "started_at, false AS backfill, list(sha256) AS input_hashes, '{}' AS settings, '{}' "
            "AS corrections, '' AS templates_hash, ? AS code_version FROM raw.files",
            [version],
        )
