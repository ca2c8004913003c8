"""The weak-selection command."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import typer

from ..._questions import pairs
from ..._support.by_node import ranked
from ..._support.errors import ConvergenceError
from .. import options
from ..csv_rows import Row, flat
from ..each_r import provenance
from ..node_tables import Drawing
from ..output import Output
from ..pictures import draw_graph
from ..progress import progress_bar
from ..source import GraphArgument, Loading
from ..tables import error_bound, number, table
from ..values import start_of
from ..wording import setting

_DIGITS = 8
_ADVICE = (
    "This calculation is slow on thousands of nodes, especially if some nodes are seldom replaced. "
    "--max-seconds sets a limit."
)


def weak_selection(
    graph: GraphArgument,
    *,
    start: options.Start = None,
    rule: options.OneRule = "Bd",
    by_node: Annotated[bool, typer.Option("--by-node", help="List each node's contribution to the slope.")] = False,
    max_seconds: Annotated[
        float | None, typer.Option("--max-seconds", metavar="S", help="Give up after this many seconds.")
    ] = None,
    threads: options.Threads = None,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """Where would a small advantage count most?

    Finds the slope of the fixation probability against r, at r = 1. --by-node lists each node's contribution, which is
    the slope if the mutant has its advantage on that node only. --plot colours the nodes by their contributions.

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
        raise ConvergenceError(
            "the slopes of single nodes cannot be computed accurately from this start; leave out --start"
        )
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
        names = ("probability at r = 1", "slope in r", "slope relative to well-mixed")
        values = (number(value, _DIGITS) for value in (result.neutral, result.slope, result.amplification))
        yield from table(None, zip(names, values, strict=True))
        if by_node:
            yield ""
            yield "Slope from an advantage on one node only, highest first"
            best = ranked(slopes)
            yield from table(("node", "slope"), ((network.nodes[node], number(slopes[node])) for node in best))

    output.show(data=lambda: result.to_dict() | ({"nodes": network.nodes} if by_node else {}), rows=rows, lines=lines)
    if plot_file:
        draw_graph(plot_file, network, slopes, "slope from an advantage on this node", **drawing.places)
