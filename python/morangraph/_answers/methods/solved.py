"""The methods that do not sample."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._model.graph import Graph, structure
from ..._model.question import Question
from ..exact import size_of, solve
from ..neutral import SOLVER_ERROR
from ..theory.probability import log_of_start
from .effort import Effort
from .method import Finding, Method
from .nodes import NodeIntervals, node_intervals

#: Work: for each edge in the search for symmetry, each node of each state, and each merged state.
_SEARCH, _STATE_NODE, _MERGED_STATE = 100, 30, 10_000


def _known(value: float, error: float, log_scale: float = 0.0) -> Finding:
    """A value within a relative `error`."""
    return Finding(value, 0.0, value * (1 - error), value * (1 + error), log_scale)


def _with_nodes(finding: Finding, graph: Graph, nodes: NDArray[np.float64], error: float) -> Finding:
    def by_node() -> NodeIntervals:
        # In the root, a probability that underflowed is not 0.
        return node_intervals(
            nodes, nodes * (1 - error), nodes * (1 + error) + math.ulp(0.0) * structure(graph).in_root()
        )

    return replace(finding, by_node=by_node)


def exact_work(graph: Graph) -> float:
    """The work of solving exactly, which is infinite if that does not fit in memory."""
    method, merged_states, _, fits = size_of(graph)
    if not fits:
        return math.inf
    work: float = (
        _MERGED_STATE * merged_states if method == "symmetric" else _STATE_NODE * graph.n_nodes * 2.0**graph.n_nodes
    )
    return work + _SEARCH * graph.n_edges


class Exact(Method):
    """The linear equations. A first round only finds out how large they are."""

    name = "exact"

    def __init__(self, question: Question, effort: Effort, timed: bool) -> None:
        super().__init__(question, effort, _SEARCH * question.graph.n_edges)
        self.timed, self.sized = timed, False

    def bid(self) -> float:
        return self.ahead

    def advance(self, alone: bool) -> None:
        if not self.sized:
            self.sized, self.spent, self.ahead = True, self.guess, exact_work(self.question.graph)
            self.exhausted = self.ahead == math.inf and not alone
            return
        watch = self.effort.watcher(min(self.ahead, 1e15))
        fields = solve(self.question, "auto", self.effort.threads, watch)
        (probability, _, steps, _), error, nodes = fields["start"], fields["error"], fields["by_node"][0]
        if self.timed:
            self.finding = _known(steps, error)
        else:
            found = (
                _known(probability, error)
                if probability > 1e-300
                else _known(1.0, error, fields["log_fixation_probability"])
            )
            self.finding = _with_nodes(found, self.question.graph, nodes, error)
        self.spent, self.exhausted = self.spent + self.ahead, True


class Neutral(Method):
    """At r = 1 the probability of a set is the sum of its nodes'."""

    name = "neutral"

    def __init__(self, question: Question, effort: Effort) -> None:
        super().__init__(question, effort, 0.0)

    def advance(self, alone: bool) -> None:
        question = self.question
        logs = self.effort.neutral(question)
        log = log_of_start(question, logs)
        with np.errstate(under="ignore"):
            nodes = np.exp(logs)
        found = _known(math.exp(log), SOLVER_ERROR) if log > -690 else _known(1.0, SOLVER_ERROR, log)
        self.finding, self.exhausted = _with_nodes(found, question.graph, nodes, SOLVER_ERROR), True


def evident_probability(question: Question, whole_answer: bool) -> Finding | None:
    """The probability where it is only a matter of who starts in the root.

    That is so for a start that misses the root or holds all of it. With `whole_answer` it is also so, for every node,
    at r = inf and where the root is one node.
    """
    graph, start = question.graph, question.start.indices
    in_root = structure(graph).in_root()
    if whole_answer and (question.r == math.inf or in_root.sum() == 1):
        if isinstance(start, str):
            weights = question.start_weights()
            value = float(weights[in_root].sum() / weights.sum())
        else:
            value = float(in_root[start].any())
        return _with_nodes(_known(value, 0.0), graph, in_root.astype(np.float64), 0.0)
    if not question.process.can_fix:
        return _known(0.0, 0.0)
    return _known(1.0, 0.0) if not isinstance(start, str) and in_root[start].sum() == in_root.sum() else None
