"""`fleetcare fit`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import AsJson, File
from transforms.errors import FleetcareError, UsageError


def fit(
    file: File,
    as_json: AsJson = False,
    plot: Annotated[
        Path | None, typer.Option(help="Save a probability plot as PNG, SVG or PDF.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(help='"," or ".", where the file does not show its decimal mark.')
    ] = None,
) -> None:
    """Fit every family to a table with life, failed and optional entry, count, last_working."""
    from analytics.life.choice import ranked
    from analytics.life.fitting import fit_all
    from flows.fit_table import FitTable
    from transforms.life_models.table import read_lifetimes

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError("--plot takes a file name that ends in .png, .svg or .pdf.")
    if decimal not in (None, ",", "."):
        raise UsageError('--decimal takes "," or ".".')
    data = read_lifetimes(file, decimal)
    table = FitTable(data, fit_all(data))
    print(table.as_json() if as_json else table.as_text())
    if plot and not ranked(table.fits):
        print("There is no fit to plot.", file=sys.stderr)
    elif plot:
        from reports.probability_plot import save_probability_plot

        try:
            save_probability_plot(data, ranked(table.fits), plot)
        except OSError as error:
            raise FleetcareError(f"{plot} cannot be written: {error.strerror}.") from error
