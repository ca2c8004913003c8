"""Curves and collections, on two threads."""

from pathlib import Path

import morangraph as mg
import numpy as np
from harness import fresh, header, median_ratios, networks, row, timed

EXAMPLES = Path(__file__).parents[1] / "examples"
FITNESSES = np.arange(5, 21) / 10


def curves() -> None:
    reefs = mg.read_graph(EXAMPLES / "reefs.csv")
    header("Network, r from 0.5 to 2 by 0.1", "Seconds")
    for name, graph in [("examples/reefs.csv", reefs), *networks("worm", "reef", "yeast", "flights")]:
        seconds, table = timed(mg.sweep, fresh(graph), FITNESSES, seed=1, threads=2)
        assert table["fixation_probability_converged"].all()
        row(name, f"{seconds:.1f}")


def collection() -> None:
    graphs = [mg.graphs.random_digraph(50, 3, seed=seed) for seed in range(200)]

    def loop(seed: int) -> float:
        return timed(lambda: [mg.fixation_probability(fresh(g), 1.1, seed=seed, threads=1) for g in graphs])[0]

    def sweep(seed: int) -> float:
        return timed(mg.sweep, map(fresh, graphs), 1.1, seed=seed, threads=2)[0]

    (gain,) = median_ratios(loop, sweep, rounds=3)
    print(
        f"On 200 random digraphs of 50 nodes at r = 1.1, sweep takes {1 / gain:.2f} of the time of a one-thread loop."
    )
