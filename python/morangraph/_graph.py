"""The graph that every function works on."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._io.objects.edges import from_edges
from ._io.objects.libraries import IGraph, NetworkxGraph, RustworkxGraph, from_library, is_foreign_graph
from ._io.objects.matrices import from_adjacency
from ._io.options import Column, Options
from ._model.fitness import FitnessLike, check_r, on_graph
from ._model.game import Game, changed
from ._model.labels import Labels, as_labels
from ._model.payoffs import payoffs_of
from ._model.question import Question, check_clock
from ._model.reading import Reading
from ._model.rules import Rule, check_rule
from ._model.start import Start, check_start
from ._model.structure import Structure, from_arrays
from ._support.errors import GraphError
from ._support.pickles import migrated, versioned
from ._support.public import public
from ._support.results import html_table
from ._support.text import printable

if TYPE_CHECKING:
    import networkx

    DiGraph: TypeAlias = networkx.DiGraph[Any]
else:
    DiGraph = Any  # so that `typing.get_type_hints` needs no networkx


@public
class Graph:
    """An immutable directed graph with labelled nodes and positive weights.

    Build one with `from_edges`, `from_adjacency`, `from_networkx`, `read_graph` or a generator in `graphs`. An
    undirected graph is one that has each edge in both directions. Two graphs are equal when they have the same labels
    in the same order and the same weighted edges.
    """

    __slots__ = ("__weakref__", "_structure")
    _structure: Structure

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("build a Graph with Graph.from_edges, Graph.from_adjacency, Graph.from_networkx or read_graph")

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Any],
        *,
        directed: bool | None = None,
        nodes: Iterable[Hashable] | None = None,
        source: Column = None,
        target: Column = None,
        weight: Column = None,
        weighted: bool | None = None,
        keep_zeros: bool = False,
        missing: str = "error",
        as_written: bool = False,
    ) -> "Graph":
        """A graph from (source, target) or (source, target, weight) rows, an array of them, or a data frame.

        Rows are taken as they are. A pandas or polars frame, and records with field names, are read as their CSV file
        would be, and the arguments from `source` on are as in `read_graph`. Edges run one way unless `directed` is
        False, or they are those of an undirected networkx graph. `nodes` fixes the order of the labels. Without it
        integers are sorted, and other labels keep the order of first appearance. Weight 0 is no edge. A repeated edge
        counts once without weights and adds up with them.
        """
        options = Options(
            directed=directed,
            source=source,
            target=target,
            weight=weight,
            weighted=weighted,
            keep_zeros=keep_zeros,
            missing=missing,
            as_written=as_written,
        )
        return graph_of(from_edges(edges, options, nodes))

    @classmethod
    def from_adjacency(
        cls,
        matrix: Any,
        *,
        nodes: Iterable[Hashable] | None = None,
        directed: bool | None = None,
        transpose: bool = False,
        missing: str = "error",
        as_written: bool = False,
    ) -> "Graph":
        """A graph from a NumPy or SciPy matrix, in which edges run from row to column.

        A pandas or polars frame, or an xarray, is matched by label and read as its CSV file would be. The last four
        arguments are as in `read_graph`.
        """
        options = Options(directed=directed, transpose=transpose, missing=missing, as_written=as_written)
        return graph_of(from_adjacency(matrix, options, nodes))

    @classmethod
    def from_networkx(cls, graph: NetworkxGraph | IGraph | RustworkxGraph, *, weight: str | None = "weight") -> "Graph":
        """A graph from networkx, igraph or rustworkx, in its node order. An edge without `weight` has weight 1.

        If no edge has a weight but another attribute holds numbers, name that one, or pass None for no weights.
        """
        return graph_of(from_library(graph, weight))

    @property
    def reading(self) -> Reading | None:
        """How the input was read, or None for a generated graph. A graph that is made from this one keeps it."""
        return self._structure.reading

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._structure.labels)

    @property
    def n_edges(self) -> int:
        """The number of directed edges. A two-way edge counts as two."""
        return self._structure.engine.n_edges

    @property
    def n_self_loops(self) -> int:
        """The number of edges from a node to itself."""
        return self._structure.engine.n_self_loops

    @property
    def weighted(self) -> bool:
        """Whether any weight differs from 1."""
        return self._structure.engine.weighted

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels, in the order of every array of per-node values."""
        return self._structure.nodes

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The (source, target) labels of each edge, ordered by source and then by target."""
        sources, targets, _ = self._structure.arrays()
        label = self.nodes.__getitem__
        return tuple(zip(map(label, sources.tolist()), map(label, targets.tolist()), strict=True))

    @property
    def weights(self) -> NDArray[np.float64]:
        """A copy of the weights, in the order of `edges`."""
        return self._structure.arrays()[2]

    def to_networkx(self) -> DiGraph:
        """A networkx DiGraph, whose edges have the attribute "weight" if this graph is weighted."""
        import networkx

        self._structure.require_settled()
        graph: DiGraph = networkx.DiGraph()
        graph.add_nodes_from(self._structure.labels)
        if self.weighted:
            graph.add_weighted_edges_from((*edge, w) for edge, w in zip(self.edges, self.weights.tolist(), strict=True))
        else:
            graph.add_edges_from(self.edges)
        return graph

    def largest_component(self) -> "Graph":
        """The largest strongly connected component, with its weights and self-loops. The earliest node breaks a tie."""
        if self._structure.engine.n_components == 1:
            return self
        components = self._structure.engine.components()
        sizes = np.bincount(components)[components]
        if sizes.max() < 2:
            self._structure.require_settled()
            raise GraphError("the graph has no cycle, so each strongly connected component is a single node")
        inside = components == components[np.argmax(sizes)]
        sources, targets, weights = self._structure.arrays()
        kept = inside[sources] & inside[targets]
        index = np.cumsum(inside) - 1
        labels = as_labels(self._structure.labels[node] for node in np.flatnonzero(inside).tolist())
        edit = f"largest_component: {len(labels):,} of {self.n_nodes:,} nodes"
        part = structure(self._edited(edit, index[sources[kept]], index[targets[kept]], weights[kept], labels))
        removed = (self._structure.labels[node] for node in np.flatnonzero(~inside).tolist())
        return graph_of(replace(part, removed=(*part.removed, *removed)))

    def symmetrized(self) -> "Graph":
        """The graph of A + Aᵀ: an edge that already ran both ways gets the sum of its two weights."""
        sources, targets, weights = self._structure.arrays()
        return self._edited(
            "symmetrized", np.append(sources, targets), np.append(targets, sources), np.tile(weights, 2)
        )

    def reversed(self) -> "Graph":
        """The graph with every edge turned round."""
        sources, targets, weights = self._structure.arrays()
        return self._edited("reversed", targets, sources, weights)

    def unweighted(self) -> "Graph":
        """The graph with every weight set to 1."""
        return self._edited("unweighted", *self._structure.arrays()[:2], None) if self.weighted else self

    def without_self_loops(self) -> "Graph":
        """The graph without the edges from a node to itself."""
        if not self.n_self_loops:
            return self
        sources, targets, weights = self._structure.arrays()
        kept = sources != targets
        return self._edited("without_self_loops", sources[kept], targets[kept], weights[kept])

    def _edited(
        self,
        edit: str,
        sources: NDArray[Any],
        targets: NDArray[Any],
        weights: NDArray[np.float64] | None,
        labels: Labels | None = None,
    ) -> "Graph":
        """A graph with other edges, which remembers how it came from this one."""
        labels = self._structure.labels if labels is None else labels
        reading = self.reading
        if reading and edit in ("symmetrized", "reversed"):  # the caller has said how the edges run
            reading = replace(reading, unclear_direction=None)
        graph = from_arrays(labels, sources, targets, weights)
        edits = (*self._structure.edits, edit)
        return graph_of(replace(graph, reading=reading, edits=edits, removed=self._structure.removed))

    def __repr__(self) -> str:
        name = self._structure.name
        return f"<Graph{f' {printable(name)}' if name else ''}: {self._structure.description}>"

    def _repr_html_(self) -> str:
        labels = ", ".join(map(repr, self._structure.labels[:8])) + (", ..." if self.n_nodes > 8 else "")
        engine = self._structure.engine
        components = f"{engine.n_components:,} strongly connected, {engine.n_sources:,} with no way in"
        rows = [("size", self._structure.description), ("nodes", labels), ("components", components)]
        if self.reading is not None:
            rows.append(("read as", str(self.reading)))
        return html_table(f"Graph {self._structure.name or ''}", rows)

    def _json_(self) -> dict[str, Any]:
        """What a result's JSON holds of a graph that is one of its inputs, such as the interaction graph of a game."""
        edges = [[*edge, weight] for edge, weight in zip(self.edges, self.weights.tolist(), strict=True)]
        return {"nodes": self.nodes, "edges": edges}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        mine = self._structure
        theirs = structure(other)
        return (mine.labels == theirs.labels or mine.nodes == theirs.nodes) and mine.engine == theirs.engine

    def __hash__(self) -> int:
        return hash(self._structure.summary.digest)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Graph is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Graph is immutable")

    def __getstate__(self) -> dict[str, Any]:
        sources, targets, weights = self._structure.arrays()
        edges = {"sources": sources, "targets": targets, "weights": weights if self.weighted else None}
        state = {"labels": self._structure.labels, **edges, "name": self._structure.name}
        return versioned(state | {"reading": self.reading, "edits": self._structure.edits})

    def __setstate__(self, state: dict[str, Any]) -> None:
        object.__setattr__(self, "_structure", structure(assemble(**migrated(Graph, state))))


