"""A graph, a selection and a rule: how a population changes, whatever is asked about it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.floats import Floats
from .fitness import Fitness, FitnessLike, levels
from .rules import Ahead, Contest, chances_of, for_engine, has_theorems
from .structure import Structure


class Pushes(NamedTuple):
    """The edges that the rule runs on, and how hard the less fit and the fitter type push along each."""

    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    weak: Floats
    strong: Floats


@dataclass(frozen=True)
class Model:
    graph: Structure
    r: FitnessLike
    rule: str

    @cached_property
    def levels(self) -> Floats:
        return levels(self.graph, self.r)

    @cached_property
    def engine(self) -> _core.Model:
        return _core.Model(self.graph.engine, for_engine(self.rule), self.levels.ravel())

    @property
    def varies(self) -> bool:
        """Whether fitness depends on the node."""
        return self.engine.varies

    @property
    def contest(self) -> Contest:
        return self.engine.contest

    @property
    def ahead(self) -> Ahead:
        return self.engine.ahead

    @property
    def ratio(self) -> float:
        """A mutant's fitness over a resident's. If that varies by node, it is a mean, and good only for guesses."""
        return self.engine.ratio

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
        return has_theorems(self.rule) and not self.varies

    @property
    def fitness_key(self) -> Hashable:
        """What a `Memo` can tell fitnesses apart by."""
        return self._digest if isinstance(self.r, Fitness) else self.r

    @cached_property
    def _digest(self) -> bytes:
        import hashlib

        return hashlib.sha256(self.levels.data).digest()

    def pushes(self) -> Pushes:
        return Pushes(**self.engine.pushes())

    def temperatures(self) -> Floats:
        """For each node, how often it is replaced in a generation while all are residents."""
        return self.engine.temperatures()

    def fitness_in_order(self, swapped: bool = False) -> Fitness:
        """The fitness without its labels. If `swapped`, the two types change places."""
        resident, mutant = self.levels.T if len(self.levels) > 1 else self.levels[0].tolist()
        return Fitness(resident, mutant) if swapped else Fitness(mutant, resident)
