"""The pmin command."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import typer

from ..._graph import structure
from ..._questions import neutral as _neutral
from ..._solving.neutral import METHODS
from .. import options
from ..csv_rows import VERSIONS, Row, flat
from ..decimals import from_log
from ..node_tables import Drawing
from ..output import Output
from ..pictures import draw_graph
from ..progress import progress_bar
from ..source import GraphArgument, Loading
from ..tables import number, table

_DIGITS = 10
#: Logarithms this close to the least are ties, since the solver cannot tell them apart.
_TIE = 1e-9


def pmin(
    graph: GraphArgument,
    *,
    by_node: options.ByNode = False,
    log: Annotated[bool, typer.Option("--log", help="Give natural logarithms, which do not underflow.")] = False,
    rule: options.OneRule = "Bd",
    method: Annotated[str, options.method_option(METHODS)] = "auto",
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """Find the smallest neutral fixation probability of any node.

    --plot colours each node by the fixation probability of a neutral mutant (r = 1) that starts there.

    \b
    Examples:
      morangraph pmin network.csv --largest-component --by-node --csv
      morangraph pmin four_column:2000 --log
    """
    plot_file = drawing.plot_file
    network = loading.rooted_graph(graph)
    drawing.prepare(network)
    with progress_bar("neutral probabilities") as bar:
        logs = _neutral.neutral_probabilities(network, log=True, method=method, rule=rule, progress=bar)
    values = _neutral.neutral_probabilities(network, log=log, method=method, rule=rule)
    ties = np.flatnonzero(logs <= logs.min() + _TIE)
    node = structure(network).labels[int(ties[0])]
    prefix = "log_" if log else ""
    column = f"{prefix}neutral_probability"
    summary = {f"{prefix}pmin": float(values.min()), "node": node, "graph": structure(network).summary}
    summary |= {"rule": rule, "method": method, **VERSIONS}

    def rows() -> Iterator[Row]:
        if not by_node:
            yield flat(summary)
            return
        shared = flat({"rule": rule, **VERSIONS, "graph": structure(network).summary})
        for label, value in zip(network.nodes, values.tolist(), strict=True):
            yield {"node": label, column: value, **shared}

    def shown(logarithm: float) -> str:
        return number(logarithm, _DIGITS + 2) if log else from_log(logarithm, _DIGITS)

    def lines() -> Iterator[str]:
        others = f" and {len(ties) - 1:,} more" if len(ties) > 1 else ""
        yield f"{'ln ' if log else ''}pmin = {shown(logs.min())}, at node {node}{others}"
        if by_node:
            yield ""
            header = ("node", f"{'ln ' if log else ''}neutral probability")
            yield from table(header, zip(network.nodes, map(shown, logs.tolist()), strict=True))

    each = {"nodes": structure(network).labels, "by_node": {column: values}} if by_node else {}
    output.show(data=lambda: summary | each, rows=rows, lines=lines)
    if plot_file:
        draw_graph(plot_file, network, values, f"{'ln ' if log else ''}neutral fixation probability", **drawing.places)
