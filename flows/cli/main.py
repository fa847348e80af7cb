"""The `fleetcare` command."""

import importlib
import pkgutil
import sys

import typer

from flows.cli import commands
from transforms.errors import FleetcareError

app = typer.Typer(
    help="Turns a fleet's work-order exports into an emailed preventive maintenance plan.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _group() -> None:
    pass


for _module in pkgutil.iter_modules(commands.__path__):
    for _command in importlib.import_module(f"{commands.__name__}.{_module.name}").COMMANDS:
        app.command()(_command)


def main() -> None:
    try:
        app()
    except FleetcareError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
