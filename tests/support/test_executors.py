"""Work on executors gives the local result, bit for bit, and stops when its caller does."""

import gc
import multiprocessing
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace

import morangraph as mg
import psutil
import pytest
from morangraph._asking import ask
from morangraph._batch.census import source
from morangraph._parallel import executor as _executor
from morangraph._parallel import worker
from morangraph._support.memory import usable_threads

GRAPH = mg.graphs.random_digraph(60, 3, seed=1)
JOBS = {
    "simulate": lambda **options: mg.simulate(GRAPH, 1.2, runs=3001, seed=1, keep_runs=True, **options),
    "estimate": lambda **options: mg.estimate(GRAPH, 4, epsilon=0.03, seed=1, **options),
    "census": lambda **options: mg.census(5, [1.1, 2], **options),
}
ELSEWHERE = worker.Place("elsewhere", (b"", 0))
POSIX = pytest.mark.skipif(os.name != "posix", reason="needs signals, and files that can be removed while open")


@pytest.fixture(autouse=True)
def small_shards(monkeypatch):
    monkeypatch.setattr(source, "SHARD_BYTES", 1000)


@contextmanager
def dask(n_workers, **options):
    distributed = pytest.importorskip("distributed")
    options |= {"threads_per_worker": 1, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=n_workers, processes=False, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        if n_workers:
            client.wait_for_workers(n_workers)
        yield client


def processes(count, method="spawn"):
    return ProcessPoolExecutor(count, multiprocessing.get_context(method))


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, processes])
def test_standard_executors(kind):
    with kind(2) as executor:
        for job in JOBS.values():
            assert job(executor=executor) == job()


def test_threads_and_processes_need_no_temporary_folder(monkeypatch):
    def none_can_be_written():
        raise FileNotFoundError

    graphs = [mg.graphs.fan(3), mg.graphs.star(4)]
    expected = mg.sweep(graphs, [1.1, 2], seed=1, threads=1)
    monkeypatch.setattr(tempfile, "gettempdir", none_can_be_written)
    assert mg.sweep(graphs, [1.1, 2], seed=1, threads=2) == expected
    with processes(1) as executor:
        assert mg.sweep(graphs, [1.1, 2], seed=1, executor=executor) == expected


def test_the_engine_says_how_many_threads_there_are(monkeypatch):
    monkeypatch.setenv("RAYON_NUM_THREADS", "7")
    assert (usable_threads(None), usable_threads(3)) == (7, 3)


def test_subinterpreters_are_refused_by_name():
    class InterpreterPoolExecutor(ThreadPoolExecutor):
        """Stands in for that of Python 3.14."""

    with InterpreterPoolExecutor(1) as executor, pytest.raises(TypeError, match="an InterpreterPoolExecutor"):
        JOBS["simulate"](executor=executor)


def test_the_executor_of_a_dask_client_is_asked_for_its_size():
    with dask(3) as client, _executor.workers(client.get_executor(), None) as workers:
        assert workers.window == 6


class Remote(ThreadPoolExecutor):
    """One worker that behaves as if on another machine. It counts what it is sent."""

    def __init__(self, **changes):
        super().__init__(1)
        self.changes = {"caller": ELSEWHERE, **changes}
        self.tasks = []
        self.graphs_sent = self.in_flight = self.most_in_flight = 0

    def submit(self, work, order, pickled):
        self.graphs_sent += pickled is not None
        self.tasks.append(order.task)
        self.in_flight += 1
        self.most_in_flight = max(self.most_in_flight, self.in_flight)
        future = super().submit(work, replace(order, **self.changes), pickled)
        result = future.result

        def collect():
            self.in_flight -= 1
            return result()

        future.result = collect
        return future


def test_the_graph_is_sent_once_and_few_tasks_are_in_flight():
    with Remote() as executor:
        assert JOBS["simulate"](executor=executor) == JOBS["simulate"]()
    assert executor.graphs_sent == 1
    assert executor.most_in_flight <= 4 < len(executor.tasks) / 5


def test_an_error_on_a_worker_reaches_the_caller():
    with ThreadPoolExecutor(2) as executor, pytest.raises(mg.GraphError, match="line 501"):
        mg.census(["&BP_"] * 500 + ["&B"], 2, executor=executor)


def test_a_worker_with_another_version_is_refused():
    with Remote(version="0.0.1") as executor, pytest.raises(mg.MoranError, match=r"the caller has 0\.0\.1"):
        JOBS["simulate"](executor=executor)


