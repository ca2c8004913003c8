"""The fixation probability, by whichever method reaches a tolerance soonest."""

import math
import sys
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from .._asking import ask
from .._graph import GraphLike
from .._model.fitness import FitnessLike
from .._model.question import Question
from .._model.rules import Rule
from .._model.start import Start
from .._parallel.executor import Executor
from .._sampling import costs, shortlist
from .._sampling.estimators.evident import evident_probability
from .._sampling.estimators.interval import IntervalEstimate
from .._sampling.estimators.nodes import NodeIntervals
from .._sampling.estimators.proven import log_probability_bounds, moved_within
from .._sampling.goal import check_absolute, check_goal
from .._sampling.job import Job, start_job
from .._sampling.outcome import Outcome, solved, work_out
from .._sampling.scope import UnfitMethodError, require_fit
from .._sampling.shortfall import about_refuge, warn_of_interval
from .._solving.exact import exact_work
from .._support.advice import advice
from .._support.arguments import check_choice
from .._support.clock import OutOfTime
from .._support.digits import are_logs_supported, supported
from .._support.errors import ConvergenceError, TooLargeError
from .._support.floats import TINY
from .._support.progress import Progress
from .._support.public import public
from .._support.warning import recording, warn
from .answer import Answer, with_warnings
from .exact_estimates import exact_solver, isothermal_probability, neutral_probability

METHODS = ("auto", "exact", "neutral", "ancestral", "sliced", "traced", "runs", "splitting")


@public
@dataclass(frozen=True, eq=False, repr=False)
class ProbabilityResult(Answer):
    """The result of `fixation_probability`.

    ``float(result)`` gives the value, and ``print(result)`` shows the digits that the interval supports.

    Attributes
    ----------
    value, stderr : float
        The probability and its standard error. They are NaN if there is no sample, or if the work did not converge and
        the ends of the interval are more than a factor of ten apart.
    low, high : float
        The 95% interval, which is valid whether or not the work converged.
    converged : bool
        Whether the interval is within `tolerance` or `absolute_tolerance`.
    method : str
        The method that gave the answer, such as ``"exact"`` or ``"ancestral"``. `fixation_probability` lists them.
    log_value, log_low, log_high : float
        The natural logarithms of `value`, `low` and `high`, which stay accurate below 1e-308. `log_value` is NaN
        whenever the ends are more than a factor of ten apart, even if the absolute tolerance was met.
    by_node : NodeIntervals or None
        The probability for one mutant on each node, if the method gives it. The tolerance applies only to `value`, and
        these intervals are often wider.
    {inputs}
    {goal}
    absolute_tolerance : float
        The argument of the call.
    {warnings}
    {version}

    Notes
    -----
    Like every result, this one is frozen, can be pickled, and shows as a table in a notebook. Its `warnings` and
    `version` are ignored when two results are compared.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.fixation_probability(mg.graphs.star(4), 2)
    >>> print(f"{found:.3f}", found.converged)
    0.575 True

    A mutant does better on a leaf than on the centre, which is node 0.

    >>> print(found.by_node.value.round(3))
    [0.31  0.664 0.664 0.664]
    """

    log_value: float = field(repr=False)
    log_low: float = field(repr=False)
    log_high: float = field(repr=False)
    by_node: NodeIntervals | None = field(repr=False)
    absolute_tolerance: float

    def _digits(self) -> tuple[str, str, str]:
        if self.low > TINY or (math.isnan(self.log_value) and self.high > TINY):
            return super()._digits()
        return supported(self.log_value, self.log_low, self.log_high, logs=True)


