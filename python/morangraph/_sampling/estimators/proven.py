"""What the proven bounds say. Each function takes the logarithms of the neutral probabilities, if they are known."""

import math
from dataclasses import replace

import numpy as np

from ..._graph import graph_of
from ..._model.question import Question
from ..._solving.neutral import SOLVER_ERROR
from ..._support.floats import Floats
from ..._theory import bounds, log_probability_range
from ..._theory.probability import log_of_start
from .interval import IntervalEstimate


def log_probability_bounds(question: Question, log_neutral: Floats | None) -> tuple[float, float]:
    if log_neutral is None or question.is_mixture:
        return -math.inf, 0.0
    if question.has_theorems:
        return log_probability_range(question)
    # The neutral probability of the mutants' nodes drifts toward the type that is ahead.
    neutral = log_of_start(question, log_neutral)
    low = neutral - SOLVER_ERROR
    high = min(neutral + SOLVER_ERROR, 0.0)
    match question.ahead:
        case "mutants":
            return low, 0.0
        case "equal":
            return low, high
        case "residents":
            return -math.inf, high
        case "neither":
            return -math.inf, 0.0


def moved_within(logs: tuple[float, float, float], least: float, most: float) -> tuple[float, float, float]:
    """The logarithms of a value and of its ends, inside those of a proven range.

    A value outside the range comes of an unlucky sample. Its far end moves with it, or the interval would collapse.
    """
    value, low, high = logs
    if value < least:
        high = float(np.logaddexp(high, least + math.log(-math.expm1(value - least))))
        value = least
    elif value > most:
        low += most - value
        value = most
    return value, max(low, least), min(high, most)


def time_within(estimate: IntervalEstimate, least: float, most: float) -> IntervalEstimate:
    """The same for a time."""
    value = estimate.value
    low = estimate.low
    high = estimate.high
    if value < least:
        high += least - value
        value = least
    elif value > most:
        low *= most / value
        value = most
    return replace(estimate, value=value, low=max(low, least), high=min(high, most))


def least_time(question: Question) -> float:
    """A step adds one mutant at most."""
    return 0.0 if question.clock == "continuous" else float(question.graph.n_nodes - question.start.n_mutants)


def most_time(question: Question, log_neutral: Floats | None) -> float:
    if question.has_theorems and log_neutral is not None and question.clock != "continuous":
        return bounds(graph_of(question.graph), question.ratio).fixation_time
    return math.inf
