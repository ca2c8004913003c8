"""The methods that do not sample."""

import math

import numpy as np

from ..._graph import graph_of
from ..._model.question import Question
from ..._model.structure import Structure
from ..._support.floats import TINY
from ..exact import size_of, solve
from ..findings.evident import with_nodes
from ..findings.finding import Finding, known
from ..neutral import SOLVER_ERROR
from ..theory import classify
from ..theory.probability import log_of_start
from ..well_mixed import ROUNDING, WellMixed
from . import tuning
from .effort import Effort
from .method import Method, Round

#: A value with a larger relative error than this is not called exact.
_EXACT = 1e-6


def _from_log(log: float, error: float) -> Finding:
    return known(math.exp(log), error) if log > math.log(TINY) else known(1.0, error, log)


def exact_work(subject: Structure | Question) -> float:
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
                if probability > TINY
                else known(1.0, error, fields["log_fixation_probability"])
            )
            self.sample = with_nodes(found, self.question.graph, nodes, error)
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
            with_nodes(_from_log(log, SOLVER_ERROR), question.graph, nodes, SOLVER_ERROR),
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
        question, parts, self.exhausted = self.question, self.question.graph, True
        if parts.engine.n_components > 1 or np.ptp(question.process.temperatures()) > SOLVER_ERROR:
            return
        if not classify(graph_of(question.graph)).isothermal:
            return
        doubt = float(np.ptp(self.effort.neutral(question))) + 2 * SOLVER_ERROR if question.graph.weighted else 0.0
        mixed = WellMixed.beside(question)
        log, low, high = (mixed._replace(r=mixed.r * math.exp(side * doubt)).log_probability() for side in (0, -1, 1))
        error = math.expm1(max(high - log, log - low) + ROUNDING * (1 - log))
        if error <= min(order.tolerance, _EXACT):
            with np.errstate(under="ignore"):
                nodes = np.exp(np.full(self.n, mixed._replace(mutants=1).log_probability()))
            self.sample = with_nodes(_from_log(log, error), question.graph, nodes, error)
