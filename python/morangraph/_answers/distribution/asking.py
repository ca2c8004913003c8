"""`time_distribution`: its arguments, and the choice of a method."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..._graph import GraphLike, ask, graph_of
from ..._model.fitness import FitnessLike
from ..._model.question import Question
from ..._model.rules import Rule
from ..._model.start import Start
from ..._support.advice import advice, arguments
from ..._support.arguments import check_choice
from ..._support.errors import ConvergenceError, TooLargeError, recording
from ..._support.executor import Executor
from ..._support.progress import Progress
from ..._support.public import public
from ..._support.results import read_only
from ..exact import size_of
from ..findings.histogram import Histogram
from ..methods import tuning
from ..methods.effort import Effort, effort_for
from ..methods.limits import OutOfTime, check_goal
from ..methods.solved import exact_work
from .following import Chain, Moments
from .result import TimeDistribution, exact_moments
from .sampled import sample

METHODS = ("auto", "exact", "sampled")
#: A sample that needs this many times the time limit would say less than the exact moments alone.
_HOPELESS = 1000


@public
def time_distribution(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    rule: Rule = "Bd",
    clock: str = "steps",
    tolerance: float = 0.01,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> TimeDistribution:
    """The whole law of the time in which a mutant takes over, given that it does; and the node that it wins last.

    `method` is "exact", "sampled", or "auto", which is exact where that is cheap. A sample grows until a 95% band of
    half-width `tolerance` holds for the whole of `cdf`. The other arguments are those of `fixation_time`.
    """
    with recording() as said:
        question, goal = ask(g, r, start, rule, clock), check_goal(tolerance, max_seconds, seed)
        method = check_choice("method", method, METHODS)
        if not question.process.can_fix:
            raise ValueError(
                "the start has no node in the root of the graph, so it cannot fix, and has no fixation time"
            )
        if question.start.n_mutants == question.graph.n_nodes:
            raise ValueError("the start holds every node, so fixation is over before the first step")
        with effort_for(goal, threads, executor, progress) as effort:
            found = _solved(question, effort) if method == "exact" else None
            if method == "auto":
                with suppress(TooLargeError, ConvergenceError):
                    found = _solved_if_cheap(question, effort)
            if found and goal.max_seconds is not None:
                found["_seconds_left"] = goal.max_seconds - effort.clock.seconds()
            found = found or _sampled(question, effort)
        return TimeDistribution(
            **found,
            **question.inputs(),
            clock=question.clock,
            tolerance=goal.tolerance,
            max_seconds=goal.max_seconds,
            seed=goal.seed,
            warnings=tuple(map(str, said)),
        )


def _solved(question: Question, effort: Effort) -> dict[str, Any]:
    effort.budget.ahead = 0
    try:
        moments, skewness = exact_moments(question, effort.runner.threads, effort.watcher(tuning.SHORT_WORK))
    except OutOfTime:
        limit = arguments(max_seconds=effort.goal.max_seconds)
        raise TooLargeError(limit + " ended the solver; " + advice('use `method="sampled"`')) from None
    solved = (graph_of(question.graph), moments.probability, moments.error)
    unsampled = {"band": None, "converged": True, "fixations": None, "unfinished": None}
    return {
        "mean": moments.mean,
        "sd": moments.sd,
        "skewness": skewness,
        "method": "exact",
        **unsampled,
        "_solved": solved,
    }


def _solved_if_cheap(question: Question, effort: Effort) -> dict[str, Any] | None:
    """Where fixation may be rare, sampling is dear too, and more work is worth it."""
    size, most = size_of(question), (effort.goal.max_seconds or math.inf) * tuning.SECOND
    may_be_rare = question.ahead in ("residents", "neither")
    if exact_work(question) > min(tuning.WORTH_SOLVING, most):
        return None
    if size.merged_states > tuning.FOLLOWED_STATES and not may_be_rare:
        return None
    found = _solved(question, effort)
    moments, n = Moments(found["mean"], found["sd"], *found["_solved"][1:]), question.graph.n_nodes
    runs = Histogram(n).fixations_needed(effort.goal.tolerance) / max(moments.probability, math.ulp(0))
    if (sampling := runs * tuning.RUN_NODE * n) > min(tuning.MOST_FOLLOWING, _HOPELESS * most):
        return found
    is_cheap = min(Chain(question, moments).works()) <= min(max(tuning.WORTH_FOLLOWING, sampling), most)
    return found if is_cheap else None


def _sampled(question: Question, effort: Effort) -> dict[str, Any]:
    found, unit = sample(question, effort)
    (mean, sd, skewness), band = found.moments(), found.band()
    shares = np.cumsum(found.counts) / max(found.fixed + found.unfinished, 1)
    arrays = (unit * found.times, shares, found.last_nodes / (found.fixed or math.nan))
    counts = {"fixations": found.fixed, "unfinished": found.unfinished, "_sample": tuple(map(read_only, arrays))}
    moments = {"mean": unit * mean, "sd": unit * sd, "skewness": skewness}
    return {**moments, "method": "sampled", "band": band, "converged": band <= effort.goal.tolerance, **counts}
