"""Games at any intensity of selection."""

import json
import math
import pickle

import games
import literal
import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from awkward import jittered, weighted
from cases import MIXTURE, QUANTITIES, RULES, case_id, graph_of, long, random_graph, reference, selection_of, with_long
from games import SNOWDRIFT, STAG_HUNT

G = mg.graphs
EACH_RULE = pytest.mark.parametrize("rule", [*RULES, MIXTURE], ids=str)
ROOTED = random_graph(2, 7, weighted=True, loops=True, rooted=True)
GAMES = {
    "linear": mg.Game.donation(3, intensity=0.3, payoffs="shared"),
    "exponential": mg.Game([[1, -1], [0.5, 0]], intensity=0.8, fitness="exponential", interaction=weighted(3, 7, 1)),
    "swapped": mg.Game.donation(2, 0.5, intensity=0.05, payoffs="accumulated").swapped(),
}


@pytest.mark.parametrize("case", reference("finite_games"), ids=case_id)
def test_reference_values(case):
    for method in ("auto", "iterative", "symmetric"):
        found = mg.exact(graph_of(case), selection_of(case), rule=case["rule"], method=method).by_node
        for name, values in case["by_node"].items():
            assert found[name] == pytest.approx(np.array(values, dtype=float), rel=1e-9, nan_ok=True)


@EACH_RULE
@pytest.mark.parametrize("game", GAMES)
def test_the_literal_chain(game, rule):
    truth = literal.solve(ROOTED, GAMES[game], rule)
    found = mg.exact(ROOTED, GAMES[game], rule=rule).by_node
    for name in QUANTITIES:
        assert found[name] == pytest.approx(truth[name][1 << np.arange(7)], rel=1e-8, abs=1e-13, nan_ok=True)
    if rule not in ("dB", "imitation", MIXTURE):
        heat = literal.replacement_probabilities(literal.adjacency(ROOTED), np.zeros(7, bool), GAMES[game], rule).sum(
            axis=0
        )
        heated = mg.exact(ROOTED, GAMES[game], rule=rule, start="temperature").fixation_probability
        assert heated == pytest.approx(heat @ found.fixation_probability / heat.sum())


@EACH_RULE
@pytest.mark.parametrize("method", ["sliced", "runs"])
@pytest.mark.parametrize("game", GAMES)
def test_sampled_probabilities_and_times(game, method, rule):
    options = {"rule": rule, "start": "temperature" if game == "swapped" else "uniform"}
    for clock in ("steps", "changes") if rule is MIXTURE else ("steps", "changes", "continuous"):
        truth = mg.exact(ROOTED, GAMES[game], clock=clock, **options)
        time = mg.fixation_time(ROOTED, GAMES[game], clock=clock, method=method, tolerance=0.04, seed=1, **options)
        assert time.converged and abs(time.value - truth.fixation_time) < time.high - time.low
    chance = mg.fixation_probability(ROOTED, GAMES[game], method=method, tolerance=0.02, seed=1, **options)
    assert chance.converged and abs(chance.value - truth.fixation_probability) < chance.high - chance.low


@EACH_RULE
@pytest.mark.parametrize("fitness", ["linear", long("exponential")])
def test_the_control_variate_has_no_bias_and_little_noise(fitness, rule):
    game = mg.Game([[0, 0], [1, 1]], intensity=0.05, fitness=fitness, interaction=G.cycle(7))
    truth = mg.exact(ROOTED, game, rule=rule, start=[0, 6]).fixation_probability
    found = mg.fixation_probability(ROOTED, game, rule=rule, start=[0, 6], method="sliced", tolerance=2e-4, seed=1)
    neutral = mg.exact(ROOTED, 1, rule=rule, start=[0, 6]).fixation_probability
    assert abs(found.value - truth) < 5 * found.stderr < abs(neutral - truth) / 5


