"""What memory is thought to be free, and what happens when it runs out."""

import subprocess
import sys
from types import SimpleNamespace

import morangraph as mg
import psutil
import pytest
from morangraph._asking import ask
from morangraph._solving import exact as _exact
from morangraph._support import memory

LINUX = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Writes files in place of those under /proc and /sys."""
    monkeypatch.setattr(memory, "_PROC", f"{tmp_path}/proc")
    monkeypatch.setattr(memory, "_CGROUPS", [(f"{tmp_path}{mount}", *rest) for mount, *rest in memory._CGROUPS])

    def write(folder, files):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (tmp_path / folder / name).write_text(f"{content}\n")

    return write


@pytest.mark.parametrize(("high", "above", "left"), [("max", "max", 700), (600, "max", 300), ("max", 500, 100)])
def test_a_control_group_counts_shared_memory_and_every_limit(system, high, above, left):
    system("proc/self", {"cgroup": "0::/job/step"})
    stat = "anon 100\nfile 450\nshmem 200\nactive_file 50\ninactive_file 200"
    files = {"memory.stat": stat, "memory.current": 550, "memory.max": 1000, "memory.high": high}
    system("sys/fs/cgroup/job/step", files)
    system("sys/fs/cgroup/job", files | {"memory.current": 650, "memory.max": above, "memory.high": "max"})
    assert memory.available_memory() == left


def test_a_control_group_of_version_one(system):
    system("proc/self", {"cgroup": "5:pids:/other\n4:cpu,memory:/job"})
    stat = "total_rss 100\ntotal_shmem 200\ntotal_active_file 50\ntotal_inactive_file 200"
    files = {"memory.stat": stat, "memory.usage_in_bytes": 550, "memory.limit_in_bytes": 1000}
    system("sys/fs/cgroup/memory/job", files)
    assert memory.available_memory() == 700


@pytest.mark.skipif(sys.platform == "win32", reason="needs the resource module")
def test_macos_counts_only_free_memory(system, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=9000, available=1234))
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="darwin"))
    assert memory.available_memory() == 1234


def given(monkeypatch, available):
    monkeypatch.setattr(_exact, "threads_and_memory", lambda threads: (threads, available))


def test_28_nodes_fit_in_12_gib(monkeypatch):
    given(monkeypatch, 12 << 30)
    size = _exact.size_of(ask(mg.graphs.random_digraph(28, 3, seed=1), 1.1, "uniform", "Bd"))
    assert (size.method, size.memory, size.fits) == ("iterative", 10.5 * 2**30, True)


def test_only_a_hard_chain_asks_for_more(monkeypatch):
    plain = mg.graphs.random_digraph(12, 3, seed=1)
    trapped = mg.Graph.from_edges([(12, 13), (13, 12), (12, 0), *plain.edges])
    given(monkeypatch, 42 * 2**12)
    assert mg.exact(plain, 1.1, method="iterative").error < 1e-8
    given(monkeypatch, 60 * 2**14)
    with pytest.raises(mg.TooLargeError, match="with runs as long as these"):
        mg.exact(trapped, 100, method="iterative")
    given(monkeypatch, 66 * 2**14)
    assert mg.exact(trapped, 100, method="iterative").absorption_time > 1e9


def under_limits(limit, setup, call, megabytes):
    """How a call ends when so many megabytes are left, each time in a fork of one new interpreter."""
    code = f"""
import os, resource, morangraph as mg
from math import inf
from morangraph import *
from morangraph import _core
from morangraph._asking import ask
from morangraph._graph import structure
from morangraph._support.memory import _fields
{setup}
for megabytes in {list(megabytes)}:
    if not os.fork():
        used = _fields("/proc/self/status")[{{"AS": "VmSize", "DATA": "VmData"}}[{limit!r}]] * 1024
        resource.setrlimit(resource.RLIMIT_{limit}, (used + (megabytes << 20),) * 2)
        try:
            {call}
            os._exit(0)
        except mg.TooLargeError:
            os._exit(3)
    code = os.waitstatus_to_exitcode(os.wait()[1])
    print({{0: "solved", 3: "refused"}}.get(code, code))
"""
    return subprocess.run([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, check=True).stdout.split()


def unwarned(graph, method):
    """A solve that is told of no limit, as when another program takes the memory after it was counted."""
    return f"process = ask(mg.graphs.{graph}, 1.1, 'uniform', 'Bd').process", (
        f"_core.exact(process, {method!r}, False, inf, 2, None)"
    )


LARGE = "graph = mg.graphs.random_digraph(200_000, 4, seed=1); edges = graph._structure.arrays()"
CALLS = {
    "iterative": unwarned("random_digraph(24, 3, seed=1)", "iterative"),
    "elimination": unwarned("cycle(14)", "elimination"),
    "symmetric": unwarned("fan(120)", "symmetric"),
    "graph": (LARGE, "[_core.Graph(200_000, *edges).arrays() for _ in range(20)]"),
    "neutral": (LARGE, "mg.pmin(graph, method='elimination')"),
    "census": ("", "mg.census(5, range(1, 2000), threads=2)"),
}


@LINUX
@pytest.mark.parametrize("limit", ["AS", "DATA"])
@pytest.mark.parametrize("call", CALLS)
def test_running_out_is_an_error(call, limit):
    assert under_limits(limit, *CALLS[call], [2, 15, 40]) == ["refused"] * 3


@LINUX
def test_many_small_allocations_on_threads_are_counted():
    assert under_limits("AS", "", "mg.census(5, 2, threads=4)", [18, 22, 26, 30]) == ["refused"] * 4


@LINUX
@pytest.mark.parametrize("limit", ["AS", "DATA"])
def test_a_ulimit_is_counted_and_threads_leave_room(limit):
    setup = "graph = mg.graphs.random_digraph(19, 3, seed=1); from morangraph._solving.exact import size_of"
    call = "mg.exact(graph, 1.1, threads=64) if size_of(ask(graph, 1.1, 0, 'Bd')).fits else os._exit(3)"
    assert under_limits(limit, setup, call, [15, 120]) == ["refused", "solved"]
