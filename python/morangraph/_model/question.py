"""The inputs that every computation of the process shares."""

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._support.arguments import check_fitness, check_rule
from .graph import Graph, GraphLike, as_graph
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


def ask(g: GraphLike, r: float, start: Start, rule: str) -> Question:
    graph = as_graph(g)
    question = Question(graph, check_fitness(r), check_start(graph, start), check_rule(rule))
    question.process()
    return question
