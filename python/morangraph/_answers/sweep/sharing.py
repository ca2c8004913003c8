"""Where each row of a sweep is worked out."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import NamedTuple

from ..._model.fitness import Fitness
from ..._model.question import Question
from ..._support.executor import Workers, workers
from ..._support.memory import usable_threads
from ..._support.progress import Report
from .. import probability
from ..methods import tuning
from .rows import Answers, Asked, Means, Row, answer


class Job(NamedTuple):
    """A row that has no answers yet but the warnings about its graph; and its question, unless it was refused."""

    row: Row
    question: Question | None


def _whole(
    asked: Asked, task: tuple[Question | None, tuple[int, int]], report: Report | None
) -> tuple[tuple[int, int], Answers]:
    question, place = task
    return place, answer(asked, question, place, Means(1, None, report)) if question else Answers()


class Sharing:
    """Small jobs go whole to one thread each. A large one has them all to itself."""

    def __init__(self, asked: Asked, means: Means, tell: Report, job: ExitStack) -> None:
        """`tell` hears how far the row that is under way has got."""
        self._asked, self._means, self._tell, self._job = asked, means, tell, job
        self._pool: Workers[Asked] | None = None

    def rows(self, jobs: Iterator[Job]) -> Generator[Row, None, None]:
        """As they are finished."""
        first = list(islice(jobs, 2))
        shares = len(first) > 1 and (self._means.executor is not None or usable_threads(self._means.threads) > 1)
        for small, group in groupby(chain(first, jobs), lambda job: _is_small(job.row)):
            yield from (self._shared if small and shares else self._in_turn)(group)

    def _in_turn(self, jobs: Iterable[Job]) -> Iterator[Row]:
        unseen: dict[tuple[int, str], probability.ProbabilityResult] = {}
        for row, question in jobs:
            means = self._means._replace(report=self._tell)
            curve = (row.place[0], row.rule)
            # Only then is it known that the probability rises with r.
            is_ordered = question is not None and not isinstance(row.r, Fitness) and not question.is_mixture
            higher = unseen.get(curve) if is_ordered else None
            found = answer(self._asked, question, row.place, means, higher) if question else Answers()
            chance = found.probability if is_ordered else None
            if chance and (chance.method, chance.value, chance.converged) == ("runs", 0, True) and not _is_small(row):
                unseen = {curve: chance}
            yield _with(row, found)

    def _shared(self, jobs: Iterable[Job]) -> Iterator[Row]:
        if self._pool is None:
            threads = usable_threads(self._means.threads)
            executor = self._means.executor or self._job.enter_context(ThreadPoolExecutor(threads))
            self._pool = self._job.enter_context(workers(executor, self._asked))
        waiting: dict[tuple[int, int], Job] = {}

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


def _is_small(row: Row) -> bool:
    return row.graph is None or row.graph.n_edges <= tuning.SMALL_JOB


def _with(row: Row, found: Answers) -> Row:
    before = row.answers
    return row._replace(
        answers=found._replace(reason=before.reason or found.reason, warnings=before.warnings + found.warnings)
    )
