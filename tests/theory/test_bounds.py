import json
import math
import pickle
from fractions import Fraction

import literal
import morangraph as mg
import numpy as np
import pytest
from cases import random_graph
from hypothesis import given
from hypothesis import strategies as st
from morangraph import _core, graphs
from morangraph._asking import ask
from morangraph._theory import log_probability_range

FITNESSES = [0.3, 0.9, 1.0, 1.01, 1.5, 4.0, 40.0, math.inf]


def values(found):
    return {(bound.name, bound.quantity): bound.value for bound in found.all if bound.applies}


def reasons(found):
    return {bound.name: bound.reason for bound in found.all if not bound.applies}


def assert_all_hold(graph, r, **options):
    n = graph.n_nodes
    truth = literal.solve(graph, r)
    probability = truth["fixation_probability"]
    singles = 1 << np.arange(n)
    heat = literal.replacement_probabilities(literal.adjacency(graph), np.zeros(n), 1.0, "Bd").sum(axis=0)
    starts = [("uniform", probability[singles].mean()), ("temperature", np.average(probability[singles], weights=heat))]
    starts += [
        ([v for v in range(n) if state >> v & 1], probability[state]) for state in (1, 3, 2 ** (n - 1), 2**n - 1)
    ]
    for start, chance in starts:
        found = mg.bounds(graph, r, start=start, **options)
        for bound in (bound for bound in found.all if bound.applies):
            true = chance if bound.quantity == "fixation_probability" else np.nanmax(truth[bound.quantity])
            excess = true - bound.value if bound.side == "upper" else bound.value - true
            assert excess <= 1e-11 * max(1, true), bound  # the dense solve's own rounding
            assert math.exp(bound.log_value) == pytest.approx(bound.value, rel=1e-12)
        if not options:
            assert log_probability_range(ask(graph, r, start, "Bd")) == found.log_fixation_probability


@given(st.integers(0, 10**6), st.integers(2, 6), st.sampled_from(FITNESSES), st.booleans(), st.booleans())
def test_bounds_hold(seed, n, r, weighted, loops):
    assert_all_hold(random_graph(seed, n, weighted=weighted, loops=loops), r)


@pytest.mark.filterwarnings("ignore:the graph has no cycle")
@given(st.integers(0, 10**6), st.integers(3, 6), st.sampled_from(FITNESSES[:-1]), st.booleans())
def test_bounds_hold_on_rooted_graphs(seed, n, r, weighted):
    assert_all_hold(random_graph(seed, n, weighted=weighted, loops=weighted, rooted=True), r)


@pytest.mark.parametrize("r", FITNESSES)
@pytest.mark.parametrize("graph", [graphs.fan(2), graphs.star(5), graphs.directed_cycle(5)], ids=repr)
def test_bounds_hold_with_a_claimed_bias(graph, r):
    for bias in (1.2, 4.0):
        assert_all_hold(graph, r, forward_bias=bias)


def test_formulas():
    # On the 4-cycle x = 1/4 and every flow is 1/8.
    assert values(mg.bounds(graphs.cycle(4), 16, forward_bias=3)) == pytest.approx(
        {
            ("forward bias", "absorption_time"): 2 * 64,
            ("forward bias", "fixation_time"): 3 * 64,
            ("forward bias", "fixation_probability"): 2 / 3,
            ("strong selection", "absorption_time"): 2 * 64,
            ("strong selection", "fixation_time"): 3 * 64,
            ("Eulerian", "absorption_time"): 17 / 15 * 64,
            ("Eulerian", "fixation_time"): 16 * 17 / 15**2 * 64,
            ("general", "fixation_time"): 4**10,
            ("balanced", "fixation_time"): 4**14,
            ("balanced", "fixation_probability"): 1 / 16,
            ("drift", "absorption_time"): 16 / 15 * 32,
            ("drift", "fixation_time"): 16 / 15 * 32,
            ("drift", "fixation_probability"): 1 / 4,
            ("variance", "absorption_time"): 16 / 17 * 128,
            ("variance", "fixation_time"): 16 / 17 * 128,
            ("product", "fixation_probability"): (1 - 1 / 16) / (1 - 16**-4),
            ("root", "fixation_probability"): 1,
        },
        rel=1e-12,
    )
    neutral = values(mg.bounds(graphs.cycle(4), 1))
    assert (neutral["neutral", "absorption_time"], neutral["neutral", "fixation_time"]) == pytest.approx((4**5, 4**6))
    weak = mg.bounds(graphs.cycle(4), 0.75)
    assert (weak.absorption_time, weak.fixation_time) == (pytest.approx(128), math.inf)
    assert mg.bounds(graphs.fan(5), 1.1).fixation_time == pytest.approx(11 * 11 * 31)


