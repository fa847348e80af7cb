"""The last run's fitted models, kept so that `fleetcare what-if` need not fit them again."""

import pickle
from contextlib import suppress
from importlib.metadata import version

from flows.settings.file import Settings
from transforms.base.files import write_whole
from transforms.steps.plan_basis import PlanBasis
from transforms.workspace import Workspace

# A change in any of these changes the lives or the prices.
_OF_THE_MODELS = {"usage", "cleaning", "ranking", "life", "parts", "money"}


def keep_models(workspace: Workspace, settings: Settings, run_id: int, basis: PlanBasis) -> None:
    """They only save time, so a run does not fail for want of room for them."""
    with suppress(OSError):
        write_whole(workspace.plan_basis, _label(settings, run_id) + pickle.dumps(basis))


def kept_models(workspace: Workspace, settings: Settings, run_id: int) -> PlanBasis | None:
    """Those of this run, if these settings would fit the same ones."""
    label = _label(settings, run_id)
    # Whatever keeps them from being read, they can be fitted again.
    with suppress(Exception), workspace.plan_basis.open("rb") as file:
        if file.read(len(label)) == label:
            return pickle.load(file)
    return None


def _label(settings: Settings, run_id: int) -> bytes:
    given = settings.model_dump_json(include=_OF_THE_MODELS)
    return f"{version('fleetcare')} {run_id} {given}\n".encode()
