"""Blocks of traced runs, as the engine makes them. `rust/core/src/backward/traced` explains the fields of each."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import Engine, Request
from ..._support.floats import Floats
from .. import costs, margins
from ..job import Job
from .method import PAIR

#: The engine offers blocks with so many registers of 256 runs.
REGISTERS = (2, 4, 8)


class Borders(NamedTuple):
    """For thinning the edges between mutants and residents."""

    neutral: Floats
    types: NDArray[np.uint64]
    draws: float


class Quota(NamedTuple):
    """How a block is made."""

    window: float
    most_logged: int
    registers: int = REGISTERS[0]
    windows: int = 1
    mass: float = 1.0
    timed: bool = True
    observe: bool = True


class TracedBlock(NamedTuple):
    fixations: int
    sums: list[float]
    started: float
    together: float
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


def most_logged(question: Question) -> int:
    return max(costs.LOGGED_ARROWS, costs.LOGGED_PER_NODE * question.graph.n_nodes)


def count_of_blocks(drains: float, fewest: int) -> int:
    """The blocks of a round whose work is that of so many drains. Blocks are short while there are few."""
    short_blocks = min(drains / costs.SHORT_BLOCK, margins.ENOUGH_TRACED)
    wanted = min(max(short_blocks, drains / costs.LONG_BLOCK, fewest), costs.MOST_BLOCKS)
    return PAIR * math.ceil(wanted / PAIR)


class Tracing:
    """The tables for one thinning of the arrows. By default nothing is thinned."""

    def __init__(
        self, question: Question, job: Job, floors: Floats | None = None, borders: Borders | None = None
    ) -> None:
        build = partial(_core.Traced, floors=np.empty(0) if floors is None else floors, borders=borders)
        self._engine = Engine(question, build)
        self._job = job

    @property
    def unit(self) -> float:
        """The time, on the question's clock, that the blocks count as 1."""
        return self._engine.tables.unit

    def blocks(self, seed: int, numbers: range, quota: Quota, planned: float) -> list[TracedBlock]:
        request = Request(self._engine, partial(_core.Traced.run, quota=quota), seed, numbers)
        return [TracedBlock(**block) for block in self._job.run(request, costs.LINEAGE_DRAW, planned).blocks]
