"""`estimate`, and early stopping."""

import math

import morangraph as mg
import numpy as np
import pytest
from cases import long, random_graph
from morangraph._asking import ask
from morangraph._parallel.blocks import Task
from morangraph._questions import estimate as _estimate
from morangraph._sampling import margins
from morangraph._sampling.methods import simulators
from scipy import stats


def weighted_fan(k):
    fan = mg.graphs.fan(k)
    return mg.Graph.from_edges([*((u, v, 1) for u, v in fan.edges), *((v, v, 0.5) for v in range(2, 2 * k + 1, 2))])


def test_the_number_of_fixations_is_the_least_that_is_enough():
    k = _estimate.fixations_needed(0.01, 0.05)
    failure = [stats.gamma(j).sf((j - 1) / 0.99) + stats.gamma(j).cdf((j - 1) / 1.01) for j in (k - 1, k)]
    assert failure[0] > 0.05 >= failure[1]
    assert k == 38_415
    assert _estimate.fixations_needed(0.01, 0.05, bias=1e-3) > k


@pytest.mark.parametrize(
    ("graph", "r", "options"),
    [
        (mg.graphs.fan(4), 1.1, {}),
        long(random_graph(1, 8, weighted=True, rooted=True), 0.8, {"start": [0, 7]}),
        (mg.graphs.vortex(15), 4, {"start": "temperature"}),
        (mg.graphs.star(6), 1.5, {"rule": "dB"}),
    ],
    ids=["fan", "rooted", "stopped early", "dB"],
)
def test_coverage_is_what_was_promised(graph, r, options):
    truth = mg.exact(graph, r, **options).fixation_probability
    results = [mg.estimate(graph, r, epsilon=0.1, delta=0.2, seed=seed, **options) for seed in range(600)]
    misses = sum(abs(result.value / truth - 1) > 0.1 for result in results)
    assert misses == sum(not result.low <= truth <= result.high for result in results)
    # The scheme misses with probability delta whatever the truth, so too few misses would be a fault as well.
    assert stats.binomtest(misses, len(results), 0.2).pvalue > 1e-3


@pytest.mark.parametrize("method", ["auto", "stepwise", "boundary", "minority"])
@pytest.mark.parametrize(
    ("graph", "r"),
    [(mg.graphs.complete(120), 1.5), long(mg.graphs.carousel([20, 30, 25]), 2), (weighted_fan(25), 3)],
    ids=["complete", "carousel", "weighted fan"],
)
def test_early_stopping_against_exact_values(graph, r, method):
    truth = mg.exact(graph, r).fixation_probability
    result = mg.simulate(graph, r, runs=20_000, seed=1, times=False, method=method)
    assert (result.bias_bound, result.fixation_time) == (1e-6, None)
    assert stats.binomtest(result.fixed, result.runs, truth).pvalue > 1e-4


@pytest.mark.parametrize(
    ("graph", "tight"),
    [(mg.graphs.complete(120), True), (mg.graphs.carousel([25, 25, 25]), True), (weighted_fan(25), False)],
    ids=["complete", "carousel", "weighted fan"],
)
def test_a_coarse_stop_keeps_its_bias_within_the_bound(graph, tight, monkeypatch):
    """The product bound is an equality on isothermal graphs, so there the bias must also show."""
    truth = mg.exact(graph, 2).fixation_probability
    monkeypatch.setattr(margins, "STOPPING_BIAS", 0.1)
    monkeypatch.setattr(margins, "BIAS_SHARE", 1)
    simulator = simulators.for_outcomes(ask(graph, 2, "uniform", "Bd"), None)
    blocks = simulator.engine.tables.run(Task(1, 0, 200_000), "sums")["blocks"]
    share = simulators.Tally.of(blocks).fixed[0] / 200_000
    noise = 4 * math.sqrt(0.25 / 200_000)
    assert truth + (noise if tight else -noise) < share < truth / (1 - 0.1) + noise


def test_early_stopping_ends_runs_long_before_they_fix():
    """Fixation takes at least N − 1 steps and, on a cycle, about N²/(r − 1): far over this limit."""
    result = mg.simulate(mg.graphs.cycle(100_000), 2, runs=4000, seed=1, times=False, max_steps=10**8)
    assert result.unfinished == 0
    assert stats.binomtest(result.fixed, result.runs, 0.5).pvalue > 1e-4


