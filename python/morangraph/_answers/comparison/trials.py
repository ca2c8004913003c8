"""`compare`: the choice of r, and the sharing out of the time."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from ..._graph import GraphLike, ask
from ..._model.question import Question
from ..._model.rules import Rule
from ..._model.start import Start
from ..._model.structure import Structure
from ..._support.advice import advice, message_of
from ..._support.arguments import check_fitnesses
from ..._support.errors import ConvergenceError, TooLargeError, keeping, recording, warn
from ..._support.executor import Executor
from ..._support.progress import Progress, Report, reporter
from ..._support.public import public
from ..answer import SOLVED
from ..findings.finding import student
from ..fixation_time import TimeResult, time_of, unknown_time
from ..methods import tuning
from ..methods.effort import Effort, effort_for
from ..methods.limits import Clock, Goal, OutOfTime, check_goal
from ..methods.solved import exact_work
from ..pairs import WeakSelection, weak_of
from ..probability import ProbabilityResult, probability_of
from ..well_mixed import WellMixed
from .crossings import crossings
from .result import Comparison, kind_of, verdict_of

_Answer = TypeVar("_Answer")
#: The units of progress in a job, and in seconds what it gets even when the time is up.
_UNITS, _A_MOMENT = 1000, 1e-3


@public
def compare(
    g: GraphLike,
    r: float | Iterable[float] | None = None,
    *,
    start: Start = "uniform",
    tolerance: float = 0.01,
    absolute_tolerance: float | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    rule: Rule = "Bd",
    times: bool = False,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Comparison:
    """Does the graph amplify selection? Puts it beside the complete graph with as many nodes, under the same rule.

    `r` is one fitness or several. By default it is a short list on both sides of 1, and they share some seconds of
    work, so on a large graph some values may fall short of the tolerance. `max_seconds` is for the whole call.
    `absolute_tolerance` is by default `tolerance`/N for that list, and 0 for an `r` that is given. `times` adds the
    fixation times. The other arguments are those of `fixation_probability`. If Ctrl-C or an error ends the call, the
    exception has the finished r as `partial`, or None.
    """
    with recording() as said:
        neutral, goal = ask(g, 1, start, rule), check_goal(tolerance, max_seconds, seed)
        graph = neutral.graph
        goal = goal.with_absolute(
            0 if absolute_tolerance is None and r is not None else absolute_tolerance, graph.n_nodes
        )
        if not neutral.process.can_fix:
            raise ValueError(
                "the start has no node in the root of the graph, so it cannot fix at any r, and there is nothing to "
                "compare; start from a node that can reach all the others"
            )
        given = None if r is None else check_fitnesses(r)
        solvable = _is_worth_solving(neutral, goal, len(given or tuning.SOLVED_FITNESSES) * (1 + bool(times)))
        fitnesses = given or _default_fitnesses(graph, solvable)
        # The dearest go last, and get the time that the others have left.
        questions = [replace(neutral, r=fitness) for fitness in sorted(set(fitnesses), reverse=True)]
        is_capped, answers = r is None and max_seconds is None, len(questions) * (1 + bool(times))
        most_work = tuning.COMPARISON_WORK * (answers if solvable else 1 + bool(times)) if is_capped else math.inf
        found = _Found(neutral, fitnesses, goal, said)
        with (
            keeping(lambda: found.result() if found.probabilities else None),
            reporter(progress, "comparing") as report,
        ):
            student(1)  # loads SciPy, which must not count against the first r's share of the time
            jobs = _Jobs(answers + 2, goal, most_work, threads, executor, report)
            found.weak = jobs.run(partial(_weak, neutral))
            for question in questions:
                found.probabilities[question.ratio] = jobs.run(
                    partial(_solved_first, probability_of, question, solvable)
                )
            for question in questions if times else ():
                found.times[question.ratio] = jobs.run(partial(_solved_first, time_of, question, solvable))
            found.crossings = jobs.run(partial(_crossings, neutral, found.result()))
            if report:
                report(jobs.count * _UNITS, jobs.count * _UNITS)
        if is_capped:
            _warn_of_undecided(found.result())
        return found.result()


@dataclass
class _Found:
    """What is known so far."""

    neutral: Question
    fitnesses: tuple[float, ...]
    goal: Goal
    said: list[str]
    probabilities: dict[float, ProbabilityResult] = field(default_factory=dict)
    times: dict[float, TimeResult] = field(default_factory=dict)
    weak: WeakSelection | None = None
    crossings: tuple[float, ...] = ()

    def result(self) -> Comparison:
        fitnesses = tuple(r for r in self.fitnesses if r in self.probabilities)
        found, mixed = tuple(map(self.probabilities.__getitem__, fitnesses)), WellMixed.beside(self.neutral)
        logs = tuple(mixed._replace(r=r).log_probability() for r in fitnesses)
        verdicts = tuple(verdict_of(*pair, tries=len(self.fitnesses)) for pair in zip(found, logs, strict=True))
        times = (
            tuple(self.times.get(r) or unknown_time(self.probabilities[r]) for r in fitnesses) if self.times else None
        )
        baselines = (mixed._replace(r=r).quantities()["fixation_time"] for r in fitnesses)
        inputs = self.neutral.inputs() | {"r": fitnesses}
        return Comparison(
            kind=kind_of(fitnesses, verdicts),
            verdicts=verdicts,
            probability=found,
            well_mixed=tuple(map(math.exp, logs)),
            log_well_mixed=logs,
            crossings=self.crossings,
            weak=self.weak,
            time=times,
            well_mixed_time=tuple(baselines) if times else None,
            **inputs,
            **self.goal._asdict(),
            warnings=tuple(map(str, self.said)),
        )


def _is_worth_solving(question: Question, goal: Goal, solves: int) -> bool:
    """Whether so many exact solves are cheap, and safely fit in the time limit."""
    seconds_each = (goal.max_seconds or math.inf) / (solves + 1)
    return exact_work(question) <= min(tuning.WORTH_SOLVING, seconds_each * tuning.SECOND)


def _solved_first(
    answer: Callable[[Question, str, Effort], _Answer], question: Question, solvable: bool, effort: Effort
) -> _Answer:
    if solvable and question.ratio != 1:
        with suppress(ConvergenceError, TooLargeError):
            return answer(question, "exact", effort)
    return answer(question, "auto", effort)


def _default_fitnesses(graph: Structure, solvable: bool) -> tuple[float, ...]:
    """Below 1 the work grows with N·(1 − r), and a verdict needs that to be well above 1."""
    if solvable:
        return tuning.SOLVED_FITNESSES
    return (round(1 - float(f"{tuning.HANDICAP_IN_ALL / graph.n_nodes:.1g}"), 12), *tuning.SAMPLED_FITNESSES)


@dataclass
class _Jobs:
    """Runs `count` jobs in turn. Each may take an equal share of the time and the work that are left."""

    count: int
    goal: Goal
    most_work: float
    threads: int | None
    executor: Executor | None
    report: Report | None

    def __post_init__(self) -> None:
        self._clock, self._done, self._shown = Clock(self.goal.max_seconds), 0, 0

    def run(self, job: Callable[[Effort], _Answer]) -> _Answer:
        left = max(self.count - self._done - 1, 1)
        seconds = max((self._clock.limit - self._clock.seconds()) / left, _A_MOMENT)
        with effort_for(self.goal, self.threads, self.executor, self.report and self._tell) as effort:
            effort.budget.most, effort.clock.limit, effort.shares_time = self.most_work / left, seconds, True
            found = job(effort)
        self.most_work -= min(effort.budget.spent, self.most_work / left)
        self._done += 1
        return found

    def _tell(self, done: int, total: int) -> None:
        assert self.report
        self._shown = max(self._shown, self._done * _UNITS + (_UNITS - 1) * done // total)
        self.report(self._shown, self.count * _UNITS)


def _weak(question: Question, effort: Effort) -> WeakSelection | None:
    graph = question.graph
    terms = tuning.pair_terms(graph.n_nodes, graph.n_edges)
    if terms <= tuning.MOST_PAIR_TERMS and not question.is_mixture:
        with suppress(ConvergenceError, TooLargeError, OutOfTime):
            effort.budget.ahead = 0
            return weak_of(question, effort.runner.threads, effort.watcher(tuning.PAIR_TERM * terms))
    return None


def _crossings(question: Question, so_far: Comparison, effort: Effort) -> tuple[float, ...]:
    known = {
        r: each.log_value - log
        for r, each, log, verdict in zip(
            so_far.r, so_far.probability, so_far.log_well_mixed, so_far.verdicts, strict=True
        )
        if each.method in SOLVED and verdict in ("amplifies", "suppresses") and each.log_value > -math.inf
    }

    def log_ratio(r: float) -> float:
        found = probability_of(replace(question, r=r), "exact", effort)
        if math.isnan(found.value):
            raise OutOfTime
        return found.log_value - WellMixed.beside(replace(question, r=r)).log_probability()

    effort.budget.most = math.inf
    try:
        return crossings(question, known, so_far.weak, log_ratio)
    except (ConvergenceError, TooLargeError, OutOfTime) as error:
        warn(
            "the probabilities cross, but where is not known: "
            + (message_of(error) or advice("`max_seconds` ended the search"))
        )
        return ()


def _warn_of_undecided(found: Comparison) -> None:
    short = [
        f"{r:g}"
        for r, each, verdict in zip(found.r, found.probability, found.verdicts, strict=True)
        if verdict == "undecided" and not each.converged
    ]
    if short:
        warn(
            f"the work allowed by default did not decide r = {', '.join(short)}; "
            + advice("for more, set `max_seconds`")
        )
