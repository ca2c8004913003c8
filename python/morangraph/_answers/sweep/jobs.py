"""`sweep`: the order of the rows, and where each is worked out."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from contextvars import copy_context
from dataclasses import dataclass, replace
from itertools import chain, groupby, islice
from typing import NamedTuple

import numpy as np

from ..._model.fitness import Fitness, FitnessLike, check_r, level_of
from ..._model.graph import Graph
from ..._model.question import Question, ask, check_clock
from ..._model.rules import Rule, as_asked, check_rule, check_together
from ..._model.start import RANDOM_STARTS, Start
from ..._support.advice import advice, message_of
from ..._support.arguments import check_choice, check_several, check_threads
from ..._support.errors import MoranError, keeping, recording, warn
from ..._support.executor import Executor, Workers, check_executor, workers
from ..._support.memory import usable_threads
from ..._support.progress import PATIENCE, Progress, Report, reporter
from ..._support.public import public
from .. import fixation_time, probability
from ..methods import tuning
from ..methods.limits import Clock, check_absolute, check_goal
from .entries import Entry, Graphs, entries_of
from .rows import Answers, Asked, Means, Row, answer
from .table import Sweep, collect

#: The units of progress in a row.
_UNITS = 1000
#: Those of the probability, and then those that only the time has.
METHODS = tuple(dict.fromkeys(probability.METHODS + fixation_time.METHODS))


@public
def sweep(
    graphs: Graphs,
    r: FitnessLike | Iterable[FitnessLike],
    *,
    times: bool = False,
    start: Start = "uniform",
    tolerance: float = 0.01,
    absolute_tolerance: float | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    rule: Rule = "Bd",
    clock: str = "steps",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Sweep:
    """The fixation probability of one graph or many, at one r or many, as a table.

    A graph that is refused gets rows that say why, and the rest go on. If Ctrl-C or an error ends the call, the
    exception has the finished rows as `partial`.

    Args:
        graphs: A graph, or the path of a file of one graph or many; an iterable of those; or a mapping of names to
            graphs.
        r: One fitness or several. Each is a number or a `Fitness`.
        times: Also the fixation time, except where fixation is too rare to sample and solving is costly.
        absolute_tolerance: Work on a probability also stops when half the width of its interval is at most this. By
            default it is `tolerance`/N, which is enough to draw a curve. With 0, small probabilities get their digits.
        max_seconds: The limit for each value.
        method: It is used for each quantity that has a method of that name.

    The other arguments are those of `fixation_probability` and `fixation_time`.
    """
    if isinstance(start, Iterator):
        start = list(start)
    plan = plan_of(r, times, tolerance, absolute_tolerance, max_seconds, seed, method, rule, clock)
    count = len(graphs) if isinstance(graphs, list | tuple | dict) else 1
    with reporter(progress, "sweeping") as report:
        means = Means(check_threads(threads), check_executor(executor), report)
        return swept(entries_of(graphs), count, plan, Placing(start, lambda _: start), means)


@dataclass(frozen=True)
class Plan:
    asked: Asked
    fitnesses: tuple[FitnessLike, ...]
    rule: str
    clock: str


class Placing(NamedTuple):
    """The start as it was given; and that and a fitness, as each graph takes them."""

    given: Start
    start: Callable[[Graph], Start]
    fitness: Callable[[Graph, FitnessLike], FitnessLike] = lambda _, r: r


def plan_of(
    r: object,
    times: bool,
    tolerance: object,
    absolute: object,
    max_seconds: object,
    seed: object,
    method: str,
    rule: Rule,
    clock: str,
) -> Plan:
    """Refuses what no graph could make right."""
    fitnesses, goal = check_several(r, check_r), check_goal(tolerance, max_seconds, seed)
    name, clock = check_rule(rule), check_clock(clock)
    for fitness in fitnesses:
        check_together(name, 1.0 if isinstance(fitness, Fitness) else fitness, clock)
    check_choice("method", method, METHODS if times else probability.METHODS)
    return Plan(
        Asked(goal, None if absolute is None else check_absolute(absolute), bool(times), method), fitnesses, name, clock
    )


def swept(
    entries: Iterable[Entry],
    count: int,
    plan: Plan,
    placing: Placing,
    means: Means,
    finished: Callable[[Row], object] = lambda row: None,
) -> Sweep:
    """About `count` graphs are expected."""
    given, rows, asked = placing.given, list[Row](), plan.asked
    shown = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else (given,)

    def table() -> Sweep:
        return collect(
            rows,
            asked.times,
            r=plan.fitnesses,
            start=given if isinstance(given, str) and given in RANDOM_STARTS else shown,
            rule=as_asked(plan.rule),
            clock=plan.clock,
            method=asked.method,
            **asked.goal._replace(absolute_tolerance=asked.absolute_tolerance)._asdict(),  # type: ignore[arg-type]
            warnings=tuple(map(str, said)),
        )

    with recording() as said, keeping(table), ExitStack() as job:
        work = _Work(plan, means, count, job)
        for row in job.enter_context(closing(work.rows(_jobs(entries, plan, placing)))):
            rows.append(row)
            finished(row)
            work.tell_of(row)
        work.finish()
        return table()


class _Job(NamedTuple):
    """A row that has no answers yet but the warnings about its graph; and its question, unless it was refused."""

    row: Row
    question: Question | None


def _jobs(entries: Iterable[Entry], plan: Plan, placing: Placing) -> Iterator[_Job]:
    """For each graph the highest r first, since those are cheapest."""
    order = sorted(enumerate(plan.fitnesses), key=lambda pair: -np.nan_to_num(level_of(pair[1])))
    for number, (name, graph, warnings) in enumerate(entries):
        neutral, reason, size = None, graph, (0, 0)
        with recording(quiet=True) as said:
            if isinstance(graph, Graph):
                reason, size = "", (graph.n_nodes, graph.n_edges)
                try:
                    neutral = ask(graph, 1, placing.start(graph), plan.rule, plan.clock)
                except (MoranError, ValueError) as error:
                    reason = message_of(error)
        answers = Answers(reason=reason if isinstance(reason, str) else "", warnings=(*warnings, *said))
        for place, r in order:
            row = Row((number, place), name, size, r, answers)
            try:
                question = neutral and replace(neutral, r=placing.fitness(neutral.graph, r))
            except ValueError as error:
                row, question = row._replace(answers=answers._replace(reason=message_of(error))), None
            yield _Job(row, question)


def _whole(
    asked: Asked, task: tuple[Question | None, tuple[int, int]], report: Report | None
) -> tuple[tuple[int, int], Answers]:
    question, place = task
    return place, answer(asked, question, place, Means(1, None, report)) if question else Answers()


class _Work:
    """Small jobs go whole to one thread each. A large one has them all to itself."""

    def __init__(self, plan: Plan, means: Means, count: int, job: ExitStack) -> None:
        self._asked, self._means, self._job, self._clock = plan.asked, means, job, Clock(None)
        self._total, self._each, self._done, self._shown = count * len(plan.fitnesses), len(plan.fitnesses), 0, 0
        #: For a note of the sweep's own, which the row that is under way must not take for one of its warnings.
        self._outside = copy_context()
        self._pool: Workers[Asked] | None = None
        self._latest, self._noted, self._said = 0.0, False, set[tuple[int, str]]()

    def rows(self, jobs: Iterator[_Job]) -> Generator[Row, None, None]:
        """As they are finished."""
        first = list(islice(jobs, 2))
        shares = len(first) > 1 and (self._means.executor is not None or usable_threads(self._means.threads) > 1)
        for small, group in groupby(chain(first, jobs), lambda job: _is_small(job.row)):
            yield from (self._shared if small and shares else self._in_turn)(group)

    def _in_turn(self, jobs: Iterable[_Job]) -> Iterator[Row]:
        unseen: dict[int, probability.ProbabilityResult] = {}
        for row, question in jobs:
            means, number = self._means._replace(report=self._tell), row.place[0]
            # Only then is it known that the probability rises with r.
            is_ordered = question is not None and not isinstance(row.r, Fitness) and not question.is_mixture
            higher = unseen.get(number) if is_ordered else None
            found = answer(self._asked, question, row.place, means, higher) if question else Answers()
            chance = found.probability if is_ordered else None
            if chance and (chance.method, chance.value, chance.converged) == ("runs", 0, True) and not _is_small(row):
                unseen = {number: chance}
            yield _with(row, found)

    def _shared(self, jobs: Iterable[_Job]) -> Iterator[Row]:
        if self._pool is None:
            threads = usable_threads(self._means.threads)
            executor = self._means.executor or self._job.enter_context(ThreadPoolExecutor(threads))
            self._pool = self._job.enter_context(workers(executor, self._asked))
        waiting: dict[tuple[int, int], _Job] = {}

        def tasks() -> Iterator[tuple[Question | None, tuple[int, int]]]:
            for job in jobs:
                waiting[job.row.place] = job
                yield job.question, job.row.place

        for place, found in self._pool.map(_whole, tasks(), lambda: self._tell(0, 1), in_order=False):
            row, question = waiting.pop(place)
            # A worker has no labels.
            inputs = question.inputs() if question else {}
            chance, time = found.probability, found.time
            yield _with(
                row,
                found._replace(probability=chance and replace(chance, **inputs), time=time and replace(time, **inputs)),
            )

    def tell_of(self, row: Row) -> None:
        """Gives a finished row's warnings, and the reason for an empty one, once for each graph."""
        self._done, self._latest = self._done + 1, self._clock.seconds()
        self._total = max(self._total, (row.place[0] + 1) * self._each)
        chance, _, reason, warnings = row.answers
        for text in (*warnings, *["no answer: " + reason] * (chance is None)):
            if (row.place[0], text) not in self._said:
                self._said.add((row.place[0], text))
                warn(f"{row.name}: " + text if isinstance(row.name, str) else f"graph {row.name}: " + text)
        self._tell(0, 1)

    def _tell(self, done: int, total: int) -> None:
        if report := self._means.report:
            self._shown = max(self._shown, self._done * _UNITS + (_UNITS - 1) * done // total)
            report(self._shown, max(self._total * _UNITS, self._shown + 1))
        slow = self._clock.seconds() > self._latest + PATIENCE and self._asked.goal.max_seconds is None
        if slow and not self._noted:
            self._noted = True
            self._outside.run(
                warn,
                f"this job is far from done: no row has come for {PATIENCE} s; "
                + advice("`max_seconds` limits each value"),
            )

    def finish(self) -> None:
        if report := self._means.report:
            report(self._shown + 1, self._shown + 1)


def _is_small(row: Row) -> bool:
    return row.size[1] <= tuning.SMALL_JOB


def _with(row: Row, found: Answers) -> Row:
    before = row.answers
    return row._replace(
        answers=found._replace(reason=before.reason or found.reason, warnings=before.warnings + found.warnings)
    )
