import os

import pytest

from flows.engines.tuning import tune_process

# For the workers and the commands that they start: with memory to spare, the allocators keep what
# is freed, and need not ask the kernel for it again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**28))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**30))
os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000,muzzy_decay_ms:0")
tune_process()
# The workers take a core each, and the tests' frames are too small to gain from threads.
os.environ.setdefault("POLARS_MAX_THREADS", "1")
# Or each command that a test starts would compile the whole project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# Started first, so that no worker is left with one of these while the other has nothing to do.
SLOWEST = (
    "test_prefect.py",
    "test_outputs.py",
    "test_survival.py",
    "test_workspaces.py",
    "test_hold.py",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name not in SLOWEST)


@pytest.fixture(autouse=True, scope="module")
def economies(request):
    from tests.economies import economise  # after the process is tuned

    with pytest.MonkeyPatch.context() as patch:
        economise(patch, request.path.parts[-2:])
        yield
