"""The distribution of the fixation time."""

import math
import pickle

import morangraph as mg
import numpy as np
import pytest
from awkward import band_coverage, bridged
from cases import MIXTURE, RULES, case_id, fitnesses, graph_of, long, random_graph, reference
from morangraph._sampling.estimators.histogram import Histogram
from morangraph._solving import costs
from scipy import stats

LEVELS = [0.05, 0.5, 0.95]


@pytest.fixture(params=["stepped", "squared"])
def following(request, monkeypatch):
    monkeypatch.setattr(costs, *(("SQUARED_STATES", 0) if request.param == "stepped" else ("FOLLOWED_STEP", 1e9)))


@pytest.mark.parametrize("case", reference("distributions"), ids=case_id)
def test_reference_cases(case, following):
    found = mg.time_distribution(graph_of(case), case["r"], rule=case["rule"], method="exact")
    assert (found.mean, found.sd, found.skewness) == pytest.approx(
        (case["mean"], case["sd"], case["skewness"]), rel=1e-9
    )
    assert found.quantile(LEVELS).tolist() == case["quantiles"]
    np.testing.assert_allclose(found.last_node, case["last_node"], rtol=1e-9, atol=1e-12)


def test_a_sum_of_geometric_waits():
    """With k mutants on the directed cycle at r = inf, a step gains one with chance 1/k."""
    k = np.arange(1, 15)
    found = mg.time_distribution(mg.graphs.directed_cycle(15), math.inf, start=0, method="exact")
    variance = (k * (k - 1)).sum()
    third = (k * (k - 1) * (2 * k - 1)).sum()
    assert (found.mean, found.sd**2, found.skewness) == pytest.approx(
        (k.sum(), variance, third / variance**1.5), rel=1e-7
    )
    assert found.cdf([13, 14]) == pytest.approx([0, 1 / math.factorial(14)])
    changes = mg.time_distribution(mg.graphs.directed_cycle(8), math.inf, start=0, clock="changes")
    assert (changes.mean, changes.sd, changes.quantile(0.01), changes.last_node[7]) == pytest.approx((7, 0, 7, 1))


def test_two_nodes_wait_an_exponential_time(following):
    found = mg.time_distribution(mg.graphs.path(2), 3, clock="continuous", method="exact")
    distribution = stats.expon(scale=1 / 4)
    assert (found.mean, found.sd, found.skewness) == pytest.approx((0.25, 0.25, 2))
    assert found.quantile(LEVELS) == pytest.approx(distribution.ppf(LEVELS), rel=1e-9)
    assert found.cdf([-1, 0, 0.1, 1e300, math.inf]) == pytest.approx(
        distribution.cdf([-1, 0, 0.1, 1e3, math.inf]), abs=1e-12
    )


def test_times_of_many_steps_are_squared():
    graph = mg.Graph.from_edges([(0, 0, 1), (1, 1, 1), (0, 1, 1e-13), (1, 0, 1e-13)])
    found = mg.time_distribution(graph, 3)
    assert found.method == "exact"
    assert found.quantile(LEVELS) == pytest.approx(stats.expon(scale=1e13).ppf(LEVELS), rel=1e-9)


@pytest.mark.parametrize(
    ("graph", "r"),
    [(mg.graphs.star(40), 0.5), (mg.graphs.random_digraph(12, 3, seed=1), 1.2)],
    ids=["rare", "iterated"],
)
def test_the_moments_are_those_of_the_cdf(graph, r):
    found = mg.time_distribution(graph, r, clock="changes")
    times = np.arange(int(found.mean + 30 * found.sd))
    chances = np.diff(found.cdf(times), prepend=0)
    scores = (times - found.mean) / found.sd
    assert [chances @ scores**power for power in (1, 2, 3)] == pytest.approx([0, 1, found.skewness], abs=1e-4)


def test_a_chain_that_is_beyond_reach_is_sampled_or_refused():
    graph = mg.Graph.from_edges(
        [
            (u, v, 1e-9 if (u == 0) != (v == 0) else 1)
            for u, v in [*mg.graphs.random_digraph(12, 3, seed=1).edges, (0, 0)]
        ]
    )
    assert mg.time_distribution(graph, 1.5, tolerance=0.1, seed=1).method == "sampled"
    with pytest.raises(mg.TooLargeError, match="only the mean, sd and skewness are exact"):
        mg.time_distribution(graph, 1.5, method="exact").cdf(10)


@pytest.mark.parametrize(
    ("graph", "r", "options"),
    [
        (random_graph(1, 7, weighted=True, rooted=True), 1.5, {}),
        long(mg.graphs.star(70), 2, {"start": [0, 1], "clock": "continuous"}),
        (mg.graphs.comet(4, 3), 1.5, {"rule": "dB", "clock": "changes"}),
        (bridged(3, 3, 1e-5, 1e-6), 1.5, {}),
        (mg.graphs.fan(3), fitnesses(1, 7)["neither"], {"rule": MIXTURE}),
    ],
    ids=["rooted", "star", "changes", "bridge", "mixture"],
)
def test_the_band_holds(graph, r, options):
    truth = mg.time_distribution(graph, r, method="exact", **options)
    found = [mg.time_distribution(graph, r, method="runs", tolerance=0.1, seed=seed, **options) for seed in range(60)]
    times = truth.quantile(np.linspace(0.02, 0.98, 49))
    shares = truth.cdf(times)
    assert all(each.converged and 0.05 < each.band <= 0.1 for each in found)
    assert np.mean([abs(each.cdf(times) - shares).max() <= each.band for each in found]) >= 0.93
    counts = sum(each.last_node * each.fixations for each in found)
    possible = truth.last_node > 0
    assert stats.chisquare(counts[possible], truth.last_node[possible] * counts.sum()).pvalue > 1e-4
    assert abs(np.mean([each.mean for each in found]) - truth.mean) < 4 * truth.sd / math.sqrt(counts.sum())


