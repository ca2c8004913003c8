"""An input that may mean something else gets the same warning as a file and as a frame."""

from pathlib import Path

import morangraph as mg
import networkx as nx
import pandas as pd
import pytest

INPUTS = Path(__file__).parent / "inputs"
DOORS = [mg.read_graph, lambda path, **options: mg.Graph.from_edges(pd.read_csv(path), **options)]
FLOWS = pd.DataFrame({"source": list("abca"), "target": list("bcac"), "weight": [1, 2, 3, 4], "year": [7, 7, 8, 8]})


@pytest.mark.parametrize("read", DOORS)
@pytest.mark.parametrize(
    ("name", "column", "doubt"), [("distance", "distance", "a stronger link"), ("zero_flag", "braid", "1 left out")]
)
def test_a_column_that_may_be_no_weight(read, name, column, doubt):
    with pytest.warns(mg.MoranWarning, match=f"{doubt}.*weight=.{column}"):
        graph = read(INPUTS / f"{name}.csv")
    assert read(INPUTS / f"{name}.csv", weight=column) == graph


def test_a_direction_in_words_is_followed_or_quoted():
    with pytest.warns(mg.MoranWarning, match="'rows destination/cols origin'"):
        mg.read_graph(INPUTS / "corner.csv")
    for graph in (mg.read_graph(INPUTS / "corner.csv", transpose=True), mg.read_graph(INPUTS / "reversed.csv")):
        assert mg.exact(graph, 1.1).fixation_probability == pytest.approx(0.286025, abs=1e-6)


def test_the_axes_and_margins_of_a_frame():
    assert mg.Graph.from_adjacency(pd.crosstab(FLOWS.source, FLOWS.target)).n_edges == 4
    with pytest.warns(mg.MoranWarning, match="from column to row"):
        mg.Graph.from_adjacency(pd.crosstab(FLOWS.target, FLOWS.source))
    with pytest.warns(mg.MoranWarning, match="'All' was read as a node"):
        mg.Graph.from_adjacency(pd.crosstab(FLOWS.source, FLOWS.target, margins=True))


@pytest.mark.parametrize("levels", [["source", "target"], ["source"], ["year"]])
def test_the_ends_may_be_in_the_index(levels):
    assert mg.Graph.from_edges(FLOWS.set_index(levels)) == mg.Graph.from_edges(FLOWS)


def test_the_edges_of_an_undirected_graph():
    star = nx.star_graph(4)
    with pytest.warns(mg.MoranWarning, match="directed=False"):
        mg.Graph.from_edges(star.edges)
    assert mg.Graph.from_edges(star.edges, directed=False) == mg.Graph.from_edges(star.to_directed().edges)


def test_the_keys_of_a_multigraph():
    with pytest.warns(mg.MoranWarning, match="2 left out"):
        mg.Graph.from_edges(list(nx.MultiDiGraph([(0, 1), (0, 1), (1, 0)]).edges))
