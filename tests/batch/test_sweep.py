"""`sweep`, the absolute tolerance, and what a result keeps."""

import gc
import json
import math
import multiprocessing
import pickle
import weakref
from concurrent.futures import ProcessPoolExecutor

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from awkward import bridged, coverage
from morangraph._batch.sweep import rows
from morangraph._sampling import costs

G = mg.graphs
RANDOM = [G.random_digraph(40, 3, seed=seed) for seed in range(3)]
TWO_SOURCES = mg.Graph.from_edges([(0, 1), (1, 0), (2, 3), (3, 2)])


def test_rows_keep_the_order_asked_and_are_exact_where_that_is_cheap():
    graphs = {"star": G.star(30), 7: G.fan(4), "ring": nx.cycle_graph(9)}
    fitnesses = [1.1, 0.3, 2, 1]
    table = mg.sweep(graphs, fitnesses, times=True)
    assert list(zip(table["graph"], table["r"], strict=True)) == [(name, r) for name in graphs for r in fitnesses]
    for quantity in ("fixation_probability", "fixation_time"):
        truth = [getattr(mg.exact(graph, r), quantity) for graph in graphs.values() for r in fitnesses]
        assert table[quantity] == pytest.approx(truth, rel=1e-8, abs=0) and table[f"{quantity}_converged"].all()
    assert (len(table), len(table.results), table.to_pandas().shape) == (12, 24, (12, len(table.columns)))
    assert json.loads(json.dumps(table.to_dict(), allow_nan=False))["columns"]["n_nodes"][:5] == [30] * 4 + [9]
    assert pickle.loads(pickle.dumps(table)) == table


def test_every_kind_of_collection(tmp_path):
    (path := tmp_path / "many.g6").write_text("Bw\nCF\n")
    names = mg.sweep(iter([G.star(4), nx.path_graph(3), path]), 2)["graph"].tolist()
    assert names == ["star(4)", 1, "many.g6:1", "many.g6:2"]
    assert [len(mg.sweep(one, 2)) for one in (G.star(4), nx.path_graph(3), path, [])] == [1, 1, 2, 0]


def test_one_seed_gives_one_table_anywhere_and_each_row_its_own_stream():
    def table(**means):
        return mg.sweep([*RANDOM, RANDOM[0]], [0.5, 1.2], seed=1, tolerance=0.05, times=True, start=[0], **means)

    expected = table(threads=1)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert (found := table(executor=pool)) == table(threads=3) == expected
    assert found.results == expected.results
    assert (
        len(set(expected["seed"])) == 8 and expected["fixation_probability"][1] != expected["fixation_probability"][7]
    )
    last = expected.results[-2]
    again = mg.fixation_probability(
        RANDOM[0], 1.2, start=[0], tolerance=0.05, absolute_tolerance=0.05 / 40, seed=last.seed
    )
    assert (again.value, again.high) == (last.value, last.high)


def test_a_small_probability_is_only_shown_to_be_small_and_has_no_time():
    table = mg.sweep(RANDOM[0], [0.5, 1.5], seed=1, times=True, tolerance=0.05)
    rare = table.results[0]
    assert (rare.converged, rare.low, rare.absolute_tolerance) == (True, 0, 0.05 / 40) and rare.high <= 0.1 / 40
    assert str(rare).startswith("below 0.00")
    assert np.isnan(table["fixation_time"]).tolist() == ["too rare" in why for why in table["reason"]] == [True, False]
    assert mg.sweep(RANDOM[0], 0.8, seed=1, tolerance=0.2, absolute_tolerance=0).results[0].low > 0


def test_runs_that_did_not_fix_serve_every_lower_r(monkeypatch):
    monkeypatch.setattr(costs, "SMALL_GRAPH_EDGES", 0)
    table = mg.sweep(RANDOM[0], [0.3, 0.6, 0.95, 0.4], seed=1, tolerance=0.1)
    assert table["r"].tolist() == [each.r for each in table.results] == [0.3, 0.6, 0.95, 0.4]
    assert [seed == table["seed"][1] for seed in table["seed"]] == [True, True, False, True]


@pytest.mark.parametrize("r", [0.7, 0.9])
def test_intervals_cover_under_an_absolute_tolerance(r):
    found = coverage(mg.fixation_probability, G.fan(8), r, 200, method="runs", absolute_tolerance=5e-3)
    assert (found.converged, found.start >= 0.93) == (1, True)


