"""Every rule, fitness and clock, sampled."""

import math
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from multiprocessing import get_context
from types import SimpleNamespace

import morangraph as mg
import numpy as np
import pytest
from awkward import RIVAL_REGIONS, bundled, coverage, jittered, refuge
from cases import MIXTURE, RULES, fitnesses, long, random_graph, with_long
from distributions import SMALLEST_P, distribution_p_value
from literal import transition_matrix
from morangraph import _core
from morangraph._asking import ask
from morangraph._parallel.blocks import Task
from scipy import stats

KERNELS = ["auto", "stepwise", "boundary", "minority"]
GRAPH = random_graph(1, 6, weighted=True, loops=True)
ROOTED = random_graph(2, 6, rooted=True)
KINDS = {"one r": 1.6, "below 1": 0.7, **fitnesses(3, 6), "three decades": fitnesses(4, 6, 1.5)["neither"]}
EACH_RULE = pytest.mark.parametrize("rule", RULES)


def assert_near(found, truth):
    assert found.converged
    assert abs(found.value - truth) < 4 * found.stderr


@EACH_RULE
@pytest.mark.parametrize("kind", KINDS)
def test_each_kernel_follows_the_literal_distribution(kind, rule):
    for graph in (GRAPH, ROOTED) if kind in ("one r", "neither") else (GRAPH,):
        step = transition_matrix(graph, KINDS[kind], rule)
        for kernel in KERNELS:
            result = mg.simulate(
                graph, KINDS[kind], start=1, runs=20_000, seed=7, keep_runs=True, method=kernel, rule=rule
            )
            assert distribution_p_value(result, step, 0b10) > SMALLEST_P, kernel


@pytest.mark.parametrize("kind", KINDS)
def test_a_mixture_follows_the_literal_distribution(kind):
    result = mg.simulate(GRAPH, KINDS[kind], start=1, runs=40_000, seed=7, keep_runs=True, rule=MIXTURE)
    assert distribution_p_value(result, transition_matrix(GRAPH, KINDS[kind], MIXTURE), 0b10) > SMALLEST_P


@EACH_RULE
@pytest.mark.parametrize("kind", ["one r", "residents", "neither", "three decades"])
def test_a_sliced_lane_follows_the_distribution_of_the_changes(kind, rule):
    process = ask(GRAPH, KINDS[kind], 1, rule, "changes").process
    blocks = _core.Sliced(process, True).run(Task(7, 0, 2), 50_000, keep_first_lane=True)["blocks"]
    outcomes, steps = np.array([run for block in blocks for run in block["first_lane"]]).T
    moves = transition_matrix(GRAPH, KINDS[kind], rule)
    np.fill_diagonal(moves[1:-1, 1:-1], 0)
    lane = SimpleNamespace(outcomes=outcomes, steps=steps, runs=len(steps))
    assert distribution_p_value(lane, moves / moves.sum(axis=1, keepdims=True), 0b10) > SMALLEST_P


@pytest.mark.parametrize("rule", ["Bd", "dB", "death", "link"])
def test_changing_kernel_on_a_larger_graph_keeps_the_distribution(rule):
    graph = mg.graphs.torus(9, 9)
    fitness = fitnesses(1, 81, 0.4)["neither"]
    auto, plain = (
        mg.simulate(graph, fitness, runs=3000, seed=seed, keep_runs=True, method=method, rule=rule)
        for seed, method in enumerate(["auto", "stepwise"])
    )
    signed = [result.steps * (2 * result.outcomes - 1) for result in (auto, plain)]
    assert stats.ks_2samp(*signed, method="asymp").pvalue > SMALLEST_P


LARGER = random_graph(6, 10, weighted=True, loops=True)
FITNESSES = {"one r": 1.4, "one active node": mg.Fitness({3: 30}), **fitnesses(5, 10)}
FITNESSES |= {"three decades": fitnesses(6, 10, 3)["mutants"]}
SERVED = {
    "one r": ["ancestral", "bundled", "sliced"],
    "one active node": ["ancestral", "bundled"],
    "three decades": ["ancestral", "bundled"],
    "mutants": ["ancestral", "bundled", "sliced", "runs"],
    "residents": ["splitting", "mirrored", "sliced"],
    "neither": ["sliced", "runs"],
}


@EACH_RULE
@pytest.mark.parametrize(("kind", "method"), [(kind, method) for kind in SERVED for method in SERVED[kind]])
def test_probabilities(kind, method, rule, monkeypatch):
    options = {"rule": rule, "start": "temperature"}
    steering = bundled if method == "bundled" else nullcontext
    method = "ancestral" if method in ("bundled", "mirrored") else method
    monkeypatch.setattr("morangraph._questions.exact_estimates.exact_work", lambda question: math.inf)
    truth = mg.exact(LARGER, FITNESSES[kind], **options)
    with steering():
        found = mg.fixation_probability(LARGER, FITNESSES[kind], method=method, tolerance=0.02, seed=1, **options)
    assert found.method == method
    assert_near(found, truth.fixation_probability)
    if found.by_node:
        reach = found.by_node.high - found.by_node.low
        assert (abs(found.by_node.value - truth.by_node.fixation_probability) <= 1.5 * reach).all()


