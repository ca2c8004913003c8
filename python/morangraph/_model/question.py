"""The inputs that every computation of the process shares."""

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._support.arguments import check_fitness, check_rule
from .graph import Graph, GraphLike, _assemble, as_graph
from .start import Placement, Start, check_start


@dataclass(frozen=True)
class Question:
    """A checked graph, fitness, start and rule."""

    graph: Graph
    r: float
    start: Placement
    rule: str

    def process(self) -> _core.Process:
        return _core.Process(self.graph._engine, self.rule, self.r, self.start.indices)

    def inputs(self) -> dict[str, Any]:
        """The fields by which a result says what it answers."""
        return {"graph": self.graph._summary(), "r": self.r, "start": self.start.labels, "rule": self.rule}

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is for workers. They need no labels, and may be unable to load them, so indices stand in."""
        sources, targets, weights = self.graph._arrays()
        edges = (sources, targets, weights if self.graph.weighted else None)
        return _unlabelled, (self.graph.n_nodes, edges, self.r, self.start.indices, self.rule)


def _unlabelled(n_nodes: int, edges: tuple[Any, Any, Any], r: float, start: str | list[int], rule: str) -> Question:
    placement = Placement(start if isinstance(start, str) else tuple(start), start)
    return Question(_assemble(range(n_nodes), *edges), r, placement, rule)


def ask(g: GraphLike, r: float, start: Start, rule: str) -> Question:
    graph = as_graph(g)
    question = Question(graph, check_fitness(r), check_start(graph, start), check_rule(rule))
    question.process()
    return question
