"""`fleetcare fit`: every family's fit to a table of lives."""

import sys
from collections.abc import Sequence
from pathlib import Path

from analytics.life.fitting.choice import ranked
from analytics.life.fitting.maximum_likelihood import fit_all
from flows.commands.fit_factors import factor_figures
from flows.commands.fit_table import FitTable
from transforms.base.errors import FleetcareError
from transforms.life_models.table import read_lives


def fit_file(
    file: Path, decimal: str | None, factors: Sequence[str], vehicle: str | None
) -> FitTable:
    """`factors` and `vehicle` name columns of the file."""
    data, columns = read_lives(file, decimal, [*factors, *filter(None, [vehicle])])
    fits, vehicles = fit_all(data), columns.pop() if vehicle else None
    figures = factor_figures(data, fits, columns, vehicles) if factors or vehicle else {}
    return FitTable(data, fits, figures)


def save_plot(table: FitTable, path: Path) -> None:
    """Save the probability plot, in the format that the file's name asks for."""
    if not (fits := ranked(table.fits)):
        print("There is no fit to plot.", file=sys.stderr)
        return
    from reports.page.probability_plot import save_probability_plot  # matplotlib is slow to import

    try:
        save_probability_plot(table.data, fits, path)
    except OSError as error:
        raise FleetcareError(f"{path} cannot be written: {error.strerror}.") from error
