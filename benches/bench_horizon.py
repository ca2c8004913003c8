"""Refuges, and the answers at a finite horizon."""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import morangraph as mg
import numpy as np
from harness import fresh, header, isolated, median_ratios, networks, row, seed_count, timed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import horizons
from awkward import limited
from cases import RULES

#: The work that plain runs get. Their cost at equal error is projected from that.
RUNS_WORK = 4e9


def _survival(graph, **options):
    seconds, found = timed(mg.survival, fresh(graph), 1.1, 1000, by_node=False, **options)
    return seconds * found.stderr[0] ** 2


def _spread(graph, **options):
    """The error is that of the three best reefs, when all are ranked. Plain runs know one reef too roughly."""
    seconds, found = timed(mg.spread, fresh(graph), 1.2, 20, rule="dB", **options)
    return seconds * np.mean(found.by_node.to_pandas()["stderr"][[1870, 1688, 2837]].to_numpy() ** 2)


def _occupancy(graph, **options):
    """The error is that of the widest intervals, by the side that the allowance for unseen runs adds less to."""
    seconds, found = timed(mg.occupancy, fresh(graph), 1.2, 100, rule="dB", start=2837, **options)
    reach = np.fmin(found.high - found.value, found.value - found.low)
    return seconds * np.nanquantile(reach, 0.99) ** 2


def against_runs() -> None:
    warnings.simplefilter("ignore", mg.MoranWarning)
    jobs = {
        "survival at 1,000 generations": (_survival, "survival(g, 1.1, 1000"),
        "spread at 20 generations, all reefs": (_spread, "spread(g, 1.2, 20, rule='dB'"),
        "occupancy at 100 generations": (_occupancy, "occupancy(g, 1.2, 100, rule='dB', start=2837"),
    }
    for _, graph in networks("larvae"):
        header("Job", "Over plain runs", "Seconds", "MiB")
        for name, (cost, call) in jobs.items():
            plain = limited(RUNS_WORK)(partial(cost, graph, threads=1, method="runs", tolerance=1e-4, max_seconds=1e6))
            auto = partial(cost, graph, threads=1)
            (ratio,) = median_ratios(lambda seed, f=plain: f(seed=seed), lambda seed, f=auto: f(seed=seed), rounds=3)
            setup = "import harness; ((_, g),) = harness.networks('larvae')"
            seconds, mebibytes, _ = isolated(f"{call}, threads=1, seed=1).converged", setup)
            row(name, f"{ratio:,.0f}x", f"{seconds:.1f}", f"{mebibytes:.0f}")


def refuges() -> None:
    header("Graph", "Edges", "Seconds", "Microseconds an edge", "MiB")
    for call in [*(f"random_digraph({n}, 5, seed=1)" for n in (10_000, 100_000, 1_000_000)), "four_column(100_000)"]:
        setup = f"import warnings; warnings.simplefilter('ignore'); g = mg.graphs.{call}"
        seconds, mebibytes, edges = isolated("mg.refuges(g).graph.n_edges", setup)
        row(call, f"{edges:,}", f"{seconds:.2g}", f"{1e6 * seconds / edges:.2g}", f"{mebibytes:.0f}")


def _study(job):
    return horizons.study(*job, seeds=seed_count(200), work=1e7)


def coverage() -> None:
    header("Question", "Method", "Cases", "Held", "Worst value", "Nodes or counts held", "Worst of those", "Converged")
    with ProcessPoolExecutor(2) as pool:
        for function, method in product((mg.survival, mg.spread, mg.occupancy), ("ancestral", "sliced", "runs")):
            if (function, method) != (mg.occupancy, "ancestral"):
                fitnesses = (1, 3) if method == "ancestral" else (0.8, 3)
                jobs = list(product([function], horizons.CASES, fitnesses, RULES, [method]))
                values, worst, details, worst_detail, converged, _ = np.transpose(list(pool.map(_study, jobs)))
                shares = (values.mean(), worst.min(), details.mean(), worst_detail.min(), converged.mean())
                row(function.__name__, method, str(len(jobs)), *(f"{share:.1%}" for share in shares))
