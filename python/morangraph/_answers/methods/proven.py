"""What the proven bounds say, for a result that sampling has not settled."""

import math
import time

from ..._model.question import Question
from ..._support.errors import ConvergenceError, TooLargeError
from ..neutral import SOLVER_ERROR, log_neutral
from ..theory import bounds, log_probability_range
from ..theory.probability import log_of_start
from .effort import OutOfTime

#: The bounds need the neutral probabilities. If those are not known yet, they get this many seconds.
_GRACE = 0.5


def _has_neutral(question: Question, threads: int | None) -> bool:
    deadline = time.monotonic() + _GRACE

    def watch(done: int, total: int) -> None:
        if done < total and time.monotonic() > deadline:
            raise OutOfTime

    try:
        log_neutral(question.graph, question.rule, watch, threads=threads)
    except (OutOfTime, ConvergenceError, TooLargeError):
        return False
    return True


def log_probability_bounds(question: Question, threads: int | None) -> tuple[float, float]:
    graph, r = question.graph, question.r
    if not _has_neutral(question, threads):
        return -math.inf, 0.0
    if question.has_theorems:
        return log_probability_range(question)
    # The neutral probability of the mutants drifts up for r > 1, and down for r < 1.
    neutral = log_of_start(question, log_neutral(graph, question.rule))
    return neutral - SOLVER_ERROR if r >= 1 else -math.inf, min(neutral + SOLVER_ERROR, 0.0) if r <= 1 else 0.0


def least_steps(question: Question) -> float:
    """A step adds one mutant at most."""
    return float(question.graph.n_nodes - question.start.n_mutants)


def most_steps(question: Question, threads: int | None) -> float:
    if question.has_theorems and question.r >= 1 and _has_neutral(question, threads):
        return bounds(question.graph, question.r).fixation_time
    return math.inf
