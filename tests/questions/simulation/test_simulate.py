"""The arguments and results of `simulate` and `trajectory`."""

import dataclasses
import json
import math
import pickle

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from cases import QUANTITIES, random_graph
from literal import solve

FAN = mg.graphs.fan(3)
ROOTED = mg.Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c")])


@pytest.mark.parametrize("method", ["auto", "stepwise", "boundary", "minority"])
def test_one_seed_gives_one_result_for_any_threads(method):
    graph = mg.graphs.torus(7, 7)
    one, *others = (
        mg.simulate(graph, 1.2, runs=3000, seed=5, keep_runs=True, method=method, threads=n) for n in (1, 2, 7)
    )
    assert others == [one, one]
    assert one != mg.simulate(graph, 1.2, runs=3000, seed=6, keep_runs=True, method=method)


def test_a_result_can_be_repeated_from_its_dictionary():
    result = mg.simulate(FAN, 2, start={3, 1}, runs=500, keep_runs=True)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (stored["version"], stored["format_version"], stored["graph"]["name"]) == (mg.__version__, 1, "fan(3)")
    inputs = {name: stored[name] for name in ("start", "runs", "seed", "rule", "method", "times", "max_steps")}
    assert mg.simulate(FAN, stored["r"], keep_runs=True, **inputs) == result == pickle.loads(pickle.dumps(result))
    assert float(result.fixation_time) == pytest.approx(result.steps[result.outcomes == 1].mean())
    assert result.absorption_time.stderr == pytest.approx(result.steps.std(ddof=1) / math.sqrt(500))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.runs = 1


def test_labels_are_never_indices():
    graph = nx.relabel_nodes(nx.star_graph(4), {0: (1, 2), 1: 2, 2: 1})
    plain = mg.graphs.star(5)
    for start, indices in [((1, 2), 0), ([1, 2], [1, 2]), (1, 2)]:
        assert mg.simulate(graph, 2, start=start, seed=1).fixed == mg.simulate(plain, 2, start=indices, seed=1).fixed


def test_a_node_may_be_named_like_a_start():
    graph = mg.Graph.from_edges([("uniform", "b")], directed=False)
    assert mg.simulate(graph, 2, start=["uniform"]).start == ("uniform",)
    with pytest.warns(mg.MoranWarning, match="taken as the random start"):
        assert mg.simulate(graph, 2).start == "uniform"


def test_no_fixation_gives_an_honest_interval():
    result = mg.simulate(ROOTED, 2, start="c", runs=1000, seed=1)
    probability = result.fixation_probability
    assert (probability.value, probability.low, result.fixation_time) == (0, 0, None)
    assert probability.high == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert probability.stderr > 0
    assert result.absorption_time.high < math.inf
    unlucky = mg.simulate(mg.graphs.star(1000), 1, start=0, runs=5, seed=1)
    assert (unlucky.fixed, unlucky.absorption_time.high) == (0, math.inf)


@pytest.mark.parametrize("runs", [10, 40, 300])
def test_intervals_cover_with_few_runs(runs):
    graph = mg.graphs.star(8)
    exact = {name: values[1] for name, values in solve(graph, 1.2).items()}  # from the centre, fp is 0.05
    results = [mg.simulate(graph, 1.2, start=0, runs=runs, seed=seed) for seed in range(1000)]
    for name in QUANTITIES[:3]:
        covered = [found.low <= exact[name] <= found.high for result in results if (found := getattr(result, name))]
        assert np.mean(covered) > 0.95 - 3 * math.sqrt(0.95 * 0.05 / len(covered)), name


