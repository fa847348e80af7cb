"""The workspace's deployment. Run as a module, it carries out that deployment's runs."""

import asyncio
import hashlib
import re
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from flows.serving.prefect_flow import monthly_run  # isort: skip  (it prepares Prefect's import)

from prefect import get_client
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import StateType
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, emit_event
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.settings.file import load_settings
from flows.settings.running import ScheduleSettings, Trigger
from transforms.workspace import Workspace

INBOX_EVENT = "fleetcare.inbox.changed"
POLL_SECONDS = 2


def deployment_name(workspace: Workspace) -> str:
    """Two workspaces of one name may share a server."""
    mark = hashlib.sha256(bytes(workspace.root)).hexdigest()[:6]
    return f"{re.sub(r'[^a-z0-9]+', '-', workspace.root.name.lower())}-{mark}".lstrip("-")


def deployment(
    workspace: Workspace, schedule: ScheduleSettings, registered: DeploymentResponse | None = None
) -> RunnerDeployment:
    """What an operator has paused in the one that is `registered` stays paused."""
    active = not registered or all(schedule.active for schedule in registered.schedules)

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
        schedule=Cron(
            schedule.cron,
            timezone=schedule.timezone,
            active=active,
            parameters=parameters("schedule"),
        ),
        triggers=[new_files],
        paused=bool(registered and registered.paused),
        parameters=parameters("manual"),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def registered_deployment(workspace: Workspace) -> DeploymentResponse | None:
    """The workspace's deployment as the server has it, if it does."""
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):
        return client.read_deployment_by_name(f"{monthly_run.name}/{deployment_name(workspace)}")
    return None


def is_held(workspace: Workspace, since: datetime | None = None) -> bool:
    """Whether an operator has paused the deployment, or cancelled its latest run.

    A run that was due before `since` does not count.
    """
    own = registered_deployment(workspace)
    if own is None or own.paused:
        return own is not None
    with get_client(sync_client=True) as client:
        latest = client.read_flow_runs(
            deployment_filter=DeploymentFilter(id={"any_": [own.id]}),
            flow_run_filter=FlowRunFilter(
                expected_start_time={"before_": datetime.now(UTC), "after_": since}
            ),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=1,
        )
    return any(run.state_type in (StateType.CANCELLING, StateType.CANCELLED) for run in latest)


def announce_new_files(workspace: Workspace) -> None:
    emit_event(INBOX_EVENT, _resource(workspace))


def catch_up_on_schedule(workspace: Workspace) -> None:
    """Start the run that fell due, unless Prefect still has it waiting or its schedule is off."""
    own = registered_deployment(workspace)
    if own is None or not all(schedule.active for schedule in own.schedules):
        return
    with get_client(sync_client=True) as client:
        late = client.read_flow_runs(
            deployment_filter=DeploymentFilter(id={"any_": [own.id]}),
            flow_run_filter=FlowRunFilter(state={"name": {"any_": ["Late"]}}),
        )
        if not any(run.parameters.get("trigger") == "schedule" for run in late):
            client.create_flow_run_from_deployment(own.id, parameters={"trigger": "schedule"})


def _resource(workspace: Workspace) -> dict[str, str]:
    return {"prefect.resource.id": f"fleetcare.inbox.{deployment_name(workspace)}"}


async def _carry_out_runs(own: RunnerDeployment) -> None:
    # Left unpaused, the schedule goes on making runs while nothing serves them.
    runner = Runner("fleetcare", limit=1, pause_on_shutdown=False, query_seconds=POLL_SECONDS)
    await runner.aadd_deployment(own)
    await runner.start()


if __name__ == "__main__":
    _served = Workspace(Path(sys.argv[1]))
    _own = deployment(_served, load_settings(_served).schedule, registered_deployment(_served))
    asyncio.run(_carry_out_runs(_own))
