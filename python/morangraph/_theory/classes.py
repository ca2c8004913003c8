"""Classes of graphs."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._graph import GraphLike, as_graph, structure
from .._model.structure import Memo, Structure
from .._model.summary import GraphSummary
from .._support.public import public
from .._support.results import Result

_UNBALANCED = Memo[None, int | None]()


@public
@dataclass(frozen=True, eq=False, repr=False)
class Classification(Result):
    """The classes that a graph belongs to. Only `isothermal` looks at weights, and a self-loop counts in both degrees.

    Attributes:
        undirected: Every edge has its reverse.
        oriented: No two nodes are joined in both directions.
        regular: All indegrees and outdegrees are one number.
        eulerian: Each node's indegree is its outdegree.
        balanced: See `is_balanced`.
        isothermal: All Birth-death temperatures are equal: exactly, or to a relative 1e-12 if there are weights.
        strongly_connected: Every node can reach every other.
        rooted: Some node can reach every other. A strongly connected graph is rooted.
        unbalanced_node: A node that breaks the equation of `is_balanced`, or None.
    """

    graph: GraphSummary
    undirected: bool
    oriented: bool
    regular: bool
    eulerian: bool
    balanced: bool
    isothermal: bool
    strongly_connected: bool
    rooted: bool
    unbalanced_node: Hashable | None


@public
def classify(g: GraphLike) -> Classification:
    """Which of the classes that the theorems speak of `g` belongs to. Any graph can be classified."""
    graph = structure(as_graph(g))
    node = _unbalanced_index(graph)
    classes: dict[str, Any] = _core.classify(graph.engine)
    return Classification(
        graph=graph.summary,
        **classes,
        strongly_connected=graph.engine.n_components == 1,
        rooted=graph.engine.n_sources == 1,
        unbalanced_node=None if node is None else graph.labels[node],
    )


@public
def is_balanced(g: GraphLike) -> bool:
    """Whether each node's mean of 1/indegree over its successors is its mean of 1/outdegree over its predecessors.

    The arithmetic is exact, and weights are ignored. A node with no successor or no predecessor makes the graph
    unbalanced. `classify(g).unbalanced_node` names a node that fails.
    """
    return _unbalanced_index(structure(as_graph(g))) is None


def _unbalanced_index(graph: Structure) -> int | None:
    parts = graph
    return _UNBALANCED.get(parts, None, lambda: _core.unbalanced_node(parts.engine))
