"""Very large graphs, and very small calls."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import morangraph as mg
import numpy as np
from harness import header, isolated, median_of, row

#: The neutral equations as the eigenvector x = T⁻¹·W·x, built outside the timed part.
EIGENPROBLEM = """
import scipy.sparse as sp
from scipy.sparse.linalg import eigs
sources, targets = np.array(g.edges).T
w = sp.csr_array((1 / np.bincount(sources)[sources], (sources, targets)))
system = sp.csr_array(sp.diags_array(1 / w.sum(axis=0)) @ w)
"""
EIGS = "float((x := abs(eigs(system, k=1, which='LR', v0=np.ones(g.n_nodes))[1])).min() / x.sum())"


def neutral() -> None:
    header("pmin of", "Seconds", "MiB", "Speed-up over eigs")
    for n in (100_000, 300_000, 1_000_000):
        setup = f"g = mg.graphs.random_digraph({n}, 5, seed=1)"
        pairs = [(isolated(EIGS, setup + EIGENPROBLEM), isolated("mg.pmin(g)", setup)) for _ in range(5)]
        np.testing.assert_allclose(pairs[0][0].value, pairs[0][1].value, rtol=1e-6)
        ratio = statistics.median(base.seconds / new.seconds for base, new in pairs)
        new = median_of([new for _, new in pairs])
        row(f"random_digraph({n}, 5)", f"{new.seconds:.2f}", f"{new.mebibytes:.0f}", f"{ratio:.1f}x")


def million_nodes() -> None:
    header("random_digraph(1000000, 5), r = 1.1", "Seconds", "MiB")
    graph = mg.graphs.random_digraph(1_000_000, 5, seed=1)
    with tempfile.TemporaryDirectory() as folder:
        array = str(Path(folder, "edges.npy"))
        text = str(Path(folder, "edges.txt"))
        edges = np.random.default_rng(1).permutation(np.array(graph.edges))
        np.save(array, edges)
        np.savetxt(text, edges, fmt="%d")
        load = f"edges = np.load({array!r})"
        build = f"g = mg.Graph.from_edges(np.load({array!r}))"
        for title, expression, setup in [
            ("Graph.from_edges", "mg.Graph.from_edges(edges).n_edges", load),
            ("read_graph", f"mg.read_graph({text!r}).n_edges", ""),
            ("is_balanced", "mg.is_balanced(g)", build),
            ("simulate, 40 runs to the end", "mg.simulate(g, 1.1, runs=40, seed=1).fixed", build),
            ("estimate at 1%, set-up included", "mg.estimate(g, 1.1, seed=1).value", build),
        ]:
            found = isolated(expression, setup)
            row(title, f"{found.seconds:.2f}", f"{found.mebibytes:.0f}")


def embedding() -> None:
    code = "import numpy, time; began = time.perf_counter(); import morangraph; print(time.perf_counter() - began)"
    seconds = statistics.median(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(11))
    print(f"- `import morangraph` takes {1000 * seconds:.0f} ms on top of NumPy.")
    calls = isolated("sum(mg.simulate(mg.graphs.fan(2), 1.1, runs=100).fixed for _ in range(10_000))")
    print(f"- 10,000 calls of `simulate` with 100 runs, each on a new five-node graph, take {calls.seconds:.1f} s.")
