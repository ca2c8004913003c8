"""Traced runs."""

import math

import morangraph as mg
import numpy as np
import pytest
from awkward import bridged, coverage, jittered, weighted
from cases import long, with_long
from morangraph import _core
from morangraph._asking import ask
from morangraph._parallel.blocks import Task
from morangraph._sampling.estimators.runs import time_of_traced
from morangraph._sampling.methods.tracing import Borders, Quota, TracedBlock

RULES = ["Bd", "dB"]


def blocks(graph, r, *, rule="Bd", start="uniform", floor=0.0, borders=None, count=16, most_logged=1 << 20, **quota):
    tables = _core.Traced(ask(graph, r, start, rule).process, np.ones(graph.n_nodes) * floor, borders)
    made = tables.run(Task(1, 0, count), Quota(most_logged=most_logged, **quota))
    return [TracedBlock(**block) for block in made["blocks"]]


def estimate(made):
    return time_of_traced([block.fixations for block in made], [block.sums for block in made], math.inf)


def variance(made):
    return estimate(made).stderr ** 2


def errors(made, truth):
    found = estimate(made)
    assert found.stderr < 0.02 * truth
    return abs(found.value - truth) / found.stderr


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["uniform", "temperature", [1, 2]])
@pytest.mark.parametrize("spans", [0.05, 5])
@pytest.mark.long
def test_the_length_of_a_window_makes_no_bias(spans, start, rule):
    graph = weighted(1, 10, 1)
    truth = mg.exact(graph, 1.5, rule=rule, start=start).fixation_time
    made = blocks(graph, 1.5, rule=rule, start=start, window=spans * truth / 10, windows=round(200 + 150 / spans))
    assert errors(made, truth) < 4


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["temperature", [1, 2]])
def test_more_registers_make_more_fixations_and_no_bias(start, rule):
    graph = weighted(1, 10, 1)
    truth = mg.exact(graph, 1.5, rule=rule, start=start).fixation_time
    options = {"rule": rule, "start": start, "floor": 1, "window": truth / 30, "windows": 200, "count": 32}
    one, four = (blocks(graph, 1.5, registers=registers, **options) for registers in (2, 8))
    assert errors(four, truth) < 4
    assert sum(block[0] for block in four) == pytest.approx(4 * sum(block[0] for block in one), rel=0.1)


@pytest.mark.parametrize(("rule", "r"), [("Bd", 1.2), long("dB", 1.2), ("dB", 30)])
@pytest.mark.parametrize(
    "floor",
    [long(0.3), long(3), long(40), np.array([9, 0, 0] * 3)],
    ids=["low", "high", "top", "uneven"],
)
def test_thinning_makes_no_bias(floor, rule, r):
    graph = weighted(2, 9, 2)
    truth = mg.exact(graph, r, rule=rule).fixation_time
    assert errors(blocks(graph, r, rule=rule, floor=floor, window=truth / 20, windows=800, count=64), truth) < 4


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("graph", "floor"),
    [(bridged(5, 5, 1e-2, 1e-2), 0.1), (bridged(30, 30, 1, 1), np.repeat([0, 1], 30))],
    ids=["light", "entering"],
)
def test_thinning_lets_the_runs_behind_a_bridge_end_apart(graph, floor, rule):
    options = {"rule": rule, "start": [1, 2, 3], "window": 200.0, "windows": 16, "count": 32}
    assert variance(blocks(graph, 1.2, floor=floor, **options)) < variance(blocks(graph, 1.2, **options)) / 3


@pytest.mark.parametrize("rule", RULES)
def test_light_edges_are_thinned_beside_others_that_are_not_rare_together(rule):
    weights = np.kron(np.eye(2), np.ones((12, 12))) - np.eye(24)
    weights[0, 12] = weights[12, 0] = 1e-2
    graph = mg.Graph.from_adjacency(weights)
    thinned, plain = (
        blocks(graph, 1.2, rule=rule, start=[1, 2, 3], floor=floor, window=400.0, windows=16, count=32)
        for floor in (0.2, 0.0)
    )
    assert errors(thinned, mg.exact(graph, 1.2, rule=rule, start=[1, 2, 3]).fixation_time) < 4
    assert variance(thinned) < variance(plain) / 3


@pytest.mark.parametrize("r", [1, 1.2, mg.Fitness(np.linspace(1, 2, 9))], ids=["neutral", "one r", "by node"])
@pytest.mark.parametrize("draws", [1, long(100)])
def test_borders_make_no_bias_whatever_the_types_that_they_rest_on(draws, r):
    graph = weighted(2, 9, 2)
    random = np.random.default_rng(1)
    borders = Borders(random.dirichlet(np.ones(9)), random.integers(4, size=9, dtype=np.uint64), draws)
    truth = mg.exact(graph, r).fixation_time
    assert errors(blocks(graph, r, borders=borders, window=truth / 20, windows=400, count=64), truth) < 4


