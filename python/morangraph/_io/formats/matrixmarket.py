"""MatrixMarket files. Nodes are numbered from 1, as in the file."""

from collections.abc import Iterator

import numpy as np

from ... import _core
from ..._support.errors import GraphError
from ..._support.text import shown
from ..edge_table import column_of_weights
from ..limits import check_declared_nodes
from ..listing import Integers, Listing
from ..options import Options
from ..tables import values
from ..tables.cell_table import CellTable
from ..tables.cells import SPACES, Rows, split
from ..tables.comments import declarations


def read_matrixmarket(text: bytes, options: Options) -> Iterator[Listing]:
    """Read a real, integer or pattern matrix that is general or symmetric."""
    banner = text.lstrip().partition(b"\n")[0].decode()
    words = banner.lower().split()[1:]
    if (
        len(words) != 4
        or words[0] != "matrix"
        or words[1] not in ("coordinate", "array")
        or words[2] not in ("real", "double", "integer", "unsigned-integer", "pattern")
        or words[3] not in ("general", "symmetric")
    ):
        raise GraphError(
            f"{shown(banner)} does not declare an adjacency matrix. It must be a MatrixMarket "
            "matrix, coordinate or array; real, integer or pattern; general or symmetric."
        )
    is_sparse = words[1] == "coordinate"
    is_pattern = words[2] == "pattern"
    is_symmetric = words[3] == "symmetric"
    table = split(text, SPACES, data_columns=1)
    sizes = _core.cell_integers(table[:1].columns(*range(2 + is_sparse)))
    if sizes is None or not len(sizes):
        raise GraphError("the line that gives the size of the matrix is missing or damaged.")
    size = int(sizes[0])
    body = table[1:]
    if size != sizes[1]:
        raise GraphError(f"an adjacency matrix is square, but this one is {size} by {sizes[1]}.")
    check_declared_nodes(size, len(text))
    n_dense = size * (size + 1) // 2 if is_symmetric else size * size
    n_entries = int(sizes[2]) if is_sparse else n_dense
    if len(body) != n_entries:
        raise GraphError(f"it declares {n_entries:,} entries but holds {len(body):,}. Is it cut short?")
    width = 3 - is_pattern if is_sparse else 1
    if (body.widths != width).any():
        line = body.line(int(np.argmax(body.widths != width)))
        raise GraphError(f"line {line}: an entry of this matrix has {width} numbers.")

    if is_sparse:
        sources = _indices(body, 0, size)
        targets = _indices(body, 1, size)
    elif is_symmetric:
        targets, sources = np.triu_indices(size)
    else:
        targets, sources = np.divmod(np.arange(n_dense), max(size, 1))
    weights = None
    if not (is_sparse and is_pattern):
        weights = column_of_weights(CellTable(body, [], as_written=True), width - 1, options)
        if weights is None:  # They are to be ignored, and are not all weights.
            weights = (values.numbers(body.columns(width - 1), SPACES, as_written=True) != 0).astype(float)
    declared = declarations(text)
    nodes = declared.nodes or range(1, size + 1)
    if len(nodes) != size:
        raise GraphError("the comment that lists the nodes does not fit the matrix. Delete it.")
    listing = Listing(nodes, sources, targets, weights, is_symmetric or declared.undirected, is_triangle=is_symmetric)
    listing.as_written = declared.nodes is not None
    listing.place = lambda row: f"line {body.line(row)}"
    yield listing.noting(layout="matrix")


def _indices(body: Rows, column: int, size: int) -> Integers:
    cells = body.columns(column)
    numbers = values.numbers(cells, SPACES, as_written=True)
    valid = (numbers >= 1) & (numbers <= size) & (numbers == np.floor(numbers))
    if not valid.all():
        index = int(np.argmin(valid))
        raise GraphError(f"line {cells.line(index)}: {shown(cells.string(index))} is not an index from 1 to {size}.")
    return numbers.astype(np.int64) - 1
