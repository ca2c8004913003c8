"""Graphs on which intervals tend to go wrong, and the count of how often they hold the exact value.

The tests make a short study with these, and `benches/bench_coverage.py` a long one.
"""

import math
import warnings
from contextlib import ExitStack, contextmanager
from typing import NamedTuple
from unittest import mock

import morangraph as mg
import numpy as np
from morangraph._sampling import costs, margins
from morangraph._sampling.limits import Limits
from morangraph._sampling.methods.ancestral import Ancestral
from morangraph._support.clock import OutOfTime


def weighted(seed, n, decades):
    """A sparse, strongly connected graph with self-loops, whose weights span some decades."""
    random = np.random.default_rng(seed)
    matrix = random.random((n, n)) < 2.5 / n
    tour = random.permutation(n)
    matrix[tour, np.roll(tour, 1)] = True
    return mg.Graph.from_adjacency(matrix * 10 ** random.uniform(-decades, 0, (n, n)))


def bridged(left, right, across, back):
    """Two cliques, joined by one light edge each way."""
    matrix = np.zeros((left + right, left + right))
    matrix[:left, :left] = matrix[left:, left:] = 1
    np.fill_diagonal(matrix, 0)
    matrix[0, left] = across
    matrix[left, 0] = back
    return mg.Graph.from_adjacency(matrix)


def cold_node(n, lightness):
    """A clique whose last node is seldom replaced under either rule."""
    matrix = 1 - np.eye(n)
    matrix[:, -1] = lightness
    matrix[-1, -1] = 1
    return mg.Graph.from_adjacency(matrix)


def rooted(seed, n):
    """A root, and three nodes downstream of it."""
    root = weighted(seed, n - 3, 1)
    edges = [(*edge, weight) for edge, weight in zip(root.edges, root.weights, strict=True)]
    return mg.Graph.from_edges([*edges, (0, n - 3, 0.5), (n - 3, n - 2, 1), (n - 2, n - 3, 1), (1, n - 1, 0.5)])


def refuge(first, second, path):
    """Two cliques and a path. Mutants that get a hold in the second clique last there, but seldom get out of it."""
    a, b, p = np.split(np.arange(first + second + path), [first, first + second])
    matrix = np.zeros((len(a) + len(b) + len(p),) * 2)
    for sources, targets in ((a, a), (b, b), (a[:1], b), (a, p), (p, b)):
        matrix[np.ix_(sources, targets)] = 1
    matrix[[b[0], *p], [*p, a[0]]] = 1
    np.fill_diagonal(matrix, 0)
    return mg.Graph.from_adjacency(matrix)


def shy_node(n, lightness):
    """A clique whose last node seldom replaces another. A very fit mutant there holds out until it does."""
    matrix = 1 - np.eye(n)
    matrix[-1] = lightness / n
    matrix[-1, -1] = 1
    return mg.Graph.from_adjacency(matrix)


def rival_regions(left, right, lightness, r):
    """Two cliques with a fitness of r and of 1/r. Runs wait, with one type on each, for a rare event that decides."""
    return bridged(left, right, lightness, lightness), mg.Fitness([r] * left + [1 / r] * right)


RIVAL_REGIONS = {
    "even rivals": rival_regions(6, 6, 1, 2),
    "uneven rivals": rival_regions(8, 5, 1, 2),
    "rivals across a light bridge": rival_regions(9, 4, 0.02, 2),
    "losing rivals": rival_regions(4, 8, 1, 2),
}


def jittered(graph):
    """The same graph to nine digits, with no symmetry left for the exact solver to find."""
    weights = graph.weights * (1 + 1e-9 * np.random.default_rng(0).random(graph.n_edges))
    return mg.Graph.from_edges(np.column_stack([np.array(graph.edges), weights]))


@contextmanager
def limited(work):
    """Ends each job once it has done this much counted work, as `max_seconds` would but without a clock."""

    begin = Limits.__init__

    def begin_with_counted_clock(limits, *arguments):
        def check():
            if limits.work > work:
                raise OutOfTime

        begin(limits, *arguments)
        limits.clock.check = check

    with mock.patch.object(Limits, "__init__", begin_with_counted_clock):
        yield


