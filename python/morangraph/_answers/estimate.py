"""The fixation probability to a guaranteed relative error."""

import math
from bisect import bisect_left
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from .._graph import GraphLike, ask, graph_of
from .._model.question import Question
from .._model.rules import check_one_rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._support.advice import advice, arguments
from .._support.arguments import check_choice, check_count, check_fitness, check_fraction, check_seed, check_threads
from .._support.digits import supported
from .._support.errors import ConvergenceError, TooLargeError
from .._support.executor import Executor, check_executor
from .._support.intervals import checked_interval
from .._support.progress import Progress, Report, reporter
from .._support.public import public
from .._support.results import Result
from .._support.tails import gamma_tail
from .methods.tuning import BIAS_SHARE
from .runs import STOPPING_BIAS, MakeRuns, Plan, outcome_plan, runner
from .simulate import MOST_RUNS
from .theory import fpras_parameters, log_probability_range

METHODS = ("sequential", "paper")
_DEFAULT_MAX_RUNS = 10**10
_LONGEST_ROUND = 1 << 22
#: A job is given up when the chance that it would still finish within `max_runs` is about this small.
_HOPELESS = 1e-12

#: A round aims at this share of the fixations that are still wanted, so that few runs are made after the last that
#: counts. It supposes that so many more have been seen, as a small count may be low by chance; and adds so many runs.
_AIM, _HOPED, _LEAST_ROUND = 0.95, 4, 64


@public
@dataclass(frozen=True, eq=False, repr=False)
class EstimateResult(Result):
    """What `estimate` found. With probability at least 1 − delta, the truth lies between `low` and `high`.

    `bias_bound` bounds the relative bias of early stopping, and the guarantee already allows for it.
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
    """Estimate the fixation probability within a factor 1 ± epsilon, with probability at least 1 − delta.

    "sequential" is Huber's gamma Bernoulli scheme, which runs until a fixed number of fixations. "paper" is the scheme
    of Brewster, Nowak and Tkadlec, with the runs and step limit of `fpras_parameters`. A job that needs more than
    `max_runs` runs (by default 10¹⁰) raises TooLargeError. The other arguments are those of `simulate`.
    """
    question = ask(g, check_fitness(r), start, check_one_rule(rule, "estimate"))
    epsilon, delta, seed = check_fraction("epsilon", epsilon), check_fraction("delta", delta), check_seed(seed)
    method, threads, executor = (
        check_choice("method", method, METHODS),
        check_threads(threads),
        check_executor(executor),
    )
    max_runs = _DEFAULT_MAX_RUNS if max_runs is None else check_count("max_runs", max_runs)
    limit = min(max_runs, MOST_RUNS)
    if method == "paper" and not question.has_theorems:
        raise ValueError(advice('`method="paper"` is proved for Birth-death only; use `method="sequential"`'))

    value, runs, fixed, plan = 0.0, 0, 0, Plan(question)
    with reporter(progress, "estimating") as report:
        if not question.process.can_fix:
            pass
        elif method == "paper":
            plan, runs = _paper_plan(question, epsilon, delta, limit)
            with runner(plan, seed, threads, executor) as make_runs:
                fixed = _paper_fixations(make_runs, runs, plan, report)
            value = fixed / runs
        else:
            plan, fixed = _sequential_plan(question, epsilon, delta, limit, threads)
            with runner(plan, seed, threads, executor) as make_runs:
                runs = _runs_until(make_runs, fixed, limit, report)
            value = min(1.0, (fixed - 1) / float(np.random.default_rng(seed).gamma(runs)))
    return EstimateResult(
        value=value,
        low=value / (1 + epsilon),
        high=min(1.0, value / (1 - epsilon)),
        epsilon=epsilon,
        delta=delta,
        runs=runs,
        fixed=fixed,
        bias_bound=plan.bias,
        **question.inputs(),
        method=method,
        seed=seed,
        max_runs=max_runs,
    )


def _refuse_over(limit: int, log_runs: float, reason: str, way_out: str) -> None:
    if log_runs > math.log(limit) + 1e-14:
        exponent, fraction = divmod(log_runs / math.log(10), 1)
        runs = f"{math.exp(log_runs):,.0f}" if exponent < 9 else f"{10**fraction:.2g}e{exponent:+.0f}"
        raise TooLargeError(
            reason + advice(f" {runs} runs, and `max_runs` allows {limit:,}; {way_out}, or raise `max_runs`")
        )


def _paper_plan(question: Question, epsilon: float, delta: float, limit: int) -> tuple[Plan, int]:
    parameters = fpras_parameters(graph_of(question.graph), question.ratio, epsilon=epsilon, delta=delta)
    _refuse_over(limit, math.log(parameters.runs), "the paper's scheme needs", 'use `method="sequential"`')
    return Plan(question, max_steps=parameters.max_steps), parameters.runs


def _paper_fixations(make_runs: MakeRuns, runs: int, plan: Plan, report: Report | None) -> int:
    tally = make_runs(range(runs), False, report)
    if unfinished := runs - tally.fixed[0] - tally.extinct[0]:
        raise ConvergenceError(
            f"{unfinished:,} of {runs:,} runs reached the paper's limit of {plan.max_steps:,} steps, so its scheme "
            + advice('gives no answer; use `method="sequential"`, which has no limit')
        )
    return tally.fixed[0]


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


def _sequential_plan(
    question: Question, epsilon: float, delta: float, limit: int, threads: int | None
) -> tuple[Plan, int]:
    way_out = "raise `epsilon`, use `fixation_probability()`"
    log_fixations = math.log(fixations_needed(epsilon, delta))
    _refuse_over(limit, log_fixations, arguments(epsilon=epsilon) + " needs at least", way_out)
    if question.has_theorems and question.ahead != "mutants":
        _, log_high = log_probability_range(question)
        _refuse_over(limit, log_fixations - log_high, "fixation is so unlikely that this needs at least", way_out)
    plan = outcome_plan(question, "auto", None, threads, min(STOPPING_BIAS, BIAS_SHARE * epsilon))
    return plan, fixations_needed(epsilon, delta, plan.bias)


def _runs_until(make_runs: MakeRuns, wanted: int, limit: int, report: Report | None) -> int:
    """The number of runs, in order of index, up to and including the `wanted`-th fixation."""
    from scipy.special import gammainccinv

    runs = fixed = 0

    def within_round(done: int, _: int) -> None:
        if report:
            report(runs + done, max(runs + size, math.ceil(runs * wanted / fixed) if fixed else 0))

    while True:
        size = math.ceil(_AIM * (wanted - fixed) * (runs + 1) / (fixed + _HOPED)) + _LEAST_ROUND if runs else wanted
        size = min(size, _LONGEST_ROUND, limit - runs)
        found = np.flatnonzero(make_runs(range(runs, runs + size), True, report and within_round).outcomes == 1)
        if fixed + len(found) >= wanted:
            last = runs + int(found[wanted - fixed - 1]) + 1
            if report:
                report(runs + size, runs + size)
            return last
        runs, fixed = runs + size, fixed + len(found)
        best_rate = float(gammainccinv(fixed + 1, _HOPELESS)) / runs
        if (wanted - fixed) / best_rate > limit - runs:
            raise TooLargeError(
                f"{fixed:,} of the first {runs:,} runs fixed, so the {wanted:,} fixations that this accuracy needs "
                f"would take over {runs + (wanted - fixed) / best_rate:.2g} runs, "
                + advice(f"and `max_runs` allows {limit:,}; raise `epsilon` or `max_runs`")
            )
