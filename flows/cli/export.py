"""`fleetcare export`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.options import Folder
from transforms.base.errors import UsageError
from transforms.workspace import Workspace


def export(
    folder: Folder,
    target: Annotated[Path, typer.Argument(metavar="TO", file_okay=False, help="A folder.")],
    views: Annotated[
        list[str] | None,
        typer.Argument(help="Default: every view of the current run, and the star schema."),
    ] = None,
    file_format: Annotated[str, typer.Option("--format", help="parquet or csv.")] = "parquet",
) -> None:
    """Write the warehouse's views as files, which Excel and Power BI read without a driver."""
    from flows.commands.export import export_views

    if file_format not in ("parquet", "csv"):
        raise UsageError("--format takes parquet or csv.")
    written = export_views(Workspace(folder), target, views or (), file_format)
    print(f"Wrote {len(written)} {file_format} files to {target}.")
