"""The limits that a container or a systemd unit sets on this process."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIP, MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def memory_limit() -> float:
    """In bytes, or infinity."""
    limits = [math.inf]
    for folder in _folders("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # a file of the other version, or "max"
                limits.append(float((folder / name).read_text("ascii")))
    return min(limits)


def cpu_limit() -> float:
    """In cores, or infinity."""
    limits = [math.inf]
    for folder in _folders("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                written = " ".join((folder / name).read_text("ascii") for name in names)
                quota, period = map(float, written.split())
                limits.append(quota / period if quota > 0 else math.inf)
    return min(limits)


def _folders(controller: str) -> Iterator[Path]:
    """The process's own group and those above it, in both versions of cgroups.

    A unit's limits are in its own folder, a slice's above it, and a container's at the root.
    """
    lines = ["0::/", f"1:{controller}:/"]
    with suppress(OSError):
        lines += MEMBERSHIP.read_text("utf-8", "surrogateescape").splitlines()
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (MOUNT / controllers / group for group in (own, *own.parents))
