"""Probabilities and times that are solved, in the form in which sampled ones come."""

import math

import numpy as np

from .._graph import graph_of
from .._model.question import Question
from .._sampling.driver import Solver
from .._sampling.estimators.evident import with_nodes
from .._sampling.estimators.interval import IntervalEstimate, known
from .._sampling.job import Job
from .._solving.exact import exact_work, solve
from .._solving.neutral import SOLVER_ERROR
from .._solving.well_mixed import ROUNDING, WellMixed
from .._support.floats import TINY
from .._theory import classify
from .._theory.probability import log_of_start

#: A value with a larger relative error than this is not called exact.
_EXACT = 1e-6


def exact_solver(question: Question, job: Job, name: str, worth: float, *, is_timed: bool) -> Solver[IntervalEstimate]:
    """The linear equations. Their size is found only if the method of this `name` may need them."""
    work = exact_work(question) if name in ("auto", "exact") else math.inf

    def estimate() -> IntervalEstimate:
        fields = solve(question, "auto", job.threads, job.progress.during(work if work < math.inf else 0))
        probability, _, time, _ = fields["start"]
        error = fields["error"]
        if is_timed:
            return known(time, error)
        found = known(probability, error) if probability > TINY else known(1, error, fields["log_fixation_probability"])
        return with_nodes(found, question.graph, fields["by_node"][0], error)

    return Solver(work, estimate, worth)


def neutral_probability(question: Question, job: Job) -> IntervalEstimate:
    """Where the two types are equally fit, the probability of a set is the sum of its nodes'."""
    logs = job.neutral(question)
    with np.errstate(under="ignore"):
        nodes = np.exp(logs)
    return with_nodes(_from_log(log_of_start(question, logs), SOLVER_ERROR), question.graph, nodes, SOLVER_ERROR)


def isothermal_probability(question: Question, job: Job) -> IntervalEstimate | None:
    """Where all nodes are replaced equally often under Birth-death, the probability is the well-mixed one.

    Then the odds that a change is a gain are r in every state. In general they are within a factor x_max/x_min of r,
    where x are the neutral probabilities, and that bounds the error for weights that are isothermal but for rounding.
    """
    graph = question.graph
    if not question.has_theorems or graph.engine.n_components > 1 or np.ptp(question.temperatures()) > SOLVER_ERROR:
        return None
    if not classify(graph_of(graph)).isothermal:
        return None
    doubt = float(np.ptp(job.neutral(question))) + 2 * SOLVER_ERROR if graph.weighted else 0.0
    mixed = WellMixed.beside(question)
    low, log, high = (mixed._replace(r=mixed.r * math.exp(side * doubt)).log_probability() for side in (-1, 0, 1))
    error = math.expm1(max(high - log, log - low) + ROUNDING * (1 - log))
    if error > min(job.goal.tolerance, _EXACT):
        return None
    with np.errstate(under="ignore"):
        nodes = np.exp(np.full(graph.n_nodes, mixed._replace(mutants=1).log_probability()))
    return with_nodes(_from_log(log, error), graph, nodes, error)


def _from_log(log: float, error: float) -> IntervalEstimate:
    return known(math.exp(log), error) if log > math.log(TINY) else known(1.0, error, log)
