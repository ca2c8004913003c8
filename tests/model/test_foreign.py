"""The graphs of networkx, igraph and rustworkx."""

import subprocess
import sys

import igraph
import morangraph as mg
import networkx as nx
import pytest
import rustworkx as rx

ROWS = [("b", "a", 2), ("a", "c", 0.5), ("c", "b", 1)]


def from_rustworkx(kind, payload):
    graph = kind()
    gone, *indices = graph.add_nodes_from(["gone", *"bac"])
    graph.remove_node(gone)
    index = dict(zip("bac", indices, strict=True))
    graph.add_edges_from([(index[u], index[v], payload(w)) for u, v, w in ROWS])
    return graph


@pytest.mark.parametrize("directed", [True, False])
def test_names_weights_and_direction(directed):
    kind = rx.PyDiGraph if directed else rx.PyGraph
    expected = mg.Graph.from_edges(ROWS, directed=directed)
    for graph in (
        igraph.Graph.TupleList(ROWS, directed=directed, weights=True),
        from_rustworkx(kind, lambda weight: weight),
        from_rustworkx(kind, lambda weight: {"weight": weight}),
    ):
        assert mg.Graph.from_networkx(graph) == expected
        assert mg.exact(graph, 2) == mg.exact(expected, 2)


def test_nodes_without_names_are_numbered():
    for graph in (igraph.Graph.Ring(5), rx.generators.cycle_graph(5)):
        assert mg.Graph.from_networkx(graph) == mg.graphs.cycle(5)
    assert mg.Graph.from_networkx(igraph.Graph([(0, 1)], vertex_attrs={"name": ["a", "a"]})).nodes == (0, 1)


def test_a_numeric_attribute_is_refused_until_it_is_named_or_ignored():
    theirs = nx.DiGraph((u, v, {"sri": w, "year": 2000}) for u, v, w in ROWS)
    for build, graph, ignore in [
        (mg.Graph.from_networkx, theirs, {"weight": None}),
        (mg.Graph.from_networkx, igraph.Graph.TupleList(ROWS, directed=True, edge_attrs="sri"), {"weight": None}),
        (mg.Graph.from_edges, theirs.edges(data=True), {"weighted": False}),
    ]:
        with pytest.raises(mg.GraphError, match="(?s)weight=.sri.*{}={}".format(*next(iter(ignore.items())))):
            build(graph)
        assert build(graph, **ignore) == mg.Graph.from_edges(ROWS).unweighted()
        assert build(graph, weight="sri") == mg.Graph.from_edges(ROWS)


def test_a_graph_is_not_its_edges():
    with pytest.raises(TypeError, match="from_networkx"):
        mg.Graph.from_edges(nx.grid_2d_graph(2, 3))
    graph = mg.Graph.from_edges(ROWS)
    assert mg.Graph.from_edges(graph.to_networkx().edges(data=True)) == graph


def test_no_library_is_loaded_until_it_is_needed():
    heavy = {"igraph", "rustworkx", "networkx", "pandas", "polars", "openpyxl", "scipy"}
    code = f"import io, sys, morangraph as mg; mg.read_graph(io.BytesIO(b'a b')); print({heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
