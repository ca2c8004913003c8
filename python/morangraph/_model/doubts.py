"""Doubts about what an input means, which files, frames and rows of edges share."""

from collections.abc import Iterable, Sequence

import numpy as np

from .._support.advice import advice, offer, passing
from .._support.errors import warn
from .columns import cannot_be_weight, has_targets_in_rows, key, means_far, named_weight
from .edges import Edges, are_weights
from .spelling import shown
from .structure import Memo, Structure
from .table import Columns, TableView, Wanted

IF_RIGHT = "if that is right"
_IF_TWO_WAY = "the graph has no cycle; if its edges are meant to run both ways, "
NO_CYCLE = _IF_TWO_WAY + advice("pass `directed=False`")
_hinted = Memo[None, None]()
_SUMS = ("total", "totals", "grandtotal", "sum", "all")


def doubt_corner(corner: str, way_out: str) -> None:
    """`corner` names the rows of a matrix and then its columns."""
    if has_targets_in_rows(corner):
        warn(
            f"the corner {shown(corner)} suggests that edges run from column to row, but a matrix is read from "
            "row to column." + way_out
        )


def doubt_sums(labels: Sequence[object]) -> None:
    """The last row and column of a labelled matrix may be its margins."""
    if len(labels) and isinstance(last := labels[-1], str) and key(last) in _SUMS:
        warn(f"{shown(last)} was read as a node. If its row and column hold sums, delete them.")


def doubt_weights(table: TableView, columns: Columns, wanted: Wanted, edges: Edges) -> None:
    """Speaks up where a column that only its place made the weight may mean something else."""
    column = columns.weight
    if column is None or edges.weights is None or wanted.weight is not None or wanted.keep_zeros:
        return
    is_used = wanted.weighted is not False
    if named_weight(table.headings) == column or (is_used and not table.heading(column)):
        return
    confirm = table.offer(IF_RIGHT, weight=column)
    if is_used and means_far(table.heading(column)):
        warn(
            f"the {table.name(column)} was read as weights, so a larger value is a stronger link. If it is a weaker "
            "one, put a strength in its place." + passing(confirm, offer("to ignore it", weighted=False))
        )
    if (zeros := np.count_nonzero(edges.weights == 0)) and are_weights(edges.weights).all():
        warn(
            f"rows with 0 in the {table.name(column)} are not edges: {zeros:,} left out."
            + passing(confirm, offer("if that column holds no weights", keep_zeros=True))
        )


def doubt_keys(edges: Edges) -> None:
    """A multigraph numbers the edges of each pair from 0, so each pair then has just one row of "weight" 0."""
    if edges.weights is None or edges.weights.all():
        return
    pairs = edges.sources.astype(np.int64) * len(edges.labels) + edges.targets
    if np.array_equal(np.unique(pairs), np.sort(zeros := pairs[edges.weights == 0])):
        warn(
            f"rows that end in 0 are not edges: {len(zeros):,} left out. "
            "If those numbers are the keys of a multigraph, use Graph.from_networkx."
        )


def likely_weight(numeric: Iterable[str]) -> str | None:
    """Of the edge attributes that hold numbers, the one to ask about where none was read as the weight."""
    names = sorted(name for name in numeric if not cannot_be_weight(name))
    return names[named_weight(names) or 0] if names else None


def doubt_attributes(numeric: Iterable[str], wanted: Wanted) -> None:
    if wanted.weighted is None and (name := likely_weight(numeric)):
        warn(
            f"the edge attribute {shown(name)} holds numbers, but was not read as weights."
            + passing(offer(weight=name), offer(weighted=False))
        )


def doubt_no_cycle(graph: Structure) -> None:
    """Said once for a graph, when the process is first asked about. To read or draw such a graph does no harm."""
    if graph.reading and graph.reading.assumed and graph.has_no_cycle and graph.engine.n_sources == 1:
        # `Graph.from_adjacency` has no such argument.
        is_bare_matrix = graph.reading.layout == "matrix" and graph.reading.format in ("array", "frame")
        hint = _IF_TWO_WAY + advice("call `symmetrized()`") if is_bare_matrix else NO_CYCLE
        _hinted.get(graph, None, lambda: warn(hint))
