"""The record of a reading accounts for all of the input, and advice has been tried."""

import pickle
import typing

import morangraph as mg
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from io_support import INPUTS, offered, outcome, read, refusal, saved, settled
from scipy.io import savemat

ROWS = st.lists(
    st.tuples(st.sampled_from("abcd"), st.sampled_from("abcd"), st.integers(0, 2), st.booleans()), min_size=1
)


def fates(rows):
    """What becomes of each (source, target, weight, two-way) row, counted one by one."""
    alive = [row for row in rows if row[2]]
    pairs = {}
    for u, v, weight, two_way in alive:
        if two_way:
            pairs.setdefault(frozenset((u, v)), []).append((u, weight))
    mirrored = sum(len(both) == 2 and both[0][0] != both[1][0] and both[0][1] == both[1][1] for both in pairs.values())
    kept = len(pairs) + len({(u, v) for u, v, _, two_way in alive if not two_way and frozenset((u, v)) not in pairs})
    return {
        "zero": len(rows) - len(alive),
        "kept": kept,
        "mirrored": mirrored,
        "repeated": len(alive) - kept - mirrored,
    }


@given(ROWS)
def test_the_rows_add_up(rows):
    rows = [("a", "e", 1, False), *rows]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight", "type"])
    frame["type"] = frame["type"].map({True: "Undirected", False: "Directed"})
    for graph in (read(frame.to_csv(index=False)), mg.Graph.from_edges(frame)):
        assert graph.reading.rows == len(rows)
        assert {fate: getattr(graph.reading, fate) for fate in fates(rows)} == fates(rows)


@pytest.mark.parametrize(
    ("name", "options", "record"),
    [
        ("reversed.csv", {"weight": "amount"}, "edgelist, from 'ori' to 'dest', weights in 'amount'; 7 listed"),
        ("corner.csv", {}, "matrix, from column to row under the corner 'rows destination/cols"),
        ("hash_heading.csv", {"weight": 2}, "weights in '# trips'; 4 listed"),
        ("hash_heading.csv", {"weighted": False}, "4 listed; not used: column '# trips'"),
        (
            "text_after_ends.txt",
            {"source": 1, "target": 2, "weighted": False},
            "4 listed; not used: column 0, column 3, column 4",
        ),
        ("sheets.xlsx", {"sheet": "network"}, "xlsx ('network')"),
        ("sheets.xlsx", {"sheet": "network"}, "not used: sheet"),
        ("out.dynamic", {}, "dropped as superseded"),
        ("count_first.txt", {}, "repaired: a line of counts"),
    ],
)
def test_what_the_record_says(name, options, record):
    assert record in str(mg.read_graph(INPUTS / name, **options).reading)


def test_attributes_and_variables_that_were_not_used():
    ring = nx.DiGraph([(0, 1, {"weight": 2, "age": 1}), (1, 0)])
    files = ("\n".join(lines(ring)) for lines in (nx.generate_gml, nx.generate_edgelist))
    for graph in (mg.Graph.from_networkx(ring), *map(read, files)):
        assert (graph.reading.weight, graph.reading.unused) == ("weight", ("edge attribute 'age'",))
    matrix = np.ones((3, 3))
    layers = np.array([np.eye(2), np.eye(3)], dtype=object)
    reading = read(saved(savemat, {"A": matrix, "note": "text"})).reading
    assert (reading.part, reading.unused) == ("A", ("variable 'note'",))
    offers = offered(read, saved(savemat, {"A": matrix, "layers": layers}))
    assert {options["weight"] for options in offers} == {"A", "layers{1}", "layers{2}"}


def test_the_record_follows_the_graph_but_does_not_set_it_apart():
    graph = read("<b>,to,weight\na,b,1\nb,a,2\nb,c,1\n")
    assert graph.largest_component().reading == pickle.loads(pickle.dumps(graph)).reading == graph.reading
    assert "&lt;b&gt;" in graph._repr_html_()
    assert graph == mg.Graph.from_edges([("a", "b", 1), ("b", "a", 2), ("b", "c", 1)])
    assert mg.graphs.star(3).reading is None


@pytest.mark.parametrize(
    ("name", "options", "size", "probability"),
    [
        ("zero_flag.csv", {"keep_zeros": True, "directed": False}, (6, 14), 0.210921),
        ("padded.txt", {}, (8, 20), 0.171679),
        ("tuples.edgelist", {"directed": False}, (6, 14), 0.209514),
    ],
)
def test_the_graph_that_was_meant(name, options, size, probability):
    graph = mg.read_graph(INPUTS / name, **options)
    assert (graph.n_nodes, graph.n_edges) == size
    assert mg.exact(graph, 1.1).fixation_probability == pytest.approx(probability, abs=1e-6)


def test_rows_of_zero_are_kept_only_on_request():
    assert {"keep_zeros": True} in offered(mg.read_graph, INPUTS / "zero_flag.csv", directed=False, weighted=False)
    assert mg.Graph.from_edges([(0, 1, 0), (1, 0, 5)], keep_zeros=True) == mg.Graph.from_edges([(0, 1), (1, 0)])
    with pytest.raises(mg.GraphError, match="in a matrix"):
        mg.read_graph(INPUTS / "a.npy", keep_zeros=True)
    with pytest.raises(ValueError, match="ignores the weights"):
        mg.read_graph(INPUTS / "zero_flag.csv", keep_zeros=True, weight="braid")


def test_every_offer_settles_the_matter():
    outcomes = {path: outcome(mg.read_graph, path) for path in sorted(INPUTS.rglob("*.*"))}
    offers = [(path, options) for path, found in outcomes.items() if isinstance(found, list) for options in found]
    assert len(offers) > 100
    for path, options in offers:
        assert settled(mg.read_graph, path, **options).n_edges, (path.name, options)


@pytest.mark.parametrize("n", [8, 30_000])
def test_an_option_that_fails_is_not_offered(n):
    """The start of the large file names rows that come later, so only all of it shows that the advice works."""
    rows = "".join(
        f"{(k - 2) % n + 1} {(k + 1) % n + 1} {(k + n // 2) % n + 1 if k % 2 else 0} 0{' 0' * 5}\n" for k in range(n)
    )
    options = offered(read, rows.replace("\n", " 0\n"))
    assert {"format": "neighbours"} in options
    assert {"format": "adjlist"} not in options


def test_a_frame_gets_only_advice_that_works():
    frame = pd.DataFrame({"source": list("abc"), "target": list("bca"), "size": [1, 2, 3], "change": [1, -1, 2]})
    assert offered(mg.Graph.from_edges, frame) == [{"weight": "size"}, {"weighted": False}]


@pytest.mark.parametrize(("more", "size"), [([], "3 of the 5"), ([(5, 6)], "3 of the 7")])
def test_several_sources_are_refused_with_the_size_of_the_largest_component(more, size):
    graph = mg.Graph.from_edges([(0, 1), (1, 2), (2, 0), (3, 0), (4, 1), *more])
    assert f"largest_component() leaves {size}" in refusal(mg.exact, graph, 2)


def test_type_hints_can_be_resolved():
    public = [getattr(module, name) for module in (mg, mg.graphs, mg.plot) for name in module.__all__]
    methods = [method for name in dir(mg.Graph) if name[0] != "_" and callable(method := getattr(mg.Graph, name))]
    for named in filter(callable, public + methods):
        assert isinstance(typing.get_type_hints(named), dict)
