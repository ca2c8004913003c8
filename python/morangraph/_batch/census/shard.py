"""One piece of a census: solved, stored and loaded."""

import os
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._support.atomic import atomic_write
from ..._support.memory import require_memory, threads_and_memory
from ..._support.progress import Report
from ..._support.results import QUANTITIES
from .source import Piece

CLASSES = ("undirected", "oriented", "regular", "eulerian", "balanced", "isothermal")
VALUES = (*QUANTITIES, "plain_mean_fixation_time")
COLUMNS = ("digraph6", "r", "n_nodes", "n_edges", *CLASSES, "pmin", *VALUES)
#: The memory of a row while its shard is being solved.
_PEAK_ROW_BYTES = 200


class Job(NamedTuple):
    fitnesses: tuple[float, ...]
    rule: str
    symmetrized: bool


class Shard(NamedTuple):
    """The rows of one piece. `digest` is the hash of the piece's text, and `digraph6` is stored as bytes."""

    columns: dict[str, NDArray[Any]]
    skipped: int
    digest: str

    @property
    def n_rows(self) -> int:
        return len(self.columns["r"])


def digest_of(piece: Piece) -> str:
    import hashlib

    return hashlib.sha256(piece.text).hexdigest()


def solve(job: Job, task: tuple[Piece, int | None], report: Report | None) -> Shard:
    piece, threads = task
    n_graphs = piece.text.count(b"\n")
    n_fitnesses = len(job.fitnesses)
    description = f"a census of {n_fitnesses:,} values of r, in batches of {n_graphs:,} graphs,"
    require_memory(n_graphs * n_fitnesses * _PEAK_ROW_BYTES, description)
    threads, memory = threads_and_memory(threads)
    found = _core.census(piece.text, piece.first_line, job, memory, threads, report)
    per_graph = found["columns"] | {"digraph6": np.frombuffer(found["names"], dtype=f"S{found['width']}")}
    columns = {name: np.repeat(column, n_fitnesses) for name, column in per_graph.items()}
    columns["r"] = np.tile(job.fitnesses, len(per_graph["pmin"]))
    columns.update(zip(VALUES, found["values"], strict=True))
    return Shard(columns, found["skipped"], digest_of(piece))


def save(shard: Shard, path: str) -> None:
    arrays: dict[str, Any] = {**shard.columns, "skipped": shard.skipped, "digest": shard.digest}
    with atomic_write(path) as file:
        np.savez(file, **arrays)


def load(path: str, names: tuple[str, ...] = COLUMNS) -> Shard | None:
    """The shard with only the named columns and `r`, or None if its file is missing or damaged."""
    import zipfile

    if not os.path.exists(path):
        return None
    with open(path, "rb") as file:
        try:
            with np.load(file) as arrays:
                columns = {name: arrays[name] for name in {*names, "r"}}
                return Shard(columns, int(arrays["skipped"]), str(arrays["digest"]))
        except (zipfile.BadZipFile, EOFError, KeyError, ValueError, OSError):
            return None
