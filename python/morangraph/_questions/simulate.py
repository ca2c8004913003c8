"""Simulation of many runs."""

import math
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._asking import ask
from .._graph import GraphLike
from .._model.fitness import FitnessLike
from .._model.question import Question
from .._model.rules import Rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._parallel.blocks import Dispatcher
from .._parallel.executor import Executor, check_executor
from .._sampling import costs
from .._sampling.estimators.long_runs import LongestRun
from .._sampling.estimators.runs import added, time_of_runs
from .._sampling.goal import Goal
from .._sampling.job import Share, start_job
from .._sampling.long_runs import LongRunCheck
from .._sampling.methods import simulators
from .._sampling.methods.simulators import Tally
from .._support import run_statistics
from .._support.advice import advice, arguments
from .._support.arguments import check_choice, check_count, check_seed, check_threads
from .._support.digits import is_supported
from .._support.intervals import Estimate, without_value
from .._support.memory import require_memory
from .._support.progress import Progress, Report, reporter
from .._support.public import public
from .._support.results import Result, read_only
from .._support.warning import warn

METHODS = ("auto", "stepwise", "boundary", "minority")
MOST_RUNS = 2**62
_BYTES_PER_KEPT_RUN = 80


@public
@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(Result):
    """The result of `simulate`.

    Attributes
    ----------
    fixation_probability : Estimate
        The share of the runs that fixed, with its Clopper–Pearson interval. The interval allows for unfinished runs to
        end either way, and the value is NaN if they could move it by more than its standard error.
    absorption_time, fixation_time, extinction_time : Estimate or None
        The mean time of all runs, of those that fixed, and of those that died out. A time is None if fewer than two
        runs had its outcome, if any run is unfinished, or with ``times=False``. The upper end of its interval allows
        for rare, long runs that the sample may lack. If that end is more than ten times the lower, the value is NaN.
    runs, fixed, extinct, unfinished : int
        The number of runs, and of those with each outcome. An unfinished run reached `max_steps`.
    bias_bound : float
        The most by which stopping runs early can have raised the probability, as a share of it.
    outcomes : ndarray or None
        1 for each run that fixed, 0 for each that died out, and −1 for each that is unfinished. This array and the
        next three are None without ``keep_runs=True``.
    steps : ndarray or None
        The time of each run on the result's clock, as floats because a count of steps can exceed 2⁶⁴. The array is None
        with ``times=False``.
    first_nodes : ndarray or None
        The label of the node on which each run began. The array is None unless the start is random.
    last_nodes : ndarray or None
        The label of the node whose change ended each run: the last node to be won, or the last mutant to be lost. An
        entry is None if the run is unfinished, or if it began with mutants on every node. The array is None with
        ``times=False``.
    {inputs}
    method, seed, times, max_steps, clock
        The other arguments of the call.
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.simulate(mg.graphs.star(4), 2, runs=1000, keep_runs=True, seed=1)
    >>> fixed = found.outcomes == 1
    >>> print(fixed.sum() == found.fixed)
    True

    On a star, the last node to be won is always a leaf, and never the centre, which is node 0.

    >>> sorted(set(found.last_nodes[fixed]))
    [1, 2, 3]
    """

    fixation_probability: Estimate
    absorption_time: Estimate | None
    fixation_time: Estimate | None
    extinction_time: Estimate | None
    runs: int
    fixed: int
    extinct: int
    unfinished: int
    bias_bound: float
    graph: GraphSummary
    r: FitnessLike
    start: str | tuple[Hashable, ...]
    rule: Rule
    method: str
    seed: int
    times: bool = field(repr=False)
    max_steps: int | None = field(repr=False)
    outcomes: NDArray[np.int8] | None = field(repr=False)
    steps: NDArray[np.float64] | None = field(repr=False)
    first_nodes: NDArray[np.object_] | None = field(repr=False)
    last_nodes: NDArray[np.object_] | None = field(repr=False)
    clock: str


