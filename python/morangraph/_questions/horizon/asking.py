"""`survival`, `spread` and `occupancy`: their arguments."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._graph import GraphLike, ask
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
from ..._support.errors import GraphError, recording
from ..._support.progress import Progress
from ..._support.public import public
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
    """The chance that at least one mutant is left after some generations.

    On a strongly connected graph it falls toward the fixation probability.

    Args:
        g: Any graph, also one with several source components.
        r: The mutant's fitness, where residents have fitness 1; a `Fitness` for each node; or a `Game`.
        generations: One time, or several in increasing order. A generation is one unit of continuous time.
        start: "uniform", "temperature", one node, or a list or set of nodes.
        rule: "Bd" (Birth-death), "dB" (death-Birth), "death", "link", "pairwise" or "imitation".
        tolerance: Work stops when, at every time, half the width of the 95% interval is at most this share of the
            value. With ancestral chains that also holds for the best starting node.
        absolute_tolerance: A half-width that is also enough. It spares the digits of a value near 0.
        max_seconds: Work also stops after this long, with wider intervals, `converged=False` and a warning.
        seed: One seed gives one result, for any `threads` or `executor`. A missing seed is drawn and reported.
        method: "auto", "exact", "ancestral" (if mutants are nowhere less fit), "sliced" or "runs".
        by_node: By default the result has a value for each starting node, unless that would make a long job far
            longer. True keeps to ancestral chains where they apply, and False leaves those values out.
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.
        executor: A `concurrent.futures` executor or a Dask `Client` to sample on.

    Returns:
        A value and its interval for each time, and for each starting node at the last time.

    Raises:
        ValueError: A time is negative, not finite or not increasing, or the rule is a mixture.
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
    """The mean share of the nodes that mutants hold after some generations. A run that has died out counts as 0.

    Its `by_node` tells where to release a mutant so that it gets furthest.

    Args:
        g: Any graph, also one with several source components.
        r: The mutant's fitness, where residents have fitness 1; a `Fitness` for each node; or a `Game`.
        generations: One time, or several in increasing order. A generation is one unit of continuous time.
        sizes: How much each node counts, such as its area: an array in the order of `g.nodes`, or values by label, in
            which a node that is left out has size 1. Sizes change the count, and not the process.
        start: "uniform", "temperature", one node, or a list or set of nodes.
        rule: "Bd" (Birth-death), "dB" (death-Birth), "death", "link", "pairwise" or "imitation".
        tolerance: Work stops when, at every time, half the width of the 95% interval is at most this share of the
            value. With ancestral chains that also holds for the best starting node.
        absolute_tolerance: A half-width that is also enough. It spares the digits of a value near 0.
        max_seconds: Work also stops after this long, with wider intervals, `converged=False` and a warning.
        seed: One seed gives one result, for any `threads` or `executor`. A missing seed is drawn and reported.
        method: "auto", "exact", "ancestral" (if mutants are nowhere less fit), "sliced" or "runs".
        by_node: By default the result has a value for each starting node, unless that would make a long job far
            longer. True keeps to ancestral chains where they apply, and False leaves those values out.
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.
        executor: A `concurrent.futures` executor or a Dask `Client` to sample on.

    Returns:
        A value and its interval for each time, and for each starting node at the last time.

    Raises:
        ValueError: A time is negative, not finite or not increasing, a size is negative, or the rule is a mixture.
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
    """Each node's chance to be a mutant after some generations, given that any mutant is left.

    Args:
        g: Any graph, also one with several source components.
        r: The mutant's fitness, where residents have fitness 1; a `Fitness` for each node; or a `Game`.
        generations: One time, or several in increasing order. A generation is one unit of continuous time.
        start: "uniform", "temperature", one node, or a list or set of nodes.
        rule: "Bd" (Birth-death), "dB" (death-Birth), "death", "link", "pairwise" or "imitation".
        tolerance: Work stops when half the width of every 95% interval is at most this. It is absolute, and not a share
            of the value.
        max_seconds: Work also stops after this long, with wider intervals, `converged=False` and a warning.
        seed: One seed gives one result, for any `threads` or `executor`. A missing seed is drawn and reported.
        method: "auto", "exact", "sliced" or "runs".
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.
        executor: A `concurrent.futures` executor or a Dask `Client` to sample on.

    Returns:
        A value and its interval for each time and node, and the chances that mutants hold at least a given share.

    Raises:
        ValueError: A time is negative, not finite or not increasing, or the rule is a mixture.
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
        raise ValueError(f"{observed} cannot take a mixture of rules, which has no generations; choose one rule")
    question = ask(g, r, start, rule, until_absorption=False)
    if not question.graph.n_edges:
        raise GraphError("the graph has no edge, so no node is ever replaced")
    if question.process.fastest_pace() == np.inf:
        raise ValueError(f"at this fitness steps come infinitely fast under this rule, so {observed} needs a finite r")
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
            "the method 'ancestral' needs mutants to be less fit on no node; " + advice('use `method="auto"`')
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
