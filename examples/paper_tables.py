"""The small-graph results of Brewster, Nowak and Tkadlec, on the directed graphs and on A + Aᵀ.

Run: python examples/paper_tables.py
"""

import io

import morangraph as mg
import networkx as nx
import numpy as np
from numpy.typing import NDArray

FITNESSES = np.linspace(1, 1.3, 10)
KNOWN = {"star(5)": mg.graphs.star(5), "fan(2)": mg.graphs.fan(2), "carousel([1, 3, 1])": mg.graphs.carousel([1, 3, 1])}


def relative_times(symmetrized: bool, fitnesses: NDArray[np.float64] = FITNESSES) -> NDArray[np.float64]:
    """For each of the 332 four-node starts, its fixation time at each r over that at the first r."""
    rows = []
    for graph in mg.graphs.all_strongly_connected(4):
        graph = graph.symmetrized() if symmetrized else graph
        times = np.array([mg.exact(graph, r).by_node.fixation_time for r in fitnesses])
        rows.extend((times / times[0]).T)
    return np.array(rows)


def count_slowed(relative: NDArray[np.float64]) -> int:
    """The starts that some advantage slows down, by more than rounding."""
    return int(np.sum(relative.max(axis=1) > 1 + 1e-9))


def slowest(table: mg.Census, only: str | None = None) -> tuple[str, float]:
    """The graph with the longest plain-mean fixation time, in one class or of all, and that time."""
    times = table["plain_mean_fixation_time"] * (table[only] if only else 1)
    code = str(table["digraph6"][times.argmax()])
    graph = mg.read_graph(io.StringIO(code)).to_networkx()
    name = next((name for name, known in KNOWN.items() if nx.is_isomorphic(graph, known.to_networkx())), code)
    return name, float(times.max())


def summary(symmetrized: bool) -> dict[str, str]:
    weak, strong = (mg.census(5, r, symmetrized=symmetrized) for r in (1.1, 2))
    probabilities = strong["fixation_probability"]
    return {
        "Four-node starts that an advantage slows": str(count_slowed(relative_times(symmetrized))),
        "Slowest oriented five-node graph, r = 1.1": "{}, {:.6f}".format(*slowest(weak, "oriented")),
        "Five-node fixation probabilities, r = 2": f"{probabilities.min():.6f} to {probabilities.max():.6f}",
        "Slowest five-node graph, r = 1.1 and 2": f"{slowest(weak)[0]} and {slowest(strong)[0]}",
    }


def main() -> None:
    symmetrized = summary(True)
    directed = summary(False)
    print("| | On A + Aᵀ | On the directed graph |\n| --- | --- | --- |")
    for name in directed:
        print(f"| {name} | {symmetrized[name]} | {directed[name]} |")


if __name__ == "__main__":
    main()
