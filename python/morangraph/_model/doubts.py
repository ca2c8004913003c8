"""Doubts about what an input means, which files, frames and rows of edges share."""

from collections.abc import Sequence

import numpy as np

from .._support.advice import advice, arguments
from .._support.errors import warn
from .columns import has_targets_in_rows, key, means_far, named_weight
from .edges import Edges
from .spelling import shown
from .table import Columns, TableView, Wanted

_SUMS = ("total", "totals", "grandtotal", "sum", "all")


def doubt_corner(corner: str, way_out: str) -> None:
    """`corner` names the rows of a matrix and then its columns."""
    if has_targets_in_rows(corner):
        warn(
            f"the corner {shown(corner)} suggests that edges run from column to row, but a matrix is read from "
            + advice(f"row to column; to turn it round, use {way_out}")
        )


def doubt_sums(labels: Sequence[object]) -> None:
    """The last row and column of a labelled matrix may be its margins."""
    if len(labels) and isinstance(last := labels[-1], str) and key(last) in _SUMS:
        warn(f"{shown(last)} was read as a node. If its row and column hold sums, delete them.")


def doubt_weights(table: TableView, columns: Columns, wanted: Wanted, edges: Edges) -> None:
    """Speaks up where a column that only its place made the weight has a heading that may mean something else."""
    column = columns.weight
    if column is None or edges.weights is None or wanted.weight is not None or wanted.weighted is False:
        return
    if not table.heading(column) or named_weight(table.headings) == column:
        return
    confirm = "Pass " + table.options(weight=column) + " if that is right."
    if means_far(table.heading(column)):
        warn(
            f"the {table.name(column)} was read as weights, so a larger value is a stronger link. "
            + confirm
            + " Otherwise put a strength in its place, or pass "
            + arguments(weighted=False)
            + "."
        )
    if zeros := np.count_nonzero(edges.weights == 0):
        warn(
            f"the {table.name(column)} was read as weights, and its rows of 0 are not edges: {zeros:,} left out. "
            + confirm
            + " If it is a code, delete that column."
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
