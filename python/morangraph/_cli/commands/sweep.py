"""The sweep command."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import typer

from ... import plot
from ..._batch.sweep import Sweep
from ..._batch.sweep import sweep as sweep_graphs
from ..._batch.sweep.entries import Builder
from ..._batch.sweep.jobs import METHODS
from ..._batch.sweep.table import found_in
from ..._graph import Graph, structure
from ..._model.fitness import FitnessLike, file_of, where_active
from ..._model.rules import title_of
from ..._model.start import Start
from ..._questions.answer import SOLVED, Answer
from ..._support.errors import MoranError
from ...plot._sweep import panels_for
from .. import options
from ..asking import SweepAsking, absolute_line, cells
from ..csv_rows import VERSIONS, CsvStream, Row
from ..each_r import as_cells, showing_partial
from ..fitness import SweepSelection
from ..messages import spelt
from ..output import Output
from ..pictures import check_plot, picture
from ..progress import progress_bar
from ..scheduler import connect
from ..source import Loading
from ..tables import table
from ..values import start_of
from ..wording import fitness, time_unit


def sweep(
    graphs: Annotated[
        list[str],
        typer.Argument(metavar="GRAPH...", help="Files of one graph or many, generators, or - for standard input."),
    ],
    *,
    selection: SweepSelection,
    times: Annotated[bool, typer.Option("--times", help="Also give the fixation times.")] = False,
    clock: options.Clock = "steps",
    asking: SweepAsking,
    absolute_tolerance: options.AbsoluteTolerance = None,
    method: Annotated[str, options.method_option(METHODS)] = "auto",
    loading: Loading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """How do the results change with r, or from graph to graph?

    Gives one table, with a row for each graph and r. To save time, a sampled probability below about --tolerance/N is
    given only as an upper bound, unless --absolute-tolerance is 0.

    --plot draws the results against r, or against the number of nodes N with a series for each family of graphs. For
    many graphs of one size, it draws the time against the probability. --max-seconds applies to each value.

    \b
    Examples:
      morangraph sweep network.csv -r 0.5:2:0.1 --plot curve.png
      morangraph sweep star:{10..100..10} fan:{5..50..5} -r 1.1 --times --plot by-size.png
      morangraph sweep many.g6 -r 1.1,2 --times --csv
    """
    check_plot(plot_file)
    named_graphs = _Counted(loading.builders(graphs), len(graphs))
    stream = CsvStream() if output.as_csv else None
    given = asking.start or ["uniform"]
    rows: list[Row] = []

    def adapt(graph: Graph, r: FitnessLike, _: Start) -> tuple[FitnessLike, Start]:
        """What was typed names nodes by their text, which each graph turns into its own labels."""
        start = start_of(graph, asking.start)
        return selection.on(structure(graph), r), start

    def take(row: Row) -> None:
        rows.append(row)
        if stream:
            cells = {name: cell for name, cell in row.items() if name not in ("fitness", "fitness_table", "rule")}
            cells |= {"start": given, "rule": None, "clock": clock, "tolerance": asking.tolerance, **VERSIONS}
            stream.write([cells | as_cells(row["fitness"], row["rule"])])

    def show(result: Sweep) -> None:
        if not stream:
            output.show(data=result.to_dict, rows=list, lines=lambda: _lines(result, rows, given))
        if plot_file and result.results:
            with picture(plot_file, len(quantities := panels_for(result))) as panels:
                for ax, quantity in zip(panels, quantities, strict=True):
                    plot.sweep(result, quantity, ax=ax)

    with (
        showing_partial(show),
        connect(asking.scheduler) as executor,
        progress_bar("sweeping", hide=bool(stream)) as bar,
    ):
        result = sweep_graphs(
            named_graphs,
            selection.loaded(loading),
            times=times,
            start=given[0] if len(given) == 1 else given,
            absolute_tolerance=absolute_tolerance,
            method=method,
            clock=clock,
            adapt=adapt,
            on_row=take,
            progress=bar,
            executor=executor,
            **asking.arguments() | {"rule": asking.rule or "Bd"},
        )
    show(result)
    if not result.results:
        raise MoranError("no result could be computed for any graph")


@dataclass
class _Counted:
    """Graphs that come one at a time, and about how many they will be."""

    builders: Iterator[Builder]
    count: int

    def __iter__(self) -> Iterator[Builder]:
        return self.builders

    def __length_hint__(self) -> int:
        return self.count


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
        _Column("graph", "<", [row["graph"] for row in rows]),
        _Column("nodes", ">", [f"{row['n_nodes']:,}" if row["n_nodes"] else "" for row in rows]),
    ]
    if several_rules:
        columns.append(_Column("rule", "<", [row["rule"] for row in rows]))
    if several_tables:
        columns.append(_Column("fitness table", "<", [row["fitness_table"] for row in rows]))
    else:
        columns.append(_Column("r", "<", [fitness(row["fitness"]) for row in rows]))
    columns += _answer_columns("fixation probability", [chance for _, chance, _ in found_in(result)])
    if result.times:
        columns += _answer_columns("fixation time", [time for _, _, time in found_in(result)])
    if any(row["reason"] for row in rows):
        # The rest of a long reason has been shown as a warning.
        columns.append(_Column("reason", "<", [spelt(row["reason"]).partition("\n")[0] for row in rows]))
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
