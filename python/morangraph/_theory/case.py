"""A graph and a fitness, with the facts that the theorems ask about."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._asking import ask
from .._graph import graph_of
from .._model.rules import PROVEN_RULE, TITLES, check_rule, has_theorems, title_of
from .._model.structure import Structure
from .._solving.neutral import SOLVER_ERROR, log_neutral
from .._support.advice import advice, arguments, message_of
from .._support.errors import ConvergenceError
from .._support.progress import Progress
from .classes import is_balanced
from .statement import EPSILON


class Neutral(NamedTuple):
    """The logarithms of the neutral probabilities, each within `error` of the truth."""

    logs: NDArray[np.float64]
    error: float


class Case:
    """Each attribute named `unless_...` is None if its condition holds, and otherwise says what is wrong."""

    def __init__(self, graph: Structure, r: float, progress: Progress = None) -> None:
        self.question = ask(graph, r, "uniform", PROVEN_RULE)
        self.graph = graph
        self.r = r
        self.n = graph.n_nodes
        self.unless_connected = unless(graph.engine.n_components == 1, "the graph is not strongly connected")
        self.unless_advantageous = unless(r >= 1, "r is below 1")
        self.unless_plain = (
            self.unless_connected
            or unless(not graph.weighted, "the graph has weights")
            or unless(not graph.engine.n_self_loops, "the graph has self-loops")
        )
        self.unless_paper = self.unless_plain or self.unless_advantageous
        self.unless_solved: str | None = None
        try:
            logs = log_neutral(graph, PROVEN_RULE, progress)
        except ConvergenceError as error:
            self.unless_solved = message_of(error)
        else:
            closed_form = not self.unless_plain and is_balanced(graph_of(graph))
            rounding = 4 * EPSILON * (16 - logs.min(where=np.isfinite(logs), initial=0.0))
            self.neutral = Neutral(logs, float(rounding + (0 if closed_form else SOLVER_ERROR)))

    def log_pmin(self) -> float:
        """A lower bound on ln pmin."""
        return float(self.neutral.logs.min()) - self.neutral.error


def unless(condition: object, reason: str) -> str | None:
    return None if condition else reason


def require_theorems(function: str, rule: object) -> None:
    if not has_theorems(name := check_rule(rule)):
        raise ValueError(
            f"{function} does not take "
            + arguments(rule=name)
            + f": its theorems are proved for {TITLES[PROVEN_RULE]} only. For {title_of(name)} "
            + advice("use `fixation_probability()` or `fixation_time()`")
        )
