"""Ranges of runs, made here or on an executor."""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._model.question import Question
from .._model.structure import Memo
from .._support.errors import ConvergenceError, TooLargeError
from .._support.executor import Executor, Workers, workers
from .._support.progress import Report
from .neutral import log_neutral

#: Early stopping calls a run fixed once its chance of dying out is below this.
STOPPING_BIAS = 1e-6
_MOST_KEPT_IN_A_TASK = 1 << 20
#: A task is cut to last about this long at most. Until the pace is known, it gets this part of its full size.
_TASK_SECONDS, _FIRST_PART = 5, 1 / 256
#: The tasks for each that can be in flight, so that no worker is left long with the last.
_TASKS_A_PLACE = 8
_Sum = TypeVar("_Sum", int, float)
_SIMULATORS = Memo[Hashable, _core.Simulator](latest_only=True)
_SCORES = Memo[Hashable, NDArray[np.float64] | None](latest_only=True)


@dataclass(frozen=True)
class Plan:
    """Everything that decides the result of run i, apart from the seed."""

    question: Question
    method: str = "auto"
    max_steps: int | None = None
    times: bool = True
    #: The bound on the bias of early stopping, and each node's score towards it.
    bias: float = 0.0
    scores: NDArray[np.float64] | None = None

    def simulator(self) -> _core.Simulator:
        """The engine's tables. The graph keeps the latest, so that a repeated call starts at once."""
        question, limit = self.question, None if self.max_steps is None else float(min(self.max_steps, 1 << 1023))
        start = question.start.indices if isinstance(question.start.indices, str) else tuple(question.start.indices)
        return _SIMULATORS.get(
            question.graph,
            (question.fitness_key, question.rule, question.clock, start, self.method, limit, self.times, self.bias),
            lambda: _core.Simulator(question.process, self.method, limit, not self.times, self.scores),
        )


def outcome_plan(
    question: Question, method: str, max_steps: int | None, threads: int | None, bias: float = STOPPING_BIAS
) -> Plan:
    """A plan without times, which stops early where the product bound allows it."""
    scores = _scores(question, bias, threads)
    return Plan(question, method, max_steps, times=False, bias=0.0 if scores is None else bias, scores=scores)


def _scores(question: Question, bias: float, threads: int | None) -> NDArray[np.float64] | None:
    """Extinction from S has probability at most Π 1/(1 + (r − 1)·x/x_max), which is `bias` when scores add up to 1."""
    graph, r, needed = question.graph, question.ratio, -math.log(bias)
    if not question.has_theorems or (graph.n_nodes - 1) * math.log(r) < needed:
        return None

    def compute() -> NDArray[np.float64] | None:
        log_x = log_neutral(graph, question.rule, threads=threads)
        # The factor leaves room for the error of the neutral solver.
        scores = np.log1p(min(r - 1, 1e300) * np.exp(log_x - log_x.max())) * (1 - 1e-6) / needed
        return scores if scores.sum() >= 1 else None

    try:
        return _SCORES.get(graph, (question.rule, r, bias), compute)
    except (ConvergenceError, TooLargeError):
        return None


class Tally(NamedTuple):
    """For fixed and extinct runs, the sums of their steps to the powers 0 to 3; and each run, if they were kept."""

    fixed: list[int]
    extinct: list[int]
    outcomes: NDArray[np.int8]
    steps: NDArray[np.float64]


MakeRuns: TypeAlias = Callable[[range, bool, Report | None], Tally]
#: The seed, the run indices, whether to keep each run, and the threads.
_Task: TypeAlias = tuple[int, range, bool, int | None]


@contextmanager
def runner(plan: Plan, seed: int, threads: int | None, executor: Executor | None) -> Iterator[MakeRuns]:
    """A function of (run indices, keep each run, progress) whose result does not depend on where it runs."""
    if executor is None:
        yield lambda runs, keep, report: _make(plan, (seed, runs, keep, threads), report)
        return
    plan.simulator()  # refuses a bad plan here, not on a worker
    with workers(executor, plan) as pool:
        yield _Spreader(pool, seed, threads or 1).make_runs


@dataclass
class _Spreader:
    """Cuts runs into tasks as they are needed, and keeps them short, so that workers who join late get their share.

    A clock decides where the cuts fall, which changes no result.
    """

    pool: Workers[Plan]
    seed: int
    threads: int
    #: The runs of all finished tasks, and the seconds that they took.
    made: int = 0
    seconds: float = 0.0

    def make_runs(self, runs: range, keep: bool, report: Report | None) -> Tally:
        parts, before = [], self.made

        def tell() -> None:
            if report:
                report(self.made - before, len(runs))

        for part, count, seconds in self.pool.map(_timed, self._tasks(runs, keep), tell):
            parts.append(part)
            self.made, self.seconds = self.made + count, self.seconds + seconds
            tell()
        return _joined(parts)

    def _tasks(self, runs: range, keep: bool) -> Iterator[_Task]:
        left = runs
        while left:
            full = min(len(runs) / (_TASKS_A_PLACE * self.pool.window), _MOST_KEPT_IN_A_TASK if keep else math.inf)
            short = _TASK_SECONDS * self.made / self.seconds if self.seconds else full * _FIRST_PART
            size = max(math.ceil(min(full, short)), self.threads)
            yield self.seed, left[:size], keep, self.threads
            left = left[size:]


def _timed(plan: Plan, task: _Task, report: Report | None) -> tuple[Tally, int, float]:
    plan.simulator()  # the tables are built once, and say nothing about the pace
    began = time.perf_counter()
    return _make(plan, task, report), len(task[1]), time.perf_counter() - began


def _make(plan: Plan, task: _Task, report: Report | None) -> Tally:
    seed, runs, keep, threads = task
    return Tally(*plan.simulator().run(seed, (runs.start, runs.stop), keep, threads, report))


def added(*sums: Sequence[_Sum]) -> list[_Sum]:
    """The sums of steps to the powers 0 to 3, over several groups of runs."""
    return [sum(power) for power in zip(*sums, strict=True)]


def _joined(parts: Sequence[Tally]) -> Tally:
    fixed, extinct, outcomes, steps = zip(*parts, strict=True)
    return Tally(added(*fixed), added(*extinct), np.concatenate(outcomes), np.concatenate(steps))
