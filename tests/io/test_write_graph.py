import gzip
import io

import morangraph as mg
import networkx as nx
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from io_support import read, settled

LABELLED = ["edgelist", "csv", "tsv", "matrix", "matrixmarket", "graphml", "gml", "pajek"]
WEIGHTED = mg.Graph.from_edges([("z", "New York", 1e-9), ("New York", "é", 0.1), ("é", "z", 3), ("z", "z", 1)])


def written(graph, format):
    stream = io.BytesIO()
    mg.write_graph(graph, stream, format=format)
    return stream.getvalue()


@st.composite
def graphs(draw, labels):
    nodes = draw(st.lists(labels, min_size=2, max_size=5, unique=True))
    node = st.sampled_from(nodes)
    pairs = draw(st.lists(st.tuples(node, node), min_size=1, max_size=8, unique=True))
    weight = draw(st.sampled_from([st.just(1), st.integers(1, 3), st.floats(1e-30, 1e30)]))
    return mg.Graph.from_edges([(u, v, draw(weight)) for u, v in pairs], nodes=nodes)


WORDS = st.sampled_from(["a", "b c", "d,e", "f;g", "#h", "=A1", "007", "é", "<&>", "source", "target", "to", "1.5"])


@pytest.mark.parametrize("format", LABELLED)
@given(graph=graphs(st.integers(-2, 6)) | graphs(WORDS))
def test_ordinary_graphs_round_trip(format, graph):
    assert settled(read, written(graph, format)) == graph


@pytest.mark.parametrize("format", LABELLED)
@given(graph=graphs(st.text(max_size=3) | st.integers() | st.booleans()) | graphs(st.text('a"\n\t ,#', max_size=4)))
def test_any_graph_round_trips_or_is_refused(format, graph):
    try:
        data = written(graph, format)
    except mg.GraphError as error:
        assert "would lose" in str(error)
    else:
        assert settled(read, data) == graph


@pytest.mark.parametrize("size", [2, 4, 63])
@pytest.mark.parametrize("format", ["graph6", "sparse6", "digraph6"])
def test_nauty_formats(size, format):
    graph = nx.gnp_random_graph(size, 0.5, seed=1, directed=format == "digraph6")
    assert read(written(graph, format)) == mg.Graph.from_networkx(graph)


def test_other_programs_read_what_is_written():
    for format, parse in {"graphml": nx.read_graphml, "gml": nx.read_gml, "pajek": nx.read_pajek}.items():
        assert mg.Graph.from_networkx(parse(io.BytesIO(written(WEIGHTED, format)))) == WEIGHTED
    matrix = scipy.io.mmread(io.BytesIO(written(WEIGHTED, "matrixmarket")))
    assert mg.Graph.from_adjacency(matrix, nodes=WEIGHTED.nodes) == WEIGHTED


def test_a_csv_is_plain_where_it_can_be():
    graph = read("a,b\nb,a\n=A1,a\n")
    assert written(graph, "csv") == b'source,target\na,b\nb,a\n" =A1",a\n'


@pytest.mark.parametrize(
    ("edges", "format", "loss"),
    [
        ([(0, 1, 2)], "digraph6", "the weights"),
        ([(1, 2)], "digraph6", "the labels"),
        ([(0, 1)], "sparse6", "the direction"),
        ([(0, 1), (1, 0), (0, 0)], "graph6", "the self-loops"),
        ([("1", "2")], "csv", "the label '1'"),
        ([(1, "a")], "gml", "the mix"),
        ([((0, 0), (0, 1))], "graphml", r"the label \(0, 0\)"),
        ([('a"b', "c")], "pajek", "the label 'a\"b'"),
    ],
)
def test_a_loss_is_refused_and_the_old_file_stays(tmp_path, edges, format, loss):
    path = tmp_path / "graph"
    path.write_text("old")
    with pytest.raises(mg.GraphError, match=f"would lose {loss}"):
        mg.write_graph(mg.Graph.from_edges(edges), path, format=format)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_destinations(tmp_path, capsys):
    mg.write_graph(WEIGHTED, tmp_path / "g.NET.gz")
    assert gzip.decompress((tmp_path / "g.NET.gz").read_bytes()) == written(WEIGHTED, "pajek")
    text = io.StringIO()
    mg.write_graph(WEIGHTED, text)
    mg.write_graph(WEIGHTED, "-")
    assert capsys.readouterr().out == text.getvalue() == written(WEIGHTED, "edgelist").decode()
    with pytest.raises(ValueError, match=r"unknown format 'xlsx'"):
        mg.write_graph(WEIGHTED, tmp_path / "g.xlsx")


def test_matrixmarket_lines_fit_the_reference_reader():
    labels = [*(f"池 {k}\\" for k in range(30_000)), "😀 " * 700 + "x"]
    for graph in (mg.graphs.cycle(1000), mg.Graph.from_edges([labels[-2:]], nodes=labels)):
        data = written(graph, "matrixmarket")
        assert max(map(len, data.splitlines())) < 1024
        assert read(data) == graph
    one_line = (
        f"%%MatrixMarket matrix coordinate pattern general\n% morangraph 1 nodes: {list(range(999))}\n999 999 0\n"
    )
    assert read(one_line).nodes == tuple(range(999))
