"""Arrays with an entry for each node, and the ranking of nodes."""

import dataclasses
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arguments import check_count
from .results import Record, data_frame


def ranked(values: NDArray[np.float64]) -> list[int]:
    """The positions of the values from the highest down. Those that are not known have no rank."""
    order = np.argsort(-values, kind="stable")
    return [place for place in order.tolist() if not math.isnan(values[place])]


def top_nodes(nodes: Sequence[Hashable] | None, values: NDArray[np.float64], k: object) -> list[Hashable]:
    if nodes is None:
        raise ValueError("this result was stored without its labels; its arrays are in the order of `g.nodes`")
    return [nodes[place] for place in ranked(values)[: check_count("k", k, least=0)]]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ByNode(Record, Mapping[str, NDArray[np.float64]]):
    """Arrays with an entry for each node, which can also be read by name.

    Attributes
    ----------
    nodes : tuple or None
        The labels, in the order of the arrays. It is None in a result from release 0.3.0 or before.
    """

    nodes: tuple[Hashable, ...] | None = dataclasses.field(default=None, kw_only=True, compare=False)

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in dataclasses.fields(self) if field.name != "nodes")

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        if name not in list(self):
            raise KeyError(f"{name!r} is not one of {', '.join(self)}")
        values: NDArray[np.float64] = getattr(self, name)
        return values

    def to_pandas(self) -> Any:
        """Give the arrays as a table.

        Returns
        -------
        pandas.DataFrame
            A column for each array, indexed by the labels of the nodes.

        Examples
        --------
        >>> import morangraph as mg
        >>> graph = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
        >>> table = mg.fixation_probability(graph, 1.5).by_node.to_pandas()
        >>> print(f"{table.loc['b', 'value']:.3f}")
        0.591
        """
        return data_frame(dict(self), self.nodes)

    def top(self, k: int, by: str | None = None) -> list[Hashable]:
        """Name the nodes with the highest values.

        Parameters
        ----------
        k : int
            The number of nodes to name, at most. A node whose value is NaN is never named.
        by : str, optional
            The name of the array to rank by. By default it is ``"value"``, or ``"fixation_probability"`` in
            `NodeValues`.

        Returns
        -------
        list
            The labels of the nodes, the highest first.

        Examples
        --------
        >>> import morangraph as mg
        >>> graph = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
        >>> mg.fixation_probability(graph, 1.5).by_node.top(2)
        ['b', 'a']
        """
        return top_nodes(self.nodes, self[by or next(iter(self))], k)
