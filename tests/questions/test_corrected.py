"""Questions that were once answered wrongly, or not at all. Each has its right value."""

import math
import time

import morangraph as mg
import numpy as np
import pytest
from awkward import jittered, limited
from cases import long
from morangraph._questions import fixation_time, probability
from morangraph._support.tails import beta_quantile
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore::morangraph.MoranWarning")
G = mg.graphs


@pytest.mark.parametrize("seeds", [5, long(40)])
def test_a_sampled_critical_ratio_is_not_misled_by_a_few_long_walks(seeds):
    edges = [(u, v, 1.0) for u, v in G.torus(10, 10).edges] + [(100, 100, 1000.0), (100, 0, 0.001), (0, 100, 0.001)]
    graph = mg.Graph.from_edges(edges)
    truth = mg.cooperation(graph, method="exact").critical_ratio
    assert truth == pytest.approx(3.958237)
    found = [mg.cooperation(graph, method="sampled", tolerance=0.03, seed=seed, threads=1) for seed in range(seeds)]
    assert all(each.converged for each in found)
    assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.93
    assert max(abs(each.critical_ratio - truth) / (each.high - each.low) * 2 for each in found) < 3


def test_a_critical_ratio_with_no_walk_behind_it_has_no_value():
    with limited(-1):
        found = mg.cooperation(G.grid(6, 6), method="sampled", tolerance=1e-4, seed=1, max_seconds=100)
    assert found.low < mg.cooperation(G.grid(6, 6)).critical_ratio < found.high
    assert np.isnan([found.critical_ratio, found.benefit, found.cost]).all() and found.sigma is None
    assert "nan" not in str(found)


def test_sliced_probabilities_where_one_outcome_is_rare():
    fitness = mg.Fitness([3 if node % 3 == 0 else 0.9 for node in range(60)])
    found = mg.fixation_probability(G.random_digraph(60, 4, seed=1), fitness, rule="imitation", start=range(20), seed=1)
    assert found.converged and 0.98 < found.low < 0.999 < found.high
    found = mg.fixation_probability(G.cycle(5), 1e6, method="sliced", seed=1)
    assert found.converged and found.low < 0.999999 < found.high
    found = mg.fixation_probability(G.cycle(12), 0.4, method="sliced", seed=1, absolute_tolerance=1e-3)
    assert found.converged and found.low < mg.exact(G.cycle(12), 0.4).fixation_probability < found.high


@pytest.mark.parametrize("a", [0.01, 0.7, 3.5, 40.0, 250.25])
@pytest.mark.parametrize("level", [0.025, 0.975])
def test_the_tails_of_fractional_counts(a, level):
    assert beta_quantile(a, 1000.5, level) == pytest.approx(stats.beta.ppf(level, a, 1000.5), rel=1e-8)


def test_the_quantiles_of_an_exact_distribution_keep_the_time_limit(monkeypatch):
    found = mg.time_distribution(G.star(60), 0.7, max_seconds=100)
    assert found.mean == pytest.approx(mg.exact(G.star(60), 0.7).fixation_time)
    ticks = iter(range(0, 10**6, 30))
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks))
    with pytest.raises(mg.TooLargeError, match="max_seconds ended"):
        found.quantile(0.5)
    assert [found.to_dict()[name] for name in ("quantiles", "last_node")] == [None, None]


def test_a_quantile_of_a_time_near_the_largest_float():
    found = mg.time_distribution(mg.Graph.from_edges([(0, 1)], directed=True), 1e-280)
    assert found.quantile(0.5) == pytest.approx(math.log(2) * 1e280, rel=1e-9)


def test_compare_samples_what_it_has_no_time_to_solve():
    found = mg.compare(G.grid(3, 7), [1.1, 1.5, 3], rule="dB", max_seconds=6, seed=1, threads=1)
    assert [each.method for each in found.probability] == ["ancestral"] * 3
    assert [each.value for each in found.probability] == pytest.approx([0.096664, 0.282869, 0.531131], rel=0.02)


def test_exact_serves_an_isothermal_graph_at_r_1():
    found = mg.fixation_probability(G.directed_cycle(70), 1, start=[0, 1, 2], method="exact")
    assert (found.value, found.method) == (pytest.approx(3 / 70, rel=1e-12), "exact")


