"""Timing, baselines and tables."""

import copy
import functools
import json
import os
import platform
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import morangraph as mg
import numpy as np

BASELINES = Path(__file__).parent / "baselines"
ROUNDS = 5
NETWORKS = Path(os.environ.get("MORANGRAPH_NETWORKS", Path(__file__).parents[1] / "networks"))
#: The file of each published network, and whether it is directed.
_FILES = {
    "worm": ("herm_full_edgelist.csv", None),
    "reef": ("reefFlow.csv", None),
    "yeast": ("bio-yeast-protein-inter.edges", False),
    "flights": ("openflights_world.edges.gz", False),
    "Everglades": ("eco-everglades.edges", None),
    "Enron": ("email-Enron.edges.gz", None),
    "larvae": ("xyzlist_Acroporamillepora_2011_DJF.csv", None),
    "Northwestern": ("socfb-Northwestern25.edges.gz", False),
}


def seed_count(default: int) -> int:
    """The seeds for each case of a coverage study."""
    return int(os.environ.get("MORANGRAPH_SEEDS", default))


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.processor())
    system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    return f"morangraph {mg.__version__} on {name}, {os.cpu_count()} cores, {system}"


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def name_of(graph: mg.Graph) -> str:
    return repr(graph).removeprefix("<Graph ").split(":")[0].replace(", seed=1", "")


def networks(*names: str) -> Iterator[tuple[str, mg.Graph]]:
    """The largest components of those published networks that are at hand. By default the first six."""
    for name in names or [name for name in _FILES if name not in ("larvae", "Northwestern")]:
        file, directed = _FILES[name]
        if (NETWORKS / file).exists():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", mg.MoranWarning)
                graph = mg.read_graph(NETWORKS / file, directed=directed).largest_component()
            yield name, graph
        else:
            print(f"({name} is skipped: {file} is not in MORANGRAPH_NETWORKS)", file=sys.stderr)


def scale_free(n: int, links: int) -> mg.Graph:
    """Preferential attachment: each new node joins the ends of so many random earlier edges. Repeats are merged."""
    ends = [0, 1]
    picks = np.random.default_rng(1).random((n, links))
    for node in range(2, n):
        for other in {ends[int(pick * len(ends))] for pick in picks[node].tolist()}:
            ends += node, other
    return mg.Graph.from_edges(np.reshape(ends, (-1, 2)), directed=False)


def drawn(graph: mg.Graph, low: float, high: float) -> mg.Fitness:
    """A mutant fitness for each node, drawn uniformly."""
    return mg.Fitness(np.random.default_rng(1).uniform(low, high, graph.n_nodes))


def fresh(graph: mg.Graph) -> mg.Graph:
    """An equal graph that remembers no table or neutral solution, so that a timed call includes its set-up."""
    return copy.copy(graph)


def timed(function: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - began, result


def median_ratios(base: Callable[[int], float], *others: Callable[[int], float], rounds: int = ROUNDS) -> list[float]:
    """For each of `others`, the median of base/other. Each round calls them all in turn with a new seed."""
    samples = [[function(seed) for function in (base, *others)] for seed in range(1, rounds + 1)]
    return [statistics.median(sample[0] / sample[i] for sample in samples) for i in range(1, len(others) + 1)]


@functools.cache
def edge_list(graph: mg.Graph) -> str:
    return f"{graph.n_nodes} {graph.n_edges}\n" + "".join(f"{u} {v}\n" for u, v in graph.edges)


@functools.cache
def _compiled(name: str) -> Path:
    program = Path(__file__).parents[1] / "build" / name
    program.parent.mkdir(exist_ok=True)
    subprocess.run(["cc", "-O3", "-march=native", BASELINES / f"{name}.c", "-o", program], check=True)
    return program


def baseline(name: str, graph: mg.Graph, *arguments: float) -> list[float]:
    """The numbers that a baseline in C prints."""
    command = [str(part) for part in (_compiled(name), *arguments)]
    return list(map(float, subprocess.check_output(command, input=edge_list(graph), text=True).split()))


def textbook(graph: mg.Graph, r: float, runs: int, seed: int) -> tuple[float, int]:
    """The seconds and the steps of the baseline simulator."""
    _, steps, seconds = baseline("textbook", graph, r, runs, seed)
    return seconds, int(steps)


class Measured(NamedTuple):
    seconds: float
    #: The peak resident memory of the whole process, interpreter included.
    mebibytes: float
    value: Any


def isolated(expression: str, setup: str = "") -> Measured:
    """Time an expression in a new process, which has `mg` and `np`. Its value must suit JSON."""
    code = f"""
import json, sys, time, numpy as np, morangraph as mg
from morangraph import *
sys.path[:0] = {[str(BASELINES), str(BASELINES.parent)]!r}
{setup}
began = time.perf_counter()
value = {expression}
seconds = time.perf_counter() - began
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([seconds, peak / 1024, value]))
"""
    return Measured(*json.loads(subprocess.check_output([sys.executable, "-c", code])))


def median_of(samples: list[Measured]) -> Measured:
    return sorted(samples, key=lambda sample: sample.seconds)[len(samples) // 2]
