"""How often the 95% intervals hold the exact value, on awkward graphs with the method forced."""

import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import morangraph as mg
import numpy as np
from harness import header, row, seed_count

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import traps
from awkward import (
    RIVAL_REGIONS,
    as_if_costly,
    as_if_huge,
    band_coverage,
    bridged,
    bundled,
    cold_node,
    coverage,
    jittered,
    refuge,
    rooted,
    shy_node,
    weighted,
)
from cases import RULES as EVERY_RULE
from cases import fitnesses

RULES = ("Bd", "dB")
GRAPHS = {
    "star(12)": mg.graphs.star(12),
    "four_column(3)": mg.graphs.four_column(3),
    "2 decades": weighted(1, 10, 2),
    "5 decades": weighted(2, 9, 5),
    "9 decades": weighted(3, 8, 9),
    "cold node": cold_node(8, 1e-4),
    "weak bridge": bridged(5, 4, 1e-3, 1e-4),
    "weaker bridge": bridged(6, 6, 1e-9, 1e-9),
    "rooted": rooted(4, 10),
}


def _study(case):
    function, graph, r, seeds, work, options = case
    with options.pop("forced", nullcontext)():
        return coverage(getattr(mg, function), graph, r, seeds, work, **options)


def table(groups, function, seeds, work):
    """A row for each named list of (graph, r, options). Jobs end at `work`, so many of them do not converge."""
    seeds = seed_count(seeds)
    held = ("Held", "In the worst case", "Nodes held", "Worst node")
    header("Graph", "Cases", *held, "Converged", "Worst miss", "Median width")
    with ProcessPoolExecutor(2) as pool:
        for name, cases in groups.items():
            jobs = [(function, graph, r, seeds, work, options) for graph, r, options in cases]
            start, nodes, worst_node, converged, worst, width, _ = np.transpose(list(pool.map(_study, jobs)))
            shares = (start.mean(), start.min(), nodes.mean(), worst_node.min(), converged.mean())
            cells = ("" if np.isnan(share) else f"{share:.1%}" for share in shares)
            row(name, str(len(cases)), *cells, f"{worst.max():.1f}", f"±{100 * np.median(width):.2g}%")
    print(f"\n{seeds} seeds a case. The worst miss is that of a converged result, in half-widths.")


def ancestral() -> None:
    settings = [(1.001, "uniform"), (1.1, "temperature"), (1.5, [1, 2]), (3, "uniform"), (1000, 0)]
    options = {"method": "ancestral", "tolerance": 0.02}
    groups = {
        name: [(graph, r, {"rule": rule, "start": start, **options}) for r, start in settings for rule in RULES]
        for name, graph in GRAPHS.items()
    }
    for name in ("2 decades", "cold node", "weak bridge"):
        groups[f"{name}, in bundles"] = [(graph, r, {**more, "forced": bundled}) for graph, r, more in groups[name]]
        groups[f"{name}, four chains"] = [(graph, r, {**more, "forced": as_if_huge}) for graph, r, more in groups[name]]
    below = {"method": "ancestral", "tolerance": 0.02}
    for name in ("star(12)", "5 decades", "cold node", "weak bridge"):
        cases = [
            (r, {"rule": rule, "start": start}) for r, start in ((0.99, [1, 2]), (0.6, "uniform")) for rule in RULES
        ]
        groups[f"{name}, r < 1"] = [(GRAPHS[name], r, more | below) for r, more in cases]
    table(groups, "fixation_probability", 200, 1e7)


def times(method: str, forced=nullcontext) -> None:
    graphs = {**GRAPHS, "cold node": cold_node(8, 1e-3), "weak bridge": bridged(5, 4, 1e-2, 3e-3)}
    options = {"method": method, "tolerance": 0.03, "forced": forced}
    groups = {
        name: [(graphs[name], r, {"rule": rule, **options}) for r in (1.1, 3, 100) for rule in RULES]
        for name in ("star(12)", "four_column(3)", "2 decades", "cold node", "weak bridge", "rooted")
    }
    table(groups, "fixation_time", 200, 3e7)


def short_traced_blocks() -> None:
    times("traced", as_if_costly)


def mixed_fitness() -> None:
    """Traced runs for a probability, where each type is the fitter somewhere."""
    rules = ("Bd", "death", "link", "pairwise")
    options = {"method": "traced", "tolerance": 0.05}
    groups = {}
    for name in ("star(12)", "four_column(3)", "2 decades", "5 decades", "cold node", "weak bridge", "rooted"):
        graph = GRAPHS[name]
        cases = zip(rules, ("uniform", [1, 2], "temperature", 0), (0.3, 0.5, 1, 3), strict=True)
        groups[name] = [
            (graph, fitnesses(1, graph.n_nodes, decades)["neither"], {"rule": rule, "start": start, **options})
            for rule, start, decades in cases
        ]
    for name, (graph, r) in RIVAL_REGIONS.items():
        groups[name] = [(graph, r, {"start": start, "disguise": jittered, **options}) for start in ("uniform", 1)]
    table(groups, "fixation_probability", 100, 1e8)


def _band_study(case):
    graph, r, options = case
    return band_coverage(graph, r, seed_count(200), method="sliced", tolerance=0.05, **options)


