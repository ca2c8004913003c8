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
    """The classes that a graph belongs to, as returned by `classify`.

    Only `isothermal` depends on the weights. A self-loop counts towards both the indegree and the outdegree of its
    node.

    Attributes
    ----------
    graph : GraphSummary
        The size and origin of the graph.
    undirected : bool
        Whether the reverse of every edge is also an edge.
    oriented : bool
        Whether no two nodes are joined in both directions.
    regular : bool
        Whether all indegrees and outdegrees are equal.
    eulerian : bool
        Whether each node's indegree equals its outdegree.
    balanced : bool
        Whether the graph is balanced, as defined in `is_balanced`.
    isothermal : bool
        Whether all nodes are replaced equally often under neutral Birth-death updating. The test is exact for an
        unweighted graph, and otherwise allows a relative difference of 1e-12.
    strongly_connected : bool
        Whether every node can reach every other along the edges.
    rooted : bool
        Whether at least one node can reach every other. A strongly connected graph is rooted.
    unbalanced_node : hashable or None
        The label of a node at which the condition of `is_balanced` fails, or None for a balanced graph.
    {version}

    See Also
    --------
    classify : Returns this result.

    Examples
    --------
    >>> import morangraph as mg
    >>> classes = mg.classify(mg.graphs.fan(5))
    >>> classes.oriented, classes.eulerian, classes.balanced
    (True, True, False)
    >>> classes.unbalanced_node
    1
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
    """Find the classes that a graph belongs to, such as regular, balanced or isothermal.

    Several theorems about fixation hold only for one of these classes. Any graph can be classified, even one that is
    not connected.

    Parameters
    ----------
    {g}

    Returns
    -------
    Classification
        Whether the graph belongs to each class.

    See Also
    --------
    is_balanced : Tests for one of the classes.
    bounds : Applies the theorems whose conditions the graph meets.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.classify(mg.graphs.torus(4, 4)).isothermal
    True
    >>> star = mg.classify(mg.graphs.star(10))
    >>> star.undirected, star.regular, star.isothermal
    (True, False, False)
    """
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
    """Test whether a graph is balanced.

    A graph is balanced if, at every node, the mean of 1/indegree over the node's successors equals the mean of
    1/outdegree over its predecessors. A node without a successor or without a predecessor makes the graph unbalanced.
    Weights are ignored, and the arithmetic is exact.

    Parameters
    ----------
    {g}

    Returns
    -------
    bool
        True if the graph is balanced.

    See Also
    --------
    classify : Also names a node at which the condition fails, as ``unbalanced_node``.
    bounds : Includes a polynomial bound on the fixation time for balanced graphs.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.is_balanced(mg.graphs.vortex(4))
    True
    >>> mg.is_balanced(mg.graphs.fan(4))
    False
    """
    return _unbalanced_index(structure(as_graph(g))) is None


def _unbalanced_index(graph: Structure) -> int | None:
    parts = graph
    return _UNBALANCED.get(parts, None, lambda: _core.unbalanced_node(parts.engine))
