"""The result of a census."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import FolderError
from ..._support.memory import require_memory
from ..._support.paths import without_home
from ..._support.pickles import State
from ..._support.public import public
from ..._support.results import Table
from .folder import Folder
from .shard import COLUMNS, Job, Shard

#: A census that has a folder and more rows than this is not kept in memory.
_MOST_ROWS_HELD = 1_200_000
#: For each row, the most that the copy of one column takes: that of the graphs, as text.
_COLUMN_BYTES = 48


@public
@dataclass(frozen=True, eq=False, repr=False)
class Census(Table):
    """One row for each strongly connected graph and r, in the order of the input. `table[name]` is a column.

    `skipped` counts the graphs that were not strongly connected. A large census that has a folder reads its columns
    from there.
    """

    n_graphs: int
    skipped: int
    r: tuple[float, ...]
    rule: str
    symmetrized: bool
    columns: tuple[str, ...] = field(repr=False)
    _shards: tuple[Shard, ...] | Folder = field(repr=False)

    def __len__(self) -> int:
        return self.n_graphs * len(self.r)

    def _column(self, name: str) -> NDArray[Any]:
        shards = self._shards
        parts = (shards.read(n, (name,)) for n in range(shards.n_shards or 0)) if isinstance(shards, Folder) else shards
        column = np.concatenate([part.columns[name] for part in parts])
        return column.astype(str) if name == "digraph6" else column

    def __getstate__(self) -> State:
        store = self._shards
        if isinstance(store, Folder):
            plain: object = {**vars(store), "path": without_home(store.path), "job": tuple(store.job)}
        else:
            plain = [tuple(shard) for shard in store]
        return super().__getstate__() | {"_shards": plain}

    def __setstate__(self, state: State) -> None:
        super().__setstate__(state)
        plain = vars(self)["_shards"]
        if isinstance(plain, dict):
            store: object = Folder(**plain | {"path": os.path.expanduser(plain["path"]), "job": Job(*plain["job"])})
        else:
            store = tuple(Shard(*shard) for shard in plain)
        vars(self)["_shards"] = store


def collect(shards: Iterable[Shard], job: Job, output: str | os.PathLike[str] | None) -> Census:
    held: list[Shard] = []
    rows = 0
    skipped = 0
    for shard in shards:
        rows += shard.n_rows
        skipped += shard.skipped
        held.append(shard)
        if output is not None and rows > _MOST_ROWS_HELD:
            held.clear()
        elif output is None:
            require_memory(rows * _COLUMN_BYTES, "reading a column of this census, which has no output folder,")
    if output is None:
        return Census(rows // len(job.fitnesses), skipped, *job, COLUMNS, tuple(held))
    folder = Folder.open(output)
    return Census(rows // len(job.fitnesses), skipped, *job, COLUMNS, tuple(held) or folder, version=folder.version)


@public
def read_census(folder: str | os.PathLike[str]) -> Census:
    """Open a finished census that was saved with `output=`."""
    stored = Folder.open(folder)
    if stored.n_shards is None:
        raise FolderError(f"the census in {os.fspath(folder)} is unfinished; repeat the call that began it to resume")
    return collect((stored.read(number, COLUMNS) for number in range(stored.n_shards)), stored.job, folder)
