"""How much memory a method may use, and how much slower a large graph makes it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cache_misses(nodes: int) -> float:
    """How many times longer a step along the edges takes, once the graph outgrows the cache."""
    return max(1.0, (nodes / 8000) ** 0.2)


def available_memory() -> float:
    """The bytes a method may use: MINCUT_MEMORY_GB, or else what the machine has free."""
    with suppress(KeyError, ValueError):
        return float(os.environ["MINCUT_MEMORY_GB"]) * 1e9
    import psutil

    free = float(psutil.virtual_memory().available)
    for limit in _limit_files():
        with suppress(OSError, ValueError):  # a group without a limit has no file, or "max"
            free = min(free, float(limit.read_text()))
    return free


def is_shortage(reason: str | None) -> bool:
    """Whether a method's `reason` for not running is one that more memory would remove."""
    return "GB of memory" in (reason or "")


def _limit_files() -> Iterator[Path]:
    """The limits of this process's Linux control group, and of each group that contains it.

    Slurm and systemd put a job's limit on such a nested group. Each line of /proc/self/cgroup is
    `id:controllers:path`, with no controllers in version 2 of the interface.
    """
    paths: dict[str, str] = {}
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            paths |= dict.fromkeys(controllers.split(","), path)
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        group = PurePosixPath(paths.get(controller, "").lstrip("/"))
        for folder in (group, *group.parents):
            yield _GROUPS / controller / folder / name
