"""Calls to the engine, made here or on an executor."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

from ... import _core
from ..._model.question import Question
from ..._support.executor import Executor, Workers, workers
from ..._support.progress import Report
from . import tuning

Tables = TypeVar("Tables")
Made = TypeVar("Made")
_Read = TypeVar("_Read", contravariant=True)
_Made = TypeVar("_Made", covariant=True)


class Call(Protocol[_Read, _Made]):
    """A method of the engine's tables with its other arguments filled in, as `functools.partial` makes one."""

    def __call__(self, tables: _Read, /, *, threads: int | None, progress: Report | None) -> _Made: ...


@dataclass(eq=False)
class Engine(Generic[Tables]):
    """The tables `build(process)`, made once in each process that needs them."""

    question: Question
    build: Callable[[_core.Process], Tables]

    @cached_property
    def tables(self) -> Tables:
        return self.build(self.question.process)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "tables"}


def _run(engine: Engine[Tables], task: tuple[Call[Tables, Made], int | None], report: Report | None) -> Made:
    call, threads = task
    return call(engine.tables, threads=threads, progress=report)


class Runner:
    """The threads or workers of one job, which last as long as `job` does."""

    def __init__(self, threads: int | None, executor: Executor | None, job: ExitStack) -> None:
        self.threads, self._executor, self._job = threads, executor, job
        self._pools: dict[Engine[Any], Workers[Any]] = {}

    def spread(
        self,
        engine: Engine[Tables],
        call: Callable[[range], Call[Tables, Made]],
        items: range,
        work: float,
        watch: Report,
    ) -> list[Made]:
        """The results of calls that cover the items, in order. `call` makes the one for some of them."""
        engine.tables  # noqa: B018  (a refusal comes here, and not on a worker)
        if self._executor is None or work < tuning.WORTH_SENDING:
            threads = 1 if work < tuning.WORTH_THREADS or self._executor else self.threads
            return [_run(engine, (call(items), threads), watch)]
        if engine not in self._pools:
            self._pools[engine] = self._job.enter_context(workers(self._executor, engine))
        pool, threads = self._pools[engine], self.threads or 1
        parts: list[Made] = []
        cuts: list[range] = []

        def tasks() -> Iterator[tuple[Call[Tables, Made], int]]:
            left = items
            while left:
                size = max(threads, math.ceil(len(items) / (tuning.TASKS_A_PLACE * pool.window)))
                cuts.append(left[:size])
                yield call(cuts[-1]), threads
                left = left[size:]

        def waiting() -> None:
            watch(cuts[len(parts) - 1].stop - items.start if parts else 0, len(items))

        for result in pool.map(_run, tasks(), waiting):
            parts.append(result)
        return parts
