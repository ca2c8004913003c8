"""The refuges command."""

import math
from collections.abc import Iterator
from typing import Annotated

from ... import plot
from ..._graph import structure
from ..._model.rules import title_of
from ..._model.structure import Structure
from ..._questions import refuges as _refuges
from ..._questions.refuges import Refuge, Refuges
from ..._solving.refuges import by_influence
from .. import options
from ..csv_rows import Row
from ..decimals import from_log
from ..each_r import provenance
from ..node_tables import Drawing
from ..output import Output
from ..pictures import GRAPH_SIZE, picture
from ..progress import progress_bar
from ..source import GraphArgument, Loading
from ..tables import number, table

#: The nodes of a refuge that the table names.
_NAMED = 4


def refuges(
    graph: GraphArgument,
    *,
    rule: options.OneRule = "Bd",
    limit: Annotated[int, options.count_option("--limit", "The maximum number of refuges to list.")] = 5,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """Why is fixation slow?

    Lists the refuges: the groups of nodes that keep their type longest under neutral drift. --plot marks them on the
    graph.

    \b
    Examples:
      morangraph refuges network.csv --largest-component
      morangraph refuges network.csv --positions places.csv --plot refuges.png
    """
    network = loading.graph(graph)
    drawing.prepare(network)
    with progress_bar("searching") as bar:
        found = _refuges.refuges(network, rule=rule, limit=limit, progress=bar)
    output.show(data=found.to_dict, rows=lambda: _rows(found), lines=lambda: _lines(found, structure(network)))
    if drawing.plot_file:
        with picture(drawing.plot_file, size=GRAPH_SIZE) as (ax,):
            plot.refuges(network, found, ax=ax, **drawing.places)


def _rows(found: Refuges) -> Iterator[Row]:
    """A row for each node of each refuge."""
    for rank, refuge in enumerate(found, 1):
        shared = {name: getattr(refuge, name) for name in ("generations", "log_generations", "share")}
        shared |= {"rule": found.rule, **provenance(found)}
        for node in refuge.nodes:
            yield {"refuge": rank, "node": node, **shared}


def _lines(found: Refuges, graph: Structure) -> Iterator[str]:
    yield f"{title_of(found.rule)}, under neutral drift"
    yield ""
    rows = []
    for rank, each in enumerate(found, 1):
        named = _named(each, graph, found.rule)
        rows.append((rank, _holding_time(each), f"{len(each.nodes):,}", number(each.share, 3), named, _entrance(each)))
    yield from table(("refuge", "holds for", "size", "share", "leading nodes", "main entrance"), rows, "<>>><<")
    yield ""
    yield "Times are in generations, and say how long a refuge keeps its type."
    yield "The share is the probability of fixation if neutral mutants start on every node of the refuge."
    yield "The main entrance is the edge with the largest part of the flow into the refuge."


def _holding_time(refuge: Refuge) -> str:
    if refuge.log_generations == math.inf:
        return "ever"
    return from_log(refuge.log_generations, 3)


def _named(refuge: Refuge, graph: Structure, rule: str) -> str:
    nodes = by_influence(graph, rule, [graph.index(label) or 0 for label in refuge.nodes])
    return ", ".join(str(graph.labels[node]) for node in nodes[:_NAMED]) + (", ..." if len(nodes) > _NAMED else "")


def _entrance(refuge: Refuge) -> str:
    if not refuge.entrances:
        return "none"
    source, target, share = refuge.entrances[0]
    return f"{source} -> {target} ({share:.0%})"
