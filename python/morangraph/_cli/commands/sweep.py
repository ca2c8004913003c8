"""The sweep command."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, NamedTuple

import typer

from ... import plot
from ..._answers.answer import SOLVED, Answer
from ..._answers.sweep.jobs import METHODS, Placing, plan_of, swept
from ..._answers.sweep.rows import Means, Row
from ..._answers.sweep.table import Sweep, cells_of
from ..._model.fitness import file_of, where_active
from ..._model.rules import title_of
from ..._support.arguments import check_threads
from ..._support.errors import MoranError
from ...plot._sweep import panels_for
from .. import options
from ..asking import SweepAsking, absolute_line, cells
from ..each_r import as_cells, showing_partial
from ..fitness import SweepSelection
from ..messages import spelt
from ..output import VERSIONS, CsvStream, Output, table
from ..pictures import check_plot, picture
from ..progress import progress_bar
from ..scheduler import connect
from ..source import Loading
from ..values import start_of
from ..wording import fitness, time_unit


def sweep(
    graphs: Annotated[
        list[str],
        typer.Argument(metavar="GRAPH...", help="Files of one graph or many, generators, or - for standard input."),
    ],
    *,
    selection: SweepSelection,
    times: Annotated[bool, typer.Option("--times", help="Also the fixation times.")] = False,
    clock: options.Clock = "steps",
    asking: SweepAsking,
    absolute_tolerance: options.AbsoluteTolerance = None,
    method: Annotated[str, options.method_option(METHODS)] = "auto",
    loading: Loading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """A curve over r, or many graphs, in one table.

    A probability below about --tolerance/N is only shown to be that small, unless --absolute-tolerance is 0. --plot
    draws against r, against N, or the time against the probability, whichever varies. --max-seconds is for each value.

    \b
    Examples:
      morangraph sweep network.csv -r 0.5:2:0.1 --plot curve.png
      morangraph sweep star:{10..100..10} fan:{5..50..5} -r 1.1 --times --plot by-size.png
      morangraph sweep many.g6 -r 1.1,2 --times --csv
    """
    goal = asking.goal
    plan = plan_of(
        selection.given,
        times,
        goal.tolerance,
        absolute_tolerance,
        goal.max_seconds,
        goal.seed,
        method,
        asking.rule or "Bd",
        clock,
    )
    check_plot(plot_file)
    entries, rows = loading.entries(graphs), _InOrder(plan.rows_per_graph)
    stream = CsvStream() if output.as_csv else None
    given = asking.start or ["uniform"]
    shared = {"start": given, "rule": None, "clock": clock, "tolerance": goal.tolerance, **VERSIONS}

    def write(finished: Iterable[Row]) -> None:
        if stream:
            stream.write(cells_of(row, times) | shared | as_cells(row.r, row.rule) for row in finished)

    def show(result: Sweep) -> None:
        write(rows.take_all())
        if not stream:
            output.show(data=result.to_dict, rows=list, lines=lambda: _lines(result, rows.taken, given))
        if plot_file and result.results:
            with picture(plot_file, len(quantities := panels_for(result))) as panels:
                for ax, quantity in zip(panels, quantities, strict=True):
                    plot.sweep(result, quantity, ax=ax)

    with (
        showing_partial(show),
        connect(asking.scheduler) as executor,
        progress_bar("sweeping", hide=bool(stream)) as bar,
    ):
        placing = Placing(
            given[0] if len(given) == 1 else given, lambda graph: start_of(graph, asking.start), selection.on
        )
        means = Means(check_threads(asking.threads), executor, bar)
        result = swept(entries, len(graphs), plan, placing, means, lambda row: write(rows.add(row)))
    show(result)
    if not result.results:
        raise MoranError("no graph could be answered")


class _InOrder:
    """Holds rows back until those of their graph, and of all before it, are finished."""

    def __init__(self, each: int) -> None:
        self._each, self._next, self._held, self.taken = each, 0, dict[int, list[Row]](), list[Row]()

    def add(self, row: Row) -> list[Row]:
        self._held.setdefault(row.place[0], []).append(row)
        ready = []
        while len(self._held.get(self._next, ())) == self._each:
            ready.append(self._next)
            self._next += 1
        return self._take(ready)

    def take_all(self) -> list[Row]:
        return self._take(sorted(self._held))

    def _take(self, graphs: list[int]) -> list[Row]:
        rows = [row for graph in graphs for row in sorted(self._held.pop(graph), key=lambda row: row.place)]
        self.taken += rows
        return rows


def _lines(result: Sweep, rows: Sequence[Row], start: Sequence[str]) -> Iterator[str]:
    several_rules = isinstance(result.rule, tuple)
    several_tables = len({file_of(r) for r in result.r}) > 1
    heading = []
    if not isinstance(result.rule, tuple):
        heading.append(title_of(result.rule))
    if result.results and not several_tables:
        heading.append(where_active(result.results[0].r))
    heading.append(f"{start[0]} start" if isinstance(result.start, str) else f"start at {','.join(start)}")
    if any(each.method not in SOLVED for each in result.results):
        heading.append(f"seed {result.seed}")
    yield ", ".join(filter(None, heading))
    yield ""
    columns = [
        _Column("graph", "<", [row.name for row in rows]),
        _Column("nodes", ">", [f"{row.graph.n_nodes:,}" if row.graph else "" for row in rows]),
    ]
    if several_rules:
        columns.append(_Column("rule", "<", [row.rule for row in rows]))
    if several_tables:
        columns.append(_Column("fitness table", "<", [file_of(row.r) for row in rows]))
    else:
        columns.append(_Column("r", "<", [fitness(row.r) for row in rows]))
    columns += _answer_columns("fixation probability", [row.answers.probability for row in rows])
    if result.times:
        columns += _answer_columns("fixation time", [row.answers.time for row in rows])
    if any(row.answers.reason for row in rows):
        # The rest of a long reason has been shown as a warning.
        columns.append(_Column("reason", "<", [spelt(row.answers.reason).partition("\n")[0] for row in rows]))
    body = zip(*(column.cells for column in columns), strict=True)
    yield from table([column.heading for column in columns], body, "".join(column.side for column in columns))
    yield from absolute_line(result.results, result.absolute_tolerance is None)
    if result.times:
        yield ""
        yield time_unit(result.clock)


class _Column(NamedTuple):
    heading: str
    #: "<" or ">", for text that is aligned left or right.
    side: str
    cells: Sequence[object]


def _answer_columns(quantity: str, answers: Sequence[Answer | None]) -> list[_Column]:
    shown = [cells(answer) if answer else ("-", "", "") for answer in answers]
    return [
        _Column(quantity, ">", [value for value, _, _ in shown]),
        _Column("95% interval", "<", [interval for _, interval, _ in shown]),
        _Column("method", "<", [method for _, _, method in shown]),
    ]
