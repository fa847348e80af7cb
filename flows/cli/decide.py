"""`fleetcare decide` and `fleetcare what-if`."""

from datetime import date, datetime
from typing import Annotated

import typer

from flows.cli.options import AsJson, Folder
from transforms.base.errors import UsageError
from transforms.workspace import Workspace

_ACTIONS = "run_to_failure, replace_at, cap_order, acknowledge, or follow_advice to lift them."


def decide(
    folder: Folder,
    action: Annotated[str | None, typer.Argument(help=f"{_ACTIONS} With none, list them.")] = None,
    part: Annotated[str | None, typer.Option(help="Its code or its name.")] = None,
    dealer: Annotated[str | None, typer.Option(help="Whose standing is acknowledged.")] = None,
    vehicle: Annotated[str | None, typer.Option(help="Whose warning is acknowledged.")] = None,
    age: Annotated[float | None, typer.Option(help="For replace_at.")] = None,
    quantity: Annotated[int | None, typer.Option(help="For cap_order: the most a month.")] = None,
    reason: Annotated[str | None, typer.Option(help="Why. The report shows it.")] = None,
    until: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="Reports after this day ignore it."),
    ] = None,
) -> None:
    """Add a manager's decision to decisions.toml. The next run follows it."""
    from flows.commands.decide import add_decision, listed_decisions

    given = {"part": part, "dealer": dealer, "vehicle": vehicle, "age": age, "quantity": quantity}
    given |= {"reason": reason}
    entry: dict[str, object] = {name: value for name, value in given.items() if value is not None}
    if action is None and (entry or until):
        raise UsageError(f"Say what is decided: {_ACTIONS}")
    if action is None:
        print(listed_decisions(Workspace(folder)))
        return
    entry |= {"action": action.replace("-", "_"), "decided_on": date.today()}
    print(add_decision(Workspace(folder), entry | {"until": until and until.date()}))
    print(f"The next run follows it, and revises the report: fleetcare run {folder}")


def what_if(
    folder: Folder,
    changes: Annotated[
        list[str],
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Such as policy.towing_cost=20000, or decision.0041-10=replace_at:150000.",
        ),
    ],
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="KEY=VALUE")] = None,
    as_json: AsJson = False,
) -> None:
    """Show the plan now, and with other settings or decisions. Nothing is stored or mailed."""
    from flows.commands.what_if import what_if

    answer = what_if(Workspace(folder), [*changes, *(more or [])])
    print(answer.as_json() if as_json else answer.as_text())
