"""The occupancy command."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated

import typer

from ... import plot
from ..._model.fitness import FitnessLike
from ..._model.horizon import check_generations
from ..._questions import horizon
from ..._questions.horizon import OCCUPANCY_METHODS, Occupancy
from ..._sampling.estimators.nodes import NodeIntervals
from ..._support.digits import supported
from ..._support.progress import Report
from ...plot._horizon import panel_grid
from .. import options
from ..asking import OneRuleAsking, heading, method_cell
from ..by_node import node_lines, node_rows
from ..csv_rows import Row
from ..each_r import for_each_r
from ..fitness import Selection
from ..node_tables import Drawing
from ..output import Output
from ..pictures import picture
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import table
from ..values import Numbers, start_of
from ..wording import at, fitness, generations_text

#: The table gives the chance that mutants hold at least each of these shares of the nodes.
_SHARES = (0.1, 0.5, 1.0)
#: In inches.
_PANEL = (4.6, 5.2)


def occupancy(
    graph: GraphArgument,
    *,
    selection: Selection,
    generations: options.Generations,
    by_node: Annotated[bool, typer.Option("--by-node", help="List each node's probability of being a mutant.")] = False,
    asking: OneRuleAsking,
    method: Annotated[str, options.method_option(OCCUPANCY_METHODS)] = "auto",
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """If mutants survive, where will they be?

    All probabilities are conditional on at least one mutant being left. In this command, --tolerance is the absolute
    half-width of their intervals.

    --by-node, --csv and --json give each node's probability of being a mutant. --plot draws these on the graph, with a
    panel for each time.

    \b
    Examples:
      morangraph occupancy network.csv -r 1.2 --start a --generations 20,100,300 --plot where.png
      morangraph occupancy network.csv -r 1.2 --start a --generations 100 --csv
    """
    times = check_generations(Numbers("--generations", generations))
    if drawing.plot_file:
        panel_grid(len(times))
        if selection.several:
            raise ValueError("--plot draws the occupancy at one r; give one")
    network = loading.graph(graph)
    placed = start_of(network, asking.start)
    drawing.prepare(network)

    def compute(r: FitnessLike, progress: Report) -> Occupancy:
        return horizon.occupancy(
            network, r, times, start=placed, method=method, progress=progress, executor=executor, **asking.arguments()
        )

    def draw(results: Sequence[Occupancy]) -> None:
        if drawing.plot_file:
            with picture(drawing.plot_file, len(times), _PANEL) as panels:
                plot.occupancy(network, results[0], axes=panels, **drawing.places)

    with connect(asking.scheduler) as executor:
        lines = partial(_lines, by_node=by_node)
        for_each_r(
            selection.all_on(network, loading), selection.several, compute, output, rows=_rows, lines=lines, draw=draw
        )


def _at_each_time(result: Occupancy) -> Iterator[tuple[float, NodeIntervals]]:
    for time, *arrays in zip(result.generations.tolist(), result.value, result.low, result.high, strict=True):
        yield time, NodeIntervals(*arrays, nodes=result.nodes)


def _rows(result: Occupancy) -> Iterator[Row]:
    for time, each in _at_each_time(result):
        yield from node_rows(result, each, generations=time)


def _lines(results: Sequence[Occupancy], by_node: bool) -> Iterator[str]:
    rows = []
    for result in results:
        chances = [result.at_least(share) for share in _SHARES]
        for place, (time, each) in enumerate(_at_each_time(result)):
            cells = (supported(one.value[place], one.low[place], one.high[place])[0] for one in chances)
            likeliest = ", ".join(map(str, each.top(3)))
            rows.append((fitness(result.r), f"{time:,g}", *cells, likeliest, method_cell(result)))
    yield heading(results)
    yield ""
    yield from table(("r", "generations", "a tenth", "half", "all", "likeliest nodes", "method"), rows, "<>>>><<")
    yield ""
    yield "Given that a mutant is left, these are the probabilities that mutants hold"
    yield "at least a tenth, half or all of the nodes."
    for result in results if by_node else ():
        for time, each in _at_each_time(result):
            setting = f", after {generations_text(time)}{at(result.r)}"
            yield from node_lines(each, "probability of a mutant", setting, result.method != "exact", "Each node")
