"""Every kernel against exact values, and against the exact distribution of the step count."""

import math

import morangraph as mg
import numpy as np
import pytest
from cases import QUANTITIES, case_id, graph_of, random_graph, reference
from distributions import DISTRIBUTION_CASES, SMALLEST_P, distribution_p_value
from literal import adjacency, replacement_probabilities, solve, transition_matrix
from scipy import stats

KERNELS = ["auto", "stepwise", "boundary", "minority"]
KERNELS_AND_RULES = [(kernel, rule) for rule in ("Bd", "dB") for kernel in KERNELS]
QUICK = [case for case in reference("exact") if max(case["by_node"]["absorption_time"]) < 1e4]


def assert_agrees(result, exact):
    """The count of fixations passes a binomial test, and each well-sampled time is within 4.5 standard errors."""
    probability = min(max(exact["fixation_probability"], 0), 1)
    assert stats.binomtest(result.fixed, result.runs, probability).pvalue > 1e-5
    for name, count in zip(QUANTITIES[1:], (result.runs, result.fixed, result.extinct), strict=True):
        if count >= 1000:
            estimate = getattr(result, name)
            assert abs(estimate.value - exact[name]) < 4.5 * estimate.stderr, name


def mixed(by_node, weights):
    """The quantities for one mutant placed with the given weights."""
    fp, at, ft, et = (np.nan_to_num(np.array(by_node[name], dtype=float)) for name in QUANTITIES)
    p = weights / weights.sum()
    fixation = p @ fp
    extinction = max(1 - p @ fp, 1e-300)
    return dict(
        zip(QUANTITIES, (fixation, p @ at, p @ (fp * ft) / fixation, p @ ((1 - fp) * et) / extinction), strict=True)
    )


@pytest.mark.parametrize(
    ("case", "kernel"),
    [
        pytest.param(case, kernel, id=f"{case_id(case)}-{kernel}")
        for case in QUICK
        for kernel, rule in KERNELS_AND_RULES
        if rule == case["rule"]
    ],
)
def test_reference_cases(case, kernel):
    graph = graph_of(case)
    options = {"runs": 20_000, "method": kernel, "rule": case["rule"], "threads": 1}
    assert_agrees(mg.simulate(graph, case["r"], seed=1, **options), mixed(case["by_node"], np.ones(case["n"])))
    one_node = {name: values[1] for name, values in case["by_node"].items()}
    assert_agrees(mg.simulate(graph, case["r"], start=1, seed=2, **options), one_node)


def test_boundary_crosses_a_bridge_of_weight_1e_12():
    (case,) = (case for case in reference("exact") if case["name"] == "weak bridge")
    for kernel in ("boundary", "auto"):
        result = mg.simulate(graph_of(case), case["r"], runs=20_000, seed=1, method=kernel)
        assert_agrees(result, mixed(case["by_node"], np.ones(case["n"])))


def test_step_counts_pass_64_bits():
    graph = mg.Graph.from_edges([(0, 0, 1), (1, 1, 1), (0, 1, 1e-30), (1, 0, 1e-30)])
    result = mg.simulate(graph, 3, runs=20_000, seed=1, keep_runs=True)
    assert stats.kstest(result.steps, stats.expon(scale=1e30).cdf).pvalue > SMALLEST_P
    assert result.absorption_time.value == pytest.approx(result.steps.mean())


@pytest.mark.parametrize(("kernel", "rule"), KERNELS_AND_RULES)
def test_temperature_and_set_starts(kernel, rule):
    graph = random_graph(3, 7, weighted=True, loops=True, rooted=True)
    exact = solve(graph, 1.4, rule)
    heat = replacement_probabilities(adjacency(graph), np.zeros(7, bool), 1, rule).sum(axis=0)
    singles = {name: values[1 << np.arange(7)] for name, values in exact.items()}
    options = {"runs": 40_000, "seed": 1, "method": kernel, "rule": rule}
    assert_agrees(mg.simulate(graph, 1.4, start="temperature", **options), mixed(singles, heat))
    five = {name: values[0b1101110] for name, values in exact.items()}
    assert_agrees(mg.simulate(graph, 1.4, start={1, 2, 3, 5, 6}, **options), five)