GraphLike: TypeAlias = Graph | NetworkxGraph | IGraph | RustworkxGraph


def structure(graph: Graph) -> Structure:
    return graph._structure  # noqa: SLF001


def graph_of(parts: Structure) -> Graph:
    graph = object.__new__(Graph)
    object.__setattr__(graph, "_structure", parts)
    return graph


def assemble(
    labels: Labels,
    sources: NDArray[Any],
    targets: NDArray[Any],
    weights: NDArray[np.float64] | None,
    name: str | None = None,
    reading: Reading | None = None,
    edits: tuple[str, ...] = (),
) -> Graph:
    """A graph from checked parts."""
    return graph_of(replace(from_arrays(labels, sources, targets, weights), name=name, reading=reading, edits=edits))


#: Pickles of 0.1.0 call it by this name in this module, with the same arguments.
_assemble = assemble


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


def as_population(graph: Any) -> Structure:
    """The same, for a function that asks about the process on it. It must be clear which graph was meant."""
    parts = graph if isinstance(graph, Structure) else structure(as_graph(graph))
    parts.require_settled()
    return parts


def checked_r(r: object) -> FitnessLike:
    """What stands for r, as a result keeps it. The interaction graph of a game becomes a Graph."""
    checked = check_r(r)
    if isinstance(checked, Game) and checked.interaction is not None:
        return changed(checked, interaction=as_graph(checked.interaction))
    return checked


def ask(
    g: GraphLike | Structure,
    r: FitnessLike,
    start: Start,
    rule: Rule,
    clock: str = "steps",
    *,
    until_absorption: bool = True,
) -> Question:
    """The checked arguments of a public function."""
    graph = as_population(g)
    fitness = on_graph(checked_r(r), graph)
    placement = check_start(graph, start)
    game = None
    if isinstance(fitness, Game):
        game = payoffs_of(fitness, graph, None if fitness.interaction is None else as_population(fitness.interaction))
    return Question(graph, fitness, check_rule(rule), placement, check_clock(clock), until_absorption, game=game)
