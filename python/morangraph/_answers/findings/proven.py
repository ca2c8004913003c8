"""What the proven bounds say. Each function takes the logarithms of the neutral probabilities, if they are known."""

import math

from ..._model.question import Question
from ..neutral import SOLVER_ERROR
from ..theory import bounds, log_probability_range
from ..theory.probability import log_of_start
from .nodes import Floats


def log_probability_bounds(question: Question, log_neutral: Floats | None) -> tuple[float, float]:
    if log_neutral is None:
        return -math.inf, 0.0
    if question.has_theorems:
        return log_probability_range(question)
    # The neutral probability of the mutants' nodes drifts toward the type that is ahead.
    neutral = log_of_start(question, log_neutral)
    low, high = neutral - SOLVER_ERROR, min(neutral + SOLVER_ERROR, 0.0)
    match question.ahead:
        case "mutants":
            return low, 0.0
        case "equal":
            return low, high
        case "residents":
            return -math.inf, high


def least_steps(question: Question) -> float:
    """A step adds one mutant at most."""
    return float(question.graph.n_nodes - question.start.n_mutants)


def most_steps(question: Question, log_neutral: Floats | None) -> float:
    if question.has_theorems and log_neutral is not None:
        return bounds(question.graph, question.r).fixation_time
    return math.inf
