"""The fixation time, by whichever method reaches a tolerance soonest."""

import math
from dataclasses import dataclass, replace

from .._graph import GraphLike, ask
from .._model.fitness import FitnessLike
from .._model.question import CLOCKS, Question
from .._model.rules import Rule
from .._model.start import Start
from .._support.arguments import check_choice
from .._support.digits import is_supported
from .._support.errors import recording, warn
from .._support.executor import Executor
from .._support.progress import Progress
from .._support.public import public
from .answer import Answer, with_warnings
from .findings.finding import Finding
from .findings.proven import least_time, most_time, time_within
from .methods.effort import Effort, effort_for
from .methods.limits import check_goal
from .methods.method import Method
from .methods.plain import Plain
from .methods.scheduler import Outcome, race
from .methods.scope import is_fit, require_fit
from .methods.shortfall import warn_of_shortfall
from .methods.sliced import Sliced
from .methods.solved import Exact
from .methods.splitting import Splitting
from .methods.survey import Survey
from .methods.traced import Traced

METHODS = ("auto", "exact", "sliced", "traced", "runs", "splitting")


@public
@dataclass(frozen=True, eq=False, repr=False)
class TimeResult(Answer):
    """What `fixation_time` found. `float()` gives the value.

    Attributes:
        value, stderr: The mean time given fixation, and its standard error. They are NaN if the start cannot fix, if
            there is no sample, or if the ends of the interval are more than a factor of ten apart.
        low, high: The 95% interval. It holds whether or not the work converged, and `high` may be infinite.
        converged: Whether the interval is within the tolerance.
        method: "exact", "sliced", "traced", "runs" or "splitting".
        clock: What the time counts.
        warnings: The text of each warning that the call gave.
    """

    clock: str


@public
def fixation_time(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    tolerance: float = 0.01,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    rule: Rule = "Bd",
    clock: str = "steps",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> TimeResult:
    """The mean time in which a mutant of fitness r takes over the graph, given that it does.

    `method` is "auto", or one of "exact", "sliced" (256 runs at once), "traced" (r ≥ 1), "runs" and "splitting"
    (r < 1). `clock` counts all "steps", only the "changes" of a node's type, or "continuous" time. The other
    arguments are those of `fixation_probability`.
    """
    with recording() as said:
        question, goal = ask(g, r, start, rule, clock), check_goal(tolerance, max_seconds, seed)
    with effort_for(goal, threads, executor, progress) as effort:
        return with_warnings(time_of(question, method, effort), said)


def time_of(question: Question, method: str, effort: Effort) -> TimeResult:
    with recording() as said:
        return with_warnings(_time(question, method, effort), said)


def _time(question: Question, method: str, effort: Effort) -> TimeResult:
    methods = _methods(question, check_choice("method", method, METHODS), effort)
    if not question.process.can_fix:
        warn("the start has no node in the root of the graph, so it cannot fix, and has no fixation time")
        outcome = Outcome("exact", Finding(math.nan, math.nan, math.nan, math.nan), converged=True)
    elif question.start.n_mutants == question.graph.n_nodes:
        outcome = Outcome("exact", Finding(0.0, 0.0, 0.0, 0.0), converged=True)
    else:
        outcome = race(methods, effort)
    if outcome.refusal and method != "auto":
        raise outcome.refusal
    found = outcome.finding or Finding(math.nan, math.nan, 0.0, math.inf)
    if not outcome.converged:
        if found.provisional:
            found = replace(found, high=math.inf, doubt=found.doubt or "it is not known yet how long a run can last")
            outcome = outcome._replace(finding=found)
        found = time_within(found, least_time(question), most_time(question, effort.neutral_at_the_end(question)))
        if not is_supported(found.low, found.high):
            found = replace(found, value=math.nan, stderr=math.nan)
        warn_of_shortfall(outcome, effort, (found.high - found.low) / 2 / found.value, CLOCKS[question.clock])
    if found.value == math.inf:
        warn("the fixation time is above 1e308, which a float cannot hold, so `value` is inf")
    return TimeResult(
        value=found.value,
        stderr=found.stderr,
        low=found.low,
        high=found.high,
        converged=outcome.converged,
        method=outcome.method,
        **question.inputs(),
        tolerance=effort.goal.tolerance,
        max_seconds=effort.goal.max_seconds,
        seed=effort.goal.seed,
        clock=question.clock,
    )


def _methods(question: Question, name: str, effort: Effort) -> list[Method]:
    plain, survey = Plain(question, effort, timed=True), Survey(question, effort)
    sliced = Sliced(question, effort, True, plain if name == "auto" else None)
    every = [plain, sliced, Traced(question, effort, survey), Splitting(question, effort, timed=True)]
    require_fit(name, question)
    samplers = [method for method in every if name in ("auto", method.name) and is_fit(method.name, question)]
    exact = [Exact(question, effort, timed=True)] if name in ("auto", "exact") else []
    survey.watch(samplers)
    return [*exact, *samplers, survey] if samplers else [*exact]


def unknown_time(beside: Answer) -> TimeResult:
    """What stands for a time that was not begun, beside the probability of the same question."""
    inputs = {
        name: getattr(beside, name) for name in ("graph", "r", "start", "rule", "tolerance", "max_seconds", "seed")
    }
    return TimeResult(math.nan, math.nan, 0.0, math.inf, False, "auto", **inputs, clock="steps")