def test_a_bottleneck_that_no_run_met_is_allowed_for():
    cliques = [(u + first, v + first, 1) for first in (0, 10) for u, v in mg.graphs.complete(10).edges]
    bridge = [(0, 10, 1e-6), (10, 0, 1e-6)]
    graph = mg.Graph.from_edges(cliques + bridge)
    truth = mg.exact(graph, 0.3).extinction_time
    found = mg.simulate(graph, 0.3, seed=0).extinction_time
    assert truth / 1000 < found.low < truth < found.high < 1000 * truth
    assert mg.simulate(mg.Graph.from_edges([*cliques, *bridge, (1, 11, 1), (11, 1, 1)]), 0.3, seed=0).fixed == 0


def test_a_start_that_has_already_won():
    result = mg.simulate(FAN, 0.5, start=FAN.nodes, runs=10)
    assert (result.fixed, result.fixation_time.value) == (10, 0)


def test_infinite_fitness_outside_the_root():
    with pytest.raises(ValueError, match="neither fixes nor dies out"):
        mg.simulate(ROOTED, math.inf)
    assert mg.simulate(ROOTED, math.inf, start="a").fixed == 10_000
    assert mg.simulate(ROOTED, math.inf, start="c", times=False).fixed == 0


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"r": 0}, ValueError, "greater than 0"),
        ({"r": math.nan}, ValueError, "nan"),
        ({"r": "2"}, TypeError, "number"),
        ({"start": 99}, ValueError, "99, which is not a node"),
        ({"start": "Uniform"}, ValueError, "'uniform'"),
        ({"start": {0: 0.9, 1: 0.1}}, TypeError, "mapping"),
        ({"start": [1, 0, 0, 0, 0, 0, 0]}, ValueError, "not a mask"),
        ({"start": []}, ValueError, "empty"),
        ({"start": [True, False]}, ValueError, "not a node"),
        ({"runs": 0}, ValueError, "at least 1"),
        ({"runs": 10**15, "keep_runs": True}, mg.TooLargeError, "memory"),
        ({"seed": -1}, ValueError, "seed"),
        ({"threads": 0}, ValueError, "threads"),
        ({"method": "fast"}, ValueError, "'stepwise'"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"executor": "dask"}, TypeError, "executor"),
        ({"rule": "bD"}, ValueError, "case-sensitive"),
        ({"rule": "Db"}, ValueError, "'dB' for death-Birth.*'death'"),
        ({"rule": "dB", "r": math.inf}, ValueError, "r = inf"),
        ({"g": [(0, 1)]}, TypeError, "from_edges"),
        ({"g": mg.Graph.from_edges([(0, 3), (1, 3), (2, 3)])}, mg.GraphError, "3 source components.*directed=False"),
        ({"g": mg.Graph.from_edges([(0, 1, 1e-300), (1, 0, 1e20)])}, mg.GraphError, "wider range"),
    ],
)
def test_bad_arguments(options, error, words):
    with pytest.raises(error, match=words):
        mg.simulate(**{"g": FAN, "r": 2, **options})


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_trajectories_follow_the_process(rule):
    graph = random_graph(1, 6, weighted=True)
    paths = [mg.trajectory(graph, 1.5, start=0, seed=1, run=run, rule=rule) for run in range(3000)]
    exact = solve(graph, 1.5, rule)
    lengths = np.array([path.steps[-1] for path in paths])
    assert abs(lengths.mean() - exact["absorption_time"][1]) < 4.5 * lengths.std() / math.sqrt(3000)
    for path in paths[:50]:
        assert (np.diff(path.steps) == 1).all()
        assert (abs(np.diff(path.mutants)) <= 1).all()
        assert (path.mutants[0], path.mutants[-1]) == (1, {"fixed": 6, "extinct": 0}[path.outcome])


def test_a_long_trajectory_is_thinned():
    path = mg.trajectory(mg.graphs.four_column(100), 1.1, start=range(200), seed=1, max_steps=10**6 + 1, max_points=100)
    assert (path.outcome, path.steps[-1]) == ("unfinished", 10**6 + 1)
    assert 50 <= len(path.steps) <= 100
    assert len(set(np.diff(path.steps[:-1]))) == 1
