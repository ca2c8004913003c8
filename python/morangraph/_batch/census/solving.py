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
from ..._support.progress import Progress, Report, reporter
from ..._support.public import public
from ..._support.warning import warn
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
    """Solve many small unweighted graphs exactly.

    For each graph and each r, the census computes the fixation probability and the expected times in steps, for one
    mutant on a uniformly random node. Graphs that are not strongly connected are counted and skipped.

    Parameters
    ----------
    n_or_graphs : int, iterable of Graph, path, file object, bytes or iterable of str
        The graphs to solve, in one of three forms.

        - A number of nodes from 2 to 6 stands for all strongly connected graphs of that size, each once up to
          isomorphism.
        - An iterable of graphs may hold any unweighted graphs of at most 32 nodes. Self-loops are kept.
        - Text in the format digraph6 or graph6 may be given as a path, ``"-"`` for standard input, an open file, bytes
          or an iterable of lines. It is read as a stream. A file may be compressed with gzip, bzip2 or xz.
    r : float or iterable of float
        The fitness of a mutant, or several fitnesses. A resident has fitness 1.
    {single_rule}
    symmetrized : bool, default False
        Run the process on the result of `Graph.symmetrized` for each graph. The columns of classes still describe the
        original graph.
    {threads}
    progress : bool or callable, optional
        True shows a progress bar. A function is called as ``progress(done, total)`` with numbers of graphs, and can
        stop the work by raising an exception. The total is 0 while it is unknown.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Workers to share the graphs among, such as a process pool or a Dask cluster.
    output : str or os.PathLike, optional
        A folder in which each batch of graphs is saved as soon as it is solved. If the census is interrupted, the same
        call resumes it.

    Returns
    -------
    Census
        A table with a row for each strongly connected graph and each r.

    Raises
    ------
    GraphError
        If a graph is weighted or has more than 32 nodes, or the text is malformed.
    ValueError
        If the number of nodes is not from 2 to 6, the rule is a mixture, or `output` holds another census or unrelated
        files.
    TooLargeError
        If a graph or the table needs more memory than is available.

    Warns
    -----
    MoranWarning
        If the input holds no graph, or a fixation probability is too small for a float.

    See Also
    --------
    read_census : Opens a census that was saved in a folder.
    sweep : Handles graphs that are large or weighted.
    exact : Solves one graph.

    Examples
    --------
    >>> import morangraph as mg
    >>> table = mg.census(4, 1.1)
    >>> len(table)
    83

    Find the graph of four nodes on which fixation takes longest.

    >>> slowest = table["fixation_time"].argmax()
    >>> int(table["n_edges"][slowest]), round(float(table["fixation_time"][slowest]), 1)
    (6, 23.5)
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