@public
def fixation_probability(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    tolerance: float = 0.01,
    absolute_tolerance: float = 0.0,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    rule: Rule = "Bd",
    by_node: bool | None = None,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> ProbabilityResult:
    """Find the chance that a mutant takes over the graph.

    The answer is solved exactly where that is quick, and is otherwise sampled until its 95% interval is within the
    tolerance. Start with this function, and use `sweep` for several values of r. You need `simulate` only for the
    individual runs, and `estimate` only for a proven bound on the error.

    Parameters
    ----------
    {g}
    {r}
    {start}
    {tolerance}
    {absolute_tolerance}
    {max_seconds}
    {seed}
    method : str, default "auto"
        By default the fastest method is chosen. You can also force one:

        - ``"exact"`` solves the equations of the process, on a small or symmetric graph.
        - ``"neutral"`` solves the much smaller equations for r = 1.
        - ``"ancestral"`` follows lines of descent backward in time. It suits a finite r above 1, or just below 1.
        - ``"sliced"`` simulates 256 runs at once.
        - ``"traced"`` simulates only the births that can affect the outcome. It needs a `Fitness` that favours each
          type somewhere, and a rule under which parents do not compete for a vacancy, such as Birth-death.
        - ``"runs"`` simulates one run at a time, and counts the fixations.
        - ``"splitting"`` reaches very small probabilities at r below 1, by copying the runs in which mutants spread.

        A game or a mixture of rules can use only ``"exact"``, ``"sliced"`` and ``"runs"``.
    {rule}
    by_node : bool, optional
        By default the result has a value for each node if the chosen method gives one. True allows only the methods
        that do, and False leaves those values out.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    ProbabilityResult
        The probability and its 95% interval.

    Raises
    ------
    {never_ends}
    ValueError
        If the method that was asked for cannot answer this question.
    TooLargeError
        If ``by_node=True`` or ``method="exact"`` needs an exact solution, and the graph is too large for one.

    Warns
    -----
    {not_converged}
        A warning is also given if the probability is below 1e-308. Read ``log_value`` in that case.

    See Also
    --------
    sweep : Fixation probabilities for several values of r, or for several graphs.
    fixation_time : The mean time that fixation takes.
    compare : The probability beside that of a well-mixed population.

    Examples
    --------
    >>> import morangraph as mg
    >>> star = mg.graphs.star(10)
    >>> found = mg.fixation_probability(star, 1.5)
    >>> print(f"{found.value:.4f}", found.method)
    0.4741 exact

    On a large network the probability is sampled, and a seed makes the result repeatable.

    >>> reefs = mg.read_graph("examples/reefs.csv")
    >>> found = mg.fixation_probability(reefs, 1.5, seed=1)
    >>> print(f"{found.value:.1f}", found.converged)
    0.3 True
    """
    with recording() as said:
        question = ask(g, r, start, rule)
        goal = check_goal(tolerance, max_seconds, seed)._replace(absolute_tolerance=check_absolute(absolute_tolerance))
    with start_job(question.graph, goal, threads, executor, progress) as job:
        return with_warnings(probability_of(question, method, job, by_node), said)


def probability_of(
    question: Question, method: str, job: Job, by_node: bool | None = None, worth: float = costs.QUICK_WORK
) -> ProbabilityResult:
    """An exact answer is preferred if it takes at most the work that it is `worth`."""
    require_fit(check_choice("method", method, METHODS), question, is_timed=False)
    with recording() as said:
        outcome = _outcome(question, method, job, bool(by_node), worth)
        if outcome.refusal and (method != "auto" or by_node):
            raise outcome.refusal
        return with_warnings(_result(question, job, outcome, by_node), said)


def _outcome(question: Question, method: str, job: Job, needs_nodes: bool, worth: float) -> Outcome:
    driver = shortlist.for_probability(question, job, method, needs_nodes)
    if not driver.methods and method not in ("auto", "exact", "neutral"):
        way_out = advice('use `method="auto"`')
        raise UnfitMethodError(f"the method {method!r} gives no values for single nodes; " + way_out)
    if evident := evident_probability(question, whole_answer=method in ("auto", "exact")):
        return Outcome("exact", evident)
    try:
        if closed_form := _closed_form(question, method, job, needs_nodes):
            return closed_form
    except OutOfTime:
        return Outcome("neutral", None, "time")
    if question.ahead == "residents" and job.goal.absolute_tolerance:
        # A sample would show only that the probability is small.
        worth = max(worth, costs.SHORT_WORK)
    solver = exact_solver(question, job, method, worth, is_timed=False)
    if needs_nodes and method == "auto" and not driver.methods and solver.work == math.inf:
        raise TooLargeError(
            "this graph is too large to give a value for each node. Those values need an exact solution if r is "
            "below 1, if each type is fitter on some nodes, or with a game or a mixture of rules; "
            + advice("leave out `by_node=True`, and ask for one node with `start`")
        )
    return work_out(job, method, solver, driver, driver.run if driver.methods else None)


def _closed_form(question: Question, method: str, job: Job, needs_nodes: bool) -> Outcome | None:
    """The answer where no chain of sets of mutants needs to be solved or sampled."""
    if method == "neutral" or (method == "auto" and question.ahead == "equal" and not question.is_mixture):
        try:
            return solved("neutral", neutral_probability(question, job), job)
        except (ConvergenceError, TooLargeError):
            if method == "neutral" or (needs_nodes and exact_work(question) == math.inf):
                raise
    elif method in ("auto", "exact"):
        with suppress(ConvergenceError, TooLargeError):
            if estimate := isothermal_probability(question, job):
                return solved("exact", estimate, job)
    return None


def _result(question: Question, job: Job, outcome: Outcome, by_node: bool | None) -> ProbabilityResult:
    fields = _fields(outcome.estimate)
    if not outcome.converged:
        fields = _within(fields, *log_probability_bounds(question, job.neutral_for_bounds(question)))
    if not are_logs_supported(fields["log_low"], fields["log_high"]):
        # Within an absolute tolerance the value stands, though its logarithm could be anything.
        fields["log_value"] = math.nan
        if not outcome.converged:
            fields |= {"value": math.nan, "stderr": math.nan}
    if not outcome.converged:
        low, high = (math.exp(fields[end] - fields["log_value"]) for end in ("log_low", "log_high"))
        also_try = about_refuge(question, job)
        if question.ahead != "mutants" and outcome.ending == "work":
            also_try += advice(". If it is enough to know that the probability is small, give an `absolute_tolerance`")
        warn_of_interval(outcome, job, (high - low) / 2, also_try=also_try)
    if -math.inf < fields["log_value"] < math.log(sys.float_info.min):
        warn("the fixation probability is below 1e-308, so `value` is 0 or has few digits; `log_value` is right")
    nodes = outcome.estimate.by_node if outcome.estimate and by_node is not False else None
    return ProbabilityResult(
        **fields,
        converged=outcome.converged,
        method=outcome.method,
        by_node=replace(nodes(), nodes=question.graph.nodes) if nodes else None,
        **question.inputs(),
        **job.goal._asdict(),
    )


def _fields(estimate: IntervalEstimate | None) -> dict[str, Any]:
    estimate = estimate or IntervalEstimate(math.nan, math.nan, 0.0, 1.0)
    fields = {"stderr": estimate.stderr * math.exp(estimate.log_scale)}
    for name, number in (("value", estimate.value), ("low", estimate.low), ("high", estimate.high)):
        log = min(math.log(number) + estimate.log_scale, 0.0) if number else -math.inf
        fields |= {name: math.exp(log) if estimate.log_scale else min(number, 1.0), f"log_{name}": log}
    if fields["log_high"] > -math.inf:
        fields["high"] = max(fields["high"], math.ulp(0.0))  # an end that underflowed to 0 would be false
    return fields


def _within(fields: dict[str, Any], log_least: float, log_most: float) -> dict[str, Any]:
    """The fields, moved inside a proven range."""
    logs = moved_within((fields["log_value"], fields["log_low"], fields["log_high"]), log_least, log_most)
    moved = dict(fields)
    for name, log in zip(("value", "low", "high"), logs, strict=True):
        if log != fields[f"log_{name}"]:
            moved |= {name: math.exp(log), f"log_{name}": log}
    moved["high"] = max(moved["high"], math.ulp(0.0))
    if not math.isnan(moved["value"]):
        moved["value"] = min(max(moved["value"], moved["low"]), moved["high"])
    return moved