@pytest.mark.parametrize("r", [0.7, 1, 1.3, mg.Fitness([1.5, 0.8, 1, 2, 0.5, 1, 1])], ids=str)
def test_a_mixture_is_sliced_too(r):
    truth = mg.exact(ROOTED, r, rule=MIXTURE)
    for function in (mg.fixation_probability, mg.fixation_time):
        found = function(ROOTED, r, rule=MIXTURE, method="sliced", seed=1)
        assert found.converged and abs(found.value - getattr(truth, function.__name__)) < found.high - found.low


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("payoffs", ["averaged", "accumulated", "shared"])
def test_the_slope_at_no_intensity_is_that_of_weak_selection(payoffs, rule):
    graph = random_graph(1, 7, weighted=True, loops=True)
    weak = mg.cooperation(graph, rule=rule, payoffs=payoffs)
    ahead, behind = (
        mg.exact(graph, mg.Game.donation(3 * sign, sign, intensity=1e-6, payoffs=payoffs), rule=rule)
        for sign in (1, -1)
    )
    slope = (ahead.fixation_probability - behind.fixation_probability) / 2e-6
    assert slope == pytest.approx(3 * weak.benefit - weak.cost, rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("intensity", [long(0.001), 0.1, long(5)])
@pytest.mark.parametrize("method", with_long(["sliced", "counted", "runs"], "runs"))
def test_intervals_cover(method, intensity):
    graph = games.GRAPHS["weights"]
    chosen = games.games(intensity)
    if intensity == 5:
        chosen["donation"] = mg.Game.donation(4, intensity=5 / 6)
    found = [games.probability_study(graph, game, "dB", method, 50, work=5e6) for game in chosen.values()]
    assert np.mean([each.start for each in found]) >= 0.93 and max(each.worst for each in found) < 3
    assert np.median([each.width for each in found]) < 0.3


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_symmetry_merges_nodes_only_where_the_interaction_graph_agrees(rule):
    graph = G.fan(5)
    for interaction in (None, G.path(11)):
        game = mg.Game(SNOWDRIFT, intensity=0.3, payoffs="accumulated", interaction=interaction)
        merged, whole = (mg.exact(graph, game, rule=rule, method=method) for method in ("symmetric", "iterative"))
        assert merged.by_node.fixation_time == pytest.approx(whole.by_node.fixation_time, rel=1e-8)
    assert mg.exact(G.star(2000), mg.Game(STAG_HUNT, intensity=0.01), rule=rule).method == "symmetric"


def test_exponential_fitness_does_not_overflow_on_a_hub():
    star = G.star(1200)
    game = mg.Game([[1, 1], [0, 0]], intensity=1, payoffs="accumulated", fitness="exponential")
    truth = mg.exact(star, game)
    found = mg.simulate(star, game, runs=400, seed=1)
    assert 0 < truth.fixation_probability < 1 and math.isfinite(truth.fixation_time)
    assert abs(found.fixation_probability.value - truth.fixation_probability) < 4 * found.fixation_probability.stderr
    assert mg.fixation_probability(jittered(star), game, start=0, seed=1).value == pytest.approx(1, abs=0.01)
    with pytest.raises(ValueError, match="too wide a range"):
        mg.exact(star, game, clock="continuous")
    with pytest.raises(mg.ConvergenceError, match="too wide a range"):
        mg.fixation_probability(star, game, method="sliced")


@pytest.mark.parametrize(
    ("function", "matrix"),
    [
        (mg.fixation_probability, [[0, 3], [3, 0]]),
        (mg.fixation_time, [[0, 3], [3, 0]]),
        (mg.fixation_probability, STAG_HUNT),
    ],
)
def test_a_game_that_lasts_or_never_fixes_ends_and_says_so(function, matrix, little_patience):
    game = mg.Game(matrix, intensity=1, fitness="exponential")
    with pytest.warns(mg.MoranWarning, match="not converging"):
        found = function(G.random_digraph(200, 12, seed=1), game, seed=1)
    assert not found.converged and math.isnan(found.value)


def test_every_function_keeps_the_game():
    partners = nx.cycle_graph(5)
    game = mg.Game.donation(4, intensity=0.1, interaction=partners).swapped()
    graph = G.fan(2)
    results = [
        *(
            function(graph, game)
            for function in (mg.fixation_probability, mg.fixation_time, mg.time_distribution, mg.exact)
        ),
        *(function(graph, game, 2) for function in (mg.survival, mg.spread, mg.occupancy)),
        mg.abundance(graph, game, 0.1),
        mg.simulate(graph, game, runs=100),
        mg.trajectory(graph, game),
    ]
    partners.add_edge(0, 2)
    kept = mg.Game.donation(4, intensity=0.1, interaction=G.cycle(5)).swapped()
    for result in results:
        copy = pickle.loads(pickle.dumps(result))
        assert copy == result and copy.r == kept != kept.swapped() and hash(copy) == hash(result)
        data = json.loads(json.dumps(result.to_dict(), allow_nan=False))["r"]
        assert (data["benefit"], data["intensity"], data["is_swapped"], len(data["interaction"]["edges"])) == (
            4,
            0.1,
            True,
            10,
        )
    assert pickle.loads(pickle.dumps(results[2])).quantile(0.5) > 0
    table = mg.sweep([graph, G.star(5)], [kept, 1.5], times=True)
    assert table["fitness"][0] == kept and table["fixation_probability"][0] == results[0].value
    assert (
        pickle.loads(pickle.dumps(table)) == table
        and eval(repr(mg.Game(SNOWDRIFT, intensity=2)), vars(mg)).intensity == 2
    )


def test_a_sampled_distribution_and_simulation_agree_with_the_exact_ones():
    game = GAMES["exponential"]
    truth = mg.time_distribution(ROOTED, game, clock="continuous")
    found = mg.time_distribution(ROOTED, game, clock="continuous", method="sampled", tolerance=0.03, seed=1)
    times = truth.quantile([0.1, 0.5, 0.9])
    assert abs(found.cdf(times) - truth.cdf(times)).max() < found.band <= 0.03
    runs = [mg.simulate(ROOTED, game, seed=1, runs=30_000, threads=threads) for threads in (1, 2)]
    absorption = runs[0].absorption_time
    assert runs[0] == runs[1] and abs(absorption.value - mg.exact(ROOTED, game).absorption_time) < 4 * absorption.stderr


def test_what_rests_on_a_dual_or_a_bound_is_refused():
    game = mg.Game(SNOWDRIFT, intensity=0.1)
    for function, method in [(mg.fixation_probability, name) for name in ("ancestral", "neutral", "splitting")]:
        with pytest.raises(ValueError, match="cannot serve a game"):
            function(G.fan(3), game, method=method)
    for call in (
        lambda: mg.fixation_time(G.fan(3), game, method="traced"),
        lambda: mg.simulate(G.fan(3), game, method="boundary"),
        lambda: mg.survival(G.fan(3), game, 1, method="ancestral"),
        lambda: mg.estimate(G.fan(3), game),
        lambda: mg.bounds(G.fan(3), game),
        lambda: mg.compare(G.fan(3), game),
        lambda: mg.census(3, game),
    ):
        with pytest.raises((ValueError, TypeError)):
            call()
    # This graph is isothermal, and the game is far from neutral.
    assert mg.fixation_probability(G.cycle(8), game).value == pytest.approx(
        mg.exact(G.cycle(8), game).fixation_probability
    )
    assert mg.simulate(G.cycle(80), game, times=False, runs=10).bias_bound == 0


def test_bad_games():
    with pytest.raises(ValueError, match=r"intensity below 0\.25"):
        mg.exact(G.torus(3, 3), mg.Game.donation(5, intensity=0.25, payoffs="accumulated"))
    for matrix, words in (
        ([1, 2, 3, 4], "2 by 2"),
        ([[1, 2], [3]], "2 by 2"),
        ([[1, 2], [3, math.inf]], "finite"),
        ([["1", 2], [3, 4]], "number"),
    ):
        with pytest.raises((ValueError, TypeError), match=words):
            mg.Game(matrix, intensity=1)
    for options, words in (
        ({"intensity": -1}, "not negative"),
        ({"payoffs": "shared"}, "donation"),
        ({"fitness": "log"}, "linear"),
    ):
        with pytest.raises(ValueError, match=words):
            mg.Game(SNOWDRIFT, **({"intensity": 1} | options))
    with pytest.raises(mg.GraphError, match="matched by label"):
        mg.exact(G.path(3), mg.Game(SNOWDRIFT, intensity=1, interaction=nx.path_graph("abc")))
    with pytest.raises(ValueError, match="beyond the range"):
        mg.exact(G.path(3), mg.Game(SNOWDRIFT, intensity=1e308, fitness="exponential"))
