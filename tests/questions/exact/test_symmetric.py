"""Merging twins and branches."""

import math

import morangraph as mg
import numpy as np
import pytest
from cases import long, reference
from hypothesis import given, settings
from hypothesis import strategies as st
from literal import adjacency
from morangraph._asking import ask
from morangraph._solving.exact import size_of
from test_exact import values


def merged_states(graph):
    return size_of(ask(graph, 1, "uniform", "Bd")).merged_states


def shuffled(graph, seed=0):
    order = np.random.default_rng(seed).permutation(graph.n_nodes)
    return mg.Graph.from_adjacency(adjacency(graph)[np.ix_(order, order)], nodes=[f"n{node}" for node in order])


@pytest.mark.parametrize("case", reference("symmetric"), ids=lambda case: f"{case['family']}{case['args']}-{case['r']}")
def test_reference_cases(case):
    graph = getattr(mg.graphs, case["family"])(*case["args"])
    for result in (mg.exact(graph, case["r"]), mg.exact(shuffled(graph), case["r"], method="symmetric")):
        assert result.method == "symmetric"
        for name, expected in case["uniform"].items():
            assert getattr(result, name) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("graph", "states"),
    [
        (mg.graphs.star(500), 2 * 500),
        (mg.graphs.complete(70), 71),
        (mg.graphs.vortex(9), 4 * 10**2),
        (mg.graphs.carousel([3, 3, 3]), 4**3),
        (mg.graphs.fan(30), 2 * math.comb(33, 3)),
        (mg.graphs.book([4, 4, 4, 5, 5]), 4 * math.comb(6, 3) * math.comb(9, 2)),
        (mg.graphs.megastar(3, 4, 5), 2 * math.comb(6 * 2 * 4 + 3, 4)),
        (mg.graphs.metafunnel(2, 3, 2), 2 * math.comb(3 * 5 + 2, 3)),
        (mg.graphs.random_digraph(20, 3, seed=1), 2**20),
    ],
    ids=str,
)
def test_the_number_of_merged_states(graph, states):
    assert merged_states(shuffled(graph)) == states


def test_nested_branches_are_merged():
    tree = mg.Graph.from_edges([(node, node // 2) for node in range(2, 16)], directed=False)
    assert merged_states(tree) == 2 * math.comb(2 * math.comb(6 + 1, 2) + 1, 2)
    np.testing.assert_allclose(values(mg.exact(tree, 1.5)), values(mg.exact(tree, 1.5, method="iterative")), rtol=1e-8)


def planted(seed):
    """A core with copies of a random branch, in which some nodes then get a twin."""
    random = np.random.default_rng(seed)
    core = random.integers(1, 3)
    size = random.integers(1, 4)
    copies = random.integers(2, 4)
    copies = min(copies, (8 - core) // size)

    def block(rows, cols):
        return random.choice([0, 0, 1, 2.5], (rows, cols))

    out = block(core, size)
    back = block(size, core)
    inner = block(size, size) + np.eye(size, k=1)
    out[0, 0] = 1
    back[-1, 0] = random.integers(2) or out[0, 0] * (seed % 3 > 0)
    matrix = np.block(
        [
            [block(core, core) + np.roll(np.eye(core), 1, axis=0), np.tile(out, copies)],
            [np.tile(back, (copies, 1)), np.kron(np.eye(copies), inner)],
        ]
    )
    while len(matrix) < 10 and random.random() < 0.6:
        node = random.integers(len(matrix))
        last = len(matrix)
        order = [*range(last), node]
        matrix = matrix[np.ix_(order, order)]
        matrix[node, last] = matrix[last, node] = 3 if node == 0 else random.choice([0, 3])
    return matrix


@pytest.mark.filterwarnings("ignore:the graph has no cycle")
@settings(max_examples=120)
@given(
    seed=st.integers(0, 10**6),
    rule=st.sampled_from(["Bd", "dB"]),
    start=st.sampled_from(["uniform", "temperature", ["n0", "n2"]]),
    spoil=st.booleans(),
)
def test_planted_symmetry_against_the_full_solver(seed, rule, start, spoil):
    matrix = planted(seed)
    if spoil:
        edges = np.argwhere(matrix)
        matrix[tuple(edges[seed % len(edges)])] *= 1.7
    graph = shuffled(mg.Graph.from_adjacency(matrix), seed)
    merged, full = (mg.exact(graph, 1.4, start=start, rule=rule, method=m) for m in ("symmetric", "elimination"))
    np.testing.assert_allclose(values(merged), values(full), rtol=merged.error + full.error)


def test_one_changed_weight_breaks_only_its_own_symmetry():
    matrix = adjacency(mg.graphs.fan(10))
    matrix[1, 2] = np.nextafter(1, 2)
    assert merged_states(mg.Graph.from_adjacency(matrix)) == 2 * 4 * math.comb(12, 3)


def test_branches_that_only_look_alike_are_not_merged():
    """A hexagon and two triangles have the same colours under refinement; so do the prism and K(3,3)."""
    prism = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)]
    bipartite = [(u, v) for u in (6, 7, 8) for v in (9, 10, 11)]
    rings = [(v, (v + 1) % 6) for v in range(6)] + [(6 + v, 6 + (v + 1) % 3 + v // 3 * 3) for v in range(6)]
    for edges in (prism + bipartite, rings):
        graph = mg.Graph.from_edges(edges + [(12, v) for v in range(12)], directed=False)
        merged, full = (mg.exact(graph, 2, method=method) for method in ("symmetric", "iterative"))
        np.testing.assert_allclose(values(merged), values(full), rtol=1e-8)


@pytest.mark.parametrize("r", [0.9, 1.001, 3])
def test_morans_formula(r):
    result = mg.exact(mg.graphs.complete(400), r)
    assert result.fixation_probability == pytest.approx((1 - 1 / r) / (1 - r**-400), rel=1e-10, abs=0)


def test_a_probability_below_the_range_of_a_double():
    with pytest.warns(mg.MoranWarning, match="below 1e-308"):
        weak = mg.exact(mg.graphs.complete(1200), 0.5)
    assert weak.log_fixation_probability == pytest.approx(-1200 * math.log(2), rel=1e-13)
    # In a well-mixed population, a fixing mutant takes as long at r as at 1/r, up to the rate at which steps tick.
    assert weak.fixation_time == pytest.approx(mg.exact(mg.graphs.complete(1200), 2).fixation_time, rel=0.01)


@pytest.mark.parametrize(("r", "rule"), [(1.1, "Bd"), long(100, "Bd"), long(0.8, "Bd"), long(1.1, "dB")])
def test_a_chain_too_wide_to_eliminate_quickly(r, rule):
    graph = mg.graphs.fan(36)
    result = mg.exact(graph, r, rule=rule, start=range(37))
    simulated = mg.simulate(graph, r, rule=rule, start=range(37), runs=3000, seed=1)
    assert result.error < 1e-8
    assert abs(simulated.absorption_time.value - result.absorption_time) < 4.5 * simulated.absorption_time.stderr
