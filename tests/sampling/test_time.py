"""`fixation_time`: the choice of a method, and sliced runs."""

import math
import os
import subprocess
import sys
from types import SimpleNamespace

import morangraph as mg
import numpy as np
import pytest
from awkward import bridged, cold_node, coverage, rooted, weighted
from cases import case_id, published, random_graph, reference, with_long
from distributions import DISTRIBUTION_CASES, SMALLEST_P, distribution_p_value
from literal import transition_matrix
from morangraph import _core
from morangraph._asking import ask
from morangraph._parallel.blocks import Task
from morangraph._sampling.estimators.runs import added, time_of_runs
from morangraph._sampling.methods import sliced

RULES = ["Bd", "dB"]
SAMPLERS = ["sliced", "traced", "runs"]


def first_lane(graph, r, rule):
    """The runs of one lane, over many blocks, with the idle steps that it leaves out put back."""
    tables = _core.Sliced(ask(graph, r, 1, rule).process, True)
    blocks = tables.run(Task(7, 0, 4), 600_000, keep_first_lane=True)["blocks"]
    outcomes, steps = np.array([run for block in blocks for run in block["first_lane"]]).T
    steps += np.random.default_rng(1).negative_binomial(steps, 1 / tables.unit)
    return SimpleNamespace(outcomes=outcomes, steps=steps, runs=len(steps))


LANE_CASES = {name: case for name, case in DISTRIBUTION_CASES.items() if name != "rooted"} | {
    "light edges": (bridged(3, 2, 0.02, 0.1), 3)
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", LANE_CASES)
def test_a_single_lane_follows_the_literal_distribution(name, rule):
    graph, r = LANE_CASES[name]
    lane = first_lane(graph, r, rule)
    assert lane.runs > 9000
    assert distribution_p_value(lane, transition_matrix(graph, r, rule), 0b10) > SMALLEST_P


def test_the_distribution_test_catches_a_miscount_in_a_lane():
    graph, r = DISTRIBUTION_CASES["star"]
    lane = first_lane(graph, r, "Bd")
    lane.steps += 1
    assert distribution_p_value(lane, transition_matrix(graph, r), 0b10) < SMALLEST_P


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["uniform", "temperature", 1, [0, 2, 8]])
@pytest.mark.parametrize(
    ("method", "r"), [(method, r) for method in SAMPLERS for r in (0.8, 1, 1.3, 1e9) if r >= 1 or method != "traced"]
)
def test_every_method_takes_every_start(method, r, start, rule):
    graph = random_graph(2, 9, weighted=True, loops=True, rooted=True)
    tolerance = 0.04 if (method, rule) == ("traced", "dB") else 0.01  # its runs are much alike here
    found = mg.fixation_time(graph, r, start=start, rule=rule, method=method, seed=1, tolerance=tolerance)
    assert abs(found.value - mg.exact(graph, r, start=start, rule=rule).fixation_time) < 4 * found.stderr
    assert (found.method, found.converged) == (method, True)


@pytest.mark.parametrize("method", SAMPLERS)
def test_infinite_fitness_also_where_some_runs_never_end(method):
    ring = mg.fixation_time(mg.graphs.directed_cycle(300), math.inf, method=method, seed=1)
    assert abs(ring.value - 300 * 299 / 2) < 4 * ring.stderr
    found = mg.fixation_time(rooted(4, 10), math.inf, method=method, seed=1)
    assert abs(found.value - mg.exact(rooted(4, 10), math.inf).fixation_time) < 4 * found.stderr


def test_batches_of_several_groups_count_their_steps():
    graph = mg.graphs.complete(700)
    found = mg.fixation_time(graph, 3, method="sliced", seed=1, tolerance=0.003)
    assert abs(found.value - mg.exact(graph, 3).fixation_time) < 4 * found.stderr


