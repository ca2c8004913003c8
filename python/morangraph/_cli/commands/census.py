"""The census command."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import Annotated, Any

import numpy as np
import typer

from ..._batch.census.folder import Folder
from ..._batch.census.shard import CLASSES, VALUES, Job, Shard
from ..._batch.census.solving import check_job, shards
from ..._core import __version__
from ..._support.errors import keeping
from ..._support.plain_data import versions
from .. import options
from ..census_rows import csv_pieces, rows_to_file
from ..each_r import showing_partial
from ..files import check_writable
from ..messages import say
from ..output import Output
from ..progress import progress_bar
from ..scheduler import connect
from ..tables import number, table
from ..values import Fitnesses
from ..wording import fitness

_EXTREMES = (*VALUES, "pmin")


def census(
    graphs: Annotated[
        str,
        typer.Argument(
            metavar="GRAPHS", help="A number of nodes from 2 to 6, a digraph6 or graph6 file, or - for a pipe."
        ),
    ],
    r: options.R,
    *,
    rule: options.OneRule = "Bd",
    symmetrized: Annotated[bool, typer.Option("--symmetrized", help="Use each edge in both directions.")] = False,
    destination: Annotated[
        str | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="A .csv file for the rows, or a folder in which a long census can be resumed.",
        ),
    ] = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    output: Output,
) -> None:
    """Which small graphs have the most extreme values?

    Solves every strongly connected graph of a collection exactly, and prints the minimum and maximum of each quantity.
    With --csv, a row for each graph and r goes to standard output, and the extremes go to standard error.

    \b
    Examples:
      morangraph census 5 -r 1.1,2 -o five.csv
      geng -c 7 | directg | morangraph census - -r 1.1 -o seven
    """
    job = check_job(Fitnesses(r), rule, symmetrized)
    source = int(graphs) if graphs.isdecimal() else graphs
    to_file = destination is not None and destination.lower().endswith(".csv")
    if destination and to_file:
        check_writable(destination)
    summary = _Summary(job)

    def show(summary: _Summary) -> None:
        if output.as_csv:
            for line in summary.lines():
                say(line)
        else:
            output.show(data=summary.data, rows=list, lines=summary.lines)

    def show_unfinished(summary: _Summary) -> None:
        say("note: the census is unfinished, and these are the extremes so far")
        show(summary)

    with showing_partial(show_unfinished), keeping(lambda: summary if summary.graphs else None), ExitStack() as stack:
        writers = [stack.enter_context(rows_to_file(destination))] if destination and to_file else []
        if output.as_csv:
            writers.append(_to_standard_output)
        executor = stack.enter_context(connect(scheduler))
        progress = None if output.as_csv and sys.stdout.isatty() else stack.enter_context(progress_bar("solving"))
        solved = shards(source, job, threads, progress, executor, None if to_file else destination)
        for count, shard in enumerate(stack.enter_context(closing(solved))):
            summary.add(shard)
            if destination and not to_file:
                summary.version = Folder.open(destination).version_of_results
            for text in csv_pieces(shard, job, summary.version, header=count == 0) if writers else ():
                for write in writers:
                    write(text)
    show(summary)


def _to_standard_output(text: bytes) -> None:
    sys.stdout.buffer.write(text)
    sys.stdout.buffer.flush()


class _Summary:
    """The counts and extremes so far. The first graph wins a tie."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.graphs = 0
        self.skipped = 0
        self.version: str | None = __version__
        self.classes = dict.fromkeys(CLASSES, 0)
        self.extremes: list[dict[str, dict[str, Any]]] = [{} for _ in job.fitnesses]

    def add(self, shard: Shard) -> None:
        columns = shard.columns
        step = len(self.job.fitnesses)
        self.graphs = self.graphs + shard.n_rows // step
        self.skipped += shard.skipped
        for name in CLASSES:
            self.classes[name] += int(columns[name][::step].sum())
        for first, extremes in enumerate(self.extremes):
            for name in _EXTREMES:
                values = columns[name][first::step]
                if np.isnan(values).all():
                    continue
                found = extremes.setdefault(name, {})
                for side, sign in (("min", -1), ("max", 1)):
                    row = int(np.nanargmax(sign * values))
                    if side not in found or sign * values[row] > sign * found[side]:
                        found[side] = float(values[row])
                        found[f"{side}_graph"] = columns["digraph6"][first + step * row].decode()

    def data(self) -> dict[str, Any]:
        counts = {"n_graphs": self.graphs, "skipped": self.skipped, "classes": self.classes}
        extremes = [{"r": r, **found} for r, found in zip(self.job.fitnesses, self.extremes, strict=True)]
        return {
            **counts,
            "rule": self.job.rule,
            "symmetrized": self.job.symmetrized,
            "extremes": extremes,
            **versions(self.version),
        }

    def lines(self) -> Iterator[str]:
        yield f"{self.graphs:,} strongly connected graphs, {self.skipped:,} others skipped"
        yield ", ".join(f"{count:,} {name}" for name, count in self.classes.items())
        for r, extremes in zip(self.job.fitnesses, self.extremes, strict=True):
            rows = [
                (name.replace("_", " "), number(e["min"], 8), e["min_graph"], number(e["max"], 8), e["max_graph"])
                for name, e in extremes.items()
            ]
            if rows:
                yield ""
                yield from table((f"r = {fitness(r)}", "minimum", "digraph6", "maximum", "digraph6"), rows, "<><><")
