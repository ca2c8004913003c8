"""Every rule, fitness and clock, solved exactly."""

import io
import json
import math
import pickle

import morangraph as mg
import numpy as np
import pandas as pd
import pytest
from cases import MIXTURE, QUANTITIES, RULES, case_id, fitnesses, graph_of, random_graph, reference
from literal import adjacency, replacement_probabilities, solve
from morangraph._model.rules import check_rule
from morangraph._solving.well_mixed import WellMixed

EVERY = pytest.mark.parametrize("rule", [*RULES, MIXTURE], ids=str)


@pytest.mark.parametrize("method", ["elimination", "iterative", "symmetric"])
@pytest.mark.parametrize("case", reference("processes"), ids=case_id)
def test_reference_cases(case, method):
    graph = graph_of(case)
    fitness = mg.Fitness(case["mutant"], case["resident"])
    found = mg.exact(graph, fitness, rule=case["rule"], method=method)
    for name in QUANTITIES:
        np.testing.assert_allclose(found.by_node[name], np.array(case["by_node"][name], dtype=float), rtol=1e-9)
    for clock, time in case["uniform_fixation_time"].items():
        if time is not None:
            found = mg.exact(graph, fitness, rule=case["rule"], method=method, clock=clock)
            assert (found.clock, found.fixation_time) == (clock, pytest.approx(time, rel=1e-9))


@EVERY
@pytest.mark.parametrize("r", [0.6, fitnesses(1, 6)["neither"]], ids=["one r", "by node"])
def test_the_literal_chain_from_a_set_and_by_temperature(r, rule):
    graph = random_graph(5, 6, weighted=True, loops=True)
    truth = solve(graph, r, rule)
    found = mg.exact(graph, r, rule=rule, start=[0, 2, 3])
    assert [getattr(found, name) for name in QUANTITIES] == pytest.approx([truth[name][0b1101] for name in QUANTITIES])
    heat = replacement_probabilities(adjacency(graph), np.zeros(6, bool), r, rule).sum(axis=0)
    expected = heat @ truth["fixation_probability"][1 << np.arange(6)] / heat.sum()
    assert mg.exact(graph, r, rule=rule, start="temperature").fixation_probability == pytest.approx(expected)


@EVERY
def test_iteration_on_many_blocks_agrees_with_elimination(rule):
    graph = random_graph(3, 11, weighted=True, loops=True)
    fitness = fitnesses(2, 11, 2)["neither"]
    one, other = (mg.exact(graph, fitness, rule=rule, method=method) for method in ("iterative", "elimination"))
    for name in QUANTITIES:
        np.testing.assert_allclose(one.by_node[name], other.by_node[name], rtol=1e-8)


@pytest.mark.parametrize("rule", ["death", "link", "imitation", MIXTURE], ids=str)
def test_iteration_on_many_chunks_agrees_with_symmetry(rule):
    graph = mg.graphs.comet(5, 10)
    fitness = mg.Fitness([3] + [0.8] * 4 + [1.5] * 5 + [0.5] * 5, [1] * 12 + [2] * 3)
    one, other = (mg.exact(graph, fitness, rule=rule, method=method) for method in ("iterative", "symmetric"))
    for name in QUANTITIES:
        np.testing.assert_allclose(one.by_node[name], other.by_node[name], rtol=1e-8)


@pytest.mark.parametrize("graph", [mg.graphs.star(9), mg.graphs.fan(4)], ids=["twins", "branches"])
def test_symmetry_keeps_nodes_of_unlike_fitness_apart(graph):
    mg.exact(graph, 1.5, method="symmetric")
    for fitness in (mg.Fitness({1: 3, 3: 3}), mg.Fitness({1: 3, 4: 3}), mg.Fitness(1.2, {2: 2})):
        one, other = (mg.exact(graph, fitness, method=method) for method in ("symmetric", "elimination"))
        np.testing.assert_allclose(one.by_node.fixation_time, other.by_node.fixation_time, rtol=1e-10)


def test_a_large_star_with_two_kinds_of_leaf_is_still_merged():
    found = mg.fixation_probability(mg.graphs.star(61), mg.Fitness(dict.fromkeys(range(1, 31), 2)))
    assert found.method == "exact"
    assert len(set(found.by_node.value[1:].round(12))) == 2


