"""Frames, records and other libraries' objects give the graph that the same data give as a file."""

import igraph
import morangraph as mg
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx as rx
import xarray
from io_support import INPUTS, edges, offered, refusal, settled

FLOWS = pd.DataFrame({"source": list("abca"), "target": list("bcac"), "weight": [1, 2, 3, 4], "year": [7, 7, 8, 8]})
GRAPH = mg.Graph.from_edges([("a", "b", 1), ("b", "c", 2), ("c", "a", 3), ("a", "c", 4)])
MATRIX = FLOWS.pivot_table("weight", "source", "target", fill_value=0)
TURNED = FLOWS[["target", "source", "weight"]]


@pytest.mark.parametrize(
    "rows",
    [
        lambda: TURNED.itertuples(),
        lambda: TURNED.itertuples(index=False),
        lambda: TURNED.to_records(),
        lambda: TURNED.to_records(index=False),
        lambda: list(TURNED.to_records(index=False)),
        lambda: TURNED.to_dict("records"),
        lambda: FLOWS.set_index(["source", "target"]),
        lambda: FLOWS.set_index("source"),
        lambda: FLOWS.set_index("year"),
        lambda: FLOWS.set_axis([0.5, 1.5, 2.5, 3.5]),
    ],
)
def test_fields_are_found_by_name(rows):
    assert settled(mg.Graph.from_edges, rows()) == GRAPH


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX[list("cab")],
        MATRIX.T,
        pl.DataFrame({"": list("abc")} | MATRIX[list("cab")].to_dict("list")),
        xarray.DataArray(MATRIX[list("cab")]),
        FLOWS.pivot_table("weight", "source", "target", "sum", fill_value=0, margins=True),
    ],
    ids=["pandas", "rows are targets", "polars", "xarray", "margins"],
)
def test_a_labelled_matrix_is_matched_by_label(matrix):
    assert settled(mg.Graph.from_adjacency, matrix) == GRAPH


def test_unknown_names_of_the_axes_leave_the_direction_open():
    matrix = MATRIX.T.rename_axis(index="eater", columns="eaten")
    assert offered(mg.Graph.from_adjacency, matrix)[:2] == [{"directed": True}, {"transpose": True}]
    assert settled(mg.Graph.from_adjacency, matrix, transpose=True) == GRAPH


def test_a_matrix_with_a_float_index():
    frame = pd.DataFrame([[0, 2], [3, 0]], index=[1.0, 2.0], columns=[1.0, 2.0])
    assert edges(mg.Graph.from_adjacency(frame)) == {(1, 2): 2, (2, 1): 3}


@pytest.mark.parametrize(("name", "column"), [("distance", "distance"), ("reversed", "amount")])
def test_a_frame_is_refused_as_its_file_is(name, column):
    path = INPUTS / f"{name}.csv"
    offers = [{"weight": column}, {"weighted": False}]
    assert offered(mg.read_graph, path) == offered(mg.Graph.from_edges, pd.read_csv(path)) == offers


def test_the_edges_of_an_undirected_graph_run_both_ways():
    star = nx.star_graph(4)
    assert mg.Graph.from_edges(star.edges) == mg.Graph.from_edges(star.edges(data=True)) == mg.Graph.from_networkx(star)


def test_the_keys_of_a_multigraph_are_no_weights():
    rows = list(nx.MultiDiGraph([(0, 1), (0, 1), (1, 0)]).edges)
    assert "keys of a multigraph" in refusal(mg.Graph.from_edges, rows)
    assert mg.Graph.from_edges(rows, **offered(mg.Graph.from_edges, rows)[0]).edges == ((0, 1), (1, 0))


@pytest.mark.parametrize(
    "convert", [igraph.Graph.from_networkx, lambda graph: rx.networkx_converter(graph, keep_attributes=True)]
)
@pytest.mark.parametrize("labels", ["abc", [2, 0, 1]])
def test_labels_survive_a_conversion_from_networkx(convert, labels):
    graph = nx.relabel_nodes(GRAPH.to_networkx(), dict(zip("abc", labels, strict=True)))
    assert mg.Graph.from_networkx(convert(graph)) == mg.Graph.from_networkx(graph)


def test_rows_of_a_program_are_taken_as_they_are():
    rows = [("a", "A", 1), ("a", "A", 1), ("A", "NA", 1)]
    assert edges(settled(mg.Graph.from_edges, rows)) == {("a", "A"): 2, ("A", "NA"): 1}
    assert settled(mg.Graph.from_adjacency, np.triu(np.ones((3, 3)), 1)).n_edges == 3
