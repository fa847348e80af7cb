"""How much memory a run may take, and giving back what it no longer needs."""

import ctypes
import sys

import psutil

from transforms.base.cgroup import memory_limit

# What a run takes before it has any rows, in memory and in address space.
_OWN_BYTES, _OWN_ADDRESSES = 700_000_000, 3_500_000_000
# Each library has its own allocator, which reserves far more than it uses.
_ADDRESSES_PER_BYTE = 7


def usable_bytes() -> float:
    """The least of the machine's, the cgroup's and the process's limits, less a run's own needs.

    It leaves out what other programs use just now, so that a file's fate does not depend on them.
    """
    usable = min(float(psutil.virtual_memory().total), memory_limit()) - _OWN_BYTES
    if sys.platform != "win32":
        import resource

        if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            usable = min(usable, (cap - _OWN_ADDRESSES) / _ADDRESSES_PER_BYTE)
    return usable


def release_freed() -> None:
    """glibc keeps what NumPy has freed, where Polars, with its own allocator, cannot use it."""
    if trim := sys.platform == "linux" and getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