@EACH_RULE
@pytest.mark.parametrize("clock", ["steps", "changes", "continuous"])
@pytest.mark.parametrize("kind", ["one r", long("mutants"), long("residents"), "neither"])
def test_times(kind, clock, rule):
    methods = {"residents": ["sliced", "splitting"], "neither": ["sliced", "runs"]}.get(
        kind, ["sliced", "traced", "runs"]
    )
    options = {"rule": rule, "clock": clock}
    truth = mg.exact(LARGER, FITNESSES[kind], **options).fixation_time
    for method in (method for method in methods if (method, clock) != ("traced", "changes")):
        # The standard error of a few blocks is itself uncertain, so four seeds are pooled.
        ask = partial(mg.fixation_time, LARGER, FITNESSES[kind], method=method, tolerance=0.03, **options)
        found = [ask(seed=seed) for seed in range(1, 5)]
        assert all(each.converged and each.clock == clock for each in found)
        assert abs(sum(each.value - truth for each in found)) < 4 * math.hypot(*(each.stderr for each in found))


@pytest.mark.parametrize("rule", ["Bd", "death", "link", "pairwise"])
@pytest.mark.parametrize("start", ["uniform", "temperature", 1, [0, 2, 5]], ids=str)
def test_traced_runs_give_the_probability_where_each_type_is_fitter_somewhere(start, rule):
    for graph in (GRAPH, ROOTED):
        options = {"rule": rule, "start": start}
        found = mg.fixation_probability(graph, KINDS["neither"], method="traced", tolerance=0.03, seed=1, **options)
        assert found.method == "traced"
        assert_near(found, mg.exact(graph, KINDS["neither"], **options).fixation_probability)


@pytest.mark.parametrize("name", with_long(RIVAL_REGIONS, "even rivals", "losing rivals", "uneven rivals"))
def test_a_traced_probability_allows_for_one_event_deciding_all_runs(name):
    graph, r = RIVAL_REGIONS[name]
    found = coverage(mg.fixation_probability, graph, r, 15, 1e8, method="traced", tolerance=0.1)
    assert found.start >= 0.85 and found.worst < 2 and found.width < 0.5


def test_a_sweep_on_the_clock_of_changes_can_trace_its_probabilities():
    table = mg.sweep(GRAPH, KINDS["neither"], clock="changes", method="traced", tolerance=0.03, seed=1)
    truth = mg.exact(GRAPH, KINDS["neither"]).fixation_probability
    assert table["fixation_probability"][0] == pytest.approx(truth, rel=0.06)


@pytest.mark.parametrize(
    ("r", "rule", "reason"),
    [(1.6, "Bd", "favours each type somewhere"), (KINDS["neither"], "dB", "compete for a vacancy")],
    ids=["one r", "dB"],
)
def test_a_traced_probability_is_refused_elsewhere(r, rule, reason):
    with pytest.raises(ValueError, match=reason):
        mg.fixation_probability(GRAPH, r, rule=rule, method="traced")


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("n_nodes", with_long([6, 70], 70))
def test_kept_runs_have_their_first_and_last_nodes(n_nodes, kernel):
    graph = GRAPH if n_nodes == 6 else mg.graphs.star(n_nodes)
    runs = mg.simulate(graph, 2, runs=4000, seed=1, keep_runs=True, method=kernel)
    first = runs.first_nodes.astype(int)
    fixed = runs.outcomes == 1
    chances = mg.exact(graph, 2).by_node.fixation_probability
    won_last = mg.time_distribution(graph, 2, method="exact").last_node
    for nodes, shares in ((first[fixed], chances / chances.sum()), (runs.last_nodes[fixed].astype(int), won_last)):
        counts = np.bincount(nodes, minlength=n_nodes)
        assert stats.chisquare(counts[shares > 0], shares[shares > 0] * len(nodes)).pvalue > SMALLEST_P
    lost_at_once = (runs.steps == 1) & ~fixed
    assert lost_at_once.any() and (runs.last_nodes == runs.first_nodes)[lost_at_once].all()