def bundled():
    """Has the ancestral method run its chains in bundles from the second round."""
    return mock.patch.object(Ancestral, "_should_bundle", lambda self: True)


def as_if_huge():
    """Has the ancestral method begin with as few chains as it does on a huge graph."""
    return mock.patch.object(margins, "HUGE_GRAPH", 0)


def as_if_costly():
    """Has traced runs make the few, short blocks that they make on a large graph."""
    stack = ExitStack()
    stack.enter_context(mock.patch.object(costs, "SHORTEST_BLOCK_WORK", 1))
    stack.enter_context(mock.patch.object(margins, "CHEAP_TRACED", 0))
    return stack


class Coverage(NamedTuple):
    """How the intervals of many seeds did. An interval of [0, 1] always holds, so check a width beside a share."""

    #: The shares of the seeds in which the interval held: for the start, the mean node and the worst node.
    start: float
    nodes: float
    worst_node: float
    converged: float
    #: The largest error of a converged result, in half-widths.
    worst: float
    #: The median half-width as a share of the true value: for the start, and for the median node.
    width: float
    node_width: float


def coverage(function, graph, r, seeds, work=math.inf, disguise=None, **options):
    """`disguise` makes the graph that is sampled from the one that is solved."""
    exact = mg.exact(graph, r, **{name: options[name] for name in ("start", "rule", "clock") if name in options})
    truth = getattr(exact, function.__name__)
    nodes = exact.by_node.fixation_probability
    graph = disguise(graph) if disguise else graph
    rows = []
    held = []
    node_widths = []
    for seed in range(seeds):
        with limited(work), warnings.catch_warnings():
            warnings.simplefilter("ignore", mg.MoranWarning)
            found = function(graph, r, seed=seed, max_seconds=1e9, threads=1, **options)
        reach = found.high - found.value if truth > found.value else found.value - found.low
        off = abs(truth - found.value) / (reach + exact.error * truth) if found.converged else 0.0
        holds = found.low <= truth * (1 + exact.error) and truth * (1 - exact.error) <= found.high
        rows.append((holds, found.converged, off, (found.high - found.low) / 2 / truth))
        if (each := getattr(found, "by_node", None)) is not None:
            held.append((each.low <= nodes * (1 + exact.error)) & (nodes * (1 - exact.error) <= each.high))
            node_widths.append((each.high - each.low)[nodes > 0] / 2 / nodes[nodes > 0])
    holds, converged, off, widths = np.transpose(rows)
    by_node = np.mean(held, axis=0) if held else np.array([math.nan])
    node_width = np.median(node_widths) if node_widths else math.nan
    return Coverage(
        holds.mean(), by_node.mean(), by_node.min(), converged.mean(), off.max(), np.median(widths), node_width
    )


class BandCoverage(NamedTuple):
    """The shares of the seeds in which the band held, the interval of the mean, and that of the mean last node."""

    band: float
    mean: float
    last_nodes: float
    #: The largest error of the distribution function, in half-widths of the band.
    worst: float


def band_coverage(graph, r, seeds, *, method, tolerance, **options):
    truth = mg.time_distribution(graph, r, method="exact", **options)
    times = truth.quantile(np.linspace(0.01, 0.99, 50))
    shares = truth.cdf(times)
    rows = []
    for seed in range(seeds):
        found = mg.time_distribution(graph, r, method=method, tolerance=tolerance, seed=seed, threads=1, **options)
        assert found.converged
        nodes_held = (found.last_node_low <= truth.last_node + 1e-9) & (truth.last_node - 1e-9 <= found.last_node_high)
        miss = abs(found.cdf(times) - shares).max() / found.band
        rows.append((miss, found.mean_low <= truth.mean <= found.mean_high, nodes_held.mean()))
    misses, means, nodes = np.transpose(rows)
    return BandCoverage((misses <= 1).mean(), means.mean(), nodes.mean(), misses.max())
