"""The graph that every function works on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.errors import GraphError, warn
from .._support.pickles import checked_state, versioned
from .._support.public import public
from .._support.results import GraphSummary, html_table
from . import edges as _edges
from .edges import Edges, TwoWay
from .foreign import IGraph, RustworkxGraph, from_foreign, is_foreign_graph
from .frames import from_any
from .labels import Labels, as_labels
from .table import Column, Wanted

if TYPE_CHECKING:
    import networkx

GraphLike: TypeAlias = "Graph | networkx.Graph[Any] | IGraph | RustworkxGraph"


@public
class Graph:
    """An immutable directed graph with labelled nodes and positive weights.

    Build one with `from_edges`, `from_adjacency`, `from_networkx`, `read_graph` or a generator in `graphs`. An
    undirected graph is one that has each edge in both directions. Two graphs are equal when they have the same labels
    in the same order and the same weighted edges.
    """

    __slots__ = ("__weakref__", "_cache", "_engine", "_labels", "_name")
    _cache: dict[Hashable, Any]
    _engine: _core.Graph
    _labels: Labels
    _name: str | None

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("build a Graph with Graph.from_edges, Graph.from_adjacency, Graph.from_networkx or read_graph")

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Any],
        *,
        directed: bool = True,
        nodes: Iterable[Hashable] | None = None,
        source: Column = None,
        target: Column = None,
        weight: Column = None,
        weighted: bool | None = None,
    ) -> Graph:
        """A graph from (source, target) or (source, target, weight) rows, an array of them, or a data frame.

        A pandas or polars frame is read as its CSV file would be, and the last four arguments are as in `read_graph`.
        `nodes` fixes the order of the labels. Without it integers are sorted, and other labels keep the order of first
        appearance. Weight 0 is no edge. A repeated edge counts once without weights and adds up with them.
        """
        if not isinstance(directed, bool | np.bool_):
            raise TypeError(f"directed must be True or False, not {directed!r}")
        found, two_way = from_any(edges, Wanted(source, target, weight, weighted), nodes)
        return cls._from_mixed(found, two_way if directed else True)

    @classmethod
    def from_adjacency(cls, matrix: Any, *, nodes: Iterable[Hashable] | None = None) -> Graph:
        """A graph from a NumPy, SciPy or pandas matrix, in which edges run from row to column."""
        return cls._from_indices(*_edges.from_matrix(matrix, nodes))

    @classmethod
    def from_networkx(
        cls, graph: networkx.Graph[Any] | IGraph | RustworkxGraph, *, weight: str | None = "weight"
    ) -> Graph:
        """A graph from networkx, igraph or rustworkx, in its node order. An edge without `weight` has weight 1."""
        found, directed = from_foreign(graph, weight)
        return cls._from_indices(*found, directed=directed)

    @classmethod
    def _from_mixed(cls, edges: Edges, two_way: TwoWay) -> Graph:
        """A graph in which all, none or some of the listed edges run both ways."""
        mask = np.asarray(two_way)
        if not mask.any() or mask.all():
            return cls._from_indices(*edges, directed=not mask.any())
        labels, sources, targets, weights = edges
        part = None if weights is None else weights[mask]
        tails, heads, both = cls._from_indices(labels, sources[mask], targets[mask], part, directed=False)._arrays()
        weights = None if weights is None else np.append(weights[~mask], both)
        return cls._from_indices(labels, np.append(sources[~mask], tails), np.append(targets[~mask], heads), weights)

    @classmethod
    def _from_indices(
        cls,
        labels: Iterable[Hashable],
        sources: NDArray[Any],
        targets: NDArray[Any],
        weights: NDArray[np.float64] | None = None,
        *,
        directed: bool = True,
    ) -> Graph:
        """Applies the rules for bad, zero, repeated and undirected edges that all input shares."""
        labels = as_labels(labels)
        edges = _edges.checked(Edges(labels, sources, targets, weights))
        if not directed:
            edges = _edges.both_ways(edges)
        graph = _assemble(labels, *edges[1:])
        repeats = len(edges.sources) - graph.n_edges
        if repeats and not directed:
            repeats = (repeats + int(np.sum(edges.sources == edges.targets)) - graph.n_self_loops) // 2
        if repeats:
            outcome = "each edge counts once" if weights is None else "the weights of repeats were added up"
            warn(f"{repeats:,} repeated edge{'s' if repeats > 1 else ''}: {outcome}")
        return graph

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._labels)

    @property
    def n_edges(self) -> int:
        """The number of directed edges. A two-way edge counts as two."""
        return self._engine.n_edges

    @property
    def n_self_loops(self) -> int:
        """The number of edges from a node to itself."""
        return self._engine.n_self_loops

    @property
    def weighted(self) -> bool:
        """Whether any weight differs from 1."""
        return self._engine.weighted

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels, in the order of every array of per-node values."""
        if "nodes" not in self._cache:
            self._cache["nodes"] = tuple(self._labels)
        labels: tuple[Hashable, ...] = self._cache["nodes"]
        return labels

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The (source, target) labels of each edge, ordered by source and then by target."""
        sources, targets, _ = self._arrays()
        label = self.nodes.__getitem__
        return tuple(zip(map(label, sources.tolist()), map(label, targets.tolist()), strict=True))

    @property
    def weights(self) -> NDArray[np.float64]:
        """A copy of the weights, in the order of `edges`."""
        return self._arrays()[2]

    def to_networkx(self) -> networkx.DiGraph[Any]:
        """A networkx DiGraph, whose edges have the attribute "weight" if this graph is weighted."""
        import networkx

        graph: networkx.DiGraph[Any] = networkx.DiGraph()
        graph.add_nodes_from(self._labels)
        if self.weighted:
            graph.add_weighted_edges_from((*edge, w) for edge, w in zip(self.edges, self.weights.tolist(), strict=True))
        else:
            graph.add_edges_from(self.edges)
        return graph

    def largest_component(self) -> Graph:
        """The largest strongly connected component, with its weights and self-loops. The earliest node breaks a tie."""
        if self._engine.n_components == 1:
            return self
        components = self._engine.components()
        sizes = np.bincount(components)[components]
        if sizes.max() < 2:
            raise GraphError(
                "the graph has no cycle, so each strongly connected component is a single node; if its edges are "
                "meant to run both ways, read it with directed=False (--undirected on the command line)"
            )
        inside = components == components[np.argmax(sizes)]
        sources, targets, weights = self._arrays()
        kept, index = inside[sources] & inside[targets], np.cumsum(inside) - 1
        labels = as_labels(self._labels[node] for node in np.flatnonzero(inside).tolist())
        return _assemble(labels, index[sources[kept]], index[targets[kept]], weights[kept])

    def symmetrized(self) -> Graph:
        """The graph of A + Aᵀ: an edge that already ran both ways gets the sum of its two weights."""
        sources, targets, weights = self._arrays()
        return _assemble(self._labels, np.append(sources, targets), np.append(targets, sources), np.tile(weights, 2))

    def reversed(self) -> Graph:
        """The graph with every edge turned round."""
        sources, targets, weights = self._arrays()
        return _assemble(self._labels, targets, sources, weights)

    def unweighted(self) -> Graph:
        """The graph with every weight set to 1."""
        return _assemble(self._labels, *self._arrays()[:2], None) if self.weighted else self

    def without_self_loops(self) -> Graph:
        """The graph without the edges from a node to itself."""
        if not self.n_self_loops:
            return self
        sources, targets, weights = self._arrays()
        kept = sources != targets
        return _assemble(self._labels, sources[kept], targets[kept], weights[kept])

    def _arrays(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]:
        """The source index, target index and weight of each edge."""
        return self._engine.arrays()

    def _index(self, label: Any) -> int | None:
        """The position of `label` in `nodes`, if it is there."""
        if isinstance(label, bool | np.bool_) and not any(isinstance(known, bool) for known in self._labels):
            return None  # True equals 1, but a mask is not a list of nodes
        if isinstance(self._labels, range) and isinstance(label, str | int | np.integer):
            return None if isinstance(label, str) or not 0 <= label < self.n_nodes else int(label)
        if "index" not in self._cache:
            self._cache["index"] = {known: index for index, known in enumerate(self._labels)}
        indices: dict[Hashable, int] = self._cache["index"]
        try:
            return indices.get(label)
        except TypeError:
            return None

    def _in_root(self) -> NDArray[np.bool_]:
        """For a rooted graph, which nodes are in the component that no edge enters."""
        components = self._engine.components()
        inside: NDArray[np.bool_] = components == components.max()
        return inside

    def _summary(self) -> GraphSummary:
        if "summary" not in self._cache:
            import hashlib

            digest = hashlib.sha256()
            for array in self._arrays()[: 3 if self.weighted else 2]:
                digest.update(array.data)
            self._cache["summary"] = GraphSummary(
                self._name, self.n_nodes, self.n_edges, self.weighted, digest.hexdigest()[:32]
            )
        summary: GraphSummary = self._cache["summary"]
        return summary

    def _description(self) -> str:
        """Such as "448 nodes, 6,625 edges, weighted, 46 self-loops"."""
        parts = [f"{self.n_nodes:,} nodes", f"{self.n_edges:,} edge{'' if self.n_edges == 1 else 's'}"]
        if self.weighted:
            parts.append("weighted")
        if loops := self.n_self_loops:
            parts.append(f"{loops:,} self-loop{'s' if loops > 1 else ''}")
        return ", ".join(parts)

    def __repr__(self) -> str:
        return f"<Graph{f' {self._name}' if self._name else ''}: {self._description()}>"

    def _repr_html_(self) -> str:
        labels = ", ".join(map(repr, self._labels[:8])) + (", ..." if self.n_nodes > 8 else "")
        components = f"{self._engine.n_components:,} strongly connected, {self._engine.n_sources:,} with no way in"
        rows = [("size", self._description()), ("nodes", labels), ("components", components)]
        return html_table(f"Graph {self._name or ''}", rows)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        same_labels = self._labels == other._labels or self.nodes == other.nodes
        return same_labels and self._engine == other._engine

    def __hash__(self) -> int:
        return hash(self._summary().digest)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Graph is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Graph is immutable")

    def __getstate__(self) -> dict[str, Any]:
        sources, targets, weights = self._arrays()
        edges = {"sources": sources, "targets": targets, "weights": weights if self.weighted else None}
        return versioned({"labels": self._labels, **edges, "name": self._name})

    def __setstate__(self, state: dict[str, Any]) -> None:
        built = _assemble(**checked_state(state))
        for slot in ("_labels", "_engine", "_name", "_cache"):
            object.__setattr__(self, slot, getattr(built, slot))


def _assemble(
    labels: Labels,
    sources: NDArray[Any],
    targets: NDArray[Any],
    weights: NDArray[np.float64] | None,
    name: str | None = None,
) -> Graph:
    """A graph from checked parts. Pickles of 0.1.0 call this, so its name and arguments must stay."""
    engine = _core.Graph(
        len(labels),
        np.ascontiguousarray(sources, dtype=np.uint32),
        np.ascontiguousarray(targets, dtype=np.uint32),
        None if weights is None else np.ascontiguousarray(weights, dtype=np.float64),
    )
    graph = object.__new__(Graph)
    for slot, value in (("_labels", labels), ("_engine", engine), ("_name", name), ("_cache", {})):
        object.__setattr__(graph, slot, value)
    return graph


def as_graph(graph: Any) -> Graph:
    """The argument of a public function as a Graph."""
    if isinstance(graph, Graph):
        return graph
    if is_foreign_graph(graph):
        return Graph.from_networkx(graph)
    raise TypeError(
        f"expected a morangraph, networkx, igraph or rustworkx graph, not {type(graph).__name__}; build one with "
        "Graph.from_edges, Graph.from_adjacency or read_graph"
    )
