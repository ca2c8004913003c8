"""Several jobs that take turns within one limit on time and work."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..._model.structure import Structure
from ..._parallel.executor import Executor
from ..._sampling.goal import Goal
from ..._sampling.job import Job, Share, start_job
from ..._support.clock import Clock
from ..._support.progress import Report, Stages

#: In seconds: what a job gets even when the time is up.
_A_MOMENT = 1e-3


@dataclass
class Turns:
    """Each of `count` jobs may take an equal share of what is left. The last is short, and gets what remains."""

    graph: Structure
    count: int
    goal: Goal
    work_left: float
    threads: int | None
    executor: Executor | None
    report: Report | None

    def __post_init__(self) -> None:
        self._clock = Clock(self.goal.max_seconds)
        self._stages = Stages(self.report, self.count)

    @contextmanager
    def take(self) -> Iterator[Job]:
        sharers = max(self.count - self._stages.done - 1, 1)
        seconds = max((self._clock.limit - self._clock.seconds()) / sharers, _A_MOMENT)
        share = Share(seconds, self.work_left / sharers, self.count - 1)
        progress = self.report and self._stages.show
        with start_job(self.graph, self.goal, self.threads, self.executor, progress, share) as job:
            yield job
        self.work_left -= min(job.limits.work, share.most_work)
        self._stages.done += 1
        if self._stages.done == self.count:
            self._stages.finish()
