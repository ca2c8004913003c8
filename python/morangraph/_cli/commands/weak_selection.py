"""The weak-selection command."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import typer

from ..._questions import pairs
from ..._support.errors import ConvergenceError
from ..._support.results import ranked
from .. import options
from ..each_r import provenance
from ..node_tables import Drawing
from ..output import Output, Row, error_bound, flat, number, table
from ..pictures import draw_graph
from ..progress import progress_bar
from ..source import GraphArgument, Loading
from ..values import start_of
from ..wording import setting

_DIGITS = 8
_ADVICE = (
    "The pair equations are slow on thousands of nodes, most of all where some nodes are seldom replaced. "
    "--max-seconds sets a limit."
)


def weak_selection(
    graph: GraphArgument,
    *,
    start: options.Start = None,
    rule: options.OneRule = "Bd",
    by_node: options.ByNode = False,
    max_seconds: Annotated[
        float | None, typer.Option("--max-seconds", metavar="S", help="Give up after this long.")
    ] = None,
    threads: options.Threads = None,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """Where would a small advantage count most?

    Finds the slope of the fixation probability in r at r = 1. --by-node lists what an advantage on each node alone adds
    to it, and --plot colours the graph by that.

    \b
    Examples:
      morangraph weak-selection network.csv --largest-component --by-node --plot map.png
      morangraph weak-selection star:20 --rule dB
    """
    plot_file = drawing.plot_file
    network = loading.rooted_graph(graph)
    drawing.prepare(network)
    with progress_bar("weak selection", _ADVICE) as bar:
        result = pairs.weak_selection(
            network, start=start_of(network, start), rule=rule, max_seconds=max_seconds, threads=threads, progress=bar
        )
    if result.slope_by_node is None and (by_node or plot_file):
        raise ConvergenceError("the slopes of single nodes cannot be vouched for from this start; leave out --start")
    slopes = np.asarray(result.slope_by_node)

    def rows() -> Iterator[Row]:
        if not by_node:
            yield flat(result._content(), without=("slope_by_node",))
            return
        for node, slope in zip(network.nodes, slopes.tolist(), strict=True):
            yield {"node": node, "slope": slope, "rule": result.rule, **provenance(result)}

    def lines() -> Iterator[str]:
        yield f"{setting(result.rule, result.start)}, {error_bound(result.error)}"
        yield ""
        names = ("probability at r = 1", "slope in r", "slope over the well-mixed one")
        values = (number(value, _DIGITS) for value in (result.neutral, result.slope, result.amplification))
        yield from table(None, zip(names, values, strict=True))
        if by_node:
            yield ""
            yield "An advantage on one node alone, best first"
            best = ranked(slopes)
            yield from table(("node", "slope"), ((network.nodes[node], number(slopes[node])) for node in best))

    output.show(data=lambda: result.to_dict() | ({"nodes": network.nodes} if by_node else {}), rows=rows, lines=lines)
    if plot_file:
        draw_graph(plot_file, network, slopes, "slope from an advantage on this node", **drawing.places)