@pytest.mark.parametrize("clock", ["steps", "changes", "continuous"])
@pytest.mark.parametrize("rule", RULES)
def test_sliced_runs_have_the_exact_distribution_and_last_nodes(rule, clock):
    graph = random_graph(1, 6, weighted=True, loops=True)
    for r in (1.6, 0.8, fitnesses(1, 6)["neither"], mg.Game([[2, 0], [1, 1]], intensity=0.3)):
        truth = mg.time_distribution(graph, r, method="exact", rule=rule, clock=clock)
        found = mg.time_distribution(graph, r, method="sliced", rule=rule, clock=clock, tolerance=0.02, seed=1)
        times = truth.quantile([0.05, 0.25, 0.5, 0.75, 0.95])
        assert found.converged and abs(found.cdf(times) - truth.cdf(times)).max() < 1.5 * found.band
        assert abs(found.mean - truth.mean) < found.mean_high - found.mean_low
        assert found.sd == pytest.approx(truth.sd, rel=0.06)
        assert (abs(found.last_node - truth.last_node) < found.last_node_high - found.last_node_low).all()
        assert (found.last_node_high - found.last_node_low).max() < 0.05


@pytest.mark.parametrize("graph", [mg.graphs.star(12), bridged(5, 4, 1e-2, 3e-3)], ids=["star", "bridge"])
def test_the_band_holds_though_sliced_runs_are_correlated(graph):
    held = band_coverage(graph, 3, 40, method="sliced", tolerance=0.05)
    assert held.band >= 0.93 and held.last_nodes >= 0.93 and held.mean >= 0.875


def test_sliced_runs_are_chosen_where_they_are_faster_but_not_for_a_mixture(caplog):
    graph = mg.graphs.random_digraph(100, 4, seed=1)
    with caplog.at_level("INFO", logger="morangraph"):
        found = mg.time_distribution(graph, 1.2, seed=1)
    assert found.method == "sampled" and "sliced: a round" in caplog.messages[-1]
    assert pickle.loads(pickle.dumps(found)).last_node_high.tolist() == found.last_node_high.tolist()
    with pytest.raises(ValueError, match="mixture"):
        mg.time_distribution(graph, 1.2, rule=MIXTURE, method="sliced")


def test_memory_does_not_grow_with_the_runs():
    found = Histogram(2)
    random = np.random.default_rng(1)
    for _ in range(5):
        found.add([0] * 4, random.uniform(2**30, 2**31, 200_000), np.zeros(200_000, np.uint32))
    assert len(found.times) <= 2**15 + 1 and found.counts.sum() == 1_000_000


def test_runs_that_do_not_end_leave_the_distribution_unknown():
    with pytest.warns(mg.MoranWarning, match="ended the work: the cumulative distribution is known to ±1"):
        found = mg.time_distribution(
            bridged(40, 40, 1e-30, 1e-30), 1.5, rule=MIXTURE, max_seconds=0.3, seed=1, method="sampled"
        )
    assert not found.converged
    assert found.band == 1 and math.isnan(found.cdf(1e300)) and math.isnan(found.mean)


def test_a_time_limit_widens_the_band():
    with pytest.warns(mg.MoranWarning, match="ended the work"):
        found = mg.time_distribution(mg.graphs.cycle(30), 1.5, tolerance=1e-4, max_seconds=0.5, seed=1)
    assert 1e-4 < found.band < 1 and not found.converged


@pytest.mark.parametrize("method", ["exact", "sampled"])
def test_a_result_repeats_and_survives_a_pickle(method):
    one, other = (
        mg.time_distribution(mg.graphs.fan(3), 1.2, method=method, seed=4, threads=threads) for threads in (1, 2)
    )
    assert one.to_dict() == other.to_dict()
    assert b"morangraph._" not in pickle.dumps(one)
    assert pickle.loads(pickle.dumps(one)).to_dict() == one.to_dict()


def test_bad_input():
    found = mg.time_distribution(mg.graphs.fan(2), 1.2)
    for level in (0, 1, 50, math.nan):
        with pytest.raises(ValueError, match="strictly between 0 and 1"):
            found.quantile(level)
    with pytest.raises(TypeError, match="must be a number"):
        found.cdf("soon")
    with pytest.raises(ValueError, match="cannot fix"):
        mg.time_distribution(mg.Graph.from_edges([(0, 1)], directed=True), 2, start=1)
    with pytest.raises(mg.TooLargeError, match="so unlikely"):
        mg.time_distribution(mg.graphs.torus(10, 10), 0.5)
