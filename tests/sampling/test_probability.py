"""`fixation_probability`: the choice of a method, and the ancestral process."""

import math

import morangraph as mg
import numpy as np
import pytest
from awkward import bridged, bundled, cold_node, coverage, jittered, limited, rooted, weighted
from cases import case_id, long, published, random_graph, reference, with_long
from morangraph import _core
from morangraph._asking import ask
from morangraph._parallel.blocks import Task
from morangraph._questions import exact_estimates
from morangraph._sampling.estimators import bracket
from morangraph._sampling.methods import ancestral

RULES = ["Bd", "dB"]
LARGE = mg.graphs.random_digraph(60, 3, seed=1)


def holds(found, truth, errors=4):
    return abs(found.value - truth) <= errors * found.stderr + 1e-9 * truth


@pytest.mark.parametrize(
    ("graph", "r", "options", "method"),
    [
        (mg.graphs.fan(3), 1.1, {}, "exact"),
        (mg.graphs.star(500), 0.5, {}, "exact"),
        (mg.graphs.random_digraph(19, 3, seed=1), 2, {"tolerance": 1e-6}, "exact"),
        (mg.graphs.random_digraph(24, 3, seed=1), 2, {}, "ancestral"),
        (LARGE, 1, {}, "neutral"),
        (LARGE, 1.1, {"rule": "dB"}, "ancestral"),
        (LARGE, math.inf, {}, "exact"),
        (LARGE, 0.99, {"tolerance": 0.1}, "ancestral"),
        (LARGE, 1.5, {"rule": {"Bd": 0.5, "dB": 0.5}, "tolerance": 0.1}, "runs"),
        long(LARGE, 0.5, {"tolerance": 0.2}, "splitting"),
    ],
)
def test_auto_picks_the_method(graph, r, options, method):
    found = mg.fixation_probability(graph, r, seed=1, **options)
    assert (found.method, found.converged) == (method, True)
    assert (found.high - found.low) / 2 <= found.tolerance * found.value
    assert found.log_value == pytest.approx(math.log(found.value))
    assert (found.by_node is None) == (method == "runs" or (r < 1 and method != "exact"))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", ["uniform", "temperature", 1, [0, 2, 8], 8, range(7)])
@pytest.mark.parametrize(
    ("method", "r"), [("exact", 1.3), ("neutral", 1), ("ancestral", 1.3), ("ancestral", 40), ("runs", 0.8)]
)
def test_every_method_takes_every_start(method, r, start, rule):
    graph = random_graph(2, 9, weighted=True, loops=True, rooted=True)
    exact = mg.exact(graph, r, start=start, rule=rule)
    found = mg.fixation_probability(graph, r, start=start, rule=rule, method=method, seed=1)
    assert holds(found, exact.fixation_probability)
    if found.by_node:
        reach = np.maximum(found.by_node.high - found.by_node.low, 1e-12)
        assert (np.abs(found.by_node.value - exact.by_node.fixation_probability) <= reach).all()
        assert found.by_node.high[-2:].tolist() == [0, 0]


def test_answers_that_need_no_work():
    tail = mg.Graph.from_edges([(0, 1), (1, 0), *((node, node + 1) for node in range(1, 99))])
    for r, start, value in [(math.inf, "uniform", 0.02), (math.inf, [1, 7], 1), (2, 50, 0), (0.1, [0, 1], 1)]:
        found = mg.fixation_probability(tail, r, start=start)
        assert (found.low, found.value, found.high, found.converged) == (value, value, value, True)
    burst = mg.Graph.from_edges([(0, node) for node in range(1, 50)], directed=True)
    assert mg.fixation_probability(burst, 0.5).by_node.value.tolist() == [1] + [0] * 49
    for rule in RULES:
        assert mg.fixation_probability(burst, 2, method="ancestral", rule=rule).value == pytest.approx(0.02)


def test_a_method_that_fails_gives_way(monkeypatch):
    def fail(*_):
        raise mg.ConvergenceError("no")

    truth = mg.exact(mg.graphs.fan(3), 2).fixation_probability
    monkeypatch.setattr(exact_estimates, "solve", fail)
    found = mg.fixation_probability(mg.graphs.fan(3), 2, seed=1)
    assert (found.method, holds(found, truth)) == ("ancestral", True)
    monkeypatch.setattr(mg._core, "neutral", fail)
    found = mg.fixation_probability(mg.graphs.fan(3), 2, seed=1)
    assert (found.method, holds(found, truth)) == ("runs", True)


