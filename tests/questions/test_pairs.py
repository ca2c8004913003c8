"""Coalescence times and weak selection, against reference values, closed forms and differences of exact values."""

import math
import shutil
import subprocess
from fractions import Fraction
from io import BytesIO

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from awkward import bridged, weighted
from cases import case_id, graph_of, published, random_graph, reference
from literal import adjacency
from morangraph._questions import pairs

RULES = ["Bd", "dB"]


@pytest.mark.parametrize("case", reference("weak"), ids=case_id)
@pytest.mark.parametrize(("start", "key"), [("uniform", "uniform"), (0, "node_0")])
def test_reference_cases(case, start, key):
    found = mg.weak_selection(graph_of(case), start=start, rule=case["rule"])
    assert found.error < 1e-8
    assert [found.neutral, found.slope] == pytest.approx(case[key], rel=found.error, abs=0)


@pytest.mark.parametrize("case", [case for case in reference("networks") if case["slope"]], ids=case_id)
def test_published_networks(case, networks):
    found = mg.weak_selection(published(networks, case), rule=case["rule"])
    assert found.slope == pytest.approx(case["slope"], rel=1e-7)


def dense_times(graph, rule):
    """The pair equations, written out."""
    matrix = adjacency(graph)
    n = graph.n_nodes
    totals = matrix.sum(axis=1, keepdims=True) if rule == "Bd" else matrix.sum(axis=0)
    rates = (matrix / np.where(totals > 0, totals, 1)).T
    one = np.diag(rates.sum(axis=1)) - rates
    apart = ~np.eye(n, dtype=bool).ravel()
    times = np.zeros(n * n)
    system = np.kron(one, np.eye(n)) + np.kron(np.eye(n), one)
    times[apart] = np.linalg.solve(system[np.ix_(apart, apart)], np.ones(apart.sum()))
    return times.reshape(n, n)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("n", [2, 7, 21, 32, 35])
def test_times_solve_the_equations(n, rule):
    graph = random_graph(n, n, weighted=True, loops=True, rooted=n > 2)
    np.testing.assert_allclose(mg.coalescence_times(graph, rule=rule), dense_times(graph, rule), rtol=1e-8)


def test_times_on_a_ring_of_several_tiles_and_on_any_threads():
    gaps = np.abs(np.subtract.outer(np.arange(150), np.arange(150)))
    times = mg.coalescence_times(mg.graphs.cycle(150), threads=1)
    np.testing.assert_allclose(times, gaps * (150 - gaps) / 2, rtol=1e-8)
    assert np.array_equal(times, mg.coalescence_times(mg.graphs.cycle(150), threads=3))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["uniform", "temperature", 2, [0, 3, 7], 7])
def test_the_slope_is_that_of_the_exact_probability(start, rule):
    graph = random_graph(5, 8, weighted=True, loops=True, rooted=True)
    step = 1e-5
    below, at, above = (
        mg.exact(graph, r, start=start, rule=rule).fixation_probability for r in (1 - step, 1, 1 + step)
    )
    found = mg.weak_selection(graph, start=start, rule=rule)
    assert (found.neutral, found.slope) == pytest.approx((at, (above - below) / (2 * step)), rel=1e-7, abs=0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["uniform", "temperature", [3], range(40)])
def test_the_complete_graph_has_amplification_one(start, rule):
    assert mg.weak_selection(mg.graphs.complete(70), start=start, rule=rule).amplification == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(6))
def test_the_error_is_honest_on_stiff_graphs(seed, rule, monkeypatch):
    """With memory for iteration only, an answer agrees with that of elimination, or is refused."""
    graph = weighted(seed, 45, 1 + seed)
    start = [0] if seed % 2 else "temperature"
    free = mg.weak_selection(graph, start=start, rule=rule)
    monkeypatch.setattr(pairs, "_resources", lambda n, threads: (threads, 4e5))
    try:
        iterated = mg.weak_selection(graph, start=start, rule=rule)
    except mg.ConvergenceError:
        assert seed > 1
    else:
        assert iterated.slope == pytest.approx(free.slope, rel=iterated.error + free.error, abs=0)
    np.testing.assert_allclose(
        mg.coalescence_times(weighted(seed, 25, 2), rule=rule), dense_times(weighted(seed, 25, 2), rule), rtol=1e-8
    )


def test_a_star_whose_hub_defeats_the_plain_bound():
    n = 700
    step = 1e-7
    below, above = (mg.exact(mg.graphs.star(n), r).fixation_probability for r in (1 - step, 1 + step))
    assert mg.weak_selection(mg.graphs.star(n)).slope == pytest.approx((above - below) / (2 * step), rel=1e-6)


def test_what_cannot_be_vouched_for_or_held_is_refused(monkeypatch):
    for function in (mg.coalescence_times, mg.weak_selection):
        with pytest.raises(mg.TooLargeError, match="GiB"):
            function(mg.graphs.cycle(300_000))
    stiff = bridged(20, 20, 1e-22, 1e-22)
    assert mg.coalescence_times(stiff)[0, -1] > 1e22
    monkeypatch.setattr(pairs, "_resources", lambda n, threads: (threads, 4e5))  # too little for elimination
    with pytest.raises(mg.ConvergenceError, match="very light edges"):
        mg.coalescence_times(stiff)


def test_where_selection_has_no_hold():
    assert mg.weak_selection(mg.graphs.directed_cycle(30), rule="dB").slope == 0
    assert math.isnan(mg.weak_selection(mg.graphs.complete(2), rule="dB").amplification)
    assert mg.weak_selection(mg.Graph.from_edges([(0, 1), (1, 2)], directed=True)).slope == 0
    assert mg.weak_selection(mg.graphs.fan(2), start=range(5)).slope == 0


def test_a_published_amplifier_by_a_hair():
    found = mg.weak_selection(mg.read_graph(BytesIO(b"J?ouPjI[@i?")), rule="dB")
    assert 22 * found.slope + 2 == pytest.approx(float(Fraction(2668552698098, 242579025123)), rel=1e-12)
    assert found.amplification > 1 + found.error


@pytest.mark.skipif(not shutil.which("nauty-geng"), reason="needs nauty")
@pytest.mark.long
def test_no_graph_of_eight_nodes_amplifies_under_death_birth():
    graphs = mg.read_graphs(BytesIO(subprocess.check_output(["nauty-geng", "-cq", "8"])))
    excess = np.array([mg.weak_selection(graph, rule="dB").amplification - 1 for graph in graphs])
    assert (len(excess), np.sum(excess > 1e-9), np.sum(abs(excess) <= 1e-9)) == (11_117, 0, 17)


def test_no_smaller_graph_does():
    graphs = [graph for graph in nx.graph_atlas_g() if len(graph) > 2 and nx.is_connected(graph)]
    assert max(mg.weak_selection(graph, rule="dB").amplification for graph in graphs) == pytest.approx(1, abs=1e-9)
