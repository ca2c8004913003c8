"""Fixations that are too rare to sample."""

import math

import morangraph as mg
import numpy as np
import pytest
from awkward import cold_node, coverage, limited, weighted
from cases import long, random_graph, with_long
from morangraph._sampling import costs, margins
from morangraph._sampling.estimators import repeats
from morangraph._sampling.methods import splitting
from morangraph._support.clock import OutOfTime

BOTH = [mg.fixation_probability, mg.fixation_time]


@pytest.mark.filterwarnings("ignore:max_seconds")
@pytest.mark.parametrize("function", BOTH)
@pytest.mark.parametrize("rule", with_long(["Bd", "dB"], "Bd"))
@pytest.mark.parametrize("start", ["uniform", "temperature", 1, [0, 2, 8], range(8)])
def test_every_start_on_a_rooted_graph(start, rule, function):
    graph = random_graph(2, 10, weighted=True, loops=True, rooted=True)
    truth = getattr(mg.exact(graph, 0.3, start=start, rule=rule), function.__name__)
    with limited(2e9):
        found = function(graph, 0.3, start=start, rule=rule, method="splitting", seed=1, tolerance=0.05)
    assert abs(found.value - truth) <= 4 * found.stderr + 1e-12 and found.stderr <= 0.1 * truth


#: The benchmarks have the long study, as the group `cover-splitting`.
COVERED = {
    "weights, the probability": (mg.fixation_probability, weighted(5, 12, 1), 0.2, "dB"),
    "weights, the time": (mg.fixation_time, weighted(5, 12, 1), 0.2, "dB"),
    "a cold node, the probability": (mg.fixation_probability, cold_node(10, 0.03), 0.2, "Bd"),
}


@pytest.mark.parametrize("name", with_long(COVERED, "weights, the time", "a cold node, the probability"))
def test_intervals_cover(name):
    function, graph, r, rule = COVERED[name]
    found = coverage(function, graph, r, 50, rule=rule, method="splitting", tolerance=0.25)
    assert (found.converged, found.start >= 0.9, found.worst < 3) == (1, True, True)


@pytest.mark.parametrize(
    "poor",
    with_long(["by count", "reversed", "too flat"], "by count", "too flat"),
)
@pytest.mark.parametrize(
    ("graph", "r", "converges"),
    [long(weighted(6, 14, 2), 0.1, False), (weighted(5, 8, 1), 0.4, True)],
    ids=["caught", "right"],
)
def test_a_poor_score_is_caught_or_still_right(graph, r, converges, poor, monkeypatch):
    def spoilt(*arguments):
        scores = scores_for(*arguments)
        choices = {
            "by count": np.full_like(scores, scores.mean()),
            "reversed": scores[::-1].copy(),
            "too flat": scores / 30,
        }
        return choices[poor]

    scores_for = splitting.scores_for
    monkeypatch.setattr(splitting, "scores_for", spoilt)
    found = coverage(mg.fixation_probability, graph, r, 20, 1e8, method="splitting", tolerance=0.25)
    assert (found.start >= 0.9, found.worst < 3, found.converged > 0.5) == (True, True, converges)


@pytest.mark.parametrize(("allowance", "least", "most"), [(margins.UNSEEN_REPEAT, 0.93, 1), (0, 0, 0.5)])
def test_repeats_that_agree_but_miss_a_path_are_allowed_for(allowance, least, most, monkeypatch):
    """The truth is 1, and a fifth of it lies on a path that one run in 5,000 takes."""
    monkeypatch.setattr(margins, "UNSEEN_REPEAT", allowance)
    random = np.random.default_rng(1)
    sizes = np.repeat([64, 128], 16)
    held = []
    for _ in range(400):
        values = random.gamma(sizes / 4, 3.2 / sizes) + random.poisson(sizes / 5000) * 1000 / sizes
        found = repeats.estimate_of_repeats(list(map(repeats.Repeat, sizes, np.log(values), sizes)), is_timed=False)
        held += [] if found.doubt else [found.high * math.exp(found.log_scale) >= 1]
    assert len(held) > 100 and least <= np.mean(held) <= most


def test_repeats_that_do_not_agree_leave_the_proven_bound():
    graph = mg.graphs.star(40)
    with limited(5e7), pytest.warns(mg.MoranWarning, match="do not agree"):
        found = mg.fixation_probability(graph, 0.5, method="splitting", seed=1, max_seconds=100)
    assert (found.converged, found.high) == (False, pytest.approx(mg.bounds(graph, 0.5).fixation_probability[1]))
    assert found.low < mg.exact(graph, 0.5).fixation_probability


@pytest.mark.parametrize(("method", "reach"), [long("splitting", 8), ("exact", 1e-6)])
def test_logarithms_are_right_below_the_range_of_a_float(method, reach, monkeypatch):
    """Splitting would take minutes to converge here, so it makes only two large repeats."""
    monkeypatch.setattr(costs, "FIRST_POPULATION", 1024)
    monkeypatch.setattr(margins, "REPEATS", 2)
    n = 460
    r = 0.2
    graph = mg.graphs.directed_cycle(n) if method == "splitting" else mg.graphs.complete(n)
    with limited(6e8), pytest.warns(mg.MoranWarning, match="below 1e-308|max_seconds"):
        found = mg.fixation_probability(graph, r, method=method, seed=1, max_seconds=100)
    truth = n * math.log(r) + math.log(1 / r - 1)
    assert (found.value < 1e-320 if found.converged else math.isnan(found.value)) and 0 < found.high < 1e-320
    assert truth - reach < found.log_low - 1e-9 <= truth <= found.log_high + 1e-9 < truth + reach
    assert "e-32" in str(found)


def test_a_root_of_one_node_has_a_time():
    graph = mg.Graph.from_edges([(0, 1), (1, 2), (2, 1), (2, 3), (3, 2)])
    found = mg.fixation_time(graph, 0.9, method="splitting", seed=1, tolerance=0.05)
    assert abs(found.value - mg.exact(graph, 0.9).fixation_time) <= 4 * found.stderr


def test_a_first_round_that_is_cut_off_leaves_no_time(monkeypatch):
    def cut_off(*arguments):
        raise OutOfTime

    monkeypatch.setattr(splitting, "estimate_of_repeats", cut_off)
    with pytest.warns(mg.MoranWarning, match="no round of work was finished"):
        found = mg.fixation_time(mg.graphs.star(6), 0.5, method="splitting", seed=1, max_seconds=100)
    assert (math.isnan(found.value), found.low, found.high) == (True, 5, math.inf)
