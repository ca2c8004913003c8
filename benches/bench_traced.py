"""The fixation time on directed networks, at r = 1.1."""

import itertools
import json
import statistics
import warnings
from pathlib import Path

import morangraph as mg
import numpy as np
from bench_choice import against_best_forced
from harness import fresh, header, isolated, networks, row, scale_free, timed
from morangraph import _core
from morangraph._asking import ask
from morangraph._parallel.blocks import Task
from morangraph._sampling.costs import LANES
from morangraph._sampling.methods.tracing import Quota

_CASES = json.loads((Path(__file__).parents[1] / "tests" / "reference" / "networks.json").read_text())
_REFERENCE = {(case["n"], case["rule"]): case["fixation_time"] for case in _CASES}


def cost(graph: mg.Graph, rule: str, method: str, tolerance: float, seed: int) -> float:
    """Seconds × squared standard error, set-up included."""
    options = {"rule": rule, "method": method, "tolerance": tolerance, "seed": seed, "threads": 1}
    seconds, found = timed(mg.fixation_time, fresh(graph), 1.1, **options)
    return seconds * found.stderr**2


def projected(graph: mg.Graph, fixations: int) -> float:
    """The same for sliced runs that cannot finish, under Birth-death, from their cost for a step.

    It takes their runs to be independent and their lanes never to idle, so the true cost is higher.
    """
    process = ask(graph, 1.1, "uniform", "Bd").process
    runs = 50
    steps = 0.0
    fixed = 0
    seeds = itertools.count()
    while fixed < fixations:
        plain = mg.simulate(graph, 1.1, runs=runs, seed=next(seeds))
        steps = steps + plain.absorption_time.value * runs
        fixed = fixed + plain.fixed
    # Traced runs give the variance of one fixation sooner than plain ones.
    generations = _REFERENCE[graph.n_nodes, "Bd"][0] / graph.n_nodes
    traced = _core.Traced(process, np.full(graph.n_nodes, 100 / generations))
    blocks = traced.run(Task(1, 0, 2), Quota(generations / 8, 1 << 22, windows=8))["blocks"]
    weight, first, second, _ = np.sum([block["sums"] for block in blocks], axis=0)
    arrows = 20_000_000
    seconds, made = timed(_core.Sliced(process, True).run, Task(1, 0, 1, most_work=arrows, threads=1), 1)
    assert made is None
    # On this clock a block counts arrows, so its unit tells how many make a generation. That has at most N steps.
    continuous = ask(graph, 1.1, "uniform", "Bd", "continuous").process
    steps_an_arrow = LANES * graph.n_nodes * _core.Sliced(continuous, True).unit / continuous.generation_lengths()[0]
    return seconds / arrows / steps_an_arrow * steps / fixed * (second / weight - (first / weight) ** 2)


def against_sliced() -> None:
    warnings.simplefilter("ignore", mg.MoranWarning)
    graphs = dict(networks("Everglades", "reef", "Enron")) | {"superstar(3, 30, 30)": mg.graphs.superstar(3, 30, 30)}
    # The rule, the tolerances of traced and of sliced runs, and the rounds. A whole number is fixations to go by.
    cases = [
        ("Everglades", "Bd", 0.02, 10, 3),
        ("reef", "Bd", 0.02, 0.02, 15),
        ("reef", "Bd", 0.01, 0.01, 15),
        ("reef", "Bd", 0.005, 0.005, 7),
        ("superstar(3, 30, 30)", "Bd", 0.005, 0.02, 3),
        ("Enron", "Bd", 0.01, 16, 1),
        ("Enron", "dB", 0.03, 0.9, 3),
    ]
    header("Graph, one thread", "Rule", "Tolerances", "Gain over sliced runs")
    for name, rule, ours, theirs, rounds in cases:
        if graph := graphs.get(name):
            base = theirs >= 1 and projected(graph, theirs)
            gains = [
                (base or cost(graph, rule, "sliced", theirs, seed)) / cost(graph, rule, "traced", ours, seed)
                for seed in range(1, rounds + 1)
            ]
            tolerances = f"{ours:g}, and " + ("projected" if base else f"{theirs:g}")
            row(name, rule, tolerances, f"{statistics.median(gains):,.0f}x")


def networks_by_auto() -> None:
    header(
        "Network, ±5%, two threads",
        "Rule",
        "auto takes",
        "Seconds",
        "MiB",
        "Over the best forced method",
        "Holds the reference",
    )
    warnings.simplefilter("ignore", mg.MoranWarning)
    for name, graph in networks():
        for rule in ("Bd", "dB"):
            options = {"rule": rule, "tolerance": 0.05, "seed": 1, "threads": 2}
            setup = f"import scipy.special, harness; ((_, g),) = harness.networks({name!r})"
            auto = isolated(f"mg.fixation_time(g, 1.1, **{options}).to_dict()", setup)
            chosen = auto.value["method"]
            value, error = _REFERENCE[graph.n_nodes, rule]
            holds = auto.value["low"] - 2 * error < value < auto.value["high"] + 2 * error
            methods = ("traced", "sliced", "runs")
            rounds = 7 if auto.seconds < 3 else 1
            *_, ratio = against_best_forced(mg.fixation_time, graph, methods, rounds, r=1.1, **options)
            row(
                name,
                rule,
                chosen,
                f"{auto.seconds:.1f}",
                f"{auto.mebibytes:.0f}",
                f"{ratio:.1f}x",
                "yes" if holds else "no",
            )


def large_undirected() -> None:
    """Plain runs are projected to ±5% from their seconds for a fixation, and from the spread of the fixation time."""
    warnings.simplefilter("ignore", mg.MoranWarning)
    header("Graph, ±5%", "Threads", "Seconds", "Method", "Over plain runs")
    cases = [(name, graph, 1, 1500) for name, graph in networks("Northwestern")]
    for name, graph, threads, runs in [*cases, ("Scale-free, 200,000 nodes", scale_free(200_000, 2), 2, 100)]:
        simulator = _core.Simulator.for_fixation_times(ask(graph, 1.1, "uniform", "Bd").process)
        ours = []
        plain = []
        times = []
        for seed in (1, 2, 3):
            ours.append(timed(mg.fixation_time, fresh(graph), 1.1, tolerance=0.05, seed=seed, threads=threads))
            seconds, made = timed(simulator.run, Task(seed, 0, runs, threads=threads), "fixations")
            plain.append(seconds / len(made["blocks"][0]["times"]))
            times += made["blocks"][0]["times"].tolist()
        assert all(found.converged for _, found in ours)
        fixations = (1.96 / 0.05) ** 2 * statistics.variance(times) / statistics.mean(times) ** 2
        gain = statistics.median(fixations * each / own[0] for each, own in zip(plain, ours, strict=True))
        seconds, found = sorted(ours, key=lambda own: own[0])[1]
        row(name, str(threads), f"{seconds:.0f}", found.method, f"{gain:.1f}x")


def hard_cases() -> None:
    header("Graph, at most 20 s on two threads", "r", "Seconds", "Half-width", "Method")
    warnings.simplefilter("ignore", mg.MoranWarning)
    cases = [(name, graph, r) for name, graph in networks("yeast", "Everglades") for r in (1, 1.01)]
    for name, graph, r in [*cases, ("superstar(3, 200, 200)", mg.graphs.superstar(3, 200, 200), 1.1)]:
        seconds, found = timed(mg.fixation_time, fresh(graph), r, seed=1, threads=2, max_seconds=20)
        row(name, f"{r:g}", f"{seconds:.1f}", f"±{(found.high - found.low) / 2 / found.value:.1%}", found.method)
