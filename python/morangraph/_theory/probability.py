"""Bounds on the fixation probability, worked in logarithms throughout."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._model.question import Question
from .._model.start import Placement
from .._support.floats import Floats, log_sum
from .case import Case, unless
from .statement import EPSILON, OURS, PROBABILITY, Bound, Theorem, best

#: Below exp of this, t, ln(1 + t) and 1 − exp(−t) are the same float.
_LOG_NEGLIGIBLE = -40.0


def log_probability_range(question: Question) -> tuple[float, float]:
    """Logarithms of a lower and an upper bound on the fixation probability, for a process that `has_theorems`.

    Both are -inf if the start cannot fix. If the neutral probabilities are out of reach, the range is merely wider.
    """
    found = probability_bounds(Case(question.graph, question.ratio), question.start)
    return best(found, PROBABILITY, "lower")[1], best(found, PROBABILITY)[1]


def log_of_start(question: Question, logs: Floats) -> float:
    """ln of the mean, over the sets that the start can give, of the sum of exp(logs) over the set."""
    starts = _Starts(question)
    return min(starts.mean(starts.totals(logs), 0), 0.0)


class _Starts:
    """The sets of mutants that a start can give, with their probabilities."""

    def __init__(self, question: Question) -> None:
        self.nodes = None if isinstance(question.start.indices, str) else question.start.indices
        self.rounding = EPSILON * (question.graph.n_nodes + 16)
        weights = np.ones(1) if self.nodes else question.start_weights()
        with np.errstate(divide="ignore"):
            self.log_weights = np.log(weights) - math.log(weights.sum())

    def totals(self, logs: Floats) -> Floats:
        """The logarithm of the sum of exp(logs) over each set."""
        return logs if self.nodes is None else np.array([log_sum(logs[self.nodes])])

    def mean(self, logs: Floats, sign: int) -> float:
        """The logarithm of the mean of exp(logs) over the sets, rounded in the direction of `sign`."""
        return log_sum(logs + self.log_weights) + sign * self.rounding


def probability_bounds(case: Case, placement: Placement) -> list[Bound]:
    r = case.r
    starts = _Starts(replace(case.question, start=placement))

    def additive(sign: int) -> float:
        return starts.mean(starts.totals(case.neutral.logs), sign) + sign * case.neutral.error

    def in_root(sign: int) -> Fraction | float:
        logs = np.where(case.graph.in_root(), 0.0, -np.inf)
        meets = np.minimum(starts.totals(logs), 0.0)
        return Fraction(1) if (meets == 0).all() else starts.mean(meets, sign)

    def product() -> Fraction | float:
        return in_root(-1) if r == math.inf else _product(case, starts)

    def theorem(name: str, condition: bool, reason: str) -> Theorem:
        return Theorem(name, OURS, unless(condition, reason) or case.unless_solved)

    return [
        theorem("drift", r >= 1, "r is below 1").states(PROBABILITY, lambda: additive(-1), "lower"),
        theorem("drift", r <= 1, "r is above 1").states(PROBABILITY, lambda: additive(1)),
        theorem("product", r > 1, "r is not above 1").states(PROBABILITY, product, "lower"),
        theorem("product", r < 1, "r is not below 1").states(PROBABILITY, product),
        Theorem("root", OURS, None).states(PROBABILITY, lambda: in_root(1)),
    ]


def _product(case: Case, starts: _Starts) -> float:
    """ln of (1 − q(S))/(1 − q(V)), averaged over the starts and rounded down for r > 1 and up for r < 1.

    With L(S) = |ln q(S)| the fraction is (1 − e^−L(S))/(1 − e^−L(V)), times e^(L(S) − L(V)) if r < 1.
    """
    r = case.r
    logs, error = case.neutral
    relative = logs - logs.max()
    least, most = (_log_terms(r, np.minimum(relative + shift, 0.0)) for shift in (-2 * error, 2 * error))
    sign, inside, overall = (-1, least, most) if r > 1 else (1, most, least)
    log_total = log_sum(overall)
    fractions = _log_saturation(starts.totals(inside)) - _log_saturation(np.array([log_total]))
    if r < 1:
        with np.errstate(under="ignore"):
            fractions += np.exp(starts.totals(least)) - math.exp(log_total) * (1 - 128 * EPSILON)
    return starts.mean(fractions, sign) + sign * 16 * EPSILON * abs(math.log(abs(r - 1)))


def _log_terms(r: float, relative: Floats) -> Floats:
    """ln |ln(1 + (r − 1)·y)| for y = exp(relative)."""
    small = math.log(abs(r - 1)) + relative
    with np.errstate(all="ignore"):
        if r > 1:
            terms = np.logaddexp(0.0, small)
        else:  # 1 − (1 − r)·y cancels when y is near 1 and r near 0
            terms = -np.where(small < -1, np.log1p(-np.exp(small)), np.log(r * np.exp(relative) - np.expm1(relative)))
        return np.where(small < _LOG_NEGLIGIBLE, small, np.log(terms))


def _log_saturation(logs: Floats) -> Floats:
    """ln(1 − e^−L) for L = exp(logs)."""
    with np.errstate(all="ignore"):
        return np.where(logs < _LOG_NEGLIGIBLE, logs, np.log(-np.expm1(-np.exp(logs))))
