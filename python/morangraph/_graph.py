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
from ._model.labels import Labels, as_labels
from ._model.reading import Reading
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
    """A directed graph with labelled nodes and positive edge weights.

    Each node holds one individual. An edge u → v means that the offspring of u can replace v. An undirected graph is
    one that has each edge in both directions. The labels of the nodes can be any hashable values.

    Do not call ``Graph()`` itself. Build a graph with `from_edges`, `from_adjacency`, `from_networkx`, `read_graph` or
    a generator in `morangraph.graphs`. Every function that takes a graph also accepts a graph of networkx, igraph or
    rustworkx, and converts it with `from_networkx`.

    See Also
    --------
    read_graph : Reads a graph from a file.
    write_graph : Writes a graph to a file.
    classify : Tells which classes a graph belongs to.

    Notes
    -----
    A graph is immutable, hashable and picklable. Methods such as `reversed` return the changed graph and leave the
    original as it is. Two graphs are equal if they have the same labels in the same order, and the same edges with the
    same weights.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
    >>> g
    <Graph: 3 nodes, 4 edges>
    >>> g.nodes
    ('a', 'b', 'c')
    >>> round(mg.fixation_probability(g, 1.5, start="a").value, 3)
    0.472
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
        """Build a graph from a list, array or data frame of edges.

        Plain rows and arrays are taken as they are. A pandas or polars data frame, or a list of records with field
        names, is read in the same way as a CSV file in `read_graph`.

        Parameters
        ----------
        edges : iterable, numpy.ndarray or data frame
            The edges, as rows of the form ``(source, target)`` or ``(source, target, weight)``. The rows of networkx's
            ``G.edges(data=True)`` are also accepted.
        directed : bool, optional
            False makes every edge run both ways, and True takes the edges as listed. By default edges run from source
            to target, unless they come from an undirected networkx graph.
        nodes : iterable of hashable, optional
            All the labels, in the order wanted. By default integers are sorted, and other labels keep the order in
            which they first appear.
        source, target : str or int, optional
            The columns in which the edges start and end, each as a heading or as a position from 0.
        weight : str or int, optional
            The column or edge attribute that holds the weights.
        weighted : bool, optional
            False ignores the weights, although a row with weight 0 is still no edge. True requires weights. By default
            weights are used if there are any.
        keep_zeros : bool, default False
            Ignore the weights and make every row an edge, even a row with weight 0.
        missing : {"error", "skip"}, default "error"
            Whether a row of a table with a missing source, target or weight is refused or skipped.
        as_written : bool, default False
            Take the labels and rows of a table exactly as they stand, without repairing or questioning them.

        Returns
        -------
        Graph
            The graph. Its `reading` records how the input was interpreted.

        Raises
        ------
        GraphError
            If the input is malformed or ambiguous, a weight is negative or infinite, or there are fewer than two nodes.

        See Also
        --------
        from_adjacency : Builds a graph from a matrix.
        read_graph : Reads a graph from a file.

        Notes
        -----
        A row with weight 0 is not an edge. A repeated edge counts once if there are no weights, and otherwise its
        weights are added.

        Examples
        --------
        >>> import morangraph as mg
        >>> g = mg.Graph.from_edges([("fox", "hare", 2.0), ("hare", "fox", 0.5)])
        >>> g.edges
        (('fox', 'hare'), ('hare', 'fox'))
        >>> g.weights.tolist()
        [2.0, 0.5]

        For an undirected graph, list each edge once.

        >>> mg.Graph.from_edges([(0, 1), (1, 2)], directed=False).edges
        ((0, 1), (1, 0), (1, 2), (2, 1))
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
        """Build a graph from an adjacency matrix.

        The entry in row u and column v is the weight of the edge u → v, and 0 means that there is no edge. The rows and
        columns of a pandas or polars data frame, or of an xarray, are matched by label, and are read in the same way as
        a CSV file in `read_graph`.

        Parameters
        ----------
        matrix : array_like, SciPy sparse matrix, data frame or xarray.DataArray
            A square matrix of weights.
        nodes : iterable of hashable, optional
            The labels of the rows, which are 0, 1, 2, ... by default. If the matrix has labels of its own, `nodes` must
            list exactly those labels, and sets their order.
        directed : bool, optional
            False makes every edge run both ways, and True takes the edges as listed. By default edges run from row to
            column.
        transpose : bool, default False
            Let the edges run from column to row.
        missing : {"error", "skip"}, default "error"
            Whether a missing weight is refused, or is read as no edge.
        as_written : bool, default False
            Take the labels and rows of a labelled matrix exactly as they stand, without repairing or questioning them.

        Returns
        -------
        Graph
            The graph. Its `reading` records how the input was interpreted.

        Raises
        ------
        GraphError
            If the matrix is not square or is ambiguous, a weight is negative or infinite, or `nodes` does not fit the
            matrix.

        See Also
        --------
        from_edges : Builds a graph from a list of edges.

        Examples
        --------
        >>> import morangraph as mg
        >>> matrix = [[0, 1, 0], [0, 0, 2], [3, 0, 0]]
        >>> g = mg.Graph.from_adjacency(matrix, nodes=["a", "b", "c"])
        >>> g.edges
        (('a', 'b'), ('b', 'c'), ('c', 'a'))
        >>> g.weights.tolist()
        [1.0, 2.0, 3.0]
        """
        options = Options(directed=directed, transpose=transpose, missing=missing, as_written=as_written)
        return graph_of(from_adjacency(matrix, options, nodes))

    @classmethod
    def from_networkx(cls, graph: NetworkxGraph | IGraph | RustworkxGraph, *, weight: str | None = "weight") -> "Graph":
        """Convert a graph of networkx, igraph or rustworkx.

        The nodes keep their order. Each edge of an undirected graph becomes a two-way edge.

        Parameters
        ----------
        graph : networkx.Graph, igraph.Graph, rustworkx.PyGraph or rustworkx.PyDiGraph
            The graph to convert.
        weight : str or None, default "weight"
            The edge attribute that holds the weights. An edge without this attribute has weight 1. None ignores all
            weights.

        Returns
        -------
        Graph
            The converted graph.

        Raises
        ------
        GraphError
            If no edge has the attribute that you named. Also if no edge has a weight but another attribute holds
            numbers that might be the weights. In that case name the attribute, or pass ``weight=None``.
        TypeError
            If `graph` does not come from one of the three libraries.

        See Also
        --------
        to_networkx : Converts in the other direction.

        Notes
        -----
        The nodes of igraph are labelled by their attribute ``name``, and those of rustworkx by their payloads, if these
        are distinct strings, numbers or tuples. Otherwise the nodes are labelled by their indices. The payload of a
        rustworkx edge is either its weight or an object that holds its attributes.

        Examples
        --------
        >>> import morangraph as mg
        >>> import networkx as nx
        >>> mg.Graph.from_networkx(nx.karate_club_graph(), weight=None)
        <Graph: 34 nodes, 156 edges>
        """
        return graph_of(from_library(graph, weight))

    @property
    def reading(self) -> Reading | None:
        """How the input was read, as a `Reading`, or None for a generated graph.

        A graph that is derived from this one keeps the record. Equality of graphs ignores it.
        """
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
        """The labels of the nodes, in the order that every array of values by node follows."""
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
        """Convert the graph to networkx, which must be installed.

        Returns
        -------
        networkx.DiGraph
            A graph with the same nodes and edges. If this graph is weighted, each edge has the attribute ``"weight"``.

        Raises
        ------
        GraphError
            If the direction or the labels of the input are still in doubt. See `Reading.doubt`.

        See Also
        --------
        from_networkx : Converts in the other direction.

        Examples
        --------
        >>> import morangraph as mg
        >>> list(mg.graphs.directed_cycle(3).to_networkx().edges)
        [(0, 1), (1, 2), (2, 0)]
        """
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
        """Keep only the largest strongly connected component.

        A strongly connected component is a maximal set of nodes that can all reach each other along the edges. If
        several are equally large, the one with the earliest node in `nodes` is kept.

        Returns
        -------
        Graph
            The component, with its labels, weights and self-loops.

        Raises
        ------
        GraphError
            If every component is a single node.

        Examples
        --------
        >>> import morangraph as mg
        >>> g = mg.Graph.from_edges([("a", "b"), ("b", "a"), ("b", "sink")])
        >>> g.largest_component().nodes
        ('a', 'b')
        """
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
        """Add the reverse of every edge.

        Returns
        -------
        Graph
            The graph with the adjacency matrix A + Aᵀ. An edge that already ran both ways gets the sum of its two
            weights, and the weight of a self-loop is doubled. The result can therefore be weighted even if this graph
            is not.

        See Also
        --------
        unweighted : Sets every weight to 1.

        Examples
        --------
        >>> import morangraph as mg
        >>> g = mg.Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c")]).symmetrized()
        >>> g.edges
        (('a', 'b'), ('b', 'a'), ('b', 'c'), ('c', 'b'))
        >>> g.weights.tolist()
        [2.0, 2.0, 1.0, 1.0]
        """
        sources, targets, weights = self._structure.arrays()
        return self._edited(
            "symmetrized", np.append(sources, targets), np.append(targets, sources), np.tile(weights, 2)
        )

    def reversed(self) -> "Graph":
        """Reverse the direction of every edge.

        Returns
        -------
        Graph
            The graph with an edge v → u of the same weight in place of each edge u → v.

        Examples
        --------
        >>> import morangraph as mg
        >>> mg.graphs.directed_cycle(3).reversed().edges
        ((0, 2), (1, 0), (2, 1))
        """
        sources, targets, weights = self._structure.arrays()
        return self._edited("reversed", targets, sources, weights)

    def unweighted(self) -> "Graph":
        """Set every weight to 1.

        Returns
        -------
        Graph
            The graph with the same nodes and edges, and no weights.

        Examples
        --------
        >>> import morangraph as mg
        >>> g = mg.Graph.from_edges([("a", "b", 2.0), ("b", "a", 0.5)])
        >>> g.unweighted().weights.tolist()
        [1.0, 1.0]
        """
        return self._edited("unweighted", *self._structure.arrays()[:2], None) if self.weighted else self

    def without_self_loops(self) -> "Graph":
        """Remove every edge from a node to itself.

        Returns
        -------
        Graph
            The graph with the same nodes and all other edges.

        Examples
        --------
        >>> import morangraph as mg
        >>> g = mg.Graph.from_edges([("a", "a"), ("a", "b"), ("b", "a")])
        >>> g.without_self_loops().edges
        (('a', 'b'), ('b', 'a'))
        """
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
