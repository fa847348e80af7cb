"""How the lives and the advice stand up to each trouble of real histories, on simulated fleets.

python -m benchmarks.troubles [FLEETS] [FIRST_SEED] [WORD ...]

With words, only the troubles whose names hold one of them are run, and each part is shown.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import polars as pl

from analytics.planning.long_run import long_run_rates
from analytics.replacement.age import best_age_policy
from tests.simulators.troubled_fleet import Export
from tests.simulators.troubles import TROUBLES

RATIO = 5
# Seeds below this were used while the methods were being built.
FIRST_SEED = 100


def judge(trouble: str, seed: int) -> list[dict[str, object]]:
    """One row for each part: how near its life is, and what following its advice would save."""
    fleet = TROUBLES[trouble]
    export = Export(fleet, seed)
    results, rows = export.analyse(), []
    models = results.get("life_models", pl.DataFrame()).to_dicts()
    with_factors = set(results["life_factors"]["part_code"]) if "life_factors" in results else ()
    for part in [*fleet.parts, *(other.successor[1] for other in fleet.parts if other.successor)]:
        model = next((row for row in models if row["part_code"] == part.code), {})
        advice = results["recommendations"].filter(part_code=part.code).row(0, named=True)
        truth, age = export.mean_life(part), advice["replace_at"]
        if age and part.places > 1:  # the list replaces the set; one part's best age is stored too
            age = results["policies"].filter(part_code=part.code, deciding=True)["best_age"][0]
        # Where lives differ, this is the advice for a vehicle whose life is the fleet's mean.
        age = age and age * part.life.mean() / truth
        ages = np.arange(5000.0, 3 * part.life.mean(), 5000)
        best = best_age_policy(part.life, 1, 1 + RATIO, ages)
        possible = best.run_to_failure_cost_rate - best.cost_rate
        saved = best.run_to_failure_cost_rate - long_run_rates(part.life, age).cost(1, 1 + RATIO)
        pays = best.efficiency < 0.99 and not part.changed_every
        # A kit is replaced already, so advice helps only if it is cheaper than that.
        today = long_run_rates(part.life, part.changed_every * 45_000 or None).cost(1, 1 + RATIO)
        loses = bool(age) and long_run_rates(part.life, age).cost(1, 1 + RATIO) > today
        error = model["mean_life"] / truth - 1 if model.get("mean_life") else None
        rows.append(
            {
                "trouble": trouble,
                "part": part.code,
                "failures": model.get("failures", 0),
                "bias": error,
                "error": error and abs(error),
                "held": (model.get("mean_life_low") or np.inf)
                <= truth
                <= (model.get("mean_life_high") or 0),
                "saving": saved / possible if pays else None,
                "withheld": advice["action"] == "withheld",
                "factors": part.code in with_factors,
                "losing": None if pays else loses,
            }
        )
    return rows


def main(fleets: str = "10", first_seed: str = str(FIRST_SEED), *words: str) -> None:
    names = [name for name in TROUBLES if not words or any(word in name for word in words)]
    jobs = [(name, int(first_seed) + seed) for name in names for seed in range(int(fleets))]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        rows = [row for found in pool.map(judge, *zip(*jobs, strict=True)) for row in found]
    table = pl.from_dicts(rows, infer_schema_length=None)
    many, shares = pl.col("failures") >= 300, ("bias", "error", "held", "saving")
    # Where no part has 300 failures, the row is about all its parts.
    judged = (
        100 * pl.col(name).filter(many | ~many.any()).cast(pl.Float64).mean() for name in shares
    )
    figures = [
        pl.len().alias("parts"),
        pl.col("failures").median(),
        *judged,
        100 * pl.col("withheld").filter(pl.col("failures") >= 100).mean(),
        100 * pl.col("losing").cast(pl.Float64).mean(),
        100 * pl.col("factors").mean(),
    ]
    figures = [
        figure.alias(figure.meta.root_names()[0]) if at > 1 else figure
        for at, figure in enumerate(figures)
    ]
    print(f"{fleets} fleets for each trouble. Means, in percent.")
    with pl.Config(
        tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=1, fmt_str_lengths=50
    ):
        print(
            table.group_by("trouble", *(["part"] if words else []), maintain_order=True).agg(
                figures
            )
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
