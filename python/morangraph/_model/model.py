"""A graph, a selection and a rule: how a population changes, whatever is asked about it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.floats import Floats
from .fitness import Fitness, FitnessLike, levels
from .payoffs import Payoffs
from .rules import Ahead, Contest, chances_of, for_engine, has_theorems
from .structure import Structure, from_arrays


class Pushes(NamedTuple):
    """The edges that the rule runs on, and how hard the less fit and the fitter type push along each."""

    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    weak: Floats
    strong: Floats


class Mutation(NamedTuple):
    """With this `chance` the child of a step takes a random type, which is the mutant with the chance `bias`."""

    chance: float
    bias: float


@dataclass(frozen=True)
class Model:
    graph: Structure
    r: FitnessLike
    rule: str
    #: If `r` is a game, what that comes to on the graph.
    game: Payoffs | None = field(default=None, kw_only=True, compare=False)
    mutation: Mutation | None = field(default=None, kw_only=True)

    @cached_property
    def levels(self) -> Floats:
        return levels(self.graph, self.r)

    @cached_property
    def engine(self) -> _core.Model:
        engine = _core.Model(self.graph.engine, for_engine(self.rule), self.levels.ravel())
        if game := self.game:
            partners = from_arrays(self.graph.labels, game.sources, game.targets, game.weights)
            engine = engine.playing(partners.engine, game.ends.ravel(), game.is_exponential, game.follows_graph)
        return engine.with_mutation(*self.mutation) if self.mutation else engine

    @property
    def varies(self) -> bool:
        """Whether fitness depends on the node, or on its partners."""
        return self.engine.varies or self.game is not None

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
        return self._digest if self.game or isinstance(self.r, Fitness) else self.r

    @cached_property
    def _digest(self) -> bytes:
        import hashlib

        digest = hashlib.sha256(self.levels.data)
        for part in self.game or ():
            digest.update(np.ascontiguousarray(part).data)
        return digest.digest()

    def pushes(self) -> Pushes:
        return Pushes(**self.engine.pushes())

    def temperatures(self) -> Floats:
        """For each node, how often it is replaced in a generation while all are residents."""
        return self.engine.temperatures()

    def fitness_in_order(self, swapped: bool = False) -> Fitness:
        """The fitness without its labels. If `swapped`, the two types change places."""
        resident, mutant = self.levels.T if len(self.levels) > 1 else self.levels[0].tolist()
        return Fitness(resident, mutant) if swapped else Fitness(mutant, resident)