@pytest.mark.parametrize("r", [5e-324, 1e-20, 0.1, 1 - 2**-53, 1 + 2**-52, 1.1, 3.0, 1e300])
@pytest.mark.parametrize(("n", "mutants"), [(2, 1), (7, 1), (7, 6), (300, 2)])
def test_rounding_goes_outward_where_the_product_bound_is_exact(n, mutants, r):
    truth = (1 - Fraction(r) ** -mutants) / (1 - Fraction(r) ** -n)
    low, high = mg.bounds(graphs.cycle(n), r, start=range(mutants)).fixation_probability
    assert low <= truth <= high
    if r >= 0.1:
        assert (low if r > 1 else high) == pytest.approx(float(truth), rel=1e-9, abs=0)


def test_conditions():
    ring = [(0, 1), (1, 2), (2, 0)]
    ours = {"drift", "variance", "product", "root"}
    for edges, r, reason, used in [
        ([(u, v, u + 1) for u, v in ring], 100, "the graph has weights", ours),
        ([*ring, (0, 0)], 100, "the graph has self-loops", ours),
        (ring, 0.5, "r is below 1", ours - {"variance"}),
        ([*ring, (0, 3)], 100, "the graph is not strongly connected", ours - {"variance"}),
    ]:
        found = mg.bounds(mg.Graph.from_edges(edges), r, forward_bias=2)
        assert {name for name, _ in values(found)} == used
        assert reasons(found)["general"] == reason
    assert (
        reasons(mg.bounds(graphs.fan(3), 3))["Eulerian"]
        == "r is not above 3, the ratio of the largest degree to the smallest"
    )
    assert reasons(mg.bounds(graphs.vortex(2), 35.9))["strong selection"] == "r is below N² = 36"
    assert reasons(mg.bounds(graphs.carousel([1, 2, 3]), 9))["Eulerian"] == "the graph is not Eulerian"
    assert reasons(mg.bounds(graphs.fan(3), 3))["balanced"] == "the graph is not balanced"


@pytest.mark.parametrize("n", [5, 50])
def test_a_false_bias_is_not_used(n):
    assert "of only 0.5" in reasons(mg.bounds(graphs.star(n), (n - 1) / 2, forward_bias=1.5))["forward bias"]
    assert "forward bias" not in reasons(mg.bounds(graphs.complete(n), 1.1, forward_bias=1.1))


def test_rooted_graphs():
    graph = mg.Graph.from_edges([(0, 1), (1, 0), (1, 2), (2, 3)])
    for r in (0.5, 1, 2, math.inf):
        assert mg.bounds(graph, r, start=[2, 3]).fixation_probability == (0, 0)
        assert log_probability_range(ask(graph, r, 2, "Bd")) == (-math.inf, -math.inf)
    found = mg.bounds(graph, math.inf)
    assert found.fixation_probability == pytest.approx((0.5, 0.5))
    assert found.absorption_time == found.log_fixation_time == math.inf
    with pytest.raises(mg.GraphError, match="not strongly connected"):
        found.tail_steps(0.1)


