"""Coalescence times against SciPy's BiCGSTAB, on two threads."""

import io
import shutil
import statistics
import subprocess
import sys
import time

import morangraph as mg
import networkx
import numpy as np
from harness import BASELINES, header, isolated, name_of, networks, row, scale_free, timed

sys.path.insert(0, str(BASELINES))
import pair_krylov


def against_baseline() -> None:
    header("Graph", "Speed-up", "Seconds", "Baseline seconds")
    made = (mg.graphs.random_digraph(1000, 5, seed=1), mg.graphs.torus(32, 32))
    others = [("scale-free, 800 nodes", scale_free(800, 3)), *networks("worm")]
    for name, graph in [*((name_of(graph), graph) for graph in made), *others]:
        matrix = networkx.to_scipy_sparse_array(graph.to_networkx(), dtype=float)
        rounds = []
        for _ in range(5 if graph.n_nodes > 500 else 11):
            base, (expected, _) = timed(pair_krylov.coalescence_times, matrix)
            time.sleep(0.3)  # the threads of BLAS spin for a while after its last call, and would hold a core
            ours, times = timed(mg.coalescence_times, graph, threads=2)
            np.testing.assert_allclose(times, expected, rtol=1e-6)
            rounds.append((base / ours, ours, base))
        ratio, ours, base = map(statistics.median, zip(*rounds, strict=True))
        row(name, f"{ratio:.1f}x", f"{ours:.3f}", f"{base:.2f}")


def sizes() -> None:
    seconds, mebibytes, error = isolated(
        "mg.weak_selection(g).error", "g = mg.graphs.random_digraph(10_000, 5, seed=1)"
    )
    print(
        f"- random_digraph(10000, 5) takes {seconds:.0f} s and {mebibytes / 1024:.1f} GiB, with the error {error:.0e}."
    )
    if shutil.which("nauty-geng"):
        graphs = list(mg.read_graphs(io.BytesIO(subprocess.check_output(["nauty-geng", "-cq", "8"]))))
        seconds, _ = timed(lambda: [mg.weak_selection(graph, rule="dB") for graph in graphs])
        print(f"- The {len(graphs):,} connected graphs on eight nodes take {seconds:.1f} s in a Python loop.")


def comparisons() -> None:
    header("compare, by default", "r", "Verdicts", "Seconds")
    for name, graph in networks():
        seconds, found = timed(mg.compare, graph, seed=1, threads=2)
        row(name, ", ".join(f"{r:g}" for r in found.r), ", ".join(found.verdicts), f"{seconds:.0f}")