def test_borders_are_found_where_no_edge_is_light():
    graph = bridged(30, 30, 1, 1)
    options = {"window": 200.0, "windows": 16, "count": 64}
    plain = blocks(graph, 1.2, **options)
    types = np.hstack([block.types.reshape(60, -1) for block in plain[:6]]).ravel()
    thinned = blocks(graph, 1.2, borders=Borders(np.full(60, 1 / 60), types, 10), **options)
    assert errors(thinned, mg.exact(graph, 1.2).fixation_time) < 4
    costs = [variance(made) * sum(block.work for block in made) for made in (thinned, plain)]
    assert costs[0] < costs[1] / 3


def test_the_last_runs_of_a_block_end_without_thinning():
    made = blocks(weighted(2, 9, 2), 1.2, floor=40, window=20.0, windows=16)
    counts = [(block.windows, block.work, block.thinned_windows, block.thinned_work) for block in made]
    windows, work, thinned_windows, thinned_work = np.sum(counts, axis=0)
    assert 0 < (work - thinned_work) / (windows - thinned_windows) < thinned_work / thinned_windows / 4


def test_starts_that_are_found_together_make_no_bias():
    graph = mg.graphs.star(200)
    options = {"start": "temperature", "window": 3000.0, "windows": 40, "count": 32}
    truth = mg.exact(graph, 2, start="temperature").fixation_time
    assert errors(blocks(graph, 2, **options), truth) < 4
    options |= {"start": "uniform", "mass": 100}
    assert errors(blocks(graph, 2, **options), mg.exact(graph, 2).fixation_time) < 4


@pytest.mark.parametrize("rule", RULES)
def test_a_log_that_is_kept_in_parts_gives_the_same_runs(rule):
    def made(most_logged):
        options = {"rule": rule, "floor": 0.1, "window": 3000.0, "windows": 4, "count": 2}
        return blocks(bridged(9, 5, 1e-3, 1e-3), 1.5, most_logged=most_logged, **options)

    whole = made(1 << 20)
    in_parts = made(3000)
    for name in ("fixations", "sums", "started", "generations", "longest", "windows"):
        assert [getattr(block, name) for block in whole] == [getattr(block, name) for block in in_parts]
    assert whole[0].fixations > 100 and in_parts[0].work > 1.5 * whole[0].work


@pytest.mark.long
def test_a_graph_beyond_the_cache_is_traced_in_batches_of_the_same_distribution():
    graph = mg.graphs.star(33_000)
    assert errors(blocks(graph, 2, window=2e5, windows=3, count=32), mg.exact(graph, 2).fixation_time) < 4


def test_lineages_cross_the_light_edges_of_a_dense_graph():
    weights = np.full((40, 40), 1e-3)
    weights[:8, :8] = weights[8:, 8:] = 1
    graph = mg.Graph.from_adjacency(weights - np.diag(weights.diagonal()))
    truth = mg.exact(graph, 1.2, start=0)
    options = {"start": 0, "seed": 1, "tolerance": 0.02}
    time = mg.fixation_time(graph, 1.2, method="traced", **options)
    probability = mg.fixation_probability(graph, 1.2, method="ancestral", **options)
    assert abs(time.value - truth.fixation_time) < 4 * time.stderr
    assert abs(probability.value - truth.fixation_probability) < 4 * probability.stderr


def test_a_start_that_is_seldom_under_a_lineage():
    graph = mg.graphs.star(100)
    found = mg.fixation_time(graph, 1.5, start=0, method="traced", seed=1, tolerance=0.03)
    assert abs(found.value - mg.exact(graph, 1.5, start=0).fixation_time) < 4 * found.stderr


def test_windows_stay_long_enough_for_a_few_long_runs_among_brief_ones():
    star = mg.graphs.star(1000)
    options = {"start": range(1, 1000)}
    found = mg.fixation_time(jittered(star), 1.1, method="traced", seed=1, tolerance=0.2, max_seconds=60, **options)
    assert found.converged and abs(found.value - mg.exact(star, 1.1, **options).fixation_time) < 4 * found.stderr


COVERED = {
    "strong": (mg.graphs.random_digraph(16, 3, seed=1), 100, "Bd"),
    "five decades": (weighted(2, 9, 5), 1.1, "Bd"),
    "a weak bridge": (bridged(5, 4, 0.03, 0.01), 10, "dB"),
}


@pytest.mark.parametrize("name", with_long(COVERED, "strong", "a weak bridge"))
def test_intervals_cover(name):
    graph, r, rule = COVERED[name]
    found = coverage(mg.fixation_time, graph, r, 100, 2e7, rule=rule, method="traced", tolerance=0.2)
    assert (found.start >= 0.93, found.worst < 3) == (True, True)
    assert found.converged >= 0.8 and found.width < 0.2


def test_it_needs_mutants_that_are_no_less_fit():
    with pytest.raises(ValueError, match=r"'traced' needs an r of at least 1, not 0\.9"):
        mg.fixation_time(mg.graphs.star(5), 0.9, method="traced")
