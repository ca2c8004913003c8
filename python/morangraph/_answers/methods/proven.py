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
    graph, r, start = question.graph, question.r, question.start
    if not _has_neutral(question, threads):
        return -math.inf, 0.0
    if question.rule == "Bd":
        return log_probability_range(graph, r, start)
    # The neutral probability of the mutants drifts up for r > 1, and down for r < 1.
    neutral = log_of_start(graph, start, "dB", log_neutral(graph, "dB"))
    return neutral - SOLVER_ERROR if r >= 1 else -math.inf, min(neutral + SOLVER_ERROR, 0.0) if r <= 1 else 0.0


def least_steps(question: Question) -> float:
    """A step adds one mutant at most."""
    return float(question.graph.n_nodes - question.start.n_mutants)


def most_steps(question: Question, threads: int | None) -> float:
    if question.rule == "Bd" and question.r >= 1 and _has_neutral(question, threads):
        return bounds(question.graph, question.r).fixation_time
    return math.inf
