"""The engine of plain runs, set up for each use of them."""

import math
import sys
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._model.question import Question
from ..._model.structure import Memo
from ..._parallel.blocks import Engine, Request
from ..._solving.neutral import log_neutral
from ..._support.errors import ConvergenceError, TooLargeError
from ..._support.floats import Floats
from .. import margins
from ..estimators.runs import added

#: The engine takes a limit on the steps as a float, and this is near the largest.
_MOST_STEPS = 1 << 1023
#: The scores are lowered by this share, to leave room for the error of the neutral solver.
_SCORE_ERROR = 1e-6
_SCORES = Memo[Hashable, Floats | None](latest_only=True)


class Simulator(NamedTuple):
    engine: Engine[_core.Simulator]
    #: The most by which early stopping can raise the probability, as a share of it.
    bias: float = 0.0

    def request(self, seed: int, runs: range, keep: str = "sums") -> Request:
        """`keep` is "sums", "runs" for all that is known of each, or "fixations" for their times and last nodes."""
        return Request(self.engine, partial(_core.Simulator.run, keep=keep), seed, runs)


class Tally(NamedTuple):
    """The sums of the runs that fixed and of those that died out; and what was kept of single runs."""

    fixed: list[int]
    extinct: list[int]
    outcomes: NDArray[np.int8]
    times: Floats
    first_nodes: NDArray[np.uint32]
    last_nodes: NDArray[np.uint32]

    @classmethod
    def of(cls, blocks: Sequence[dict[str, Any]]) -> "Tally":
        parts = {name: [block[name] for block in blocks] for name in cls._fields}
        return cls(
            fixed=added(*parts["fixed"]),
            extinct=added(*parts["extinct"]),
            outcomes=np.concatenate(parts["outcomes"]),
            times=np.concatenate(parts["times"]),
            first_nodes=np.concatenate(parts["first_nodes"]),
            last_nodes=np.concatenate(parts["last_nodes"]),
        )


def for_all_times(question: Question, kernel: str = "auto", max_steps: int | None = None) -> Simulator:
    """Its runs go on until one type holds every node."""
    return Simulator(_engine(question, kernel, max_steps, outcome_only=False))


def for_fixation_times(question: Question) -> Simulator:
    """Its runs count as extinct once the root has no mutant, so only the fixations are timed rightly."""
    return Simulator(Engine(question, _timing_fixations))


def for_outcomes(
    question: Question, threads: int | None, tolerance: float = 1.0, kernel: str = "auto", max_steps: int | None = None
) -> Simulator:
    """Its runs are not timed, and stop early where the product bound shows that they are all but sure to fix."""
    bias = min(margins.STOPPING_BIAS, margins.BIAS_SHARE * tolerance)
    scores = _scores(question, bias, threads)
    if scores is None:
        bias = 0.0
    return Simulator(_engine(question, kernel, max_steps, outcome_only=True, scores=scores, bias=bias), bias)


def _timing_fixations(process: _core.Process) -> _core.Simulator:
    return _core.Simulator.for_fixation_times(process)


def _engine(
    question: Question,
    kernel: str,
    max_steps: int | None,
    outcome_only: bool,
    scores: Floats | None = None,
    bias: float = 0.0,
) -> Engine[_core.Simulator]:
    limit = None if max_steps is None else float(min(max_steps, _MOST_STEPS))
    build = partial(_core.Simulator, method=kernel, max_steps=limit, outcome_only=outcome_only, scores=scores)
    start = question.start.indices if isinstance(question.start.indices, str) else tuple(question.start.indices)
    key = (question.fitness_key, question.rule, question.clock, start, kernel, limit, outcome_only, bias)
    return Engine(question, build, key)


def _scores(question: Question, bias: float, threads: int | None) -> Floats | None:
    """Extinction from S has probability at most Π 1/(1 + (r − 1)·x/x_max), which is `bias` when scores add up to 1."""
    graph = question.graph
    r = question.ratio
    needed = -math.log(bias)
    if not question.has_theorems or (graph.n_nodes - 1) * math.log(r) < needed:
        return None

    def compute() -> Floats | None:
        log_x = log_neutral(graph, question.rule, threads=threads)
        scores = np.log1p(min(r - 1, sys.float_info.max) * np.exp(log_x - log_x.max())) * (1 - _SCORE_ERROR) / needed
        return scores if scores.sum() >= 1 else None

    try:
        return _SCORES.get(graph, (question.rule, r, bias), compute)
    except (ConvergenceError, TooLargeError):
        return None
