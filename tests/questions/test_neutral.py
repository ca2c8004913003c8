import _thread
import csv
import itertools
import math
import signal

import literal
import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from cases import graph_of, random_graph, reference
from morangraph import _core, graphs
from morangraph._asking import ask
from morangraph._graph import assemble, structure

METHODS = ("auto", "gauss-seidel", "elimination")
RULES = ("Bd", "dB")


def assert_proportional(graph, masses, **options):
    expected = np.log(masses) - math.log(math.fsum(masses))
    assert np.abs(mg.neutral_probabilities(graph, log=True, **options) - expected).max() < 1e-10


def circulation(cycles):
    """The union of (rows of nodes, weight of each row) cycles. Under dB its x is proportional to in-strength."""
    rows = [np.column_stack([c.ravel(), np.roll(c, 1, axis=1).ravel(), np.repeat(w, c.shape[1])]) for c, w in cycles]
    edges = np.concatenate(rows)
    graph = assemble(range(int(edges[:, 0].max()) + 1), *edges[:, :2].T.astype(int), edges[:, 2])
    return graph, np.bincount(edges[:, 1].astype(int), edges[:, 2])


def joined_parts(count, size, bridge, rings=1):
    """Random parts, each on its own scale of weights, and rings of bridges that visit every part once."""
    random = np.random.default_rng(count)
    nodes = np.arange(count * size).reshape(count, size)
    cycles = [(random.permuted(nodes, axis=1), random.uniform(0.3, 3, count)) for _ in range(4)]
    for _ in range(rings):
        cycles.append((random.permutation(nodes[np.arange(count), random.integers(size, size=count)])[None], [bridge]))
    return circulation(cycles)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", reference("neutral"), ids=lambda case: case["name"])
def test_reference(case, method):
    assert_proportional(graph_of(case), case["probabilities"], method=method)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("weighted", "loops", "rooted"), list(itertools.product([False, True], repeat=3)))
def test_against_the_literal_process(rule, weighted, loops, rooted):
    for seed in range(3):
        directed = random_graph(seed, 6, weighted=weighted, loops=loops, rooted=rooted)
        for graph in (directed, directed.symmetrized()):
            expected = literal.solve(graph, 1.0, rule)["fixation_probability"][1 << np.arange(6)]
            for method in METHODS:
                found = mg.neutral_probabilities(graph, rule=rule, method=method)
                np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-14)


@pytest.mark.parametrize("rule", RULES)
def test_a_symmetric_root_counts_the_edges_that_leave_it(rule):
    graph = mg.Graph.from_edges([(0, 1, 2), (1, 0, 2), (1, 2, 3), (2, 1, 3), (0, 0, 1), (2, 3, 9), (3, 4, 1)])
    expected = literal.solve(graph, 1.0, rule)["fixation_probability"][1 << np.arange(5)]
    np.testing.assert_allclose(mg.neutral_probabilities(graph, rule=rule), expected, atol=1e-14)


@pytest.mark.parametrize("method", METHODS)
def test_a_root_of_one_node(method):
    graph = mg.Graph.from_edges([(1, 0), (0, 2), (2, 0)])
    assert mg.neutral_probabilities(graph, method=method).tolist() == [0, 1, 0]
    assert (mg.pmin(graph), mg.pmin(graph, log=True)) == (0, -math.inf)


@pytest.mark.parametrize(
    ("family", "arguments"),
    [
        ("complete", [300]),
        ("cycle", [100_000]),
        ("directed_cycle", [100_000]),
        ("path", [100_000]),
        ("grid", [250, 400]),
        ("torus", [250, 400]),
        ("star", [100_000]),
        ("comet", [100, 100_000]),
        ("lollipop", [100, 100_000]),
        ("carousel", [[1, 4, 2, 3] * 10_000]),
        ("vortex", [50_000]),
    ],
)
def test_balanced_families(family, arguments):
    graph = getattr(graphs, family)(*arguments)
    assert_proportional(graph, 1 / np.bincount(structure(graph).arrays()[1]))


