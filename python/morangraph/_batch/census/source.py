"""The graphs of a census, as pieces of digraph6 text."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple, TypeAlias

from ... import _core
from ..._asking import as_population
from ..._graph import Graph, GraphLike, as_graph
from ..._io.formats.graph6 import digraph6
from ..._io.objects.libraries import is_foreign_graph
from ..._io.packing import MAGIC_BYTES, packer_of, unpacked
from ..._io.source import text_stream
from ..._support.advice import advice
from ..._support.arguments import check_count
from ..._support.errors import GraphError

Source: TypeAlias = int | str | bytes | os.PathLike[str] | IO[bytes] | IO[str] | Iterable[GraphLike | str | bytes]

#: Where a stored census is cut into shards depends on this, so it is part of the folder's format.
SHARD_BYTES = 1 << 18
_MOST_NODES = 32


class Piece(NamedTuple):
    """Whole lines, and the number of the first."""

    text: bytes
    first_line: int


def open_source(source: Source) -> tuple[Iterator[Piece], int]:
    """The pieces, and the number of graphs if that is known beforehand, or else 0."""
    if isinstance(source, bytes):
        return _pieces([source]), 0
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return _pieces(_blocks(source)), 0
    if isinstance(source, Graph) or is_foreign_graph(source):
        return _pieces([_line(source)]), 1
    if isinstance(source, Iterable):
        return _pieces(map(_line, source)), len(source) if isinstance(source, list | tuple) else 0
    text = _core.strongly_connected(check_count("n", source, least=0, most=2**31), False, False)
    return _pieces([text]), text.count(b"\n")


def _line(item: Any) -> bytes:
    if isinstance(item, str | bytes):
        return (item.encode() if isinstance(item, str) else item).rstrip() + b"\n"
    graph = as_graph(item)
    if graph.weighted or graph.n_nodes > _MOST_NODES:
        drop = ", or drop its weights with `unweighted()`" if graph.n_nodes <= _MOST_NODES else ""
        raise GraphError(
            f"a census takes unweighted graphs of at most {_MOST_NODES} nodes, not {graph!r}; "
            + advice(f"use `sweep()`{drop}")
        )
    return digraph6(as_population(graph)) + b"\n"


def _blocks(source: Any) -> Iterator[bytes]:
    """The text of a file, which may be compressed, or in UTF-16 as PowerShell redirects it."""
    if isinstance(source, str | os.PathLike):
        if source == "-":
            yield from _blocks(getattr(sys.stdin, "buffer", sys.stdin))
        else:
            with open(source, "rb") as file:
                yield from _blocks(file)
        return
    start = source.read(MAGIC_BYTES)
    if isinstance(start, str):
        yield start.encode()
    else:
        # A pipe may give its first bytes a few at a time.
        while len(start) < MAGIC_BYTES and (more := source.read(MAGIC_BYTES - len(start))):
            start += more
        source = io.BufferedReader(_Rejoined(start, source))
        if packer := packer_of(start):
            with unpacked(source, packer) as stream:
                yield from iter(lambda: stream.read(SHARD_BYTES), b"")
            return
        source = text_stream(source, start)
    while block := source.read(SHARD_BYTES):
        yield block.encode() if isinstance(block, str) else block


class _Rejoined(io.RawIOBase):
    """A stream with the bytes put back that were read from it. It needs neither `peek` nor `seek`."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start = io.BytesIO(start)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._start.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(block)] = block
        return len(block)


def _pieces(blocks: Iterable[bytes]) -> Iterator[Piece]:
    """Cuts at the last line end within each SHARD_BYTES, however the text happens to arrive."""
    pending = bytearray()
    line = 1
    for block in blocks:
        pending += block
        while len(pending) > SHARD_BYTES:
            end = pending.rfind(b"\n", 0, SHARD_BYTES) + 1
            if not end:
                raise GraphError(
                    f"line {line} is far too long for digraph6; "
                    + advice("for larger graphs or other formats use `sweep()`")
                )
            yield Piece(bytes(pending[:end]), line)
            line += pending.count(b"\n", 0, end)
            del pending[:end]
    yield Piece(bytes(pending), line)