def test_a_graph_that_is_refused_says_why_and_the_rest_go_on():
    with pytest.warns(mg.MoranWarning, match="no answer") as said:
        table = mg.sweep([TWO_SOURCES, G.star(5), G.star(3), "no such file"], [1.1, 2], start=4)
    assert len(said) == len(table.warnings) == 3
    assert np.isnan(table["fixation_probability"]).tolist() == [True] * 2 + [False] * 2 + [True] * 4
    assert "not a node" in table["reason"][0] and "No such file" in table["reason"][-1]
    with pytest.warns(mg.MoranWarning, match="graph 0: no answer: .*2 separate parts|star.5.: no answer"):
        assert "finite r other than 1" in mg.sweep([TWO_SOURCES, G.star(5)], 1, method="ancestral")["reason"][1]


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_leaves_the_finished_rows_on_the_exception(threads, monkeypatch):
    def interrupted(question, *more, **options):
        if question.r == 0.5:
            raise KeyboardInterrupt
        return answer(question, *more, **options)

    answer = rows.probability_of
    monkeypatch.setattr(rows, "probability_of", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        mg.sweep(G.star(9), [0.5, *range(1, 12)], threads=threads)
    finished = caught.value.partial["r"].tolist()
    assert finished == sorted(finished) and set(range(5, 12)) <= set(finished) <= set(range(1, 12))


@pytest.mark.parametrize("threads", [1, 2])
def test_graphs_that_are_done_are_let_go(threads):
    alive = weakref.WeakValueDictionary()
    most = []

    def graphs():
        for size in range(10, 40):
            gc.collect(0)
            most.append(len(alive))
            alive[size] = graph = G.star(size)
            yield graph

    table = mg.sweep(graphs(), 2, threads=threads)
    assert max(most) < 10 and {each.by_node for each in table.results} == {None}


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: mg.fixation_probability(G.star(4), [1, 2]), TypeError, r"for several r use sweep\(\)"),
        (lambda: mg.census([G.star(40)], 2), mg.GraphError, r"use sweep\(\)$"),
        (lambda: mg.sweep(G.star(4), math.inf, rule="dB"), ValueError, "not defined"),
        (lambda: mg.sweep(G.star(4), 2, method="elimination"), ValueError, "method must be"),
        (lambda: mg.sweep([5], 2), TypeError, "expected a morangraph"),
        (lambda: mg.sweep(G.star(4), 2, absolute_tolerance=-1), ValueError, "at least 0"),
        (lambda: mg.fixation_probability(G.star(4), 2, absolute_tolerance=None), TypeError, "must be a number"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("r", [0.5, 1.1])
@pytest.mark.parametrize("start", ["temperature", [0, 5, 7]])
@pytest.mark.parametrize("graph", [G.torus(3, 4), bridged(6, 6, 0.1, 0.1)], ids=["isothermal", "not"])
def test_morans_formula_is_used_just_where_it_holds(graph, start, r):
    for rule in ("Bd", "dB"):
        found, truth = (call(graph, r, start=start, rule=rule) for call in (mg.fixation_probability, mg.exact))
        assert found.value == pytest.approx(truth.fixation_probability, rel=1e-9)
        assert found.by_node.value == pytest.approx(truth.by_node.fixation_probability, rel=1e-9)


@pytest.mark.filterwarnings("ignore:the fixation probability is below")
def test_a_large_isothermal_graph_is_the_same_as_well_mixed():
    assert mg.compare(G.torus(10, 10)).kind == "same"
    ring = mg.Graph.from_edges([(u, (u + step) % 500, w) for u in range(500) for step, w in ((1, 0.1), (7, 0.3))])
    found = mg.fixation_probability(ring, 0.1)
    assert (found.method, found.log_value) == ("exact", pytest.approx(math.log(9) - 500 * math.log(10)))


def test_light_edges_that_hide_in_the_rounding_of_temperatures_are_not_taken_for_isothermal():
    graph = bridged(3, 3, 1e-13, 1e-15)
    assert mg.classify(graph).isothermal
    assert mg.fixation_probability(graph, 1.1, start=0).value == pytest.approx(
        mg.exact(graph, 1.1, start=0).fixation_probability
    )


@pytest.mark.parametrize("call", [mg.fixation_probability, mg.fixation_time, mg.compare, mg.sweep])
def test_a_result_keeps_its_warnings(call):
    with pytest.warns(mg.MoranWarning) as said:
        found = call(RANDOM[0], 1.5, tolerance=1e-7, max_seconds=0.05)
    assert len(said) == 1 and list(found.warnings) == found.to_dict()["warnings"] == [
        str(each.message) for each in said
    ]
    assert call(G.star(4), 1.5).warnings == ()


def test_graphs_can_be_built_on_demand_and_adapted_to():
    def broken():
        raise ValueError("no such graph")

    rows = []
    graphs = [("small", lambda: G.star(4)), ("broken", broken), ("large", lambda: G.star(9))]
    with pytest.warns(mg.MoranWarning, match="broken: no answer: no such graph"):
        table = mg.sweep(graphs, [1.1, 2], adapt=lambda g, r, start: (r, g.nodes[-1]), on_row=rows.append)
    assert [(row["graph"], row["r"]) for row in rows] == list(zip(table["graph"], table["r"], strict=True))
    assert [each.start for each in table.results] == [(3,), (3,), (8,), (8,)]
    assert rows[-1]["fixation_probability"] == pytest.approx(mg.exact(G.star(9), 2, start=8).fixation_probability)
