"""The solvers on all 2^N states."""

import itertools
import json
import math
import os
import pickle
import subprocess
import sys
from fractions import Fraction

import morangraph as mg
import numpy as np
import pytest
from cases import QUANTITIES, case_id, graph_of, random_graph, reference
from hypothesis import given
from hypothesis import strategies as st
from literal import adjacency, solve

METHODS = ["elimination", "iterative", "symmetric"]


def values(result):
    """Every number of a result that `error` speaks for."""
    scalars = [getattr(result, name) for name in (*QUANTITIES, "worst_fixation_time", "worst_absorption_time")]
    return np.concatenate([scalars, *dict(result.by_node).values()])


@pytest.mark.parametrize("method", ["auto", *METHODS])
@pytest.mark.parametrize("case", reference("exact"), ids=case_id)
def test_reference_cases(case, method):
    result = mg.exact(graph_of(case), case["r"], rule=case["rule"], method=method)
    for name, expected in case["by_node"].items():
        tolerance = 1e-8 if method == "iterative" else 1e-9
        np.testing.assert_allclose(result.by_node[name], np.array(expected, dtype=float), rtol=tolerance)


@pytest.mark.parametrize("case", reference("symmetric")[:3], ids=lambda case: f"{case['family']}-{case['r']}")
def test_iteration_on_twenty_nodes(case):
    result = mg.exact(getattr(mg.graphs, case["family"])(*case["args"]), case["r"], method="iterative")
    for name, expected in case["uniform"].items():
        assert getattr(result, name) == pytest.approx(expected, rel=1e-8, abs=0)


@given(
    seed=st.integers(0, 10**6),
    n=st.integers(4, 7),
    r=st.sampled_from([0.5, 1, 1.3, 6]),
    rule=st.sampled_from(["Bd", "dB"]),
    method=st.sampled_from(METHODS),
    kinds=st.tuples(st.booleans(), st.booleans(), st.booleans()),
    mask=st.integers(1, 127),
)
def test_sets_and_worst_times_match_the_literal_chain(seed, n, r, rule, method, kinds, mask):
    graph = random_graph(seed, n, weighted=kinds[0], loops=kinds[1], rooted=kinds[2])
    literal = solve(graph, r, rule)
    state = mask % 2**n or 1
    result = mg.exact(graph, r, start=[v for v in range(n) if state >> v & 1], rule=rule, method=method)
    for name in QUANTITIES:
        assert getattr(result, name) == pytest.approx(literal[name][state], rel=1e-7, abs=1e-12, nan_ok=True)
    assert result.worst_fixation_time == pytest.approx(np.nanmax(literal["fixation_time"]), rel=1e-7)
    assert result.worst_absorption_time == pytest.approx(literal["absorption_time"].max(), rel=1e-7)


def test_random_starts_condition_on_fixation():
    star = mg.exact(mg.graphs.star(5), 1.1)
    assert (star.fixation_time, star.by_node.fixation_time.mean()) == pytest.approx((56.0879, 55.7048), abs=1e-4)
    graph = random_graph(1, 6, weighted=True, loops=True)
    heat = (adjacency(graph) / adjacency(graph).sum(axis=1, keepdims=True)).sum(axis=0)
    result = mg.exact(graph, 2, start="temperature")
    fp, _, ft, _ = dict(result.by_node).values()
    assert result.fixation_probability == pytest.approx(np.average(fp, weights=heat), rel=1e-12)
    assert result.fixation_time == pytest.approx(np.average(ft, weights=heat * fp), rel=1e-12)


def test_published_times():
    assert mg.exact(mg.graphs.fan(5), 1.1).worst_fixation_time == pytest.approx(282.94, abs=0.005)
    for r, time in [(1.1, 906.865018), (100, 114.542383)]:
        assert mg.exact(mg.graphs.four_column(3), r, start=range(6)).fixation_time == pytest.approx(time, abs=1e-6)


@pytest.mark.parametrize("r", [1e-6, 0.05, 1, 1.1, 30, 1e9, math.inf])
@pytest.mark.parametrize("seed", range(4))
def test_the_error_of_iteration_is_honest(seed, r):
    graph = random_graph(seed, 11, weighted=seed > 0, loops=seed == 2, rooted=seed == 3)
    rule = "dB" if seed == 1 and r < math.inf else "Bd"
    iterated, eliminated = (mg.exact(graph, r, method=method, rule=rule) for method in ("iterative", "elimination"))
    assert iterated.error <= 1e-8
    np.testing.assert_allclose(values(iterated), values(eliminated), rtol=iterated.error + eliminated.error)


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_iteration_does_not_depend_on_the_order_of_the_nodes(rule):
    matrix = adjacency(mg.graphs.fan(8))
    matrix[0] *= np.repeat([0, 1, 3], [1, 8, 8])
    order = np.random.default_rng(1).permutation(17)
    graph = mg.Graph.from_adjacency(matrix[np.ix_(order, order)])
    full, merged = (mg.exact(graph, 1.3, start=[2, 5, 16], rule=rule, method=m) for m in ("iterative", "symmetric"))
    np.testing.assert_allclose(values(full), values(merged), rtol=full.error + merged.error)


