"""From the arguments of a public function to a checked question."""

from typing import Any

from ._graph import GraphLike, as_graph, structure
from ._model.fitness import FitnessLike, check_r, on_graph
from ._model.game import Game, changed
from ._model.payoffs import payoffs_of
from ._model.question import Question, check_clock
from ._model.rules import Rule, check_rule
from ._model.start import Start, check_start
from ._model.structure import Structure


def as_population(graph: Any) -> Structure:
    """The same, for a function that asks about the process on it. It must be clear which graph was meant."""
    parts = graph if isinstance(graph, Structure) else structure(as_graph(graph))
    parts.require_settled()
    return parts


def checked_r(r: object) -> FitnessLike:
    """What stands for r, as a result keeps it. The interaction graph of a game becomes a Graph."""
    checked = check_r(r)
    if isinstance(checked, Game) and checked.interaction is not None:
        return changed(checked, interaction=as_graph(checked.interaction))
    return checked


def ask(
    g: GraphLike | Structure,
    r: FitnessLike,
    start: Start,
    rule: Rule,
    clock: str = "steps",
    *,
    until_absorption: bool = True,
) -> Question:
    """The checked arguments of a public function."""
    graph = as_population(g)
    fitness = on_graph(checked_r(r), graph)
    placement = check_start(graph, start)
    game = None
    if isinstance(fitness, Game):
        game = payoffs_of(fitness, graph, None if fitness.interaction is None else as_population(fitness.interaction))
    return Question(graph, fitness, check_rule(rule), placement, check_clock(clock), until_absorption, game=game)
