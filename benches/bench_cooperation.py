"""The critical ratio of benefit to cost, on two threads."""

import statistics
from concurrent.futures import ProcessPoolExecutor

import morangraph as mg
import networkx as nx
import numpy as np
from harness import header, isolated, row, scale_free, seed_count


def against_coalescence_times() -> None:
    header("Over coalescence_times", "Seconds", "Memory")
    for name, setup in {
        "scale-free, 2,000 nodes": "import harness; g = harness.scale_free(2000, 3)",
        "reef": "import harness; ((_, g),) = harness.networks('reef')",
    }.items():
        calls = ("mg.cooperation(g, threads=2).cost", "len(mg.coalescence_times(g, rule='dB', threads=2))")
        rounds = [[isolated(call, setup) for call in calls] for _ in range(3)]
        ratios = ((ours.seconds / base.seconds, ours.mebibytes / base.mebibytes) for ours, base in rounds)
        row(name, *(f"{statistics.median(column):.2f}" for column in zip(*ratios, strict=True)))


def million_nodes() -> None:
    setup = "import harness; g = harness.scale_free(1_000_000, 3)"
    seconds, mebibytes, verdict = isolated("str(mg.cooperation(g, seed=1, threads=2))", setup)
    print(f"A scale-free graph of a million nodes takes {seconds:.0f} s and {mebibytes:.0f} MiB. {verdict}")


def _held(job: tuple[mg.Graph, float, int]) -> bool:
    graph, truth, seed = job
    found = mg.cooperation(graph, method="sampled", tolerance=0.1, seed=seed, threads=1)
    return found.low <= truth <= found.high


def coverage() -> None:
    communities = nx.disjoint_union(nx.random_regular_graph(3, 400, seed=1), nx.random_regular_graph(12, 200, seed=1))
    communities.add_edge(0, 400)
    graphs = {
        "scale-free, 3,000 nodes": scale_free(3000, 4),
        "scale-free, 500 nodes": scale_free(500, 2),
        "scale-free tree, 500 nodes": scale_free(500, 1),
        "uniform tree, 500 nodes": mg.Graph.from_networkx(nx.random_labeled_tree(500, seed=1)),
        "grid(10, 80)": mg.graphs.grid(10, 80),
        "two communities, 600 nodes": mg.Graph.from_networkx(communities),
    }
    seeds = seed_count(200)
    header("Graph", "Ratio", f"Held, of {seeds} seeds at ±10%")
    with ProcessPoolExecutor(2) as pool:
        for name, graph in graphs.items():
            truth = mg.cooperation(graph, method="exact").critical_ratio
            held = np.mean(list(pool.map(_held, [(graph, truth, seed) for seed in range(seeds)])))
            row(name, f"{truth:.2f}", f"{held:.1%}")
