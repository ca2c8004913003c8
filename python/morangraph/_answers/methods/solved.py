"""The methods that do not sample."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._model.graph import Graph, structure
from ..._model.question import Question
from ..exact import size_of, solve
from ..findings.finding import Finding, known
from ..findings.nodes import NodeIntervals, node_intervals
from ..neutral import SOLVER_ERROR
from ..theory import classify
from ..theory.probability import log_of_start
from ..well_mixed import ROUNDING, WellMixed
from . import tuning
from .effort import Effort
from .method import Method, Round

#: Below this a probability is kept as a logarithm.
_TINY = 1e-300
#: A value with a larger relative error than this is not called exact.
_EXACT = 1e-6


def _from_log(log: float, error: float) -> Finding:
    return known(math.exp(log), error) if log > math.log(_TINY) else known(1.0, error, log)


def _with_nodes(finding: Finding, graph: Graph, nodes: NDArray[np.float64], error: float) -> Finding:
    def by_node() -> NodeIntervals:
        # In the root, a probability that underflowed is not 0.
        return node_intervals(
            nodes, nodes * (1 - error), nodes * (1 + error) + math.ulp(0.0) * structure(graph).in_root()
        )

    return replace(finding, by_node=by_node)


def exact_work(subject: Graph | Question) -> float:
    """The work of solving exactly, which is infinite if that does not fit in memory."""
    graph, (method, merged_states, _, fits) = (
        subject.graph if isinstance(subject, Question) else subject,
        size_of(subject),
    )
    if not fits:
        return math.inf
    work: float = (
        tuning.MERGED_STATE * merged_states
        if method == "symmetric"
        else tuning.STATE_NODE * graph.n_nodes * 2.0**graph.n_nodes
    )
    return work + tuning.SEARCH * graph.n_edges


class Exact(Method):
    """The linear equations. A first round only finds out how large they are."""

    name = "exact"

    def __init__(self, question: Question, effort: Effort, timed: bool) -> None:
        super().__init__(question, effort)
        self.timed, self._sized = timed, False
        #: The work of the next round.
        self._price: float = tuning.SEARCH * question.graph.n_edges

    def guess(self, tolerance: float) -> float:
        return self._price

    def least_round(self) -> float:
        return self._price

    def advance(self, order: Round) -> None:
        if not self._sized:
            self._sized, self.spent, self._price = True, self._price, exact_work(self.question)
            # With no other method, the solver itself says why it cannot.
            self.exhausted = self._price == math.inf and order.limit < math.inf
            return
        watch = self.effort.watcher(self._price if self._price < math.inf else 0)
        fields = solve(self.question, "auto", self.effort.runner.threads, watch)
        (probability, _, steps, _), error, nodes = fields["start"], fields["error"], fields["by_node"][0]
        if self.timed:
            self.sample = known(steps, error)
        else:
            found = (
                known(probability, error)
                if probability > _TINY
                else known(1.0, error, fields["log_fixation_probability"])
            )
            self.sample = _with_nodes(found, self.question.graph, nodes, error)
        self.spent, self.exhausted = self.spent + self._price, True


class Neutral(Method):
    """Where the two types are equally fit, the probability of a set is the sum of its nodes'."""

    name = "neutral"

    def guess(self, tolerance: float) -> float:
        return 0.0

    def least_round(self) -> float:
        return 0.0

    def advance(self, order: Round) -> None:
        question = self.question
        logs = self.effort.neutral(question)
        log = log_of_start(question, logs)
        with np.errstate(under="ignore"):
            nodes = np.exp(logs)
        self.sample, self.exhausted = (
            _with_nodes(_from_log(log, SOLVER_ERROR), question.graph, nodes, SOLVER_ERROR),
            True,
        )


class Isothermal(Method):
    """Where all nodes are replaced equally often under Birth-death, the probability is the well-mixed one.

    Then the odds that a change is a gain are r in every state. In general they are within a factor x_max/x_min of r,
    where x are the neutral probabilities, and that bounds the error for weights that are isothermal but for rounding.
    """

    name, handicap = "exact", -math.inf

    def guess(self, tolerance: float) -> float:
        return 0.0

    def least_round(self) -> float:
        return 0.0

    def advance(self, order: Round) -> None:
        question, parts, self.exhausted = self.question, structure(self.question.graph), True
        if parts.engine.n_components > 1 or np.ptp(question.process.temperatures()) > SOLVER_ERROR:
            return
        if not classify(question.graph).isothermal:
            return
        doubt = float(np.ptp(self.effort.neutral(question))) + 2 * SOLVER_ERROR if question.graph.weighted else 0.0
        mixed = WellMixed.beside(question)
        log, low, high = (mixed._replace(r=mixed.r * math.exp(side * doubt)).log_probability() for side in (0, -1, 1))
        error = math.expm1(max(high - log, log - low) + ROUNDING * (1 - log))
        if error <= min(order.tolerance, _EXACT):
            with np.errstate(under="ignore"):
                nodes = np.exp(np.full(self.n, mixed._replace(mutants=1).log_probability()))
            self.sample = _with_nodes(_from_log(log, error), question.graph, nodes, error)


def share_in_root(question: Question) -> float:
    """The chance that the start has a mutant in the root."""
    in_root, start = structure(question.graph).in_root(), question.start.indices
    if not isinstance(start, str):
        return float(in_root[start].any())
    weights = question.start_weights()
    return float(weights[in_root].sum() / weights.sum())


def evident_probability(question: Question, whole_answer: bool) -> Finding | None:
    """The probability where it is only a matter of who starts in the root.

    That is so for a start that misses the root or holds all of it. With `whole_answer` it is also so, for every node,
    at r = inf and where the root is one node.
    """
    graph, start = question.graph, question.start.indices
    in_root = structure(graph).in_root()
    if whole_answer and (question.ratio == math.inf or in_root.sum() == 1):
        return _with_nodes(known(share_in_root(question), 0.0), graph, in_root.astype(np.float64), 0.0)
    if not question.process.can_fix:
        return known(0.0, 0.0)
    return known(1.0, 0.0) if not isinstance(start, str) and in_root[start].sum() == in_root.sum() else None
