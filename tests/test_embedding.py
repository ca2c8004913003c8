"""The package inside other programs: signals, threads, forks and many small calls."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import morangraph as mg
import psutil
import pytest

ENDLESS = "mg.graphs.four_column(100), 1.1, start=range(200)"
LONG_CALLS = {
    **{kernel: f"mg.simulate({ENDLESS}, runs=4, method={kernel!r})" for kernel in ("auto", "stepwise", "minority")},
    "one thread": f"mg.simulate({ENDLESS}, runs=1, threads=1)",
    "many short runs": "mg.simulate(mg.graphs.fan(2), 2, runs=10**15)",
    "on an executor": f"mg.simulate({ENDLESS}, runs=4, executor=ThreadPoolExecutor(2))",
    "trajectory": f"mg.trajectory({ENDLESS})",
    "estimate": f"mg.estimate({ENDLESS})",
    "iterative": "mg.exact(mg.graphs.four_column(6), 1.1, method='iterative')",
    "elimination": "mg.exact(mg.graphs.cycle(14), 1.1, method='elimination')",
    "symmetric": "mg.exact(mg.graphs.fan(120), 1.1)",
    "ancestral": "mg.fixation_probability(mg.graphs.grid(99, 99), 1.1, tolerance=1e-6)",
    "bundled": "mg.fixation_probability(mg.graphs.grid(9, 9), 1.1, tolerance=1e-6, threads=1)",
    "sliced": f"mg.fixation_time({ENDLESS}, method='sliced')",
    "traced": f"mg.fixation_time({ENDLESS}, method='traced')",
    "sweep": "mg.sweep(mg.graphs.grid(9, 9), [2, 3, 4], tolerance=1e-6, absolute_tolerance=0)",
    "splitting": "mg.fixation_probability(mg.graphs.torus(99, 99), 0.5, method='splitting')",
    "pairs": "mg.coalescence_times(mg.graphs.cycle(3000))",
    "compare": "mg.compare(mg.graphs.grid(9, 9), 2, tolerance=1e-6, executor=ThreadPoolExecutor(2))",
    "census": "mg.census(6, range(1, 40))",
}


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, **options)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize("call", LONG_CALLS)
def test_ctrl_c_stops_the_work(call):
    code = f"""
import signal, morangraph as mg
from morangraph import *  # loads everything, so that the signal arrives during the work
from concurrent.futures import ThreadPoolExecutor
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print("started", flush=True)
    {LONG_CALLS[call]}
except KeyboardInterrupt:
    print(mg.exact(mg.graphs.complete(2), 1).fixation_probability)
"""
    with python(code) as child:
        try:
            child.stdout.readline()
            time.sleep(0.4)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=20)[0] == "0.5\n"
        finally:
            child.kill()


@pytest.mark.parametrize(
    "call",
    [
        lambda progress: mg.simulate(mg.graphs.star(60), 1.1, runs=5000, progress=progress),
        lambda progress: mg.estimate(mg.graphs.fan(8), 1.1, epsilon=0.02, progress=progress),
        lambda progress: mg.exact(mg.graphs.random_digraph(18, 3, seed=1), 1.1, progress=progress),
        lambda progress: mg.exact(mg.graphs.star(5), 1.1, progress=progress),
        lambda progress: mg.census(5, [1, 2], progress=progress),
        lambda progress: mg.weak_selection(mg.graphs.torus(20, 20), progress=progress),
    ],
    ids=["simulate", "estimate", "iterative", "elimination", "census", "pairs"],
)
def test_progress(call, capfd):
    reports = []
    call(lambda done, total: reports.append((done, total, threading.current_thread())))
    done, totals, threads = zip(*reports, strict=True)
    assert list(done) == sorted(done)
    assert done[-1] == totals[-1] > 0
    assert set(threads) == {threading.current_thread()}
    with pytest.raises(ZeroDivisionError):
        call(lambda done, total: 1 / 0)
    call(None)
    assert capfd.readouterr() == ("", "")


def parallel_job(_=None):
    graph = mg.graphs.random_digraph(13, 3, seed=1)
    return mg.simulate(graph, 1.1, runs=30_000, seed=1, threads=2), mg.exact(graph, 1.1, threads=2), mg.census(4, 2)


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_children_work_after_the_parent_has_used_threads(method):
    expected = parallel_job()
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(parallel_job, range(2)).get(timeout=120) == [expected] * 2


def test_threads_share_a_graph():
    graph = mg.graphs.torus(8, 8)

    def run(r):
        return mg.simulate(graph, r, runs=1000, seed=1)

    fitnesses = [0.9, 1.1, 2] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, fitnesses)) == list(map(run, fitnesses))


def others_run_during(call):
    """Whether another thread runs between two reports of `call`, when Python never takes the GIL away by itself."""
    ticks = []
    seen = []
    stop = threading.Event()

    def tick():
        while not stop.wait(0.001):
            ticks.append(None)

    def progress(done, total):
        seen.append(len(ticks))
        if seen[-1] > seen[0] or len(seen) == 100:
            raise InterruptedError

    interval = sys.getswitchinterval()
    other = threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    try:
        other.start()
        with pytest.raises(InterruptedError):
            call(progress)
    finally:
        sys.setswitchinterval(interval)
        stop.set()
        other.join()
    return seen[-1] > seen[0]


@pytest.mark.skipif(not getattr(sys, "_is_gil_enabled", lambda: True)(), reason="this Python has no GIL")
def test_the_gil_is_released():
    def holding_it(progress):
        while True:
            progress(sum(range(100_000)), 0)

    assert not others_run_during(holding_it)
    assert others_run_during(
        lambda report: mg.simulate(mg.graphs.four_column(100), 1.1, start=range(200), progress=report)
    )


def test_import_is_quiet_and_light():
    code = """
import sys, numpy, psutil
before, threads = set(sys.modules), psutil.Process().num_threads()
from morangraph import *
new = {name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names - {"numpy"}
print(new, psutil.Process().num_threads() - threads)
"""
    with python(code, stderr=subprocess.STDOUT) as child:
        assert child.communicate(timeout=60)[0] == "{'morangraph'} 0\n"


@pytest.mark.long
def test_many_small_calls_leave_nothing_behind():
    process = psutil.Process()

    def calls(count):
        for seed in range(count // 4):
            graph = mg.Graph.from_edges([(0, 1), (1, 2), (2, 0), (1, 0)])
            mg.simulate(graph, 1.5, runs=5, seed=seed)
            mg.exact(graph, 1.5)
            mg.pmin(graph)
        return process.memory_info().rss, process.num_threads()

    memory, threads = calls(2000)
    after = calls(50_000)
    assert after[0] - memory < 1 << 19
    assert after[1] <= threads
