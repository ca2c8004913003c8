"""What common programs write by default for a strongly connected graph needs no argument."""

import json
from pathlib import Path

import igraph
import morangraph as mg
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from io_support import edges, settled


def as_r(frame, separator, corner):
    """As R's write.csv, write.csv2 and write.table: text and row names are in quotes."""

    def cell(value):
        return f'"{value}"' if isinstance(value, str) else f"{value:g}".replace(".", "," if separator == ";" else ".")

    rows = [[*corner, *map(str, frame.columns)], *([str(name), *row] for name, *row in frame.itertuples())]
    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def as_gephi(graph):
    rows = (f"{u},{v},Directed,{k},,,{w}\n" for k, (u, v, w) in enumerate(graph.edges(data="weight", default=1.0)))
    return "Source,Target,Type,Id,Label,timeset,Weight\n" + "".join(rows)


def as_text(spell):
    return lambda graph, path: Path(path).write_text(spell(graph))


def r_edges(graph):
    frame = nx.to_pandas_edgelist(graph, "from", "to")
    return frame.set_axis(range(1, len(frame) + 1))


def named(graph):
    theirs = igraph.Graph.from_networkx(graph)
    theirs.vs["name"] = list(map(str, theirs.vs["_nx_name"]))
    del theirs.vs["_nx_name"]
    return theirs


WRITERS = {
    "networkx.edges": nx.write_edgelist,
    "networkx weighted.edges": nx.write_weighted_edgelist,
    "networkx.graphml": nx.write_graphml,
    "networkx.gml": nx.write_gml,
    "networkx.gexf": nx.write_gexf,
    "networkx.net": nx.write_pajek,
    "networkx.json": as_text(lambda graph: json.dumps(nx.node_link_data(graph))),
    "igraph.graphml": lambda graph, path: named(graph).write_graphml(path),
    "igraph.gml": lambda graph, path: named(graph).write_gml(path),
    "igraph.net": lambda graph, path: named(graph).write_pajek(path),
    "igraph.ncol": lambda graph, path: named(graph).write_ncol(
        path, weights="weight" if nx.is_weighted(graph) else None
    ),
    "igraph frame.csv": lambda graph, path: named(graph).get_edge_dataframe().to_csv(path),
    "pandas edges.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "pandas edges.xlsx": lambda graph, path: nx.to_pandas_edgelist(graph).to_excel(path),
    "pandas matrix.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "pandas matrix.xlsx": lambda graph, path: nx.to_pandas_adjacency(graph).to_excel(path),
    "pandas bare matrix.csv": lambda graph, path: pd.DataFrame(nx.to_numpy_array(graph)).to_csv(path),
    "numpy.txt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "numpy.npy": lambda graph, path: np.save(path, nx.to_numpy_array(graph)),
    "scipy.npz": lambda graph, path: scipy.sparse.save_npz(path, nx.to_scipy_sparse_array(graph)),
    "scipy.mtx": lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)),
    "scipy.mat": lambda graph, path: scipy.io.savemat(path, {"A": nx.to_numpy_array(graph)}),
    "R edges.csv": as_text(lambda graph: as_r(r_edges(graph), ",", [""])),
    "R edges with semicolons.csv": as_text(lambda graph: as_r(r_edges(graph), ";", [""])),
    "R edges.txt": as_text(lambda graph: as_r(r_edges(graph), " ", [])),
    "R matrix.csv": as_text(lambda graph: as_r(nx.to_pandas_adjacency(graph), ",", [""])),
    "R matrix.txt": as_text(lambda graph: as_r(nx.to_pandas_adjacency(graph), " ", [])),
    "Gephi.csv": as_text(as_gephi),
    "spreadsheet.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n"
    ),
    "spreadsheet.txt": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(
        path, index=False, sep="\t", encoding="utf-16"
    ),
}


def network(size, label, weight):
    rng = np.random.default_rng(size)
    graph = nx.cycle_graph(size, nx.DiGraph)
    graph.add_edges_from((u, v) for u, v in rng.integers(size, size=(size, 2)).tolist() if u != v)
    if weight:
        nx.set_edge_attributes(graph, {edge: weight(rng) for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, label)


def shape_of(graph):
    """It does not depend on the labels, which some programs do not write."""
    weights = edges(graph)
    return sorted(
        [sorted(weight for edge, weight in weights.items() if edge[end] == node) for end in (0, 1)]
        for node in graph.nodes
    )


@pytest.mark.parametrize("name", WRITERS)
def test_default_output_is_read_with_no_argument(name, tmp_path):
    weights = [None, lambda rng: int(rng.integers(1, 5)), lambda rng: int(rng.integers(1, 99)) / 4]
    for size in (4, 5, 9, 40):
        for label in (int, lambda k: k + 1, "site_{}".format):
            for weight in weights:
                graph = network(size, label, weight)
                WRITERS[name](graph, str(tmp_path / name))
                assert shape_of(settled(mg.read_graph, tmp_path / name)) == shape_of(mg.Graph.from_networkx(graph))


@pytest.mark.parametrize("name", ["reefs.csv", "ponds.csv"])
def test_the_examples(name):
    assert settled(mg.read_graph, Path(__file__).parents[2] / "examples" / name).n_edges
