import pickle

import morangraph as mg
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from literal import adjacency
from morangraph._graph import structure

MATRIX = np.array([[0.5, 2, 0], [0, 0, 3], [4, 1, 0]])


def test_label_order():
    assert mg.Graph.from_edges([(30, 10), (10, -2)]).nodes == (-2, 10, 30)
    assert mg.Graph.from_edges(np.array([(30, 10), (10, 2)])).edges == ((10, 2), (30, 10))
    assert mg.Graph.from_edges(np.array([(3, 1), (1, 2)]), nodes=[3, 2, 1, 7]).edges == ((3, 1), (1, 2))
    assert mg.Graph.from_edges([("c", 1), (("a", 2), "c")]).nodes == ("c", 1, ("a", 2))


@pytest.mark.parametrize(
    "matrix",
    [MATRIX, np.asfortranarray(MATRIX), MATRIX.tolist(), scipy.sparse.csc_array(MATRIX), pd.DataFrame(MATRIX)],
    ids=type,
)
def test_edges_run_from_row_to_column(matrix):
    np.testing.assert_array_equal(adjacency(mg.Graph.from_adjacency(matrix)), MATRIX)


def test_a_table_is_matched_by_label():
    table = pd.DataFrame(MATRIX, index=list("abc"), columns=list("abc"))
    assert mg.Graph.from_adjacency(table[list("cab")]) == mg.Graph.from_adjacency(MATRIX, nodes="abc")
    with pytest.raises(mg.GraphError, match="a row 'c' but no such column"):
        mg.Graph.from_adjacency(table.rename(columns={"c": "d"}))


def test_a_weighted_array_keeps_integer_labels():
    graph = mg.Graph.from_edges(np.array([[5, 7, 0.5], [7, 5, 2], [7, 9, 0]]))
    assert repr(graph.nodes) == "(5, 7, 9)"
    assert graph.weights.tolist() == [0.5, 2]


def test_a_table_of_edges_is_matched_by_name():
    table = pd.DataFrame({"weight": [2, 3], "Target": ["b", "c"], "Source": ["a", "b"]})
    assert mg.Graph.from_edges(table) == mg.Graph.from_edges([("a", "b", 2), ("b", "c", 3)])


def test_what_only_looks_like_edges_or_weights_is_not_taken_for_them():
    with pytest.raises(TypeError, match="from_networkx"):
        mg.Graph.from_edges(nx.MultiDiGraph([(0, 1), (1, 0)]).edges)
    with pytest.raises(TypeError, match="True or False"):
        mg.Graph.from_edges([(0, 1)], directed="no")
    with pytest.raises(mg.GraphError, match="no edge has the attribute 'wieght'"):
        mg.Graph.from_networkx(nx.karate_club_graph(), weight="wieght")
    assert mg.Graph.from_networkx(nx.Graph([(0, 1, {"Weight": 2})])).weighted


def test_repeated_edges():
    assert not mg.Graph.from_edges([(0, 1)] * 3).weighted
    assert mg.Graph.from_edges([(0, 1, 2), (1, 0, 3)], directed=False).weights.tolist() == [5, 5]
    assert mg.Graph.from_edges([(0, 1, 2), (1, 0, 2), (1, 1, 7)], directed=False).weights.tolist() == [2, 2, 7]


def test_transforms():
    graph = mg.Graph.from_adjacency(MATRIX, nodes="xyz")
    for changed, expected in [
        (graph.reversed(), MATRIX.T),
        (graph.symmetrized(), MATRIX + MATRIX.T),
        (graph.unweighted(), MATRIX > 0),
        (graph.without_self_loops(), MATRIX * (1 - np.eye(3))),
    ]:
        assert changed == mg.Graph.from_adjacency(expected, nodes="xyz")


@given(st.sets(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=25))
def test_components_match_networkx(edges):
    graph = mg.Graph.from_edges(edges | {(0, 1), (1, 0)})
    theirs = graph.to_networkx()
    largest = max(sorted(nx.strongly_connected_components(theirs), key=min), key=len)
    assert set(graph.largest_component().edges) == set(theirs.subgraph(largest).edges)
    assert structure(graph).engine.n_sources == sum(degree == 0 for _, degree in nx.condensation(theirs).in_degree)


def test_a_graph_is_a_value():
    graph = mg.Graph.from_adjacency(MATRIX, nodes="xyz")
    assert len({graph, pickle.loads(pickle.dumps(graph)), mg.Graph.from_networkx(graph.to_networkx())}) == 1
    assert graph != mg.Graph.from_adjacency(MATRIX)
    assert mg.Graph.from_networkx(graph.to_networkx(), weight=None) == graph.unweighted()
    with pytest.raises(AttributeError):
        graph.n_nodes = 4


def test_labels_stay_text_in_a_notebook():
    page = mg.Graph.from_edges([("<b>", "$x$")])._repr_html_()
    assert "&lt;b&gt;" in page
    assert "$x$" not in page


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ([], "two nodes"),
        ([(1, 1)], "two nodes"),
        ([("a", "b", -1)], "from 'a' to 'b': the weight '-1.0' is negative"),
        ([(0, 1, np.nan)], "weight is missing"),
        ([(0, 1, np.inf)], "not finite"),
        ([(0, 1, "heavy")], "'heavy'"),
        ([(0, 1, 2, 3)], "an edge must be"),
        (["ab"], "an edge must be"),
        ([([0], 1)], "hashable"),
        (np.ones((4, 4)), "from_adjacency"),
        (np.array([[0, np.nan]]), "NaN"),
    ],
)
def test_bad_edges(edges, words):
    with pytest.raises(mg.GraphError, match=words):
        mg.Graph.from_edges(edges)
