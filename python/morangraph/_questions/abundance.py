"""The long-run share of the mutants, when mutation goes on."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from .._asking import ask
from .._graph import GraphLike
from .._model.fitness import FitnessLike
from .._model.model import Mutation
from .._model.question import Question
from .._model.rules import Rule
from .._parallel.executor import Executor
from .._sampling import costs, shortlist
from .._sampling.driver import Solver
from .._sampling.estimators.interval import IntervalEstimate, known
from .._sampling.estimators.nodes import NodeIntervals, node_intervals
from .._sampling.goal import check_absolute, check_goal
from .._sampling.job import Job, start_job
from .._sampling.outcome import Outcome, work_out
from .._sampling.shortfall import warn_of_interval
from .._solving.neutral import SOLVER_ERROR
from .._solving.stationary import abundance_by_node, stationary_work
from .._support.advice import advice, argument
from .._support.arguments import check_choice, check_real
from .._support.digits import is_supported
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.progress import Progress
from .._support.public import public
from .._support.text import shown
from .._support.warning import recording
from .answer import Answer, with_warnings
from .rare_mutation import rare_mutation_limit

METHODS = ("auto", "exact", "sliced", "runs")
_UNKNOWN = IntervalEstimate(math.nan, math.nan, 0.0, 1.0)


@public
@dataclass(frozen=True, eq=False, repr=False)
class AbundanceResult(Answer):
    """The result of `abundance`. ``float(result)`` gives the value.

    Attributes
    ----------
    value, stderr : float
        The mean share of mutants in the long run, and its standard error. They are NaN if the work did not converge and
        the ends of the interval are more than a factor of ten apart, or if runs from the two extremes still disagree.
    low, high : float
        The 95% interval. It covers both the runs that began with only mutants and those that began with only residents.
    converged : bool
        Whether the interval is within `tolerance` or `absolute_tolerance`, and those two kinds of run agree.
    method : str
        ``"exact"``, ``"sliced"`` or ``"runs"``. With ``mutation=0`` it is the method that found the two fixation
        probabilities from which the limit is computed.
    by_node : NodeIntervals or None
        Each node's share of the steps as a mutant, or None if there is no sample. These intervals are often wider than
        that of `value`.
    graph : GraphSummary
        The size and origin of the graph.
    r, mutation, bias, rule, absolute_tolerance
        The arguments of the call.
    start : None
        The long run does not depend on a start.
    {goal}
    {warnings}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.abundance(mg.graphs.path(3), 2, mutation=0.1)
    >>> print(found.by_node.value.round(3))
    [0.775 0.778 0.775]
    """

    start: None = field(repr=False)  # type: ignore[assignment]
    mutation: float
    bias: float
    by_node: NodeIntervals | None = field(repr=False)
    absolute_tolerance: float


@public
def abundance(
    g: GraphLike,
    r: FitnessLike,
    mutation: float,
    *,
    bias: float = 0.5,
    rule: Rule = "Bd",
    tolerance: float = 0.01,
    absolute_tolerance: float = 0.0,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> AbundanceResult:
    """Find the long-run share of mutants when mutation keeps occurring.

    The abundance is the share of the nodes that are mutants, averaged over the steps of a very long run. It does not
    depend on how the run began.

    Parameters
    ----------
    g : Graph
        The graph, which may have several source components. A graph of networkx, igraph or rustworkx is also accepted.
    {r}
    mutation : float
        The chance that the child of a step takes a random type, in place of the one that the rule gives it. With 0 the
        answer is the limit of rare mutation, which needs a strongly connected graph.
    bias : float, default 0.5
        The chance that the random type is the mutant type.
    {rule}
    {tolerance}
    {absolute_tolerance}
    {max_seconds}
    {seed}
    method : {"auto", "exact", "sliced", "runs"}, default "auto"
        By default the fastest method is chosen. ``"exact"`` solves for the stationary distribution, ``"sliced"``
        simulates 256 runs at once, and ``"runs"`` simulates one run at a time.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    AbundanceResult
        The share and its 95% interval, for the whole graph and for each node.

    Raises
    ------
    ValueError
        If `mutation` or `bias` is not between 0 and 1, or `r` is infinite.
    GraphError
        If some node can never change, because the rule picks a child along an edge and no edge enters that node.
        Also if ``mutation=0`` and the graph is not strongly connected.
    TooLargeError
        If ``method="exact"`` was asked for, and the graph is too large for it.

    Warns
    -----
    {not_converged}

    See Also
    --------
    fixation_probability : The fate of a mutant when no further mutation occurs.
    cooperation_curve : The abundance of cooperators against the benefit.
    morangraph.plot.abundance : A plot of several results against r or the mutation rate.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.abundance(mg.graphs.star(6), 1.2, mutation=0.01)
    >>> print(f"{found.value:.3f}")
    0.783

    In the limit of rare mutation, the population is nearly always of one type.

    >>> print(f"{mg.abundance(mg.graphs.star(6), 1.2, mutation=0):.3f}")
    0.802
    """
    with recording() as said:
        mutating = Mutation(check_chance("mutation", mutation), check_chance("bias", bias))
        question = ask(g, r, "uniform", rule, until_absorption=False)
        goal = check_goal(tolerance, max_seconds, seed)._replace(absolute_tolerance=check_absolute(absolute_tolerance))
        method = check_choice("method", method, METHODS)
        _check_that_all_can_change(question, mutating)
        with start_job(question.graph, goal, threads, executor, progress) as job:
            outcome = _outcome(question, mutating, method, job)
            result = _result(question, mutating, outcome, job)
    return with_warnings(result, said)


def check_chance(name: str, value: object) -> float:
    if not 0 <= (chance := check_real(name, value)) <= 1:
        raise ValueError(argument(name) + f" is a chance, and must lie between 0 and 1, not {chance!r}")
    return chance


def _check_that_all_can_change(question: Question, mutation: Mutation) -> None:
    graph = question.graph
    if question.advantage == math.inf:
        raise ValueError("abundance needs a finite r, since at r = inf the process stops once all mutants are lost")
    if not mutation.chance and graph.engine.n_components > 1:
        raise GraphError(
            "the limit of rare mutation needs a strongly connected graph, in which every node can reach every other; "
            + advice("give a `mutation` above 0, or take `largest_component()`")
        )
    if question.engine.picks_parent_first:
        unentered = np.flatnonzero(np.bincount(graph.arrays()[1], minlength=graph.n_nodes) == 0)
        if len(unentered):
            raise GraphError(
                f"no edge enters the node {shown(graph.labels[unentered[0]])}, so under this rule it can never change; "
                + advice('use `rule="dB"`, give it a self-loop, or take `largest_component()`')
            )


def _outcome(question: Question, mutation: Mutation, method: str, job: Job) -> Outcome:
    n_nodes = question.graph.n_nodes
    if mutation.bias in (0, 1):
        # Only one type ever arises, and it takes over in the end.
        return Outcome("exact", _with_nodes(known(mutation.bias, 0.0), np.full(n_nodes, mutation.bias), 0.0))
    if not mutation.chance:
        return rare_mutation_limit(question, mutation.bias, method, job)
    mutating = replace(question, mutation=mutation)
    work = stationary_work(mutating) if method in ("auto", "exact") else math.inf

    def solve() -> IntervalEstimate:
        nodes = abundance_by_node(mutating, job.threads, job.progress.during(work))
        return _with_nodes(known(float(nodes.mean()), SOLVER_ERROR), nodes, SOLVER_ERROR)

    driver = shortlist.for_abundance(mutating, job, method)
    outcome = work_out(
        job, method, Solver(work, solve, costs.SHORT_WORK), driver, driver.run if driver.methods else None
    )
    if outcome.refusal:
        raise outcome.refusal
    return outcome


def _with_nodes(estimate: IntervalEstimate, nodes: Floats, error: float) -> IntervalEstimate:
    return replace(estimate, by_node=lambda: node_intervals(nodes, nodes * (1 - error), nodes * (1 + error)))


def _result(question: Question, mutation: Mutation, outcome: Outcome, job: Job) -> AbundanceResult:
    found = outcome.estimate or _UNKNOWN
    if not outcome.converged:
        if found.doubt or not is_supported(found.low, found.high):
            found = replace(found, value=math.nan, stderr=math.nan)
        if mutation.chance:
            also_try = advice(". If mutation is very rare, use `mutation=0` for the limit of rare mutation")
            warn_of_interval(outcome, job, (found.high - found.low) / 2 / found.value, also_try=also_try)
    return AbundanceResult(
        value=min(found.value, 1.0),
        stderr=found.stderr,
        low=min(found.low, 1.0),
        high=min(found.high, 1.0),
        converged=outcome.converged,
        method=outcome.method,
        by_node=replace(found.by_node(), nodes=question.graph.nodes) if found.by_node else None,
        mutation=mutation.chance,
        bias=mutation.bias,
        **question.inputs() | {"start": None},
        **job.goal._asdict(),
    )