@pytest.mark.parametrize(
    ("family", "arguments", "masses"),
    [
        ("fan", [50_000], [1] + [50_000, 1] * 50_000),
        ("book", [[52] * 2000], [2000, 1] + ([2000] + [1] * 49) * 2000),
        ("superstar", [5, 300, 330], [1] + ([300] * 330 + [1 / 330] + [1] * 4) * 300),
        ("metafunnel", [3, 2600, 3], [1] + ([1 / 3] * 3 + [1 / 9] * 9 + [2600 * 3] * 27) * 2600),
        ("megastar", [14, 1000, 85], [85] + ([85_000] * 85 + [1] + [85] * 14) * 1000),
    ],
)
@pytest.mark.parametrize("method", ["auto", "gauss-seidel"])
def test_unbalanced_families(family, arguments, masses, method):
    assert_proportional(getattr(graphs, family)(*arguments), masses, method=method)


@pytest.mark.parametrize("rule", RULES)
def test_probabilities_below_the_range_of_a_float(rule):
    graph = graphs.four_column(2000)
    logs = mg.neutral_probabilities(graph, log=True, rule=rule)
    sources, targets, _ = structure(graph).arrays()
    flows = np.log(ask(graph, 1, "uniform", rule).pushes().strong) + logs[targets]
    inflow, outflow = np.full((2, graph.n_nodes), -np.inf)
    np.logaddexp.at(inflow, targets, flows)
    np.logaddexp.at(outflow, sources, flows)
    assert np.abs(inflow - outflow).max() < 1e-10
    assert logs[:4000] == pytest.approx(logs.reshape(4, -1)[:1:-1].ravel(), abs=1e-10)  # the halves mirror each other
    assert mg.pmin(graph, log=True, rule=rule) == logs.min() < -1000
    for function in (mg.pmin, mg.neutral_probabilities):
        with pytest.warns(mg.MoranWarning, match="log=True"):
            assert np.min(function(graph, rule=rule)) == 0


@pytest.mark.parametrize(
    ("count", "size", "bridge", "rings"),
    [
        (2, 50_000, 1e-13, 1),
        (2, 200, 1e-8, 1),
        (3, 150, 1e-200, 1),
        (2, 5000, 1e-8, 1),
        (2, 5000, 1e-3, 1),
        (2, 5000, 1.0, 1),
        (3, 2000, 1e-200, 1),
        (50, 200, 1e-5, 1),
        (1000, 10, 1e-8, 3),
    ],
)
def test_weakly_joined_parts(count, size, bridge, rings):
    assert_proportional(*joined_parts(count, size, bridge, rings), rule="dB")


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("weighted", [False, True])
def test_a_large_graph_with_hubs_and_a_tail_solves_its_equations(rule, weighted):
    n = 40_000
    random = np.random.default_rng(1)
    hubs = [np.column_stack([np.full(size, hub), random.integers(n, size=size)]) for hub, size in [(7, 200), (9, n)]]
    edges = np.unique(np.concatenate([graphs.random_digraph(n, 4, seed=1).edges, *hubs, [(0, n)]]), axis=0)
    weights = random.uniform(0.5, 2, len(edges)) if weighted else np.ones(len(edges))
    x = mg.neutral_probabilities(assemble(range(n + 1), *edges.T, weights), rule=rule)
    sources, targets = edges.T
    owners = sources if rule == "Bd" else targets
    flows = weights / np.bincount(owners, weights)[owners] * x[targets]
    assert (x[n], x.sum()) == (0, pytest.approx(1, rel=1e-12))
    np.testing.assert_allclose(np.bincount(sources, flows), np.bincount(targets, flows)[:n], rtol=1e-10)


def test_the_threads_of_a_simulation_limit_its_neutral_solve_and_change_no_digit(monkeypatch):
    limited, free = (graphs.random_digraph(40_000, 5, seed=1) for _ in range(2))
    threads = []
    solve = _core.neutral
    monkeypatch.setattr(_core, "neutral", lambda *arguments: threads.append(arguments[3]) or solve(*arguments))
    mg.simulate(limited, 2, runs=10, seed=1, times=False, threads=1)
    assert np.array_equal(mg.neutral_probabilities(limited), mg.neutral_probabilities(free))
    assert threads == [1, None]


