"""Every function that takes an executor, on a real Dask cluster whose workers are separate processes."""

import inspect
import logging
import pickle
import subprocess
import sys
import time

import morangraph as mg
import pytest
from cases import long, with_long
from morangraph._batch.census import source
from morangraph._sampling import costs

distributed = pytest.importorskip("distributed")
G = mg.graphs
#: The arrays of a graph follow each other in one message, so odd sizes leave them at odd addresses.
GRAPH = G.random_digraph(61, 3, seed=1)
UNDIRECTED = G.grid(7, 9)
MIXED = mg.Fitness([1.5, 0.9, 1.2] * 20 + [1.1])
GAME = mg.Game.donation(3, intensity=0.05, interaction=G.cycle(61))
JOBS = {
    "simulate": lambda **more: mg.simulate(GRAPH, 1.2, runs=3001, seed=1, keep_runs=True, **more),
    "estimate": lambda **more: mg.estimate(GRAPH, 4, epsilon=0.03, seed=1, **more),
    "census": lambda **more: mg.census(5, [1.1, 2], **more),
    "fixation_probability": lambda **more: mg.fixation_probability(GRAPH, 1.2, seed=1, **more),
    "fixation_time": lambda **more: mg.fixation_time(GRAPH, 1.2, clock="changes", tolerance=0.02, seed=1, **more),
    "time_distribution": lambda **more: mg.time_distribution(GRAPH, 1.5, tolerance=0.03, seed=1, **more),
    "compare": lambda **more: mg.compare(GRAPH, [1.2, 2], times=True, tolerance=0.03, seed=1, **more),
    "sweep": lambda **more: mg.sweep([G.cycle(5), G.lollipop(4, 3), GRAPH], [1.3, 2, 3], seed=1, **more),
    "survival": lambda **more: mg.survival(GRAPH, 1.2, [3, 30], seed=1, **more),
    "spread": lambda **more: mg.spread(GRAPH, 0.95, [3, 9], sizes=range(61), tolerance=0.03, seed=1, **more),
    "occupancy": lambda **more: mg.occupancy(GRAPH, MIXED, [3, 9], start=5, tolerance=0.02, seed=1, **more),
    "abundance": lambda **more: mg.abundance(GRAPH, GAME, 0.02, seed=1, **more),
    "cooperation_curve": lambda **more: mg.cooperation_curve(UNDIRECTED, 0.02, [2, 9], tolerance=0.05, seed=1, **more),
    "cooperation": lambda **more: mg.cooperation(UNDIRECTED, method="sampled", tolerance=0.002, seed=1, **more),
}
#: The other jobs send their work in the same way as one of these.
ONE_OF_EACH_KIND = {"simulate", "census", "fixation_time", "sweep", "occupancy"}
#: The methods that the jobs above may not choose.
METHODS = [
    (mg.fixation_probability, MIXED, "sliced"),
    (mg.fixation_probability, 2, "runs"),
    long(mg.fixation_probability, 0.95, "splitting"),
    (mg.fixation_time, 1.2, "traced"),
    (mg.fixation_time, MIXED, "sliced"),
    long(mg.fixation_time, GAME, "runs"),
]


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def victim(client, job):
    """The process of a second worker, which the test may kill."""
    options = ["--name", job, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address, *options]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while job not in client.cluster.scheduler.aliases:
            assert process.poll() is None
            time.sleep(0.05)
        yield process
        process.kill()


@pytest.fixture(autouse=True)
def send_all_work(monkeypatch):
    monkeypatch.setattr(source, "SHARD_BYTES", 1000)
    monkeypatch.setattr(costs, "WORTH_SENDING", 0)


def test_these_are_all_the_functions_that_take_an_executor():
    functions = {name: value for name in mg.__all__ if inspect.isfunction(value := getattr(mg, name))}
    assert {name for name, each in functions.items() if "executor" in inspect.signature(each).parameters} == set(JOBS)


@pytest.mark.parametrize("job", with_long(JOBS, *set(JOBS) - ONE_OF_EACH_KIND))
def test_a_worker_that_dies_during_the_job_changes_nothing(job, client, victim, monkeypatch):
    submit = client.submit
    submitted = []

    def submit_and_kill(*arguments, **options):
        submitted.append(None)
        future = submit(*arguments, **options)
        if len(submitted) == 5:
            victim.kill()
        return future

    monkeypatch.setattr(client, "submit", submit_and_kill)
    assert JOBS[job](executor=client) == JOBS[job]()
    assert len(submitted) > 5


@pytest.mark.parametrize(("function", "r", "method"), METHODS, ids=lambda value: getattr(value, "__name__", None))
def test_each_method(function, r, method, client):
    options = {"method": method, "tolerance": 0.2, "seed": 1}
    assert function(GRAPH, r, executor=client, **options) == function(GRAPH, r, **options)


@pytest.mark.parametrize("n", range(4, 12))
def test_a_graph_itself_crosses_the_cluster(n, client):
    graph = G.lollipop(n, 3)
    assert client.submit(mg.exact, graph, 1.3).result(60) == mg.exact(graph, 1.3)


@pytest.mark.parametrize("value", [G.lollipop(4, 3), G.fan(3).symmetrized(), MIXED], ids=str)
def test_arrays_may_arrive_at_any_address(value):
    buffers = []
    data = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    shifted = [memoryview(bytearray(b"x" + bytes(buffer.raw())))[1:] for buffer in buffers]
    assert buffers and pickle.loads(data, buffers=shifted) == value
