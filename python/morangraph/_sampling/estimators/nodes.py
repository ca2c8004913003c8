"""Values for single nodes, with their intervals."""

from dataclasses import dataclass

import numpy as np

from ..._support.by_node import ByNode
from ..._support.floats import Floats
from ..._support.public import public
from ..._support.results import read_only


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeIntervals(ByNode):
    """A value for each node, with its 95% interval.

    Read an array as ``by_node.value`` or as ``by_node["value"]``.

    Attributes
    ----------
    value, low, high : ndarray
        The values and the ends of their intervals. A sampled value is NaN where its ends are more than a factor of ten
        apart.
    {node_labels}

    Examples
    --------
    >>> import morangraph as mg
    >>> graph = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
    >>> by_node = mg.fixation_probability(graph, 1.5).by_node
    >>> print(by_node.nodes, by_node.value.round(3))
    ('a', 'b', 'c') [0.472 0.591 0.349]
    """

    value: Floats
    low: Floats
    high: Floats


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeEstimates(NodeIntervals):
    """A value for each node, with its standard error and its 95% interval.

    Attributes
    ----------
    value, low, high : ndarray
        The values and the ends of their intervals. A sampled value is NaN where its ends are more than a factor of ten
        apart.
    stderr : ndarray
        The standard error of each value. It is 0 for an exact result.
    {node_labels}

    Examples
    --------
    >>> import morangraph as mg
    >>> by_node = mg.survival(mg.graphs.path(3), 1.5, 5).by_node
    >>> print(by_node.value.round(3), by_node.stderr)
    [0.576 0.328 0.576] [0. 0. 0.]
    """

    stderr: Floats


def node_intervals(value: Floats, low: Floats, high: Floats) -> NodeIntervals:
    low = np.clip(low, 0, 1)
    high = np.clip(high, low, 1)
    return NodeIntervals(read_only(np.clip(value, low, high)), read_only(low), read_only(high))
