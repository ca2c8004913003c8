"""One job: its goal, its limits, where it runs, and what the user is told on the way."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import IntEnum
from functools import partial
from typing import Any

import numpy as np

from ..._model.question import Question
from ..._support.advice import advice, argument, arguments
from ..._support.arguments import check_threads
from ..._support.errors import ConvergenceError, TooLargeError, warn
from ..._support.executor import Executor, check_executor
from ..._support.floats import Floats
from ..._support.progress import PATIENCE, Progress, Report, duration, reporter
from ..neutral import log_drift
from .limits import Budget, Clock, Goal, OutOfTime
from .runner import Call, Engine, Made, Runner, Tables

#: In seconds: what the proven bounds may take once the time is up.
GRACE = 0.5
#: Progress is reported in units of this much work, and the rest as at most that many times what is done.
_UNIT, _LONGEST_BAR = 1000, 1000


class Stream(IntEnum):
    """The users of a job's seed. They are independent as their numbers differ. A new one goes at the end."""

    CHAINS, RUNS, SLICED, SPLITTING, MEETING, PILOT, TRACED, PROBE_STARTS, PROBES = range(9)
    #: A game is a job of its own.
    RELAXATION, WALKS = range(2)


class Effort:
    """Get one from `effort_for`."""

    def __init__(self, goal: Goal, runner: Runner, report: Report | None) -> None:
        self.goal, self.budget, self.clock, self.runner = goal, Budget(), Clock(goal.max_seconds), runner
        #: Whether other jobs have a part of `goal.max_seconds`.
        self.shares_time = False
        #: Whether a long job is noted, and what else the note may advise.
        self.notes, self.hint = True, ""
        self._report, self._shown = report, 0
        #: Whether the user has been told of a long job, and whether that came with a forecast.
        self._noted, self._forecast = False, False
        #: The largest round so far: its work, and its seconds.
        self._largest = (0.0, 0.0)

    def seed(self, stream: Stream, *key: int) -> int:
        """A seed that shares no stream with that of another key."""
        sequence = np.random.SeedSequence(self.goal.seed, spawn_key=(stream.value, *key))
        return int(sequence.generate_state(1, np.uint64)[0])

    @contextmanager
    def round(self) -> Iterator[None]:
        """Times a round, which must bring `budget.spent` up to date."""
        self.clock.check()
        self.budget.check()
        spent, began = self.budget.spent, self.clock.seconds()
        yield
        self._largest = max(self._largest, (self.budget.spent - spent, self.clock.seconds() - began))

    def watcher(self, work: float) -> Report:
        """The `progress` for a piece of work of about this size."""
        if work:
            self.budget.check(work)

        def watch(done: int, total: int) -> None:
            self._tell(work * done / total, work)
            if done < total:
                self.clock.check()

        return watch

    def run(
        self, engine: Engine[Tables], call: Callable[[range], Call[Tables, Made]], items: range, work: float
    ) -> list[Made]:
        return self.runner.spread(engine, call, items, work, self.watcher(work))

    def blocks(
        self, engine: Engine[Any], seed: int, numbers: range, quota: tuple[object, ...], work: float
    ) -> list[Any]:
        """The independent blocks with these numbers, from the `run` of the tables. One that was given up is None."""
        parts = self.run(engine, lambda some: partial(_run_blocks, seed=seed, numbers=some, quota=quota), numbers, work)
        return [block for part in parts for block in part]

    def neutral(self, question: Question) -> Floats:
        return log_drift(question, self.watcher(0), self.runner.threads)

    def neutral_if_known(self, question: Question) -> Floats | None:
        """None where the solver fails."""
        with suppress(ConvergenceError, TooLargeError):
            return self.neutral(question)
        return None

    def neutral_at_the_end(self, question: Question) -> Floats | None:
        """For the proven bounds of a job that has fallen short. If its time is up, they get a little more."""
        self.clock.limit = max(self.clock.limit, self.clock.seconds() + GRACE)
        with suppress(OutOfTime):
            return self.neutral_if_known(question)
        return None

    def seconds_needed(self) -> float | None:
        """For the whole job, from its beginning, or None if there is no telling."""
        work, seconds = self._largest
        if not self.budget.sure or not work:
            return None
        return max((self.budget.spent + self.budget.ahead) * seconds / work, self.clock.seconds())

    def _tell(self, of_round: float, planned: float) -> None:
        """Reports progress, and if the job is going to be long, what to expect."""
        done, ahead = self.budget.spent + of_round, max(self.budget.ahead, planned) - of_round
        if self._report:
            self._shown = max(self._shown, int(done / _UNIT))
            self._report(self._shown, self._shown + 1 + int(min(ahead / _UNIT, _LONGEST_BAR * (self._shown + _UNIT))))
        seconds = self.clock.seconds()
        limited = self.clock.limit < seconds + PATIENCE or self.budget.most < math.inf
        is_news = not self._noted or (self.budget.sure and not self._forecast)
        if seconds > PATIENCE and is_news and self.notes and not limited and seconds * ahead > PATIENCE * done:
            self._noted, self._forecast = True, self.budget.sure
            warn(_note(seconds, self.seconds_needed(), self.goal.tolerance) + self.hint)

    def finish(self) -> None:
        if self._report:
            self._report(self._shown + 1, self._shown + 1)


def _run_blocks(
    tables: Any, *, seed: int, numbers: range, quota: tuple[object, ...], threads: int | None, progress: Report | None
) -> list[Any]:
    return list(tables.run(seed, (numbers.start, len(numbers)), quota, threads, progress))


def _note(seconds: float, needed: float | None, tolerance: float) -> str:
    opening, limit = (
        f"this job is far from done after {seconds:.0f} s",
        advice("`max_seconds` gives the best interval by then"),
    )
    if needed is None:
        return f"{opening}, and there is no telling yet how long it will take; " + limit
    bought = float(f"{tolerance * math.sqrt(needed / 60):.2g}")
    minute = "about " + arguments(tolerance=bought) if bought < 1 else "no " + argument("tolerance")
    return (
        f"{opening}, and may take another {duration(needed - seconds)}; a minute would buy " + minute + ", and " + limit
    )


@contextmanager
def effort_for(goal: Goal, threads: int | None, executor: Executor | None, progress: Progress) -> Iterator[Effort]:
    with ExitStack() as job:
        runner = Runner(check_threads(threads), check_executor(executor), job)
        effort = Effort(goal, runner, job.enter_context(reporter(progress, "working")))
        yield effort
        effort.finish()
