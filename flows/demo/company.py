"""Three years of a simulated fleet's exports. Each wearing part has a known life."""

from dataclasses import dataclass
from itertools import islice, product

import numpy as np
import polars as pl

from analytics.life.distributions import make_life
from flows.demo.billing import with_billing
from flows.demo.dealers import DEALERS, contacts, without_work_elsewhere
from transforms.workspace import Workspace

START = np.datetime64("2023-01-01")
DAYS = 1096
DEMO_SETTINGS = """\
# A simulated company, made by `fleetcare demo`.
[report]
company = "Demo Truck & Bus"
simulated = true

[policy]
towing_cost = 6000
day_off_road_cost = 3000

[workshop]
visit_cost = 2000
fitting_cost = 400
monthly_capacity = 120

[stock]
budget = {budget}

[targets]
availability = 0.97
"""
_BUDGET_PER_VEHICLE, _STOCK_DAYS, _SERVICE_KM, _SUPPLIERS = 64_000, 45, 45_000, 7
# The odometer stands still in a longer stay. Shorter ones are too little of a life to matter.
_LONG_WAIT_DAYS = 21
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
    "Door motor": (make_life("weibull", shape=2.8, scale=110_000), 4200, 2),
    "Injector": (make_life("weibull", shape=3.5, scale=600_000), 2800, 1.5),
    "Starter motor": (make_life("weibull", shape=3, scale=380_000), 5200, 2),
}
HARD_WEAR = {("Water pump", "City bus"): 0.6}  # the share of its life that a part has on a type
# The share of the trucks that work on building sites, and of its life that a part has there.
_ON_SITES, SITE_WEAR = 0.4, {"Belt tensioner": 0.55}
# The part, the days between which it was fitted, and the share of the usual life that it has.
BAD_BATCH = "Alternator", DAYS - 153, DAYS - 61, 0.27
# The share of each wearing part's failures that strand the vehicle, then that of any other part.
_ROADSIDE = np.array([30, 8, 12, 35, 6, 22, 22, 40, 35, 35, 55, 8, 20, 35, 3]) / 100
# What makes real records hard to read. The exports say nothing of any of it.
_ONLY_ON = {"Door motor": ("Coach", "City bus")}
_PER_VEHICLE = {"Injector": 4}
_FAILS_EARLY = {"Starter motor": (0.15, make_life("exponential", scale=15_000))}
_KIT = "Air dryer cartridge", 650.0, 0.5  # fitted at every second service, and booked as a repair
_SYSTEMS = (
    "Axle Brake Cab Clutch Coolant Door Engine Exhaust Fuel Gearbox Heater Mirror Oil Retarder "
    "Seat Steering Suspension Tailgate Wheel Wiper"
)
_CHEAP = "bolt clamp clip gasket nut O-ring seal washer bush cap"
_DEAR = "bracket cable cover hose housing linkage mount pipe relay switch"


def is_demo(workspace: Workspace) -> bool:
    path = workspace.settings_file
    return path.is_file() and path.read_bytes().startswith(DEMO_SETTINGS.splitlines()[0].encode())


@dataclass(frozen=True)
class Company:
    """What its exports hold."""

    register: pl.DataFrame
    lines: pl.DataFrame
    """The work-order lines of both exports, with their `source`."""
    stock: pl.DataFrame


def write_demo(workspace: Workspace, vehicles: int = 2255, seed: int = 2019) -> None:
    """Write all three years' exports at once, as if no plan had been made yet."""
    write_company(workspace, simulate_company(vehicles, seed))


def write_company(workspace: Workspace, company: Company) -> None:
    workspace.inbox.mkdir(parents=True)
    company.register.write_csv(workspace.inbox / "vehicles.csv")
    company.stock.write_csv(workspace.inbox / "stock.csv")
    write_orders(workspace, company.lines)
    settings = DEMO_SETTINGS.format(budget=_BUDGET_PER_VEHICLE * len(company.register))
    workspace.settings_file.write_text(settings, encoding="utf-8")


def write_orders(workspace: Workspace, lines: pl.DataFrame) -> None:
    """Write a file for each export and month."""
    month = pl.col("date_in").dt.strftime("%Y-%m").alias("month")
    for (source, name), rows in lines.group_by("source", month):
        rows.drop("source").write_csv(workspace.inbox / f"{source}_{name}.csv")


