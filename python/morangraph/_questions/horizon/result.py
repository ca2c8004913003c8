"""The results of `survival`, `spread` and `occupancy`."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from ..._model.fitness import FitnessLike
from ..._model.summary import GraphSummary
from ..._sampling.estimators.nodes import NodeEstimates
from ..._support.arguments import check_real
from ..._support.by_node import top_nodes
from ..._support.floats import Floats
from ..._support.public import public
from ..._support.results import Record, Result, data_frame

#: A share that is this near to a whole number of nodes stands for that number, as 0.3 does for 3 of 10.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _AtHorizon(Result):
    generations: Floats
    converged: bool
    method: str
    graph: GraphSummary
    r: FitnessLike
    start: str | tuple[Hashable, ...]
    rule: str
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int
    warnings: tuple[str, ...] = field(repr=False, compare=False)


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HorizonResult(_AtHorizon):
    """The result of `survival` or of `spread`.

    Attributes
    ----------
    quantity : {"survival", "spread"}
        The function that gave the result.
    generations : ndarray
        The times that were asked for.
    value, stderr, low, high : ndarray
        For each time: the value, its standard error and its 95% interval. The first two are NaN where the ends are more
        than a factor of ten apart, unless the absolute tolerance was met.
    by_node : NodeEstimates or None
        The value at the last time, for one mutant that starts on each node. It is None with ``by_node=False``, or if
        runs were simulated from a given node or set of nodes.
    converged : bool
        Whether the interval is within the tolerance at every time.
    method : str
        The method that gave the answer: ``"exact"``, ``"ancestral"``, ``"sliced"`` or ``"runs"``.
    sizes : ndarray or None
        The size of each node in the order of ``g.nodes``, or None if all nodes count alike.
    {inputs}
    {goal}
    absolute_tolerance : float
        The argument of the call.
    {warnings}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> edges = [("spring", "river"), ("river", "lake"), ("lake", "river")]
    >>> found = mg.spread(mg.Graph.from_edges(edges), 1.5, 10)
    >>> found.by_node.top(1)
    ['spring']
    """

    quantity: str
    value: Floats
    stderr: Floats
    low: Floats
    high: Floats
    by_node: NodeEstimates | None = field(repr=False)
    sizes: Floats | None = field(repr=False)
    absolute_tolerance: float = field(repr=False)

    def to_pandas(self) -> Any:
        """Give the values as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each time, with the columns ``generations``, ``value``, ``stderr``, ``low`` and ``high``.
        """
        return data_frame({name: getattr(self, name) for name in ("generations", "value", "stderr", "low", "high")})


@public
@dataclass(frozen=True, eq=False, repr=False)
class Chances(Record):
    """A chance at each time with its 95% interval, as `Occupancy.at_least` gives it.

    Attributes
    ----------
    value, low, high : ndarray
        The chance and the ends of its interval, with an entry for each time.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.occupancy(mg.graphs.cycle(6), 2, [1, 10])
    >>> print(found.at_least(0.5).value.round(2))
    [0.52 1.  ]
    """

    value: Floats
    low: Floats
    high: Floats


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Occupancy(_AtHorizon):
    """The result of `occupancy`. Every chance is conditional on some mutant being left at that time.

    Attributes
    ----------
    generations : ndarray
        The times that were asked for.
    nodes : tuple
        The labels of the nodes, in the order of the columns.
    value, low, high : ndarray
        Each node's chance to be a mutant and its 95% interval, with a row for each time and a column for each node. A
        value is NaN if its interval is wider than the tolerance allows, and its ends are more than a factor of ten
        apart.
    at_least_count : Chances
        The chances of at least 1, 2, ..., N mutants, with a row for each time.
    converged : bool
        Whether every interval is within the tolerance.
    method : str
        The method that gave the answer: ``"exact"``, ``"sliced"`` or ``"runs"``.
    {inputs}
    {goal}
    {warnings}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.occupancy(mg.graphs.directed_cycle(6), 2, 1, start=0)
    >>> found.top(2)
    [1, 2]
    """

    nodes: tuple[Hashable, ...] = field(compare=False)
    value: Floats
    low: Floats
    high: Floats
    #: For each time, the chances of at least 1 to N mutants.
    at_least_count: Chances = field(repr=False)

    def at_least(self, share: float) -> Chances:
        """Give the chance that mutants hold at least a given share of the nodes, if any mutant is left.

        Parameters
        ----------
        share : float
            A number from 0 to 1. With 1, this is the chance that mutants have taken over.

        Returns
        -------
        Chances
            The chance at each time, with its 95% interval.

        Examples
        --------
        >>> import morangraph as mg
        >>> found = mg.occupancy(mg.graphs.cycle(6), 2, [1, 5, 20])
        >>> print(found.at_least(1).value.round(2))
        [0.05 0.83 1.  ]
        """
        if not 0 <= (wanted := check_real("share", share)) <= 1:
            raise ValueError(f"the share must lie between 0 and 1, not {wanted!r}; for half of the nodes give 0.5")
        column = max(math.ceil(wanted * len(self.nodes) - _ROUNDING), 1) - 1
        counts = self.at_least_count
        return Chances(counts.value[:, column], counts.low[:, column], counts.high[:, column])

    def to_pandas(self) -> Any:
        """Give the values as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each node, and a column for each time.
        """
        return data_frame(dict(zip(self.generations.tolist(), self.value, strict=True)), self.nodes)

    def top(self, k: int) -> list[Hashable]:
        """Name the nodes that are likeliest to be mutants at the last time.

        Parameters
        ----------
        k : int
            The number of nodes to name, at most.

        Returns
        -------
        list
            Their labels, the likeliest first.
        """
        return top_nodes(self.nodes, self.value[-1], k)