def test_without_the_neutral_probabilities(monkeypatch):
    def fail(*arguments):
        raise mg.ConvergenceError("out of reach")

    monkeypatch.setattr(_core, "neutral", fail)
    found = mg.bounds(graphs.fan(2), 25)
    assert {name for name, _ in values(found)} == {"strong selection", "Eulerian", "root"}
    assert reasons(found)["variance"] == "out of reach"
    assert log_probability_range(ask(graphs.fan(2), 2, 0, "Bd")) == (-math.inf, 0)
    with pytest.raises(mg.ConvergenceError, match="out of reach"):
        mg.fpras_parameters(graphs.fan(2), 2, epsilon=0.1, delta=0.1)


@pytest.mark.parametrize("rows", [500, 4000])
def test_nothing_overflows(rows):
    graph = graphs.four_column(rows)
    logs = mg.neutral_probabilities(graph, log=True)
    found = mg.bounds(graph, 1.1, start=int(logs.argmin()))
    general = next(bound for bound in found.all if bound.name == "general")
    assert (general.value, general.log_value) == (math.inf, pytest.approx(6 * math.log(4 * rows) - 4 * logs.min()))
    assert -logs.min() < found.log_fixation_time < -logs.min() + 20
    assert found.log_fixation_probability[0] == pytest.approx(math.log(0.1) + logs.min() - logs.max())
    assert math.log(found.tail_steps(0.5)) == pytest.approx(found.log_absorption_time + math.log(2), rel=1e-12)
    assert mg.bounds(graph, 0.9, start=int(logs.argmin())).fixation_probability[1] > 0
    scheme = mg.fpras_parameters(graph, 1.1, epsilon=0.1, delta=0.1)
    assert math.log(scheme.runs) == pytest.approx(math.log(200 * math.log(40)) - 2 * logs.min(), rel=1e-12)
    for result in (found, scheme):
        assert len(repr(result)) < 1000
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["r"] == 1.1
        assert pickle.loads(pickle.dumps(result)) == result


def test_the_markov_tail():
    graph = graphs.star(4)
    found = mg.bounds(graph, 2)
    steps = found.tail_steps(0.25)
    assert 0 <= steps - 4 * found.absorption_time <= 1
    assert np.linalg.matrix_power(literal.transition_matrix(graph, 2)[1:-1, 1:-1], steps).sum(axis=1).max() <= 0.25


def test_fpras_parameters():
    graph = graphs.fan(20)
    scheme = mg.fpras_parameters(graph, 1.1, epsilon=0.01, delta=0.05)
    assert scheme.runs == math.ceil(2 * math.log(2 / 0.025) * (421 / 0.01) ** 2)
    assert type(scheme.runs) is type(scheme.max_steps) is int
    assert scheme.max_steps == pytest.approx(mg.bounds(graph, 1.1).absorption_time * scheme.runs / 0.025, rel=1e-12)
    assert (scheme.sampling_delta, scheme.cutoff_delta, scheme.time_bound) == (0.025, 0.025, "drift")


@pytest.mark.filterwarnings("ignore:the graph has no cycle")
def test_refusals():
    fan = graphs.fan(2)
    guarantee = {"epsilon": 0.1, "delta": 0.1}
    for error, message, call in [
        (ValueError, "Birth-death", lambda: mg.bounds(fan, 2, rule="dB")),
        (ValueError, "Birth-death", lambda: mg.fpras_parameters(fan, 2, rule="dB", **guarantee)),
        (ValueError, "greater than 1", lambda: mg.bounds(fan, 2, forward_bias=1)),
        (ValueError, "greater than 0", lambda: mg.bounds(fan, math.nan)),
        (ValueError, "p must lie", lambda: mg.bounds(fan, 2).tail_steps(0)),
        (ValueError, "epsilon must lie", lambda: mg.fpras_parameters(fan, 2, epsilon=0, delta=0.1)),
        (ValueError, "at least 1", lambda: mg.fpras_parameters(fan, 0.9, **guarantee)),
        (mg.GraphError, "every node", lambda: mg.fpras_parameters(mg.Graph.from_edges([(0, 1)]), 2, **guarantee)),
        (mg.GraphError, "source components", lambda: mg.bounds(mg.Graph.from_edges([(0, 2), (1, 2)]), 2)),
    ]:
        with pytest.raises(error, match=message):
            call()
