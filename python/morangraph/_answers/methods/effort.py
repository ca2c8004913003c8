"""Where the rounds of one job run, and what watches them: progress, the time limit and the note on a long job.

*Work* is counted by the engine, and priced in about nanoseconds on one core. It alone decides what is done. The clock
decides only when to stop and what to tell the user.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model.question import Question
from ..._support.arguments import check_real, check_seed, check_threads
from ..._support.errors import warn
from ..._support.executor import Executor, Workers, check_executor, workers
from ..._support.progress import PATIENCE, Progress, Report, duration, reporter
from ..neutral import log_neutral

#: A round with less work than this is not worth starting threads for.
_TOO_SMALL_TO_SHARE = 4e5


class OutOfTime(Exception):
    """`max_seconds` have passed."""


class Goal(NamedTuple):
    """The fields by which a result says how hard it tried."""

    tolerance: float
    max_seconds: float | None
    seed: int


def check_goal(tolerance: object, max_seconds: object, seed: object) -> Goal:
    share = check_real("tolerance", tolerance)
    seconds = None if max_seconds is None else check_real("max_seconds", max_seconds)
    if not 0 < share < 1:
        raise ValueError(f"tolerance must lie strictly between 0 and 1, not {share!r}; 0.01 asks for ±1%")
    if share < 1e-15:
        raise ValueError(f"tolerance {share!r} is finer than a float can hold; 0.01 asks for ±1%")
    if seconds is not None and not seconds > 0:
        raise ValueError(f"max_seconds must be greater than 0, not {seconds!r}; leave it out for no limit")
    return Goal(share, seconds, check_seed(seed))


@dataclass(eq=False)
class Engine:
    """`build(process, *arguments)`, made once in each process that needs it, and the name of its call for a round."""

    question: Question
    build: Callable[..., Any]
    call: str
    arguments: tuple[Any, ...] = ()

    @cached_property
    def tables(self) -> Any:
        return self.build(self.question.process, *self.arguments)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "tables"}


def _run(engine: Engine, arguments: tuple[Any, ...], report: Report | None) -> Any:
    return getattr(engine.tables, engine.call)(*arguments, report)


class Effort:
    """One call's goal, and the means to reach it. Get one from `effort_for`."""

    def __init__(
        self, goal: Goal, threads: int | None, executor: Executor | None, report: Report | None, job: ExitStack
    ) -> None:
        self.goal, self.threads, self._executor, self._report, self._job = goal, threads, executor, report, job
        self._began = time.monotonic()
        self._pools: dict[Engine, Workers[Engine]] = {}
        self._noted, self._shown = False, 0
        #: The work of the finished rounds, and the forecast of the rest.
        self.done, self.ahead = 0.0, math.inf
        #: The work that the present round should take.
        self.expected = 0.0
        #: A limit on the work that acts like `max_seconds`, but gives one result for a seed.
        self.most_work = math.inf

    def seconds(self) -> float:
        return time.monotonic() - self._began

    def seed(self, *key: int) -> int:
        """A seed that shares no stream with that of another key."""
        return int(np.random.SeedSequence(self.goal.seed, spawn_key=key).generate_state(1, np.uint64)[0])

    def check_time(self) -> None:
        if self.seconds() > (self.goal.max_seconds or math.inf) or self.done > self.most_work:
            raise OutOfTime

    def watcher(self, work: float) -> Report:
        """The `progress` for a piece of work of about this size."""
        self.expected = work
        if self.done + work > 2 * self.most_work:
            raise OutOfTime

        def watch(done: int, total: int) -> None:
            self.tell(work * done / total)
            if done < total:
                self.check_time()

        return watch

    def neutral(self, question: Question) -> NDArray[np.float64]:
        return log_neutral(question.graph, question.rule, self.watcher(0), threads=self.threads)

    def spread(
        self, engine: Engine, seed: int, items: range, part: Callable[[range], Any], setting: Any, work: float
    ) -> list[Any]:
        """The results of `call(seed, part(some items), setting)` that cover the items, in order."""
        watch, _ = self.watcher(work), engine.tables
        if self._executor is None:
            threads = 1 if work < _TOO_SMALL_TO_SHARE else self.threads
            return [_run(engine, (seed, part(items), setting, threads), watch)]
        if engine not in self._pools:
            self._pools[engine] = self._job.enter_context(workers(self._executor, engine))
        pool, threads = self._pools[engine], self.threads or 1
        parts: list[Any] = []
        cuts: list[range] = []

        def tasks() -> Iterator[tuple[Any, ...]]:
            left = items
            while left:
                size = max(threads, math.ceil(len(items) / (2 * pool.window)))
                cuts.append(left[:size])
                yield seed, part(cuts[-1]), setting, threads
                left = left[size:]

        def waiting() -> None:
            watch(cuts[len(parts) - 1].stop - items.start if parts else 0, len(items))

        for result in pool.map(_run, tasks(), waiting):
            parts.append(result)
        return parts

    def tell(self, of_round: float = 0.0) -> None:
        """Reports progress, and once, if the job is going to be long, what to expect."""
        done, ahead = self.done + of_round, max(self.ahead, self.expected) - of_round
        if self._report:
            self._shown = max(self._shown, int(done / 1000))
            self._report(self._shown, self._shown + 1 + int(min(ahead, 1000 * done + 1e9) / 1000))
        seconds = self.seconds()
        limited = (self.goal.max_seconds or math.inf) < seconds + PATIENCE or self.most_work < math.inf
        if seconds > PATIENCE and not self._noted and not limited:
            left = seconds * ahead / done if done else math.inf
            if left > PATIENCE:
                self._noted = True
                warn(_note(seconds, left, self.goal.tolerance))

    def finish(self) -> None:
        if self._report:
            self._report(self._shown + 1, self._shown + 1)


def _note(seconds: float, left: float, tolerance: float) -> str:
    opening, limit = f"this job is far from done after {seconds:.0f} s", "max_seconds gives the best interval by then"
    if left == math.inf:
        return f"{opening}, and there is no telling yet how long it will take; {limit}"
    bought = tolerance * math.sqrt((seconds + left) / 60)
    minute = f"a minute would buy about tolerance={bought:.2g}" if bought < 0.95 else "a minute would buy no tolerance"
    return f"{opening}, and may take another {duration(left)}; {minute}, and {limit}"


@contextmanager
def effort_for(goal: Goal, threads: int | None, executor: Executor | None, progress: Progress) -> Iterator[Effort]:
    threads, executor = check_threads(threads), check_executor(executor)
    with ExitStack() as job:
        effort = Effort(goal, threads, executor, job.enter_context(reporter(progress, "working")), job)
        yield effort
        effort.finish()


def counted(items: range) -> tuple[int, int]:
    """The first item and the number of items, as most of the engine's calls take them."""
    return items.start, len(items)


def joined(parts: Sequence[list[Any]]) -> list[Any]:
    return [item for part in parts for item in part]
