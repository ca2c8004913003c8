"""The exact solvers, at r = 1.1 on two threads."""

import statistics

import morangraph as mg
import numpy as np
from harness import Measured, header, isolated, median_of, median_ratios, name_of, row, timed

SOLVE = (
    "[getattr(result, name) for result in [mg.exact(g, 1.1, threads=2)] "
    "for name in ('fixation_probability', 'absorption_time', 'fixation_time', 'error')]"
)


def ours(generator: str) -> Measured:
    return isolated(SOLVE, f"g = mg.graphs.{generator}")


def against_baseline() -> None:
    header("Graph", "Speed-up", "Seconds", "Baseline seconds", "MiB", "Baseline MiB")
    for generator in ("random_digraph(20, 3, seed=1)", "four_column(5)"):
        setup = f"from sparse_exact import solve; g = mg.graphs.{generator}"
        pairs = [(isolated("solve(g.n_nodes, np.array(g.edges), 1.1)", setup), ours(generator)) for _ in range(3)]
        np.testing.assert_allclose(pairs[0][0].value, pairs[0][1].value[:3], rtol=1e-6)
        ratio = statistics.median(base.seconds / new.seconds for base, new in pairs)
        base, new = (median_of(list(side)) for side in zip(*pairs, strict=True))
        cells = f"{new.seconds:.2f}", f"{base.seconds:.1f}", f"{new.mebibytes:.0f}", f"{base.mebibytes:.0f}"
        row(generator.replace(", seed=1", ""), f"{ratio:.1f}x", *cells)


def _table(generators: list[str], rounds: int) -> None:
    header("Graph", "Seconds", "MiB", "Reported error")
    for generator in generators:
        found = median_of([ours(generator) for _ in range(rounds)])
        row(
            generator.replace(", seed=1", ""),
            f"{found.seconds:.2f}",
            f"{found.mebibytes:,.0f}",
            f"{found.value[3]:.0e}",
        )


def sizes() -> None:
    _table([f"random_digraph({n}, 3, seed=1)" for n in range(16, 29, 2)], rounds=1)


def symmetric() -> None:
    _table(["star(100_000)", "complete(2000)", "comet(120, 80)", "vortex(100)", "fan(50)", "fan(100)"], rounds=3)
    print()
    for n, repeats in ((9, 100), (12, 100), (16, 10)):
        graph = mg.graphs.random_digraph(n, 3, seed=1)

        def seconds(method: str, graph: mg.Graph = graph, repeats: int = repeats) -> float:
            return statistics.median(timed(mg.exact, graph, 1.1, method=method)[0] for _ in range(repeats))

        chosen = mg.exact(graph, 1.1).method
        (ratio,) = median_ratios(lambda _: seconds("auto"), lambda _, chosen=chosen: seconds(chosen))
        print(f"- Looking for symmetry changes the time on {name_of(graph)} by {ratio - 1:+.1%}.")
