"""Where each row of a sweep is worked out."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import NamedTuple

from ..._model.question import Question
from ..._parallel.executor import Workers, workers
from ..._questions.probability import ProbabilityResult
from ..._sampling import costs
from ..._support.memory import usable_threads
from ..._support.progress import Report
from .rows import Answers, Place, Resources, Row, Settings, answer


class OpenRow(NamedTuple):
    """A row that has no answers yet but the warnings about its graph; and its question, unless that was refused."""

    row: Row
    question: Question | None


class Sharing:
    """Each row of a small graph goes whole to one thread or worker. A row of a large graph has them all to itself."""

    def __init__(self, settings: Settings, resources: Resources, stack: ExitStack) -> None:
        """The workers are released when `stack` is closed."""
        self._settings = settings
        self._resources = resources
        self._stack = stack
        self._pool: Workers[Settings] | None = None

    def rows(self, open_rows: Iterator[OpenRow]) -> Generator[Row, None, None]:
        """The rows, in the order in which they are finished."""
        first = list(islice(open_rows, 2))
        is_parallel = self._resources.executor is not None or usable_threads(self._resources.threads) > 1
        for is_small, group in groupby(chain(first, open_rows), lambda each: _is_small(each.row)):
            if is_small and is_parallel and len(first) > 1:
                yield from self._side_by_side(group)
            else:
                yield from self._in_turn(group)

    def _in_turn(self, open_rows: Iterable[OpenRow]) -> Iterator[Row]:
        upper_bounds: dict[tuple[int, str], ProbabilityResult] = {}
        for row, question in open_rows:
            if question is None:
                yield row
                continue
            curve = (row.place.graph, row.rule)
            rises_with_r = isinstance(question.r, float) and not question.is_mixture
            upper_bound = upper_bounds.get(curve) if rises_with_r else None
            found = answer(self._settings, question, row.place, self._resources, upper_bound)
            chance = found.probability
            saw_no_fixation = chance and chance.method == "runs" and chance.converged and chance.value == 0
            if chance and saw_no_fixation and rises_with_r and not _is_small(row):
                upper_bounds = {curve: chance}
            yield _with(row, found)

    def _side_by_side(self, open_rows: Iterable[OpenRow]) -> Iterator[Row]:
        if self._pool is None:
            threads = usable_threads(self._resources.threads)
            executor = self._resources.executor or self._stack.enter_context(ThreadPoolExecutor(threads))
            self._pool = self._stack.enter_context(workers(executor, self._settings))
        waiting: dict[Place, OpenRow] = {}

        def tasks() -> Iterator[tuple[Question | None, Place]]:
            for each in open_rows:
                waiting[each.row.place] = each
                yield each.question, each.row.place

        def show_progress() -> None:
            if report := self._resources.report:
                report(0, 1)

        for place, found in self._pool.map(_on_one_thread, tasks(), show_progress, in_order=False):
            row, question = waiting.pop(place)
            # A worker has no labels, so they are put back here.
            inputs = question.inputs() if question else {}
            chance = found.probability and replace(found.probability, **inputs)
            time = found.time and replace(found.time, **inputs)
            yield _with(row, found._replace(probability=chance, time=time))


def _on_one_thread(
    settings: Settings, task: tuple[Question | None, Place], report: Report | None
) -> tuple[Place, Answers]:
    question, place = task
    return place, answer(settings, question, place, Resources(1, None, report)) if question else Answers()


def _is_small(row: Row) -> bool:
    return row.graph is None or row.graph.n_edges <= costs.SMALL_GRAPH_EDGES


def _with(row: Row, found: Answers) -> Row:
    before = row.answers
    return row._replace(
        answers=found._replace(reason=before.reason or found.reason, warnings=before.warnings + found.warnings)
    )
