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
    """A table of exact values for many small graphs, as returned by `census` and `read_census`.

    There is one row for each strongly connected graph and each r, in the order of the input. ``table[name]`` gives a
    column as a NumPy array, and ``len(table)`` gives the number of rows.

    Attributes
    ----------
    n_graphs : int
        The number of graphs that were solved.
    skipped : int
        The number of graphs that were skipped because they are not strongly connected.
    r : tuple of float
        The fitnesses at which each graph was solved.
    rule, symmetrized
        The arguments of the call.
    columns : tuple of str
        The names of the columns.
    {version}

    See Also
    --------
    census : Returns this table.
    read_census : Opens a saved table.

    Notes
    -----
    The table has these columns:

    ``digraph6``
        The graph, as text in the digraph6 format.
    ``r``, ``n_nodes``, ``n_edges``
        The fitness, and the size of the graph.
    ``undirected``, ``oriented``, ``regular``, ``eulerian``, ``balanced``, ``isothermal``
        The classes of the graph, as in `Classification`.
    ``pmin``
        The smallest neutral fixation probability of any node, under the same rule.
    ``fixation_probability``, ``absorption_time``, ``fixation_time``, ``extinction_time``
        The values that `exact` gives for a uniform start. Times are in steps.
    ``plain_mean_fixation_time``
        The unweighted mean of the fixation times from each node. In contrast, ``fixation_time`` weights each starting
        node by its fixation probability.

    A census that has an output folder and more than about a million rows is not kept in memory. Each column is then
    read from the folder when you ask for it.

    Examples
    --------
    >>> import morangraph as mg
    >>> table = mg.census([mg.graphs.cycle(5), mg.graphs.star(5)], [1.0, 2.0])
    >>> table.n_graphs, len(table)
    (2, 4)
    >>> table["r"].tolist()
    [1.0, 2.0, 1.0, 2.0]
    >>> table["fixation_probability"].round(3).tolist()
    [0.2, 0.516, 0.2, 0.589]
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
            require_memory(rows * _COLUMN_BYTES, "without an output folder, reading a column of this census")
    if output is None:
        return Census(rows // len(job.fitnesses), skipped, *job, COLUMNS, tuple(held))
    folder = Folder.open(output)
    return Census(rows // len(job.fitnesses), skipped, *job, COLUMNS, tuple(held) or folder, version=folder.version)


@public
def read_census(folder: str | os.PathLike[str]) -> Census:
    """Open a finished census that was saved in a folder.

    Parameters
    ----------
    folder : str or os.PathLike
        The folder that was given to `census` as ``output``.

    Returns
    -------
    Census
        The same table that `census` returned.

    Raises
    ------
    MoranError
        If the folder holds no census, or one that is unfinished or damaged. The error is also a `ValueError`. To finish
        or repair a census, repeat the call that began it.

    See Also
    --------
    census : Computes and saves a census.

    Examples
    --------
    >>> import morangraph as mg
    >>> table = mg.census(3, 1.1, output="three")
    >>> mg.read_census("three") == table
    True
    """
    stored = Folder.open(folder)
    if stored.n_shards is None:
        raise FolderError(f"the census in {os.fspath(folder)} is unfinished; repeat the call that began it to resume")
    return collect((stored.read(number, COLUMNS) for number in range(stored.n_shards)), stored.job, folder)
