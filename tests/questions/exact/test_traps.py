"""Iteration on chains whose runs are trapped for very many flips."""

import morangraph as mg
import numpy as np
import pytest
from test_exact import values


def ring(nodes):
    return list(zip(nodes, np.roll(nodes, 1).tolist(), strict=True))


def downstream(*sizes):
    """A root of two nodes that feeds one clique of each size."""
    edges = [(0, 1), (1, 0)]
    first = 2
    for size in sizes:
        clique = range(first, first + size)
        edges += [(0, first), *((u, v) for u in clique for v in clique if u != v)]
        first += size
    return mg.Graph.from_edges(edges)


def assert_iteration_agrees(graph, r, truth, **options):
    iterated, expected = (mg.exact(graph, r, method=method, **options) for method in ("iterative", truth))
    assert iterated.error <= 1e-8
    np.testing.assert_allclose(values(iterated), values(expected), rtol=iterated.error + expected.error)
    return iterated


@pytest.mark.parametrize("rule", ["Bd", "dB"])
@pytest.mark.parametrize("r", [1e-9, 1e-5, 1e5, 1e12])
@pytest.mark.parametrize("sizes", [(8,), (4, 5), (3, 3, 3)], ids=str)
def test_parts_downstream_that_hold_out(sizes, r, rule):
    result = assert_iteration_agrees(downstream(*sizes), r, "elimination", rule=rule, start=[1, 2, 9])
    assert result.worst_absorption_time > 1e9


def test_a_graph_too_large_to_eliminate_unmerged():
    assert assert_iteration_agrees(downstream(7, 7), 100, "symmetric").worst_absorption_time > 1e12


def test_auto_solves_a_rooted_graph_without_symmetry():
    """Only the root decides who fixes, so what lies further downstream changes no probability."""
    below = [(u + 3, v + 3) for u, v in mg.graphs.random_digraph(13, 2, seed=1).edges]
    whole, small = (mg.Graph.from_edges([*ring([0, 1, 2]), (0, 3), *rest]) for rest in (below, []))
    result = mg.exact(whole, 100)
    assert (result.method, result.by_node.fixation_probability[3:].max()) == ("iterative", 0)
    assert result.absorption_time > 1e12
    expected = mg.exact(small, 100).by_node.fixation_probability[:3]
    assert result.by_node.fixation_probability[:3] == pytest.approx(expected, rel=1e-10)


def test_a_trap_behind_a_weak_bridge():
    edges = [(u, v, 1) for u, v in downstream(8).edges] + [(9, 1, 1e-13)]
    assert assert_iteration_agrees(mg.Graph.from_edges(edges), 100, "elimination").worst_absorption_time > 1e10


def test_any_threads_give_the_same_bits():
    assert mg.exact(downstream(13), 50, method="iterative", threads=1) == mg.exact(
        downstream(13), 50, method="iterative", threads=3
    )


def test_too_many_traps_are_refused():
    with pytest.raises(mg.ConvergenceError, match="cannot bound"):
        mg.exact(downstream(*[2] * 6), 1e12, method="iterative")
