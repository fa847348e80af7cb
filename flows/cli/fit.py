"""`fleetcare fit`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import AsJson, File
from transforms.base.errors import FleetcareError, UsageError


def fit(
    file: File,
    as_json: AsJson = False,
    plot: Annotated[
        Path | None, typer.Option(help="Save a probability plot as PNG, SVG or PDF.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(help='"," or ".", where the file does not show its decimal mark.')
    ] = None,
    factor: Annotated[
        list[str] | None, typer.Option(help="A column that scales the life. It may be repeated.")
    ] = None,
    vehicle: Annotated[
        str | None, typer.Option(help="The column that says which lives are of one vehicle.")
    ] = None,
) -> None:
    """Fit every family to a table with life, failed and optional entry, count, last_working."""
    from analytics.life.fitting.choice import ranked
    from analytics.life.fitting.maximum_likelihood import fit_all
    from flows.commands.fit_factors import factor_figures
    from flows.commands.fit_table import FitTable
    from transforms.life_models.table import read_lives

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError("--plot takes a file name that ends in .png, .svg or .pdf.")
    if decimal not in (None, ",", "."):
        raise UsageError('--decimal takes "," or ".".')
    factors = list(dict.fromkeys(factor or ()))
    data, columns = read_lives(file, decimal, [*factors, *filter(None, [vehicle])])
    fits, vehicles = fit_all(data), columns.pop() if vehicle else None
    table = FitTable(
        data, fits, factor_figures(data, fits, columns, vehicles) if factors or vehicle else {}
    )
    print(table.as_json() if as_json else table.as_text())
    if plot and not ranked(table.fits):
        print("There is no fit to plot.", file=sys.stderr)
    elif plot:
        from reports.page.probability_plot import save_probability_plot

        try:
            save_probability_plot(data, ranked(table.fits), plot)
        except OSError as error:
            raise FleetcareError(f"{plot} cannot be written: {error.strerror}.") from error
