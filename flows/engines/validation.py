"""Validating new files in a helper process.

Great Expectations takes longer to import than all the rest of a run's code. The helper imports it
on another core, while the run imports its own modules and reads the files.
"""

import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack, suppress
from importlib import import_module
from threading import RLock
from typing import TYPE_CHECKING, Any

import lazy_loader

from flows.engines.local_jobs import JOB_MODULES, helper_pool

if TYPE_CHECKING:  # the helper is started before the run imports these
    from transforms.intake.verdicts import Verdict
    from transforms.reading.export import Export

# The rows are copied to the helper and back. With more, the copies would raise the peak of memory.
_MOST_ROWS = 100_000


class Validator:
    """Validates in its helper between `start` and `close`, and otherwise in this process."""

    def __init__(self) -> None:
        self._helper: Executor | None = None
        self._running = ExitStack()

    def start(self) -> None:
        """Start the helper, unless this process has imported Great Expectations already."""
        if "great_expectations" not in sys.modules:
            self._helper = self._running.enter_context(helper_pool(1))
            self._helper.submit(_prepare)

    def judge(self, exports: Sequence["Export"], *rules: Any) -> list["Verdict"]:
        """What `verdicts.judge` returns. If the helper is lost, its work is done here."""
        from transforms.intake.verdicts import judge

        if not exports:
            return []
        if self._helper and sum(len(export.rows) for export in exports) <= _MOST_ROWS:
            with suppress(BrokenExecutor):
                verdicts = self._helper.submit(judge, exports, *rules)
                for name in JOB_MODULES:
                    import_module(name)
                return verdicts.result()
        self.close()
        return judge(exports, *rules)

    def close(self) -> None:
        """End the helper, which gives back its memory."""
        self._helper = None
        self._running.close()


def _prepare() -> None:
    import scipy
    from tqdm import tqdm

    from transforms.intake.verdicts import Checker

    # A third of Great Expectations' import is SQLAlchemy, which it can do without, and SciPy's
    # statistics, which only a few of its expectations use.
    sys.modules["sqlalchemy"] = None  # type: ignore[assignment]
    scipy.stats = lazy_loader.load("scipy.stats", suppress_warning=True)
    # Great Expectations' progress bars, though hidden, would make a semaphore of the system, and
    # Python would warn of that as a leak when the helper is ended.
    tqdm.set_lock(RLock())
    Checker()
