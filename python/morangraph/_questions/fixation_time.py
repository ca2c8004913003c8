"""The fixation time, by whichever method reaches a tolerance soonest."""

import math
from dataclasses import dataclass, replace

from .._asking import ask
from .._graph import GraphLike
from .._model.fitness import FitnessLike
from .._model.question import CLOCKS, Question
from .._model.rules import Rule
from .._model.start import Start
from .._parallel.executor import Executor
from .._sampling import costs
from .._sampling.estimators.interval import IntervalEstimate
from .._sampling.estimators.proven import least_time, most_time, time_within
from .._sampling.goal import check_goal
from .._sampling.job import Job, start_job
from .._sampling.outcome import Outcome, work_out
from .._sampling.scope import require_fit
from .._sampling.shortfall import about_refuge, warn_of_interval
from .._sampling.shortlist import TimeSampling
from .._support.arguments import check_choice
from .._support.digits import is_supported
from .._support.progress import Progress
from .._support.public import public
from .._support.warning import recording, warn
from .answer import Answer, with_warnings
from .exact_estimates import exact_solver

METHODS = ("auto", "exact", "sliced", "traced", "runs", "splitting")
CANNOT_FIX = "the mutant cannot fix, because some nodes cannot be reached from the start, so there is no fixation time"
_UNKNOWN = IntervalEstimate(math.nan, math.nan, 0.0, math.inf)


@public
@dataclass(frozen=True, eq=False, repr=False)
class TimeResult(Answer):
    """The result of `fixation_time`.

    ``float(result)`` gives the value, and ``print(result)`` shows the digits that the interval supports.

    Attributes
    ----------
    value, stderr : float
        The mean time given fixation, and its standard error. They are NaN if the start cannot fix, if there is no
        sample, or if the ends of the interval are more than a factor of ten apart.
    low, high : float
        The 95% interval, which is valid whether or not the work converged. `high` may be infinite.
    converged : bool
        Whether the interval is within the tolerance.
    method : str
        The method that gave the answer, such as ``"exact"`` or ``"sliced"``. `fixation_time` lists them.
    clock : str
        The unit of the time: ``"steps"``, ``"changes"``, or ``"continuous"`` for generations.
    {inputs}
    {goal}
    {warnings}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.fixation_time(mg.graphs.star(10), 2)
    >>> print(f"{found.value:.1f}", found.clock, found.method)
    337.6 steps exact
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
    """Find the mean time in which a mutant takes over the graph, given that it does.

    The answer is solved exactly where that is quick, and is otherwise sampled until its 95% interval is within the
    tolerance. The interval allows for rare, long runs that the sample may lack.

    Parameters
    ----------
    {g}
    {r}
    {start}
    {tolerance}
    {max_seconds}
    {seed}
    method : str, default "auto"
        By default the fastest method is chosen. You can also force one:

        - ``"exact"`` solves the equations of the process, on a small or symmetric graph.
        - ``"sliced"`` simulates 256 runs at once.
        - ``"traced"`` simulates only the births that can affect the outcome. It needs an r of at least 1, and cannot
          use the clock ``"changes"``.
        - ``"runs"`` simulates one run at a time.
        - ``"splitting"`` reaches rare fixations at r below 1, by copying the runs in which mutants spread.

        A game or a mixture of rules can use only ``"exact"``, ``"sliced"`` and ``"runs"``.
    {rule}
    {clock}
    {threads}
    {progress}
    {executor}

    Returns
    -------
    TimeResult
        The mean time and its 95% interval.

    Raises
    ------
    {never_ends}
    ValueError
        If the method that was asked for cannot answer this question.
    TooLargeError
        If ``method="exact"`` was asked for, and the graph is too large for it.

    Warns
    -----
    {not_converged}
        A warning is also given if the mutant cannot fix from this start (the time is then NaN), or if the time is above
        1e308 (it is then inf).

    See Also
    --------
    fixation_probability : The chance that the mutant takes over.
    sweep : With ``times=True``, fixation times for several values of r, or for several graphs.
    time_distribution : How much the time varies between runs.
    refuges : The groups of nodes that make fixation slow.

    Examples
    --------
    >>> import morangraph as mg
    >>> fan = mg.graphs.fan(5)
    >>> print(f"{mg.fixation_time(fan, 1.1):.1f} steps")
    281.5 steps
    >>> print(f"{mg.fixation_time(fan, 1.1, clock='continuous'):.1f} generations")
    24.4 generations
    """
    with recording() as said:
        question = ask(g, r, start, rule, clock)
        goal = check_goal(tolerance, max_seconds, seed)
    with start_job(question.graph, goal, threads, executor, progress) as job:
        return with_warnings(time_of(question, method, job), said)


def time_of(question: Question, method: str, job: Job, worth: float = costs.QUICK_WORK) -> TimeResult:
    """An exact answer is preferred if it takes at most the work that it is `worth`."""
    require_fit(check_choice("method", method, METHODS), question, is_timed=True)
    with recording() as said:
        outcome = _outcome(question, method, job, worth)
        if outcome.refusal and method != "auto":
            raise outcome.refusal
        return with_warnings(_result(question, job, outcome), said)


def _outcome(question: Question, method: str, job: Job, worth: float) -> Outcome:
    if not question.process.can_fix:
        warn(CANNOT_FIX)
        return Outcome("exact", IntervalEstimate(math.nan, math.nan, math.nan, math.nan))
    if question.start.n_mutants == question.graph.n_nodes:
        return Outcome("exact", IntervalEstimate(0.0, 0.0, 0.0, 0.0))
    solver = exact_solver(question, job, method, worth, is_timed=True)
    sampling = TimeSampling(question, job, method)
    outcome = work_out(job, method, solver, sampling.driver, None if method == "exact" else sampling.run)
    if outcome.converged or outcome.refusal or (doubt := sampling.why_unknown()) is None:
        return outcome
    return replace(outcome, estimate=replace(outcome.estimate or _UNKNOWN, doubt=doubt))


def _result(question: Question, job: Job, outcome: Outcome) -> TimeResult:
    time = outcome.estimate or _UNKNOWN
    if not outcome.converged:
        time = time_within(time, least_time(question), most_time(question, job.neutral_for_bounds(question)))
        if not is_supported(time.low, time.high):
            time = replace(time, value=math.nan, stderr=math.nan)
        width = (time.high - time.low) / 2 / time.value
        warn_of_interval(outcome, job, width, CLOCKS[question.clock], about_refuge(question, job))
    if time.value == math.inf:
        warn("the fixation time is above 1e308, the largest number that can be stored, so `value` is inf")
    return TimeResult(
        value=time.value,
        stderr=time.stderr,
        low=time.low,
        high=time.high,
        converged=outcome.converged,
        method=outcome.method,
        **question.inputs(),
        tolerance=job.goal.tolerance,
        max_seconds=job.goal.max_seconds,
        seed=job.goal.seed,
        clock=question.clock,
    )


def unknown_time(beside: Answer) -> TimeResult:
    """What stands for a time that was not begun, beside the probability of the same question."""
    inputs = {
        name: getattr(beside, name) for name in ("graph", "r", "start", "rule", "tolerance", "max_seconds", "seed")
    }
    return TimeResult(math.nan, math.nan, 0.0, math.inf, False, "auto", **inputs, clock="steps")