def test_a_directed_lattice():
    nodes = np.arange(6400).reshape(80, 80)
    corners = [np.roll(nodes, shift, axis=(0, 1)).ravel() for shift in [(0, 0), (0, 1), (1, 1), (1, 0)]]
    squares = np.column_stack(corners)
    random = np.random.default_rng(0)
    cycles = [(squares, random.lognormal(0, 2, 6400)), (nodes, np.ones(80))]
    assert_proportional(*circulation(cycles), rule="dB")


@pytest.mark.parametrize("decades", [0, 3, 12, 60])
def test_iteration_is_right_or_raises(decades):
    answered = 0
    for seed in range(10):
        sources, targets, _ = structure(graphs.random_digraph(200, 3, seed=seed)).arrays()
        weights = 10 ** np.random.default_rng(seed).uniform(-decades, decades, len(sources))
        graph = assemble(range(200), sources, targets, weights)
        expected = mg.neutral_probabilities(graph, log=True, method="elimination")
        assert mg.neutral_probabilities(graph, log=True) == pytest.approx(expected, abs=1e-10)
        try:
            found = mg.neutral_probabilities(graph, log=True, method="gauss-seidel")
        except mg.ConvergenceError:
            continue
        assert found == pytest.approx(expected, abs=1e-10)
        answered += 1
    assert answered


def test_published_network(networks):
    with open(networks / "herm_full_edgelist.csv", newline="") as file:
        rows = [(row[0].strip(), row[1].strip(), float(row[2])) for row in list(csv.reader(file))[1:]]
    graph = mg.Graph.from_edges(rows).largest_component()
    assert mg.pmin(graph) == pytest.approx(2.8924755383e-12, rel=1e-9, abs=0)
    assert graph.nodes[mg.neutral_probabilities(graph).argmin()] == "dBWML23"


def test_results_and_failures_are_remembered(monkeypatch):
    graph = graphs.four_column(2000)
    calls = []
    solve = _core.neutral
    monkeypatch.setattr(_core, "neutral", lambda *arguments: calls.append(arguments) or solve(*arguments))
    for _ in range(2):
        mg.neutral_probabilities(graph, log=True).fill(0)
        assert mg.pmin(graph, log=True) < -1000
        with pytest.raises(mg.ConvergenceError, match="elimination"):
            mg.pmin(graph, method="gauss-seidel")
    assert len(calls) == 2


def test_the_result_repeats():
    first, second = (mg.neutral_probabilities(joined_parts(5, 300, 1e-6)[0]) for _ in range(2))
    assert np.array_equal(first, second)


def test_progress_ends_at_the_total():
    graph = graphs.random_digraph(1000, 3, seed=1)
    for _ in range(2):
        reports = []
        assert type(mg.pmin(graph, progress=lambda *report, seen=reports: seen.append(report))) is float
        assert reports == sorted(reports)
        assert reports[-1][0] == reports[-1][1]


def test_ctrl_c_stops_the_solver_and_is_not_remembered(request, monkeypatch):
    # A background job inherits "ignore".
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    graph = graphs.random_digraph(20_000, 5, seed=1)
    with pytest.raises(KeyboardInterrupt):
        mg.pmin(graph, method="elimination", progress=lambda done, total: _thread.interrupt_main())
    monkeypatch.setattr(_core, "neutral", lambda *_: np.zeros(1))
    assert mg.pmin(graph, method="elimination") == 1


def test_takes_a_networkx_graph():
    assert mg.neutral_probabilities(nx.star_graph(3), rule="dB") == pytest.approx([1 / 2, 1 / 6, 1 / 6, 1 / 6])


def test_refusals():
    with pytest.raises(mg.GraphError, match="2 source components"):
        mg.pmin(mg.Graph.from_edges([(0, 2), (1, 2)]))
    with pytest.raises(ValueError, match="'gauss-seidel'"):
        mg.pmin(graphs.fan(2), method="power")
    with pytest.raises(ValueError, match="case-sensitive"):
        mg.pmin(graphs.fan(2), rule="bD")


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_a_root_of_one_node_has_all_the_probability(rule):
    fork = mg.Graph.from_edges([(0, 1), (0, 2)], directed=True)
    assert mg.neutral_probabilities(fork, rule=rule).tolist() == [1, 0, 0]