@pytest.mark.parametrize(("kernel", "rule"), KERNELS_AND_RULES)
@pytest.mark.parametrize("name", DISTRIBUTION_CASES)
def test_step_counts_follow_the_literal_distribution(name, kernel, rule):
    graph, r = DISTRIBUTION_CASES[name]
    result = mg.simulate(graph, r, start=1, runs=100_000, seed=7, keep_runs=True, method=kernel, rule=rule)
    assert distribution_p_value(result, transition_matrix(graph, r, rule), 0b10) > SMALLEST_P


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_checks_catch_a_planted_bias(kernel):
    graph = mg.graphs.cycle(8)
    options = {"start": 1, "runs": 100_000, "seed": 7, "keep_runs": True, "method": kernel}
    step = transition_matrix(graph, 1.5)
    exact = {name: values[2] for name, values in solve(graph, 1.5).items()}
    fitter = mg.simulate(graph, 1.5 * 1.03, **options)
    assert distribution_p_value(fitter, step, 0b10) < SMALLEST_P
    with pytest.raises(AssertionError):
        assert_agrees(fitter, exact)

    # Step counts with the right mean and 5% too little spread, as from a kernel that skips by the mean wait.
    honest = mg.simulate(graph, 1.5, **options)
    steps = np.where(honest.outcomes == 1, np.round(0.95 * honest.steps + 0.05 * exact["fixation_time"]), honest.steps)
    assert distribution_p_value(mg.SimulationResult(**{**vars(honest), "steps": steps}), step, 0b10) < SMALLEST_P


@pytest.mark.parametrize("kernel", KERNELS)
def test_infinite_fitness_on_the_directed_cycle(kernel):
    result = mg.simulate(mg.graphs.directed_cycle(30), math.inf, seed=1, method=kernel)
    assert (result.fixed, result.extinction_time) == (result.runs, None)
    assert abs(result.fixation_time.value - 30 * 29 / 2) < 4.5 * result.fixation_time.stderr


@pytest.mark.parametrize(
    ("graph", "r", "start", "runs"),
    [
        (mg.graphs.complete(150), 1.05, "uniform", 20_000),
        (mg.graphs.torus(12, 12), 1.3, "temperature", 6000),
        (mg.graphs.lollipop(12, 30), 0.95, range(30), 2000),
        (random_graph(4, 60, weighted=True), 0.9, range(55), 4000),
    ],
    ids=["complete", "torus", "lollipop", "weighted"],
)
@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_changing_kernel_within_a_run_keeps_the_distribution(graph, r, start, runs, rule):
    auto, plain = (
        mg.simulate(graph, r, start=start, runs=runs, seed=seed, keep_runs=True, method=method, rule=rule)
        for seed, method in enumerate(["auto", "stepwise"])
    )
    signed = [result.steps * (2 * result.outcomes - 1) for result in (auto, plain)]
    assert stats.ks_2samp(*signed, method="asymp").pvalue > SMALLEST_P
    assert stats.ks_2samp(*(steps[steps > 0] for steps in signed), method="asymp").pvalue > SMALLEST_P


@pytest.mark.parametrize("kernel", KERNELS)
def test_max_steps_cuts_exactly(kernel):
    graph = mg.graphs.cycle(7)
    after = np.linalg.matrix_power(transition_matrix(graph, 2), 20)[1]
    with pytest.warns(mg.MoranWarning, match="had not ended"):
        result = mg.simulate(graph, 2, start=0, runs=100_000, seed=1, max_steps=20, keep_runs=True, method=kernel)
    expected = np.array([after[-1], after[0], 1 - after[0] - after[-1]]) * result.runs
    assert stats.chisquare([result.fixed, result.extinct, result.unfinished], expected).pvalue > SMALLEST_P
    assert set(result.steps[result.outcomes == -1]) == {result.steps.max()} == {20}
    assert np.isnan(result.fixation_probability.value) and result.fixation_probability.low < result.fixed / result.runs
    assert result.fixation_probability.high > (result.fixed + result.unfinished) / result.runs
    assert result.absorption_time is result.fixation_time is result.extinction_time is None


@pytest.mark.parametrize("r", [1e-9, 1e9])
@pytest.mark.parametrize("kernel", KERNELS)
def test_death_birth_at_extreme_fitness(r, kernel):
    graph = mg.graphs.comet(5, 3)
    exact = {name: values[0b10110] for name, values in solve(graph, r, "dB").items()}
    assert_agrees(mg.simulate(graph, r, start=[1, 2, 4], runs=40_000, seed=1, rule="dB", method=kernel), exact)
