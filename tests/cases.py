"""Graphs for the tests: the reference cases, and random ones."""

import functools
import json
import warnings
from pathlib import Path

import morangraph as mg
import numpy as np
import pytest

QUANTITIES = ("fixation_probability", "absorption_time", "fixation_time", "extinction_time")

RULES = ("Bd", "dB", "death", "link", "pairwise", "imitation")
MIXTURE = {"Bd": 0.3, "dB": 0.7}


def reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())


def graph_of(case):
    return mg.Graph.from_edges(case["edges"], nodes=range(case["n"]))


@functools.cache
def _component(path, directed):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*repeated edge")
        return mg.read_graph(path, directed=directed).largest_component()


def published(networks, case):
    """The largest component of a real network of `reference/networks.json`."""
    return _component(networks / case["file"], case["directed"])


def selection_of(case):
    """What stands for r in a reference case."""
    model = dict(case["model"])
    if "mutant" in model:
        return mg.Fitness(**model)
    if "interaction" in model:
        model["interaction"] = mg.Graph.from_edges(model["interaction"], nodes=range(case["n"]))
    return mg.Game(**model) if "matrix" in model else mg.Game.donation(**model)


def case_id(case):
    return f"{case.get('name') or case['file']}-{case.get('rule', '')}-{case.get('r', '')}"


def fitnesses(seed, n, decades=0.5):
    """A `Fitness` of each kind, by the type that is ahead. Those of the two types span some decades."""
    resident, gain = 10 ** np.random.default_rng(seed).uniform(-decades / 2, decades / 2, (2, n))
    lead = np.maximum(gain, 1 / gain)
    return {
        "mutants": mg.Fitness(resident * lead, resident),
        "residents": mg.Fitness(resident / lead**0.3, resident),
        "neither": mg.Fitness(resident * gain * 1.1, resident),
    }


def random_graph(seed, n, *, weighted=False, loops=False, rooted=False):
    """A strongly connected graph, or with `rooted` one whose last two nodes cannot reach the others."""
    random = np.random.default_rng(seed)
    matrix = random.random((n, n)) < random.uniform(0.1, 0.6)
    root = n - 2 if rooted else n
    tour = random.permutation(root)
    matrix[tour, np.roll(tour, 1)] = True
    matrix[root:, :root] = False
    for node in range(root, n):
        matrix[random.integers(node), node] = True
    if not loops:
        np.fill_diagonal(matrix, False)
    return mg.Graph.from_adjacency(matrix * (10 ** random.uniform(-1, 1, (n, n)) if weighted else 1.0))


def long(*values):
    """One case of a test, which `make test` leaves out."""
    return pytest.param(*values, marks=pytest.mark.long)


def with_long(cases, *long_ones):
    """The parameters of a test, of which `make test` leaves out the `long_ones`."""
    return [long(case) if case in long_ones else case for case in cases]
