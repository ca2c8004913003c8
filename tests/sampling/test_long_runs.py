"""Fixations that are rare and long, and intervals that meet a proven bound."""

import math

import morangraph as mg
import numpy as np
import pytest
from awkward import cold_node, coverage, jittered, limited, refuge, shy_node
from morangraph._sampling import margins
from morangraph._sampling.estimators.proven import moved_within

CASES = {
    "mutants hold out": (refuge(10, 20, 5), 2.3, {}),
    "one mutant holds out": (shy_node(40, 1e-3), math.inf, {}),
    "residents hold out": (cold_node(30, 1e-3), 2, {"start": 29}),
    "a start that nearly always fixes at once": (mg.graphs.star(40), 1.1, {"start": range(1, 40)}),
}


def study(name, method, work=3e7):
    graph, r, options = CASES[name]
    if (name, method) == ("mutants hold out", "sliced"):
        work *= 6  # it takes this much to see enough of the refuge to bound its time
    return coverage(mg.fixation_time, graph, r, 15, work, jittered, method=method, tolerance=0.3, **options)


def test_the_refuge_owes_most_of_its_time_to_a_few_runs():
    found = mg.exact(CASES["mutants hold out"][0], 2.3)
    assert found.fixation_time == pytest.approx(1106.744288) and np.median(found.by_node.fixation_time[:10]) < 1106 / 2


@pytest.mark.long
def test_intervals_cover():
    """Fifteen seeds can show only that a single case is far off. All 180 together can show 93%."""
    found = {(name, method): study(name, method) for name in CASES for method in ("runs", "sliced", "traced")}
    assert [case for case, each in found.items() if each.start < 0.8 or each.worst >= 3] == []
    assert np.mean([each.start for each in found.values()]) >= 0.93
    assert {name for (name, _), each in found.items() if each.width < 1} == set(CASES)
    assert np.mean([each.converged for each in found.values()]) >= 0.6


@pytest.mark.parametrize("name", [name for name in CASES if name != "one mutant holds out"])
def test_without_the_allowance_they_are_narrow_and_wrong(name, monkeypatch):
    monkeypatch.setattr(margins, "COVERED_LENGTH", 1e300)
    assert study(name, "runs", 1e8).start < 0.8


@pytest.mark.parametrize(("method", "r"), [("auto", 1.1), ("runs", 0.97), ("splitting", 0.97)])
def test_with_enough_work_they_converge_on_the_truth(method, r):
    graph = jittered(star := mg.graphs.star(30))
    found = mg.fixation_time(graph, r, start=range(1, 30), tolerance=0.15, seed=1, method=method)
    assert found.converged
    assert abs(found.value - mg.exact(star, r, start=range(1, 30)).fixation_time) < 4 * found.stderr


def test_a_result_with_a_doubt_is_not_converged():
    graph = jittered(mg.graphs.star(1000))
    with limited(2e6), pytest.warns(mg.MoranWarning, match="a run can last more than"):
        found = mg.fixation_time(
            graph, 1.1, start=range(1, 1000), tolerance=0.2, seed=1, max_seconds=1e3, method="runs"
        )
    assert not found.converged and found.high > 1930.6


def test_runs_that_are_too_rare_to_see_are_given_up_with_a_warning(little_patience):
    graph = cold_node(30, 1e-12)
    with pytest.warns(mg.MoranWarning, match="not converging: a run can last more than"):
        found = mg.fixation_time(graph, 2, start=29, seed=1, tolerance=0.1, method="runs")
    assert not found.converged and found.low < mg.exact(graph, 2, start=29).fixation_time < found.high


def test_the_job_ends_where_lineages_cannot_measure_how_long_a_run_lasts(little_patience):
    with pytest.warns(mg.MoranWarning, match="not converging"):
        assert not mg.fixation_time(cold_node(30, 1e-30), 2, start=29, seed=1, tolerance=0.1, method="runs").converged


def test_plain_runs_refuse_a_fixation_that_they_could_never_see():
    with pytest.raises(mg.TooLargeError, match="so unlikely"):
        mg.fixation_time(mg.graphs.torus(9, 9), 1e-3, method="runs")


def test_light_edges_that_no_run_waits_for_raise_no_alarm():
    graph = mg.Graph.from_edges([(0, 1, 1), (1, 1, 1), (1, 0, 1e-9)])
    found = mg.fixation_time(graph, 2, method="runs", seed=1)
    assert abs(found.value - mg.exact(graph, 2).fixation_time) < 4 * found.stderr


def test_no_interval_of_a_node_collapses_onto_its_neutral_probability():
    graph = mg.graphs.star(1000)
    truth = mg.exact(graph, 1.1, rule="dB").by_node.fixation_probability
    for seed in range(3):
        nodes = mg.fixation_probability(graph, 1.1, rule="dB", method="ancestral", seed=seed).by_node
        assert (nodes.high - nodes.low > 0.01 * nodes.value).all()
        assert np.mean((nodes.low <= truth) & (truth <= nodes.high)) > 0.93


@pytest.mark.parametrize(
    ("sample", "moved"), [((1, 0.5, 2.1), (2, 2, 3.1)), ((16, 8, 32), (8, 4, 8)), ((3, 1, 9), (3, 2, 8))]
)
def test_a_value_outside_a_proven_range_takes_its_far_end_with_it(sample, moved):
    assert np.exp(moved_within(tuple(np.log(sample)), math.log(2), math.log(8))) == pytest.approx(moved)
