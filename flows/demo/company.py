"""Three years of a simulated fleet's exports. Each wearing part has a known life."""

from itertools import islice, product

import numpy as np
import polars as pl

from analytics.life.distributions import make_life
from transforms.workspace import Workspace

START = np.datetime64("2023-01-01")
DAYS = 1096
_SETTINGS = """\
# A simulated company, made by `fleetcare demo`.
[report]
company = "Demo Truck & Bus"
simulated = true

[workshop]
monthly_capacity = 1200
"""
_TYPES = {"Coach": 420, "City bus": 190, "Tractor unit": 330, "Rigid truck": 160}  # km a day
# Life in km, first price in TL, mean days off the road. The first seven lives are Güner's (2019).
WEARING_PARTS = {
    "Fuel pressure sensor": (make_life("gamma", shape=1.5216, scale=170_340), 900, 1),
    "Clutch servo": (make_life("weibull", shape=1.3005, scale=53_297), 2500, 2),
    "Brake valve": (make_life("gamma", shape=1.8969, scale=63_267), 800, 1),
    "Radiator hose": (make_life("weibull", shape=1.5167, scale=226_240), 500, 1),
    "Air spring": (make_life("weibull", shape=1.7027, scale=40_186), 600, 1),
    "Belt tensioner": (make_life("gamma", shape=3.3657, scale=44_863), 700, 1),
    "V-belt": (make_life("gamma", shape=2.9624, scale=37_873), 300, 0.5),
    "Alternator": (make_life("weibull", shape=2.6, scale=330_000), 6500, 2),
    "Water pump": (make_life("weibull", shape=3.1, scale=280_000), 3200, 3),
    "Turbocharger": (make_life("weibull", shape=2.2, scale=620_000), 19_000, 6),
    "Engine control unit": (make_life("exponential", scale=1_500_000), 24_000, 9),
}
HARD_WEAR = {("Water pump", "City bus"): 0.6}  # the share of its life that a part has on a type
_SYSTEMS = (
    "Axle Brake Cab Clutch Coolant Door Engine Exhaust Fuel Gearbox Heater Mirror Oil Retarder "
    "Seat Steering Suspension Tailgate Wheel Wiper"
)
_CHEAP = "bolt clamp clip gasket nut O-ring seal washer bush cap"
_DEAR = "bracket cable cover hose housing linkage mount pipe relay switch"


def is_demo(workspace: Workspace) -> bool:
    path = workspace.settings_file
    return path.is_file() and path.read_bytes().startswith(_SETTINGS.splitlines()[0].encode())


def write_demo(workspace: Workspace, vehicles: int = 2255, seed: int = 2019) -> None:
    rng = np.random.default_rng(seed)
    kind = rng.choice(list(_TYPES), vehicles)
    start = rng.integers(-8 * 365, DAYS - 120, vehicles)
    leaves = np.maximum(start, 0) + rng.exponential(40 * 365, vehicles).astype(int) + 60
    fleet = pl.DataFrame(
        {
            "vehicle_id": [f"SIM{number:06}" for number in range(1, vehicles + 1)],
            "vehicle_type": kind,
            "in_service_date": START + start,
            "retired_date": START + leaves,
            "start": start,
            "end": np.minimum(leaves, DAYS),
            "rate": [_TYPES[one] for one in kind] * rng.lognormal(0, 0.25, vehicles),
        }
    ).with_columns(retired_date=pl.when(pl.col("end") < DAYS).then("retired_date"))
    parts = _catalogue(rng)
    lines = _export_lines(_jobs(fleet, parts, rng), fleet, parts, rng)
    workspace.inbox.mkdir(parents=True)
    fleet.drop("start", "end", "rate").write_csv(workspace.inbox / "vehicles.csv")
    parts.head(len(WEARING_PARTS)).select(
        "part_code", on_hand=rng.integers(20, 200, len(WEARING_PARTS)), lead_time_days=21
    ).write_csv(workspace.inbox / "stock.csv")
    for (source, month), rows in lines.group_by(
        "source", pl.col("date_in").dt.strftime("%Y-%m").alias("month")
    ):
        rows.drop("source").write_csv(workspace.inbox / f"{source}_{month}.csv")
    workspace.settings_file.write_text(_SETTINGS, encoding="utf-8")


