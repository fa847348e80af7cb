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
from transforms.decisions.case import age_grid

RATIO = 5
METHODS = {
    "default": {},
    "no renewal likelihood": {"renewal_likelihood": False},
    "complete": {"method": "complete"},
}


def judge(fleet: SimulatedFleet, method: str, label: str = "") -> list[dict[str, object]]:
    settings = Settings.model_validate({"life": METHODS[method]})
    results = fleet.analyse(settings, "backtest" if method == "default" else "policies", "plans")
    plans = results["policies"].filter(ratio=RATIO, segment="all")
    models = results["life_models"].filter(segment="all").join(plans, on="part_code")
    held = dict(results["backtest"]["part_code", "within"].rows()) if "backtest" in results else {}
    rows = []
    for model in models.iter_rows(named=True):
        life = LIVES[model["part_code"]]
        best = best_age_policy(life, 1, 1 + RATIO, age_grid(life.mean(), "km"))
        cost = long_run_rates(life, model["best_age"]).cost(1, 1 + RATIO)
        exact = best_age_policy(life, 1, 1 + RATIO, np.arange(100.0, 2e6, 100)).best_age
        truths = {"mean_life": life.mean(), "b10_life": life.b10(), "best_age": exact}
        covered = {
            # A missing range holds nothing. A best age with no upper end is "this or later".
            f"{name}_held": (model[f"{name}_low"] or np.inf)
            <= x
            <= (model[f"{name}_high"] or (np.inf if name == "best_age" else 0))
            for name, x in truths.items()
        }
        shares = {
            "life_error": model["mean_life"] / life.mean() - 1,
            "life_miss": abs(model["mean_life"] / life.mean() - 1),
            "plan_excess": cost / best.cost_rate - 1,
            **covered,
            "backtest_held": held.get(model["part_code"], np.nan),
            "misfit": (model["fit_p_value"] or 1) <= 0.01,
            "trend": (model["trend_p_value"] or 1) < 0.01,
        }
        row = {"method": label or method, "part": model["part_code"], "failures": model["failures"]}
        rows.append(row | {name: 100.0 * share for name, share in shares.items()})
    return rows


def main(fleets: int = 40, vehicles: int = 600) -> None:
    rows = []
    for seed in range(fleets):
        fleet = SimulatedFleet(vehicles, seed)
        fleet.run_to(3 * 365)
        rows += [row for method in METHODS for row in judge(fleet, method)]
        fleet = SimulatedFleet(vehicles, seed, yearly_leaving=0.1)
        fleet.run_to(3 * 365)
        rows += judge(fleet, "default", "default, 10% a year leave unannounced")
    table = pl.DataFrame(rows)
    print(f"{fleets} fleets of {vehicles} vehicles. Means over the fleets, in percent.")
    with pl.Config(
        tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=2, fmt_str_lengths=50
    ):
        print(table.group_by("method", "part").mean().sort("method", "part"))
        print(table.drop("part").group_by("method").mean().sort("method"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
