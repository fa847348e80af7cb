"""The workspace's deployment. Run as a module, it carries out that deployment's runs."""

import asyncio
import hashlib
import re
import sys
from datetime import timedelta
from pathlib import Path

from flows.prefect_flow import monthly_run  # isort: skip  (it prepares Prefect's import)

from prefect import get_client
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, emit_event
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.run_settings import ScheduleSettings, Trigger
from flows.settings import load_settings
from transforms.workspace import Workspace

INBOX_EVENT = "fleetcare.inbox.changed"
POLL_SECONDS = 2


def deployment_name(workspace: Workspace) -> str:
    """Two workspaces of one name may share a server."""
    mark = hashlib.sha256(bytes(workspace.root)).hexdigest()[:6]
    return f"{re.sub(r'[^a-z0-9]+', '-', workspace.root.name.lower())}-{mark}".lstrip("-")


def deployment(workspace: Workspace, schedule: ScheduleSettings) -> RunnerDeployment:
    def parameters(trigger: Trigger) -> dict[str, str]:
        return {"workspace": str(workspace.root), "trigger": trigger}

    new_files = DeploymentEventTrigger(
        expect={INBOX_EVENT},
        match=_resource(workspace),
        parameters={"trigger": "inbox"},
        within=timedelta(0),
    )
    return RunnerDeployment.from_flow(
        monthly_run,
        deployment_name(workspace),
        schedule=Cron(schedule.cron, timezone=schedule.timezone, parameters=parameters("schedule")),
        triggers=[new_files],
        parameters=parameters("manual"),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def announce_new_files(workspace: Workspace) -> None:
    emit_event(INBOX_EVENT, _resource(workspace))


def catch_up_on_schedule(workspace: Workspace) -> None:
    """Start the run that fell due, unless Prefect still has it waiting."""
    with get_client(sync_client=True) as client:
        own = client.read_deployment_by_name(f"{monthly_run.name}/{deployment_name(workspace)}")
        late = client.read_flow_runs(
            deployment_filter=DeploymentFilter(id={"any_": [own.id]}),
            flow_run_filter=FlowRunFilter(state={"name": {"any_": ["Late"]}}),
        )
        if not any(run.parameters.get("trigger") == "schedule" for run in late):
            client.create_flow_run_from_deployment(own.id, parameters={"trigger": "schedule"})


def _resource(workspace: Workspace) -> dict[str, str]:
    return {"prefect.resource.id": f"fleetcare.inbox.{deployment_name(workspace)}"}


async def _carry_out_runs(workspace: Workspace) -> None:
    # Left unpaused, the schedule goes on making runs while nothing serves them.
    runner = Runner("fleetcare", limit=1, pause_on_shutdown=False, query_seconds=POLL_SECONDS)
    await runner.aadd_deployment(deployment(workspace, load_settings(workspace).schedule))
    await runner.start()


if __name__ == "__main__":
    asyncio.run(_carry_out_runs(Workspace(Path(sys.argv[1]))))
