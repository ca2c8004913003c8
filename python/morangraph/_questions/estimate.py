"""The fixation probability to a guaranteed relative error."""

import math
from bisect import bisect_left
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._asking import ask
from .._graph import GraphLike, graph_of
from .._model.question import Question
from .._model.rules import check_one_rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._parallel.executor import Executor
from .._sampling.driver import Driver
from .._sampling.goal import Goal
from .._sampling.job import Job, Share, start_job
from .._sampling.methods import simulators
from .._sampling.methods.plain import RunCounter
from .._sampling.methods.sequential import Sequential
from .._support.advice import advice, arguments
from .._support.arguments import check_choice, check_count, check_fitness, check_fraction, check_seed
from .._support.digits import supported
from .._support.errors import ConvergenceError, TooLargeError
from .._support.intervals import checked_interval
from .._support.progress import Progress
from .._support.public import public
from .._support.results import Result
from .._support.tails import gamma_tail
from .._theory import fpras_parameters, log_probability_range
from .simulate import MOST_RUNS

METHODS = ("sequential", "paper")
_DEFAULT_MAX_RUNS = 10**10
#: A count that equals its limit must not be refused for the rounding of its logarithm.
_LOG_ROUNDING = 1e-14


@public
@dataclass(frozen=True, eq=False, repr=False)
class EstimateResult(Result):
    """The result of `estimate`. ``float(result)`` gives the value.

    Attributes
    ----------
    value : float
        The estimate of the fixation probability.
    low, high : float
        With probability at least 1 − `delta`, the truth lies between these.
    runs, fixed : int
        The runs that were made, and those that fixed.
    bias_bound : float
        A bound on the relative bias from stopping runs early. The guarantee already allows for it.
    {inputs}
    epsilon, delta, method, seed, max_runs
        The other arguments of the call.
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.estimate(mg.graphs.cycle(8), 2, epsilon=0.05, seed=1)
    >>> print(f"{found.value:.1f} from {found.fixed} fixations")
    0.5 from 1537 fixations
    """

    value: float
    low: float
    high: float
    epsilon: float
    delta: float
    runs: int
    fixed: int
    bias_bound: float
    graph: GraphSummary
    r: float
    start: str | tuple[Hashable, ...]
    rule: str
    method: str
    seed: int
    max_runs: int = field(repr=False)

    def __post_init__(self) -> None:
        checked_interval(self.value, self.low, self.high)

    def _rows(self) -> list[tuple[str, str]]:
        shown = dict(zip(("value", "low", "high"), supported(self.value, self.low, self.high), strict=True))
        return [(name, shown.get(name, text)) for name, text in super()._rows()]

    def __float__(self) -> float:
        return self.value


