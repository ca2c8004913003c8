"""Fitnesses by node, from tables as programs and people write them, and from Python's own containers."""

import csv
import io
import shlex
from collections import defaultdict
from pathlib import Path

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
import xarray

REPORTED = Path(__file__).parents[1] / "io" / "inputs" / "reported"
WET = {"hub": 3, "b": 1.2, "c": 1.5, "a": 1.1}
#: The fixation probability on net.csv with those fitnesses.
USUAL = pytest.approx(0.4924612710, abs=1e-9)
NETWORK = mg.read_graph(REPORTED / "net.csv")


def run(cli, network, table, *options):
    return cli("exact --json", REPORTED / network, "--fitness-table", REPORTED / table, *options)


@pytest.mark.parametrize(
    ("network", "table"),
    [
        *(
            ("net.csv", table)
            for table in ("wet.csv", "hash_header.txt", "heading.csv", "series.csv", "r_rownames.txt")
        ),
        ("net1.csv", "float_ids.txt"),
        ("net1.csv", "node_column.csv"),
        ("codes_net.csv", "codes_fitness.csv"),
        ("tag_net.csv", "tag_fitness.csv"),
    ],
)
def test_a_plain_table_needs_no_option(cli, network, table):
    assert run(cli, network, table).json["fixation_probability"] == USUAL


@pytest.mark.parametrize(
    "text", ["V1,V2\nhub,3\nb,1.2\nc,1.5\na,1.1\n", "node,mutant,resident\nhub,3,\nb,1.2,1\nc,1.5,\na,1.1,1\n"]
)
def test_made_up_headings_and_a_blank_resident(cli, tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    assert run(cli, "net.csv", tmp_path / "table.csv").json["fixation_probability"] == USUAL


def test_a_table_of_the_whole_network_serves_its_largest_component(cli):
    ran = run(cli, "net_sink.csv", "all_nodes.csv", "--largest-component")
    assert ran.json["fixation_probability"] == USUAL
    assert "1 row" in ran.err


@pytest.mark.parametrize(
    ("network", "table", "way_out"),
    [
        ("net.csv", "resident_count.csv", "--node-column node --mutant-column mutant"),
        ("net1.csv", "fit_cols.csv", "--node-column patch --mutant-column mutant"),
    ],
)
def test_columns_that_are_not_plain_must_be_named(cli, network, table, way_out):
    assert f"    {way_out}\n" in run(cli, network, table).err
    assert run(cli, network, table, *shlex.split(way_out)).json["fixation_probability"] == USUAL


@pytest.mark.parametrize(
    ("network", "table", "cause"),
    [
        ("net.csv", "two_columns.csv", "--mutant-column selection_coefficient"),
        ("net.csv", "fit_sheets.xlsx", "--fitness-sheet"),
        ("net.csv", "first_na.csv", "line 1"),
        ("plain_matrix.csv", "from_one.csv", "from 1, but the graph counts them from 0"),
    ],
)
def test_a_table_in_doubt_is_refused(cli, network, table, cause):
    ran = run(cli, network, table)
    assert (ran.out, ran.code != 0) == ("", True)
    assert cause in ran.err


def test_a_sweep_tells_its_tables_apart(cli):
    tables = ["--fitness-table", REPORTED / "wet.csv", "--fitness-table", REPORTED / "dry.csv"]
    rows = csv.DictReader(io.StringIO(cli("sweep --csv", REPORTED / "net.csv", *tables).out))
    found = {row["fitness_table"]: float(row["fixation_probability"]) for row in rows}
    assert found == {"wet.csv": USUAL, "dry.csv": pytest.approx(0.2655816388, abs=1e-9)}


def labelled_values():
    graph = nx.Graph()
    graph.add_nodes_from((node, {"q": WET[node]}) for node in sorted(WET))
    return [graph.nodes(data="q"), xarray.DataArray([WET[node] for node in sorted(WET)], {"node": sorted(WET)})]


@pytest.mark.parametrize("values", labelled_values(), ids=["networkx", "xarray"])
def test_values_are_matched_by_label(values):
    assert mg.exact(NETWORK, mg.Fitness(values)).fixation_probability == USUAL
    colours = [mg.plot.graph(NETWORK, each).collections[-1].get_array().tolist() for each in (values, WET)]
    assert colours[0] == colours[1]


def test_the_default_of_a_mapping_holds_for_the_other_nodes():
    fitness = mg.Fitness(defaultdict(lambda: 1.5, hub=3.0))
    assert mg.exact(NETWORK, fitness).fixation_probability == pytest.approx(0.5382227243, abs=1e-9)


def test_a_masked_value_is_refused():
    with pytest.raises(ValueError, match="masked on the node at position 2"):
        mg.Fitness(np.ma.array([3, 1.2, 1.5, 1.1], mask=[0, 0, 1, 0]))


def test_other_labels_are_ignored_only_on_request():
    whole = WET | {"sink": 2}
    with pytest.raises(ValueError, match='extra="ignore"'):
        mg.exact(NETWORK, mg.Fitness(whole))
    assert mg.exact(NETWORK, mg.Fitness(whole, extra="ignore")).fixation_probability == USUAL
    with pytest.raises(ValueError, match="off by one"):
        mg.exact(mg.graphs.path(4), mg.Fitness(dict.fromkeys([1, 2, 3, 4], 2), extra="ignore"))
