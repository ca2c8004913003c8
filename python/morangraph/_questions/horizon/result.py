"""The results of `survival`, `spread` and `occupancy`."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from ..._model.fitness import FitnessLike
from ..._model.summary import GraphSummary
from ..._sampling.estimators.nodes import NodeEstimates
from ..._support.arguments import check_real
from ..._support.floats import Floats
from ..._support.public import public
from ..._support.results import Record, Result, data_frame, top_nodes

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
    """What `survival` or `spread` found.

    Attributes:
        quantity: "survival" or "spread".
        generations: The times that were asked for.
        value, stderr, low, high: Arrays with an entry for each time: the value, its standard error and its 95%
            interval. The first two are NaN where the ends are more than a factor of ten apart, unless the absolute
            tolerance was met.
        by_node: The same at the last time, for one mutant that starts on each node. It is None if runs were made from a
            given set of nodes, or if it was not wanted.
        converged: Whether every interval over time is within the tolerance.
        method: "exact", "ancestral", "sliced" or "runs".
        sizes: The size of each node in the order of `g.nodes`, or None if all count alike.
        warnings: The text of each warning that the call gave.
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
        """A pandas DataFrame with a row for each time."""
        return data_frame({name: getattr(self, name) for name in ("generations", "value", "stderr", "low", "high")})


@public
@dataclass(frozen=True, eq=False, repr=False)
class Chances(Record):
    """The arrays `value`, `low` and `high`: a chance at each time, with its 95% interval."""

    value: Floats
    low: Floats
    high: Floats


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Occupancy(_AtHorizon):
    """What `occupancy` found. Every chance is given that some mutant is left at that time.

    Attributes:
        generations: The times that were asked for.
        nodes: The labels, in the order of the columns.
        value, low, high: Each node's chance to be a mutant and its 95% interval, with a row for each time and a column
            for each node. A value is NaN if its interval is wider than the tolerance allows, and its ends are more than
            a factor of ten apart.
        converged: Whether every half-width is at most the tolerance.
        method: "exact", "sliced" or "runs".
        warnings: The text of each warning that the call gave.
    """

    nodes: tuple[Hashable, ...] = field(compare=False)
    value: Floats
    low: Floats
    high: Floats
    #: For each time, the chances of at least 1 to N mutants.
    at_least_count: Chances = field(repr=False)

    def at_least(self, share: float) -> Chances:
        """At each time, the chance that mutants hold this share of the nodes or more, given that any is left.

        Args:
            share: A number from 0 to 1. With 1 this is the chance that they have taken over.
        """
        if not 0 <= (wanted := check_real("share", share)) <= 1:
            raise ValueError(f"the share must lie between 0 and 1, not {wanted!r}; for half of the nodes give 0.5")
        column = max(math.ceil(wanted * len(self.nodes) - _ROUNDING), 1) - 1
        counts = self.at_least_count
        return Chances(counts.value[:, column], counts.low[:, column], counts.high[:, column])

    def to_pandas(self) -> Any:
        """The values as a pandas DataFrame, with a row for each node and a column for each time."""
        return data_frame(dict(zip(self.generations.tolist(), self.value, strict=True)), self.nodes)

    def top(self, k: int) -> list[Hashable]:
        """The labels of the `k` nodes that are likeliest to be mutants at the last time, best first."""
        return top_nodes(self.nodes, self.value[-1], k)