def test_a_bracket_that_never_closes_gives_way_to_exact():
    graph = mg.Graph.from_adjacency(
        np.random.default_rng(1).uniform(0.5, 1, (18, 18)) * np.kron([[1, 1e-7], [1e-7, 1]], np.ones((9, 9)))
    )
    assert mg.fixation_probability(graph, 1.01, seed=1, tolerance=0.05).method == "exact"


COVERED = {
    "many decades": (weighted(3, 8, 9), 1.1, "dB", "uniform"),
    "a hot start": (weighted(2, 9, 5), 1.5, "Bd", [1, 2]),
    "a cold node, nearly neutral": (cold_node(8, 1e-4), 1.001, "Bd", "uniform"),
    "a cold node": (cold_node(8, 1e-3), 3, "dB", "uniform"),
    "a weak bridge": (bridged(5, 4, 1e-3, 1e-4), 1.001, "dB", [0, 1]),
    "a bridge that is never crossed": (bridged(6, 6, 1e-9, 1e-9), 2, "Bd", "temperature"),
    "rooted and strong": (rooted(4, 10), 1000, "dB", 0),
}


@pytest.mark.parametrize("name", with_long(COVERED, "a hot start", "a weak bridge", "a cold node, nearly neutral"))
def test_intervals_cover_whether_or_not_they_converge(name):
    graph, r, rule, start = COVERED[name]
    found = coverage(
        mg.fixation_probability, graph, r, 200, 4e6, rule=rule, start=start, method="ancestral", tolerance=0.03
    )
    assert min(found.start, found.nodes) >= 0.93
    assert found.width < 0.25 and found.node_width < 2.5


@pytest.mark.parametrize(
    ("r", "start", "rule"), [(1.05, "uniform", "Bd"), (1.5, [0, 2], "dB"), (40, "temperature", "Bd")]
)
@pytest.mark.long
def test_bundles_of_chains_cover_too(r, start, rule):
    graph = random_graph(2, 9, weighted=True, loops=True, rooted=True)
    with bundled():
        found = coverage(mg.fixation_probability, graph, r, 200, 16e6, rule=rule, start=start, method="ancestral")
    assert min(found.start, found.nodes) >= 0.93
    assert found.width < 0.03 and found.node_width < 0.25


@pytest.mark.long
def test_bundles_allow_for_the_rare_vacancy_of_a_full_node():
    with bundled():
        options = {"rule": "dB", "start": 6, "method": "ancestral"}
        found = coverage(mg.fixation_probability, weighted(1, 10, 2), 1000, 600, 1e7, tolerance=1e-4, **options)
    assert found.start >= 0.93 and found.width < 0.004


@pytest.mark.parametrize(
    ("r", "start", "rule"), [(0.95, "uniform", "dB"), (0.6, [0, 2, 8], "Bd"), (0.7, "temperature", "Bd")]
)
@pytest.mark.long
def test_the_residents_chains_cover_below_one(r, start, rule):
    graph = random_graph(2, 9, weighted=True, loops=True, rooted=True)
    options = {"rule": rule, "start": start, "method": "ancestral", "tolerance": 0.03}
    found = coverage(mg.fixation_probability, graph, r, 200, 4e6, **options)
    assert found.start >= 0.93 and found.width < 0.05


def test_bundles_take_over_where_they_pay(monkeypatch):
    rounds = []
    advance = ancestral.ChainGroup.advance
    monkeypatch.setattr(
        ancestral.ChainGroup, "advance", lambda self, *given: rounds.append(self.lanes) or advance(self, *given)
    )
    found = mg.fixation_probability(jittered(mg.graphs.torus(8, 8)), 1.1, tolerance=0.002, seed=1)
    assert (rounds[0], rounds[-1], holds(found, (1 - 1 / 1.1) / (1 - 1.1**-64))) == (1, 128, True)


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_batches_end_where_lineages_enter_a_hub(rule):
    graph = mg.Graph.from_edges([(end, leaf) for leaf in range(2, 9000) for end in (0, 1, leaf)], directed=False)
    found = mg.fixation_probability(graph, 1.5, rule=rule, method="ancestral", seed=1)
    assert abs(found.value - mg.exact(graph, 1.5, rule=rule).fixation_probability) < 4 * found.stderr


