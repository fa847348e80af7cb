import os
import shutil
import tempfile

import pytest

from flows.engines.tuning import tune_process
from tests.shared import FOLDER_VARIABLE

# For the workers and the commands that they start: with memory to spare, the allocators keep what
# is freed, and need not ask the kernel for it again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**28))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**30))
os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000,muzzy_decay_ms:0")
tune_process()
# The workers take a core each, so a run behaves as on a machine with one: it has one thread for
# its frames and starts no helper processes. A test of those sets dask.processes.
os.environ.setdefault("POLARS_MAX_THREADS", "1")
os.environ["LOKY_MAX_CPU_COUNT"] = "1"
# Or each command that a test starts would compile the whole project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# The longest files start first, so that the workers end together on short ones.
SLOWEST = (
    *("serving/test_prefect", "running/test_survival", "releases/test_workspaces"),
    *("operating/test_delivery", "operating/test_hold", "running/test_run"),
    *("transforms/test_histories_of_real_fleets", "reports/test_outputs", "engines/test_dask"),
    *("transforms/test_fleets_that_differ", "planning/test_borne_out", "running/test_backfill"),
    *("export_changes/test_files", "releases/test_interfaces", "reports/test_claims"),
    *("planning/test_limits", "docs/test_first_month", "intake/test_current", "costs/test_costs"),
    *("warehouse/test_tables", "policies/test_plans", "cli/test_commands", "releases/test_names"),
    *("planning/test_decisions", "early_warning/test_warnings", "engines/test_local_jobs"),
    *("review/test_follow_up", "intake/test_habits", "transforms/test_same_facts"),
)


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # xdist's workers inherit the variable
        folder = os.environ[FOLDER_VARIABLE] = tempfile.mkdtemp(prefix="fleetcare-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    places = {name: at for at, name in enumerate(SLOWEST)}
    items.sort(key=lambda one: places.get(f"{one.path.parent.name}/{one.path.stem}", len(places)))