def test_equal_repeats_of_splitting_still_have_an_error():
    edges = [(0, 1, 0.506), (0, 2, 0.572), (1, 0, 0.00447), (2, 0, 0.00132), (0, 0, 2.0), (2, 2, 0.3)]
    graph = mg.Graph.from_edges(edges)
    asked = {"rule": "dB", "clock": "changes", "start": [1]}
    found = mg.fixation_time(graph, 0.9, method="splitting", tolerance=0.04, seed=1, **asked)
    assert found.converged and found.low < mg.exact(graph, 0.9, **asked).fixation_time < found.high


@pytest.mark.parametrize(
    ("r", "method"),
    [
        *((1e120, method) for method in ("runs", "sliced", "traced")),
        *((mg.Fitness(2 * level, level), method) for level in (1e-120, 1e120) for method in ("sliced", "traced")),
        *((mg.Fitness(level / 2, level), "splitting") for level in (1e-120, 1e120)),
    ],
    ids=str,
)
def test_continuous_times_far_from_1(r, method):
    truth = mg.exact(G.cycle(5), r, clock="continuous").fixation_time
    found = mg.fixation_time(G.cycle(5), r, clock="continuous", method=method, tolerance=0.05, seed=1)
    assert found.converged and abs(found.value - truth) < 4 * found.stderr


def test_where_every_method_refuses_auto_gives_the_proven_bound():
    edges = [(u, v, 1.0) for u, v in G.random_digraph(60, 4, seed=1).edges] + [(60, 0, 1.0), (0, 60, 1e-18)]
    graph = mg.Graph.from_edges(edges)
    found = mg.fixation_probability(graph, 0.5, start=[5], seed=1)
    assert found.high == pytest.approx(mg.bounds(graph, 0.5, start=[5]).fixation_probability[1])
    assert math.isnan(found.value) and not found.converged
    assert "no method" in found.warnings[0] and "auto" not in found.warnings[0]


@pytest.mark.parametrize("r", [0.69, 0.98, 1, 1.3, math.inf, mg.Fitness([1.3, 0.8] * 20)], ids=str)
@pytest.mark.parametrize("work", [-1, 1e6, 1e8])
def test_a_reported_method_can_be_forced(r, work):
    graph = jittered(G.grid(5, 8))
    for function, module in ((mg.fixation_probability, probability), (mg.fixation_time, fixation_time)):
        with limited(work):
            method = function(graph, r, seed=1, max_seconds=100).method
        assert method in module.METHODS
        if method != "exact":
            with limited(1e6):
                assert function(graph, r, seed=1, max_seconds=100, method=method).method == method


def test_a_time_that_ends_during_the_check_for_long_runs_names_a_method():
    with limited(3e8):
        found = mg.fixation_time(G.four_column(20), 1.1, start=range(40), seed=1, max_seconds=100)
    assert found.method in fixation_time.METHODS


@pytest.mark.parametrize("mask", [[0, 1, 0, 0, 1], np.array([0.0, 1, 0, 0, 1])])
def test_a_mask_is_no_start(mask):
    with pytest.raises(ValueError, match="not a mask"):
        mg.exact(G.star(5), 2, start=mask)


@pytest.mark.parametrize("function", [mg.weak_selection, mg.coalescence_times])
def test_the_pair_solver_keeps_a_time_limit(function):
    with pytest.raises(mg.TooLargeError, match="max_seconds=1e-09 ran out"):
        function(G.cycle(1500), max_seconds=1e-9)
    assert function(G.cycle(5), max_seconds=100) is not None


def test_a_sweep_has_a_row_for_each_rule():
    table = mg.sweep(G.star(5), [1.5, 2], rule=["Bd", {"Bd": 0.5, "dB": 0.5}])
    truths = [mg.exact(G.star(5), r, rule=rule).fixation_probability for rule in table.rule for r in (1.5, 2)]
    assert table["fixation_probability"] == pytest.approx(truths)
    assert table["rule"].tolist() == ["Bd", "Bd", "Bd:0.5,dB:0.5", "Bd:0.5,dB:0.5"]
    assert len([line for line in mg.plot.sweep(table).lines if "star" in line.get_label()]) == 2
