"""Files and objects as other programs make them. Those in `inputs/` are made-up miniatures."""

import collections
import dataclasses
import decimal
import io
import json
from pathlib import Path

import morangraph as mg
import numpy as np
import pytest
import rustworkx as rx

INPUTS = Path(__file__).parent / "inputs"


def weights_of(graph):
    return dict(zip(graph.edges, graph.weights.tolist(), strict=True))


def from_json(data):
    return mg.read_graph(io.StringIO(json.dumps(data)))


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [
        ("comment.gexf", 2, 1),
        ("dict.json", 4, 8),
        ("logical_explicit_false.mat", 4, 4),
        ("no_stream_end.mat", 4, 5),
        ("nx_19_digits.json", 2, 2),
        ("nx_type.gexf", 3, 3),
        ("octave_sparse_logical.mat", 4, 5),
    ],
)
def test_an_ordinary_file_is_read(name, nodes, edges):
    graph = mg.read_graph(INPUTS / name)
    assert (graph.n_nodes, graph.n_edges) == (nodes, edges)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("dynamic_value.gexf", "changes over time"),
        ("error_source.xlsx", "the cell A5 holds an error"),
        ("nested_struct_beside_distance.mat", "data.net.A.*data.dist"),
        ("openxlsx_formula.xlsx", "formulas without their values"),
        ("regions.gal", "GAL"),
        ("regions.gwt", "GWT"),
        ("v4.mat", "MATLAB 4"),
        ("xlsxwriter_formula.xlsx", "formulas without their values"),
    ],
)
def test_what_we_cannot_be_sure_of_is_refused_by_name(name, cause):
    with pytest.raises(mg.GraphError, match=cause):
        mg.read_graph(INPUTS / name)


def test_the_ways_out_of_gal_and_gwt_work():
    edges = mg.read_graph(io.StringIO((INPUTS / "regions.gwt").read_text().partition("\n")[2]))
    lines = (INPUTS / "regions.gal").read_text().splitlines()[1:]
    rows = "".join(f"{head.split()[0]} {rest}\n" for head, rest in zip(lines[::2], lines[1::2], strict=True))
    neighbours = mg.read_graph(io.StringIO(rows), format="adjlist")
    assert [(graph.n_nodes, graph.n_edges) for graph in (edges, neighbours)] == [(5, 10), (6, 20)]


def test_every_sheet_is_named_and_any_can_be_chosen():
    with pytest.raises(mg.GraphError, match='sheet="network"'):
        mg.read_graph(INPUTS / "sheets.xlsx")
    graph = mg.read_graph(INPUTS / "sheets.xlsx", sheet="network")
    assert (graph.n_nodes, graph.n_edges) == (3, 4)
    with pytest.raises(mg.GraphError, match=r"no sheet 'net'.*'network'"):
        mg.read_graph(INPUTS / "sheets.xlsx", sheet="net")
    with pytest.raises(mg.GraphError, match="only a workbook"):
        mg.read_graph(INPUTS / "dict.json", sheet="network")


def test_a_formula_on_another_sheet_does_no_harm():
    graph = mg.read_graph(INPUTS / "formula_in_other_sheet.xlsx", sheet="Sheet")
    assert (graph.n_nodes, graph.n_edges) == (3, 3)


def test_whole_numbers_in_a_sheet_are_integer_labels():
    assert mg.read_graph(INPUTS / "google_ints.xlsx").nodes == (1, 2, 10)


def test_nested_attributes_keep_weights_and_direction():
    assert weights_of(mg.read_graph(INPUTS / "rustworkx.json")) == {(0, 1): 2, (1, 2): 3, (2, 0): 0.5, (0, 2): 7}
    both = {(0, 1): 2, (1, 0): 2, (1, 2): 3, (2, 1): 3, (2, 0): 4, (0, 2): 4}
    assert weights_of(mg.read_graph(INPUTS / "graphology.json")) == both
    edges = [{"source": "a", "target": "b", "undirected": True}, {"source": "b", "target": "c"}]
    mixed = from_json({"options": {"type": "mixed"}, "nodes": [{"key": key} for key in "abc"], "edges": edges})
    assert mixed.edges == (("a", "b"), ("b", "a"), ("b", "c"))


def test_integer_names_are_not_places():
    assert set(mg.read_graph(INPUTS / "nx_name.json").edges) == {(2, 0), (2, 1), (0, 1), (1, 2)}
    negative = from_json({"nodes": [{"id": -1}, {"id": -2}], "links": [{"source": -2, "target": -1}]})
    assert negative.edges == ((-2, -1),)


def test_columns_in_json_are_not_taken_for_neighbours():
    with pytest.raises(mg.GraphError, match="node-link"):
        from_json({"source": [1, 2], "target": [2, 1]})


def test_objects_beside_a_matrix_stay_unread(tmp_path):
    np.savez(tmp_path / "g.npz", A=1 - np.eye(4), labels=np.array(list("abcd"), dtype=object))
    assert mg.read_graph(tmp_path / "g.npz") == mg.graphs.complete(4)


@dataclasses.dataclass(slots=True)
class Slotted:
    weight: float


@pytest.mark.parametrize("payload", [str, decimal.Decimal, Slotted, collections.namedtuple("Named", "weight")])
def test_a_payload_of_rustworkx_gives_its_weight(payload):
    graph = rx.PyDiGraph()
    graph.extend_from_weighted_edge_list([(0, 1, payload(2)), (1, 0, payload(3))])
    assert weights_of(mg.Graph.from_networkx(graph)) == {(0, 1): 2, (1, 0): 3}


def test_parallel_edges_of_rustworkx_add_up():
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, 2.0), (1, 0, 2.0)])
    assert weights_of(mg.Graph.from_networkx(graph)) == {(0, 1): 4, (1, 0): 4}


@pytest.mark.parametrize("source", [np.random.default_rng, np.random.SeedSequence])
def test_a_seed_is_drawn_from_numpy_and_kept(source):
    first, again, other = (mg.simulate(mg.graphs.fan(2), 1.5, runs=50, seed=source(seed)) for seed in (1, 1, 2))
    assert first.seed == again.seed != other.seed
    assert mg.simulate(mg.graphs.fan(2), 1.5, runs=50, seed=first.seed).fixation_time == first.fixation_time
