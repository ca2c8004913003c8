"""A family of graphs whose mean fixation time owes much to a few long runs, for every rule, clock and kind of fitness.

Each has a *body* of ordinary nodes and a few *slow* nodes. Members are drawn at random, and one is kept only if the
exact solver shows that its time has a long tail. The tests study a few, and `benches/bench_coverage.py` many.
"""

import itertools
import math
import warnings
from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

import morangraph as mg
import numpy as np
from awkward import jittered, limited
from cases import MIXTURE, RULES

SHAPES = ("one slow node", "slow nodes that disagree", "slow groups")
CLOCKS = ("steps", "changes", "continuous")
FITNESSES = ("r > 1", "r = 1", "r < 1", "mutants ahead", "residents ahead", "each ahead somewhere")
#: A member's time has at least this standard deviation, over its mean.
LEAST_VARIATION = 5
#: Fixation is at least this likely, so that runs can see it.
LEAST_PROBABILITY = 1e-3
_DRAWS = 400


class Trap(NamedTuple):
    graph: mg.Graph
    r: object
    #: The start, the rule and the clock.
    options: dict
    exact: mg.ExactResult
    #: The mean work of a run from the worst start, in draws.
    longest_work: float


def settings():
    """Each shape, rule, clock and kind of fitness that go together."""
    for shape, rule, clock, fitness in itertools.product(SHAPES, (*RULES, MIXTURE), CLOCKS, FITNESSES):
        if rule is not MIXTURE or clock != "continuous":
            yield shape, rule, clock, fitness


def member(shape, rule, clock, fitness, n_body, seed):
    """None if no draw has a long tail."""
    random = np.random.default_rng(seed)
    for _ in range(_DRAWS):
        graph = _graph(shape, n_body, random)
        r = _fitness(fitness, n_body, graph.n_nodes, random)
        options = {"start": _start(n_body, graph.n_nodes, random), "rule": rule, "clock": clock}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", mg.MoranWarning)
                exact = mg.exact(graph, r, threads=1, **options)
                if exact.fixation_probability < LEAST_PROBABILITY:
                    continue
                spread = mg.time_distribution(graph, r, method="exact", threads=1, **options)
        except mg.ConvergenceError:
            continue
        if spread.sd > LEAST_VARIATION * spread.mean:
            # A mixture makes every step. The other rules skip those that change nothing.
            longest = mg.exact(graph, r, rule=rule, clock="steps" if rule is MIXTURE else "changes", threads=1)
            return Trap(jittered(graph), r, options, exact, longest.worst_absorption_time)
    return None


def _graph(shape, n_body, random):
    """A large body is a complete bipartite graph, which has far fewer edges than a clique and as much symmetry."""
    body = range(n_body)
    if n_body <= 100:
        edges = [(u, v, 1.0) for u in body for v in body if u != v]
    else:
        edges = [(u, v, 1.0) for hub in body[:3] for leaf in body[3:] for u, v in ((hub, leaf), (leaf, hub))]
    sizes = {"one slow node": [1], "slow nodes that disagree": [1, 1, 1], "slow groups": [2, 4]}[shape]
    inward, outward = 10 ** random.uniform(-8, 0, 2)
    first = n_body
    for size in sizes:
        group = range(first, first + size)
        edges += [(u, v, 1.0) for u in group for v in group if u != v or size == 1]
        edges += [(u, v, inward) for u in body for v in group]
        edges += [(v, u, outward) for u in body for v in group]
        first += size
    return mg.Graph.from_edges(edges, nodes=range(first))


def _fitness(kind, n_body, n_nodes, random):
    in_body = 1 + 10 ** random.uniform(-2.5, 0.3)
    when_slow = 10 ** random.uniform(0, 7)

    def by_node(body, slow):
        return mg.Fitness([body] * n_body + [slow] * (n_nodes - n_body))

    return {
        "r > 1": in_body,
        "r = 1": 1.0,
        "r < 1": 1 / in_body,
        "mutants ahead": by_node(in_body, when_slow),
        "residents ahead": by_node(1 / in_body, 1 / when_slow),
        "each ahead somewhere": by_node(in_body, 1 / when_slow)
        if random.random() < 0.5
        else by_node(1 / in_body, when_slow),
    }[kind]


def _start(n_body, n_nodes, random):
    starts = ["uniform", "temperature", [n_body - 1], range(n_body, n_nodes), range(n_body - 1, n_nodes)]
    starts += [[*range(n_body - spared), *range(n_body, n_nodes)] for spared in (1, 3)]
    return starts[random.integers(len(starts))]


class Verdict(NamedTuple):
    holds: bool
    #: Whether the result claims to be known: a converged one, or any with a value.
    is_claimed: bool
    #: The error of such a result, in half-widths on the side of the truth.
    miss: float


def verdict(truth, value, low, high, is_claimed):
    reach = high - value if truth > value else value - low
    miss = abs(truth - value) / (reach + 1e-6 * truth) if is_claimed else 0.0
    return Verdict(low * (1 - 1e-6) <= truth <= high * (1 + 1e-6), is_claimed, miss)


@contextmanager
def _within(work):
    """A job that is not converging ends after this much work, and any other after three times as much."""
    patience = mock.patch.multiple("morangraph._sampling.costs", PATIENCE=work, PATIENCE_PER_EDGE=0, MODEST_WORK=work)
    with patience, limited(3 * work), warnings.catch_warnings():
        warnings.simplefilter("ignore", mg.MoranWarning)
        yield


def of_fixation_time(trap, seed, work, method="auto"):
    with _within(work):
        found = mg.fixation_time(trap.graph, trap.r, tolerance=0.1, seed=seed, method=method, threads=1, **trap.options)
    return verdict(trap.exact.fixation_time, found.value, found.low, found.high, found.converged)


def of_distribution(trap, seed, work):
    with _within(work):
        options = {"tolerance": 0.1, "seed": seed, "method": "sampled", "threads": 1, **trap.options}
        found = mg.time_distribution(trap.graph, trap.r, **options)
    return verdict(trap.exact.fixation_time, found.mean, found.mean_low, found.mean_high, not math.isnan(found.mean))


def of_simulate(trap, seed, runs):
    """A verdict for each of the three times that the runs give. `simulate` has no limit, so slow traps are left out."""
    if trap.longest_work > 1e5:
        return []
    found = mg.simulate(trap.graph, trap.r, runs=runs, seed=seed, threads=1, **trap.options)
    times = {name: getattr(found, name) for name in ("fixation_time", "absorption_time", "extinction_time")}
    return [
        verdict(getattr(trap.exact, name), time.value, time.low, time.high, not math.isnan(time.value))
        for name, time in times.items()
        if time
    ]


def study(setting, n_body, seed, repeats, work):
    """The verdicts of each function on one member, which are none if no member was found."""
    trap = member(*setting, n_body, seed)
    seeds = range(repeats if trap else 0)
    return {
        "fixation_time": [of_fixation_time(trap, seed, work) for seed in seeds],
        "time_distribution": [of_distribution(trap, seed, work) for seed in seeds],
        "simulate": [each for seed in seeds for each in of_simulate(trap, seed, runs=1000)],
    }
