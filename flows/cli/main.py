"""The `fleetcare` command. Each subcommand imports its work lazily, so that --help stays quick."""

import gc
import io
import sys
from typing import Annotated

import typer

from flows.cli import accept, check, decide, export, fit, operating, solve, workspace
from flows.engines.tuning import tune_process
from transforms.base.errors import FleetcareError

app = typer.Typer(
    help="Turns a fleet's work-order exports into an emailed preventive maintenance plan.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    *(workspace.demo, workspace.init, workspace.run, check.check),
    *(operating.status, operating.serve, operating.test_mail, operating.send_mail),
    *(accept.accept, workspace.withdraw, workspace.rebuild, operating.backup),
    *(decide.decide, decide.what_if, export.export, fit.fit, solve.solve),
):
    app.command()(_command)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"fleetcare {version('fleetcare')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):  # cron's locale may have no Turkish letters
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        app()
    except FleetcareError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    finally:
        gc.freeze()  # or it spends seconds more collecting at exit
