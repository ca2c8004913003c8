"""How much memory a job may use."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress

from .errors import TooLargeError

_ALWAYS_FITS = 1 << 25
_CGROUP_FILES = (
    ("/sys/fs/cgroup", "memory.max", "anon"),
    ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"),
)


def available_memory() -> int:
    """The bytes that this process can still take: the least of what the machine, its container and ulimit allow."""
    return max(0, min(_limits(), default=8 << 30))


def require_memory(needed: int, what: str) -> None:
    """Refuse `what` if it needs more bytes than are available."""
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        amount = f"about {needed / 2**30:,.1f} GiB" if needed < 1 << 70 else "over a billion GiB"
        raise TooLargeError(
            f"{what} needs {amount} of memory, and {available / 2**30:,.1f} GiB is available; ask for a smaller one"
        )


def _field(path: str, name: str) -> int:
    with open(path, encoding="utf-8", errors="replace") as lines:
        return next(int(line.split()[1]) for line in lines if line.startswith((f"{name}:", f"{name} ")))


def _limits() -> Iterator[int]:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which begins with its own size
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield status[2]
    else:
        import resource

        with suppress(OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        with suppress(OSError, StopIteration):
            yield _field("/proc/meminfo", "MemAvailable") * 1024
            if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
                yield limit - _field("/proc/self/status", "VmSize") * 1024
        yield from _cgroup_limits()


def _cgroup_limits() -> Iterator[int]:
    """What is left in this process's control group and in those above it, as under Docker or Slurm."""
    groups = {""}
    with suppress(OSError), open("/proc/self/cgroup", encoding="utf-8") as lines:
        for _, controllers, path in (line.rstrip().split(":", 2) for line in lines):
            if controllers in ("", "memory"):
                parts = path.rstrip("/").split("/")
                groups.update("/".join(parts[: end + 1]) for end in range(len(parts)))
    for group in groups:
        for mount, name, used in _CGROUP_FILES:
            with suppress(OSError, ValueError, StopIteration), open(f"{mount}{group}/{name}", encoding="utf-8") as file:
                yield int(file.read()) - _field(f"{mount}{group}/memory.stat", used)