def simulate_company(vehicles: int = 2255, seed: int = 2019) -> Company:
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
            "rate": [_TYPES[name] for name in kind] * rng.lognormal(0, 0.25, vehicles),
        }
    ).with_columns(retired_date=pl.when(pl.col("end") < DAYS).then("retired_date"))
    fleet = fleet.hstack(contacts(vehicles, np.random.default_rng([seed, 1])))
    fleet = fleet.hstack(_duties_and_plates(kind, np.random.default_rng([seed, 4])))
    parts = _catalogue(rng)
    jobs = _with_comebacks(_jobs(fleet, parts, rng), fleet, np.random.default_rng([seed, 2]))
    lines = _export_lines(jobs, fleet, parts, rng)
    lines = with_billing(lines, fleet, np.random.default_rng([seed, 3]))
    lines = without_work_elsewhere(lines, fleet, np.random.default_rng([seed, 5]))
    stock = _stock(parts, lines, rng)
    return Company(fleet.drop("start", "end", "rate"), lines, stock)


def _duties_and_plates(kind: np.ndarray, rng: np.random.Generator) -> pl.DataFrame:
    """No province has the code 99, so no plate is a real one."""
    on_site = np.isin(kind, ("Tractor unit", "Rigid truck")) & (rng.random(len(kind)) < _ON_SITES)
    duty = np.where(on_site, "building site", np.where(kind == "City bus", "city", "motorway"))
    letters = rng.choice(list("ABCDEFGHKLMNPRSTUVYZ"), (len(kind), 3))
    numbers = rng.permutation(max(len(kind), 9000))[: len(kind)] + 1000
    plates = [f"99 {''.join(own)} {number}" for own, number in zip(letters, numbers, strict=True)]
    return pl.DataFrame({"plate": plates, "duty": duty})