def test_the_portable_code_gives_the_same_result():
    code = """
import morangraph as mg
for rule in ("Bd", "dB"):
    graph = mg.graphs.random_digraph(40, 3, seed=1)
    print(mg.fixation_time(graph, 1.5, method="sliced", seed=1, rule=rule).value)
    print(mg.fixation_time(graph, 1.5, method="traced", seed=1, rule=rule, tolerance=0.1).value)
    print(mg.fixation_probability(graph, 1.5, seed=1, rule=rule).value)
    print(mg.fixation_probability(graph, 1.5, seed=1, rule=rule, tolerance=0.001).value)
"""
    printed = [
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | more)
        for more in ({}, {"MORANGRAPH_NO_SIMD": "1"})
    ]
    assert printed[0] == printed[1]


@pytest.mark.parametrize(
    ("graph", "r", "method"),
    [
        (mg.graphs.fan(10), 1.1, "exact"),
        (mg.graphs.random_digraph(300, 5, seed=1), 1.1, "sliced"),
        (weighted(1, 80, 7), 1.1, "traced"),
        (mg.graphs.cycle(2000), 2, "runs"),
        (mg.graphs.random_digraph(60, 3, seed=1), 0.5, "splitting"),
    ],
)
def test_auto_picks_the_method(graph, r, method):
    assert mg.fixation_time(graph, r, seed=1, tolerance=0.01 if r > 1 else 0.1).method == method


SHARING_HURTS = {
    "strong": (mg.graphs.random_digraph(16, 3, seed=1), 100, "Bd"),
    "strong, death-Birth": (mg.graphs.star(8), 100, "dB"),
    "a cold node": (cold_node(8, 1e-2), 100, "Bd"),
    "a weak bridge": (bridged(5, 4, 0.03, 0.01), 10, "dB"),
}


@pytest.mark.parametrize("name", with_long(SHARING_HURTS, "a weak bridge"))
def test_intervals_cover_where_sharing_hurts_most(name):
    graph, r, rule = SHARING_HURTS[name]
    found = coverage(
        mg.fixation_time,
        graph,
        r,
        900 if name == "a weak bridge" else 300,
        2e7,
        rule=rule,
        method="sliced",
        tolerance=0.04,
    )
    assert found.start >= 0.93 and found.width < 0.1


def test_the_coverage_test_catches_intervals_that_ignore_the_correlation(monkeypatch):
    monkeypatch.setattr(sliced, "time_of_blocks", lambda blocks: time_of_runs(added(*blocks)))
    graph, r, rule = SHARING_HURTS["strong"]
    assert coverage(mg.fixation_time, graph, r, 100, rule=rule, method="sliced", tolerance=0.04).start < 0.7


@pytest.mark.parametrize(
    # The largest network takes too long, and the benchmarks check it.
    "case",
    [case for case in reference("networks") if case["n"] < 9000],
    ids=case_id,
)
def test_published_networks(case, networks):
    tolerance = 0.03 if case["n"] < 3000 else 0.1
    found = mg.fixation_time(published(networks, case), 1.1, rule=case["rule"], seed=1, tolerance=tolerance)
    value, error = case["fixation_time"]
    assert abs(found.value - value) < 4 * math.hypot(error, found.stderr)


def test_a_start_that_cannot_fix_or_has_fixed():
    with pytest.warns(mg.MoranWarning, match="cannot fix"):
        assert math.isnan(mg.fixation_time(rooted(4, 100), 2, start=99).value)
    assert mg.fixation_time(mg.graphs.torus(9, 9), 2, start=range(81), method="sliced").high == 0


@pytest.mark.parametrize("method", ["auto", *SAMPLERS])
def test_an_exponential_time_is_cut_off_with_a_true_interval(method):
    graph = mg.graphs.four_column(100)
    with pytest.warns(mg.MoranWarning, match="max_seconds=0.3 ended"):
        found = mg.fixation_time(graph, 1.1, start=range(200), max_seconds=0.3, method=method)
    assert (found.converged, found.low, found.high) == (False, 200, mg.bounds(graph, 1.1).fixation_time)


def test_a_time_beyond_a_float_is_pointed_out():
    with pytest.warns(mg.MoranWarning, match="above 1e308"):
        assert mg.fixation_time(mg.Graph.from_edges([(0, 1), (1, 2), (2, 1), (2, 3), (3, 2)]), 1e-300).value == math.inf