@public
def simulate(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    runs: int = 10_000,
    seed: int | None = None,
    times: bool = True,
    max_steps: int | None = None,
    keep_runs: bool = False,
    method: str = "auto",
    rule: Rule = "Bd",
    clock: str = "steps",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> SimulationResult:
    """Make a given number of independent runs, and report their outcomes and mean times.

    For the fixation probability or the mean fixation time, use `fixation_probability` or `fixation_time`, which are
    much faster, or `sweep` for several values of r. Use this function when you need the individual runs, or the
    extinction and absorption times of a graph that is too large for `exact`.

    Parameters
    ----------
    {g}
    {r}
    {start}
    runs : int, default 10000
        The number of runs.
    {seed}
    times : bool, default True
        False gives the probability alone, and lets a run stop once its outcome is all but certain.
    max_steps : int, optional
        A run that has not ended after this many steps is stopped, and counted as unfinished.
    keep_runs : bool, default False
        Keep each run's outcome, time, first node and last node.
    method : {"auto", "stepwise", "boundary", "minority"}, default "auto"
        ``"stepwise"`` makes every step, while ``"boundary"`` and ``"minority"`` skip steps that change nothing. All
        three simulate the same process, and differ only in speed. A game or a mixture of rules needs ``"stepwise"``,
        which the default then chooses.
    {rule}
    {clock}
    {threads}
    {progress}
    {executor}

    Returns
    -------
    SimulationResult
        The fixation probability and the absorption, fixation and extinction times, each with a 95% interval.

    Raises
    ------
    {never_ends}
    TooLargeError
        If the runs that are to be kept do not fit in memory.

    Warns
    -----
    MoranWarning
        If some runs are unfinished. No times are given then.

    See Also
    --------
    fixation_probability : The usual, and much faster, way to find the probability.
    fixation_time : The mean fixation time to a given precision.
    sweep : Results for several values of r, or for several graphs.
    trajectory : The number of mutants through one run.

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.simulate(mg.graphs.cycle(8), 2, runs=5000, seed=1)
    >>> print(f"{found.fixation_probability:.1f}")
    0.5

    A mutant that dies out does so sooner, on average, than one that takes over.

    >>> found.extinction_time.high < found.fixation_time.low
    True
    """
    question = ask(g, r, start, rule, clock)
    runs = check_count("runs", runs, most=MOST_RUNS)
    seed = check_seed(seed)
    max_steps = None if max_steps is None else check_count("max_steps", max_steps)
    method = check_choice("method", method, METHODS)
    threads = check_threads(threads)
    executor = check_executor(executor)
    if keep_runs:
        require_memory(runs * _BYTES_PER_KEPT_RUN, f"a simulation that keeps {runs:,} runs")
    with reporter(progress, "simulating") as report, ExitStack() as stack:
        if times:
            simulator = simulators.for_all_times(question, method, max_steps)
        else:
            simulator = simulators.for_outcomes(question, threads, kernel=method, max_steps=max_steps)
        request = simulator.request(seed, range(runs), "runs" if keep_runs else "sums")
        done = Dispatcher(threads, executor, stack).run(request, report=report)
        assert done
        tally = Tally.of(done.blocks)
        unit = simulator.engine.tables.unit
        unfinished = runs - tally.fixed[0] - tally.extinct[0]
        means: dict[str, Any] = dict.fromkeys(("absorption_time", "fixation_time", "extinction_time"))
        if times and not unfinished and runs > 1:
            work = costs.plain_draw(question) * done.work
            check = _check_for_long_runs(question, seed, work, threads, report and (lambda *_: report(runs, runs)))
            means = _mean_times(question, tally, unit, check)

    if unfinished:
        warn(
            f"{unfinished:,} of {runs:,} runs had not ended after "
            + arguments(max_steps=max_steps)
            + ". The interval of the probability allows for these runs to fix or to die out, and no times are given; "
            + advice("raise `max_steps` to finish them")
        )
    probability = run_statistics.proportion(tally.fixed[0], unfinished, runs)
    probability = replace(probability, low=probability.low * (1 - simulator.bias))
    if unfinished / runs > probability.stderr:
        probability = without_value(probability)
    return SimulationResult(
        fixation_probability=probability,
        **means,
        runs=runs,
        fixed=tally.fixed[0],
        extinct=tally.extinct[0],
        unfinished=unfinished,
        bias_bound=simulator.bias,
        **question.inputs(),
        method=method,
        seed=seed,
        times=bool(times),
        max_steps=max_steps,
        outcomes=read_only(tally.outcomes) if keep_runs else None,
        steps=read_only(tally.times * unit) if keep_runs and times else None,
        first_nodes=read_only(_labels(question, tally.first_nodes)) if len(tally.first_nodes) else None,
        last_nodes=read_only(_last_nodes(question, tally)) if keep_runs and times else None,
        clock=question.clock,
    )


def _labels(question: Question, positions: NDArray[np.uint32]) -> NDArray[np.object_]:
    graph = question.graph
    return np.fromiter(graph.nodes, dtype=object, count=graph.n_nodes)[positions]


def _last_nodes(question: Question, tally: Tally) -> NDArray[np.object_]:
    labels = np.full(len(tally.outcomes), None)
    if question.start.n_mutants < question.graph.n_nodes:
        has_ended = tally.outcomes != -1
        labels[has_ended] = _labels(question, tally.last_nodes[has_ended])
    return labels


def _check_for_long_runs(
    question: Question, seed: int, work: float, threads: int | None, report: Report | None
) -> LongRunCheck:
    """It may take as much `work` as the runs did, or a few seconds if that is more."""
    most_work = max(work, costs.MODEST_WORK)
    goal = Goal(tolerance=1.0, max_seconds=math.inf, seed=seed)
    with start_job(question.graph, goal, threads, None, report, Share(None)) as job:
        check = LongRunCheck(question, job, simulators.for_all_times(question))
        is_over_at_once = question.start.n_mutants == question.graph.n_nodes
        if not is_over_at_once:
            check.measure_within(most_work)
    return check


def _mean_times(question: Question, tally: Tally, unit: float, check: LongRunCheck) -> dict[str, Estimate | None]:
    def allowed_for(plain: Estimate | None, sums: Sequence[int], longest: LongestRun) -> Estimate | None:
        if plain is None or not plain.high or (sample := time_of_runs(sums)) is None:
            return plain
        sample = replace(sample, low=plain.low, high=plain.high).scaled(unit)
        time = Estimate(sample.value, sample.stderr, sample.low, longest.allow_for(sample).high)
        return time if is_supported(time.low, time.high) else without_value(time)

    fixation_matters = question.ahead != "residents" and not tally.fixed[0] and question.process.can_fix
    absorption = run_statistics.absorption_time(tally.fixed, tally.extinct, fixation_matters)
    return {
        "absorption_time": allowed_for(absorption, added(tally.fixed, tally.extinct), check.longest),
        "fixation_time": allowed_for(run_statistics.mean(tally.fixed), tally.fixed, check.longest),
        "extinction_time": allowed_for(run_statistics.mean(tally.extinct), tally.extinct, check.longest_to_extinction),
    }