def test_runs_go_to_the_end_where_there_is_no_bound(monkeypatch):
    graph = mg.graphs.complete(40)
    assert mg.estimate(graph, 2, epsilon=0.2, rule="dB").bias_bound == 0
    assert mg.simulate(graph, 1.01, runs=10, times=False).bias_bound == 0

    def fail(*_, threads):
        raise mg.ConvergenceError

    monkeypatch.setattr(simulators, "log_neutral", fail)
    result = mg.estimate(graph, 2, epsilon=0.05, delta=1e-4, seed=1)
    assert (result.bias_bound, result.value) == (0, pytest.approx(0.5, rel=0.05))


def test_runs_are_counted_in_index_order():
    graph = mg.graphs.fan(6)
    one, two = (mg.estimate(graph, 1.2, epsilon=0.03, seed=3, threads=threads) for threads in (1, 3))
    outcomes = mg.simulate(graph, 1.2, runs=one.runs, seed=3, times=False, keep_runs=True).outcomes
    assert one == two
    assert (np.sum(outcomes), outcomes[-1]) == (one.fixed, 1)


def test_the_papers_scheme(monkeypatch):
    graph = mg.graphs.star(4)
    options = {"epsilon": 0.2, "delta": 0.1}
    parameters = mg.fpras_parameters(graph, 1.5, **options)
    result = mg.estimate(graph, 1.5, method="paper", seed=1, **options)
    assert (result.runs, result.value) == (parameters.runs, result.fixed / parameters.runs)
    assert stats.binomtest(result.fixed, result.runs, mg.exact(graph, 1.5).fixation_probability).pvalue > 1e-4

    short = type(parameters)(**{**vars(parameters), "max_steps": 20})
    monkeypatch.setattr(_estimate, "fpras_parameters", lambda *_, **__: short)
    with pytest.raises(mg.ConvergenceError, match="limit of 20 steps"):
        mg.estimate(graph, 1.5, method="paper", seed=1, **options)


@pytest.mark.parametrize(
    ("graph", "r", "options", "error", "words"),
    [
        (mg.graphs.fan(20), 1.1, {"method": "paper"}, mg.TooLargeError, r"1\.\de\+10 runs"),
        (mg.graphs.four_column(500), 1.1, {"method": "paper"}, mg.TooLargeError, r"e\+\d\d\d runs"),
        (mg.graphs.complete(100), 0.5, {}, mg.TooLargeError, r"so unlikely.*e\+34 runs"),
        (mg.graphs.complete(5), 2, {"epsilon": 1e-9}, mg.TooLargeError, "epsilon=1e-09 needs"),
        (mg.graphs.complete(5), 2, {"max_runs": 50_000}, mg.TooLargeError, "max_runs allows 50,000"),
        (mg.graphs.complete(30), 0.1, {"rule": "dB", "max_runs": 10**8}, mg.TooLargeError, "0 of the first"),
        (mg.graphs.complete(5), 2, {"rule": "dB", "method": "paper"}, ValueError, "Birth-death only"),
        (mg.graphs.complete(5), 2, {"epsilon": 1}, ValueError, "epsilon"),
        (mg.graphs.complete(5), 2, {"delta": 0}, ValueError, "delta"),
    ],
)
def test_refusals(graph, r, options, error, words):
    with pytest.raises(error, match=words):
        mg.estimate(graph, r, seed=1, **options)


def test_a_start_that_cannot_fix():
    source = mg.Graph.from_edges([(0, 1), (1, 2), (2, 1)])
    for start in (1, [1, 2], "temperature"):
        result = mg.estimate(source, 2, start=start)
        assert (result.value, result.high, result.runs) == (0, 0, 0)


@pytest.mark.parametrize(("clique", "rule"), [(40, "Bd"), (100, "Bd"), (100, "dB")])
@pytest.mark.parametrize("r", [0.5, 3])
def test_the_root_decides_however_long_the_rest_holds_out(clique, rule, r):
    downstream = [(u + 2, v + 2) for u, v in mg.graphs.complete(clique).edges]
    graph = mg.Graph.from_edges([(0, 1), (1, 0), (0, 2), *downstream])
    result = mg.simulate(graph, r, start=0, times=False, runs=3000, seed=1, rule=rule)
    truth = mg.exact(graph, r, start=0, rule=rule).fixation_probability
    assert stats.binomtest(result.fixed, result.runs, truth).pvalue > 1e-4
