"""MATLAB's .mat files, versions 5 to 7. Nodes are numbered from 0.

SciPy's loadmat unpacks without a limit, and a damaged file can crash the interpreter in it, so this reads the
numeric arrays itself.
"""

import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import GraphError
from .. import limits
from ..listing import Listing
from ..options import Options
from ..packing import damage_named
from .arrays import checked_coo, the_square_one

_Element = tuple[int, memoryview]
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX = 14
_COMPRESSED = 15
_CELL = 1
_STRUCT = 2
_SPARSE = 5
_NUMERIC = range(6, 16)
#: The classes from here on are laid out otherwise.
_FUNCTION = 16
_COMPLEX = 0x800
_LOGICAL = 0x200
_HEADER_BYTES = 128
#: Some writers flush a compressed variable and never close its stream.
_FLUSHED = b"\0\0\xff\xff"
#: Far deeper than anyone nests structs, and far from Python's limit on recursion.
_MOST_NESTED = 32


def read_mat(data: bytes, options: Options) -> Iterator[Listing]:
    """Read the square matrix among the variables, and in their structs, cells and pages."""
    import zlib

    order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])
    if order is None:
        raise GraphError("this is not a MATLAB file of version 5 to 7. Save it with the option -v7.")
    variables: dict[str, Any] = {}
    room = limits.unpacked_limit(len(data))
    with damage_named("the MATLAB file"):
        for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                unpacker = zlib.decompressobj()
                content = unpacker.decompress(body, room + 1)
                if (room := room - len(content)) < 0:
                    raise limits.unpacks_too_far(len(data))
                if not unpacker.eof and body[-len(_FLUSHED) :] != _FLUSHED:
                    raise ValueError("a variable ends early")
                kind, body = next(_elements(memoryview(content), order))
            if kind == _MATRIX:
                variables.update(_variables(body, order, len(data)))
    arrays = {name: value for name, value in variables.items() if value is not None}
    yield the_square_one(arrays, variables, options, len(data))


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    """Yield the type and the content of each element."""
    place = 0
    while place < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        start = place + 8
        step = 8 + size + (-size % 8) * (kind != _COMPRESSED)
        if kind >> 16:  # Up to four bytes share their eight with the tag.
            size = min(kind >> 16, 4)
            kind &= 0xFFFF
            start = place + 4
            step = 8
        if start + size > len(data):
            raise ValueError("an element ends early")
        yield kind, data[start : start + size]
        place += step


def _variables(body: memoryview, order: str, file_size: int, name: str = "") -> Iterator[tuple[str, Any]]:
    """Yield a real matrix, or those within a variable, by its name in MATLAB. Others have the value None."""

    def numbers(element: _Element) -> NDArray[Any]:
        return np.frombuffer(element[1], dtype=order + _TYPES[element[0]]).astype(_TYPES[element[0]], copy=False)

    parts = _elements(body, order)
    flags = int(numbers(next(parts))[0]) if body else 0
    kind = flags & 0xFF
    if not 0 < kind < _FUNCTION:
        return
    shape = numbers(next(parts)).tolist()
    own_name = bytes(next(parts)[1]).decode("latin-1")
    name = name or own_name
    if kind in (_CELL, _STRUCT) and name.count(".") + name.count("{") >= _MOST_NESTED:
        raise ValueError("its structs are nested too deeply")
    if kind == _STRUCT:
        width = int(numbers(next(parts))[0])
        fields = bytes(next(parts)[1]).decode("latin-1")
        names = [fields[start : start + width].partition("\0")[0] for start in range(0, len(fields), width or 1)]
        for place, (_, value) in enumerate(parts if names else ()):
            element, field = divmod(place, len(names))
            index = "" if shape == [1, 1] else f"({element + 1})"
            yield from _variables(value, order, file_size, f"{name}{index}.{names[field]}")
        return
    if kind == _CELL:
        for place, (_, value) in enumerate(parts, 1):
            yield from _variables(value, order, file_size, f"{name}{{{place}}}")
        return
    if flags & _COMPLEX or kind not in (_SPARSE, *_NUMERIC):
        yield name, None
        return
    content = list(islice(parts, 3))
    if kind == _SPARSE or (flags & _LOGICAL and len(content) == 3):  # Octave marks a sparse logical one as dense.
        from scipy import sparse

        limits.check_declared_nodes(max(shape), file_size)
        rows, starts = (numbers(part).astype(np.int64) for part in content[:2])
        # MATLAB gives logical values the type of doubles, but one byte each.
        as_bytes = flags & _LOGICAL and len(content[2][1]) <= len(rows)
        values = np.frombuffer(content[2][1], np.uint8) if as_bytes else numbers(content[2])
        rows = rows[: starts[-1]]
        values = (values != 0 if flags & _LOGICAL else values)[: starts[-1]]
        yield name, checked_coo(sparse.csc_array((values, rows, starts), shape=tuple(shape)))
    else:
        array = numbers(content[0]).reshape(shape, order="F")
        if array.ndim == 3 and array.size:
            yield from ((f"{name}(:,:,{page + 1})", array[:, :, page]) for page in range(shape[2]))
        else:
            yield name, array
