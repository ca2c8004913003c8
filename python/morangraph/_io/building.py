"""From a listing to a graph: the rules for missing, zero, repeated and undirected edges. Every row is accounted for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._model.labels import as_labels
from .._model.reading import without_weight
from .._model.structure import Structure, from_arrays
from .._support.advice import argument
from .._support.errors import GraphError
from .checks import checked
from .listing import Listing, counted
from .options import Options
from .refusals import IGNORE_WEIGHTS, SKIP_MISSING, bad_weight, refusal, showing


class _Joined(NamedTuple):
    graph: Structure
    #: The rows that gave an edge of their own, and those that list a two-way edge from its other end.
    kept: int
    mirrored: int = 0
    #: A row of a two-way edge that another row lists the other way round, with another weight.
    clash: int | None = None


def build(listing: Listing, options: Options) -> Structure:
    """The caller's options overrule the input."""
    if options.weighted and listing.weights is None:
        raise GraphError("weighted=True, but the edges have no weights.")
    if options.keep_zeros and listing.reading.layout == "matrix":
        raise GraphError("in a matrix 0 always means no edge. Leave out " + argument("keep_zeros") + ".")
    reading = listing.reading
    if reading.weight is not None and (options.ignores_weights or listing.weights is None):
        reading = without_weight(reading)
    with showing(listing.first_rows):
        present = _without_missing(listing, options)
        edges = _directed_as_asked(_without_zeros(present, options), options)
    joined = _joined(replace(edges, labels=as_labels(edges.labels)))
    if np.any(edges.undirected):
        reading = replace(reading, direction="both ways" if np.all(edges.undirected) else "mixed")
    elif options.transpose:
        reading = replace(reading, direction="reversed")
    reading = replace(
        reading,
        assumed=edges.undirected is None and not (options.transpose or options.has_ends),
        weighted=edges.weights is not None,
        rows=len(listing.sources) + reading.superseded + reading.missing,
        kept=joined.kept,
        zero=len(present.sources) - len(edges.sources),
        missing=reading.missing + len(listing.sources) - len(present.sources),
        repeated=len(edges.sources) - joined.kept - joined.mirrored,
        mirrored=joined.mirrored,
    )
    return replace(joined.graph, reading=checked(joined.graph, replace(edges, reading=reading), options, joined.clash))


def _without_missing(listing: Listing, options: Options) -> Listing:
    if listing.weights is None or options.keep_zeros or not (missing := np.isnan(listing.weights)).any():
        return listing
    if options.missing != "skip":
        count = counted(int(missing.sum()), "such row")
        raise refusal(f"{listing.describe(int(missing.argmax()))}: the weight is missing ({count}).", SKIP_MISSING)
    return listing.among(~missing)


def _without_zeros(listing: Listing, options: Options) -> Listing:
    """Where weights are to be ignored, a zero is still no edge, unless the values are not weights at all."""
    weights = listing.weights
    if weights is None:
        return listing
    valid = (weights >= 0) & (weights < np.inf)
    if options.ignores_weights:
        listing = replace(listing, weights=None)
        if options.keep_zeros or not valid.all():
            return listing
    elif not valid.all():
        row = int(valid.argmin())
        offers = () if listing.as_written else (IGNORE_WEIGHTS,)
        raise bad_weight(listing.describe(row), str(weights[row]), *offers)
    return listing if weights.all() else listing.among(weights > 0)


def _directed_as_asked(listing: Listing, options: Options) -> Listing:
    if options.directed is not None and not listing.is_triangle:
        listing = replace(listing, undirected=not options.directed)
    # For a matrix, `transpose` says that its columns are the sources, as its corner may have said already.
    if options.transpose or listing.reading.direction == "reversed":
        listing = replace(listing, sources=listing.targets, targets=listing.sources)
    if listing.rows_add_up and listing.undirected is True:
        low, high = np.sort([listing.sources, listing.targets], axis=0)
        listing = replace(listing, sources=low, targets=high)
    return listing


def _joined(edges: Listing) -> _Joined:
    if not np.any(edges.undirected):
        graph = from_arrays(edges.labels, edges.sources, edges.targets, edges.weights)
        return _Joined(graph, graph.n_edges)
    two_way = np.asarray(edges.undirected)
    if two_way.all():
        return _both_ways(edges)
    part = _both_ways(edges.among(two_way))
    one_way = edges.among(~two_way)
    sources, targets, weights = part.graph.arrays()
    graph = from_arrays(
        edges.labels,
        np.append(one_way.sources, sources),
        np.append(one_way.targets, targets),
        None if one_way.weights is None else np.append(one_way.weights, weights),
    )
    clash = None if part.clash is None else int(np.flatnonzero(two_way)[part.clash])
    return _Joined(graph, graph.n_edges - (part.graph.n_edges - part.kept), part.mirrored, clash)


def _both_ways(edges: Listing) -> _Joined:
    """Each edge in both directions. A pair that is listed once each way with one weight is one edge."""
    sources = edges.sources
    targets = edges.targets
    weights = edges.weights
    low = np.minimum(sources, targets).astype(np.int64)
    pairs = low * len(edges.labels) + np.maximum(sources, targets).astype(np.int64)
    order = np.argsort(pairs)
    same = np.concatenate([[False], np.diff(pairs[order]) == 0, [False]])
    opposed = np.concatenate([[False], sources[order[1:]] != sources[order[:-1]], [False]]) & same
    mirrored = opposed[1:-1] & ~same[:-2] & ~same[2:]
    clashes = np.zeros(0, dtype=np.int64)
    if weights is not None:
        mirrored &= weights[order[1:]] == weights[order[:-1]]
        clashes = order[1:][opposed[1:-1] & ~mirrored]
    forward = np.delete(np.arange(len(pairs)), order[1:][mirrored])
    backward = forward[sources[forward] != targets[forward]]
    graph = from_arrays(
        edges.labels,
        np.concatenate([sources[forward], targets[backward]]),
        np.concatenate([targets[forward], sources[backward]]),
        None if weights is None else np.concatenate([weights[forward], weights[backward]]),
    )
    kept = (graph.n_edges + graph.engine.n_self_loops) // 2
    return _Joined(graph, kept, int(mirrored.sum()), int(clashes.min()) if len(clashes) else None)
