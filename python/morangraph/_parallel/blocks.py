"""Numbered blocks of work for an engine, made here or on an executor. Where they are made changes no result."""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from .. import _core
from .._model.question import Question
from .._model.structure import Memo
from .._support.progress import Report
from .executor import Executor, Workers, workers

Tables = TypeVar("Tables")

#: The largest count that an engine takes as a limit.
NO_LIMIT = 2**63
#: An executor gets so many tasks for each that it can have in flight, so that no worker is left long with the last.
TASKS_PER_PLACE = 4
#: A task is cut to last about so many seconds at most, so that workers who join late get their share.
TASK_SECONDS = 5
#: Where each run is kept in memory, at most so many are made at once.
MOST_KEPT_RUNS = 2**21

_TABLES = Memo[Hashable, Any](latest_only=True)


@dataclass(eq=False)
class Engine(Generic[Tables]):
    """The tables `build(process)`, made once in each process that needs them."""

    question: Question
    build: Callable[[_core.Process], Tables]
    #: If this is given, the graph keeps its latest tables under it, so that a repeated call starts at once.
    key: Hashable = None

    @cached_property
    def tables(self) -> Tables:
        if self.key is None:
            return self.build(self.question.process)
        tables: Tables = _TABLES.get(self.question.graph, self.key, lambda: self.build(self.question.process))
        return tables

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "tables"}


class Task(NamedTuple):
    """What an engine is asked for: the blocks `first`, `first` + 1, ... of a seed."""

    seed: int
    first: int
    size: int
    #: For an engine whose blocks go on from where they stopped, the state of each.
    states: Sequence[bytes] = ()
    #: In the engine's own unit. It gives up if the blocks need more.
    most_work: int = NO_LIMIT
    threads: int | None = None
    progress: Report | None = None


class Done(NamedTuple):
    """The blocks, each as a dictionary of the engine's fields; and their work in its own unit."""

    blocks: list[dict[str, Any]]
    work: int


class Request(NamedTuple):
    """Blocks to make by `call(engine.tables, task)`."""

    engine: Engine[Any]
    call: Callable[[Any, Task], dict[str, Any] | None]
    seed: int
    numbers: range
    states: Sequence[bytes] = ()

    def task(self, numbers: range, most_work: int, threads: int | None) -> Task:
        """The task for some of the blocks."""
        offset = numbers.start - self.numbers.start
        states = self.states[offset : offset + len(numbers)]
        return Task(self.seed, numbers.start, len(numbers), states, most_work, threads)


class Dispatcher:
    """The threads or the executor of one job. The workers are released when `stack` is closed."""

    def __init__(self, threads: int | None, executor: Executor | None, stack: ExitStack) -> None:
        self.threads = threads
        self.executor = executor
        self._stack = stack
        self._pools: dict[Engine[Any], Workers[Any]] = {}

    def run(self, request: Request, most_work: int = NO_LIMIT, report: Report | None = None) -> Done | None:
        """On the executor if there is one, and otherwise on the threads. None if the blocks need more work."""
        if self.executor is None:
            return self.run_here(request, most_work, report, self.threads)
        request.engine.tables  # noqa: B018  (so that a refusal comes here, and not on a worker)
        if request.engine not in self._pools:
            self._pools[request.engine] = self._stack.enter_context(workers(self.executor, request.engine))
        return _Sharing(self._pools[request.engine], request, most_work, self.threads or 1).run(report)

    @staticmethod
    def run_here(request: Request, most_work: int, report: Report | None, threads: int | None) -> Done | None:
        task = request.task(request.numbers, most_work, threads)._replace(progress=report)
        done = request.call(request.engine.tables, task)
        return None if done is None else Done(**done)


@dataclass
class _Sharing:
    """Cuts one request into tasks as workers need them. A clock decides where the cuts fall."""

    pool: Workers[Any]
    request: Request
    most_work: int
    threads: int
    #: The blocks of the finished tasks, and the seconds that they took.
    made: int = 0
    seconds: float = 0.0

    def run(self, report: Report | None) -> Done | None:
        def show_progress() -> None:
            if report:
                report(self.made, len(self.request.numbers))

        blocks = []
        work = 0
        for done, count, seconds in self.pool.map(_on_worker, self._tasks(), show_progress):
            if done is None or work + done["work"] > self.most_work:
                return None
            blocks += done["blocks"]
            work += done["work"]
            self.made += count
            self.seconds += seconds
            show_progress()
        return Done(blocks, work)

    def _tasks(self) -> Iterator[tuple[Any, Task]]:
        left = self.request.numbers
        while left:
            even_share = len(self.request.numbers) / (TASKS_PER_PLACE * self.pool.window)
            in_time = TASK_SECONDS * self.made / self.seconds if self.seconds else 1
            size = max(math.ceil(min(even_share, in_time, MOST_KEPT_RUNS)), self.threads)
            yield self.request.call, self.request.task(left[:size], self.most_work, self.threads)
            left = left[size:]


def _on_worker(engine: Engine[Any], order: tuple[Any, Task], heartbeat: Report | None) -> tuple[Any, int, float]:
    call, task = order
    tables = engine.tables  # they are built once, and say nothing about the pace
    began = time.perf_counter()
    return call(tables, task._replace(progress=heartbeat)), task.size, time.perf_counter() - began
