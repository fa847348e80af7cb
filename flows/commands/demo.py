"""`fleetcare demo`: a workspace of simulated exports."""

from flows.commands.run import run_workspace
from flows.demo.company import is_demo, simulate_company
from flows.demo.two_months import lacks_december, write_december, write_to_november
from transforms.base.errors import UsageError
from transforms.intake.archive import Archive
from transforms.workspace import Workspace


def prepare_demo(workspace: Workspace) -> None:
    """Report on November, so that the run which follows has a month to compare December with."""
    folder = workspace.root
    if not is_demo(workspace):
        if folder.exists() and any(folder.iterdir()):
            raise UsageError(f"{folder} is not empty. Give the demo a folder of its own.")
        write_to_november(workspace, simulate_company())
    if lacks_december(workspace):
        Archive(workspace).take_new_files(settle_seconds=0)  # they are whole, so do not wait
        run_workspace(folder, direct=True, email=False)
        write_december(workspace, simulate_company())
        Archive(workspace).take_new_files(settle_seconds=0)
