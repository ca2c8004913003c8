"""What the package may know of a graph. A `Graph` shows none of it to the user; `structure(graph)` gives it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.errors import GraphError
from .labels import Labels
from .reading import Reading
from .summary import GraphSummary

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Structure:
    labels: Labels
    engine: _core.Graph
    #: The generator's call, or the file that a command read.
    name: str | None = None
    reading: Reading | None = None
    #: What was done to the graph after it was read or generated.
    edits: tuple[str, ...] = ()
    #: The labels of the nodes that those edits removed. A table by node may still list them.
    removed: tuple[Hashable, ...] = ()

    @property
    def n_nodes(self) -> int:
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        return self.engine.n_edges

    @property
    def weighted(self) -> bool:
        return self.engine.weighted

    def arrays(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]:
        """The source index, target index and weight of each edge."""
        return self.engine.arrays()

    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        return tuple(self.labels)

    def index(self, label: Any) -> int | None:
        """The position of `label` in `labels`, if it is there."""
        if isinstance(label, bool | np.bool_) and not any(isinstance(known, bool) for known in self.labels):
            return None  # True equals 1, but a mask is not a list of nodes
        if isinstance(self.labels, range) and isinstance(label, str | int | np.integer):
            return None if isinstance(label, str) or not 0 <= label < len(self.labels) else int(label)
        try:
            return self._indices.get(label)
        except TypeError:
            return None

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.labels)}

    def in_root(self) -> NDArray[np.bool_]:
        """For a rooted graph, which nodes are in the component that no edge enters."""
        components = self.engine.components()
        inside: NDArray[np.bool_] = components == components.max()
        return inside

    def require_settled(self) -> None:
        """Refuse a graph whose input has more than one meaning."""
        if self.reading and self.reading.doubt:
            raise GraphError(self.reading.doubt)

    @cached_property
    def summary(self) -> GraphSummary:
        import hashlib

        digest = hashlib.sha256()
        for array in self.arrays()[: 3 if self.engine.weighted else 2]:
            digest.update(array.data)
        return GraphSummary(
            name=self.name,
            n_nodes=len(self.labels),
            n_edges=self.engine.n_edges,
            weighted=self.engine.weighted,
            digest=digest.hexdigest()[:32],
            reading=self.reading,
            edits=self.edits,
        )

    @property
    def description(self) -> str:
        """Such as "448 nodes, 6,625 edges, weighted, 46 self-loops"."""
        edges = self.engine.n_edges
        parts = [f"{len(self.labels):,} nodes", f"{edges:,} edge{'' if edges == 1 else 's'}"]
        if self.engine.weighted:
            parts.append("weighted")
        if loops := self.engine.n_self_loops:
            parts.append(f"{loops:,} self-loop{'s' if loops > 1 else ''}")
        return ", ".join(parts)


def from_arrays(
    labels: Any, sources: NDArray[Any], targets: NDArray[Any], weights: NDArray[np.float64] | None
) -> Structure:
    """From checked parts. The weights of repeated edges add up."""
    sources, targets = (np.ascontiguousarray(end, dtype=np.uint32) for end in (sources, targets))
    weights = None if weights is None else np.ascontiguousarray(weights, dtype=np.float64)
    return Structure(labels, _core.Graph(len(labels), sources, targets, weights))


class Memo(Generic[Key, Value]):
    """One kind of costly result, remembered for as long as its graph lives. A value must not refer to the graph."""

    def __init__(self, *, latest_only: bool = False) -> None:
        """With `latest_only`, a graph keeps the value of one key. That suits large values with many keys."""
        self._latest_only = latest_only
        self._values = WeakKeyDictionary[Structure, dict[Key, Value]]()

    def has(self, graph: Structure, key: Key) -> bool:
        return key in self._values.get(graph, ())

    def get(self, graph: Structure, key: Key, compute: Callable[[], Value]) -> Value:
        values = self._values.setdefault(graph, {})
        if key not in values:
            if self._latest_only:
                values = self._values[graph] = {}
            values[key] = compute()
        return values[key]
