"""What `Graph.from_adjacency` takes."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._model.labels import Labels, as_labels, is_instance
from ..._model.structure import Structure
from ..._support.errors import GraphError
from ..building import build
from ..headings import are_made_up
from ..labels import relabelled
from ..listing import Listing
from ..matrix import LabelledMatrix, matrix_listing
from ..options import Options
from ..refusals import read_completely
from .frames import as_weights, is_frame


def from_adjacency(matrix: Any, options: Options, nodes: Iterable[Hashable] | None) -> Structure:
    labels = None if nodes is None else as_labels(nodes)
    labelled = _labelled(matrix)
    if labelled is None:
        return build(replace(_bare(matrix, labels), undirected=False, as_written=True).noting(format="array"), options)

    def read(**changes: Any) -> Structure:
        asked = replace(options, format="frame", **changes)
        listing = labelled.listing(asked).noting(format="frame")
        if labels is not None and set(labels) != set(listing.labels):
            raise GraphError("with a labelled table, `nodes` must list exactly its labels, in the order wanted")
        return build(listing if labels is None else relabelled(listing, listing.labels, labels), asked)

    return read_completely(read, read)


def _labelled(matrix: Any) -> LabelledMatrix | None:
    """The names of a frame's axes are the corner of its CSV file."""
    if is_instance(matrix, "xarray", "DataArray") and matrix.ndim == 2 and set(matrix.dims) <= set(matrix.coords):
        rows, columns = (matrix[name].values.tolist() for name in matrix.dims)
        return LabelledMatrix(as_weights(matrix.values), rows, columns, "\\".join(map(str, matrix.dims)))
    if not is_frame(matrix):
        return None
    values = matrix.to_numpy()
    columns = list(matrix.columns)
    is_pandas = hasattr(matrix, "axes")
    has_own_rows = is_pandas and not is_instance(matrix.index, "pandas", "RangeIndex")
    if not has_own_rows and len(columns) == len(values) + 1:
        rows = (matrix.iloc[:, 0] if is_pandas else matrix.get_columns()[0]).to_list()
        return LabelledMatrix(as_weights(values[:, 1:]), as_labels(rows), columns[1:], str(columns[0]))
    if is_pandas:
        corner = "\\".join(str(axis.name) for axis in matrix.axes if axis.name is not None)
        return LabelledMatrix(as_weights(values), matrix.index.tolist(), matrix.columns.tolist(), corner)
    return (
        None
        if are_made_up(columns) or len(columns) != len(values)
        else LabelledMatrix(as_weights(values), columns, columns)
    )


def _bare(matrix: Any, labels: Labels | None) -> Listing:
    if not hasattr(matrix, "tocoo"):
        matrix = matrix.filled(0) if np.ma.isMaskedArray(matrix) else matrix
        matrix = np.asarray(matrix, dtype=None if hasattr(matrix, "shape") else object)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(f"an adjacency matrix must be square, and this one has the shape {matrix.shape}")
    if labels is not None and len(labels) != matrix.shape[0]:
        raise GraphError(f"`nodes` has {len(labels)} labels, but the matrix has {matrix.shape[0]} rows")
    if hasattr(matrix, "tocoo"):
        as_weights(matrix.tocoo().data)
    else:
        matrix = as_weights(matrix)
    return matrix_listing(matrix, range(matrix.shape[0]) if labels is None else labels)
