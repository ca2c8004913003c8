"""Survival, spread and occupancy."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import horizons
import morangraph as mg
import numpy as np
import pandas as pd
import pytest
from awkward import limited
from cases import (
    MIXTURE,
    RULES,
    case_id,
    fitnesses,
    graph_of,
    published,
    random_graph,
    reference,
    selection_of,
    with_long,
)
from morangraph._sampling import costs as sampling_costs
from morangraph._sampling import margins
from morangraph._solving import costs

G = mg.graphs
CASES = reference("horizons")
FUNCTIONS = [mg.survival, mg.spread, mg.occupancy]
LARGE = G.random_digraph(60, 3, seed=1)


def assert_near(found, truth):
    """Twice the reach of a 95% interval is about four standard errors."""
    truth = np.asarray(truth)
    middle = (found.low + found.high) / 2
    assert (abs(middle - truth) <= found.high - found.low + 1e-9).all()


@pytest.mark.parametrize("following", ["stepped", "squared"])
@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_exact_values(case, following, monkeypatch):
    monkeypatch.setattr(costs, *(("SQUARED_STATES", 0) if following == "stepped" else ("SQUARED_STATE", -1e3)))
    arguments = (graph_of(case), selection_of(case))
    options = {"rule": case["rule"], "method": "exact"}
    for function in (mg.survival, mg.spread):
        by_node = np.array(case[f"{function.__name__}_by_node"])
        found = function(*arguments, case["generations"], **options)
        assert found.value == pytest.approx(by_node.mean(axis=1), abs=1e-9)
        assert found.by_node.value == pytest.approx(by_node[-1], abs=1e-9)
        assert function(*arguments, 4, start=2, **options).value == pytest.approx([by_node[1, 2]], abs=1e-9)
    where = mg.occupancy(*arguments, case["generations"], **options)
    assert where.value == pytest.approx(np.array(case["occupancy"]), abs=1e-8)
    assert where.at_least(0.5).value == pytest.approx(case["half"], abs=1e-8)
    assert where.at_least(1).value == pytest.approx(case["fixed"], abs=1e-8)


@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_sampled_values(case):
    arguments = (graph_of(case), selection_of(case), case["generations"][:2])
    for method in ["sliced", "runs", *(["ancestral"] if "above" in case["name"] else [])]:
        options = {"rule": case["rule"], "method": method, "seed": 1, "threads": 1, "tolerance": 0.02}
        for function in (mg.survival, mg.spread):
            by_node = np.array(case[f"{function.__name__}_by_node"])[:2]
            found = function(*arguments, **options)
            assert found.converged and found.method == method and (found.high - found.low <= 0.04 * found.value).all()
            assert_near(found, by_node.mean(axis=1))
            assert_near(found.by_node, by_node[-1])
        if method != "ancestral":
            where = mg.occupancy(*arguments, **options)
            assert where.converged and (where.high - where.low).max() <= 0.04
            assert_near(where, case["occupancy"][:2])
            assert_near(where.at_least(0.5), case["half"][:2])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["temperature", [0, 3, 7]], ids=str)
def test_every_start_with_sizes_and_a_fitness_by_node(start, rule):
    graph = random_graph(3, 8, weighted=True, loops=True, rooted=True)
    options = {"start": start, "rule": rule, "sizes": [0, 1, 2, 3, 4, 5, 6, 20]}
    for kind, methods in {"mutants": ["ancestral", "sliced"], "residents": ["sliced", "runs"]}.items():
        r = fitnesses(1, 8)[kind]
        truth = mg.spread(graph, r, [0, 1.5], **options)
        for method in methods:
            found = mg.spread(graph, r, [0, 1.5], method=method, seed=1, tolerance=0.02, **options)
            assert found.converged
            assert_near(found, truth.value)
            assert (found.by_node is None) == (method != "ancestral" and start != "temperature")
    if start != "temperature":
        assert truth.value[0] == pytest.approx(23 / 41)


@pytest.mark.parametrize("graph", [G.star(6), G.fan(3), G.superstar(1, 2, 2)], ids=str)
def test_merged_states_give_the_values_of_all_states(graph):
    unmerged = mg.Fitness(1.4 + 1e-12 * np.arange(graph.n_nodes))
    sizes = [1, 1, 5, *[1] * (graph.n_nodes - 3)]
    for function, more in ((mg.survival, {}), (mg.spread, {"sizes": sizes}), (mg.occupancy, {"start": [1]})):
        merged, whole = (function(graph, r, [0.5, 7], method="exact", **more) for r in (1.4, unmerged))
        assert merged.value == pytest.approx(whole.value, abs=1e-9)


@pytest.mark.parametrize("method", ["exact", "sliced", "runs"])
def test_a_very_long_time_gives_the_fixation_probability(method):
    graph = G.fan(4)
    for function in (mg.survival, mg.spread):
        found = function(graph, 1.3, 1e15, method=method, seed=1)
        assert found.converged
        assert_near(found, [mg.exact(graph, 1.3).fixation_probability])


def test_tiny_exact_chances_keep_their_digits():
    chain = mg.Graph.from_edges([(0, 1)], directed=True)
    assert mg.survival(chain, 2, [1, 500], start=1).value == pytest.approx(np.exp([-1, -500]), rel=1e-9, abs=0)
    assert mg.occupancy(chain, 2, 500, start=1).value == pytest.approx(np.array([[0, 1]]))
    with pytest.raises(mg.ConvergenceError, match="too small to condition on"):
        mg.occupancy(chain, 2, 900, start=1, method="exact")


@pytest.mark.parametrize("method", ["exact", "ancestral", "sliced", "runs"])
@pytest.mark.parametrize("rule", RULES)
def test_a_graph_on_which_nothing_moves(rule, method):
    graph = mg.Graph.from_edges([(0, 0), (1, 1)], nodes=range(3), directed=True)
    found = mg.spread(graph, 2, 5, rule=rule, method=method, seed=1)
    assert found.converged
    assert_near(found, [1 / 3])


@pytest.mark.parametrize("case", with_long(horizons.CASES, "a cold node", "a weak bridge", "a large star"))
@pytest.mark.parametrize(
    ("function", "method"),
    [
        (mg.survival, "ancestral"),
        (mg.spread, "ancestral"),
        (mg.spread, "sliced"),
        (mg.occupancy, "sliced"),
        (mg.survival, "runs"),
    ],
)
def test_intervals_cover(function, method, case):
    held = horizons.study(function, case, 1.3, "dB" if method == "sliced" else "Bd", method, seeds=60)
    assert min(held.values, held.details) >= 0.93 and held.worst_detail >= 0.8 and held.width < 0.2


def test_without_the_allowance_for_shared_arrows_a_short_time_is_missed(monkeypatch):
    monkeypatch.setattr(margins, "LANES_OF_AN_ARROW", 1)
    assert horizons.study(mg.survival, "a short time", 1.3, "Bd", "ancestral", 60, work=0).values < 0.8


@pytest.mark.parametrize("case", [*reference("survival"), *reference("spread")], ids=case_id)
def test_the_larval_network(case, networks):
    graph = published(networks, case | {"directed": None})
    function = mg.survival if "survival" in case else mg.spread
    found = function(graph, case["r"], case["generations"], rule=case["rule"], seed=1, tolerance=0.03)
    assert (found.method, found.converged) == ("ancestral", True)
    if function is mg.survival:
        truth, error = np.transpose(case["survival"])
        assert (abs(found.value - truth) < 4 * np.hypot(error, found.stderr)).all()
        return
    table = found.by_node.to_pandas()
    for node, truth, error in case["nodes"]:
        assert abs(table["value"][node] - truth) < 4 * math.hypot(error, table["stderr"][node])
    assert set(found.by_node.top(3)) == {node for node, *_ in case["nodes"][:3]}


def test_auto_picks_the_method():
    assert mg.spread(G.star(500), 0.9, [10, 1000]).method == "exact"
    assert mg.survival(LARGE, 1, 10, seed=1).method == "ancestral"
    assert mg.survival(LARGE, 0.9, 10, seed=1).method in ("sliced", "runs")
    quick = mg.survival(LARGE, 1.5, 1e9, seed=1)
    assert (quick.method, quick.converged) == ("sliced", True)
    assert mg.survival(LARGE, 1.5, 10, seed=1, by_node=False).by_node is None


@pytest.mark.parametrize("function", FUNCTIONS)
def test_one_seed_gives_one_result_that_can_be_stored(function, monkeypatch):
    monkeypatch.setattr(sampling_costs, "WORTH_SENDING", 0)
    named = mg.Graph.from_edges([(f"n{u}", f"n{v}") for u, v in LARGE.edges])
    reports = []
    options = {"seed": 3, "tolerance": 0.03}
    found = function(named, 1.3, [2, 5], progress=lambda *report: reports.append(report), **options)
    with ThreadPoolExecutor(2) as pool:
        assert found == function(named, 1.3, [2, 5], executor=pool, **options)
    assert found == function(named, 1.3, np.array([2, 5]), threads=1, **options) == pickle.loads(pickle.dumps(found))
    assert found != function(named, 1.3, [2, 5], seed=4, tolerance=0.03)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["generations"] == [2, 5]
    assert reports[-1][0] == reports[-1][1] and len(found.to_pandas()) in (2, 60)
    labelled = found if function is mg.occupancy else found.by_node
    assert labelled.nodes == named.nodes and labelled.top(1) == [
        labelled.to_pandas().iloc[:, 1 if function is mg.occupancy else 0].idxmax()
    ]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_job_that_is_cut_short_or_cannot_converge_says_so(function, little_patience):
    with limited(-1), pytest.warns(mg.MoranWarning, match="max_seconds=5"):
        found = function(LARGE, 1.2, 10, max_seconds=5)
    assert not found.converged and np.isnan(found.value).all() and (found.high == 1).all() and found.warnings
    with pytest.warns(mg.MoranWarning, match="not converging"):
        found = function(LARGE, 0.2, 200, seed=1)
    assert not found.converged and np.isnan(found.value).all()


def test_an_absolute_tolerance_spares_the_digits_of_a_tiny_value():
    found = mg.survival(LARGE, 0.2, [1, 200], absolute_tolerance=1e-4, seed=1)
    assert found.converged and found.value[1] == 0 and found.high[1] <= 2e-4 and found.value[0] > 0.1


@pytest.mark.parametrize("method", ["ancestral", "sliced", "runs"])
def test_an_exception_from_progress_stops_the_work(method):
    def stop(done, total):
        raise KeyboardInterrupt

    apart = mg.Graph.from_edges([*LARGE.edges, (60, 0), (61, 1)], directed=True)
    with pytest.raises(KeyboardInterrupt):
        mg.survival(apart, 1.2, 1e12, start=60, method=method, progress=stop, max_seconds=1e6)


def test_sizes_by_label():
    graph = mg.Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c")], directed=True).largest_component()
    sizes = pd.Series({"b": 3.0, "c": 100.0, "a": 1.0})
    assert mg.spread(graph, 1, 0, start="b", sizes=sizes).value == pytest.approx([0.75])
    assert mg.spread(graph, 1, 0, start="b", sizes={"b": 3}).sizes.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"generations": -1}, "not negative"),
        ({"generations": [1, math.inf]}, "finite"),
        ({"generations": math.nan}, "finite"),
        ({"generations": [2, 2]}, "increasing"),
        ({"generations": []}, "empty"),
        ({"generations": "10"}, "must be a number"),
        ({"sizes": [1, -1, 1]}, "node 1 must be finite and not negative"),
        ({"sizes": {0: math.nan}}, "finite"),
        ({"sizes": [0, 0, 0]}, "every size is 0"),
        ({"sizes": [1, 2]}, "3 nodes"),
        ({"sizes": {"x": 1}}, "not a node"),
        ({"sizes": ["1", "2", "3"]}, "numbers"),
        ({"rule": MIXTURE}, "mixture"),
        ({"r": math.inf}, "finite r"),
        ({"r": 0.9, "method": "ancestral"}, "at least as fit as residents on every node"),
    ],
    ids=str,
)
def test_bad_arguments(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        mg.spread(G.path(3), **({"r": 1.1, "generations": 1} | options))


def test_what_is_too_large_is_refused_at_once():
    with pytest.raises(mg.TooLargeError, match="too many states"):
        mg.survival(LARGE, 1.1, 10, method="exact")
    with pytest.raises(mg.TooLargeError, match="100,000 times"):
        mg.occupancy(G.cycle(100_000), 1.1, range(100_000))
    with pytest.raises(ValueError, match="between 0 and 1"):
        mg.occupancy(G.path(3), 1.1, 1).at_least(50)


def test_a_trajectory_with_a_limit_takes_any_graph():
    apart = mg.Graph.from_edges([(0, 2), (1, 2)], directed=True)
    assert mg.trajectory(apart, 1.5, start=0, max_steps=100, seed=1).outcome == "unfinished"
    with pytest.raises(mg.GraphError, match="source components"):
        mg.trajectory(apart, 1.5, start=0)


def test_every_result_by_node_has_its_labels():
    graph = mg.Graph.from_edges([((0, "hub"), "a"), ((0, "hub"), "b"), ("a", "b"), ((0, "hub"), "c")], directed=False)
    results = [
        mg.exact(graph, 2),
        mg.fixation_probability(graph, 2),
        mg.weak_selection(graph),
        mg.time_distribution(graph, 2),
    ]
    for result in results:
        each = pickle.loads(pickle.dumps(result)).by_node
        table = each.to_pandas()
        assert tuple(table.index) == each.nodes == graph.nodes and list(table) == list(each)
        assert each.top(1) == [table.iloc[:, 0].idxmax()] and len(each.top(9)) == 4
    assert results[0].by_node.top(1) == ["c"]
