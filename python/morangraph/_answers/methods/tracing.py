"""Blocks of traced runs, as the engine makes them."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._model.question import Question
from ..._support.floats import Floats
from . import tuning
from .effort import Effort
from .method import Round
from .runner import Engine


class Borders(NamedTuple):
    """For thinning the edges between mutants and residents: `rust/core/src/traced/borders.rs` explains the fields."""

    neutral: Floats
    types: NDArray[np.uint64]
    draws: float


class Shape(NamedTuple):
    """How a block is made. The fields of this and the next are explained in `rust/core/src/traced/mod.rs`."""

    window: float
    registers: int = tuning.REGISTERS[0]
    windows: int = 1
    mass: float = 1.0
    observe: bool = True


class TracedBlock(NamedTuple):
    fixations: int
    sums: list[float]
    generations: float
    longest: float
    windows: int
    work: int
    thinned_windows: int
    thinned_work: int
    mass: float
    waits: Floats
    types: NDArray[np.uint64]


def mean_generations(blocks: Sequence[TracedBlock]) -> float:
    """The fixation time in generations, or 0 if no fixation has outlasted a window."""
    return sum(block.generations for block in blocks) / (sum(block.sums[0] for block in blocks) or 1)


class Tracing:
    """The tables of one thinning. By default nothing is thinned."""

    def __init__(
        self, question: Question, effort: Effort, floors: Floats | None = None, borders: Borders | None = None
    ) -> None:
        build = partial(_core.Traced, floors=np.empty(0) if floors is None else floors, borders=borders)
        self._engine, self._effort, self._n = Engine(question, build), effort, question.graph.n_nodes

    @property
    def unit(self) -> float:
        """The time, on the question's clock, that the blocks count as 1."""
        return self._engine.tables.unit

    def blocks(self, seed: int, numbers: range, shape: Shape, order: Round) -> tuple[list[TracedBlock] | None, float]:
        """The blocks, or None if one of them was given up; and the work."""
        draw = tuning.lineage_draw(self._n)
        limit = order.units(len(numbers) * draw)
        quota = (*shape, limit, tuning.most_logged(self._n))
        made = self._effort.blocks(self._engine, seed, numbers, quota, order.work)
        blocks = [TracedBlock(*block) for block in made if block]
        work = draw * (sum(block.work for block in blocks) + limit * (len(made) - len(blocks)))
        return blocks if len(blocks) == len(made) else None, work
