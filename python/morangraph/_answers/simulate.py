"""Simulation of many runs."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from .._graph import GraphLike, ask
from .._model.fitness import FitnessLike
from .._model.rules import Rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._support import intervals as _intervals
from .._support.advice import advice, arguments
from .._support.arguments import check_choice, check_count, check_seed, check_threads
from .._support.digits import is_supported
from .._support.errors import warn
from .._support.executor import Executor, check_executor
from .._support.intervals import Estimate
from .._support.memory import require_memory
from .._support.progress import Progress, reporter
from .._support.public import public
from .._support.results import Result, read_only
from .bottlenecks import has_bottleneck
from .runs import Plan, outcome_plan, runner

METHODS = ("auto", "stepwise", "boundary", "minority")
MOST_RUNS = 2**62
_BYTES_PER_KEPT_RUN = 32

#: An edge that weighs less than this share of its source's heaviest may be a bottleneck.
_LIGHT = 1e-3


@public
@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(Result):
    """What `simulate` found. Times are on the `clock`, and are None where the runs cannot tell.

    `bias_bound` is the most by which early stopping can have raised the probability. With `keep_runs`, `outcomes` has
    1 for each fixed run, 0 for each extinct and −1 for each unfinished one, and `steps` their times, as floats
    because they can pass 2⁶⁴.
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
    """Estimate the fixation probability and the absorption, fixation and extinction times from independent runs.

    Args:
        g: The graph.
        r: The mutant's fitness, above 0, where residents have fitness 1; or a `Fitness` for each node.
        start: "uniform", "temperature", one node, or a list or set of nodes.
        runs: How many runs to make.
        seed: One seed gives one result, for any `threads` or `executor`. A missing seed is drawn and reported.
        times: False gives the probability alone, and lets a run stop once its outcome is all but certain.
        max_steps: A run that has not ended after this many steps is unfinished.
        keep_runs: Keep each run's outcome and steps.
        method: "auto", or one of the kernels "stepwise", "boundary" and "minority". They differ only in speed, but a
            mixture of rules has only the first.
        rule: "Bd" (Birth-death), "dB" (death-Birth), "death", "link", "pairwise" or "imitation"; or a mixture such as
            {"Bd": 0.3, "dB": 0.7}.
        clock: What a time counts: all "steps", only the "changes" of a node's type, or "continuous" time.
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.
        executor: A `concurrent.futures` executor or a Dask `Client` to make the runs on.
    """
    question = ask(g, r, start, rule, clock)
    runs, seed = check_count("runs", runs, most=MOST_RUNS), check_seed(seed)
    max_steps = None if max_steps is None else check_count("max_steps", max_steps)
    method, threads, executor = (
        check_choice("method", method, METHODS),
        check_threads(threads),
        check_executor(executor),
    )
    if keep_runs:
        require_memory(runs * _BYTES_PER_KEPT_RUN, f"a simulation that keeps {runs:,} runs")
    with reporter(progress, "simulating") as report:
        plan = Plan(question, method, max_steps) if times else outcome_plan(question, method, max_steps, threads)
        with runner(plan, seed, threads, executor) as make_runs:
            tally = make_runs(range(runs), bool(keep_runs), report)

    fixed, extinct = tally.fixed[0], tally.extinct[0]
    if unfinished := runs - fixed - extinct:
        warn(
            f"{unfinished:,} of {runs:,} runs had not ended after "
            + arguments(max_steps=max_steps)
            + ". The probability's interval covers either fate for them, and no times are given; "
            + advice("raise `max_steps` to finish them")
        )
    timed = times and not unfinished
    if timed and fixed < _intervals.FEW and has_bottleneck(question.graph, min(_LIGHT, _intervals.FEW / runs)):
        warn(
            "parts of this graph are joined only by very light edges, and few runs fixed. Rare runs that wait at those "
            "edges may dominate the mean times, and the intervals cannot show it; "
            + advice("check with `exact()` or with more runs")
        )
    probability = _intervals.proportion(fixed, unfinished, runs)
    probability = replace(probability, low=probability.low * (1 - plan.bias))
    if unfinished / runs > probability.stderr:
        probability = _intervals.without_value(probability)
    fixation_matters = question.ahead != "residents" and not fixed and question.process.can_fix
    unit = plan.simulator().unit

    def on_clock(time: Estimate | None) -> Estimate | None:
        if time is None or not timed:
            return None
        time = Estimate(unit * time.value, unit * time.stderr, unit * time.low, unit * time.high)
        return time if is_supported(time.low, time.high) else _intervals.without_value(time)

    return SimulationResult(
        fixation_probability=probability,
        absorption_time=on_clock(_intervals.absorption_time(tally.fixed, tally.extinct, fixation_matters)),
        fixation_time=on_clock(_intervals.mean(tally.fixed)),
        extinction_time=on_clock(_intervals.mean(tally.extinct)),
        runs=runs,
        fixed=fixed,
        extinct=extinct,
        unfinished=unfinished,
        bias_bound=plan.bias,
        **question.inputs(),
        method=method,
        seed=seed,
        times=bool(times),
        max_steps=max_steps,
        outcomes=read_only(tally.outcomes) if keep_runs else None,
        steps=read_only(tally.steps * unit) if keep_runs and times else None,
        clock=question.clock,
    )
