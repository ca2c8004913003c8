"""Columns and attributes that the caller names, guesses that are checked, and data frames."""

import io

import morangraph as mg
import numpy as np
import pandas as pd
import polars as pl
import pytest
from io_support import INPUTS, both_ways, edges, offered, outcome, plain, read, refusal

TABLE = "site,eaten,eater,rate,mass\nx,b,a,0.5,7\nx,c,b,2,8\n"
AB = {("a", "b"): 0.5, ("b", "c"): 2}


def from_frame(library):
    return lambda text, **options: mg.Graph.from_edges(library.read_csv(io.StringIO(text)), **options)


READERS = pytest.mark.parametrize("reader", [read, from_frame(pd), from_frame(pl)], ids=["file", "pandas", "polars"])


@READERS
@pytest.mark.parametrize("columns", [("eater", "eaten", "rate"), (2, 1, 3), ("2", "eaten", "3")])
def test_columns_by_heading_or_position(reader, columns):
    assert edges(reader(TABLE, **dict(zip(("source", "target", "weight"), columns, strict=True)))) == AB


@READERS
def test_one_column_is_enough_where_the_rest_is_clear(reader):
    assert edges(reader("from,to,weight,rate\nb,a,9,0.5\nc,b,9,2\n", source="to", weight="rate")) == AB


@READERS
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"source": "prey", "target": "eater"}, r"no column 'prey' .* \['site', 'eaten', 'eater', 'rate', 'mass'\]"),
        ({"weight": 5}, "no column 5 .* 0 to 4"),
        ({"weight": -1}, "no column -1"),
        ({"source": 1, "target": "eaten"}, "two roles"),
        ({"source": "mass"}, "which columns hold the source and the target"),
        ({"source": 1, "target": 2, "weight": "site"}, "'x'"),
    ],
)
def test_bad_columns(reader, options, words):
    with pytest.raises(mg.GraphError, match=words):
        reader(TABLE, **options)


def test_a_choice_is_never_ignored():
    assert edges(read("x y z\nb a c\n", source="y", target="x")) == plain("ab")
    assert edges(read("# t i j\n9 a b\n", source="j", target="i", weighted=False)) == plain("ba")
    assert edges(next(mg.read_graphs(io.StringIO(TABLE), source=2, target=1, weight=3))) == AB
    for content, options in [
        (TABLE, {"labels": "name"}),
        (TABLE, {"format": "matrix", "weight": 2}),
        (TABLE, {"format": "neighbours-0", "source": 2}),
        ((INPUTS / "nx.gexf").read_bytes(), {"source": 0}),
        ((INPUTS / "titled.net").read_bytes(), {"weight": "w"}),
    ]:
        with pytest.raises(mg.GraphError, match="Leave it out"):
            read(content, **options)
    with pytest.raises(TypeError, match="heading or a position"):
        read(TABLE, weight=True)


def test_rows_and_arrays_are_tables_too():
    rows = [(0.5, 9, 1, 2), (2, 9, 2, 3)]
    for table in (rows, iter(rows), np.array(rows)):
        graph = mg.Graph.from_edges(table, source=2, target=3, weight=0)
        assert (repr(graph.nodes), edges(graph)) == ("(1, 2, 3)", {(1, 2): 0.5, (2, 3): 2})


@pytest.mark.parametrize("reader", [from_frame(pd), from_frame(pl)], ids=["pandas", "polars"])
@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Type,Weight\na,b,Undirected,0.5\nb,c,Directed,2\n",
        ",u,v\n0,5,6\n1,6,7\n2,7,5\n",
        "node1,node2,year\n3,1,1999\n1,2,2000\n2,3,2001\n",
        "weight,node1,node2\n2,a,b\n3,b,c\n4,c,a\n",
        "Source,Target,Weight\na , b  ,1\nb ,a,2\n",
        "from,to\n1,2\n2,x\n",
        "source,target,distance,migration\na,b,9,1\nb,a,3,0\n",
        *((INPUTS / name).read_text() for name in ("dyad.csv", "habitat_first.csv", "actor_recipient.csv")),
        (INPUTS / "multi_target.csv").read_text(),
    ],
)
def test_a_frame_is_read_as_its_file_is(reader, text):
    assert outcome(reader, text) == outcome(read, text)


def test_a_published_network_as_a_frame(networks):
    path = networks / "herm_full_edgelist.csv"
    assert mg.Graph.from_edges(pd.read_csv(path)) == mg.read_graph(path)


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize(
    ("text", "words"),
    [("a,b\nx,y\ny,\n", "row 1: the target is missing"), ((INPUTS / "lower_blank.csv").read_text(), "from_adjacency")],
)
def test_frames_that_are_not_edges(library, text, words):
    with pytest.raises(mg.GraphError, match=words):
        from_frame(library)(text)


