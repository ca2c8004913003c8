"""The rows of a census as CSV, and a file that keeps them even if the census is cut short."""

import itertools
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._batch.census.shard import COLUMNS, Job, Shard
from .._support.atomic import atomic_write
from .._support.plain_data import versions
from .messages import say

#: Rows are turned into text so many at a time, which takes a few megabytes.
_ROWS_A_PIECE = 4096


def csv_pieces(shard: Shard, job: Job, version: str | None, header: bool) -> Iterator[bytes]:
    """Whole lines. No cell needs quoting: digraph6 begins with & and has no comma or quotation mark."""
    shared = {"rule": job.rule, "symmetrized": str(job.symmetrized).lower(), **versions(version)}
    ending = "".join(f",{value}" for value in shared.values()) + "\n"
    heading = ",".join([*COLUMNS, *shared]) + "\n" if header else ""
    for first in range(0, max(shard.n_rows, 1), _ROWS_A_PIECE):
        columns = (_cells(shard.columns[name][first : first + _ROWS_A_PIECE]) for name in COLUMNS)
        yield (heading + "".join(",".join(row) + ending for row in zip(*columns, strict=True))).encode()
        heading = ""


def _cells(column: Any) -> Any:
    if column.dtype.kind == "b":
        return np.where(column, "true", "false").tolist()
    if column.dtype.kind == "S":
        return column.astype(str).tolist()
    texts = map(repr, column.tolist())
    return (text.replace("nan", "") for text in texts) if np.isnan(column).any() else texts


@contextmanager
def rows_to_file(path: str) -> Iterator[Callable[[bytes], None]]:
    """A function that writes whole lines. If the block fails, those written are kept in a file marked as partial."""
    whole_bytes = 0

    def write(text: bytes) -> None:
        nonlocal whole_bytes
        stream.write(text)
        stream.flush()
        whole_bytes += len(text)

    def keep(draft: str) -> None:
        if whole_bytes:
            partial = _partial_name(path)
            os.truncate(draft, whole_bytes)
            os.replace(draft, partial)
            say(f"note: the rows that were finished are in {partial}")

    with atomic_write(path, rescue=keep) as stream:
        yield write


def _partial_name(path: str) -> str:
    """The first of c.partial.csv, c.partial-2.csv, ... that is free."""
    stem, extension = os.path.splitext(os.path.realpath(path) if os.path.islink(path) else path)
    marks = itertools.chain(["partial"], (f"partial-{number}" for number in itertools.count(2)))
    names = (f"{stem}.{mark}{extension}" for mark in marks)
    return next(name for name in names if not os.path.lexists(name))
