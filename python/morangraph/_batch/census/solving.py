"""A census from start to end: its pieces, solved here or on an executor, and saved."""

import os
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import chain

import numpy as np

from ..._model.rules import check_one_rule
from ..._parallel.executor import Executor, check_executor, workers
from ..._support.arguments import check_fitnesses, check_threads
from ..._support.errors import warn
from ..._support.progress import Progress, Report, reporter
from ..._support.public import public
from . import shard
from .folder import Folder
from .shard import Job, Shard
from .source import Piece, Source, open_source
from .table import Census, collect


@public
def census(
    n_or_graphs: Source,
    r: float | Iterable[float],
    *,
    rule: str = "Bd",
    symmetrized: bool = False,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Census:
    """Solve many small unweighted graphs exactly, under a uniform start.

    Args:
        n_or_graphs: A number of nodes from 2 to 6, for all strongly connected graphs of that size; an iterable of
            graphs; or digraph6 or graph6 text, as a path, "-", an open file, bytes or an iterable of lines.
        r: One fitness or several.
        rule: Any but a mixture.
        symmetrized: Run the process on each graph's `symmetrized()`. The classes stay those of the graph itself.
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (graphs done, total). The total is 0 while it is unknown.
        executor: A `concurrent.futures` executor or a Dask `Client` to solve the shards on.
        output: A folder in which each shard is saved when it is done. The same call resumes from it.
    """
    job = check_job(r, rule, symmetrized)
    with closing(shards(n_or_graphs, job, threads, progress, executor, output)) as solved:
        return collect(solved, job, output)


def check_job(r: float | Iterable[float], rule: str, symmetrized: bool) -> Job:
    job = Job(check_fitnesses(r), check_one_rule(rule, "a census"), bool(symmetrized))
    shard.solve(job, (Piece(b"", 1), 1), None)  # the engine refuses an r that does not suit the rule
    return job


def shards(
    source: Source,
    job: Job,
    threads: int | None,
    progress: Progress,
    executor: Executor | None,
    output: str | os.PathLike[str] | None,
) -> Generator[Shard, None, None]:
    """The shards in order, each saved before it is yielded. Only a few are in memory at a time."""
    threads = check_threads(threads)
    executor = check_executor(executor)
    done = 0
    underflow = False

    def within_shard(graphs: int, _: int) -> None:
        if report:
            report(done + graphs, total)

    with ExitStack() as stack:
        report = stack.enter_context(reporter(progress, "solving"))
        pieces, total = open_source(source)
        first = next(pieces)
        folder = None if output is None else Folder.claim(output, job, shard.digest_of(first))
        tasks = _tasks(chain([first], pieces), folder, threads if executor is None else threads or 1)
        if executor is None:
            solved: Iterator[Shard | None] = (_solve(job, task, report and within_shard) for task in tasks)
        else:
            solved = stack.enter_context(workers(executor, job)).map(_solve, tasks, lambda: within_shard(0, 0))
        for number, found in enumerate(solved):
            if folder and found:
                shard.save(found, folder.shard_path(number))
            elif folder:
                found = folder.read(number, shard.COLUMNS)
            assert found is not None
            done += found.n_rows // len(job.fitnesses) + found.skipped
            underflow |= bool(np.any(found.columns["fixation_probability"] < sys.float_info.min))
            within_shard(0, 0)
            yield found
        if folder:
            folder.finish(number + 1)
        if report:
            report(done, done)
    if not done:
        warn("the input holds no graph; if it is a pipe, the program that feeds it may have failed")
    if underflow:
        warn("a fixation probability is below 1e-308, so it is shown as 0 or with few digits; the times are right")


def _tasks(
    pieces: Iterable[Piece], folder: Folder | None, threads: int | None
) -> Iterator[tuple[Piece, int | None] | None]:
    """What to solve for each piece: nothing, if the folder has it already."""
    for number, piece in enumerate(pieces):
        yield None if folder and folder.stored(number, shard.digest_of(piece)) else (piece, threads)


def _solve(job: Job, task: tuple[Piece, int | None] | None, report: Report | None) -> Shard | None:
    return task and shard.solve(job, task, report)
