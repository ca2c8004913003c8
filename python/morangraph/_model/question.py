"""The inputs that every computation of the process shares, and what follows from them."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.arguments import check_choice
from .fitness import Fitness, FitnessLike, levels
from .rules import Ahead, Contest, as_asked, chances_of, for_engine, has_theorems
from .start import Placement
from .structure import Structure, from_arrays

#: Each way to count time, with its unit in words.
CLOCKS = {"steps": "steps", "changes": "changes", "continuous": "generations"}


class Pushes(NamedTuple):
    """The edges that the rule runs on, and how hard the less fit and the fitter type push along each."""

    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    weak: NDArray[np.float64]
    strong: NDArray[np.float64]


@dataclass(frozen=True)
class Question:
    """A checked graph, fitness, start, rule and clock."""

    graph: Structure
    r: FitnessLike
    start: Placement
    rule: str
    clock: str = "steps"

    def __post_init__(self) -> None:
        self.process  # noqa: B018  (the engine refuses what does not go together)

    @cached_property
    def levels(self) -> NDArray[np.float64]:
        return levels(self.graph, self.r)

    @cached_property
    def process(self) -> _core.Process:
        graph, rule = self.graph.engine, for_engine(self.rule)
        return _core.Process(graph, rule, self.levels.ravel(), self.start.indices, self.clock)

    @property
    def contest(self) -> Contest:
        return self.process.contest

    @property
    def ahead(self) -> Ahead:
        return self.process.ahead

    @property
    def ratio(self) -> float:
        """A mutant's fitness over a resident's. If that varies by node, it is a mean, and good only for guesses."""
        return self.process.ratio

    @property
    def advantage(self) -> float:
        """The same for the fitter type over the other."""
        return max(self.ratio, 1 / self.ratio)

    @property
    def is_mixture(self) -> bool:
        return len(chances_of(self.rule)) > 1

    @property
    def has_lineages(self) -> bool:
        """Whether the process can be run backward in time."""
        return self.ahead != "neither" and not self.is_mixture

    @property
    def has_theorems(self) -> bool:
        """Whether the theorems of `bounds` cover this process."""
        return has_theorems(self.rule) and not self.process.varies

    @property
    def fitness_key(self) -> Hashable:
        """What a `Memo` can tell fitnesses apart by."""
        return self._digest if isinstance(self.r, Fitness) else self.r

    @cached_property
    def _digest(self) -> bytes:
        import hashlib

        return hashlib.sha256(self.levels.data).digest()

    def pushes(self) -> Pushes:
        ends, pushes = self.process.pushes()
        return Pushes(ends[::2], ends[1::2], pushes[::2], pushes[1::2])

    def start_weights(self) -> NDArray[np.float64]:
        """For a random start, a weight for each node."""
        return self.process.temperatures() if self.start.indices == "temperature" else np.ones(self.graph.n_nodes)

    def inputs(self) -> dict[str, Any]:
        """The fields by which a result says what it answers, but for the clock."""
        graph, rule = self.graph.summary, as_asked(self.rule)
        return {"graph": graph, "r": self.r, "start": self.start.labels, "rule": rule}

    def fitness_in_order(self, swapped: bool = False) -> Fitness:
        """The fitness without its labels. If `swapped`, the two types change places."""
        resident, mutant = self.levels.T if len(self.levels) > 1 else self.levels[0].tolist()
        return Fitness(resident, mutant) if swapped else Fitness(mutant, resident)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle is for workers. They need no labels, and may be unable to load them, so indices stand in."""
        sources, targets, weights = self.graph.arrays()
        edges = (sources, targets, weights if self.graph.weighted else None)
        r = self.fitness_in_order() if isinstance(self.r, Fitness) else self.r
        return _unlabelled, (self.graph.n_nodes, edges, r, self.start.indices, self.rule, self.clock)


def _unlabelled(
    n_nodes: int, edges: tuple[Any, Any, Any], r: FitnessLike, start: str | list[int], rule: str, clock: str
) -> Question:
    placement = Placement(start if isinstance(start, str) else tuple(start), start)
    return Question(from_arrays(range(n_nodes), *edges), r, placement, rule, clock)


def check_clock(clock: object) -> str:
    return check_choice("clock", clock, tuple(CLOCKS))
