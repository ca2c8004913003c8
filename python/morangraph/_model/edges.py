"""Edges in the forms that callers hold them, turned into labels and arrays."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.errors import GraphError
from .labels import Labels, as_labels, index_endpoints

#: Whether all edges run both ways, or which ones.
TwoWay = bool | NDArray[np.bool_]


class Edges(NamedTuple):
    labels: Sequence[Hashable]
    sources: NDArray[Any]
    targets: NDArray[Any]
    weights: NDArray[np.float64] | None

    def among(self, rows: NDArray[np.bool_]) -> Edges:
        weights = None if self.weights is None else self.weights[rows]
        return Edges(self.labels, self.sources[rows], self.targets[rows], weights)


def is_instance(value: object, module: str, name: str) -> bool:
    """An isinstance check that imports nothing: a caller who holds such a value has imported its module."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_networkx(value: object) -> bool:
    return is_instance(value, "networkx", "Graph")


def as_weights(values: Any) -> NDArray[np.float64]:
    weights = np.asarray(values) if isinstance(values, np.ndarray) else np.fromiter(values, dtype=object)
    if weights.dtype.kind in "biuf":
        return weights.astype(np.float64, copy=False)

    def number(value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            raise GraphError(f"a weight must be a real number, not {value!r}") from None

    return np.array([number(value) for value in weights.ravel().tolist()], dtype=np.float64).reshape(weights.shape)


def check_rows(edges: Any) -> None:
    """Refuse what can be iterated over, but does not yield edges."""
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise TypeError(f"edges must be (source, target) or (source, target, weight) rows, not {edges!r}")
    if isinstance(edges, Mapping) and not isinstance(edges, Set):  # networkx's edge view is both
        raise TypeError("edges must be rows, not a mapping; pass [(u, v, weight), ...]")
    if "networkx" in sys.modules and "MultiEdge" in type(edges).__name__:
        raise TypeError("the edges of a multigraph end in keys, which are not weights; use Graph.from_networkx")


def has_attributes(row: Any) -> bool:
    """Whether a row is (source, target, attributes), as from networkx's edges(data=True)."""
    return isinstance(row, tuple | list) and len(row) == 3 and isinstance(row[2], Mapping)


def from_rows(edges: Any, nodes: Iterable[Hashable] | None) -> Edges:
    if isinstance(edges, np.ndarray) and edges.dtype.kind in "iuf" and edges.size:
        return _from_array(np.asarray(edges), nodes)
    rows = [_checked_row(row) for row in (edges.tolist() if isinstance(edges, np.ndarray) else edges)]
    weighted = any(len(row) == 3 for row in rows)
    weights = as_weights(row[2] if len(row) == 3 else 1.0 for row in rows) if weighted else None
    return Edges(*index_endpoints([row[0] for row in rows], [row[1] for row in rows], nodes), weights)


def _checked_row(row: Any) -> tuple[Any, ...]:
    if (
        isinstance(row, str | bytes | Mapping)
        or not isinstance(row, Iterable)
        or len(fields := tuple(row)) not in (2, 3)
    ):
        raise GraphError(f"an edge must be (source, target) or (source, target, weight), not {row!r}")
    return fields


def whole(values: NDArray[Any]) -> NDArray[Any]:
    """Integers, if the values are. A weight column makes a whole array floating point, the labels too."""
    if values.dtype.kind == "f" and (np.abs(values) <= np.float64(2**53)).all() and (np.floor(values) == values).all():
        return values.astype(np.int64)
    return values


def _from_array(edges: NDArray[Any], nodes: Iterable[Hashable] | None) -> Edges:
    if edges.ndim != 2 or edges.shape[1] not in (2, 3):
        raise GraphError(
            f"an array of edges must have 2 or 3 columns, and this one has the shape {edges.shape}; "
            "for a matrix use Graph.from_adjacency"
        )
    ends = whole(edges[:, :2])
    weights = as_weights(edges[:, 2]) if edges.shape[1] == 3 else None
    return Edges(*index_endpoints(ends[:, 0], ends[:, 1], nodes), weights)


def from_matrix(matrix: Any, nodes: Iterable[Hashable] | None) -> Edges:
    if is_instance(matrix, "pandas", "DataFrame"):
        matrix, nodes = _aligned_frame(matrix, nodes)
    sparse = hasattr(matrix, "tocoo")
    if not sparse:
        matrix = matrix.filled(0) if np.ma.isMaskedArray(matrix) else matrix
        matrix = np.asarray(matrix, dtype=None if isinstance(matrix, np.ndarray) else object)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(f"an adjacency matrix must be square, and this one has the shape {matrix.shape}")
    labels = as_labels(range(matrix.shape[0]) if nodes is None else nodes)
    if len(labels) != matrix.shape[0]:
        raise GraphError(f"`nodes` has {len(labels)} labels, but the matrix has {matrix.shape[0]} rows")
    if sparse:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        return Edges(labels, entries.row, entries.col, as_weights(entries.data))
    matrix = as_weights(matrix)
    sources, targets = np.nonzero(matrix)
    return Edges(labels, sources, targets, matrix[sources, targets])


def _aligned_frame(frame: Any, nodes: Iterable[Hashable] | None) -> tuple[NDArray[Any], Labels]:
    """A table's values with rows and columns matched by label, in the order of `nodes` or of the rows."""
    rows, columns = as_labels(frame.index), as_labels(frame.columns)
    if set(rows) != set(columns):
        columns = _same_spelling(rows, columns)
    order = rows if nodes is None else as_labels(nodes)
    if set(order) != set(rows):
        raise GraphError("with a labelled table, `nodes` must list exactly its labels, in the order wanted")
    _, row_indices, _ = index_endpoints(order, order, rows)
    _, column_indices, _ = index_endpoints(order, order, columns)
    return frame.to_numpy()[np.ix_(row_indices, column_indices)], order


def _same_spelling(rows: Labels, columns: Labels) -> Labels:
    """pandas reads a header of numbers as text and the first column as numbers, so match them by spelling."""
    by_text = {str(label): label for label in rows}
    if odd := by_text.keys() ^ set(map(str, columns)):
        raise GraphError(
            f"the rows and columns of the table must have the same labels, but {min(odd)!r} is only in one; "
            "if the first column holds the labels, read it with index_col=0, and to match by position pass to_numpy()"
        )
    return tuple(by_text[str(label)] for label in columns)


def are_weights(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell which values are finite and not negative."""
    return (values >= 0) & (values < np.inf)
