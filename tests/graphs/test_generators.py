import ast

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from cases import graph_of, reference

NAMED = {case["name"]: case for case in reference("exact") + reference("neutral") if "(" in case["name"]}


@pytest.mark.parametrize("name", NAMED)
def test_edges_match_the_reference(name):
    family, arguments = name[:-1].split("(")
    assert getattr(mg.graphs, family)(*ast.literal_eval(arguments + ",")) == graph_of(NAMED[name])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (mg.graphs.cycle(7), nx.cycle_graph(7)),
        (mg.graphs.cycle(2), nx.path_graph(2)),
        (mg.graphs.path(5), nx.path_graph(5)),
        (mg.graphs.lollipop(4, 3), nx.lollipop_graph(4, 3)),
        (mg.graphs.grid(3, 4), nx.grid_2d_graph(3, 4)),
        (mg.graphs.torus(3, 4), nx.grid_2d_graph(3, 4, periodic=True)),
        (mg.graphs.torus(2, 5), nx.grid_2d_graph(2, 5, periodic=True)),
        (mg.graphs.torus(1, 5), nx.cycle_graph(5)),
    ],
    ids=str,
)
def test_edges_match_networkx(ours, theirs):
    assert ours == mg.Graph.from_networkx(nx.convert_node_labels_to_integers(theirs))


def test_a_metafunnel_of_width_one_runs_from_the_last_level_inward():
    assert set(mg.graphs.metafunnel(3, 1, 1).edges) == {(0, 3), (3, 2), (2, 1), (1, 0)}


@pytest.mark.parametrize(("n", "degree"), [(2, 1), (9, 1), (9, 8), (300, 5)])
def test_random_digraph(n, degree):
    graph = mg.graphs.random_digraph(n, degree, seed=1)
    assert (graph.n_edges, graph.n_self_loops) == (n * degree, 0)
    assert nx.is_strongly_connected(graph.to_networkx())
    assert graph == mg.graphs.random_digraph(n, degree, seed=np.int64(1))


def test_an_unseeded_random_digraph_names_its_seed():
    graph = mg.graphs.random_digraph(50, 3)
    assert graph == mg.graphs.random_digraph(50, 3, seed=int(repr(graph).split("seed=")[1].split(")")[0]))
    assert graph != mg.graphs.random_digraph(50, 3)


@pytest.mark.parametrize(
    ("family", "arguments", "error", "words"),
    [
        ("complete", [10**6], mg.TooLargeError, "GiB"),
        ("star", [10**400], mg.TooLargeError, "memory"),
        ("metafunnel", [10**9, 2, 2], mg.TooLargeError, "memory"),
        ("complete", [1], mg.GraphError, "two nodes"),
        ("fan", [0], ValueError, "k must be at least 1"),
        ("fan", [2.5], TypeError, "whole number"),
        ("book", [[3, 2]], ValueError, "at least 3"),
        ("carousel", [3], TypeError, "list"),
        ("random_digraph", [5, 5], ValueError, "at most 4"),
    ],
)
def test_bad_sizes(family, arguments, error, words):
    with pytest.raises(error, match=words):
        getattr(mg.graphs, family)(*arguments)