@EVERY
def test_a_fitness_that_is_the_same_everywhere_is_its_r(rule):
    graph = mg.graphs.random_digraph(30, 3, seed=1)
    for function, options in ((mg.fixation_probability, {}), (mg.fixation_time, {})):
        plain, even = (
            function(graph, r, rule=rule, seed=1, tolerance=0.1, **options) for r in (1.5, mg.Fitness([3] * 30, 2))
        )
        assert (plain.value, plain.low, plain.method) == (even.value, even.low, even.method)


@EVERY
@pytest.mark.parametrize("r", [0.3, 1, 4])
def test_the_well_mixed_population_is_the_complete_graph(r, rule):
    found = mg.exact(mg.graphs.complete(7), r, rule=rule, start=[0, 1])
    mixed = WellMixed(7, 2, r, check_rule(rule))
    assert mixed.quantities() == pytest.approx({name: getattr(found, name) for name in QUANTITIES}, rel=1e-11)
    rise = (mixed._replace(r=1 + 1e-6).quantities(), mixed._replace(r=1 - 1e-6).quantities())
    assert mixed.slope() == pytest.approx((rise[0][QUANTITIES[0]] - rise[1][QUANTITIES[0]]) / 2e-6, rel=1e-6)
    assert mg.compare(mg.graphs.complete(7), r, rule=rule).verdicts == ("same",)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "graph",
    [
        random_graph(4, 7, weighted=True, loops=True),
        random_graph(2, 7, rooted=True),
        mg.graphs.comet(3, 3),
        mg.graphs.fan(3),
    ],
    ids=["weighted", "rooted", "undirected", "Eulerian"],
)
def test_neutral_drift_and_its_slope(graph, rule):
    neutral = mg.exact(graph, 1, rule=rule).by_node.fixation_probability
    np.testing.assert_allclose(mg.neutral_probabilities(graph, rule=rule), neutral, rtol=1e-9)
    weak = mg.weak_selection(graph, rule=rule, start=[0, 1])
    for node in (0, 3):
        up, down = (mg.exact(graph, mg.Fitness({node: 1 + step}), rule=rule, start=[0, 1]) for step in (1e-5, -1e-5))
        rise = (up.fixation_probability - down.fixation_probability) / 2e-5
        assert weak.slope_by_node[node] == pytest.approx(rise, rel=1e-6, abs=1e-9)
    assert weak.slope == pytest.approx(weak.slope_by_node.sum())


@pytest.mark.parametrize("rule", RULES)
def test_equal_fitness_that_varies_by_node_is_neutral(rule):
    graph = random_graph(4, 7, weighted=True, loops=True)
    own = [1, 5, 0.2, 2, 3, 0.7, 1]
    found = mg.fixation_probability(graph, mg.Fitness(own, own), rule=rule, method="neutral")
    truth = mg.exact(graph, mg.Fitness(own, own), rule=rule).by_node.fixation_probability
    np.testing.assert_allclose(found.by_node.value, truth, rtol=1e-9)


def test_lineages_that_copy_half_of_the_time_meet_twice_as_late():
    graph = random_graph(1, 8, weighted=True)
    np.testing.assert_allclose(mg.coalescence_times(graph, rule="pairwise"), 2 * mg.coalescence_times(graph, rule="dB"))


@pytest.mark.parametrize("rule", RULES)
def test_a_census_under_each_rule(rule):
    table = mg.census(4, 1.3, rule=rule)
    for row in (0, 20, 82):
        graph = mg.read_graph(io.StringIO(str(table["digraph6"][row])), format="digraph6")
        assert table["fixation_time"][row] == pytest.approx(mg.exact(graph, 1.3, rule=rule).fixation_time)
        assert table["pmin"][row] == pytest.approx(mg.pmin(graph, rule=rule))


@pytest.mark.parametrize("rule", ["death", "link", "pairwise"])
def test_infinite_fitness_is_the_limit(rule):
    graph = random_graph(1, 6, weighted=True)
    assert mg.exact(graph, math.inf, rule=rule).fixation_time == pytest.approx(
        mg.exact(graph, 1e12, rule=rule).fixation_time
    )


def test_results_keep_what_they_were_asked():
    graph = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a")])
    fitness = mg.Fitness(pd.Series({"b": 2.0}), [1, 1, 3])
    options = {"rule": MIXTURE, "seed": 1}
    for result in (
        mg.exact(graph, fitness, rule=MIXTURE),
        mg.simulate(graph, fitness, runs=100, **options),
        mg.trajectory(graph, fitness, **options),
        mg.fixation_probability(graph, fitness, **options),
        mg.fixation_time(graph, fitness, **options),
        mg.time_distribution(graph, fitness, **options),
    ):
        data = json.loads(json.dumps(result.to_dict()))
        assert (result.r, result.rule) == (fitness, MIXTURE)
        assert (data["r"], data["rule"]) == ({"mutant": {"b": 2.0}, "resident": [1.0, 1.0, 3.0]}, MIXTURE)
        assert b"morangraph._" not in pickle.dumps(result)
        assert {pickle.loads(pickle.dumps(result))} == {result}


