"""One call's goal, limits, threads and progress, as the methods see them."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._model.model import Model
from .._model.structure import Structure
from .._parallel.blocks import NO_LIMIT, Dispatcher, Request
from .._parallel.executor import Executor, check_executor
from .._solving.neutral import log_drift
from .._support.arguments import check_threads
from .._support.clock import Clock, OutOfTime
from .._support.errors import ConvergenceError, TooLargeError
from .._support.floats import Floats
from .._support.progress import Progress, Report, reporter
from . import costs
from .goal import Goal
from .limits import Limits
from .progress import JobProgress

#: It tells each round and each choice, at the level INFO.
log = logging.getLogger("morangraph")

_Value = TypeVar("_Value")

#: In seconds: what the proven bounds may take once the time is up.
_GRACE = 0.5


class Stream(IntEnum):
    """The users of a job's seed. They are independent because their numbers differ. A new one goes at the end."""

    CHAINS = 0
    RUNS = 1
    SLICED = 2
    SPLITTING = 3
    MEETING = 4
    PILOT = 5
    TRACED = 6
    PROBES = 7
    RELAXATION = 8
    WALKS = 9
    IDLE = 10


class Made(NamedTuple):
    """Some blocks, each as a dictionary of the engine's fields; and their work."""

    blocks: list[dict[str, Any]]
    work: float


class Share(NamedTuple):
    """What a job gets if it is one of several in a call. That call then tells the user about its length."""

    seconds: float | None
    most_work: float = math.inf
    #: The number of jobs that share the goal's time limit.
    jobs: int = 1


@dataclass(frozen=True)
class Job:
    """Get one from `start_job`."""

    goal: Goal
    limits: Limits
    dispatcher: Dispatcher
    progress: JobProgress
    #: The work that safely fits in this job's part of the time limit.
    affordable_work: float

    @property
    def threads(self) -> int | None:
        return self.dispatcher.threads

    def seed(self, stream: Stream, *key: int) -> int:
        """A seed that shares no random numbers with that of another stream or key."""
        sequence = np.random.SeedSequence(self.goal.seed, spawn_key=(stream.value, *key))
        return int(sequence.generate_state(1, np.uint64)[0])

    def run(self, request: Request, price: float, planned: float, *, may_give_up: bool = True) -> Made:
        """Makes blocks that should take about the `planned` work, at this `price` for each of the engine's units.

        If they need more than the job has left, they are all given up, since keeping some would favour short runs.
        """
        self.limits.check()
        most_work = int(min(self.limits.work_left() / price, NO_LIMIT)) if may_give_up else NO_LIMIT
        watch = self.progress.during(planned)
        began = self.limits.clock.seconds()
        if planned < (costs.WORTH_SENDING if self.dispatcher.executor else costs.WORTH_THREADS):
            done = self.dispatcher.run_here(request, most_work, watch, threads=1)
        else:
            done = self.dispatcher.run(request, most_work, watch)
        if done is None:
            self.limits.use_up()
        work = price * done.work
        self.limits.work += work
        self.progress.record_round(work, self.limits.clock.seconds() - began)
        return Made(done.blocks, work)

    def neutral(self, model: Model) -> Floats:
        """The logarithms of the neutral probabilities."""
        return log_drift(model, self.progress.during(0), self.threads)

    def neutral_if_known(self, model: Model) -> Floats | None:
        with suppress(ConvergenceError, TooLargeError):
            return self.neutral(model)
        return None

    def neutral_for_bounds(self, model: Model) -> Floats | None:
        """The same for a job that has fallen short."""
        return self.after_the_end(lambda watch: log_drift(model, watch, self.threads))

    def after_the_end(self, compute: Callable[[Report], _Value]) -> _Value | None:
        """Something that explains a shortfall, or None if it fails. If the job's time is up, it gets a little more."""
        clock = Clock(max(self.limits.clock.limit - self.limits.clock.seconds(), _GRACE))

        def watch(done: int, total: int) -> None:
            if done < total:
                clock.check()

        with suppress(ConvergenceError, TooLargeError, OutOfTime):
            return compute(watch)
        return None


@contextmanager
def start_job(
    graph: Structure,
    goal: Goal,
    threads: int | None,
    executor: Executor | None,
    progress: Progress,
    share: Share | None = None,
) -> Iterator[Job]:
    with ExitStack() as stack:
        dispatcher = Dispatcher(check_threads(threads), check_executor(executor), stack)
        patience = costs.patience(graph) if goal.max_seconds is None else math.inf
        own = share or Share(goal.max_seconds)
        limits = Limits(own.seconds, own.most_work, patience)
        report = stack.enter_context(reporter(progress, "working"))
        shown = JobProgress(limits, report, goal.tolerance, gives_notes=share is None)
        job = Job(goal, limits, dispatcher, shown, goal.affordable_work / own.jobs)
        yield job
        job.progress.finish()
