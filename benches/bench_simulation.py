"""The simulator against the textbook loop, on one thread unless said otherwise.

Both make runs of the same distribution, so the ratio of times per run is that of times per step. The second has far
less noise, and is what is measured wherever steps are counted.
"""

import statistics
from collections.abc import Callable
from typing import Any
from unittest import mock

import morangraph as mg
from harness import fresh, header, median_ratios, name_of, row, textbook, timed
from morangraph._sampling.long_runs import LongRunCheck

KERNELS = ("stepwise", "boundary", "minority")
SECONDS = 0.3
MIXED = [
    mg.graphs.star(100),
    mg.graphs.fan(50),
    mg.graphs.complete(100),
    mg.graphs.superstar(3, 10, 10),
    mg.graphs.random_digraph(1000, 5, seed=1),
]
SPARSE = [mg.graphs.cycle(200), mg.graphs.four_column(8), mg.graphs.torus(100, 100)]
SMALL = [mg.graphs.fan(2), mg.graphs.random_digraph(16, 3, seed=1), mg.graphs.star(32), mg.graphs.torus(8, 8)]


def enough_runs(seconds_for: Callable[[int], float]) -> int:
    """Runs that take about SECONDS, and at least enough to include several fixations."""
    runs = 60
    while (seconds := seconds_for(runs)) < SECONDS / 4:
        runs *= 3
    return max(60, round(runs * SECONDS / seconds))


def baseline_per_step(graph: mg.Graph, r: float) -> Callable[[int], float]:
    runs = enough_runs(lambda runs: textbook(graph, r, runs, 0)[0])

    def measure(seed: int) -> float:
        seconds, steps = textbook(graph, r, runs, seed)
        return seconds / steps

    return measure


def ours_per_step(graph: mg.Graph, r: float, threads: int = 1, **options: Any) -> Callable[[int], float]:
    mg.simulate(graph, r, runs=2, seed=0, **options)
    runs = enough_runs(lambda runs: timed(mg.simulate, graph, r, runs=runs, seed=0, threads=1, **options)[0])

    def measure(seed: int) -> float:
        seconds, result = timed(mg.simulate, graph, r, runs=runs * threads**2, seed=seed, threads=threads, **options)
        return seconds / (result.absorption_time.value * result.runs)

    return measure


def kernels() -> None:
    header("Graph, r = 1.1", "auto", *KERNELS, "auto, 2 threads over 1")
    speedups = {}
    for graph in MIXED + SPARSE + SMALL:
        auto, *single = (ours_per_step(graph, 1.1, method=method) for method in ("auto", *KERNELS))
        ratios = median_ratios(baseline_per_step(graph, 1.1), auto, *single)
        ratios += median_ratios(auto, ours_per_step(graph, 1.1, threads=2))
        speedups[graph] = ratios[0]
        row(name_of(graph), *(f"{ratio:.2f}x" for ratio in ratios))
    print(f"\nGeometric mean of auto on the first five: {statistics.geometric_mean(map(speedups.get, MIXED)):.2f}x")


def extreme_fitness() -> None:
    fitnesses = (0.01, 100, 1e6)
    header("Graph, auto", *(f"r = {r:g}" for r in fitnesses))
    for graph in MIXED + SPARSE:
        ratios = (median_ratios(baseline_per_step(graph, r), ours_per_step(graph, r), rounds=3)[0] for r in fitnesses)
        row(name_of(graph), *(f"{ratio:.1f}x" for ratio in ratios))


def ours_per_run(graph: mg.Graph, runs: int, times: bool = False) -> Callable[[int], float]:
    """The neutral solution and the tables are made beforehand: `large` reports their cost."""
    mg.simulate(graph, 1.1, runs=20, seed=0, times=times)
    return lambda seed: timed(mg.simulate, graph, 1.1, runs=runs, seed=seed, times=times, threads=1)[0] / runs


def early_stopping() -> None:
    header("times=False, r = 1.1", "Speed-up")
    torus = mg.graphs.torus(100, 100)
    random = mg.graphs.random_digraph(100_000, 5, seed=1)
    for graph, slow_runs, runs in [(torus, 300, 100_000), (random, 200, 10_000)]:
        (ratio,) = median_ratios(
            lambda seed, graph=graph, runs=slow_runs: textbook(graph, 1.1, runs, seed)[0] / runs,
            ours_per_run(graph, runs),
        )
        row(f"{name_of(graph)} over the baseline", f"{ratio:.0f}x")
    for graph, runs in [(MIXED[0], 10_000), (MIXED[2], 200_000), (MIXED[4], 10_000), (SMALL[0], 2_000_000)]:
        (ratio,) = median_ratios(ours_per_run(graph, runs, times=True), ours_per_run(graph, runs))
        row(f"{name_of(graph)} over times=True", f"{ratio:.2f}x")
    million = mg.graphs.random_digraph(1_000_000, 5, seed=1)
    (growth,) = median_ratios(ours_per_run(million, 10_000), ours_per_run(random, 10_000))
    print(f"\nA run on {name_of(million)} costs {growth:.2f} times one on {name_of(random)}.")


def death_birth() -> None:
    header("Graph, r = 1.1", "Cost of a dB step over a Bd step")
    for graph in MIXED[::2]:
        (ratio,) = median_ratios(
            ours_per_step(graph, 1.1, rule="dB", method="stepwise"), ours_per_step(graph, 1.1, method="stepwise")
        )
        row(name_of(graph), f"{ratio:.2f}")
    graph = mg.graphs.random_digraph(20, 3, seed=1)
    (ratio,) = median_ratios(*(lambda _, rule=rule: timed(mg.exact, graph, 1.1, rule=rule)[0] for rule in ("dB", "Bd")))
    print(f"\nexact on {name_of(graph)} takes {ratio:.2f} times as long under dB.")


def check_for_long_runs() -> None:
    """The check is timed inside each call, since the noise between calls would hide it."""
    header("Graph, r = 1.1, 10,000 runs", "The check adds")
    measure = LongRunCheck.measure
    spent = []
    with mock.patch.object(LongRunCheck, "measure", lambda check: spent.append(timed(measure, check)[0])):
        for graph in MIXED + SPARSE + SMALL:
            shares = []
            for seed in range(3):
                seconds, _ = timed(mg.simulate, fresh(graph), 1.1, seed=seed, threads=1)
                shares.append(spent[-1] / (seconds - spent[-1]))
            row(name_of(graph), f"{statistics.median(shares):.1%}")
