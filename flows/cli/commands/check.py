"""`fleetcare check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from transforms.errors import FleetcareError
from transforms.workspace import Workspace


def check(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)],
    workspace: Annotated[Path | None, typer.Option(help="Use this workspace's settings.")] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print the accepted rows.")] = False,
) -> None:
    """Say how a file would be read, loading nothing."""
    from flows.settings import Settings, load_settings
    from transforms.intake.expectations import validate
    from transforms.intake.inbox import refusal_if_mostly_bad
    from transforms.reading.export import FileRefused, read_export

    settings = load_settings(Workspace(workspace)) if workspace else Settings()
    try:
        export = read_export(file, settings.input)
        (failures,) = validate([export])
        if refusal := refusal_if_mostly_bad(export, failures, settings.intake):
            raise FileRefused(refusal)
    except FileRefused as error:
        raise FleetcareError(f"{file} would be refused. {error}") from error
    out = sys.stderr if csv else sys.stdout
    for topic, text in {"source": export.source, **export.understood}.items():
        print(f"{topic}: {text}", file=out)
    for row, reason in sorted(failures.items()):
        print(f"line {export.rows['line'][row]}: {reason}", file=out)
    accepted = export.rows[[row for row in range(len(export.rows)) if row not in failures]]
    print(f"{len(accepted):,} rows accepted, {len(failures):,} rejected", file=out)
    if csv:
        extra = ("sheet", "line", "raw", "problem_column", "problem_value")
        sys.stdout.write(accepted.drop(extra).write_csv())


COMMANDS = (check,)
