"""The inputs that every computation of the process shares, and what follows from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.arguments import check_fitness
from .graph import Graph, GraphLike, as_graph, assemble, structure
from .rules import Ahead, Contest, check_rule, has_theorems
from .start import Placement, Start, check_start


@dataclass(frozen=True)
class Question:
    """A checked graph, fitness, start and rule."""

    graph: Graph
    r: float
    start: Placement
    rule: str

    def __post_init__(self) -> None:
        self.process  # noqa: B018  (the engine refuses what does not go together)

    @cached_property
    def process(self) -> _core.Process:
        return _core.Process(structure(self.graph).engine, self.rule, self.r, self.start.indices)

    @property
    def contest(self) -> Contest:
        return self.process.contest

    @property
    def ahead(self) -> Ahead:
        return self.process.ahead

    @property
    def advantage(self) -> float:
        """The fitness of the fitter type over that of the other."""
        return max(self.r, 1 / self.r)

    @property
    def has_theorems(self) -> bool:
        """Whether the theorems of `bounds` cover this process."""
        return has_theorems(self.rule)

    def start_weights(self) -> NDArray[np.float64]:
        """For a random start, a weight for each node."""
        return self.process.temperatures() if self.start.indices == "temperature" else np.ones(self.graph.n_nodes)

    def inputs(self) -> dict[str, Any]:
        """The fields by which a result says what it answers."""
        return {"graph": structure(self.graph).summary, "r": self.r, "start": self.start.labels, "rule": self.rule}

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is for workers. They need no labels, and may be unable to load them, so indices stand in."""
        sources, targets, weights = structure(self.graph).arrays()
        edges = (sources, targets, weights if self.graph.weighted else None)
        return _unlabelled, (self.graph.n_nodes, edges, self.r, self.start.indices, self.rule)


def _unlabelled(n_nodes: int, edges: tuple[Any, Any, Any], r: float, start: str | list[int], rule: str) -> Question:
    placement = Placement(start if isinstance(start, str) else tuple(start), start)
    return Question(assemble(range(n_nodes), *edges), r, placement, rule)


def ask(g: GraphLike, r: float, start: Start, rule: str) -> Question:
    graph = as_graph(g)
    return Question(graph, check_fitness(r), check_start(graph, start), check_rule(rule))
