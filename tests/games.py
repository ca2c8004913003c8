"""Games and mutation rates that test the intervals. The benchmarks make the long study with these."""

import warnings
from contextlib import nullcontext
from typing import NamedTuple
from unittest import mock

import morangraph as mg
import numpy as np
from awkward import bridged, cold_node, coverage, limited, weighted

SNOWDRIFT = [[2, 1], [3, 0]]
STAG_HUNT = [[4, 0], [3, 2]]
GRAPHS = {
    "weights": weighted(1, 10, 1),
    "a weak bridge": bridged(5, 4, 3e-3, 1e-3),
    "a cold node": cold_node(8, 1e-3),
    "a large star": mg.graphs.star(60),
}


def games(intensity):
    """Linear fitness where that is allowed, and exponential otherwise."""
    return {
        "donation": mg.Game.donation(4, intensity=intensity, fitness="linear" if intensity < 1 else "exponential"),
        "snowdrift": mg.Game(SNOWDRIFT, intensity=intensity),
        "stag hunt": mg.Game(STAG_HUNT, intensity=intensity),
    }


def probability_study(graph, game, rule, method, seeds, work=2e7):
    """The method "counted" is sliced runs without the control variate."""
    counting = mock.patch("morangraph._sampling.margins.CONTROL_GAIN", -1) if method == "counted" else nullcontext()
    options = {"rule": rule, "method": "sliced" if method == "counted" else method, "tolerance": 0.02}
    with counting:
        return coverage(mg.fixation_probability, graph, game, seeds, work, **options)


class Held(NamedTuple):
    value: float
    nodes: float
    converged: float
    #: The largest error of a converged result, in half-widths; and the median half-width as a share of the truth.
    worst: float
    width: float


def abundance_study(graph, r, mutation, rule, method, seeds, work=3e7):
    truth = mg.abundance(graph, r, mutation, rule=rule, method="exact")
    options = {"rule": rule, "method": method, "tolerance": 0.02, "max_seconds": 1e9, "threads": 1}
    with limited(work), warnings.catch_warnings():
        warnings.simplefilter("ignore", mg.MoranWarning)
        found = [mg.abundance(graph, r, mutation, seed=seed, **options) for seed in range(seeds)]
    nodes = truth.by_node.value
    return Held(
        value=np.mean([each.low <= truth.value <= each.high for each in found]),
        nodes=np.mean([(each.by_node.low <= nodes) & (nodes <= each.by_node.high) for each in found]),
        converged=np.mean([each.converged for each in found]),
        worst=max(
            2 * abs(each.value - truth.value) / (each.high - each.low) if each.converged else 0 for each in found
        ),
        width=np.median([(each.high - each.low) / 2 / truth.value for each in found]),
    )
