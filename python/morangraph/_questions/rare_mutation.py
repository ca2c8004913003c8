"""Abundance in the limit of rare mutation, from two fixation probabilities.

The population is then nearly always of one type. It turns to the mutant at a rate bias·A, and back at (1 − bias)·B.
A is the fixation probability of a mutant that arises as the child of a step, and B is that of a resident.
"""

import math
from dataclasses import replace

import numpy as np

from .._model.question import Question
from .._model.start import Placement
from .._sampling.estimators.interval import IntervalEstimate
from .._sampling.estimators.nodes import NodeIntervals, node_intervals
from .._sampling.job import Job, Stream
from .._sampling.outcome import Outcome
from .._support.digits import where_supported
from .._support.results import read_only
from .answer import SOLVED
from .probability import ProbabilityResult, probability_of


def rare_mutation_limit(question: Question, bias: float, method: str, job: Job) -> Outcome:
    """The graph must be strongly connected."""
    from scipy.special import expit, logit

    start = "uniform" if question.engine.picks_uniform_child else "temperature"
    forward = replace(question, start=Placement(start, start), until_absorption=True)
    if question.game:
        backward = replace(forward, game=question.game.swapped())
    else:
        backward = replace(forward, r=question.fitness_in_order(swapped=True))
    # The likelier of the two is found first, since it tells how small the other may be left.
    order = (forward, backward) if question.ratio >= 1 else (backward, forward)
    found: list[ProbabilityResult] = []
    for each in order:
        absolute = 0.0
        if found and found[0].low > 0:
            absolute = _absolute_tolerance(found[0].low, bias, each is backward, job)
        # The errors of the two probabilities add, so each gets half of the tolerance.
        goal = job.goal._replace(
            tolerance=job.goal.tolerance / 2, absolute_tolerance=absolute, seed=job.seed(Stream.PILOT, len(found))
        )
        found.append(probability_of(each, method, replace(job, goal=goal), by_node=False))
    mutant, resident = found if order[0] is forward else found[::-1]

    def share(log_mutant: float, log_resident: float) -> float:
        return float(expit(logit(bias) + log_mutant - log_resident))

    low = float(np.fmax(share(mutant.log_low, resident.log_high), 0))
    high = float(np.fmin(share(mutant.log_high, resident.log_low), 1))
    value = share(*map(_log_value, (mutant, resident)))
    errors = (each.stderr / each.value if each.value else 0.0 for each in found)
    estimate = IntervalEstimate(value, value * (1 - value) * math.hypot(*errors), low, high)

    def by_node() -> NodeIntervals:
        nodes = node_intervals(*(np.full(question.graph.n_nodes, number) for number in (value, low, high)))
        return replace(nodes, value=read_only(where_supported(nodes.value, nodes.low, nodes.high)))

    name = next((each.method for each in found if each.method not in SOLVED), found[0].method)
    converged = all(each.converged for each in found)
    return Outcome(name, replace(estimate, by_node=by_node), "converged" if converged else "stuck")


def _log_value(found: ProbabilityResult) -> float:
    """A value that met only an absolute tolerance has no logarithm of its own."""
    if math.isnan(found.log_value) and found.converged:
        return math.log(found.value) if found.value else -math.inf
    return found.log_value


def _absolute_tolerance(other: float, bias: float, is_resident: bool, job: Job) -> float:
    """The error in one probability that cannot matter, if the `other` is at least this."""
    odds = bias / (1 - bias)
    if is_resident:
        return min(max(job.goal.tolerance, job.goal.absolute_tolerance) / 2 * other * odds, job.goal.tolerance)
    return min(job.goal.absolute_tolerance / 2 * other / odds, job.goal.tolerance)
