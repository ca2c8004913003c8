"""Values for single nodes, as a ranked table and as CSV."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._model.game import Game, description
from .._sampling.estimators.nodes import NodeIntervals
from .._support.by_node import ranked
from .._support.digits import supported
from .csv_rows import Row, flat
from .each_r import as_cells, provenance
from .tables import table


def node_rows(result: Any, each: NodeIntervals, **first: object) -> Iterator[Row]:
    """A row for each node, with what is needed to tell which `result` it belongs to."""
    asked = as_cells(result.r, result.rule)
    shared = {"method": result.method, "rule": asked["rule"], "seed": result.seed, **provenance(result)}
    shared |= flat({"warnings": result.warnings})
    if isinstance(result.r, Game):
        shared["game"] = description(result.r)
    columns = (each[name].tolist() for name in ("value", "low", "high"))
    for node, value, low, high in zip(each.nodes or (), *columns, strict=True):
        yield {"r": asked["r"], **first, "node": node, "value": value, "low": low, "high": high, **shared}


def node_lines(
    each: NodeIntervals, quantity: str, setting: str, is_sampled: bool, title: str = "By starting node"
) -> Iterator[str]:
    """`setting` ends each title, as ", r = 1.5" does."""
    if best := ranked(each.value):
        yield ""
        yield f"{title}, highest first{setting}"
        yield from node_table(each, best, quantity, with_intervals=is_sampled)
    if unknown := np.flatnonzero(np.isnan(each.value)).tolist():
        yield ""
        yield f"Nodes whose intervals are too wide to rank, in the order of the graph{setting}"
        yield from node_table(each, unknown, quantity, with_intervals=True)


def node_table(each: NodeIntervals, order: Sequence[int], quantity: str, with_intervals: bool) -> Iterable[str]:
    nodes = each.nodes or ()
    columns = 3 if with_intervals else 2
    shown = ((nodes[node], *supported(each.value[node], each.low[node], each.high[node])) for node in order)
    rows = ((node, value, f"{low} to {high}")[:columns] for node, value, low, high in shown)
    return table(("node", quantity, "95% interval")[:columns], rows, "<><"[:columns])
