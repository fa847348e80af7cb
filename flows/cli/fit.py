"""`fleetcare fit`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import AsJson, File
from transforms.base.errors import UsageError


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
    from flows.commands.fit import fit_file, save_plot

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError("--plot takes a file name that ends in .png, .svg or .pdf.")
    if decimal not in (None, ",", "."):
        raise UsageError('--decimal takes "," or ".".')
    table = fit_file(file, decimal, list(dict.fromkeys(factor or ())), vehicle)
    print(table.as_json() if as_json else table.as_text())
    if plot:
        save_plot(table, plot)
