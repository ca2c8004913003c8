"""The fixation time, on one thread. Methods are compared by seconds × squared standard error."""

import functools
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
            per_step, factor = baseline_per_step(graph, r), steps_by_variance(sample(graph, r))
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

            ratios += median_ratios(base, sliced_cost(graph, 1.1, rule), rounds=3)
        row(name, *(f"{ratio:.0f}x" for ratio in ratios))


def choice() -> None:
    """`auto` against the fewest plain runs that give ±1%, or 50 ms. Below r = 1 those are often beyond reach."""
    fitnesses = (0.9, 1.1, 2, 100)
    header("Graph, seconds of auto over plain runs", *(f"r = {r:g}" for r in fitnesses))
    for graph in MIXED + SPARSE + SMALL:
        cells = []
        for r in fitnesses:
            if r < 1 and graph.n_nodes > 64:
                cells.append("")
                continue
            plain = sample(graph, r, fixations=400 if graph.n_nodes > 5000 else 1500)
            needed = plain.runs * (1.96 * plain.fixation_time.stderr / plain.fixation_time.value / 0.01) ** 2
            runs = min(round(needed), plain.runs * 4) + 1

            def base(
                seed: int, job: tuple[mg.Graph, float] = (graph, r), runs: int = runs, needed: float = needed
            ) -> float:
                return max(
                    timed(mg.simulate, fresh(job[0]), job[1], runs=runs, seed=seed, threads=1)[0] * needed / runs, 0.05
                )

            def auto(seed: int, job: tuple[mg.Graph, float] = (graph, r)) -> float:
                return timed(mg.fixation_time, fresh(job[0]), job[1], seed=seed, threads=1)[0]

            cells.append(f"{1 / median_ratios(base, auto, rounds=3)[0]:.2f}")
        row(name_of(graph), *cells)


def dying_runs() -> None:
    graph = mg.graphs.random_digraph(100_000, 5, seed=1)

    def cost(rule: str) -> Callable[[int], float]:
        mg.simulate(copy := fresh(graph), 0.9, runs=100, seed=0, rule=rule)
        return lambda seed: timed(mg.simulate, copy, 0.9, runs=200_000, seed=seed, rule=rule, threads=1)[0]

    (ratio,) = median_ratios(cost("dB"), cost("Bd"))
    print(f"Runs that die out on {name_of(graph)} at r = 0.9 cost {ratio:.2f} times as much under dB as under Bd.")
