"""How much memory a job may use."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress

from .. import _core
from .errors import TooLargeError

#: In bytes: what is granted without asking the system, and what is assumed if the system tells nothing.
_ALWAYS_FITS = 32 << 20
_ASSUMED_MEMORY = 8 << 30
_PROC = "/proc"
#: For each version of control groups: its mount, its limits, its usage, and the parts of that which can be dropped.
#: Shared memory and files in tmpfs cannot, and are in neither list of file pages.
_CGROUPS = (
    (
        "/sys/fs/cgroup",
        ("memory.max", "memory.high"),
        "memory.current",
        ("active_file", "inactive_file", "slab_reclaimable"),
    ),
    (
        "/sys/fs/cgroup/memory",
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)
#: For each ulimit: what it counts, and what a thread adds to that. glibc sets 64 MiB of addresses aside for each.
_ULIMITS = (("RLIMIT_AS", "VmSize", 67 << 20), ("RLIMIT_DATA", "VmData", 3 << 20))


def available_memory() -> int:
    """The bytes that this process can still take: the least of what the machine, its container and ulimit allow."""
    return max(0, min((*_machine(), *_cgroups(), *(left for left, _ in _ulimits())), default=_ASSUMED_MEMORY))


def usable_threads(threads: int | None) -> int:
    """Those that were asked for, or as many as the engine would use."""
    return threads or _core.default_threads()


def threads_and_memory(threads: int | None) -> tuple[int | None, int]:
    """The threads to use, and the bytes available beside them. They get at most a quarter of what a ulimit leaves."""
    available = available_memory()
    limits = list(_ulimits())
    if not limits:
        return threads, available
    wanted = usable_threads(threads)
    count = max(1, min(wanted, *(left // 4 // each for left, each in limits)))
    beside = min(left - min(count * each, left // 4) for left, each in limits)
    return threads if count == wanted else count, max(0, min(available, beside))


def require_memory(needed: int, what: str) -> None:
    """Refuse `what` if it needs more bytes than are available."""
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise TooLargeError(
            f"{what} needs {_amount(needed)} of memory, and {_amount(available)} is available; ask for a smaller one"
        )


def _amount(size: int) -> str:
    if size < 2**30:
        return f"about {size / 2**20:,.0f} MiB"
    return f"about {size / 2**30:,.1f} GiB" if size < 2**70 else "over a billion GiB"


def _read(path: str) -> str:
    with open(path, encoding="utf-8", errors="replace") as file:
        return file.read()


def _fields(path: str) -> dict[str, int]:
    rows = (line.replace(":", " ").split() for line in _read(path).splitlines())
    return {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdecimal()}


def _machine() -> Iterator[int]:
    if sys.platform in ("win32", "darwin"):
        import psutil

        yield psutil.virtual_memory().available
    else:
        with suppress(OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        with suppress(OSError, KeyError):
            yield _fields(f"{_PROC}/meminfo")["MemAvailable"] * 1024


def _ulimits() -> Iterator[tuple[int, int]]:
    """For each limit that is set, the bytes that it leaves and those that a thread takes."""
    if sys.platform == "win32":
        yield from ()
    else:
        import resource

        for name, used, each in _ULIMITS:
            if (limit := resource.getrlimit(getattr(resource, name))[0]) != resource.RLIM_INFINITY:
                with suppress(OSError, KeyError):
                    yield limit - _fields(f"{_PROC}/self/status")[used] * 1024, each


def _cgroups() -> Iterator[int]:
    """What is left in this process's control group and in those above it, as under Docker or Slurm."""
    groups = {""}
    with suppress(OSError, ValueError):
        for _, controllers, path in (line.split(":", 2) for line in _read(f"{_PROC}/self/cgroup").splitlines()):
            if not controllers or "memory" in controllers.split(","):
                parts = path.rstrip("/").split("/")
                groups.update("/".join(parts[: end + 1]) for end in range(len(parts)))
    for group in groups:
        for mount, limits, usage, caches in _CGROUPS:
            for name in limits:
                with suppress(OSError, ValueError):  # "max" is no limit
                    yield int(_read(f"{mount}{group}/{name}")) - _held(f"{mount}{group}", usage, caches)


def _held(folder: str, usage: str, caches: tuple[str, ...]) -> int:
    """What a group uses and cannot give back, or 0 if it does not say."""
    with suppress(OSError, ValueError):
        parts = _fields(f"{folder}/memory.stat")
        return max(0, int(_read(f"{folder}/{usage}")) - sum(parts.get(cache, 0) for cache in caches))
    return 0
