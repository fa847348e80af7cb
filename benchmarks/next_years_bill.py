"""The price index and next year's bill on simulated, ageing fleets, against what then came.

python -m benchmarks.next_years_bill [FLEETS] [FIRST_SEED] [VEHICLES]

The fleets' inflation runs from 0% to 60%.
"""

import sys

import numpy as np
import polars as pl

from tests.simulators.ageing_fleet import trial


def main(fleets: int = 10, first_seed: int = 100, vehicles: int = 600) -> None:
    rates = np.linspace(0, 0.6, fleets)
    table = pl.DataFrame([trial(first_seed + at, rate, vehicles) for at, rate in enumerate(rates)])
    with pl.Config(tbl_rows=-1, float_precision=3):
        print(table)
    print(f"Bill's mean absolute error: {(table['bill / came'] - 1).abs().mean():.1%}")
    print(f"Index's over three years: {table['over three years'].abs().mean():.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
