"""The record of a reading accounts for all of the input, and advice has been tried."""

import pickle
import re
import typing
import warnings

import morangraph as mg
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from io_support import INPUTS, edges, heard, read, saved
from morangraph._support.advice import Offers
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
    for graph, _ in (heard(read, frame.to_csv(index=False)), heard(mg.Graph.from_edges, frame)):
        assert graph.reading.rows == len(rows)
        assert {fate: getattr(graph.reading, fate) for fate in fates(rows)} == fates(rows)


@pytest.mark.parametrize(
    ("name", "options", "record"),
    [
        ("reversed.csv", {}, "edgelist, from 'ori' to 'dest', weights in 'amount'; 7 listed"),
        ("false_alarm.csv", {}, "edgelist, from 'label' to 'neighbor', weights in 'wall area'; 20 listed"),
        ("corner.csv", {"transpose": True}, "matrix, from column to row under the corner 'rows destination/cols"),
        ("hash_heading.csv", {}, "weights in '# trips'; 4 listed"),
        ("hash_heading.csv", {"weighted": False}, "4 listed; not used: weights in '# trips'"),
        ("text_after_ends.txt", {"source": 1, "target": 2}, "4 listed; not used: column 0, column 3, column 4"),
        ("sheets.xlsx", {"sheet": "network"}, "xlsx ('network')"),
        ("sheets.xlsx", {"sheet": "network"}, "not used: sheet"),
        ("out.dynamic", {}, "dropped as superseded"),
        ("count_first.txt", {}, "not used: line 1"),
    ],
)
def test_what_the_record_says(name, options, record):
    assert record in str(mg.read_graph(INPUTS / name, **options).reading)


def test_attributes_and_variables_that_were_not_used():
    ring = nx.DiGraph([(0, 1, {"weight": 2, "age": 1}), (1, 0)])
    files = ("\n".join(lines(ring)) for lines in (nx.generate_gml, nx.generate_edgelist))
    for graph in (mg.Graph.from_networkx(ring), *map(read, files)):
        assert (graph.reading.weight, graph.reading.unused) == ("weight", ("edge attribute 'age'",))
    matrix, layers = np.ones((3, 3)), np.array([np.eye(2), np.eye(3)], dtype=object)
    reading = read(saved(savemat, {"A": matrix, "note": "text"})).reading
    assert (reading.part, reading.unused) == ("A", ("variable 'note'",))
    with pytest.warns(mg.MoranWarning, match="layers.*hold matrices too"):
        read(saved(savemat, {"A": matrix, "layers": layers}))


def test_another_attribute_in_a_printed_dictionary():
    text = "a b {'capacity': 3}\nb a {'capacity': 2}\n"
    with pytest.warns(mg.MoranWarning, match='weight="capacity"'):
        read(text)
    assert edges(read(text, weight="capacity")) == {("a", "b"): 3, ("b", "a"): 2}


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
    with pytest.warns(mg.MoranWarning, match="1 left out.*keep_zeros=True"):
        mg.read_graph(INPUTS / "zero_flag.csv", source="fromnode", target="tonode", weighted=False)
    assert mg.Graph.from_edges([(0, 1, 0), (1, 0, 5)], keep_zeros=True) == mg.Graph.from_edges([(0, 1), (1, 0)])
    with pytest.raises(mg.GraphError, match="in a matrix"):
        mg.read_graph(INPUTS / "a.npy", keep_zeros=True)
    with pytest.raises(ValueError, match="ignores the weights"):
        mg.read_graph(INPUTS / "zero_flag.csv", keep_zeros=True, weight="braid")


def offered(call, *arguments):
    """The options that each doubt offers."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call(*arguments)
            said = []
        except mg.GraphError as error:
            said = [error]
    parts = [part for doubt in said + [w.message for w in caught] for part in getattr(doubt.args[0], "parts", ())]
    return [offer.arguments.values for part in parts if isinstance(part, Offers) for offer in part.each]


def test_every_option_that_is_offered_gives_a_graph():
    offers = [(path, options) for path in sorted(INPUTS.iterdir()) for options in offered(mg.read_graph, path)]
    assert len(offers) > 20
    for path, options in offers:
        assert heard(mg.read_graph, path, **options)[0] is not None, (path.name, options)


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
    assert offered(mg.Graph.from_edges, frame) == [{"weight": "size"}]


def test_the_hint_about_a_graph_with_no_cycle():
    rows = list(nx.star_graph(4).edges)
    with pytest.warns(mg.MoranWarning, match="no cycle.*directed=False"):
        mg.fixation_probability(mg.Graph.from_edges(rows), 1.1)
    with pytest.warns(mg.MoranWarning, match="no cycle.*symmetrized"):
        mg.pmin(mg.Graph.from_adjacency(np.triu(np.ones((3, 3)), 1)))
    assert mg.fixation_probability(mg.Graph.from_edges(rows, directed=True), 1.1).value == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("more", "advice"),
    [
        ([], "directed=False, which leaves 5 of the 5 nodes; .*largest_component.. leaves 3 of"),
        ([(5, 6)], "directed=False and take largest_component.., which leaves 5 of the 7"),
        ([(1, 0)], "never end; with the edges as they are"),
    ],
)
def test_each_way_out_of_several_sources_comes_with_its_size(more, advice):
    with pytest.raises(mg.GraphError) as caught:
        mg.exact(mg.Graph.from_edges([(0, 1), (1, 2), (2, 0), (3, 0), (4, 1), *more]), 2)
    assert re.search(advice, str(caught.value))


def test_type_hints_can_be_resolved():
    public = [getattr(module, name) for module in (mg, mg.graphs, mg.plot) for name in module.__all__]
    methods = [method for name in dir(mg.Graph) if name[0] != "_" and callable(method := getattr(mg.Graph, name))]
    for named in filter(callable, public + methods):
        assert isinstance(typing.get_type_hints(named), dict)
