"""KONECT's kinds of edge for which a row is not simply an edge and its weight."""

import numpy as np

from ..._support.errors import GraphError
from ..listing import Listing
from . import values
from .cells import Table

#: In these kinds a pair may have several rows, each of which is one more edge.
MULTIPLE = ("positive", "multiposweighted")


def last_state(table: Table, undirected: bool) -> Listing:
    """Read `dynamic` rows, in which 1 adds an edge and -1 deletes it, at the time in the fourth column if any."""
    changes = values.numbers(table.columns(2), table.delimiter)
    times = values.numbers(table.columns(3), table.delimiter) if table.widths.max() > 3 else np.zeros(len(table))
    if (bad := (np.abs(changes) != 1) | np.isnan(times)).any():
        raise GraphError(f"line {table.line(int(np.argmax(bad)))}: a dynamic network has 1 or -1, and then a time.")
    labels, sources, targets = values.endpoints(table.columns(0, 1), None)
    low, high = np.sort([sources, targets], axis=0) if undirected else (sources, targets)
    latest_first = np.argsort(times, kind="stable")[::-1]
    last = latest_first[np.unique((low.astype(np.int64) * len(labels) + high)[latest_first], return_index=True)[1]]
    alive = last[changes[last] > 0]
    listing = Listing(labels, sources[alive], targets[alive], None, undirected)
    return listing.noting(format="edgelist", source=0, target=1, superseded=len(table) - len(alive))
