"""How often the intervals at a finite horizon hold the exact values. The benchmarks make the long study."""

import warnings
from typing import NamedTuple

import morangraph as mg
import numpy as np
from awkward import bridged, cold_node, limited, weighted

#: Each is a graph, the times and a start.
CASES = {
    "five decades": (weighted(2, 9, 5), [3, 40], "uniform"),
    "a short time": (mg.graphs.complete(12), [0.004], [0]),
    "a cold node": (cold_node(8, 1e-3), [20, 300], "temperature"),
    "a weak bridge": (bridged(5, 4, 1e-3, 1e-4), [150], [0, 1]),
    "a large star": (mg.graphs.star(300), [0.02, 3], [0]),
}


class Held(NamedTuple):
    #: The share of the intervals that held: of all values, of the worst one, and of the entries by node or by count.
    values: float
    worst_value: float
    details: float
    worst_detail: float
    converged: float
    #: The median half-width of the values.
    width: float


def _details(result):
    return result.at_least_count if isinstance(result, mg.Occupancy) else result.by_node


def _holds(found, truth):
    return (found.low <= truth.value * (1 + 1e-8)) & (truth.value * (1 - 1e-8) <= found.high)


def study(function, case, r, rule, method, seeds, work=3e6, tolerance=0.05):
    graph, times, start = CASES[case]
    options = {"start": start, "rule": rule, "threads": 1}
    truth = function(graph, r, times, method="exact", **options)
    with limited(work), warnings.catch_warnings():
        warnings.simplefilter("ignore", mg.MoranWarning)
        options |= {"method": method, "tolerance": tolerance, "max_seconds": 1e9}
        found = [function(graph, r, times, seed=seed, **options) for seed in range(seeds)]
    values = np.mean([_holds(each, truth) for each in found], axis=0)
    details = np.mean([_holds(_details(each), _details(truth)) if _details(each) else 1 for each in found], axis=0)
    width = np.median([(each.high - each.low) / 2 for each in found])
    converged = np.mean([each.converged for each in found])
    return Held(values.mean(), values.min(), details.mean(), details.min(), converged, width)
