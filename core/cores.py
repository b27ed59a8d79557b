"""How many cores this process may really use."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from batchshop.core.problem.limits import MAX_WORKERS

_PROCESS = Path("/proc/self")
# Of cgroup v2 and v1. Either way they hold the time allowed, and the period in which it is.
_QUOTA_FILES = {"cgroup2": ["cpu.max"], "cgroup": ["cpu.cfs_quota_us", "cpu.cfs_period_us"]}


def available_cores() -> int:
    """A container sees all its host's cores, but is throttled to its quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS, *_quotas())


def _quotas() -> Iterator[int]:
    for folder, kind in _control_groups():
        with suppress(OSError, ValueError, ZeroDivisionError):  # "max" is no limit, nor is -1
            words = " ".join((folder / name).read_text() for name in _QUOTA_FILES[kind]).split()
            allowed, period = map(int, words)
            if allowed > 0:
                yield math.ceil(allowed / period)


def _control_groups() -> Iterator[tuple[Path, str]]:
    """Yield our group's folder and those above it, since each may set a limit."""
    with suppress(OSError, ValueError):
        own = {}
        for line in _lines("cgroup"):
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
        for line in _lines("mountinfo"):
            mount, _, system = line.partition(" - ")
            if (kind := system.partition(" ")[0]) in own:
                root, place = map(_unescaped, mount.split(" ")[3:5])
                # A container is often given only its own branch of the tree.
                is_inside = own[kind].is_relative_to(root) and ".." not in own[kind].parts
                below = own[kind].relative_to(root) if is_inside else PurePosixPath()
                yield from ((Path(place, group), kind) for group in (below, *below.parents))


def _lines(name: str) -> list[str]:
    return os.fsdecode((_PROCESS / name).read_bytes()).splitlines()


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)
