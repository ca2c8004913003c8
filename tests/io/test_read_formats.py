import io
import json
import shutil
import subprocess

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from io_support import both_ways, edges, plain, read
from morangraph._graph import structure
from morangraph._io.formats.graph6 import digraph6

MTX = "%%MatrixMarket matrix coordinate "
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def graphml(body, keys=""):
    return f'<graphml>{keys}\n<graph edgedefault="directed">{NODES}\n{body}</graph></graphml>'


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_pajek, nx.write_edgelist])
@pytest.mark.parametrize("directed", [True, False])
def test_files_from_networkx(write, directed):
    graph = nx.relabel_nodes(nx.gnp_random_graph(12, 0.4, seed=1, directed=directed), "n{}".format)
    for index, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 10.0**-index
    stream = io.BytesIO()
    write(graph, stream)
    options = {"directed": directed} if write is nx.write_edgelist else {}
    assert edges(read(stream.getvalue(), **options)) == edges(mg.Graph.from_networkx(graph))


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("container", [np.array, scipy.sparse.coo_array])
def test_files_from_scipy(symmetry, container):
    matrix = np.random.default_rng(1).integers(0, 3, (6, 6)) / 4
    if symmetry == "symmetric":
        matrix = matrix + matrix.T
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, container(matrix), symmetry=symmetry)
    assert read(stream.getvalue(), directed=True) == mg.Graph.from_adjacency(matrix, nodes=range(1, 7))


def test_matrixmarket_pattern():
    graph = read(MTX + "pattern symmetric\n% note\n4 4 2\n2 1\n3 3\n")
    assert (graph.nodes, edges(graph)) == ((1, 2, 3, 4), plain((1, 2), (2, 1), (3, 3)))


def test_graphml_with_defaults_and_mixed_edges():
    keys = '<key id="d" for="edge" attr.name="Weight"><default>3</default></key>'
    body = '<edge source="a" target="b" directed="false"/><edge source="b" target="c"><data key="d">2</data></edge>'
    assert edges(read(graphml(body, keys))) == {("a", "b"): 3, ("b", "a"): 3, ("b", "c"): 2}


def test_gml_with_repeated_edges():
    text = """Creator "x" graph [ directed 1 # note
      node [ id 4 label "Zoë &amp; [co]" graphics [ x 1 ] ] node [ id 2 label "b" ]
      edge [ source 4 target 2 value 2 ] edge [ source 4 target 2 value 0.5 ] edge [ source 2 target 4 ] ]"""
    assert edges(read(text)) == {("Zoë & [co]", "b"): 2.5, ("b", "Zoë & [co]"): 1}


def test_equal_labels_do_not_merge_nodes():
    graph = read('graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]')
    assert edges(graph) == both_ways(plain((1, 2)))


def test_pajek_with_several_sections():
    graph = read(
        '% note\n*Network n\n*Vertices 4\n1 "a a" 0.1 0.2\n2 b\n3 "c"\n4 d\n*Arcs :1 "likes"\n1 2 2 c Red\n'
        "*Edges\n2 3 0.5\n*arcs\n3 1 c Blue\n*Arcslist\n4 1 2\n*Matrix\n0 0 0 7\n0 0 0 0\n0 0 0 0\n0 0 0 0\n"
        "*Partition p\n*Vertices 4\n1\n1\n2\n2\n"
    )
    weighted = {("a a", "b"): 2, ("b", "c"): 0.5, ("c", "b"): 0.5, ("a a", "d"): 7}
    assert edges(graph) == weighted | plain(("c", "a a"), ("d", "a a"), "db")


@pytest.mark.parametrize("size", [2, 3, 4, 8, 16, 17, 62, 63, 70])
@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_graph6_and_sparse6_from_networkx(size, encode):
    graphs = [nx.gnp_random_graph(size, density, seed=size) for density in (0.05, 0.3, 0.6, 1)]
    found = mg.read_graphs(io.BytesIO(b"".join(map(encode, graphs))))
    assert list(found) == [mg.Graph.from_networkx(graph) for graph in graphs]


@pytest.mark.skipif(not shutil.which("nauty-directg"), reason="needs nauty")
def test_output_of_nauty():
    def run(*command, text=None):
        return subprocess.run(command, input=text, capture_output=True, check=True).stdout

    def graphs(text):
        return list(mg.read_graphs(io.BytesIO(text)))

    connected = run("nauty-geng", "-c", "4")
    assert graphs(connected) == graphs(run("nauty-geng", "-cs", "4"))
    lines = run("nauty-directg", text=connected)
    directed = graphs(lines)
    assert len(directed) == 199
    assert sum(nx.is_strongly_connected(graph.to_networkx()) for graph in directed) == 83
    assert directed == graphs(run("nauty-directg", "-T", text=connected))
    assert [digraph6(structure(graph)) for graph in directed] == lines.split()


