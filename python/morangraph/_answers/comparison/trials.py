"""`compare`: the choice of r, and the sharing out of the time."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from ..._model.graph import Graph, GraphLike, structure
from ..._model.question import Question, ask
from ..._model.start import Start
from ..._support.advice import advice, message_of
from ..._support.arguments import check_fitnesses
from ..._support.errors import ConvergenceError, TooLargeError, warn
from ..._support.executor import Executor
from ..._support.progress import Progress, Report, reporter
from ..._support.public import public
from ..answer import SOLVED
from ..fixation_time import time_of
from ..methods import tuning
from ..methods.effort import Effort, effort_for
from ..methods.limits import Clock, Goal, OutOfTime, check_goal
from ..methods.solved import exact_work
from ..pairs import WeakSelection, weak_of
from ..probability import ProbabilityResult, probability_of
from ..well_mixed import WellMixed
from .crossings import crossings
from .result import Comparison, kind_of, verdict_of

_Found = TypeVar("_Found")
#: The units of progress in a job, and in seconds what it gets even when the time is up.
_UNITS, _A_MOMENT = 1000, 1e-3


@public
def compare(
    g: GraphLike,
    r: float | Iterable[float] | None = None,
    *,
    start: Start = "uniform",
    tolerance: float = 0.01,
    max_seconds: float | None = None,
    seed: int | None = None,
    rule: str = "Bd",
    times: bool = False,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Comparison:
    """Does the graph amplify selection? Puts it beside the complete graph with as many nodes, under the same rule.

    `r` is one fitness or several. By default it is a short list on both sides of 1, and each gets some seconds of
    work, so on a large graph some values may fall short of the tolerance. `max_seconds` is for the whole call.
    `times` adds the fixation times. The other arguments are those of `fixation_probability`.
    """
    neutral, goal = ask(g, 1, start, rule), check_goal(tolerance, max_seconds, seed)
    graph = neutral.graph
    solvable = exact_work(graph) <= tuning.WORTH_SOLVING
    fitnesses = _default_fitnesses(graph, solvable) if r is None else check_fitnesses(r)
    questions = [replace(neutral, r=fitness) for fitness in fitnesses]
    if not neutral.process.can_fix:
        warn(
            "the start has no node in the root of the graph, so it cannot fix at any r, and the verdicts say only that"
        )
    most_work = tuning.COMPARISON_WORK if r is None and max_seconds is None else math.inf

    def solved_first(
        answer: Callable[[Question, str, Effort], _Found], question: Question
    ) -> Callable[[Effort], _Found]:
        def job(effort: Effort) -> _Found:
            if solvable and question.r != 1:
                with suppress(ConvergenceError, TooLargeError):
                    return answer(question, "exact", effort)
            return answer(question, "auto", effort)

        return job

    with reporter(progress, "comparing") as report:
        jobs = _Jobs(len(questions) * (1 + bool(times)) + 2, goal, most_work, threads, executor, report)
        weak = jobs.run(lambda effort: _weak(neutral, effort))
        # The dearest go last, and get the time that the others have left.
        order = sorted(questions, key=lambda question: (question.r < 1, -question.r))
        probabilities = {question.r: jobs.run(solved_first(probability_of, question)) for question in order}
        durations = {question.r: jobs.run(solved_first(time_of, question)) for question in order if times}
        found = tuple(probabilities[fitness] for fitness in fitnesses)
        logs = tuple(WellMixed.beside(question).log_probability() for question in questions)
        verdicts = tuple(verdict_of(*pair, tries=len(found)) for pair in zip(found, logs, strict=True))
        known = {
            each.r: each.log_value - log
            for each, log, verdict in zip(found, logs, verdicts, strict=True)
            if each.method in SOLVED and verdict in ("amplifies", "suppresses") and each.log_value > -math.inf
        }
        crossed = jobs.run(lambda effort: _crossings(neutral, known, weak, effort))
        if report:
            report(jobs.count * _UNITS, jobs.count * _UNITS)
    if most_work < math.inf:
        _warn_of_undecided(found, verdicts)
    baseline_times = (WellMixed.beside(question).quantities()["fixation_time"] for question in questions)
    return Comparison(
        kind=kind_of(fitnesses, verdicts),
        r=fitnesses,
        verdicts=verdicts,
        probability=found,
        well_mixed=tuple(map(math.exp, logs)),
        log_well_mixed=logs,
        crossings=crossed,
        weak=weak,
        time=tuple(durations[fitness] for fitness in fitnesses) if times else None,
        well_mixed_time=tuple(baseline_times) if times else None,
        graph=structure(graph).summary,
        start=neutral.start.labels,
        rule=rule,
        **goal._asdict(),
    )


def _default_fitnesses(graph: Graph, solvable: bool) -> tuple[float, ...]:
    """Below 1 the work grows with N·(1 − r), and a verdict needs that to be well above 1."""
    if solvable or graph.n_nodes <= 50:
        return (0.5, 0.9, 1.1, 1.5, 2.0, 4.0)
    return (round(1 - float(f"{4 / graph.n_nodes:.1g}"), 12), 1.1, 1.5, 2.0)


@dataclass
class _Jobs:
    """Runs `count` jobs in turn. Each may take an equal share of the time that is left."""

    count: int
    goal: Goal
    most_work: float
    threads: int | None
    executor: Executor | None
    report: Report | None

    def __post_init__(self) -> None:
        self._clock, self._done, self._shown = Clock(self.goal.max_seconds), 0, 0

    def run(self, job: Callable[[Effort], _Found]) -> _Found:
        share = (self._clock.limit - self._clock.seconds()) / max(self.count - self._done - 1, 1)
        with effort_for(self.goal, self.threads, self.executor, self.report and self._tell) as effort:
            effort.budget.most, effort.clock.limit, effort.shares_time = self.most_work, max(share, _A_MOMENT), True
            found = job(effort)
        self._done += 1
        return found

    def _tell(self, done: int, total: int) -> None:
        assert self.report
        self._shown = max(self._shown, self._done * _UNITS + (_UNITS - 1) * done // total)
        self.report(self._shown, self.count * _UNITS)


def _weak(question: Question, effort: Effort) -> WeakSelection | None:
    graph = question.graph
    terms = graph.n_nodes * (graph.n_edges + tuning.PAIR_NODE * graph.n_nodes)
    if terms <= tuning.MOST_PAIR_TERMS:
        with suppress(ConvergenceError, TooLargeError, OutOfTime):
            effort.budget.ahead = 0
            return weak_of(question, effort.runner.threads, effort.watcher(tuning.PAIR_TERM * terms))
    return None


def _crossings(
    question: Question, known: dict[float, float], weak: WeakSelection | None, effort: Effort
) -> tuple[float, ...]:
    def log_ratio(r: float) -> float:
        found = probability_of(replace(question, r=r), "exact", effort)
        if math.isnan(found.value):
            raise OutOfTime
        return found.log_value - WellMixed.beside(replace(question, r=r)).log_probability()

    effort.budget.most = math.inf
    try:
        return crossings(question, known, weak, log_ratio)
    except (ConvergenceError, TooLargeError, OutOfTime) as error:
        warn(
            "the probabilities cross, but where is not known: "
            + (message_of(error) or advice("`max_seconds` ended the search"))
        )
        return ()


def _warn_of_undecided(found: tuple[ProbabilityResult, ...], verdicts: tuple[str, ...]) -> None:
    short = [
        f"{each.r:g}"
        for each, verdict in zip(found, verdicts, strict=True)
        if verdict == "undecided" and not each.converged
    ]
    if short:
        warn(
            f"the work allowed by default did not decide r = {', '.join(short)}; "
            + advice("for more, set `max_seconds`")
        )
