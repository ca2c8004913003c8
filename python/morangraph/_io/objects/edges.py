"""What `Graph.from_edges` takes."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from ..._model.labels import Labels, as_labels, index_endpoints
from ..._model.structure import Structure
from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.text import shown
from ..building import build
from ..edge_table import read_edge_table
from ..labels import relabelled, tidied
from ..listing import Listing
from ..options import Options
from ..refusals import read_completely, refusal, showing
from .frames import FrameTable, as_weights, is_frame, table_of_rows, table_with_names, whole
from .libraries import is_foreign_graph, with_attributes

#: The offers of a refusal are tried on so many rows, which takes some hundredths of a second.
_TRIED_ROWS = 10_000


def from_edges(edges: Any, options: Options, nodes: Iterable[Hashable] | None) -> Structure:
    _check_kind(edges)
    is_networkx = type(edges).__module__.startswith("networkx")
    # The views of a directed graph have other names.
    undirected = is_networkx and type(edges).__name__ in ("EdgeView", "EdgeDataView")
    labels = None if nodes is None else as_labels(nodes)
    if not is_frame(edges) and not isinstance(edges, np.ndarray):
        edges = list(edges)
    table = table_with_names(edges, options)
    if table is None:
        listing = replace(_rows(edges, options, labels), undirected=undirected, as_written=True)
        return build(listing.noting(format="array" if isinstance(edges, np.ndarray) else "rows"), options)
    table.strips_labels = labels is None
    if not options.has_ends and _is_matrix(edges, table):
        raise GraphError("this table is a square matrix, not a list of edges; use Graph.from_adjacency")
    levels = [
        name for name in getattr(getattr(edges, "index", None), "names", ()) if name not in (None, *table.headings)
    ]

    def read(rows: FrameTable, **changes: Any) -> Structure:
        asked = replace(options, **changes)
        return build(_frame(rows, asked, labels).leaving("index", *levels), asked)

    return read_completely(lambda: read(table), lambda **changes: read(table.head(_TRIED_ROWS), **changes))


def _check_kind(edges: Any) -> None:
    """Refuse what can be iterated over, but does not yield edges."""
    if is_foreign_graph(edges):
        raise TypeError("this is a graph, not its edges; use Graph.from_networkx")
    if isinstance(edges, str | bytes) or not (isinstance(edges, Iterable) or is_frame(edges)):
        raise TypeError(f"edges must be (source, target) or (source, target, weight) rows, not {edges!r}")
    if isinstance(edges, Mapping) and not isinstance(edges, Set):  # networkx's edge view is both
        raise TypeError("edges must be rows, not a mapping; pass [(u, v, weight), ...]")
    if "MultiEdge" in type(edges).__name__:
        raise TypeError("the edges of a multigraph end in keys, which are not weights; use Graph.from_networkx")


def _frame(table: FrameTable, options: Options, nodes: Labels | None) -> Listing:
    if not table.n_rows:
        return Listing(*index_endpoints([], [], nodes)).noting(format="frame")
    with showing(table.first_rows()):
        listing = read_edge_table(table, options)
        ends = [listing.reading.source, listing.reading.target]
        if listing.unknown_words and not options.has_ends and set(ends) <= set(map(str, listing.labels)):
            raise GraphError(f"the headings {shown(ends)} are nodes too. If they are an edge, read with no header.")
        listing = tidied(
            listing, options if nodes is None else replace(options, as_written=True), may_be_integers=False
        )
        if nodes is not None:
            listing = relabelled(listing, listing.labels, nodes)
    return replace(listing, first_rows=table.first_rows()).noting(format="frame")


def _is_matrix(frame: Any, table: FrameTable) -> bool:
    """Tell whether the rows have the same labels as the columns. Three bare rows of three are edges."""
    if table.width - table.n_rows not in (0, 1) or table.n_rows < 2:
        return False
    if not table.has_headings:
        return table.width == table.n_rows > 3
    index = frame.index if hasattr(frame, "axes") else ()
    side = table.distinct(0)[0] if table.width > table.n_rows else map(str, index)
    return set(side) == set(table.headings[-table.n_rows :])


def _rows(rows: Any, options: Options, nodes: Labels | None) -> Listing:
    """They are (source, target, weight) or (source, target, attributes), unless the caller names columns."""
    if not options.has_ends and len(rows) and all(map(_has_attributes, rows)):
        weight = None if options.ignores_weights and options.weight is None else str(options.weight or "weight")
        return with_attributes(rows, nodes, weight, offer("for no weights", weighted=False))
    if options.columns() and len(rows):
        table = table_of_rows(rows)
        table.strips_labels = False
        listing = read_edge_table(table, replace(options, format="edgelist"))
        listing = tidied(listing, replace(options, as_written=True), may_be_integers=False)
        return listing if nodes is None else relabelled(listing, listing.labels, nodes)
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf" and rows.size:
        listing = _array(np.asarray(rows), nodes)
    else:
        listing = _plain_rows(rows.tolist() if isinstance(rows, np.ndarray) else rows, nodes)
    if not options.keep_zeros:
        _refuse_keys(listing)
    return listing.noting(source=0, target=1, weight=None if listing.weights is None else 2)


def _has_attributes(row: Any) -> bool:
    """Whether a row is (source, target, attributes), as from networkx's edges(data=True)."""
    return isinstance(row, tuple | list) and len(row) == 3 and isinstance(row[2], Mapping)


def _plain_rows(edges: Iterable[Any], nodes: Labels | None) -> Listing:
    rows = list(map(_checked_row, edges))
    listing = Listing(*index_endpoints([row[0] for row in rows], [row[1] for row in rows], nodes))
    if any(len(row) == 3 for row in rows):
        listing.weights = as_weights(np.fromiter((row[2] if len(row) == 3 else 1.0 for row in rows), dtype=object))
    return listing


def _checked_row(row: Any) -> tuple[Any, ...]:
    is_sequence = isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping)
    if not is_sequence or len(fields := tuple(row)) not in (2, 3):
        raise GraphError(f"an edge must be (source, target) or (source, target, weight), not {row!r}")
    return fields


def _array(edges: Any, nodes: Labels | None) -> Listing:
    if edges.ndim != 2 or edges.shape[1] not in (2, 3):
        raise GraphError(
            f"an array of edges must have 2 or 3 columns, and this one has the shape {edges.shape}; "
            "for a matrix use Graph.from_adjacency"
        )
    ends = whole(edges[:, :2])
    weights = as_weights(edges[:, 2]) if edges.shape[1] == 3 else None
    return Listing(*index_endpoints(ends[:, 0], ends[:, 1], nodes), weights)


def _refuse_keys(listing: Listing) -> None:
    """A multigraph numbers the edges of each pair from 0, so each pair then has just one row of "weight" 0."""
    if listing.weights is None or listing.weights.all():
        return
    pairs = listing.sources.astype(np.int64) * len(listing.labels) + listing.targets
    if np.array_equal(np.unique(pairs), np.sort(pairs[listing.weights == 0])):
        raise refusal(
            "each pair has one row that ends in 0, like the keys of a multigraph. For one, use Graph.from_networkx.",
            offer("if the third numbers are keys", keep_zeros=True),
            offer("if they are weights", weight=2),
        )