def test_one_graph_or_many():
    with pytest.raises(mg.GraphError, match="read_graphs"):
        read("Bw\nBW\n")
    assert list(mg.read_graphs(io.BytesIO(b""))) == []
    assert list(mg.read_graphs(io.StringIO("a b\n"))) == [read("a b\n")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "real general\n3 3 2\n1 2 1\n", "declares 2 entries but holds 1"),
        (MTX + "real general\n3 3 1\n0 2 1\n", "line 3: '0' is not an index"),
        (MTX + "real general\n3 3 1\n1 2 -1\n", "line 3: .* negative"),
        (MTX + "real general\n3 4 1\n1 2 1\n", "3 by 4"),
        (MTX + "real skew-symmetric\n3 3 1\n2 1 1\n", "general or symmetric"),
        (graphml('<edge source="a" target="z"/>'), "line 3: the node 'z' is never declared"),
        (graphml('<edge source="a"/>'), "line 3: .* no 'target'"),
        (graphml('<edge source="a" target="b"><data key="weight">NaN</data></edge>'), "line 3: the weight is missing"),
        (graphml("<hyperedge/>"), "two nodes"),
        (graphml('<node id="a"/>'), "declared twice"),
        (graphml("")[:-5], "broken XML"),
        ("<?xml version='1.0'?><svg/>", "Export it as GraphML"),
        ("graph [\nnode [ id 1 ]\nnode [ id 2", "'node' of line 3 is cut short"),
        ("graph [ node [ id 1 ]\nedge [ source 1 ] ]", "line 2: this edge has no target"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3: '3' is not a vertex"),
        ("*Vertices 2\n*Arcs\n1 2 -1\n", "line 3: .* negative"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "3 entries"),
        ("Dw\n", "line 1: 'Dw' is not a whole graph"),
        ('{"nodes": []}', "JSON"),
        ('{"nodes": [{}, {}], "links": [{"source": 0, "target": 1, "weight": null}]}', "entry 0: .* missing"),
        ("digraph G {\na -> b\n}\n", "DOT"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(mg.GraphError, match=message):
        read(text)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_gexf_json_and_adjacency_lists_from_networkx(kind):
    graph = kind(nx.gnp_random_graph(12, 0.3, seed=1, directed=True))
    graph.add_node(12)
    expected = mg.Graph.from_networkx(graph)
    assert read("\n".join(nx.generate_gexf(graph))) == expected
    assert read(json.dumps(nx.node_link_data(graph))) == expected
    nx.write_adjlist(graph, stream := io.BytesIO())
    assert read(stream.getvalue(), directed=graph.is_directed()) == expected


def test_links_of_d3_give_places():
    text = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]}'
    assert edges(read(text)) == {("b", "a"): 3}


def test_rows_of_neighbours():
    assert edges(read("# note\n2 3\n\n1 4\n\n", format="neighbours")) == plain((1, 2), (1, 3), (3, 1), (3, 4))
    assert read("\n1\n\n0 2\n1 3\n2\n") == mg.graphs.path(4)
    with pytest.raises(mg.GraphError, match=r"(?s)neighbours-0.*neighbours-1"):
        read("2\n1\n1\n", format="neighbours")
    assert edges(read("2\n1\n1\n", format="neighbours-0")) == plain((0, 2), (1, 1), (2, 1))
    assert edges(read("2\n1\n1\n", format="neighbours-1")) == plain((1, 2), (2, 1), (3, 1))
    with pytest.raises(mg.GraphError, match="line 2: there is no node 7"):
        read("2\n7\n", format="neighbours")


def test_konect_rows_that_repeat():
    assert edges(read("% asym positive\n1 2\n2 1\n1 2\n")) == {(1, 2): 2, (2, 1): 1}
    events = "% sym dynamic\n2 1 1 30\n1 2 -1 20\n1 2 1 10\n2 3 1 10\n3 2 -1 40\n"
    assert edges(read(events)) == both_ways(plain((1, 2)))


def test_the_diagonal_and_the_names_of_r_follow_the_labels():
    assert edges(read(",X1.b,X.a\nX a,2,NA\n1 b,NA,3\n")) == {("X a", "1 b"): 2, ("1 b", "X a"): 3}
    with pytest.raises(mg.GraphError, match="from 'a' to 'b': the weight is missing"):
        read(",a,b\na,0,NA\nb,1,0\n")