@pytest.mark.filterwarnings("ignore::morangraph.MoranWarning")
def test_a_large_graph_whose_rates_fill_every_class():
    n = 9000
    random = np.random.default_rng(1)
    targets = np.concatenate([(np.arange(n) + 1) % n, *(random.permutation(n) for _ in range(3))])
    weights = 10 ** random.uniform(-10, 0, n)[targets]
    graph = mg.Graph.from_edges(np.column_stack([np.tile(np.arange(n), 4), targets, weights]))
    with limited(2e7):
        found = mg.fixation_probability(graph, 1.5, rule="link", method="ancestral", seed=1, max_seconds=1e6)
    assert 0 < found.low < found.high < 1


@pytest.mark.parametrize(("rule", "r"), [("Bd", 1.5), ("dB", 1.5), long("dB", 20)])
def test_a_graph_beyond_the_cache_is_drawn_in_batches_of_the_same_distribution(rule, r):
    """Many copies of a small graph, so lightly joined that each fills as it would alone."""
    small = weighted(1, 8, 1.5)
    copies = 5000
    offsets = 8 * np.arange(copies)
    parts = [
        np.column_stack([offsets + u, offsets + v, np.full(copies, w)])
        for (u, v), w in zip(small.edges, small.weights, strict=True)
    ]
    graph = mg.Graph.from_edges(
        np.concatenate([*parts, np.column_stack([offsets, np.roll(offsets, 1), np.full(copies, 1e-12)])])
    )
    chains = _core.Ancestry(ask(graph, r, "uniform", rule).process, np.zeros(8 * copies), False)
    (burnt_in,) = chains.advance(Task(1, 0, 1, [b""], threads=1), 200)["blocks"]
    (sampled,) = chains.advance(Task(2, 0, 1, [burnt_in["state"]], threads=1), 100)["blocks"]
    upper = sampled["shares"].reshape(-1, 2)[:-1, 0].reshape(copies, 8)
    errors = (upper.mean(axis=0) - mg.exact(small, r, rule=rule).by_node.fixation_probability) / upper.std(axis=0)
    assert np.abs(errors).max() * math.sqrt(copies) < 4


def test_the_coverage_test_catches_a_burn_in_that_is_too_short(monkeypatch):
    """Without the lower sets nothing shows that the upper have not settled, so the burn-in ends at once."""
    extend = bracket.Bracket.extend
    monkeypatch.setattr(
        bracket.Bracket,
        "extend",
        lambda self, shares, *more, **named: extend(self, [pairs[:, [0, 0]] for pairs in shares], *more, **named),
    )
    graph, r, rule, start = COVERED["a weak bridge"]
    found = coverage(
        mg.fixation_probability, graph, r, 50, 4e6, rule=rule, start=start, method="ancestral", tolerance=0.03
    )
    assert max(found.start, found.nodes) < 0.5


def test_nodes_that_are_never_visited_get_values_from_their_neighbours():
    ladder = [edge for node in range(9) for edge in ((node, node + 1, 1), (node + 1, node, 0.01))]
    graph = mg.Graph.from_edges([*ladder, (9, 9, 1)])
    truth = mg.exact(graph, 1.2).by_node.fixation_probability
    found = [mg.fixation_probability(graph, 1.2, method="ancestral", seed=seed).by_node for seed in range(40)]
    assert truth[-1] < 1e-15 and all(nodes.low[-1] < truth[-1] < nodes.high[-1] for nodes in found)
    # The upper end depends on which node is the last that was seen often enough to go by.
    assert (np.quantile([nodes.high[-1] for nodes in found], [0.25, 1]) < [1e-12, 1e-11]).all()
    assert np.median([np.nanmax(abs(nodes.value / truth - 1)) for nodes in found]) < 0.6
    for nodes in found:
        assert (np.isnan(nodes.value) == (nodes.high > 10 * nodes.low)).all()
        assert np.isfinite(nodes.value[:2]).all()


def test_a_stay_at_a_hot_node_keeps_its_digits_beside_a_cold_one():
    graph = mg.Graph.from_edges([(0, 0, 1), (0, 1, 1), (1, 0, 1e-14), (1, 1, 1)])
    found = mg.fixation_probability(graph, 2, start=1, method="ancestral", seed=1, tolerance=0.03)
    assert holds(found, mg.exact(graph, 2, start=1).fixation_probability)
    assert found.value < 1e-13


