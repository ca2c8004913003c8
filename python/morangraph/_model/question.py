"""A model that runs from a start: until one type has taken over, or for a given time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._support.arguments import check_choice
from .._support.floats import Floats
from .fitness import Fitness, FitnessLike
from .model import Model
from .rules import as_asked
from .start import Placement
from .structure import from_arrays

#: Each way to count time, with its unit in words.
CLOCKS = {"steps": "steps", "changes": "changes", "continuous": "generations"}


@dataclass(frozen=True)
class Question(Model):
    """It has been checked that its parts go together."""

    start: Placement
    clock: str = "steps"
    #: If so, the graph must let every run end.
    until_absorption: bool = True

    def __post_init__(self) -> None:
        self.process  # noqa: B018  (the engine refuses what does not go together)

    @cached_property
    def process(self) -> _core.Process:
        return _core.Process(self.engine, self.start.indices, self.clock, self.until_absorption)

    def start_weights(self) -> Floats:
        """For a random start, a weight for each node."""
        return self.temperatures() if self.start.indices == "temperature" else np.ones(self.graph.n_nodes)

    def inputs(self) -> dict[str, Any]:
        """The fields by which a result says what it answers, but for the clock."""
        return {"graph": self.graph.summary, "r": self.r, "start": self.start.labels, "rule": as_asked(self.rule)}

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is for workers. They need no labels, and may be unable to load them, so indices stand in."""
        sources, targets, weights = self.graph.arrays()
        edges = (sources, targets, weights if self.graph.weighted else None)
        # A game is all in its payoffs.
        r = 1.0 if self.game else self.fitness_in_order() if isinstance(self.r, Fitness) else self.r
        others = {name: getattr(self, name) for name in ("rule", "clock", "until_absorption", "game", "mutation")}
        return _unlabelled, (self.graph.n_nodes, edges, r, self.start.indices, others)


def _unlabelled(
    n_nodes: int, edges: tuple[Any, Any, Any], r: FitnessLike, start: str | list[int], others: dict[str, Any]
) -> Question:
    placement = Placement(start if isinstance(start, str) else tuple(start), start)
    return Question(from_arrays(range(n_nodes), *edges), r, start=placement, **others)


def check_clock(clock: object) -> str:
    return check_choice("clock", clock, tuple(CLOCKS))
