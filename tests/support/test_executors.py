"""Work on executors gives the local result, bit for bit."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import morangraph as mg
import pytest
from morangraph._answers.census import source
from morangraph._support import executor as _executor

GRAPH = mg.graphs.random_digraph(60, 3, seed=1)
JOBS = {
    "simulate": lambda **options: mg.simulate(GRAPH, 1.2, runs=3001, seed=1, keep_runs=True, **options),
    "estimate": lambda **options: mg.estimate(GRAPH, 4, epsilon=0.03, seed=1, **options),
    "census": lambda **options: mg.census(5, [1.1, 2], **options),
}


@pytest.fixture(autouse=True)
def small_shards(monkeypatch):
    monkeypatch.setattr(source, "SHARD_BYTES", 1000)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.mark.parametrize("job", JOBS)
def test_standard_executors(job):
    expected = JOBS[job]()
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert JOBS[job](executor=executor) == expected


@pytest.mark.parametrize("job", JOBS)
def test_dask_survives_a_killed_worker(job, client):
    client.wait_for_workers(2, timeout=120)
    victims = [min(client.run(os.getpid).values())]

    def kill_one_part_way(done, total):
        if victims and 0.2 * total < done < total:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    assert JOBS[job](executor=client, progress=kill_one_part_way) == JOBS[job]()
    assert not victims


class Remote(ThreadPoolExecutor):
    """One worker that cannot see this machine's files. It counts what it is sent."""

    def __init__(self):
        super().__init__(1)
        self.graphs_sent = self.tasks = self.in_flight = self.most_in_flight = 0

    def submit(self, work, function, task, digest, path, pickled):
        self.graphs_sent += pickled is not None
        self.tasks += 1
        self.in_flight += 1
        self.most_in_flight = max(self.most_in_flight, self.in_flight)
        future = super().submit(work, function, task, digest, path + "-elsewhere", pickled)
        result = future.result

        def collect():
            self.in_flight -= 1
            return result()

        future.result = collect
        return future


def test_the_graph_is_sent_once_and_few_tasks_are_in_flight():
    _executor._received.clear()
    with Remote() as executor:
        assert JOBS["simulate"](executor=executor) == JOBS["simulate"]()
    assert executor.graphs_sent == 1
    assert executor.most_in_flight <= 4 < executor.tasks / 5


def test_an_error_on_a_worker_reaches_the_caller():
    with ThreadPoolExecutor(2) as executor, pytest.raises(mg.GraphError, match="line 501"):
        mg.census(["&BP_"] * 500 + ["&B"], 2, executor=executor)
