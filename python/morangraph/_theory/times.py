"""Bounds on the expected times. Each holds from every start."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from .._graph import graph_of
from .._support.advice import advice
from .case import Case, unless
from .classes import is_balanced
from .statement import ABSORPTION_TIME, EPSILON, FIXATION_TIME, OURS, PROBABILITY, Bound, Theorem, paper

#: Up to this many nodes, a claimed forward bias is checked on every set of mutants.
_MOST_NODES_CHECKED = 14


def paper_bounds(case: Case, forward_bias: float | None = None) -> list[Bound]:
    n = case.n
    log_n = math.log(case.n)
    strong = Theorem(
        "strong selection", paper("Theorem 1"), case.unless_paper or unless(case.r >= n * n, f"r is below N² = {n * n}")
    )
    neutral = Theorem(
        "neutral", paper("appendix"), case.unless_plain or unless(case.r == 1, "r is not 1") or case.unless_solved
    )
    general = Theorem("general", paper("Theorem 3"), case.unless_paper or case.unless_solved)
    balanced = Theorem(
        "balanced",
        paper("Theorem 4"),
        case.unless_paper or unless(is_balanced(graph_of(case.graph)), "the graph is not balanced"),
    )
    return [
        *_forward_bias(case, forward_bias),
        strong.states(ABSORPTION_TIME, lambda: Fraction(2 * n**3)),
        strong.states(FIXATION_TIME, lambda: Fraction(3 * n**3)),
        *_eulerian(case),
        neutral.states(ABSORPTION_TIME, lambda: math.log(n**4 / 4) - 2 * case.log_pmin()),
        neutral.states(FIXATION_TIME, lambda: math.log(n**4 / 4) - 3 * case.log_pmin()),
        general.states(FIXATION_TIME, lambda: 6 * log_n - 4 * case.log_pmin()),
        balanced.states(FIXATION_TIME, lambda: Fraction(n**14)),
        balanced.states(PROBABILITY, lambda: Fraction(1, n * n), "lower"),
    ]


def _biased_walk(theorem: Theorem, n: int, inverse_bias: Callable[[], Fraction]) -> list[Bound]:
    """The times of Lemma 1, written in 1/f so that f may be infinite."""

    def absorption() -> Fraction:
        return (1 + inverse_bias()) / (1 - inverse_bias()) * n**3

    return [
        theorem.states(ABSORPTION_TIME, absorption),
        theorem.states(FIXATION_TIME, lambda: absorption() / (1 - inverse_bias())),
    ]


def _inverse(value: float) -> Fraction:
    return Fraction(0) if value == math.inf else 1 / Fraction(value)


def _forward_bias(case: Case, bias: float | None) -> list[Bound]:
    reason = advice("no `forward_bias` was given") if bias is None else case.unless_paper or _refute_bias(case, bias)
    theorem = Theorem("forward bias", paper("Lemma 1"), reason)
    inverse = _inverse(bias or math.inf)
    return [*_biased_walk(theorem, case.n, lambda: inverse), theorem.states(PROBABILITY, lambda: 1 - inverse, "lower")]


def _refute_bias(case: Case, bias: float) -> str | None:
    """Looks for a set of mutants whose odds of growing are below `bias`."""
    graph = case.graph
    n = case.n
    if n <= _MOST_NODES_CHECKED:
        sources, targets, _ = graph.arrays()
        shares = np.zeros((n, n))
        shares[sources, targets] = case.question.pushes().strong
        mutants = (np.arange(1, 2**n - 1)[:, None] >> np.arange(n)) & 1
        residents = 1 - mutants
        odds = ((mutants @ shares) * residents).sum(axis=1) / ((residents @ shares) * mutants).sum(axis=1)
    else:
        temperatures = case.question.temperatures()
        odds = np.append(1 / temperatures, temperatures)  # of one mutant, and of one resident
    least = case.r * float(odds.min())
    return unless(least * (1 + 4 * n * EPSILON) >= bias, f"some set of mutants has a forward bias of only {least:.10g}")


def _eulerian(case: Case) -> list[Bound]:
    """Theorem 2 is Lemma 1 with f = r·δ/Δ."""
    sources, targets, _ = case.graph.arrays()
    outward, inward = (np.bincount(ends, minlength=case.n) for ends in (sources, targets))
    spread = Fraction(int(outward.max()), max(1, int(outward.min())))
    inverse = spread * _inverse(case.r)
    reason = (
        case.unless_paper
        or unless(np.array_equal(outward, inward), "the graph is not Eulerian")
        or unless(inverse < 1, f"r is not above {spread}, the ratio of the largest degree to the smallest")
    )
    return _biased_walk(Theorem("Eulerian", paper("Theorem 2"), reason), case.n, lambda: inverse)


def flow_bounds(case: Case) -> list[Bound]:
    """The bounds from the drift of Z and of Z², where Z is the neutral fixation probability of the mutants."""
    r = case.r

    @cache
    def log_n_over_flow() -> float:
        """An upper bound on ln(N/a), where a is the least of w[u,v]·x_v over the edges that are not loops."""
        sources, targets, _ = case.graph.arrays()
        flows = np.log(case.question.pushes().strong) + case.neutral.logs[targets]
        return math.log(case.n) - float(flows[sources != targets].min()) + case.neutral.error + case.n * EPSILON

    def drift() -> float:
        return log_n_over_flow() + (math.log1p(1 / (r - 1)) if r > 1 else -math.log1p(-r))

    def variance() -> float:
        return log_n_over_flow() - math.log1p(1 / r) - case.log_pmin()

    reason = case.unless_connected or case.unless_solved
    drifting = Theorem("drift", OURS, reason or unless(r != 1, "r is 1"))
    rising = Theorem("drift", OURS, drifting.reason or case.unless_advantageous)
    spreading = Theorem("variance", OURS, reason or case.unless_advantageous)
    return [
        drifting.states(ABSORPTION_TIME, drift),
        rising.states(FIXATION_TIME, drift),
        spreading.states(ABSORPTION_TIME, variance),
        spreading.states(FIXATION_TIME, variance),
    ]