@public
def estimate(
    g: GraphLike,
    r: float,
    *,
    epsilon: float = 0.01,
    delta: float = 0.05,
    start: Start = "uniform",
    seed: int | None = None,
    method: str = "sequential",
    max_runs: int | None = None,
    rule: str = "Bd",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> EstimateResult:
    """Estimate the fixation probability, with a proven bound on the error.

    With probability at least 1 − `delta`, the estimate is within a factor 1 ± `epsilon` of the truth.
    Unless you need this guarantee, use `fixation_probability`, which is much faster and has an approximate interval.

    Parameters
    ----------
    {g}
    r : float
        The fitness of a mutant, where a resident has fitness 1. A `Fitness` or a `Game` is not accepted.
    epsilon : float, default 0.01
        The relative error that is allowed.
    delta : float, default 0.05
        The chance, at most, that the error is larger.
    {start}
    {seed}
    method : {"sequential", "paper"}, default "sequential"
        ``"sequential"`` is Huber's gamma Bernoulli scheme, which makes runs until a fixed number of them have fixed.
        ``"paper"`` is the scheme of Brewster, Nowak and Tkadlec, with the runs and step limit of `fpras_parameters`. It
        is proved only for Birth-death with r of at least 1, on a strongly connected graph.
    max_runs : int, optional
        A job that needs more runs than this is refused. The default limit is 10¹⁰.
    {single_rule}
    {threads}
    {progress}
    {executor}

    Returns
    -------
    EstimateResult
        The estimate, and the interval that the guarantee gives. The estimate is 0 if the mutant cannot fix.

    Raises
    ------
    {never_ends}
    ValueError
        If the rule is a mixture, or if the conditions of ``method="paper"`` do not hold.
    TooLargeError
        If the job needs more than `max_runs` runs.
    ConvergenceError
        If a run reaches the step limit of ``method="paper"``.

    See Also
    --------
    fixation_probability : The usual, and much faster, way to find the probability.
    sweep : Fixation probabilities for several values of r, or for several graphs.
    fpras_parameters : The runs and the step limit of ``method="paper"``.

    Examples
    --------
    >>> import morangraph as mg
    >>> star = mg.graphs.star(10)
    >>> found = mg.estimate(star, 1.5, epsilon=0.05, delta=0.001, seed=1)
    >>> found.low < mg.exact(star, 1.5).fixation_probability < found.high
    True
    """
    question = ask(g, check_fitness(r), start, check_one_rule(rule, "estimate"))
    epsilon = check_fraction("epsilon", epsilon)
    delta = check_fraction("delta", delta)
    seed = check_seed(seed)
    method = check_choice("method", method, METHODS)
    max_runs = _DEFAULT_MAX_RUNS if max_runs is None else check_count("max_runs", max_runs)
    limit = min(max_runs, MOST_RUNS)
    if method == "paper" and not question.has_theorems:
        raise ValueError(advice('`method="paper"` is proved for Birth-death only; use `method="sequential"`'))

    # Only `max_runs` limits the work, since a result that fell short would have no guarantee.
    with start_job(question.graph, Goal(epsilon, math.inf, seed), threads, executor, progress, Share(None)) as job:
        scheme = _paper_scheme if method == "paper" else _sequential_scheme
        value, runs, fixed, bias = (
            scheme(question, job, delta, limit) if question.process.can_fix else _Found(0.0, 0, 0)
        )
    return EstimateResult(
        value=value,
        low=value / (1 + epsilon),
        high=min(1.0, value / (1 - epsilon)),
        epsilon=epsilon,
        delta=delta,
        runs=runs,
        fixed=fixed,
        bias_bound=bias,
        **question.inputs(),
        method=method,
        seed=seed,
        max_runs=max_runs,
    )


class _Found(NamedTuple):
    value: float
    runs: int
    fixed: int
    bias: float = 0.0


def _refuse_over(limit: int, log_runs: float, reason: str, way_out: str) -> None:
    if log_runs > math.log(limit) + _LOG_ROUNDING:
        exponent, fraction = divmod(log_runs / math.log(10), 1)
        runs = f"{math.exp(log_runs):,.0f}" if exponent < 9 else f"{10**fraction:.2g}e{exponent:+.0f}"
        raise TooLargeError(
            reason + advice(f" {runs} runs, and `max_runs` allows {limit:,}; {way_out}, or raise `max_runs`")
        )


def _paper_scheme(question: Question, job: Job, delta: float, limit: int) -> _Found:
    parameters = fpras_parameters(graph_of(question.graph), question.ratio, epsilon=job.goal.tolerance, delta=delta)
    runs = parameters.runs
    _refuse_over(limit, math.log(runs), advice('`method="paper"` needs'), 'use `method="sequential"`')
    job.progress.expect(0, False)
    tally = RunCounter(job, job.goal.seed).make(
        simulators.for_all_times(question, max_steps=parameters.max_steps), runs
    )
    if unfinished := runs - tally.fixed[0] - tally.extinct[0]:
        raise ConvergenceError(
            f"{unfinished:,} of {runs:,} runs reached the limit of {parameters.max_steps:,} steps, so "
            + advice('`method="paper"` gives no answer; use `method="sequential"`, which has no limit')
        )
    return _Found(tally.fixed[0] / runs, runs, tally.fixed[0])


def fixations_needed(epsilon: float, delta: float, bias: float = 0.0) -> int:
    """The least k for which (k − 1)/Gamma(k) lies in [1 − ε, (1 + ε)(1 − bias)] with probability at least 1 − δ."""
    above = epsilon - bias - epsilon * bias

    def enough(k: int) -> bool:
        too_low = gamma_tail(k, (epsilon - 1 / k) / (1 - epsilon), upper=True)
        too_high = gamma_tail(k, -(above + 1 / k) / (1 + above), upper=False)
        return too_low + too_high <= delta

    most = 2
    while most < MOST_RUNS and not enough(most):
        most *= 2
    return bisect_left(range(most), True, lo=2, key=enough)


def _sequential_scheme(question: Question, job: Job, delta: float, limit: int) -> _Found:
    epsilon = job.goal.tolerance
    way_out = "raise `epsilon`, use `fixation_probability()`"
    log_fixations = math.log(fixations_needed(epsilon, delta))
    _refuse_over(limit, log_fixations, arguments(epsilon=epsilon) + " needs at least", way_out)
    if question.has_theorems and question.ahead != "mutants":
        _, log_high = log_probability_range(question)
        _refuse_over(limit, log_fixations - log_high, "fixation is so unlikely that this needs at least", way_out)
    simulator = simulators.for_outcomes(question, job.threads, epsilon)
    wanted = fixations_needed(epsilon, delta, simulator.bias)
    method = Sequential(question, job, simulator, wanted, limit)
    driver = Driver(job, method)
    driver.run()
    if method.runs_needed is None:
        assert driver.refusal
        raise driver.refusal
    # The gamma variable turns the count of runs into the time of a Poisson process.
    value = (wanted - 1) / float(np.random.default_rng(job.goal.seed).gamma(method.runs_needed))
    return _Found(min(value, 1.0), method.runs_needed, wanted, simulator.bias)
