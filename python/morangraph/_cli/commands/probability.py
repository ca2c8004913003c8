"""The probability command."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Annotated

from ..._model.fitness import FitnessLike
from ..._questions.answer import SOLVED, with_warnings
from ..._questions.probability import METHODS, ProbabilityResult, fixation_probability
from ..._sampling.goal import check_absolute
from ..._support.progress import Report
from ..._support.warning import warn
from .. import options
from ..asking import Asking, answer_lines
from ..by_node import node_lines, node_rows
from ..csv_rows import Row
from ..each_r import for_each_r, one_row
from ..fitness import Selection
from ..node_tables import Drawing
from ..output import Output
from ..pictures import draw_curves, draw_graph
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..values import start_of
from ..wording import at


def probability(
    graph: GraphArgument,
    *,
    selection: Selection,
    by_node: options.ByNode = False,
    asking: Asking,
    absolute_tolerance: options.AbsoluteTolerance = None,
    method: Annotated[str, options.method_option(METHODS)] = "auto",
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """How likely is a mutant to take over?

    Gives the fixation probability: exactly if that is quick, and otherwise with a 95% interval. For several values of
    r, the sweep command is quicker.

    With one r, --plot colours each node by the fixation probability of a mutant that starts there. Otherwise it draws
    the results against r. --max-seconds applies to each r.

    \b
    Examples:
      morangraph probability network.csv -r 1.1 --largest-component
      morangraph probability network.csv -r 1.5 --by-node --csv --plot map.png
      morangraph probability network.csv -r 0.9 --absolute-tolerance 1e-5
    """
    absolute = check_absolute(absolute_tolerance or 0)
    plot_file = drawing.plot_file
    network = loading.rooted_graph(graph)
    placed = start_of(network, asking.start)
    drawing.prepare(network, draws_graph=not selection.several)
    nodes = network.nodes if by_node else ()

    def compute(r: FitnessLike, progress: Report) -> ProbabilityResult:
        result = fixation_probability(
            network,
            r,
            start=placed,
            absolute_tolerance=absolute,
            method=method,
            by_node=by_node or None,
            progress=progress,
            executor=executor,
            **asking.arguments(),
        )
        if by_node and result.by_node is None:
            way_out = "leave out --start" if result.converged else "raise --max-seconds"
            warning = f"there are no values for single nodes; {way_out}"
            warn(warning)
            return with_warnings(result, [warning])
        return result

    def draw(results: Sequence[ProbabilityResult]) -> None:
        if plot_file and not selection.several and (each := results[0].by_node):
            draw_graph(
                plot_file, network, each.value, "fixation probability" + at(results[0].r, " at"), **drawing.places
            )
        elif plot_file:
            draw_curves(plot_file, results)

    with connect(asking.scheduler) as executor:
        for_each_r(
            selection.all_on(network, loading),
            selection.several,
            compute,
            output,
            data=lambda result: result.to_dict() | ({"nodes": nodes} if nodes else {}),
            rows=lambda result: _rows(result, nodes),
            lines=lambda results: _lines(results, nodes),
            draw=draw,
        )


def _rows(result: ProbabilityResult, nodes: Sequence[Hashable]) -> Iterator[Row]:
    if not nodes:
        yield from one_row(result)
    elif result.by_node:
        yield from node_rows(result, result.by_node)


def _lines(results: Sequence[ProbabilityResult], nodes: Sequence[Hashable]) -> Iterator[str]:
    yield from answer_lines(results, "fixation probability")
    for result in results:
        if nodes and result.by_node:
            yield from node_lines(result.by_node, "fixation probability", at(result.r), result.method not in SOLVED)
