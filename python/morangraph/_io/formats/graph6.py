"""The formats of nauty: graph6, sparse6, digraph6 and the text of `directg -T`."""

import io
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._model.structure import Structure
from ..._support.errors import GraphError
from ..._support.text import shown
from ..limits import check_declared_nodes
from ..listing import Integers, Listing

LINE = re.compile(rb"(?:>>(?:graph|sparse|digraph)6<<)?([&:]?)([?-~]*)")
_OFFSET = 63  # Each character carries six bits, as a value above "?".


def data_lines(text: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield numbered lines, without blank ones and the reports that nauty's tools print."""
    for number, line in enumerate(io.BytesIO(text), 1):
        if line.strip() and not line.startswith((b">A ", b">Z ")):
            yield number, line.strip()


def read_graph6(text: bytes, _: object) -> Iterator[Listing]:
    """Read one graph from each line. Its first character tells the three formats apart."""
    for number, line in data_lines(text):
        match = LINE.fullmatch(line)
        if match and not match[1] and not match[2]:
            continue  # A header with no graph.
        listing = _decode(match[1], match[2], len(text)) if match else None
        if listing is None:
            raise GraphError(
                f"line {number}: {shown(line.decode())} is not a whole graph in graph6, sparse6 "
                "or digraph6. If this is an edge list, each line needs a source and a target."
            )
        yield listing


def _decode(kind: bytes, code: bytes, file_size: int) -> Listing | None:
    skip, length = (2, 6) if code.startswith(b"~~") else (1, 3) if code[:1] == b"~" else (0, 1)
    if len(code) < skip + length:
        return None
    size = 0
    for character in code[skip : skip + length]:
        size = 64 * size + character - _OFFSET
    sixes = np.frombuffer(code, dtype=np.uint8)[skip + length :] - np.uint8(_OFFSET)
    bits = np.unpackbits(sixes[:, None], axis=1)[:, 2:].ravel()
    if kind == b":":
        check_declared_nodes(size, file_size)
        return Listing(range(size), *_sparse_edges(size, bits), None, True, is_triangle=True)
    n_bits = size * size if kind else size * (size - 1) // 2
    if len(sixes) != -(-n_bits // 6) or bits[n_bits:].any():
        return None
    ones = np.flatnonzero(bits)
    if kind:
        return Listing(range(size), *np.divmod(ones, max(size, 1)), undirected=False)
    column_starts = np.arange(size) * (np.arange(size) - 1) // 2
    columns = np.searchsorted(column_starts, ones, side="right") - 1
    rows = ones - column_starts[columns]
    return Listing(range(size), rows, columns, None, True, is_triangle=True)


def _sparse_edges(size: int, bits: NDArray[np.uint8]) -> tuple[Integers, Integers]:
    """Decode pairs (b, x): b advances the current node v; x > v jumps to x, or else is an edge."""
    width = (size - 1).bit_length() + 1
    pairs = bits[: len(bits) - len(bits) % width].reshape(-1, width)
    others = np.zeros(len(pairs), dtype=np.int64)
    for bit in pairs.T[1:]:
        others = 2 * others + bit
    # v_i = max(v_{i-1} + b_i, x_i), so v minus the sum of b is a running maximum.
    advanced = np.cumsum(pairs[:, 0], dtype=np.int64)
    jumped = np.maximum.accumulate(np.concatenate([[0], others - advanced]))
    current = advanced + jumped[:-1]
    is_edge = (others <= current) & (current < size)
    return others[is_edge], current[is_edge]


def directg_numbers(line: bytes) -> list[int] | None:
    """Return the numbers of a line that gives a node count, an edge count and that many pairs."""
    words = line.split()
    if len(words) < 2 or not all(word.isdigit() and len(word) < 19 for word in words):
        return None
    numbers = list(map(int, words))
    fits = len(numbers) == 2 + 2 * numbers[1] and max(numbers[2:], default=0) < numbers[0]
    return numbers if fits else None


def read_directg(text: bytes, _: object) -> Iterator[Listing]:
    """Read one directed graph from each line."""
    for number, line in data_lines(text):
        numbers = directg_numbers(line)
        if numbers is None:
            raise GraphError(f"line {number}: expected a node count, an edge count and that many pairs of nodes.")
        check_declared_nodes(numbers[0], len(text))
        ends = np.array(numbers[2:], dtype=np.int64)
        yield Listing(range(numbers[0]), ends[::2], ends[1::2], undirected=False)


def digraph6(graph: Structure) -> bytes:
    """Return the edges as one digraph6 line with no newline. Labels and weights are not kept."""
    sources, targets, _ = graph.arrays()
    size = graph.n_nodes
    return b"&" + _encode(size, size * size, sources.astype(np.int64) * size + targets)


def graph6(graph: Structure) -> bytes:
    """Return an undirected graph without self-loops as one graph6 line."""
    sources, targets, _ = graph.arrays()
    rows = sources[sources < targets]
    columns = targets[sources < targets].astype(np.int64)
    size = graph.n_nodes
    return _encode(size, size * (size - 1) // 2, columns * (columns - 1) // 2 + rows)


def sparse6(graph: Structure) -> bytes:
    """Return an undirected graph as one sparse6 line."""
    import networkx

    plain = networkx.empty_graph(graph.n_nodes)
    sources, targets, _ = graph.arrays()
    plain.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    return bytes(networkx.to_sparse6_bytes(plain, header=False)).strip()


def _encode(size: int, n_bits: int, ones: Integers) -> bytes:
    prefix, length = (b"", 1) if size < 63 else (b"~", 3) if size < 63 * 64**2 else (b"~~", 6)
    digits = bytes(_OFFSET + (size >> 6 * place) % 64 for place in reversed(range(length)))
    sixes = np.full(-(-n_bits // 6), _OFFSET, dtype=np.uint8)
    np.add.at(sixes, ones // 6, (32 >> ones % 6).astype(np.uint8))
    return prefix + digits + sixes.tobytes()