def _with_comebacks(
    jobs: pl.DataFrame, fleet: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    share = fleet["dealer"].replace_strict(
        {name: dealer.comebacks for name, dealer in DEALERS.items()}
    )
    wearing = jobs["part"].is_between(0, len(WEARING_PARTS) - 1).to_numpy()
    again = jobs.filter(wearing & (rng.random(len(jobs)) < share.to_numpy()[jobs["vehicle"]]))
    again = again.with_columns(pl.col("day") + rng.uniform(1, 5, len(again)))
    return pl.concat([jobs, again.filter(again["day"] < fleet["end"][again["vehicle"]])]).sort(
        "day"
    )


def _stock(parts: pl.DataFrame, lines: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """About six weeks' use of each part, and one or two of most of those that are seldom needed."""
    is_recent = pl.col("date_in") > pl.lit(START + DAYS - _STOCK_DAYS)
    used = lines.drop_nulls("part_code").group_by("part_code").agg(recent=is_recent.sum())
    held = parts.join(used, "part_code").sort("part")
    spare = rng.integers(0, 3, len(held)) * (held["part"].to_numpy() >= len(WEARING_PARTS))
    return held.select(
        "part_code",
        on_hand=(held["recent"] * rng.uniform(0.7, 1.5, len(held))).cast(pl.Int64) + spare,
        lead_time_days=21,
        supplier=pl.format("Supplier {}", pl.col("part") % _SUPPLIERS + 1),
        pack_size=pl.when(pl.col("price") < 100).then(10).otherwise(1),
    )


def _catalogue(rng: np.random.Generator) -> pl.DataFrame:
    rows = [(name, float(price), float(wait)) for name, (_, price, wait) in WEARING_PARTS.items()]
    rows.append(_KIT)
    others = product(("front", "centre", "rear"), _SYSTEMS.split(), f"{_CHEAP} {_DEAR}".split())
    for place, system, thing in islice(others, 1200 - len(rows)):
        price = rng.uniform(5, 75) if thing in _CHEAP.split() else rng.lognormal(6.3, 0.6)
        rows.append((f"{system} {thing}, {place}", price, 0.3))
    rows[-1] = ("Cab wiring harness", 14_000.0, 60.0)  # rarely needed, and slow to come
    return (
        pl.DataFrame(rows, schema=["part_name", "price", "wait"], orient="row")
        .with_row_index("part")
        .with_columns(part_code=pl.format("{}-10", (pl.col("part") + 41).cast(str).str.zfill(4)))
    )


def _jobs(fleet: pl.DataFrame, parts: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """One row per work order; part -1 is a routine service."""
    start, end, rate = (fleet[name].to_numpy() for name in ("start", "end", "rate"))
    everyone, types, batches = np.arange(len(start)), fleet["vehicle_type"].to_numpy(), []
    on_site = (fleet["duty"] == "building site").to_numpy()
    for part, (name, (life, _, _)) in enumerate(WEARING_PARTS.items()):
        fitted = everyone[np.isin(types, _ONLY_ON.get(name, tuple(_TYPES)))]
        vehicle = np.repeat(fitted, _PER_VEHICLE.get(name, 1))
        share = np.array([HARD_WEAR.get((name, kind), 1) for kind in types[vehicle]])
        share = share * np.where(on_site[vehicle], SITE_WEAR.get(name, 1), 1)
        day, (early, early_life) = start[vehicle] * 1.0, _FAILS_EARLY.get(name, (0, life))
        while (day < end[vehicle]).any():
            kind, quantile = rng.random((2, len(day)))
            km = np.where(kind < early, early_life.ppf(quantile), life.ppf(quantile))
            km = km * np.where(
                (name == BAD_BATCH[0]) & (day >= BAD_BATCH[1]) & (day < BAD_BATCH[2]),
                BAD_BATCH[3],
                1,
            )
            day = day + share * km / rate[vehicle]
            batches.append({"vehicle": vehicle, "day": day, "part": part})
    day, kit = start * 1.0, len(WEARING_PARTS)
    for number in range(int(((end - start) * rate).max() / _SERVICE_KM) + 2):
        day = day + _SERVICE_KM * rng.normal(1, 0.04, len(day)) / rate
        batches += [
            {"vehicle": everyone, "day": day, "part": part} for part in (-1, kit)[: 1 + number % 2]
        ]
    minor = parts.slice(kit + 1).filter(pl.col("price") > 100)["part"].to_numpy()
    vehicle, day = (
        rng.integers(len(start), size=2 * len(start)),
        rng.uniform(0, DAYS, 2 * len(start)),
    )
    batches.append({"vehicle": vehicle, "day": day, "part": rng.choice(minor, len(day))})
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
    stranded = rng.random(count) < _ROADSIDE[part.clip(0, len(_ROADSIDE) - 1)]
    stranded &= (part >= 0) & (part != len(WEARING_PARTS))
    driving = day.copy()
    for wait in np.flatnonzero(out - day > _LONG_WAIT_DAYS):
        own = (jobs["vehicle"] == jobs["vehicle"][int(wait)]).to_numpy()
        driving[own] -= (day[own] - day[wait]).clip(0, out[wait] - day[wait])
    # Some clerks copy the reading from the vehicle's previous order.
    copied = pl.when(pl.Series(rng.random(count) < 0.01)).then(
        pl.col("odometer").shift().over("vehicle_id")
    )
    orders = pl.DataFrame(
        {
            "source": np.where(stranded, "roadside", "service"),
            "work_order": [f"WO{number:07}" for number in range(count)],
            "vehicle_id": vehicles["vehicle_id"],
            "dealer": vehicles["dealer"],
            "date_in": START + day.astype(int),
            "date_out": START + out.astype(int),
            "odometer": ((driving - vehicles["start"]) * vehicles["rate"] * slip).cast(pl.Int64),
            "job_type": np.where(part < 0, "preventive", "failure"),
            "part": part,
            "inflation": 1.3 ** (day / 365),
        }
    ).with_columns(
        date_out=pl.when(pl.Series(out < DAYS)).then("date_out"),
        odometer=pl.coalesce(copied, "odometer"),
    )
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
    # A part that was booked twice, and credited.
    wrong = lines.filter(pl.col("source") == "service", rng.random(len(lines)) < 0.002)
    wrong = wrong.with_columns(pl.col("work_order") + "B")
    credits = wrong.with_columns(pl.col("work_order") + "C", -pl.col("unit_price"))
    lines = pl.concat([lines, wrong, credits]).sort("work_order", "part")
    filled = pl.Series(rng.random(len(lines)) > 0.0005)
    return lines.with_columns(vehicle_id=pl.when(filled).then("vehicle_id")).drop(
        "part", "price", "wait", "inflation"
    )