def contacts(people, rows, times):
    rng = np.random.default_rng(1)
    first = rng.integers(0, people, rows)
    pairs = np.column_stack([first, (first + rng.integers(1, people, rows)) % people]).tolist()
    return "".join(f"{times(k)} {i} {j}\n" for k, (i, j) in enumerate(pairs)), plain(*pairs)


@pytest.mark.parametrize("times", [lambda k: 20 * (k // 3), lambda k: 1_500_000_000 + k // 5, lambda k: k + k // 2])
def test_a_long_contact_list(times):
    text, expected = contacts(200, 5000, times)
    way_out = {"source": 1, "target": 2, "weighted": False}
    assert any(options.items() >= way_out.items() for options in offered(read, text))
    assert edges(read(text, source=1, target=2, keep_zeros=True)) == expected


def test_a_sparse_contact_list_is_still_refused():
    assert refusal(read, contacts(50_000, 20_000, lambda k: 10**9 + k // 5)[0])


@pytest.mark.parametrize(
    "rows", [[(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 1)], [(1, 4, 2), (2, 4, 1), (3, 5, 1), (1, 5, 3)]]
)
def test_a_star_or_a_bipartite_graph_keeps_its_integer_weights(rows):
    graph = read("".join(f"{u} {v} {w}\n" for u, v, w in rows), format="edgelist")
    assert graph == mg.Graph.from_edges(rows)


def test_lists_of_neighbours_that_are_not_mutual_need_their_format():
    rng = np.random.default_rng(1)
    text = "".join(" ".join(map(str, rng.choice(50, 4, replace=False))) + "\n" for _ in range(50))
    assert {"format": "neighbours"} in offered(read, text)
    assert read(text, format="neighbours").n_edges == 200


def test_an_empty_frame_has_no_edges():
    assert mg.Graph.from_edges(pd.DataFrame({"source": [], "target": []}), nodes="ab").n_edges == 0


GRAPHML = """<graphml><key id="n" for="node" attr.name="name"/>
<key id="r" for="edge" attr.name="rate"><default>2</default></key><graph edgedefault="directed">
<node id="0"><data key="n">a</data></node><node id="1"><data key="n">b</data></node>
<node id="2"><data key="n">c</data></node>
<edge source="0" target="1"><data key="r">0.5</data><data key="weight">9</data></edge>
<edge source="1" target="2"/></graph></graphml>"""
GML = """graph [ directed 1 node [ id 0 label "x" name "a" ] node [ id 1 label "y" name "b" ] node [ id 2 name "c" ]
edge [ source 0 target 1 weight 9 rate 0.5 ] edge [ source 1 target 2 rate 2 ] ]"""
GEXF = """<gexf><graph defaultedgetype="directed"><attributes class="node"><attribute id="0" title="name"/></attributes>
<attributes class="edge"><attribute id="0" title="rate"><default>2</default></attribute></attributes><nodes>
<node id="0" label="x"><attvalues><attvalue for="0" value="a"/></attvalues></node>
<node id="1" label="y"><attvalues><attvalue for="0" value="b"/></attvalues></node>
<node id="2"><attvalues><attvalue for="0" value="c"/></attvalues></node></nodes><edges>
<edge source="0" target="1" weight="9"><attvalues><attvalue for="0" value="0.5"/></attvalues></edge>
<edge source="1" target="2"/></edges></graph></gexf>"""
JSON = """{"nodes": [{"id": 0, "name": "a"}, {"id": 1, "name": "b"}, {"id": 2, "name": "c"}],
"edges": [{"source": 0, "target": 1, "weight": 9, "rate": 0.5}, {"source": 1, "target": 2, "rate": 2}]}"""


@pytest.mark.parametrize("text", [GRAPHML, GML, GEXF, JSON], ids=["graphml", "gml", "gexf", "json"])
def test_attributes_by_name(text):
    assert edges(read(text, weight="rate", labels="name")) == AB
    assert edges(read(text, labels="id")) == {(0, 1): 9, (1, 2): 1}
    with pytest.raises(mg.GraphError, match=r"attribute 'flow'. They have .*'rate'"):
        read(text, weight="flow")
    with pytest.raises(mg.GraphError, match=r"attribute 'title'. They have .*'name'"):
        read(text, labels="title")


def test_the_names_that_igraph_writes():
    path = INPUTS / "igraph_names.graphml"
    assert mg.read_graph(path).nodes == ("n0", "n1", "n2", "n3")
    assert mg.read_graph(path, labels="name") == mg.read_graph(INPUTS / "nx.json")


def test_mixed_directions_in_gexf():
    text = GEXF.replace('source="1"', 'type="mutual" source="1"')
    assert edges(read(text, weight="rate", labels="name")) == AB | {("c", "b"): 2}
    text = GEXF.replace(' defaultedgetype="directed"', "")
    assert edges(read(text, weight="rate", labels="name")) == both_ways(AB)
