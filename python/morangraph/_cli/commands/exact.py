"""The exact command."""

import math
import sys
from collections.abc import Hashable, Iterator, Sequence
from typing import Annotated, Any

from ..._questions import exact as _exact
from ..._questions.exact import ExactResult
from ..._support.results import QUANTITIES
from .. import options
from ..csv_rows import Row
from ..decimals import from_log
from ..each_r import as_cells, for_each_r, one_row, provenance
from ..fitness import Selection
from ..node_tables import Drawing
from ..output import Output
from ..pictures import draw_curves, draw_graph
from ..source import GraphArgument, Loading
from ..tables import error_bound, number, table
from ..values import start_of
from ..wording import at, fitness, setting, time_unit, words

_HEADER = ("probability", "absorption time", "fixation time", "extinction time")
_ADVICE = "The probability and time commands sample a large graph, and take --max-seconds."
_WORST = ("worst_absorption_time", "worst_fixation_time")


def exact(
    graph: GraphArgument,
    *,
    selection: Selection,
    start: options.Start = None,
    rule: options.Rule = "Bd",
    clock: options.Clock = "steps",
    by_node: options.ByNode = False,
    method: Annotated[str, options.method_option(_exact.METHODS)] = "auto",
    threads: options.Threads = None,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """Solve a small or symmetric graph exactly.

    Gives the fixation probability and the mean times to absorption, fixation and extinction.

    With one r, --plot colours each node by the fixation probability of a mutant that starts there. Otherwise it draws
    the results against r.

    \b
    Examples:
      morangraph exact fan:5 -r 1.1 --by-node
      morangraph exact star:1000 -r 1:2:0.05 --plot star.png
      morangraph exact four_column:3 -r 1.1,100 --start 0..5 --json
    """
    plot_file = drawing.plot_file
    network = loading.rooted_graph(graph)
    placed = start_of(network, start)
    drawing.prepare(network, draws_graph=not selection.several)
    nodes = network.nodes if by_node else ()

    def draw(results: Sequence[ExactResult]) -> None:
        if plot_file and selection.several:
            draw_curves(plot_file, results)
        elif plot_file:
            label = "fixation probability" + at(results[0].r, " at")
            draw_graph(plot_file, network, results[0].by_node.fixation_probability, label, **drawing.places)

    for_each_r(
        selection.all_on(network, loading),
        selection.several,
        lambda r, bar: _exact.exact(
            network, r, start=placed, method=method, rule=rule, clock=clock, threads=threads, progress=bar
        ),
        output,
        data=lambda result: result.to_dict() | ({"nodes": nodes} if nodes else {}),
        rows=lambda result: _rows(result, nodes),
        lines=lambda results: _lines(results, nodes),
        draw=draw,
        advice=_ADVICE,
    )


def _each_node(result: ExactResult, nodes: Sequence[Hashable]) -> Iterator[tuple[Any, ...]]:
    return zip(nodes, *(result.by_node[name].tolist() for name in QUANTITIES), strict=True)


def _rows(result: ExactResult, nodes: Sequence[Hashable]) -> Iterator[Row]:
    if not nodes:
        yield from one_row(result)
        return
    asked = as_cells(result.r, result.rule)
    shared = {"error": result.error, "rule": asked["rule"], "clock": result.clock, **provenance(result)}
    for node, *values in _each_node(result, nodes):
        quantities = dict(zip(QUANTITIES, values, strict=True))
        yield {"r": asked["r"], "node": node, **quantities, **shared}


def _lines(results: Sequence[ExactResult], nodes: Sequence[Hashable]) -> Iterator[str]:
    first = results[0]
    error = max(result.error for result in results)
    methods = " and ".join(sorted({result.method for result in results}))
    digits = min(10, int(-math.log10(max(error, 1e-16))))

    def cells(result: ExactResult) -> list[str]:
        shown = [number(getattr(result, name), digits) for name in (*QUANTITIES, *_WORST)]
        if result.fixation_probability < sys.float_info.min:
            shown[0] = from_log(result.log_fixation_probability, 6)
        return shown

    yield f"{setting(first.rule, first.start, first.r)}, method {methods}, {error_bound(error)}"
    yield ""
    if len(results) == 1:
        names = map(words, (*QUANTITIES, *_WORST))
        yield from table(("quantity", at(first.r, "").strip() or "value"), zip(names, cells(first), strict=True))
    else:
        yield from table(("r", *_HEADER), ((fitness(result.r), *cells(result)[:4]) for result in results))
    for result in results if nodes else ():
        yield ""
        yield f"By starting node{at(result.r)}"
        rows = ((node, *(number(value, digits) for value in values)) for node, *values in _each_node(result, nodes))
        yield from table(("node", *_HEADER), rows)
    yield ""
    yield time_unit(first.clock) + (
        " A worst time is the longest mean time from any starting set of mutants." if len(results) == 1 else ""
    )
