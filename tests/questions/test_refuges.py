"""The groups of nodes that keep their type longest."""

import math
import pickle
import re

import literal
import morangraph as mg
import numpy as np
import pytest
from awkward import bridged, jittered, limited
from cases import MIXTURE, RULES, case_id, graph_of, published, random_graph, reference


def flows(graph, rule):
    """From the definition of the process."""
    n = graph.n_nodes
    rates = n * literal.replacement_probabilities(literal.adjacency(graph), np.zeros(n, bool), 1.0, rule)
    neutral = mg.neutral_probabilities(graph, rule=rule)
    return rates * neutral, neutral


@pytest.mark.parametrize("case", reference("refuges"), ids=case_id)
def test_holding_times_are_right_and_as_long_as_the_reference(case):
    graph = graph_of(case)
    found = mg.refuges(graph, rule=case["rule"])
    flow, neutral = flows(graph, case["rule"])
    assert found[0].generations >= case["generations"] * (1 - 1e-6)
    for refuge in found:
        inside = np.isin(graph.nodes, refuge.nodes)
        inflow = flow[np.ix_(~inside, inside)].sum()
        assert refuge.generations == pytest.approx(
            min(neutral[inside].sum(), neutral[~inside].sum()) / inflow, rel=1e-6
        )
        assert refuge.share == pytest.approx(neutral[inside].sum()) and 2 * inside.sum() <= graph.n_nodes
        assert refuge.entrances[0][2] == pytest.approx(flow[np.ix_(~inside, inside)].max() / inflow)
        assert all(share == pytest.approx(flow[u, v] / inflow) for u, v, share in refuge.entrances)
    nodes = [node for refuge in found for node in refuge.nodes]
    assert len(nodes) == len(set(nodes))
    assert [each.generations for each in found] == sorted((each.generations for each in found), reverse=True)


@pytest.mark.parametrize("rule", RULES)
def test_the_holding_time_bounds_the_neutral_absorption_time(rule):
    graph = random_graph(4, 9, weighted=True)
    for refuge in mg.refuges(graph, rule=rule):
        assert mg.exact(graph, 1, start=refuge.nodes, rule=rule).absorption_time >= 9 * refuge.generations / 4


def test_groups_outside_the_root_and_several_sources():
    edges = [("a", "b", 1), ("b", "a", 1), ("x", "y", 1), ("y", "x", 1), ("a", "x", 1e-6)]
    longest = mg.refuges(mg.Graph.from_edges(edges), rule="dB")[0]
    assert (longest.nodes, longest.share, longest.entrances) == (("x", "y"), 0, (("a", "x", 1),))
    assert longest.generations == pytest.approx(2e6, rel=1e-5)
    found = mg.refuges(mg.Graph.from_edges([*edges, ("c", "y", 1e-6)]), rule="dB")
    assert [(each.nodes, each.generations) for each in found[:2]] == [(("a", "b"), math.inf), (("c",), math.inf)]
    assert found[2].generations == pytest.approx(1e6, rel=1e-5) and math.isnan(found[0].share)
    assert pickle.loads(pickle.dumps(found)) == found and found.to_dict()["refuges"][0]["generations"] == "inf"


def test_a_holding_time_beyond_a_float():
    small, large = (mg.refuges(mg.graphs.four_column(k), limit=1)[0].log_generations for k in (200, 400))
    with pytest.warns(mg.MoranWarning, match="log_generations"):
        (longest,) = mg.refuges(mg.graphs.four_column(2000), limit=1)
    assert longest.generations == math.inf and len(longest.nodes) == 4000
    assert longest.log_generations == pytest.approx(small + 9 * (large - small), rel=1e-2)


def test_the_larval_network(networks):
    graph = published(networks, {"file": "xyzlist_Acroporamillepora_2011_DJF.csv", "directed": None})
    first, second, *_ = mg.refuges(graph)
    assert first.generations == pytest.approx(1.7e8, rel=0.03) and {2679, 2655} < set(first.nodes)
    assert (len(first.nodes), len(second.nodes)) == (14, 10) and 2837 in second.nodes


@pytest.mark.parametrize("function", [mg.fixation_probability, mg.fixation_time, mg.time_distribution])
def test_a_job_that_stalls_names_the_longest_refuge(function):
    def warning(graph):
        with limited(-1), pytest.warns(mg.MoranWarning):
            return " ".join(function(graph, 1.1, max_seconds=100, seed=1).warnings)

    slow = warning(jittered(bridged(30, 4, 1e-9, 1e-9)))
    assert (
        re.search(r"longest refuge \(3\d, 3\d, 3\d and 1 more\)", slow) and "survival()" in slow and "spread()" in slow
    )
    assert "refuge" not in warning(mg.graphs.random_digraph(60, 3, seed=1))


def test_bad_arguments():
    with pytest.raises(ValueError, match="mixture"):
        mg.refuges(mg.graphs.fan(3), rule=MIXTURE)
    with pytest.raises(ValueError, match="limit"):
        mg.refuges(mg.graphs.fan(3), limit=0)
    assert len(mg.refuges(mg.graphs.fan(3), limit=10**30)) <= 7
