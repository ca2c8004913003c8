"""Miniatures of the files that other programs and people write."""

import igraph
import morangraph as mg
import pytest
from io_support import INPUTS, both_ways, edges, offered, plain, read, settled

TREES = {
    ("ash", "elm"): 2,
    ("ash", "fir"): 3,
    ("elm", "fir"): 0.5,
    ("fir", "ash"): 1,
    ("fir", "oak"): 1,
    ("oak", "ash"): 4,
}
NUMBERED = {tuple(map(["ash", "elm", "fir", "oak"].index, edge)): weight for edge, weight in TREES.items()}
RING = [("ash", "elm"), ("elm", "fir"), ("fir", "ash")]
CONTACTS = plain((11, 12), (12, 13), (13, 14), (11, 14))


def lattice(size):
    return plain(*((k + 1, (k + step) % size + 1) for k in range(size) for step in (-2, -1, 1, 2)))


#: The edges or the numbers of nodes and edges, and the arguments that the refusal offers if there is one.
READ = {
    "contacts_tij.txt": (CONTACTS, {"source": 1, "target": 2, "weighted": False}),
    "contacts_tij_header.txt": (CONTACTS, {"weighted": False, "directed": True}),
    "habitat_first.csv": ({(1, 2): 0.5, (2, 3): 0.2, (3, 1): 0.1, (1, 3): 0.1}, None),
    "dyad.csv": (
        dict(zip([*RING, ("fir", "oak")], [0.2, 0.3, 0.1, 0.4], strict=True)),
        {"weight": "sri", "directed": True},
    ),
    "actor_recipient.csv": (
        plain(*RING, ("fir", "oak")),
        {"source": "Actor", "target": "Recipient", "weighted": False},
    ),
    "sif_weighted.sif": (dict(zip(RING, [0.5, 1.5, 2], strict=True)), {"source": 0, "target": 2, "weight": 1}),
    "lone_node.sif": ((4, 3), {"format": "sif", "directed": True}),
    "r_table_edges_nq.txt": (plain((1, 2), (2, 3), (3, 1), (1, 3), (3, 2)), None),
    "adjlist_regular.txt": (lattice(7), None),
    "adjlist_gephi.csv": ((6, 18), {"format": "adjlist"}),
    "adjlist_ragged.csv": (plain(*RING, ("elm", "oak"), ("oak", "ash")), {"format": "adjlist"}),
    "neighbours_deg4.txt": (lattice(9), None),
    "count_first.txt": (plain((0, 1), (1, 2), (2, 3), (3, 0)), None),
    "directed_no.gml": (both_ways(plain(*RING)), None),
    "case_keys.gml": (both_ways(plain(("ash", "elm"))), None),
    "out.positive": (both_ways({(1, 2): 2, (2, 3): 1, (3, 1): 1}), None),
    "out.dynamic": (plain((1, 2), (2, 3), (3, 1)), None),
    "diag_na.csv": ((3, 6), None),
    "r_logical.csv": (plain(*RING[::2], ("ash", "fir"), ("elm", "ash"), ("fir", "elm")), None),
    "r_dots.csv": ((3, 5), None),
    **dict.fromkeys(["prefixed.graphml", "titled.net"], (plain(*RING), None)),
    **dict.fromkeys(["nx.gexf", "nx.json", "a.xlsx", "e.csv.zip"], (TREES, None)),
    **dict.fromkeys(["a.npy", "a.mat"], (NUMBERED, None)),
}


@pytest.mark.parametrize("name", READ)
def test_files_that_are_read(name):
    expected, way_out = READ[name]
    if way_out:
        assert way_out in offered(mg.read_graph, INPUTS / name)
    graph = settled(mg.read_graph, INPUTS / name, **way_out or {})
    assert (edges(graph) if isinstance(expected, dict) else (graph.n_nodes, graph.n_edges)) == expected


@pytest.mark.parametrize(
    ("name", "words", "way_out", "size"),
    [
        (
            "igraph.lgl",
            "LGL.*Read_Lgl",
            lambda path: mg.Graph.from_networkx(igraph.Graph.Read_Lgl(str(path)).as_undirected(combine_edges=sum)),
            (5, 14),
        ),
        ("dl.dl", "DL.*DATA:", lambda path: read(path.read_text().partition("DATA:")[2], format="matrix"), (3, 6)),
        ("tgf.tgf", "TGF", lambda path: read(path.read_text().partition("#")[2]), (3, 3)),
        ("pytuples.txt", "tuples", lambda path: read(path.read_bytes().translate(None, b"()")), (3, 4)),
        (
            "small.graph",
            'METIS.*"neighbours-1"',
            lambda path: read(path.read_text().partition("\n")[2], format="neighbours-1"),
            (4, 8),
        ),
    ],
)
def test_files_that_are_refused_have_a_way_out(name, words, way_out, size):
    with pytest.raises(mg.GraphError, match=words):
        mg.read_graph(INPUTS / name)
    graph = way_out(INPUTS / name)
    assert (graph.n_nodes, graph.n_edges) == size


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ((INPUTS / "dot_comment.dot").read_bytes(), "DOT.*gv2gml"),
        (b"/* by hand */ graph { a -- b }", "DOT"),
        (b"3 2 001\n2 5\n1 5 3 7\n2 7\n", "METIS"),
        (b"PAR1\x15\x00\x15", "parquet"),
        (b"X\n\0\0\0\3\0\4\3\1", r"\.rds"),
        (b"\x80\x04N.", "pickle"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "-v7"),
    ],
)
def test_other_formats_are_named(content, words):
    with pytest.raises(mg.GraphError, match=words):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "PAR1\tX\nX\tPAR1\n",
        "# one\n1 2\n2 3\n# two\n3 1\n1 3\n",
        "1 2\n2 3\n3 1\n#\n1 3\n",
        "0 1 2\n0 2 1\n0 3 9\n1 2 3\n3 1 1\n",
    ],
)
def test_an_edge_list_is_not_taken_for_them(text):
    assert read(text) == read(text, format="edgelist-noheader")