def test_a_sweep_over_fitnesses():
    given = [mg.Fitness({0: 2}), 1.5, mg.Fitness([1, 2, 3, 4, 5])]
    with pytest.warns(mg.MoranWarning, match="has 5 values, and the graph 6 nodes"):
        table = mg.sweep([mg.graphs.star(5), mg.graphs.star(6)], given, rule="death", times=True, clock="changes")
    np.testing.assert_array_equal(table["r"], [2, 1.5, math.nan] * 2)
    assert table["fitness"].tolist() == given * 2
    truths = [mg.exact(mg.graphs.star(5), r, rule="death", clock="changes").fixation_time for r in given]
    assert table["fixation_time"][:3] == pytest.approx(truths)
    assert math.isnan(table["fixation_time"][5])
    assert pickle.loads(pickle.dumps(table)) == table


STAR = mg.graphs.star(4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mg.Fitness({"a": 0}), "on node 'a' must be finite and greater than 0"),
        (lambda: mg.Fitness(1, np.array([1, math.nan])), "resident's fitness at position 1 must be finite"),
        (lambda: mg.Fitness([1, "2"]), "position 1 must be a number"),
        (lambda: mg.Fitness(math.inf), "must be finite"),
        (lambda: mg.Fitness(np.ones((2, 2))), "one number for each node"),
        (lambda: mg.Fitness(pd.Series([1, 2], index=["a", "a"])), "the node 'a' twice"),
        (lambda: mg.exact(STAR, mg.Fitness({7: 2})), "names 7, which is not a node"),
        (lambda: mg.exact(STAR, mg.Fitness([1, 2])), "has 2 values, and the graph 4 nodes"),
        (lambda: mg.exact(STAR, mg.Fitness([1e-90, 1, 1, 1e90])), "wider range than double precision"),
        (lambda: mg.exact(STAR, [1, 2, 3, 4]), r"not a list.*Fitness\("),
        (lambda: mg.sweep(STAR, {0: 2}), r"Fitness\("),
        (lambda: mg.exact(STAR, 2, rule={"Bd": 0.3, "dB": 0.6}), "add up to 0.9"),
        (lambda: mg.exact(STAR, 2, rule={"Bd": 0.5, "link": 0.5}), "only 'Bd' and 'dB' can be mixed"),
        (lambda: mg.exact(STAR, 2, rule={"Bd": 1.5, "dB": -0.5}), "between 0 and 1"),
        (lambda: mg.exact(STAR, 2, rule="Db"), "'dB' for death-Birth.*'death'"),
        (lambda: mg.exact(STAR, math.inf, rule="imitation"), "not defined"),
        (lambda: mg.exact(STAR, 2, clock="years"), "clock must be one of"),
        (lambda: mg.exact(STAR, 2, rule=MIXTURE, clock="continuous"), "mixture of rules has no continuous time"),
        (lambda: mg.exact(STAR, math.inf, clock="continuous"), "infinitely fast"),
        (lambda: mg.compare(STAR, mg.Fitness(2)), "cannot take a Fitness"),
        (lambda: mg.bounds(STAR, mg.Fitness(2)), "cannot take a Fitness"),
        (lambda: mg.estimate(STAR, mg.Fitness(2)), "cannot take a Fitness"),
        (lambda: mg.bounds(STAR, 2, rule="link"), "proved for Birth-death only"),
        (lambda: mg.estimate(STAR, 2, rule="link", method="paper"), "proved for Birth-death only"),
        (lambda: mg.weak_selection(STAR, rule=MIXTURE), "cannot take a mixture"),
        (lambda: mg.neutral_probabilities(STAR, rule=MIXTURE), "cannot take a mixture"),
        (lambda: mg.simulate(STAR, 2, rule=MIXTURE, method="boundary"), "cannot serve a mixture"),
        (lambda: mg.fixation_time(STAR, 2, rule=MIXTURE, method="traced"), "cannot serve a mixture"),
        (lambda: mg.fixation_time(STAR, 2, clock="changes", method="traced"), "cannot count them"),
        (lambda: mg.fixation_probability(STAR, mg.Fitness([2, 0.5, 1, 1]), method="ancestral"), "less fit on none"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
