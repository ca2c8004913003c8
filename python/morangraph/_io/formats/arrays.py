"""NumPy's .npy and .npz files and SciPy's sparse .npz. Nodes are numbered from 0, and nothing is unpickled."""

import io
import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.text import shown
from ..edge_table import read_edge_table
from ..labels import tidied
from ..limits import check_declared_nodes
from ..listing import Listing
from ..matrix import matrix_listing
from ..objects.frames import table_of_rows
from ..options import Options
from ..packing import damage_named, members, repacked
from ..refusals import refusal

NPY = b"\x93NUMPY"
_INDEX_ARRAYS = ("indices", "indptr", "offsets", "row", "col", "coords")


def read_npy(data: bytes, options: Options) -> Iterator[Listing]:
    """Read a square array as a matrix, and one of two or three columns as edges."""
    array = _array(data)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise GraphError(
            f"a graph is an array of real numbers with two axes, not {array.dtype} of shape {array.shape}."
        )
    n_rows, width = array.shape
    if options.has_ends or (n_rows != width and width in (2, 3)):
        options.allow("an array of edges", "source", "target", "weight")
        yield tidied(read_edge_table(table_of_rows(array), options), options)
        return
    options.allow("a matrix")
    if n_rows == width <= 3 and options.format is None and array.trace() and (np.rint(array) == array)[:, :2].all():
        raise refusal(
            f"this array could be a matrix, or {n_rows} edges.",
            offer("for a matrix", format="npy"),
            offer("for edges", source=0, target=1),
        )
    yield _square(array, len(data))


def read_npz(data: bytes, options: Options) -> Iterator[Listing]:
    """Read a sparse matrix, or the square one among several arrays."""
    files = members(data)
    contents = {name.removesuffix(".npy"): content for name, content in files.items()}
    if {"format", "shape", "data"} <= contents.keys():
        options.allow("a sparse matrix")
        arrays = {name: _array(content) for name, content in contents.items()}
        yield _square(_sparse(arrays, repacked(files), len(data)), len(data))
    elif len(files) == 1 and (options.weight is None or options.has_ends):
        ((name, content),) = contents.items()
        yield from (listing.noting(part=name) for listing in read_npy(content, options))
    else:
        # Labels beside a matrix are often objects.
        arrays = {name: _array(content) for name, content in contents.items() if not _header(content)[1].hasobject}
        yield the_square_one(arrays, contents, options, len(data))


def the_square_one(arrays: Mapping[str, Any], variables: Collection[str], options: Options, file_size: int) -> Listing:
    """Choose among named arrays, which are some of the file's `variables` or lie in them. `weight` may name one."""
    options.allow("a matrix", "weight")
    squares = [
        name
        for name, value in arrays.items()
        if value.ndim == 2 and value.shape[0] == value.shape[1] > 1 and value.dtype.kind in "biuf"
    ]
    if not squares:
        raise GraphError(f"it holds no square matrix of real numbers. Its arrays are {shown(list(variables))}.")
    if options.weight not in squares and (options.weight is not None or len(squares) > 1):
        offers = (offer(weight=name) for name in squares)
        raise refusal(f"its square matrices are {shown(squares)}. Name one.", *offers)
    name = str(options.weight or squares[0])
    unused = (other for other in variables if other != name)
    return _square(arrays[name], file_size).noting(part=name).leaving("variable", *unused)


def _square(matrix: Any, file_size: int) -> Listing:
    """Edges run from row to column."""
    check_declared_nodes(max(matrix.shape), file_size)
    if matrix.shape[0] != matrix.shape[1]:
        problem = f"an adjacency matrix is square, but this one has the shape {matrix.shape}."
        raise refusal(problem, offer("if its rows are edges", source=0, target=1))
    with np.errstate(all="ignore"):
        return matrix_listing(matrix, range(matrix.shape[0]))


def _header(data: bytes) -> tuple[tuple[int, ...], np.dtype[Any], int]:
    """The shape and type that an array declares, and the bytes that follow."""
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    with damage_named("the NumPy array"):
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    return shape, dtype, len(data) - stream.tell()


def _array(data: bytes) -> NDArray[Any]:
    """NumPy allocates what the header declares before it reads, so the header is checked first."""
    shape, dtype, size = _header(data)
    with damage_named("the NumPy array"):
        if dtype.hasobject:
            raise GraphError("the array holds pickled objects, which could run code. Save it as numbers.")
        if not dtype.itemsize or not 0 <= math.prod(shape) * dtype.itemsize <= size:
            raise GraphError(f"it declares an array of shape {shape}, but does not hold one. Is it cut short?")
        check_declared_nodes(max(shape, default=0), len(data))
        array: NDArray[Any] = np.load(io.BytesIO(data), allow_pickle=False)
    return array


def _sparse(arrays: Mapping[str, NDArray[Any]], archive: bytes, file_size: int) -> Any:
    from scipy import sparse

    with damage_named("the sparse matrix"):
        n_rows, n_columns = map(int, arrays["shape"])
        check_declared_nodes(max(n_rows, n_columns), file_size)
        if arrays["data"].dtype.kind not in "biuf":
            raise GraphError(f"a weight must be a real number, and this matrix holds {arrays['data'].dtype}.")
        if any(array.dtype.kind not in "iu" for name, array in arrays.items() if name in _INDEX_ARRAYS):
            raise ValueError("its indices are not integers")
        if "offsets" in arrays and np.abs(arrays["offsets"].astype(float)).max(initial=0) > max(n_rows, n_columns):
            raise ValueError("a diagonal lies outside it")
        return checked_coo(sparse.load_npz(io.BytesIO(archive)))


def checked_coo(matrix: Any) -> Any:
    """SciPy's compiled loops trust the indices, and write out of bounds if a file lies about them."""
    if hasattr(matrix, "indptr"):
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("its rows are out of order")
        matrix.check_format(full_check=True)
    return matrix.tocoo()