@pytest.mark.parametrize("decades", [3, 6, 12])
@pytest.mark.parametrize("seed", range(3))
def test_uneven_weights_are_right_or_refused(seed, decades):
    plain = mg.graphs.random_digraph(11, 2, seed=seed)
    weights = 10 ** np.random.default_rng(seed).uniform(-decades, 0, plain.n_edges)
    graph = mg.Graph.from_edges([(*edge, weight) for edge, weight in zip(plain.edges, weights, strict=True)])
    truth = mg.exact(graph, 1.5, method="elimination")
    result = mg.exact(graph, 1.5)
    np.testing.assert_allclose(values(result), values(truth), rtol=result.error + truth.error)


def test_the_error_of_elimination_is_honest_against_fractions():
    n = 40
    r = Fraction(1, 4)
    result = mg.exact(mg.graphs.complete(n), float(r))
    truth = (1 - 1 / r) / (1 - r**-n)
    assert abs(Fraction(result.fixation_probability) / truth - 1) <= result.error < 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_infinite_fitness(method):
    result = mg.exact(mg.graphs.directed_cycle(9), math.inf, method=method)
    assert (result.fixation_probability, result.fixation_time) == pytest.approx((1, 36), rel=1e-10)
    assert math.isnan(result.extinction_time)
    rooted = mg.exact(random_graph(1, 6, rooted=True), math.inf, method=method)
    assert rooted.by_node.fixation_probability == pytest.approx([1, 1, 1, 1, 0, 0])
    assert rooted.absorption_time == rooted.worst_absorption_time == rooted.by_node.absorption_time[5] == math.inf
    json.dumps(rooted.to_dict(), allow_nan=False)


def test_fitness_at_the_ends_of_double_precision():
    graph = random_graph(2, 6, weighted=True)
    huge, infinite, moderate = (mg.exact(graph, r) for r in (1e300, math.inf, 1e-20))
    assert (huge.fixation_time, huge.extinction_time) == pytest.approx((infinite.fixation_time, 1), rel=1e-12)
    with pytest.warns(mg.MoranWarning, match="log_fixation_probability"):
        tiny = mg.exact(graph, 1e-300)
    assert tiny.fixation_time == pytest.approx(moderate.fixation_time, rel=1e-12)
    assert tiny.log_fixation_probability < -1000
    with pytest.raises(mg.ConvergenceError):
        mg.exact(graph, 1e-300, method="iterative")


def test_auto_falls_back_on_elimination():
    graph = mg.graphs.random_digraph(11, 2, seed=1)
    with pytest.warns(mg.MoranWarning, match="below 1e-308"):
        result = mg.exact(graph, 1e-60)
    assert result.method == "elimination"
    assert result.fixation_time == pytest.approx(mg.exact(graph, 1e-12).fixation_time, rel=1e-9)


@pytest.mark.parametrize(("n", "r"), list(itertools.product([3, 8, 12], [0.5, 1.7])))
def test_death_birth_on_the_complete_graph(n, r):
    for method in ("iterative", "symmetric"):
        result = mg.exact(mg.graphs.complete(n), r, rule="dB", method=method)
        assert result.fixation_probability == pytest.approx((n - 1) / n * (1 - 1 / r) / (1 - r ** (1 - n)), rel=1e-9)


def test_neutral_death_birth_is_proportional_to_degree():
    graph = mg.graphs.lollipop(5, 7)
    degrees = adjacency(graph).sum(axis=0)
    assert mg.exact(graph, 1, rule="dB").by_node.fixation_probability == pytest.approx(
        degrees / degrees.sum(), rel=1e-9
    )


def test_any_threads_give_the_same_bits():
    graph = mg.graphs.random_digraph(17, 3, seed=1)
    one, *others = (mg.exact(graph, 1.1, threads=threads) for threads in (1, 2, 5))
    assert one.method == "iterative"
    assert others == [one, one]


def test_the_portable_code_agrees_with_the_vectorised():
    """Only iteration uses fused multiply-add, so all else gives the same bits."""
    calls = (
        "[mg.exact(g, 1.1), mg.exact(g, 2, rule='dB'), mg.exact(mg.graphs.fan(9), 2), mg.census(4, 2), "
        "mg.simulate(g, 1.1, seed=1), mg.simulate(mg.graphs.torus(9, 9), 1.1, runs=500, seed=1)]"
    )
    code = (
        "import morangraph as mg, pickle, sys; g = mg.graphs.random_digraph(14, 3, seed=1); "
        f"pickle.dump({calls}, sys.stdout.buffer)"
    )
    vectorised, portable = (
        pickle.loads(subprocess.check_output([sys.executable, "-c", code], env={**os.environ, **extra}))
        for extra in ({}, {"MORANGRAPH_NO_SIMD": "1"})
    )
    assert vectorised[2:] == portable[2:]
    for a, b in zip(vectorised[:2], portable[:2], strict=True):
        np.testing.assert_allclose(values(a), values(b), rtol=a.error + b.error)


@pytest.mark.parametrize(
    ("graph", "method"),
    [
        *itertools.product([mg.graphs.random_digraph(40, 3, seed=1), mg.graphs.path(5000)], ["auto", *METHODS]),
        (mg.graphs.random_digraph(24, 3, seed=1), "elimination"),
        (mg.graphs.fan(20_000), "auto"),
    ],
    ids=str,
)
def test_too_large(graph, method):
    with pytest.raises(mg.TooLargeError, match=r"GiB of memory.*simulate"):
        mg.exact(graph, 2, method=method)
