"""How near the fitted lives and the plans come to the truth, over seeded simulated fleets.

python -m benchmarks.life_accuracy [FLEETS] [VEHICLES]
"""

import sys

import numpy as np
import polars as pl

from analytics.planning.savings import long_run_rates
from analytics.replacement.age import best_age_policy
from benchmarks.simulated_fleet import LIVES, SimulatedFleet
from flows.settings import Settings

RATIO = 5
AGES = np.arange(5000.0, 500_001, 5000)


def judge(fleet: SimulatedFleet, method: str) -> list[dict[str, object]]:
    results = fleet.analyse(Settings.model_validate({"life": {"method": method}}), "policies")
    plans = results["policies"].filter(ratio=RATIO, segment="all")
    models = results["life_models"].filter(segment="all").join(plans, on="part_code")
    rows = []
    for model in models.iter_rows(named=True):
        life = LIVES[model["part_code"]]
        best = best_age_policy(life, 1, 1 + RATIO, AGES).cost_rate
        cost = long_run_rates(life, model["best_age"]).cost(1, 1 + RATIO)
        rows.append(
            {
                "method": method,
                "part": model["part_code"],
                "failures": model["failures"],
                "life_error_%": 100 * (model["mean_life"] / life.mean() - 1),
                "plan_excess_%": 100 * (cost / best - 1),
                "covered_%": 100
                * (model["mean_life_low"] <= life.mean() <= model["mean_life_high"]),
            }
        )
    return rows


def main(fleets: int = 20, vehicles: int = 600) -> None:
    rows = []
    for seed in range(fleets):
        fleet = SimulatedFleet(vehicles, seed)
        fleet.run_to(3 * 365)
        rows += judge(fleet, "censored") + judge(fleet, "complete")
    table = pl.DataFrame(rows)
    with pl.Config(tbl_rows=-1, float_precision=2):
        print(table.group_by("method", "part").mean().sort("method", "part"))
        print(table.drop("part").group_by("method").mean().sort("method"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
