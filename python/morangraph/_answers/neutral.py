"""Fixation probabilities under neutral drift."""

import math
import sys
from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._graph import GraphLike, as_population
from .._model.question import Question
from .._model.rules import chances_of, check_one_rule
from .._model.structure import Memo, Structure
from .._support.advice import advice, message_of
from .._support.arguments import check_choice
from .._support.errors import ConvergenceError, warn
from .._support.progress import Progress, Report, reporter
from .._support.public import public
from .._support.results import read_only

__all__ = ["neutral_probabilities", "pmin"]

METHODS = ("auto", "gauss-seidel", "elimination")
#: The relative error allowed for in a solved probability: twenty times what the solver's runs may differ by.
SOLVER_ERROR = 2e-10
_LOG_SMALLEST = math.log(sys.float_info.min)
#: By rule and method: the logarithms, or the reason why they were not found.
_SOLVED = Memo[tuple[str, str], NDArray[np.float64] | str]()
_DRIFTS = Memo[Hashable, NDArray[np.float64]](latest_only=True)


@public
def neutral_probabilities(
    g: GraphLike, *, log: bool = False, method: str = "auto", rule: str = "Bd", progress: Progress = None
) -> NDArray[np.float64]:
    """The fixation probability at r = 1 of a single mutant at each node, in the order of `g.nodes`.

    The values add up to 1, and a set of mutants fixes with the sum of its nodes' values. Each is meant to be right to
    a relative 1e-9, however small it is; where the solver cannot vouch for that it raises `ConvergenceError`. A node
    outside the root of a rooted graph gets 0.

    `log=True` gives natural logarithms, which do not underflow. `method` is "auto", "gauss-seidel" or "elimination",
    and `rule` is any but a mixture. `progress` is True for a bar, or a function of (done, total).
    """
    logs = log_neutral(as_population(g), rule, progress, method)
    return logs.copy() if log else _probabilities(logs)


@public
def pmin(
    g: GraphLike, *, log: bool = False, method: str = "auto", rule: str = "Bd", progress: Progress = None
) -> float:
    """The least of `neutral_probabilities`, with the same arguments. It is 0 unless `g` is strongly connected."""
    least = log_neutral(as_population(g), rule, progress, method).min(keepdims=True)
    return float((least if log else _probabilities(least))[0])


def log_neutral(
    g: Structure, rule: str = "Bd", progress: Progress = None, method: str = "auto", threads: int | None = None
) -> NDArray[np.float64]:
    """The logarithms of the neutral probabilities, read-only. The graph remembers them, or the failure to find them."""
    key = check_one_rule(rule, "the neutral solver"), check_choice("method", method, METHODS)
    with reporter(progress, "Neutral probabilities") as report:

        def solve() -> NDArray[np.float64] | str:
            try:
                return read_only(_core.neutral(g.engine, rule, method, threads, report))
            except ConvergenceError as error:
                return message_of(error)

        is_known = _SOLVED.has(g, key)
        outcome = _SOLVED.get(g, key, solve)
        if report and is_known and not isinstance(outcome, str):
            report(1, 1)
    if isinstance(outcome, str):
        raise ConvergenceError(outcome)
    return outcome


def log_drift(question: Question, progress: Report | None, threads: int | None) -> NDArray[np.float64]:
    """The same if both types pushed as the less fit one does. With one r, that is neutral drift.

    Without lineages there is no such type. Then it is the neutral drift of one of the rules, and only a rough guide.
    """
    if question.process.weak_type_drifts_plainly or not question.has_lineages:
        return log_neutral(question.graph, next(iter(chances_of(question.rule))), progress, threads=threads)
    return _DRIFTS.get(
        question.graph,
        (question.rule, question.fitness_key),
        lambda: read_only(_core.weak_drift(question.process, threads, progress)),
    )


def _probabilities(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    least = logs.min(where=np.isfinite(logs), initial=0.0)
    if least < _LOG_SMALLEST:
        warn(
            f"the smallest neutral probability is about 1e{least / math.log(10):.0f}, and double precision rounds "
            "values below 1e-308 coarsely or to 0; " + advice("pass `log=True` for natural logarithms")
        )
    with np.errstate(under="ignore"):
        return np.exp(logs)
