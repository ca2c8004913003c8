"""The survival and spread commands."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from ... import plot
from ..._graph import Graph
from ..._model.fitness import FitnessLike
from ..._model.horizon import check_generations
from ..._questions import horizon
from ..._questions.horizon import METHODS, HorizonResult
from ..._sampling.goal import check_absolute
from ..._support.digits import supported
from ..._support.progress import Report
from ..._support.warning import warn
from .. import options
from ..asking import OneRuleAsking, heading, method_cell
from ..by_node import node_lines, node_rows
from ..csv_rows import Row
from ..each_r import for_each_r, one_row
from ..fitness import Selection
from ..node_tables import Drawing, Sizing
from ..output import Output
from ..pictures import draw_graph, picture
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import table
from ..values import Numbers, start_of
from ..wording import at, fitness, generations_text

_ARRAYS = ("generations", "value", "stderr", "low", "high")


@dataclass
class OverTime:
    """The options that only these two commands have."""

    generations: options.Generations
    by_node: options.ByNode = False
    absolute_tolerance: options.AbsoluteTolerance = None
    method: Annotated[str, options.method_option(METHODS)] = "auto"

    def __post_init__(self) -> None:
        self.times = check_generations(Numbers("--generations", self.generations))
        self.absolute_tolerance = check_absolute(self.absolute_tolerance or 0)


def survival(
    graph: GraphArgument,
    *,
    selection: Selection,
    over_time: OverTime,
    asking: OneRuleAsking,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """Will any mutant be left after a given time?

    Gives the probability that at least one mutant is left after each number of generations.

    --plot draws this probability against time. With one r and either --by-node or --positions, it instead colours each
    node by the probability, at the last time, for a mutant that starts there.

    \b
    Examples:
      morangraph survival network.csv -r 1.1 --generations 10,100,1000 --plot curve.png
      morangraph survival network.csv -r 1.1 --generations 100 --by-node --csv
    """
    _answer(horizon.survival, loading.graph(graph), loading, selection, over_time, asking, output, drawing)


def spread(
    graph: GraphArgument,
    *,
    selection: Selection,
    over_time: OverTime,
    sizing: Sizing,
    asking: OneRuleAsking,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """How far will mutants have spread after a given time?

    Gives the mean fraction of the nodes that mutants hold after each number of generations. A run in which they have
    died out counts as 0. --by-node ranks the nodes as places to release a mutant.

    --plot draws the fraction against time. With one r and either --by-node or --positions, it instead colours each node
    by the fraction, at the last time, for a mutant that starts there.

    \b
    Examples:
      morangraph spread network.csv -r 1.2 --generations 0:100:10 --plot curve.png
      morangraph spread network.csv -r 1.2 --generations 20 --by-node --positions places.csv --plot best.png
      morangraph spread network.csv -r 1.2 --generations 20 --sizes places.csv --size-column area
    """
    network = loading.graph(graph)
    _answer(
        partial(horizon.spread, sizes=sizing.on(network)),
        network,
        loading,
        selection,
        over_time,
        asking,
        output,
        drawing,
    )


def _answer(
    function: Callable[..., HorizonResult],
    network: Graph,
    loading: Loading,
    selection: Selection,
    over_time: OverTime,
    asking: OneRuleAsking,
    output: Output,
    drawing: Drawing,
) -> None:
    placed = start_of(network, asking.start)
    needs_nodes = over_time.by_node or bool(drawing.positions)
    is_mapped = needs_nodes and not selection.several
    drawing.prepare(network, draws_graph=is_mapped)

    def compute(r: FitnessLike, progress: Report) -> HorizonResult:
        result = function(
            network,
            r,
            over_time.times,
            start=placed,
            absolute_tolerance=over_time.absolute_tolerance,
            method=over_time.method,
            by_node=needs_nodes,
            progress=progress,
            executor=executor,
            **asking.arguments(),
        )
        if needs_nodes and result.by_node is None:
            warn("runs from a given start have no values for single nodes; leave out --start")
        return result

    def draw(results: Sequence[HorizonResult]) -> None:
        first = results[0]
        if drawing.plot_file and is_mapped and first.by_node:
            label = f"{first.quantity} from this node, after {generations_text(first.generations[-1])}"
            draw_graph(drawing.plot_file, network, first.by_node.value, label, **drawing.places)
        elif drawing.plot_file:
            with picture(drawing.plot_file) as (ax,):
                plot.over_time(results, ax=ax)

    with connect(asking.scheduler) as executor:
        for_each_r(
            selection.all_on(network, loading),
            selection.several,
            compute,
            output,
            rows=partial(_rows, by_node=over_time.by_node),
            lines=partial(_lines, by_node=over_time.by_node),
            draw=draw,
        )


def _rows(result: HorizonResult, by_node: bool) -> Iterator[Row]:
    if by_node and result.by_node:
        yield from node_rows(result, result.by_node, generations=float(result.generations[-1]))
        return
    (shared,) = one_row(result, without=("by_node", "sizes", *_ARRAYS))
    for numbers in zip(*(getattr(result, name).tolist() for name in _ARRAYS), strict=True):
        yield {"r": shared["r"], **dict(zip(_ARRAYS, numbers, strict=True)), **shared}


def _lines(results: Sequence[HorizonResult], by_node: bool) -> Iterator[str]:
    quantity = results[0].quantity
    rows = []
    for result in results:
        for time, *numbers in zip(result.generations, result.value, result.low, result.high, strict=True):
            value, low, high = supported(*numbers)
            interval = "" if result.method == "exact" and result.converged else f"{low} to {high}"
            rows.append((fitness(result.r), f"{time:,g}", value, interval, method_cell(result)))
    yield heading(results)
    yield ""
    yield from table(("r", "generations", quantity, "95% interval", "method"), rows, "<>><<")
    for result in results:
        if by_node and result.by_node:
            setting = f", after {generations_text(result.generations[-1])}{at(result.r)}"
            yield from node_lines(result.by_node, quantity, setting, result.method != "exact")
