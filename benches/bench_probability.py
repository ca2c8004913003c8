"""The fixation probability to ±1% at r = 1.1, set-up included."""

import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import morangraph as mg
from harness import fresh, header, isolated, median_of, name_of, networks, row, scale_free, timed

ROUNDS = 5
THREAD_ROUNDS = 25
_FOUR = ("worm", "reef", "yeast", "flights")


def seconds(graph: mg.Graph, seed: int, r: float = 1.1, **options: object) -> float:
    taken, result = timed(mg.fixation_probability, fresh(graph), r, seed=seed, **options)
    assert result.converged
    return taken


def projected(graph: mg.Graph, probability: float, runs: int, seed: int) -> float:
    """The seconds that `simulate` would need for ±1%. Its cost lies in the fixations, so it is scaled by them."""
    taken, result = timed(mg.simulate, graph, 1.1, runs=runs, seed=seed, times=False, threads=1)
    return taken / max(result.fixed, 1) * (1.96 / 0.01) ** 2 * (1 - probability)


def real_networks() -> None:
    header("Network, Birth-death, one thread", "Seconds", "simulate, projected", "Speed-up")
    speedups = []
    for name, graph in networks(*_FOUR):
        probability = mg.fixation_probability(graph, 1.1, seed=0).value
        runs = 200
        while timed(mg.simulate, graph, 1.1, runs=runs, seed=0, times=False, threads=1)[0] < 0.7:
            runs *= 2
        rounds = [
            (projected(graph, probability, runs, seed), seconds(graph, seed, threads=1))
            for seed in range(1, ROUNDS + 1)
        ]
        base, one = map(statistics.median, zip(*rounds, strict=True))
        speedups.append(statistics.median(base / one for base, one in rounds))
        row(name, f"{one:.2f}", f"{base:.0f}", f"{speedups[-1]:,.0f}x")
    if speedups:
        print(f"\nGeometric mean: {statistics.geometric_mean(speedups):,.0f}x\n")
    header("Network, two threads", "Birth-death seconds", "death-Birth seconds")
    for name, graph in networks("Everglades", "Enron"):
        medians = (
            statistics.median(seconds(graph, seed, rule=rule, threads=2) for seed in (1, 2, 3)) for rule in ("Bd", "dB")
        )
        row(name, *(f"{median:.2f}" for median in medians))


def two_threads() -> None:
    """Two separate jobs at once share nothing, so their joint speed is what this machine's two cores can give."""
    header("Network, Birth-death", "2 threads over 1", "Quartiles", "Two separate jobs over one", "Cores busy")
    with ProcessPoolExecutor(2) as pool:
        for name, graph in networks(*_FOUR):
            rounds = []
            alone = partial(seconds, graph, threads=1)
            for seed in range(THREAD_ROUNDS + 1):
                one = alone(seed)
                began = time.process_time()
                two = seconds(graph, seed, threads=2)
                busy = (time.process_time() - began) / two
                rounds.append((one / two, sum(one / each for each in pool.map(alone, [seed] * 2)), busy))
            gains, ceilings, busy = zip(*rounds[1:], strict=True)  # the first has loaded the modules
            low, median, high = statistics.quantiles(gains)
            cells = f"{statistics.median(ceilings):.2f}x", f"{statistics.median(busy):.2f}"
            row(name, f"{median:.2f}x", f"{low:.2f} to {high:.2f}", *cells)


def million_nodes() -> None:
    call = "mg.fixation_probability(g, 1.1, seed={}, threads={}).value"
    header("random_digraph(1000000, 5)", "Seconds", "MiB", "Over 100,000 nodes")
    for threads in (1, 2):
        rounds = [
            [
                isolated(call.format(seed, threads), f"import scipy.special; g = graphs.random_digraph({n}, 5, seed=1)")
                for n in (100_000, 1_000_000)
            ]
            for seed in (1, 2, 3)
        ]
        median = median_of([large for _, large in rounds])
        ratio = statistics.median(large.seconds / small.seconds for small, large in rounds)
        row(f"Threads: {threads}", f"{median.seconds:.1f}", f"{median.mebibytes:.0f}", f"{ratio:.1f}x")


def hubs() -> None:
    graph = scale_free(200_000, 2)
    median = statistics.median(seconds(graph, seed, threads=2) for seed in (1, 2, 3))
    print(f"A scale-free graph of 200,000 nodes, with two links each, takes {median:.1f} s on two threads.")


def splitting() -> None:
    options = {"method": "splitting", "tolerance": 0.1, "threads": 2}
    header("Graph, r = 0.5, ±10%, two threads", "Probability", "Seconds")
    graphs = [
        mg.graphs.fan(20),
        mg.graphs.star(50),
        mg.graphs.vortex(20),
        *map(mg.graphs.complete, (50, 100, 200, 400)),
    ]
    for graph in graphs:
        median = statistics.median(
            seconds(graph, seed, 0.5, **options) for seed in range(1, 2 if graph.n_nodes > 200 else 4)
        )
        row(name_of(graph), f"{mg.exact(graph, 0.5).fixation_probability:.0e}", f"{median:.1f}")


def deleterious_networks() -> None:
    header("Network, r = 0.9, ±10%, at most 15 s", "Result", "Seconds")
    for name, graph in networks():
        taken, result = timed(mg.fixation_probability, graph, 0.9, tolerance=0.1, max_seconds=15, seed=1, threads=2)
        row(name, f"{result}, by {result.method}", f"{taken:.0f}")
