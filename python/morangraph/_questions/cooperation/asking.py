"""`cooperation`: its arguments, and the choice of a method."""

from __future__ import annotations

import math

from ..._asking import as_population, ask
from ..._graph import GraphLike
from ..._model.game import PAYOFFS
from ..._model.payoffs import on_the_nodes_of
from ..._model.question import Question
from ..._model.rules import WALKED_RULE, check_one_rule
from ..._model.structure import Structure
from ..._parallel.executor import Executor
from ..._sampling.driver import Driver, ending_of, is_worth_solving
from ..._sampling.estimators.balance import Balance
from ..._sampling.goal import check_goal
from ..._sampling.job import Job, start_job
from ..._sampling.methods.walkers import Walkers
from ..._sampling.shortfall import warn_of_shortfall
from ..._solving.costs import pair_work
from ..._support.advice import advice, arguments, message_of
from ..._support.arguments import check_choice
from ..._support.clock import OutOfTime
from ..._support.errors import ConvergenceError, TooLargeError
from ..._support.progress import Progress
from ..._support.public import public
from ..._support.warning import recording, warn
from .result import Cooperation, verdict
from .solved import solved_balance

METHODS = ("auto", "exact", "sampled")
_SAMPLING = advice(
    'only `rule="dB"` with `payoffs="averaged"` can be sampled, on a connected undirected graph with no other '
    "interaction graph"
)


@public
def cooperation(
    g: GraphLike,
    *,
    rule: str = "dB",
    payoffs: str = "averaged",
    interaction: GraphLike | None = None,
    method: str = "auto",
    tolerance: float = 0.01,
    max_seconds: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Cooperation:
    """Find the ratio of benefit to cost above which the graph favours cooperation.

    In the donation game a cooperator pays a cost c to give its partners a benefit b. This function gives the critical
    ratio b/c in the limit of weak selection.

    Parameters
    ----------
    g : Graph
        The graph along which offspring spread. A graph of networkx, igraph or rustworkx is also accepted.
    rule : str, default "dB"
        The update rule: ``"dB"`` (death-Birth), ``"Bd"`` (Birth-death), ``"death"``, ``"link"``, ``"pairwise"`` or
        ``"imitation"``.
    payoffs : {"averaged", "accumulated", "shared"}, default "averaged"
        How benefits and costs are counted. With ``"averaged"``, a node receives b times the share of cooperators among
        the edges into it, and a cooperator pays c. With ``"accumulated"``, a cooperator gives b and pays c for each
        unit of weight of the edges out of it. With ``"shared"``, a cooperator pays c and divides b among those edges.
    interaction : Graph, optional
        The graph along which benefits are given, matched by label. By default it is `g`.
    method : {"auto", "exact", "sampled"}, default "auto"
        By default the equations for all pairs of nodes are solved, if they fit in memory. Otherwise the ratio is
        sampled, which is possible only for death-Birth with averaged payoffs on an undirected graph, with no
        separate interaction graph.
    tolerance : float, default 0.01
        Sampling stops when half the width of the 95% interval is at most this share of the critical ratio.
    max_seconds : float, optional
        A limit on the time. A sample that reaches it has a wider interval and ``converged=False``, and a warning is
        given. The exact method has no partial answer.
    {seed}
    {threads}
    {progress}
    {executor}

    Returns
    -------
    Cooperation
        The critical ratio and a verdict. ``print`` gives the verdict in words.

    Raises
    ------
    {never_ends}
    ValueError
        If the rule is a mixture, or if ``method="sampled"`` was asked for and the model cannot be sampled.
    TooLargeError
        If the equations do not fit in memory or are not solved within `max_seconds`, and sampling cannot take over.
    ConvergenceError
        If the equations cannot be solved accurately, and sampling cannot take over.

    Warns
    -----
    {not_converged}
        A warning is also given if a sample cannot tell whether the benefit helps or harms cooperators.

    See Also
    --------
    cooperation_curve : The donation game beyond weak selection.
    fixation_probability : With a `Game` in place of r, the chance that a strategy takes over in any 2×2 game.

    Examples
    --------
    >>> import morangraph as mg
    >>> print(mg.cooperation(mg.graphs.cycle(10)))
    Cooperation is favoured when b/c is above 2.66667.
    """
    with recording() as said:
        question = ask(g, 1, "uniform", check_one_rule(rule, "cooperation"))
        payoffs = check_choice("payoffs", payoffs, PAYOFFS)
        goal = check_goal(tolerance, max_seconds, seed)
        other = None if interaction is None else as_population(interaction)
        givers = question.graph if other is None else on_the_nodes_of(question.graph, other)
        method = check_choice("method", method, METHODS)
        with start_job(question.graph, goal, threads, executor, progress) as job:
            method, balance, converged = _answer(question, givers, payoffs, method, job)
        return Cooperation(
            **verdict(balance, has_sigma=payoffs != "shared" and givers.engine.is_symmetric(), converged=converged),
            method=method,
            converged=converged,
            graph=question.graph.summary,
            rule=question.rule,
            payoffs=payoffs,
            interaction=None if other is None else other.summary,
            tolerance=goal.tolerance,
            max_seconds=goal.max_seconds,
            seed=goal.seed,
            warnings=tuple(map(str, said)),
        )


def _answer(question: Question, givers: Structure, payoffs: str, method: str, job: Job) -> tuple[str, Balance, bool]:
    """The method that was used, what it found, and whether that has converged."""
    graph = question.graph

    def can_sample() -> bool:
        is_plain = (question.rule, payoffs) == (WALKED_RULE, "averaged") and givers.engine == graph.engine
        return is_plain and graph.engine.is_symmetric()

    work = pair_work(graph)
    if method == "sampled" and not can_sample():
        raise ValueError(_SAMPLING)
    if method == "sampled" or (
        method == "auto" and not is_worth_solving(work, job.affordable_work, math.inf) and can_sample()
    ):
        return "sampled", *_sampled(question, job)
    job.progress.expect(0, False)
    try:
        return "exact", solved_balance(question, givers, payoffs, job.threads, job.progress.during(work)), True
    except (TooLargeError, ConvergenceError, OutOfTime) as error:
        if method == "auto" and can_sample():
            return "sampled", *_sampled(question, job)
        way_out = advice('use `method="sampled"`') if can_sample() else _SAMPLING
        if isinstance(error, OutOfTime):
            limit = arguments(max_seconds=job.goal.max_seconds)
            raise TooLargeError(limit + " ran out before the exact solution was found; " + way_out) from None
        raise type(error)(str(message_of(error)).partition(";")[0] + "; " + way_out) from None


def _sampled(question: Question, job: Job) -> tuple[Balance, bool]:
    walkers = Walkers(question, job)
    driver = Driver(job, walkers)
    ending = ending_of(driver.run)
    if driver.refusal:
        raise driver.refusal
    balance = walkers.balance.within(walkers.proven)
    if ending != "converged":
        has_walked = walkers.walks.count > 0
        state = "the interval is wider than was asked for" if has_walked else "too little was sampled for a value"
        warn_of_shortfall(walkers.name, ending, job, state)
        return balance if has_walked else balance._replace(benefit=math.nan, cost=math.nan), False
    if balance.least <= 0 <= balance.most:
        warn(
            "the benefit has so little effect that sampling cannot tell whether it helps or harms cooperators, so no "
            "critical ratio is given"
        )
        return balance, False
    return balance, True
