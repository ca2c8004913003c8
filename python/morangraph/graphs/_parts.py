"""The pieces that the generators build with. A piece is a pair of arrays that broadcast to sources and targets."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph, assemble
from .._support.errors import GraphError, TooLargeError
from .._support.memory import require_memory

Nodes: TypeAlias = NDArray[Any]
Piece: TypeAlias = tuple[Nodes, Nodes]

_BYTES_PER_EDGE = 48
_BYTES_PER_NODE = 24
_MOST = 2**31 - 1


def reserve(name: str, n_nodes: int, n_edges: int) -> Nodes:
    """The nodes of a graph that is known to fit."""
    if n_nodes < 2:
        raise GraphError(f"a graph needs at least two nodes, and {name} has {n_nodes}")
    require_memory(n_nodes * _BYTES_PER_NODE + n_edges * _BYTES_PER_EDGE, name)
    if max(n_nodes, n_edges) > _MOST:
        raise TooLargeError(f"{name} is too large: a graph can have at most {_MOST:,} nodes and {_MOST:,} edges")
    return np.arange(n_nodes, dtype=np.uint32)


def all_edges(sources: Nodes, targets: Nodes) -> Piece:
    """Every edge from `sources` to `targets`, row by row."""
    return sources[..., :, None], targets[..., None, :]


def chain(nodes: Nodes) -> Piece:
    """A one-way path along each row."""
    return nodes[..., :-1], nodes[..., 1:]


def ring(nodes: Nodes) -> Piece:
    """A one-way cycle round each row."""
    return nodes, np.roll(nodes, -1, axis=-1)


def two_way(*pieces: Piece) -> list[Piece]:
    return [*pieces, *((targets, sources) for sources, targets in pieces)]


def build(name: str, nodes: Nodes, *pieces: Piece) -> Graph:
    """The union of the pieces, without self-loops."""
    ends = zip(*(np.broadcast_arrays(*piece) for piece in pieces), strict=True)
    sources, targets = (np.concatenate([part.ravel() for part in side]) for side in ends)
    kept = sources != targets
    return assemble(range(nodes.size), sources[kept], targets[kept], None, name)