def distributions() -> None:
    """Sliced runs for the whole distribution of the time."""
    graphs = {name: GRAPHS[name] for name in ("star(12)", "four_column(3)", "2 decades", "rooted")}
    graphs |= {"cold node": cold_node(8, 1e-3), "weak bridge": bridged(5, 4, 1e-2, 3e-3)}
    graphs |= {"star(100)": mg.graphs.star(100), "cycle(12)": mg.graphs.cycle(12)}
    settings = [(1.1, "Bd", "steps"), (3, "dB", "steps"), (100, "Bd", "continuous"), (1.5, "pairwise", "steps")]
    header("Graph", "Cases", "Band held", "In the worst case", "Mean held", "Last nodes held", "Worst miss")
    with ProcessPoolExecutor(2) as pool:
        for name, graph in graphs.items():
            jobs = [(graph, r, {"rule": rule, "clock": clock}) for r, rule, clock in settings]
            band, mean, nodes, worst = np.transpose(list(pool.map(_band_study, jobs)))
            shares = (f"{share:.1%}" for share in (band.mean(), band.min(), mean.mean(), nodes.mean()))
            row(name, str(len(jobs)), *shares, f"{worst.max():.1f}")


def rare_and_long(*methods: str) -> None:
    """Graphs of 30 to 1,000 nodes whose mean time owes much to a few long runs. A jitter hides their symmetry."""
    star = mg.graphs.star
    cases = {
        "refuge, 35": [(refuge(10, 20, 5), 2.3, {}), (refuge(10, 20, 5), 2.3, {"start": "temperature"})],
        "refuge, 44": [(refuge(10, 28, 6), 2, {})],
        "leaves of star(100)": [(star(100), r, {"start": range(1, 100)}) for r in (0.99, 1, 2)],
        "leaves of star(1000)": [(star(1000), 1.1, {"start": range(1, 1000)})],
        "from a cold node, 100": [(cold_node(100, 1e-4), 2, {"start": 99, "rule": rule}) for rule in RULES],
        "a shy node, 300": [(shy_node(300, 1e-5), r, {}) for r in (1e6, np.inf)],
        "all but one across a bridge, 60": [
            (bridged(57, 3, 1e-2, 1e-2), 1.1, {"start": range(59), "rule": rule}) for rule in RULES
        ],
    }
    for method in methods:
        print(f"\n{method}\n")
        options = {"method": method, "tolerance": 0.2, "disguise": jittered}
        fitting = {
            name: [(graph, r, more | options) for graph, r, more in group if r >= 1 or method != "traced"]
            for name, group in cases.items()
        }
        table(fitting, "fixation_time", 25, 1e8)


def trap_family() -> None:
    """Each shape of trap under every rule, clock and kind of fitness. The bodies take their sizes in turn."""
    settings = list(traps.settings())
    sizes = np.resize([30, 30, 60, 30, 100, 300, 1000], len(settings)).tolist()
    study = partial(traps.study, repeats=seed_count(3), work=2e8)
    with ProcessPoolExecutor(2) as pool:
        studies = list(pool.map(study, settings, sizes, range(len(settings))))
    header("Function", "Shape", "Graphs", "Intervals", "Held", "Converged, or with a value", "Worst miss")
    for function in studies[0]:
        for shape in traps.SHAPES:
            found = [each[function] for each, setting in zip(studies, settings, strict=True) if setting[0] == shape]
            holds, is_claimed, miss = np.transpose([verdict for verdicts in found for verdict in verdicts])
            counts = (str(sum(map(bool, found))), str(len(holds)))
            row(function, shape, *counts, f"{holds.mean():.1%}", f"{is_claimed.mean():.0%}", f"{miss.max():.1f}")


def variants() -> None:
    """Every rule, with one active node and with fitnesses over three decades."""
    graph = weighted(1, 10, 1)
    few = fitnesses(1, 10, 3)
    kinds = {"one active node": mg.Fitness({3: 5}), **{f"three decades, {name} ahead": few[name] for name in few}}
    for function, methods in {
        "fixation_probability": ("ancestral", "sliced"),
        "fixation_time": ("sliced", "traced"),
    }.items():
        print(f"\n{function}\n")
        groups = {
            f"{name}, {method}": [(graph, r, {"rule": rule, "method": method, "tolerance": 0.1}) for rule in EVERY_RULE]
            for name, r in kinds.items()
            for method in methods
            if "residents" not in name and (method == "sliced" or "neither" not in name)
        }
        table(groups, function, 100, 2e7)


def splitting() -> None:
    families = mg.graphs
    cases = {
        "star(20)": (families.star(20), (0.7, 0.1)),
        "fan(9)": (families.fan(9), (0.6, 0.1)),
        "vortex(9)": (families.vortex(9), (0.6, 0.1)),
        "superstar(2, 3, 3)": (families.superstar(2, 3, 3), (0.5, 0.1)),
        "four_column(4)": (families.four_column(4), (0.4, 0.01)),
        "1 decade, 18 nodes": (weighted(5, 18, 1), (0.5, 0.01)),
        "2 decades, 14 nodes": (weighted(6, 14, 2), (0.3, 0.02)),
        "cold node": (cold_node(12, 1e-2), (0.3, 0.02)),
        "rooted": (rooted(4, 13), (0.2,)),
    }
    options = {"method": "splitting", "tolerance": 0.2}
    groups = {
        name: [(graph, r, {"rule": rule, **options}) for r in fitnesses for rule in RULES]
        for name, (graph, fitnesses) in cases.items()
    }
    for function in ("fixation_probability", "fixation_time"):
        print(f"\n{function}\n")
        table(groups, function, 30, 4e8)
