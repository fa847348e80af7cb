"""Settings of the interpreter and its libraries that suit a process which only runs fleetcare."""

import gc
import os


def tune_process() -> None:
    """Call it before NumPy and Polars are imported. What the environment sets already stands."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads only slow matrices this small
    # Polars' allocator would keep what it has freed for over a second, which adds to the peak.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:100,muzzy_decay_ms:0")
    gc.set_threshold(200_000)  # the default spends seconds collecting during the imports
