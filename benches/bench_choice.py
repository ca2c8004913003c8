"""`auto` against the best forced method, on graphs that nothing was tuned for. One thread, r = 1.1 and 2."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import morangraph as mg
import networkx as nx
import numpy as np
from harness import fresh, header, name_of, row, timed


def graphs() -> dict[str, mg.Graph]:
    random = np.random.default_rng(1)
    heavy = mg.graphs.random_digraph(300, 4, seed=1)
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


def against_best_forced(
    function: Callable[..., Any], graph: mg.Graph, methods: tuple[str, ...], rounds: int, **options: Any
) -> tuple[str, float, float]:
    """What `auto` takes, its median seconds, and those over the best method's. A slower method is cut off."""
    samples = []
    for seed in range(1, rounds + 1):
        job = partial(timed, function, **options | {"seed": seed})
        own, chosen = job(fresh(graph))
        forced = (job(fresh(graph), method=method, max_seconds=own) for method in methods)
        samples.append([own, *(seconds if found.converged else own for seconds, found in forced)])
    medians = np.median(samples, axis=0)
    return chosen.method, medians[0], medians[0] / medians.min()


def against_forced() -> None:
    header("Graph", "Quantity", "r", "auto takes", "Seconds", "Over the best forced method")
    warnings.simplefilter("ignore", mg.MoranWarning)
    for name, graph in graphs().items():
        for function, methods in (
            (mg.fixation_probability, ("ancestral", "runs")),
            (mg.fixation_time, ("sliced", "runs")),
        ):
            for r in (1.1, 2):
                chosen, seconds, ratio = against_best_forced(function, graph, methods, rounds=1, r=r, threads=1)
                row(name, function.__name__[9:], f"{r:g}", chosen, f"{seconds:.2f}", f"{ratio:.1f}x")


def large_graphs() -> None:
    header("Graph", "Quantity", "auto takes", "Seconds", "Over the best forced method")
    warnings.simplefilter("ignore", mg.MoranWarning)
    for graph in (mg.graphs.random_digraph(n, 5, seed=1) for n in (20_000, 100_000)):
        for function, methods in (
            (mg.fixation_probability, ("ancestral", "runs")),
            (mg.fixation_time, ("sliced", "traced", "runs")),
        ):
            chosen, seconds, ratio = against_best_forced(function, graph, methods, rounds=1, r=1.1, threads=2)
            row(name_of(graph), function.__name__[9:], chosen, f"{seconds:.1f}", f"{ratio:.1f}x")
