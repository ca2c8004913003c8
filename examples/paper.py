"""Recompute and draw the experiments of Brewster, Nowak and Tkadlec, "Fixation times on directed graphs".

Run: python examples/paper.py FOLDER
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import morangraph as mg
import numpy as np
import paper_tables
from matplotlib.axes import Axes
from matplotlib.figure import Figure

SEED = 1
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
GREY = "#999999"
VERSIONS = {False: "directed", True: "on A + Aᵀ"}
TIME = "fixation time (steps)"


def draw_points(ax: Axes, sizes: Sequence[int], times: Sequence[mg.Estimate], colour: str, label: str) -> None:
    values, lows, highs = np.array([(time.value, time.low, time.high) for time in times]).T
    ax.errorbar(sizes, values, [values - lows, highs - values], fmt="o", markersize=4, color=colour, label=label)


def slope(x: Sequence[float], times: Sequence[float]) -> float:
    """The slope of log(time) against x, over the upper half of the points."""
    return float(np.polyfit(x[len(x) // 2 :], np.log(times[len(x) // 2 :]), 1)[0])


def four_column() -> Figure:
    """From the left half, the time is exponential in N at r = 1.1 and polynomial at r = 100."""
    figure, (slow, fast) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for ax, r, rows in [(slow, 1.1, np.arange(2, 16)), (fast, 100, 2 ** np.arange(1, 9))]:
        results = [mg.simulate(mg.graphs.four_column(k), r, start=range(2 * k), runs=1000, seed=SEED) for k in rows]
        sizes = 4 * rows
        times = [result.fixation_time for result in results]
        values = [time.value for time in times]
        growth = f"{np.exp(slope(sizes, values)):.2f}^N" if ax is slow else f"N^{slope(np.log(sizes), values):.2f}"
        print(f"four_column at r = {r}: time grows as {growth}")
        draw_points(ax, sizes, times, BLUE, "simulated")
        ax.set(title=f"r = {r}: grows as {growth}", xlabel="N", ylabel=TIME, yscale="log")
    fast.set_xscale("log")
    return figure


def non_monotone() -> Figure:
    """A small advantage can make fixation slower."""
    figure, (star, *others) = plt.subplots(1, 3, figsize=(13, 3.8), layout="constrained")
    fitnesses = np.linspace(1, 1.06, 301)
    times = np.array([mg.exact(mg.graphs.star(4), r, start=1).fixation_time for r in fitnesses])
    print(f"star(4) from a leaf: {times[0]:.6f} at r = 1, and {times.max():.6f} at r = {fitnesses[times.argmax()]:.4f}")
    star.plot(fitnesses, times, color=BLUE)
    star.set(title="star(4), from a leaf", xlabel="r", ylabel=TIME)
    star.ticklabel_format(useOffset=False)
    others[1].sharey(others[0])
    for ax, (symmetrized, version) in zip(others, VERSIONS.items(), strict=True):
        relative = paper_tables.relative_times(symmetrized)
        for curve in relative:
            slowed = paper_tables.count_slowed(curve[None])
            ax.plot(paper_tables.FITNESSES, curve, color=ORANGE if slowed else GREY, linewidth=0.5, alpha=0.7)
        title = f"{version}: {paper_tables.count_slowed(relative)} of {len(relative)} starts slow down"
        ax.set(title=title, xlabel="r", ylabel="fixation time over that at r = 1")
    return figure


def all_graphs(n: int) -> Figure:
    """Probability against time for every strongly connected graph on n nodes."""
    figure, axes = plt.subplots(2, 2, figsize=(10, 7.5), layout="constrained", sharex="col", sharey="col")
    for row, (symmetrized, version) in zip(axes, VERSIONS.items(), strict=True):
        table = dict(mg.census(n, [1.1, 2], symmetrized=symmetrized))
        mixed = ~(table["undirected"] | table["oriented"])
        classes = [
            ("other", mixed, ORANGE),
            ("oriented", table["oriented"], GREEN),
            ("undirected", table["undirected"], BLUE),
        ]
        for ax, r in zip(row, (1.1, 2), strict=True):
            for name, members, colour in classes:
                rows = members & (table["r"] == r)
                x = table["fixation_probability"][rows]
                y = table["plain_mean_fixation_time"][rows]
                size = 2 if len(x) > 1000 else 4
                ax.plot(x, y, "o", color=colour, markersize=size, markeredgewidth=0, label=f"{name} ({len(x):,})")
            ax.set(title=f"N = {n}, r = {r}, {version}", xlabel="fixation probability", ylabel=f"plain mean {TIME}")
            ax.tick_params(labelbottom=True)
    axes[0, 0].legend(markerscale=2)
    return figure


def fans_and_vortices() -> Figure:
    """Simulated points on exact curves, which come from the graphs' symmetry."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained", sharey=True)
    blades = [2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200]
    for ax, r in zip(axes, (1.1, 100), strict=True):
        for family, colour, largest in [(mg.graphs.fan, BLUE, 80), (mg.graphs.vortex, ORANGE, 125)]:
            graphs = [family(k) for k in blades]
            sizes = [graph.n_nodes for graph in graphs]
            times = [mg.simulate(graph, r, runs=4000 if r < 2 else 500, seed=SEED).fixation_time for graph in graphs]
            exact = [mg.exact(family(k), r, method="symmetric").fixation_time for k in blades if k <= largest]
            exponent = slope(np.log(sizes), [time.value for time in times])
            print(f"{family.__name__} at r = {r}: time grows as N^{exponent:.2f}")
            ax.plot(sizes[: len(exact)], exact, color=colour, linewidth=1)
            draw_points(ax, sizes, times, colour, f"{family.__name__}: N^{exponent:.2f}")
        ax.set(title=f"r = {r}: exact lines, simulated points", xlabel="N", xscale="log", yscale="log")
        ax.legend()
    axes[0].set_ylabel(TIME)
    return figure


def families() -> Figure:
    examples = {
        "star": [7],
        "lollipop": [4, 3],
        "comet": [5, 3],
        "directed_cycle": [7],
        "carousel": [[2, 3, 2]],
        "vortex": [3],
        "fan": [5],
        "book": [[4, 5, 3]],
        "superstar": [2, 3, 3],
        "metafunnel": [2, 3, 2],
        "megastar": [3, 3, 2],
        "four_column": [4],
    }
    figure, axes = plt.subplots(3, 4, figsize=(12, 9.5), layout="constrained")
    for ax, (name, arguments) in zip(axes.flat, examples.items(), strict=True):
        graph = getattr(mg.graphs, name)(*arguments)
        columns = [divmod(node, 4) for node in graph.nodes] if name == "four_column" else None
        mg.plot.graph(graph, positions=columns, node_labels=False, ax=ax)
        if legend := ax.get_legend():
            legend.remove()
        balanced = mg.is_balanced(graph)
        title = f"{name}({', '.join(map(str, arguments))})\n{'balanced' if balanced else 'not balanced'}"
        ax.set_title(title, color=GREEN if balanced else "black")
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else ".")
    folder.mkdir(parents=True, exist_ok=True)
    paper_tables.main()
    for name, experiment in {
        "four-column": four_column,
        "non-monotone": non_monotone,
        "five-nodes": lambda: all_graphs(5),
        "six-nodes": lambda: all_graphs(6),
        "fans-and-vortices": fans_and_vortices,
        "families": families,
    }.items():
        experiment().savefig(folder / f"{name}.png", dpi=90)
        print(f"wrote {folder / name}.png", flush=True)
