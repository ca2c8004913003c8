"""`survival`, `spread` and `occupancy`: their arguments."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._asking import ask
from ..._graph import GraphLike
from ..._model.fitness import FitnessLike
from ..._model.horizon import Generations, Horizon, Observed, Sizes, check_generations, check_sizes, shares_of
from ..._model.question import Question
from ..._model.rules import Rule, chances_of, check_rule
from ..._model.start import Start
from ..._parallel.executor import Executor
from ..._sampling.estimators.nodes import NodeEstimates
from ..._sampling.goal import check_absolute, check_goal
from ..._sampling.job import Job, start_job
from ..._sampling.scope import UnfitMethodError, has_dual
from ..._support.advice import advice
from ..._support.arguments import check_choice
from ..._support.errors import GraphError
from ..._support.progress import Progress
from ..._support.public import public
from ..._support.warning import recording
from .answering import answer, arrays_of
from .result import Chances, HorizonResult, Occupancy

METHODS = ("auto", "exact", "ancestral", "sliced", "runs")
OCCUPANCY_METHODS = ("auto", "exact", "sliced", "runs")


@public
def survival(
    g: GraphLike,
    r: FitnessLike,
    generations: Generations,
    *,
    start: Start = "uniform",
    rule: Rule = "Bd",
    tolerance: float = 0.01,
    absolute_tolerance: float = 0.0,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    by_node: bool | None = None,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> HorizonResult:
    """Find the chance that at least one mutant is left after some generations.

    On a strongly connected graph this chance falls toward the fixation probability.

    Parameters
    ----------
    g : Graph
        The graph, which may have several source components. A graph of networkx, igraph or rustworkx is also accepted.
    {r}
    {generations}
    {start}
    {single_rule}
    {horizon_tolerance}
    {absolute_tolerance}
    {max_seconds}
    {seed}
    {horizon_method}
    {threads}
    {progress}
    {executor}

    Returns
    -------
    HorizonResult
        A value and its 95% interval for each time, and for each starting node at the last time.

    Raises
    ------
    ValueError
        If the times are not finite, increasing and at least 0, or if the rule is a mixture.
    GraphError
        If the graph has no edge, or was read from an input whose direction or labels are still in doubt.
    TooLargeError
        If the result does not fit in memory, or if ``method="exact"`` was asked for and the graph is too large for it.

    Warns
    -----
    {not_converged}

    See Also
    --------
    spread : The share of the nodes that mutants hold.
    occupancy : Each node's chance to be a mutant.
    fixation_probability : The chance that mutants take over in the end.
    morangraph.plot.over_time : A plot of the result.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.survival(mg.graphs.fan(3), 1.5, [1, 10, 100])
    >>> print(found.value.round(3))
    [0.609 0.364 0.347]
    """
    goal = check_goal(tolerance, max_seconds, seed)._replace(absolute_tolerance=check_absolute(absolute_tolerance))
    with recording() as said:
        question = _ask(g, r, start, rule, "survival")
        with start_job(question.graph, goal, threads, executor, progress) as job:
            fields = _over_time("survival", question, generations, None, method, by_node, job)
    return HorizonResult(**fields, warnings=tuple(map(str, said)))


@public
def spread(
    g: GraphLike,
    r: FitnessLike,
    generations: Generations,
    *,
    sizes: Sizes = None,
    start: Start = "uniform",
    rule: Rule = "Bd",
    tolerance: float = 0.01,
    absolute_tolerance: float = 0.0,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    by_node: bool | None = None,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> HorizonResult:
    """Find the mean share of the nodes that mutants hold after some generations.

    A run in which the mutants have died out counts as 0. The result's ``by_node`` tells where to release a mutant
    so that it spreads furthest.

    Parameters
    ----------
    g : Graph
        The graph, which may have several source components. A graph of networkx, igraph or rustworkx is also accepted.
    {r}
    {generations}
    sizes : array_like or mapping, optional
        How much each node counts, such as its area. Give an array in the order of ``g.nodes``, or values by label. A
        node that is left out has size 1. Sizes change what is counted, and not the process.
    {start}
    {single_rule}
    {horizon_tolerance}
    {absolute_tolerance}
    {max_seconds}
    {seed}
    {horizon_method}
    {threads}
    {progress}
    {executor}

    Returns
    -------
    HorizonResult
        A value and its 95% interval for each time, and for each starting node at the last time.

    Raises
    ------
    ValueError
        If the times are not finite, increasing and at least 0, if a size is negative, or if the rule is a mixture.
    GraphError
        If the graph has no edge, or was read from an input whose direction or labels are still in doubt.
    TooLargeError
        If the result does not fit in memory, or if ``method="exact"`` was asked for and the graph is too large for it.

    Warns
    -----
    {not_converged}

    See Also
    --------
    survival : The chance that any mutant is left.
    occupancy : Each node's chance to be a mutant.
    morangraph.plot.over_time : A plot of the result.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.spread(mg.graphs.directed_cycle(6), 2, [1, 5])
    >>> print(found.value.round(3))
    [0.291 0.482]
    """
    goal = check_goal(tolerance, max_seconds, seed)._replace(absolute_tolerance=check_absolute(absolute_tolerance))
    with recording() as said:
        question = _ask(g, r, start, rule, "spread")
        with start_job(question.graph, goal, threads, executor, progress) as job:
            fields = _over_time("spread", question, generations, sizes, method, by_node, job)
    return HorizonResult(**fields, warnings=tuple(map(str, said)))


@public
def occupancy(
    g: GraphLike,
    r: FitnessLike,
    generations: Generations,
    *,
    start: Start = "uniform",
    rule: Rule = "Bd",
    tolerance: float = 0.01,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Occupancy:
    """Find each node's chance to be a mutant after some generations, given that any mutant is left.

    Parameters
    ----------
    g : Graph
        The graph, which may have several source components. A graph of networkx, igraph or rustworkx is also accepted.
    {r}
    {generations}
    {start}
    {single_rule}
    tolerance : float, default 0.01
        Work stops when half the width of every 95% interval is at most this number. It is absolute, and not a share of
        the value.
    {max_seconds}
    {seed}
    method : {"auto", "exact", "sliced", "runs"}, default "auto"
        By default the fastest method is chosen.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    Occupancy
        A value and its interval for each time and node, and the chances that mutants hold at least a given share.

    Raises
    ------
    ValueError
        If the times are not finite, increasing and at least 0, or if the rule is a mixture.
    GraphError
        If the graph has no edge, or was read from an input whose direction or labels are still in doubt.
    TooLargeError
        If the result does not fit in memory, or if ``method="exact"`` was asked for and the graph is too large for it.
    ConvergenceError
        If the chance that any mutant is left is too small to condition on.

    Warns
    -----
    {not_converged}

    See Also
    --------
    survival : The chance that any mutant is left.
    spread : The share of the nodes that mutants hold.
    morangraph.plot.occupancy : A map of the result for each time.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.occupancy(mg.graphs.path(4), 1.5, 2, start=0)
    >>> print(found.value.round(2))
    [[1.   0.85 0.42 0.22]]
    """
    goal = check_goal(tolerance, max_seconds, seed)
    with recording() as said:
        question = _ask(g, r, start, rule, "occupancy")
        horizon = Horizon("occupancy", check_generations(generations), np.empty(0))
        with start_job(question.graph, goal, threads, executor, progress) as job:
            fields, means = answer(question, horizon, check_choice("method", method, OCCUPANCY_METHODS), None, job)
    by_node, by_count = (arrays_of(each, goal.tolerance, with_stderr=False) for each in means)
    return Occupancy(
        **fields,
        **by_node,
        nodes=question.graph.nodes,
        at_least_count=Chances(**by_count),
        warnings=tuple(map(str, said)),
    )


def _ask(g: GraphLike, r: FitnessLike, start: Start, rule: Rule, observed: Observed) -> Question:
    if len(chances_of(check_rule(rule))) > 1:
        raise ValueError(
            f"{observed} cannot take a mixture of rules, because generations are not defined for a mixture; "
            "choose one rule"
        )
    question = ask(g, r, start, rule, until_absorption=False)
    if not question.graph.n_edges:
        raise GraphError("the graph has no edge, so no node is ever replaced")
    if question.process.fastest_pace() == np.inf:
        raise ValueError(f"{observed} needs a finite r, since at this fitness a generation has infinitely many steps")
    return replace(question, clock="continuous")


def _over_time(
    observed: Observed,
    question: Question,
    generations: Generations,
    sizes: Sizes,
    method: str,
    by_node: bool | None,
    job: Job,
) -> dict[str, Any]:
    """The fields of a `HorizonResult`, but for its warnings."""
    checked_sizes = check_sizes(sizes, question.graph)
    shares = shares_of(checked_sizes, question.graph.n_nodes) if observed == "spread" else np.empty(0)
    horizon = Horizon(observed, check_generations(generations), shares)
    if check_choice("method", method, METHODS) == "ancestral" and not has_dual(question):
        raise UnfitMethodError(
            "the method 'ancestral' needs mutants to be at least as fit as residents on every node, and cannot be "
            "used with a game; " + advice('use `method="auto"`')
        )
    fields, means = answer(question, horizon, method, by_node, job)
    has_nodes = fields["method"] in ("exact", "ancestral") or isinstance(question.start.indices, str)
    nodes = None
    if has_nodes and by_node is not False:
        nodes = NodeEstimates(**arrays_of(means.details, 0.0), nodes=question.graph.nodes)
    return {
        **fields,
        **arrays_of(means.values, job.goal.absolute_tolerance),
        "quantity": observed,
        "by_node": nodes,
        "sizes": checked_sizes,
        "absolute_tolerance": job.goal.absolute_tolerance,
    }
