"""A graph beside the well-mixed population."""

import math
import pickle
from collections import Counter
from dataclasses import replace
from io import BytesIO

import morangraph as mg
import numpy as np
import pytest
from awkward import jittered
from cases import random_graph
from morangraph._batch.comparison import trials
from morangraph._batch.comparison.result import verdict_of
from morangraph._sampling import costs


@pytest.mark.parametrize("rule", ["Bd", "dB"])
@pytest.mark.parametrize("start", ["uniform", [0, 1, 2]])
def test_the_complete_graph_is_the_same(start, rule):
    found = mg.compare(mg.graphs.complete(30), [1e-3, 0.9, 1, 1.001, 50], start=start, rule=rule, times=True)
    assert (found.kind, set(found.verdicts), found.crossings) == ("same", {"same"}, ())
    assert [each.value for each in found.probability] == pytest.approx(found.well_mixed, rel=1e-10, abs=0)
    assert [each.value for each in found.time] == pytest.approx(found.well_mixed_time, rel=1e-9)


def test_a_star_amplifies_under_one_rule_and_suppresses_under_the_other():
    star = mg.graphs.star(20)
    found = mg.compare(star)
    assert (found.kind, min(found.r) < 1 < max(found.r), found.weak) == ("amplifier", True, mg.weak_selection(star))
    assert "Other values of r may give another verdict" in str(found)
    assert pickle.loads(pickle.dumps(found)) == found
    assert mg.compare(star, rule="dB").kind == "suppressor"
    assert mg.compare(star, [2, math.inf], times=True).verdicts == ("amplifies", "same")


def test_the_graphs_on_six_nodes():
    """As Alcalde Cuesta and others (2018) found."""
    fitnesses = np.geomspace(1.001, 1000, 25)
    found = [mg.compare(graph, fitnesses) for graph in mg.graphs.all_strongly_connected(6, undirected=True)]
    assert Counter(each.kind for each in found) == {"amplifier": 100, "same": 5, "suppressor": 1, "mixed": 6}
    turns = {(each.verdicts[0], each.verdicts[-1], len(each.crossings)) for each in found if each.kind == "mixed"}
    assert turns == {("suppresses", "amplifies", 1)}


@pytest.mark.parametrize("fitnesses", [None, [1.5, 2]])
def test_a_crossing_close_to_one_is_found_from_the_slope(fitnesses):
    found = mg.compare(mg.read_graph(BytesIO(b"J?ouPjI[@i?")), fitnesses, rule="dB")
    assert found.crossings == pytest.approx([1.000823], abs=5e-7)


def test_a_crossing_from_a_fixed_start_is_a_root():
    graph = mg.graphs.star(9)
    (crossing,) = mg.compare(graph, [0.3, 4], start=1).crossings
    assert mg.exact(graph, crossing, start=1).fixation_probability == pytest.approx(
        (1 - 1 / crossing) / (1 - crossing**-9), rel=1e-7
    )


def test_a_crossing_that_cannot_be_located_is_nan(monkeypatch):
    solve = trials.probability_of

    def failing_in_the_search(question, method, job, **options):
        if method == "exact":
            raise mg.ConvergenceError("no digits")
        return solve(question, method, job, **options)

    monkeypatch.setattr(trials, "probability_of", failing_in_the_search)
    with pytest.warns(mg.MoranWarning, match="between r = 0.3 and 1, .*no digits"):
        found = mg.compare(mg.graphs.star(9), [0.3, 4], start=1)
    assert np.isnan(found.crossings).tolist() == [True]
    assert found.to_dict()["crossings"] == [None]


def test_sampled_values_never_say_same():
    found = mg.compare(jittered(mg.graphs.torus(8, 8)), [1.2, 1.5, 2], seed=1)
    assert (found.kind, set(found.verdicts)) == ("undecided", {"undecided"})
    assert found.weak.amplification == pytest.approx(1, rel=1e-8)


def test_the_verdict_allows_for_the_number_of_tries():
    found = mg.fixation_probability(jittered(mg.graphs.torus(8, 8)), 2, seed=1)
    just_outside = found.log_value + 1.1 * (found.log_low - found.log_value)
    assert [verdict_of(found, just_outside, tries) for tries in (1, 5)] == ["amplifies", "undecided"]
    assert verdict_of(replace(found, r=0.5), just_outside, 1) == "suppresses"


def test_a_larger_graph_is_sampled_on_both_sides_of_one():
    graph = random_graph(1, 60, weighted=True).symmetrized()
    reports = []
    lopsided = mg.Graph.from_edges(
        [
            *((*edge, 1) for edge in graph.edges),
            *((0, leaf, 1) for leaf in range(60, 75)),
            *((leaf, 0, 1) for leaf in range(60, 75)),
        ]
    )
    found = mg.compare(lopsided, rule="dB", seed=1, tolerance=0.03, progress=lambda *report: reports.append(report))
    assert found.probability[0].r < 1 and found.probability[0].method == "ancestral"
    assert found.verdicts[0] == "suppresses"
    assert reports == sorted(reports) and reports[-1][0] == reports[-1][1]
    assert found == mg.compare(lopsided, rule="dB", seed=1, tolerance=0.03, threads=1)


def test_the_default_work_is_limited_and_says_what_it_left_open(monkeypatch):
    monkeypatch.setattr(costs, "MODEST_WORK", 3e7)
    with pytest.warns(mg.MoranWarning, match="amplifies selection at r = 0.9.*set max_seconds"):
        found = mg.compare(jittered(mg.graphs.torus(10, 10)), seed=1)
    assert (found.kind, found.probability[0].converged) == ("undecided", False)


def test_max_seconds_is_shared_out(monkeypatch):
    limits = []
    answer = trials.probability_of
    monkeypatch.setattr(
        trials,
        "probability_of",
        lambda *given, **named: limits.append(given[2].limits.clock.limit) or answer(*given, **named),
    )
    with pytest.warns(mg.MoranWarning, match="ended the work") as said:
        found = mg.compare(jittered(mg.graphs.torus(10, 10)), [0.5, 2], tolerance=1e-6, max_seconds=0.5)
    assert [each.max_seconds for each in found.probability] == [0.5, 0.5]
    assert all(str(warning.message).startswith("max_seconds=0.5 ended") for warning in said)
    assert len(limits) == 2 and sum(limits) < 0.5


@pytest.mark.parametrize(("r", "error"), [([], ValueError), ([2, -1], ValueError), ("2", TypeError)])
def test_bad_fitnesses(r, error):
    with pytest.raises(error, match=r"^r "):
        mg.compare(mg.graphs.fan(2), r)


def test_questions_without_selection_say_so():
    assert "no selection to amplify" in repr(mg.compare(mg.graphs.complete(5), 1))
    with pytest.raises(ValueError, match="cannot fix at any r"):
        mg.compare(mg.Graph.from_edges([(0, 1), (1, 0), (1, 2)]), start=2)