@pytest.mark.parametrize("case", reference("networks"), ids=case_id)
def test_published_networks(case, networks):
    graph = published(networks, case)
    value, error = case["fixation_probability"]
    # The standard error of one job rests on as few as eight chains, so three jobs are taken together.
    jobs = [mg.fixation_probability(graph, 1.1, rule=case["rule"], seed=seed, tolerance=0.02) for seed in (1, 2, 3)]
    assert {(job.method, job.converged) for job in jobs} == {("ancestral", True)}
    stderr = math.hypot(*(job.stderr for job in jobs)) / 3
    assert abs(np.mean([job.value for job in jobs]) - value) < 4 * math.hypot(error, stderr)


def test_a_superstar_of_forty_thousand_nodes():
    found = mg.fixation_probability(mg.graphs.superstar(3, 200, 200), 2, tolerance=0.001, seed=1)
    assert abs(found.value - 0.9361) < 0.0002 + 3 * found.stderr


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("r", [0.9, 1.2])
def test_with_no_finished_round_the_proven_bounds_speak(r, rule):
    graph = mg.graphs.fan(4)
    with limited(-1), pytest.warns(mg.MoranWarning, match="no round of work"):
        found = mg.fixation_probability(graph, r, rule=rule, max_seconds=5)
    assert (math.isnan(found.value), found.converged, found.by_node) == (True, False, None)
    assert found.low <= mg.exact(graph, r, rule=rule).fixation_probability <= found.high
    assert (found.low, found.high) != (0, 1)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"tolerance": 0}, ValueError, "0.01 asks for"),
        ({"tolerance": 1}, ValueError, "between 0 and 1"),
        ({"tolerance": math.nan}, ValueError, "between 0 and 1"),
        ({"tolerance": 1e-200}, ValueError, "finer than a float"),
        ({"max_seconds": 0}, ValueError, "leave it out"),
        ({"max_seconds": "1"}, TypeError, "must be a number"),
        ({"method": "stepwise"}, ValueError, "one of 'auto'"),
        ({"method": "neutral"}, ValueError, 'needs r = 1, not 2; use method="auto"'),
        ({"method": "splitting"}, ValueError, "below 1"),
        ({"method": "runs", "by_node": True}, ValueError, "no values for single nodes"),
        ({"r": 0.9, "by_node": True}, mg.TooLargeError, "leave out by_node=True"),
        ({"method": "ancestral", "r": 1}, ValueError, "other than 1"),
        ({"method": "ancestral", "r": math.inf}, ValueError, "finite"),
        ({"method": "exact"}, mg.TooLargeError, 'method="auto"'),
        ({"method": "runs", "r": 1e-3, "g": mg.graphs.torus(9, 9)}, mg.TooLargeError, 'method="splitting"'),
        ({"method": "ancestral", "g": cold_node(5, 1e-30)}, mg.ConvergenceError, "too wide a range"),
    ],
)
def test_bad_input(options, error, words):
    with pytest.raises(error, match=words):
        mg.fixation_probability(**{"g": LARGE, "r": 2, **options})


def test_sampling_does_not_try_to_beat_a_solver():
    with pytest.warns(mg.MoranWarning, match="'neutral' can do no better"):
        assert mg.fixation_probability(LARGE, 1, tolerance=1e-14).value == pytest.approx(1 / LARGE.n_nodes)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("in_bundles", [False, True])
def test_a_chain_does_not_depend_on_its_company_or_its_threads(rule, in_bundles):
    graph = weighted(4, 60, 3)
    logs = mg.neutral_probabilities(graph, rule=rule, log=True)
    chains = _core.Ancestry(ask(graph, 1.5, [0, 2], rule).process, logs, in_bundles)

    def advanced(first, count, threads):
        made = chains.advance(Task(1, first, count, [b""] * count, threads=threads), 2000.0)
        return [(block["state"], block["shares"].tolist()) for block in made["blocks"]]

    alone = [advanced(chain, 1, 1)[0] for chain in range(8)]
    assert alone[0] != alone[1]
    assert all(advanced(0, 8, threads) == alone for threads in (1, 2, 3, 5))
