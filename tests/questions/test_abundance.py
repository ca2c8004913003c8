"""The long run under recurrent mutation."""

import json
import math
import pickle

import games
import literal
import morangraph as mg
import numpy as np
import pytest
from awkward import bridged
from cases import MIXTURE, RULES, case_id, fitnesses, graph_of, random_graph, reference, selection_of, with_long

G = mg.graphs
CASES = reference("abundances")
CONNECTED = random_graph(1, 6, weighted=True, loops=True)
SELECTIONS = {
    "one r": 0.8,
    "by node": fitnesses(1, 6)["neither"],
    "a game": mg.Game(games.STAG_HUNT, intensity=0.3, payoffs="accumulated"),
}


def ask(case, **options):
    return mg.abundance(
        graph_of(case), selection_of(case), case["mutation"], bias=case["bias"], rule=case["rule"], **options
    )


@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_reference_values(case):
    found = ask(case)
    assert (found.method, found.converged) == ("exact", True)
    assert found.by_node.value == pytest.approx(case["by_node"], rel=1e-8)
    assert found.value == pytest.approx(np.mean(case["by_node"]), rel=1e-8)


@pytest.mark.parametrize("method", with_long(["sliced", "runs"], "runs"))
@pytest.mark.parametrize("case", [case for case in CASES if case["mutation"] >= 0.01], ids=case_id)
def test_sampled_values(case, method):
    is_quick = method == "sliced" and "snowdrift" not in case["name"]
    found = ask(case, method=method, seed=1, threads=1, tolerance=0.005 if is_quick else 0.04)
    nodes = found.by_node
    assert found.converged and abs(found.value - np.mean(case["by_node"])) < found.high - found.low
    assert (abs(nodes.value - case["by_node"]) < nodes.high - nodes.low).all()


@pytest.mark.parametrize("rule", [*RULES, MIXTURE], ids=str)
@pytest.mark.parametrize("selection", SELECTIONS)
def test_rare_mutation_is_the_limit(selection, rule):
    r = SELECTIONS[selection]
    limit = mg.abundance(CONNECTED, r, 0, bias=0.3, rule=rule)
    assert limit.value == pytest.approx(mg.abundance(CONNECTED, r, 1e-12, bias=0.3, rule=rule).value, rel=1e-6)
    assert (limit.by_node.value == limit.value).all()
    sampled = mg.abundance(CONNECTED, r, 0, bias=0.3, rule=rule, method="sliced", seed=1, tolerance=0.1)
    assert sampled.converged and abs(sampled.value - limit.value) < sampled.high - sampled.low <= 0.22 * sampled.value


def test_rare_mutation_needs_no_digits_of_a_hopeless_resident():
    found = mg.abundance(G.random_digraph(500, 4, seed=1), 1.5, 0, seed=1)
    assert found.converged and 0.99 < found.low <= found.value <= found.high == 1


@pytest.mark.parametrize("rule", [*RULES, MIXTURE], ids=str)
@pytest.mark.parametrize(
    "graph", [G.fan(3), mg.Graph.from_edges([(0, 1), (1, 0), (1, 2), (1, 3)], directed=True)], ids=str
)
def test_merged_states_and_nodes_without_an_edge_out(graph, rule):
    game = mg.Game.donation(3, intensity=0.2)
    for r, mutation in ((1.7, 1), (game, 0.2)):
        truth = literal.abundance(graph, r, rule, mutation, 0.3)
        assert mg.abundance(graph, r, mutation, bias=0.3, rule=rule).by_node.value == pytest.approx(truth, rel=1e-8)
        found = mg.abundance(graph, r, mutation, bias=0.3, rule=rule, method="sliced", tolerance=0.002, seed=1)
        assert abs(found.value - truth.mean()) < found.high - found.low


@pytest.mark.parametrize("method", with_long(["sliced", "runs"], "runs"))
@pytest.mark.parametrize("graph", with_long(games.GRAPHS, "a cold node", "a large star"))
def test_intervals_cover(graph, method):
    cases = [(1.2, 0.02, "Bd"), (games.games(0.01)["donation"], 0.05, "dB")]
    found = [
        games.abundance_study(games.GRAPHS[graph], r, mutation, rule, method, 30, work=1e7)
        for r, mutation, rule in cases
    ]
    assert np.mean([each.value for each in found]) >= 0.93 and np.mean([each.nodes for each in found]) >= 0.93
    assert max(each.worst for each in found) < 3 and min(each.width for each in found) < 0.2


STUCK = {
    "a stag hunt": (G.complete(60), mg.Game([[4, 0], [0, 3]], intensity=1), 0.01),
    "very rare mutation": (G.complete(30), 1.05, 1e-12),
    "one node that is seldom a child": (
        mg.Graph.from_edges(
            [(u, v, 1e-12 if v == 0 else 1.0) for u, v in G.complete(20).edges if (u, v) == (0, 1) or u]
        ),
        0.5,
        0.3,
    ),
    "a stag hunt across a bridge": (bridged(30, 30, 1e-3, 1e-3), mg.Game([[3, 0], [0, 3.3]], intensity=1), 0.02),
}


@pytest.mark.parametrize("method", ["sliced", "runs"])
@pytest.mark.parametrize("case", STUCK)
def test_a_chain_that_has_not_mixed_is_never_converged(case, method, little_patience):
    truth = mg.abundance(*STUCK[case], method="exact").value
    with pytest.warns(mg.MoranWarning, match="still disagree"):
        found = mg.abundance(*STUCK[case], method=method, seed=1)
    assert not found.converged and found.low <= truth <= found.high
    assert np.isnan(found.value)


def test_results_are_repeatable_and_can_be_stored():
    graph = G.random_digraph(50, 3, seed=1)
    found = mg.abundance(graph, 0.9, 0.05, seed=1)
    assert found.method == "sliced" and found == mg.abundance(graph, 0.9, 0.05, seed=1, threads=1) == pickle.loads(
        pickle.dumps(found)
    )
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["mutation"] == 0.05 and float(found) == found.value
    assert found.by_node.nodes == graph.nodes and "95%" in str(found)
    assert [mg.abundance(graph, 0.9, 0.05, bias=bias).value for bias in (0, 1)] == [0, 1]
    assert mg.abundance(graph, 1, 0.05, bias=0.2, seed=1).value == pytest.approx(0.2, rel=0.01)


def test_bad_arguments():
    for mutation, bias in ((-0.1, 0.5), (1.1, 0.5), (math.nan, 0.5), (0.1, 2)):
        with pytest.raises(ValueError, match="between 0 and 1"):
            mg.abundance(G.path(3), 1.1, mutation, bias=bias)
    source = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "b")])
    for rule in ("Bd", "link"):
        with pytest.raises(mg.GraphError, match="'a', so under this rule it can never change"):
            mg.abundance(source, 1.1, 0.1, rule=rule)
    assert mg.abundance(source, 1.1, 0.1, rule="dB").by_node.value[0] == pytest.approx(0.5)
    with pytest.raises(mg.GraphError, match="strongly connected"):
        mg.abundance(source, 1.1, 0, rule="dB")
    with pytest.raises(ValueError, match="finite r"):
        mg.abundance(G.path(3), math.inf, 0.1)
    with pytest.raises(mg.TooLargeError, match="too many states"):
        mg.abundance(G.torus(9, 9), 1.1, 0.1, method="exact")
