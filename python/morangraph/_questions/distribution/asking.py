"""`time_distribution`: its arguments, and the choice of a method."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..._asking import ask
from ..._graph import GraphLike, graph_of
from ..._model.fitness import FitnessLike
from ..._model.question import Question
from ..._model.rules import Rule
from ..._model.start import Start
from ..._parallel.executor import Executor
from ..._sampling import costs, shortlist
from ..._sampling.driver import Ending, Solver, ending_of, is_worth_solving, solve_or_sample
from ..._sampling.estimators.histogram import independent_fixations_needed
from ..._sampling.goal import check_goal
from ..._sampling.job import Job, start_job
from ..._sampling.long_runs import LongRunCheck
from ..._sampling.methods.plain import refuse_if_too_rare
from ..._sampling.methods.recorded import Recorded
from ..._sampling.methods.simulators import for_fixation_times
from ..._sampling.shortfall import about_refuge, warn_of_shortfall
from ..._solving import costs as solving_costs
from ..._solving.exact import exact_work, size_of
from ..._solving.following import Chain, Moments
from ..._support.advice import advice, arguments
from ..._support.arguments import check_choice
from ..._support.clock import OutOfTime
from ..._support.digits import is_supported
from ..._support.errors import ConvergenceError, TooLargeError
from ..._support.progress import Progress
from ..._support.public import public
from ..._support.results import read_only
from ..._support.warning import recording
from ..fixation_time import CANNOT_FIX
from .result import TimeDistribution, exact_moments

METHODS = ("auto", "exact", "sampled", "sliced", "runs")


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
    """Find the whole distribution of the fixation time, and the node that is won last.

    As in `fixation_time`, only the runs in which the mutant takes over are counted.

    Parameters
    ----------
    {g}
    {r}
    {start}
    {rule}
    {clock}
    tolerance : float, default 0.01
        A sample grows until, with 95% confidence, its whole distribution function is within ±`tolerance`.
    max_seconds : float, optional
        A limit on the time. A sample that reaches it has a wider band and ``converged=False``, and a warning is given.
        Without a limit, a job that is not converging stops in the same way after about a minute. An exact result uses
        the time that is left for its distribution function, quantiles and last nodes.
    {seed}
    method : {"auto", "exact", "sampled", "sliced", "runs"}, default "auto"
        By default the answer is exact where that is quick. ``"sliced"`` simulates 256 runs at once, ``"runs"``
        simulates one run at a time, and ``"sampled"`` chooses the faster of the two. With all three, the result's
        `method` is ``"sampled"``.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    TimeDistribution
        The moments, the distribution function, the quantiles and the last nodes.

    Raises
    ------
    {never_ends}
    ValueError
        If the mutant cannot fix from the start, if every node is a mutant at the start, or if ``method="sliced"`` is
        used with a mixture of rules.
    TooLargeError
        If fixation is too rare to sample, or if ``method="exact"`` does not fit in memory or within `max_seconds`.

    Warns
    -----
    {not_converged}

    See Also
    --------
    fixation_time : The mean alone, which is faster to find.
    morangraph.plot.distribution : A plot of the distribution function.

    Examples
    --------
    >>> import morangraph as mg
    >>> times = mg.time_distribution(mg.graphs.star(6), 2)
    >>> print(f"mean {times.mean:.1f}, standard deviation {times.sd:.1f}")
    mean 80.2, standard deviation 47.6

    Nine fixations in ten take between these numbers of steps.

    >>> times.quantile([0.05, 0.95]).tolist()
    [25.0, 172.0]
    """
    with recording() as said:
        question = ask(g, r, start, rule, clock)
        goal = check_goal(tolerance, max_seconds, seed)
        method = check_choice("method", method, METHODS)
        if method == "sliced" and question.is_mixture:
            raise ValueError(
                "the method 'sliced' cannot be used with a mixture of rules; " + advice('use `method="auto"`')
            )
        if not question.process.can_fix:
            raise ValueError(CANNOT_FIX)
        if question.start.n_mutants == question.graph.n_nodes:
            raise ValueError("every node is a mutant at the start, so the fixation time is 0 and has no spread")
        with start_job(question.graph, goal, threads, executor, progress) as job:
            found = _answer(question, method, job)
        return TimeDistribution(
            **found,
            **question.inputs(),
            clock=question.clock,
            tolerance=goal.tolerance,
            max_seconds=goal.max_seconds,
            seed=goal.seed,
            warnings=tuple(map(str, said)),
            _nodes=question.graph.nodes,
        )


def _answer(question: Question, method: str, job: Job) -> dict[str, Any]:
    """The fields of the result, but for its inputs."""
    solved = None
    if method == "exact":
        try:
            return _solved(question, job)
        except OutOfTime:
            limit = arguments(max_seconds=job.goal.max_seconds)
            raise TooLargeError(
                limit + " ran out before the exact solution was found; " + advice('use `method="sampled"`')
            ) from None
    if method == "auto" and is_worth_solving(exact_work(question), job.affordable_work, costs.MODEST_WORK):
        with suppress(ConvergenceError, TooLargeError, OutOfTime):
            solved = _solved(question, job)
    sampling = _Sampling(question, job, method)
    fixations = independent_fixations_needed(job.goal.tolerance)
    if solved is None:
        refuse_if_too_rare(question, job, fixations, advice("`fixation_time()` can still find the mean"))
        return sampling.fields(ending_of(sampling.run))
    # The moments are known now. What is left is to follow the chain, which is done when a value is first asked for.
    following = Solver(_following_work(question, solved), lambda: solved, costs.MODEST_WORK)
    if _sampling_work(question, solved, fixations) > solving_costs.MOST_FOLLOWING:
        return solved
    chosen: list[dict[str, Any] | None] = []

    def work() -> bool:
        chosen.append(solve_or_sample(job, following, sampling.run))
        return sampling.best.has_converged()

    ending = ending_of(work)
    return solved if any(chosen) else sampling.fields(ending)


def _solved(question: Question, job: Job) -> dict[str, Any]:
    job.progress.expect(0, False)
    moments, skewness = exact_moments(question, job.threads, job.progress.during(costs.SHORT_WORK))
    seconds = job.goal.max_seconds
    return {
        **dict.fromkeys(("mean", "mean_low", "mean_high"), moments.mean),
        "sd": moments.sd,
        "skewness": skewness,
        "method": "exact",
        "converged": True,
        **dict.fromkeys(("band", "fixations", "unfinished")),
        "_solved": (graph_of(question.graph), moments.probability, moments.error),
        "_seconds_left": None if seconds is None else seconds - job.limits.clock.seconds(),
    }


def _following_work(question: Question, solved: dict[str, Any]) -> float:
    if size_of(question).merged_states > solving_costs.FOLLOWED_STATES:
        return math.inf
    _, probability, error = solved["_solved"]
    work = min(Chain(question, Moments(solved["mean"], solved["sd"], probability, error)).works())
    return work if work <= solving_costs.MOST_FOLLOWING else math.inf


def _sampling_work(question: Question, solved: dict[str, Any], fixations: float) -> float:
    """A guess from the exact probability. Where it is beyond reach, the moments alone say more than a sample would."""
    probability: float = solved["_solved"][1]
    return fixations / max(probability, math.ulp(0)) * costs.RUN_NODE * question.graph.n_nodes


class _Sampling:
    def __init__(self, question: Question, job: Job, name: str) -> None:
        simulator = for_fixation_times(question)
        self._job = job
        self._driver = shortlist.for_distribution(question, job, name, simulator)
        self._check = LongRunCheck(question, job, simulator)

    @property
    def best(self) -> Recorded:
        """The method with the narrowest band."""
        best = self._driver.best
        assert best
        return best

    def run(self) -> bool:
        """The band needs no check for long runs, but the mean does. So that check may take only a part of the work."""
        self._check.measure_within(min(costs.MODEST_WORK, costs.TRIAL_SHARE * self._job.affordable_work))
        converged = self._driver.run()
        if self.best.work > costs.MODEST_WORK:
            self._check.measure_within(self.best.work)
        return converged

    def fields(self, ending: Ending) -> dict[str, Any]:
        best = self.best
        histogram = best.histogram
        if self._driver.refusal and ending == "stuck" and not histogram.fixed:
            raise self._driver.refusal
        unit = best.unit if histogram.fixed else 1.0
        if not best.has_converged():
            state = (
                f"the cumulative distribution is known to ±{histogram.band():.2g}, "
                f"not the ±{self._job.goal.tolerance:g} that was asked for"
            )
            if ending == "stuck":
                state += ", because sampled times are rounded to five digits"
            warn_of_shortfall(best.name, ending, self._job, state, about_refuge(best.question, self._job))
        shares = np.cumsum(histogram.counts) / max(histogram.fixed, 1)
        arrays = (unit * histogram.times, shares, histogram.last_nodes / (histogram.fixed or math.nan))
        ends = histogram.last_node_ends()
        return {
            **self._moments(unit),
            "method": "sampled",
            "band": histogram.band(),
            "converged": best.has_converged(),
            "fixations": histogram.fixed,
            "unfinished": 0,
            "_sample": tuple(map(read_only, arrays)),
            "_last_node_interval": ends and tuple(map(read_only, ends)),
        }

    def _moments(self, unit: float) -> dict[str, float]:
        moments = {"mean": math.nan, "mean_low": 0.0, "mean_high": math.inf, "sd": math.nan, "skewness": math.nan}
        if (sample := self.best.histogram.mean()) is None:
            return moments
        mean = self._check.longest.allow_for(sample.scaled(unit))
        moments |= {"mean_low": mean.low, "mean_high": mean.high}
        if is_supported(mean.low, mean.high):
            moments["mean"] = mean.value
            # Unseen runs would change these far more than the mean.
            if not mean.unseen_run:
                sd, skewness = self.best.histogram.spread()
                moments |= {"sd": unit * sd, "skewness": skewness}
        return moments