def _catalogue(rng: np.random.Generator) -> pl.DataFrame:
    rows = [(name, float(price), float(wait)) for name, (_, price, wait) in WEARING_PARTS.items()]
    others = product(("front", "centre", "rear"), _SYSTEMS.split(), f"{_CHEAP} {_DEAR}".split())
    for place, system, thing in islice(others, 1200 - len(rows)):
        price = rng.uniform(5, 75) if thing in _CHEAP.split() else rng.lognormal(6.3, 0.6)
        rows.append((f"{system} {thing}, {place}", price, 1.0))
    rows[-1] = ("Cab wiring harness", 14_000.0, 60.0)  # rarely needed, and slow to come
    return (
        pl.DataFrame(rows, schema=["part_name", "price", "wait"], orient="row")
        .with_row_index("part")
        .with_columns(part_code=pl.format("{}-10", (pl.col("part") + 41).cast(str).str.zfill(4)))
    )


def _jobs(fleet: pl.DataFrame, parts: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """One row per work order; part -1 is a routine service."""
    start, end, rate = (fleet[name].to_numpy() for name in ("start", "end", "rate"))
    batches = []
    for part, (name, (life, _, _)) in enumerate(WEARING_PARTS.items()):
        day = start.astype(float)
        share = np.array([HARD_WEAR.get((name, kind), 1) for kind in fleet["vehicle_type"]])
        while (day < end).any():
            day = day + share * life.ppf(rng.random(len(day))) / rate
            batches.append({"vehicle": np.arange(len(day)), "day": day, "part": part})
    minor = parts.slice(len(WEARING_PARTS)).filter(pl.col("price") > 100)["part"].to_numpy()
    for count, choices in ((4 * len(start), [-1]), (2 * len(start), minor)):
        vehicle, day = rng.integers(len(start), size=count), rng.uniform(0, DAYS, count)
        batches.append({"vehicle": vehicle, "day": day, "part": rng.choice(choices, count)})
    jobs = pl.concat(map(pl.DataFrame, batches), how="vertical_relaxed")
    vehicle, day = jobs["vehicle"].to_numpy(), jobs["day"].to_numpy()
    return jobs.filter((day >= np.maximum(start[vehicle], 0)) & (day < end[vehicle])).sort("day")


def _export_lines(
    jobs: pl.DataFrame, fleet: pl.DataFrame, parts: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    count, part, day = len(jobs), jobs["part"].to_numpy(), jobs["day"].to_numpy()
    vehicles = fleet[jobs["vehicle"]]
    slip = rng.choice([1, 10, 0.1], count, p=[0.99, 0.005, 0.005])
    out = day + np.where(part < 0, 0, rng.gamma(4, parts["wait"].to_numpy()[part] / 4))
    orders = pl.DataFrame(
        {
            "source": np.where((part >= 0) & (rng.random(count) < 0.4), "roadside", "service"),
            "work_order": [f"WO{number:07}" for number in range(count)],
            "vehicle_id": vehicles["vehicle_id"],
            "date_in": START + day.astype(int),
            "date_out": START + out.astype(int),
            "odometer": ((day - vehicles["start"]) * vehicles["rate"] * slip).cast(pl.Int64),
            "job_type": np.where(part < 0, "preventive", "failure"),
            "part": part,
            "inflation": 1.3 ** (day / 365),
        }
    ).with_columns(date_out=pl.when(pl.Series(out < DAYS)).then("date_out"))
    cheap = parts.filter(pl.col("price") < 100)["part"].to_numpy()
    companions = orders.with_columns(part=pl.Series(rng.choice(cheap, count), dtype=pl.Int64))
    lines = pl.concat(
        [orders.filter(part >= 0), companions.filter((part < 0) | (rng.random(count) < 0.3))]
    )
    lines = (
        pl.concat([lines, lines.filter(rng.random(len(lines)) < 0.004)])  # lines exported twice
        .join(parts.cast({"part": pl.Int64}), on="part", maintain_order="left")
        .with_columns(unit_price=(pl.col("price") * pl.col("inflation")).round(2), quantity=1)
        .sort("work_order", "part")
    )
    filled = pl.Series(rng.random(len(lines)) > 0.0005)
    return lines.with_columns(vehicle_id=pl.when(filled).then("vehicle_id")).drop(
        "part", "price", "wait", "inflation"
    )