def test_labels_stay_with_the_caller():
    class Label:  # no pickle can name a local class
        pass

    a = Label()
    b = Label()
    c = Label()
    graph = mg.Graph.from_edges([(a, b, 1), (b, c, 2), (c, a, 1), (b, a, 5)])
    with Remote() as executor:
        assert mg.simulate(graph, 2, start=c, seed=1, executor=executor) == mg.simulate(graph, 2, start=c, seed=1)
    assert pickle.loads(pickle.dumps(ask(graph, 2, c, "Bd"))).inputs()["start"] == (2,)


class Shared:
    """A value whose end can be seen."""


def reference_to(shared, task, heartbeat):
    return weakref.ref(shared)


def test_threads_keep_nothing_of_a_job():
    with ThreadPoolExecutor(2) as executor, _executor.workers(executor, Shared()) as pool:
        (seen,) = pool.map(reference_to, [0])
    gc.collect()
    assert seen() is None


def test_workers_who_join_an_empty_cluster_get_smaller_tasks(monkeypatch):
    monkeypatch.setattr(_executor, "_COUNT_EVERY", 0)
    sizes = []
    runs = 64_000
    with dask(0) as client:
        submit = client.submit

        def record(function, order, *more, **options):
            sizes.extend([len(order.task[1])] if more else [])
            return submit(function, order, *more, **options)

        def join(done, total):
            if not client.nthreads():
                client.cluster.new_spec["options"]["nthreads"] = 5
                client.cluster.scale(1)
                client.wait_for_workers(1)

        monkeypatch.setattr(client, "submit", record)
        found = mg.simulate(mg.graphs.fan(2), 2, runs=runs, seed=1, executor=client, progress=join)
    assert found == mg.simulate(mg.graphs.fan(2), 2, runs=runs, seed=1)
    assert max(sizes) <= runs / 80


@pytest.mark.parametrize("call", JOBS.values(), ids=list(JOBS))
def test_progress_is_called_while_no_task_ends(call):
    reports = []
    release = threading.Event()

    def progress(done, total):
        reports.append((done, threading.current_thread()))
        if len(reports) == 3:
            raise InterruptedError

    with ThreadPoolExecutor(1) as executor:
        executor.submit(release.wait, 20)
        with pytest.raises(InterruptedError):
            call(executor=executor, progress=progress)
        release.set()
    assert reports == [(0, threading.current_thread())] * 3


def endless(folder, task, heartbeat):
    """Has a file in the folder for as long as it runs. It gives up by itself only after every test's patience."""
    mark = os.path.join(folder, f"running-{task}")
    open(mark, "w").close()
    try:
        for _ in range(4500):
            heartbeat(0, 1)
            time.sleep(0.02)
    finally:
        os.remove(mark)


def running(folder):
    return len(list(folder.glob("running-*")))


@pytest.mark.parametrize("kind", ["threads", "processes", "remote dask"])
def test_leaving_a_job_stops_its_running_and_its_queued_tasks(kind, tmp_path, monkeypatch):
    def stop_once_running():
        if running(tmp_path):
            raise InterruptedError

    with {"threads": ThreadPoolExecutor, "processes": processes, "remote dask": dask}[kind](1) as executor:
        if kind == "remote dask":
            monkeypatch.setattr(_executor, "Order", lambda *fields: replace(worker.Order(*fields), caller=ELSEWHERE))
        with pytest.raises(InterruptedError), _executor.workers(executor, str(tmp_path)) as pool:
            list(pool.map(endless, range(9), stop_once_running))
        assert executor.submit(abs, -1).result(60) == 1
        assert not running(tmp_path)


@POSIX
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_stop_when_the_caller_is_killed(method, tmp_path):
    code = f"""
import sys
sys.path.insert(0, {os.path.dirname(__file__)!r})
from test_executors import _executor, endless, processes
with _executor.workers(processes(1, {method!r}), {str(tmp_path)!r}) as pool:
    list(pool.map(endless, [0]))
"""
    with psutil.Popen(
        [sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)}, stderr=subprocess.DEVNULL
    ) as caller:
        family = [caller]
        try:
            until(lambda: running(tmp_path))
            family += caller.children(recursive=True)
            caller.terminate()
            until(lambda: not running(tmp_path))
            assert not list(tmp_path.glob("morangraph-*"))
        finally:
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()


def clean_up(folder, task, heartbeat):
    for name in os.listdir(folder):
        os.remove(os.path.join(folder, name))
    heartbeat(0, 1)
    return task


@POSIX
def test_a_job_outlives_a_clean_up_of_the_temporary_folder(tmp_path, monkeypatch):
    with processes(1) as executor:
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        with _executor.workers(executor, str(tmp_path)) as pool:
            (file,) = tmp_path.iterdir()
            file.unlink()  # before the worker has seen it, and then again in each task
            assert list(pool.map(clean_up, range(6))) == list(range(6))
            assert list(pool.map(clean_up, range(2))) == [0, 1]
    assert not list(tmp_path.iterdir())