def test_kept_nodes_are_labels_or_none():
    graph = mg.Graph.from_edges([(("a", 1), "b"), ("b", "c"), ("c", ("a", 1))])
    with pytest.warns(mg.MoranWarning, match="had not ended"):
        runs = mg.simulate(graph, 1, runs=200, seed=1, keep_runs=True, max_steps=2)
    assert set(runs.first_nodes) == set(graph.nodes)
    assert [node is None for node in runs.last_nodes] == (runs.outcomes == -1).tolist()
    assert mg.simulate(graph, 1, runs=5, keep_runs=True, start="b").first_nodes is None
    assert mg.simulate(graph, 1, runs=5, keep_runs=True, times=False).last_nodes is None
    assert mg.simulate(graph, 1, runs=5).last_nodes is None


@EACH_RULE
def test_a_sliced_probability_counts_the_starts_outside_the_root(rule):
    truth = mg.exact(ROOTED, KINDS["neither"], rule=rule).fixation_probability
    assert_near(mg.fixation_probability(ROOTED, KINDS["neither"], rule=rule, method="sliced", seed=1), truth)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("clock", ["changes", "continuous"])
@pytest.mark.parametrize(("rule", "r"), [("Bd", 3), ("Bd", 0.5), ("dB", 3), ("death", KINDS["neither"])], ids=str)
def test_simulated_times_follow_the_exact_distribution_on_each_clock(rule, r, clock, kernel):
    options = {"rule": rule, "clock": clock, "start": [1, 2]}
    runs = mg.simulate(GRAPH, r, runs=20_000, seed=1, keep_runs=True, method=kernel, **options)
    distribution = mg.time_distribution(GRAPH, r, method="exact", **options)
    times = runs.steps[runs.outcomes == 1]
    cuts = np.unique(distribution.quantile(np.linspace(0.1, 0.9, 9)))
    observed = np.bincount(np.searchsorted(cuts, times), minlength=len(cuts) + 1)
    assert stats.chisquare(observed, np.diff([0, *distribution.cdf(cuts), 1]) * len(times)).pvalue > SMALLEST_P
    assert (
        abs(runs.extinction_time.value - mg.exact(GRAPH, r, **options).extinction_time)
        < 4 * runs.extinction_time.stderr
    )


def test_early_stopping_is_left_out_where_it_is_not_proved():
    graph = mg.graphs.complete(40)
    assert mg.simulate(graph, 3, times=False, runs=10).bias_bound > 0
    assert mg.simulate(graph, mg.Fitness({0: 0.1}, 0.3), times=False, runs=10).bias_bound == 0
    assert mg.simulate(graph, 3, times=False, runs=10, rule="death").bias_bound == 0


@pytest.mark.parametrize(
    ("r", "options"),
    [
        (mg.Fitness([2.3] * 34 + [0.99]), {}),
        (2.3, {"clock": "changes"}),
        long(2.3, {"rule": {"Bd": 0.999, "dB": 0.001}, "method": "runs"}),
        long(2.3, {"rule": {"Bd": 0.999, "dB": 0.001}, "method": "sliced"}),
    ],
    ids=["neither ahead", "changes", "mixture by plain runs", "mixture by sliced runs"],
)
@pytest.mark.filterwarnings("ignore::morangraph.MoranWarning")
def test_rare_long_runs_are_allowed_for_without_lineages(r, options):
    graph = refuge(10, 20, 5)
    found = coverage(mg.fixation_time, graph, r, 2, 3e8, jittered, tolerance=0.3, **options)
    assert (found.start, found.worst < 3) == (1, True)
    assert found.width < 5


def test_workers_get_the_fitness_without_its_labels():
    graph = mg.Graph.from_edges([(f"n{u}", f"n{v}") for u, v in mg.graphs.random_digraph(40, 3, seed=1).edges])
    fitness = mg.Fitness({"n1": 0.5, "n2": 4}, 0.9)
    options = {"seed": 1, "rule": "pairwise", "tolerance": 0.02}
    calls = [(mg.fixation_probability, {}), (mg.time_distribution, {"clock": "continuous"})]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for function, more in calls:
            assert function(graph, fitness, executor=pool, **options, **more) == function(
                graph, fitness, **options, **more
            )


def test_a_trajectory_under_another_rule():
    ends = [mg.trajectory(GRAPH, KINDS["neither"], rule="link", seed=1, run=run).outcome for run in range(600)]
    truth = mg.exact(GRAPH, KINDS["neither"], rule="link").fixation_probability
    assert stats.binomtest(ends.count("fixed"), len(ends), truth).pvalue > SMALLEST_P


@pytest.mark.parametrize("rule", ["death", "link", "pairwise"])
def test_infinite_fitness(rule):
    truth = mg.exact(GRAPH, math.inf, rule=rule).fixation_time
    for method in ("runs", "sliced", "traced"):
        assert_near(mg.fixation_time(GRAPH, math.inf, rule=rule, method=method, tolerance=0.03, seed=1), truth)
