"""`fleetcare fit`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from transforms.errors import FleetcareError


def fit(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print the fits as JSON.")] = False,
) -> None:
    """Fit every family to a CSV table with life, failed and optional entry and count."""
    from analytics.life.fitting import fit_all
    from transforms.life_models.table import read_lifetimes

    fits = sorted(filter(None, fit_all(read_lifetimes(file)).values()), key=lambda f: f.criterion)
    if not fits:
        raise FleetcareError(f"{file}: no family has a finite estimate. It takes more failures.")
    if as_json:
        models = [
            {
                "family": one.family,
                "parameters": one.life.parameters(),
                "log_likelihood": one.log_likelihood,
                "mean_life": one.life.mean(),
            }
            for one in fits
        ]
        print(json.dumps({"best": fits[0].family, "models": models}, indent=2))
        return
    print(f"{'best first':<14}{'mean life':>12}{'log-likelihood':>16}  parameters")
    for one in fits:
        values = ", ".join(f"{name} {value:.6g}" for name, value in one.life.parameters().items())
        print(f"{one.family:<14}{one.life.mean():>12.6g}{one.log_likelihood:>16.3f}  {values}")
