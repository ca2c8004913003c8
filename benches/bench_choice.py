"""`auto` against the best forced method, on graphs that nothing was tuned for. One thread, r = 1.1 and 2."""

import math
import warnings

import morangraph as mg
import networkx as nx
import numpy as np
from harness import fresh, header, row, timed


def graphs() -> dict[str, mg.Graph]:
    random, heavy = np.random.default_rng(1), mg.graphs.random_digraph(300, 4, seed=1)
    made = {
        "scale-free, 1,000": nx.barabasi_albert_graph(1000, 2, seed=1),
        "geometric, 400": nx.random_geometric_graph(400, 0.1, seed=1),
        "tree, 255": nx.balanced_tree(2, 7),
        "clustered, 300": nx.connected_caveman_graph(30, 10),
        "small world, 22": nx.connected_watts_strogatz_graph(22, 4, 0.3, seed=1),
    }
    weighted = mg.Graph.from_edges([(*edge, 1 + random.pareto(0.8)) for edge in heavy.edges])
    return {name: mg.Graph.from_networkx(graph).largest_component() for name, graph in made.items()} | {
        "heavy-tailed, 300": weighted
    }


def against_forced() -> None:
    header("Graph", "Quantity", "r", "auto takes", "Seconds", "Over the best forced method")
    warnings.simplefilter("ignore", mg.MoranWarning)
    for name, graph in graphs().items():
        for function, methods in (
            (mg.fixation_probability, ("ancestral", "runs")),
            (mg.fixation_time, ("sliced", "runs")),
        ):
            for r in (1.1, 2):
                seconds, found = timed(function, fresh(graph), r, seed=1, threads=1)
                forced = [
                    timed(function, fresh(graph), r, seed=1, threads=1, method=method, max_seconds=1.5 * seconds)
                    for method in methods
                ]
                best = min((taken for taken, result in forced if result.converged), default=math.inf)
                row(
                    name,
                    function.__name__[9:],
                    f"{r:g}",
                    found.method,
                    f"{seconds:.2f}",
                    f"{max(seconds / best, 1):.1f}x",
                )
