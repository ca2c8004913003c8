"""The critical ratio of benefit to cost."""

import math
import pickle

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from awkward import bridged, weighted
from cases import RULES, case_id, graph_of, long, random_graph, reference
from literal import adjacency, game_probability, shares
from morangraph._graph import structure
from morangraph._questions import pairs
from morangraph._sampling.methods.relaxation import relaxation_time


@pytest.mark.parametrize("case", reference("games"), ids=case_id)
def test_reference_cases(case):
    graph = graph_of(case)
    interaction = case["interaction"] and graph_of({**case, "edges": case["interaction"]})
    for payoffs, truth in case["benefit_and_cost"].items():
        found = mg.cooperation(graph, rule=case["rule"], payoffs=payoffs, interaction=interaction)
        assert [found.benefit, found.cost] == pytest.approx(truth, abs=1e-8 * max(map(abs, truth)))
    slopes = mg.weak_selection(graph, rule=case["rule"]).slope_by_node
    np.testing.assert_allclose(slopes, case["slope_by_node"], rtol=1e-8)


@pytest.mark.parametrize("rule", RULES)
def test_the_derivative_of_the_literal_chain_when_benefits_enter_the_root(rule):
    graph = random_graph(2, 6, weighted=True, rooted=True)
    interaction = random_graph(3, 6, weighted=True, loops=True)
    found = mg.cooperation(graph, rule=rule, payoffs="shared", interaction=interaction)
    for value, effects in ((found.benefit, shares(adjacency(interaction), 1)), (found.cost, np.eye(6))):
        rise = game_probability(graph, rule, 1e-5 * effects) - game_probability(graph, rule, -1e-5 * effects)
        assert value == pytest.approx(rise / 2e-5, abs=1e-9)


@pytest.mark.parametrize("method", ["exact", "sampled"])
@pytest.mark.parametrize(
    ("graph", "k"), [(mg.graphs.cycle(11), 2), (mg.graphs.torus(8, 8), 4), (mg.graphs.complete(9), 8)], ids=str
)
def test_regular_graphs(graph, k, method):
    found = mg.cooperation(graph, method=method)
    n = graph.n_nodes
    ratio = (n - 2) / (n / k - 2)
    assert found.low <= ratio <= found.high and found.high - found.low < 1e-6 * abs(ratio)
    assert found.sigma == pytest.approx((ratio + 1) / (ratio - 1))
    assert found.favoured == ("above" if ratio > 0 else "never")
    assert ("is favoured when b/c is above" in str(found)) == (ratio > 0) != ("never" in str(found))


@pytest.mark.parametrize("n", [5, 300])
def test_a_benefit_of_zero_is_never(n):
    found = mg.cooperation(mg.graphs.star(n))
    assert (found.favoured, found.critical_ratio, found.high) == ("never", math.inf, math.inf)
    assert found.low > 1e5 and "never" in str(found)


def test_where_fitness_does_nothing():
    for graph in (mg.graphs.directed_cycle(5), mg.Graph.from_edges([(0, 1), (1, 2)], directed=True)):
        found = mg.cooperation(graph)
        assert (found.favoured, found.benefit, found.cost) == ("never", 0, 0)
        assert math.copysign(1, found.benefit) == math.copysign(1, found.cost) == 1


def test_a_gift_that_costs_the_root_nothing():
    graph = mg.Graph.from_edges([(0, 1), (1, 0), (1, 2)])
    found = mg.cooperation(
        graph, rule="Bd", payoffs="accumulated", interaction=mg.Graph.from_edges([(2, 1)], nodes=range(3))
    )
    assert (found.favoured, found.critical_ratio) == ("always", 0)


def test_the_interaction_graph_is_matched_by_label():
    edges = [("a", "b", 1), ("b", "c", 2), ("c", "d", 1), ("d", "a", 3), ("a", "c", 1)]
    graph = mg.Graph.from_edges(edges)
    shuffled = mg.Graph.from_edges(edges, nodes="dcab")
    assert mg.cooperation(graph, interaction=shuffled).benefit == mg.cooperation(graph).benefit
    with pytest.raises(mg.GraphError, match="such as 'x', are not in the graph"):
        mg.cooperation(graph, interaction=mg.Graph.from_edges([("a", "x")]))
    with pytest.warns(mg.MoranWarning, match="2 of the nodes"):
        mg.cooperation(graph, interaction=mg.Graph.from_edges([("a", "b")]))


def communities():
    graph = nx.disjoint_union(nx.random_regular_graph(3, 120, seed=1), nx.random_regular_graph(9, 60, seed=1))
    graph.add_edge(0, 120)
    return mg.Graph.from_networkx(graph)


@pytest.mark.parametrize(
    "graph",
    [
        mg.Graph.from_networkx(nx.barabasi_albert_graph(150, 2, seed=1)),
        long(communities()),
        weighted(1, 30, 1).symmetrized(),
    ],
    ids=["scale-free", "communities", "weights and loops"],
)
def test_sampled_intervals_cover(graph):
    truth = mg.cooperation(graph).critical_ratio
    found = [mg.cooperation(graph, method="sampled", tolerance=0.1, seed=seed) for seed in range(200)]
    assert all(each.converged and each.high - each.low < 0.21 * abs(each.critical_ratio) for each in found)
    assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.93


def test_walks_that_are_cut_off_give_the_exact_ratio(monkeypatch):
    monkeypatch.setattr("morangraph._sampling.margins.LONGEST_CUT", 10)
    graph = mg.Graph.from_networkx(nx.barabasi_albert_graph(300, 3, seed=1))
    truth = mg.cooperation(graph)
    found = mg.cooperation(graph, method="sampled", tolerance=0.003, seed=1)
    assert abs(found.critical_ratio - truth.critical_ratio) < found.high - found.low
    assert (found.benefit, found.cost) == pytest.approx((truth.benefit, truth.cost), rel=0.02)


@pytest.mark.filterwarnings("ignore::morangraph.MoranWarning")
def test_a_bridge_that_no_walk_crosses_leaves_the_interval_wide():
    graph = bridged(4, 12, 1e-9, 1e-9)
    found = mg.cooperation(graph, method="sampled", seed=1, max_seconds=0.5)
    assert not found.converged
    assert (found.favoured, found.high, mg.cooperation(graph).favoured) == ("undecided", math.inf, "never")
    assert np.isnan([found.critical_ratio, found.benefit, found.cost]).all()
    assert "has not been decided" in str(found)


def test_the_relaxation_time_is_an_upper_bound_within_a_factor_of_two():
    matrix = adjacency(graph := communities())
    truth = 2 / (1 - np.sort(np.linalg.eigvals(shares(matrix, 1)).real)[-2])
    assert 0.999 * truth <= relaxation_time(structure(graph), 1, lambda: None) <= 2 * truth


def test_beyond_the_memory_it_samples_or_says_what_can_be(monkeypatch):
    monkeypatch.setattr(pairs, "threads_and_memory", lambda threads: (threads, 1e3))
    graph = communities()
    one, other = (mg.cooperation(graph, tolerance=0.1, seed=1, threads=threads) for threads in (1, 2))
    assert one.method == "sampled" and one == other == pickle.loads(pickle.dumps(one))
    with pytest.raises(
        mg.TooLargeError, match=r'pairs of 180 nodes need.*only rule="dB" with payoffs="averaged" can be'
    ):
        mg.cooperation(graph, rule="Bd")
    with pytest.raises(ValueError, match="undirected graph"):
        mg.cooperation(mg.graphs.fan(3), method="sampled")
