"""The check for long runs, on graphs that were built to defeat it. The benchmarks have the long study."""

import math

import morangraph as mg
import numpy as np
import pytest
import traps
from awkward import jittered
from cases import MIXTURE, RULES, long
from morangraph._asking import ask
from morangraph._sampling import margins
from morangraph._sampling.goal import Goal
from morangraph._sampling.job import start_job
from morangraph._sampling.long_runs import LongRunCheck
from morangraph._sampling.methods.simulators import for_all_times

#: Since 11 shares no factor with the number of rules, clocks or fitnesses, each of them comes up several times.
SETTINGS = list(traps.settings())[::11]


@pytest.fixture(scope="module")
def family():
    members = (traps.member(*setting, 300 if seed % 8 == 7 else 30, seed) for seed, setting in enumerate(SETTINGS))
    return [trap for trap in members if trap]


def quick_to_simulate(family):
    return [trap for trap in family if trap.longest_work < 3e4]


def verdicts_of(function, family):
    if function == "simulate":
        quick = quick_to_simulate(family)
        return [verdict for trap in quick for seed in range(3) for verdict in traps.of_simulate(trap, seed, 300)]
    of_function = traps.of_fixation_time if function == "fixation_time" else traps.of_distribution
    return [of_function(trap, seed, 5e7) for trap in family for seed in range(2)]


@pytest.mark.parametrize("function", ["fixation_time", "time_distribution", long("simulate")])
def test_intervals_hold_on_the_family(function, family):
    holds, is_claimed, miss = np.transpose(verdicts_of(function, family))
    assert len(holds) >= 50 and is_claimed.any()
    assert holds.mean() >= 0.93 and miss.max() < 3


@pytest.mark.parametrize("function", ["time_distribution", "simulate"])
@pytest.mark.long
def test_without_the_check_they_are_narrow_and_wrong(function, family, monkeypatch):
    monkeypatch.setattr(margins, "COVERED_LENGTH", 1e300)
    assert max(verdict.miss for verdict in verdicts_of(function, family)) > 3


@pytest.mark.long
def test_probes_last_about_as_long_as_runs_from_the_worst_start(family):
    shares = []
    for trap in quick_to_simulate(family):
        question = ask(trap.graph, trap.r, **trap.options)
        with start_job(question.graph, Goal(0.1, None, 1), 1, None, None) as job:
            check = LongRunCheck(question, job, for_all_times(question))
            check.measure()
        shares.append(check.longest.time / trap.exact.worst_absorption_time)
    assert len(shares) >= 10 and min(shares) > 0.5 and max(shares) < 20


def hidden_node():
    """A mutant that is very fit on node 30 holds it for long. Nodes 31 to 59 have even less influence than that one."""
    core = range(30)
    edges = [(u, v, 1.0) for u in core for v in range(60) if u != v]
    edges += [(30, u, 3e-10) for u in core] + [(v, u, 1e-15) for v in range(31, 60) for u in core]
    fitness = mg.Fitness([0.9] + [3.0] * 29 + [1e7] + [3.0] * 29)
    return mg.Graph.from_edges(edges, nodes=range(60)), fitness, {"rule": "pairwise", "clock": "continuous"}


def two_leaders():
    """A run is long only if the two nodes of most influence come to differ."""
    body = range(30)
    edges = [(u, v, 1.0) for u in range(32) for v in body if u != v]
    edges += [(v, v, 1.0) for v in (30, 31)] + [(u, v, 1e-8) for u in body for v in (30, 31)]
    return mg.Graph.from_edges(edges, nodes=range(32)), 1.0, {"clock": "changes", "start": [30, 31]}


@pytest.mark.filterwarnings("ignore:the work was ended")
@pytest.mark.parametrize("case", [hidden_node, two_leaders])
def test_a_trap_that_no_order_of_the_nodes_singles_out_is_found(case, little_patience):
    graph, r, options = case()
    truth = mg.exact(graph, r, **options).fixation_time
    for seed in range(6):
        found = mg.fixation_time(jittered(graph), r, tolerance=0.03, seed=seed, **options)
        assert found.low <= truth <= found.high


@pytest.mark.filterwarnings("ignore:.*the work was ended")
def test_a_sweep_and_a_comparison_make_the_check_too(little_patience):
    graph, _, options = two_leaders()
    truth = mg.exact(graph, 1, **options).fixation_time
    (_, in_sweep) = mg.sweep(jittered(graph), 1, times=True, seed=0, **options).results
    assert in_sweep.low <= truth <= in_sweep.high
    star = mg.graphs.star(300)
    leaves = range(1, 300)
    (compared,) = mg.compare(jittered(star), 1.1, start=leaves, times=True, tolerance=0.2, seed=0).time
    assert compared.low <= mg.exact(star, 1.1, start=leaves).fixation_time <= compared.high


def test_runs_that_nearly_all_fix_at_once_give_no_narrow_time():
    star = mg.graphs.star(2000)
    leaves = range(1, 2000)
    truth = mg.exact(star, 1.1, start=leaves).fixation_time
    found = mg.simulate(star, 1.1, start=leaves, runs=300, seed=0).fixation_time
    assert math.isnan(found.value) and found.low <= truth <= found.high
    spread = mg.time_distribution(star, 1.1, start=leaves, method="sampled", tolerance=0.1, seed=0)
    assert math.isnan(spread.mean) and spread.mean_low <= truth <= spread.mean_high


def test_the_extinction_time_of_a_hundred_neutral_runs_is_covered():
    graph = mg.graphs.complete(200)
    truth = mg.exact(graph, 1).extinction_time
    found = [mg.simulate(graph, 1, runs=100, seed=seed, threads=1).extinction_time for seed in range(200)]
    assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.93


@pytest.mark.parametrize("rule", [*RULES, MIXTURE], ids=str)
@pytest.mark.parametrize("r", [1.5, mg.Fitness([0.9, 2] * 20)], ids=["one r", "each ahead somewhere"])
def test_ordinary_graphs_still_converge(r, rule):
    graph = mg.graphs.random_digraph(40, 3, seed=1)
    assert mg.fixation_time(graph, r, rule=rule, clock="changes", tolerance=0.03, seed=1).converged
    time = mg.simulate(graph, r, rule=rule, seed=1).fixation_time
    assert time.high - time.low < 5 * time.stderr
