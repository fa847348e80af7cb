"""How often an ordinary month gets an item, and how often a month's true cause is named.

python -m benchmarks.headlines [FLEETS] [FIRST_SEED] [VEHICLES]
"""

import sys
from collections import Counter

import polars as pl

from tests.simulators.eventful_fleet import DEALER, EVENTS, PART, Event, EventfulFleet, month_end

CAUSES = {
    "recall": "recall",
    "marked recall": "recall",
    "holiday": "use",
    "sold": "vehicles",
    "prices": "prices",
    "part": f"part {PART}",
    "dealer": f"dealer {DEALER}",
    "batch": "part spring",
    "season": "part compressor",
}
_SUBJECT = pl.when(cause="part").then("part_code").when(cause="dealer").then("dealer")
_CAUSE = pl.coalesce(pl.format("{} {}", "cause", _SUBJECT), "cause")


def judged(fleet: EventfulFleet, month: int) -> tuple[pl.DataFrame, int]:
    """The rows of mart.headlines in that month's report, and the number of recalls found."""
    rows = fleet.analysed(month_end(month), ("clean", "costs"))
    return rows["headlines"].with_columns(cause=_CAUSE), len(rows.get("recalls", ()))


def ordinary(seeds: range, vehicles: int) -> None:
    """Only a report's last month is judged on unfinished records, so it is counted apart too."""
    tally, causes = Counter[str](), Counter[str]()
    for seed in seeds:
        month = 20 + seed % 11
        rows, recalls = judged(EventfulFleet(seed, None, vehicles, month + 1), month)
        tally["recalls"] += recalls
        for (day,), own in rows.filter(pl.col("usual").is_not_null()).group_by("month"):
            named, is_last = set(own["cause"].drop_nulls()), day == month_end(month).replace(day=1)
            tally.update({"months": 1, "with an item": bool(named), "last months": is_last})
            tally["last months with an item"] += is_last and bool(named)
            causes.update(named)
    print(f"ordinary: {dict(tally)}; causes: {dict(causes)}", flush=True)


def eventful(kind: str, seeds: range, vehicles: int) -> None:
    tally = Counter[str]()
    for seed in seeds:
        month = 14 + seed % 17
        fleet = EventfulFleet(seed, Event(kind, month), vehicles, month + 1)
        rows, recalls = judged(fleet, month)
        named = set(rows.filter(month=month_end(month).replace(day=1))["cause"].drop_nulls())
        tally["named"] += CAUSES[kind] in named
        tally["no item"] += not named
        tally["taken for a recall"] += recalls > 0
        tally.update(f"also {cause}" for cause in named - {CAUSES[kind]})
    print(f"{kind}: {dict(tally)}", flush=True)


def main(fleets: int = 30, first_seed: int = 100, vehicles: int = 400) -> None:
    seeds = range(first_seed, first_seed + fleets)
    ordinary(range(first_seed, first_seed + 3 * fleets), vehicles)
    for kind in EVENTS:
        eventful(kind, seeds, vehicles)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
