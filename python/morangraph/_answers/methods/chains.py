"""Stretches of ancestral chains."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ... import _core
from ..._model.question import Question
from ..._support.floats import Floats
from . import tuning
from .effort import Effort
from .runner import Engine

#: The marks of a node that is only in the upper set of a chain, and of one that is in both.
UPPER, BOTH = 1, 3


class Stretch(NamedTuple):
    """For each chain its marks at the end, and the upper and the lower share of each node and then of the start."""

    marks: list[bytes]
    shares: list[Floats]
    work: float


class Chains:
    def __init__(self, question: Question, effort: Effort, bundled: bool) -> None:
        self._effort, self._n = effort, question.graph.n_nodes
        self._engine = Engine(question, partial(_core.Ancestry, log_neutral=effort.neutral(question), bundled=bundled))
        self._draw = tuning.bundle_arrow(question) if bundled else tuning.lineage_draw(self._n)

    def stretch(self, marks: Sequence[bytes], generations: float, seed: int, work: float) -> Stretch:
        """Runs each chain on from its marks, or from the beginning if they are empty. That is about so much `work`."""
        parts = self._effort.run(
            self._engine,
            lambda some: partial(
                _core.Ancestry.advance,
                seed=seed,
                chains=(some.start, list(marks[some.start : some.stop])),
                generations=generations,
            ),
            range(len(marks)),
            work,
        )
        ends, shares, draws = zip(*(stretch for part in parts for stretch in part), strict=True)
        work = sum(draws) * self._draw + tuning.CHAIN_NODE * self._n * len(ends)
        return Stretch(list(ends), [pairs.reshape(-1, 2) for pairs in shares], work)
