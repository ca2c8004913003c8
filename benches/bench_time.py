"""The fixation time, on one thread. Methods are compared by seconds × squared standard error."""

import functools
import math
import statistics
from collections.abc import Callable

import morangraph as mg
from bench_simulation import MIXED, SMALL, SPARSE, baseline_per_step
from harness import fresh, header, median_ratios, name_of, networks, row, timed


def sliced_cost(graph: mg.Graph, r: float, rule: str = "Bd") -> Callable[[int], float]:
    def measure(seed: int) -> float:
        seconds, found = timed(
            mg.fixation_time, fresh(graph), r, method="sliced", tolerance=0.003, rule=rule, seed=seed, threads=1
        )
        return seconds * found.stderr**2

    return measure


@functools.cache
def sample(graph: mg.Graph, r: float, rule: str = "Bd", fixations: int = 1500) -> mg.SimulationResult:
    """Plain runs with about this many fixations."""
    runs = fixations
    while (result := mg.simulate(graph, r, runs=runs, seed=0, rule=rule)).fixed < fixations / 2:
        runs = round(runs * fixations / (result.fixed + 1))
    return result


def steps_by_variance(result: mg.SimulationResult) -> float:
    """The steps of independent runs × their squared standard error, which does not depend on their number."""
    return result.absorption_time.value * result.runs * result.fixation_time.stderr**2


def against_textbook() -> None:
    header("Graph, over textbook.c", "r = 1.1", "r = 2")
    table = []
    for graph in MIXED:
        ratios = []
        for r in (1.1, 2):
            per_step = baseline_per_step(graph, r)
            factor = steps_by_variance(sample(graph, r))
            ratios += median_ratios(lambda seed, a=per_step, b=factor: a(seed) * b, sliced_cost(graph, r), rounds=3)
        table.append(ratios)
        row(name_of(graph), *(f"{ratio:.0f}x" for ratio in ratios))
    row("Geometric mean", *(f"{statistics.geometric_mean(column):.0f}x" for column in zip(*table, strict=True)))


def against_simulate() -> None:
    header("Network, r = 1.1, over simulate", "Birth-death", "death-Birth")
    for name, graph in networks("worm", "reef", "yeast"):
        ratios = []
        for rule in ("Bd", "dB"):
            plain = sample(graph, 1.1, rule, 600)

            def base(seed: int, graph: mg.Graph = graph, plain: mg.SimulationResult = plain) -> float:
                seconds, some = timed(
                    mg.simulate, graph, 1.1, runs=plain.runs // 8, seed=seed, rule=plain.rule, threads=1
                )
                return seconds / (some.absorption_time.value * some.runs) * steps_by_variance(plain)

            ratios += median_ratios(base, sliced_cost(graph, 1.1, rule), rounds=1 if name == "reef" else 3)
        row(name, *(f"{ratio:.0f}x" for ratio in ratios))


def _auto_over_plain(graph: mg.Graph, r: float) -> float:
    plain = sample(graph, r, fixations=100 if graph.n_nodes > 5000 else 1000)
    # The fixations n at which simulate's interval is ±1%: 1.96²·(spread + 1/n)/n = 0.01².
    half = 196**2 * plain.fixed * (plain.fixation_time.stderr / plain.fixation_time.value) ** 2 / 2
    needed = (half + math.hypot(half, 196)) * plain.runs / plain.fixed
    runs = min(round(needed), 2 * plain.runs) + 1

    def base(seed: int) -> float:
        mg.simulate(warm := fresh(graph), r, runs=1, seed=0)
        return max(timed(mg.simulate, warm, r, runs=runs, seed=seed, threads=1)[0] * needed / runs, 0.05)

    def auto(seed: int) -> float:
        return timed(mg.fixation_time, fresh(graph), r, seed=seed, threads=1)[0]

    return 1 / median_ratios(base, auto, rounds=1 if graph.n_nodes > 5000 and r < 2 else 5)[0]


def choice() -> None:
    """`auto` against the fewest plain runs that give ±1%, or 50 ms. On the larger graphs none fixes at r = 0.9."""
    fitnesses = (0.9, 1.1, 2, 100)
    header("Graph, seconds of auto over plain runs", *(f"r = {r:g}" for r in fitnesses))
    for graph in MIXED + SPARSE + SMALL:
        cells = (f"{_auto_over_plain(graph, r):.2f}" if r > 1 or graph.n_nodes <= 64 else "" for r in fitnesses)
        row(name_of(graph), *cells)


def dying_runs() -> None:
    graph = mg.graphs.random_digraph(100_000, 5, seed=1)

    def cost(rule: str) -> Callable[[int], float]:
        mg.simulate(copy := fresh(graph), 0.9, runs=100, seed=0, rule=rule)
        return lambda seed: timed(mg.simulate, copy, 0.9, runs=200_000, seed=seed, rule=rule, threads=1)[0]

    (ratio,) = median_ratios(cost("dB"), cost("Bd"))
    print(f"Runs that die out on {name_of(graph)} at r = 0.9 cost {ratio:.2f} times as much under dB as under Bd.")
