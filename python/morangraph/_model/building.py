"""The rules for bad, zero, repeated and undirected edges, which all input shares. Every row is accounted for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.advice import argument
from .._support.errors import GraphError, warn
from .edges import Edges, TwoWay, are_weights
from .labels import as_labels
from .reading import Reading, without_weight
from .structure import Structure, from_arrays
from .table import Wanted


class Listed(NamedTuple):
    """Edges as an input lists them, with what is known of the reading so far."""

    edges: Edges
    two_way: TwoWay
    reading: Reading


def build(listed: Listed, wanted: Wanted) -> Structure:
    edges, two_way, reading = listed
    if wanted.weighted and edges.weights is None:
        raise GraphError("weighted=True, but the edges have no weights.")
    if wanted.keep_zeros and reading.layout == "matrix":
        raise GraphError("in a matrix 0 always means no edge. Leave out " + argument("keep_zeros") + ".")
    if reading.weight is not None and (wanted.weighted is False or edges.weights is None):
        reading = without_weight(reading)
    n_rows = len(edges.sources)
    edges, two_way = _without_zeros(edges._replace(labels=as_labels(edges.labels)), two_way, wanted)
    parts, kept, mirrored = _joined(edges, two_way)
    if repeated := len(edges.sources) - kept - mirrored:
        outcome = "each edge counts once" if edges.weights is None else "the weights of repeats were added up"
        warn(f"{repeated:,} repeated edge{'s' if repeated > 1 else ''}: {outcome}")
    reading = replace(
        reading,
        direction=("both ways" if np.all(two_way) else "mixed") if np.any(two_way) else reading.direction,
        weighted=edges.weights is not None,
        rows=n_rows + reading.superseded,
        kept=kept,
        zero=n_rows - len(edges.sources),
        repeated=repeated,
        mirrored=mirrored,
    )
    return replace(parts, reading=reading)


def _without_zeros(edges: Edges, two_way: TwoWay, wanted: Wanted) -> tuple[Edges, TwoWay]:
    """Where weights are to be ignored, a zero is still no edge, unless the values are not weights at all."""
    labels, sources, targets, weights = edges
    if weights is None:
        return edges, two_way
    valid = are_weights(weights)
    if wanted.weighted is False:
        edges = edges._replace(weights=None)
        if wanted.keep_zeros or not valid.all():
            return edges, two_way
    elif not valid.all():
        bad = np.argmin(valid)
        raise GraphError(
            f"the edge from {labels[sources[bad]]!r} to {labels[targets[bad]]!r} has the weight {weights[bad]}; "
            "a weight must be finite and not negative"
        )
    if (kept := weights > 0).all():
        return edges, two_way
    return edges.among(kept), two_way[kept] if isinstance(two_way, np.ndarray) else two_way


def _joined(edges: Edges, two_way: TwoWay) -> tuple[Structure, int, int]:
    """The graph, the number of rows that gave an edge of their own, and the number that mirror another."""
    if not np.any(two_way):
        parts = from_arrays(*edges)
        return parts, parts.engine.n_edges, 0
    mask = np.asarray(two_way)
    doubled, mirrored = _both_ways(edges if mask.all() else edges.among(mask))
    parts = from_arrays(*doubled)
    n_reverses = (parts.engine.n_edges - parts.engine.n_self_loops) // 2
    if not mask.all():
        (labels, sources, targets, weights), (tails, heads, both) = edges.among(~mask), parts.arrays()
        weights = None if weights is None else np.append(weights, both)
        parts = from_arrays(labels, np.append(sources, tails), np.append(targets, heads), weights)
    return parts, parts.engine.n_edges - n_reverses, mirrored


def _both_ways(edges: Edges) -> tuple[Edges, int]:
    """Each edge in both directions; and how many pairs are one edge, being listed once each way with one weight."""
    labels, sources, targets, weights = edges
    pairs = np.minimum(sources, targets).astype(np.int64) * len(labels) + np.maximum(sources, targets).astype(np.int64)
    order = np.argsort(pairs)
    same = np.concatenate([[False], np.diff(pairs[order]) == 0, [False]])
    twice = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    first, second = order[twice], order[twice + 1]
    mirrored = sources[first] != sources[second]
    if weights is not None:
        mirrored &= weights[first] == weights[second]
    forward = np.delete(np.arange(len(pairs)), second[mirrored])
    backward = forward[sources[forward] != targets[forward]]
    doubled = Edges(
        labels,
        np.concatenate([sources[forward], targets[backward]]),
        np.concatenate([targets[forward], sources[backward]]),
        None if weights is None else np.concatenate([weights[forward], weights[backward]]),
    )
    return doubled, int(mirrored.sum())
