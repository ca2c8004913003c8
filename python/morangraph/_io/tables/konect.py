"""The edge lists of KONECT, whose first comment says what their rows mean."""

from dataclasses import replace

import numpy as np

from ..._support.advice import offer
from ..._support.errors import GraphError
from ..edge_table import read_edge_table
from ..listing import Listing
from ..options import Options
from ..refusals import refusal
from .cell_table import CellTable
from .cells import Rows
from .comments import Declarations

#: In these kinds a pair may have several rows, each of which is one more edge.
_MULTIPLE = ("positive", "multiposweighted")
#: In these the third column is a rating, whose scale need not begin at 0.
_RATINGS = ("weighted", "multiweighted")


def read_konect(rows: Rows, declared: Declarations, options: Options) -> Listing:
    if declared.n_rows not in (None, len(rows)):
        raise GraphError(f"its second line counts {declared.n_rows:,} rows, but it has {len(rows):,}. Is it cut short?")
    table = CellTable(rows, [], as_written=True)
    kind = declared.konect
    if kind == "dynamic" and not options.columns():
        return _last_state(table, bool(declared.undirected))
    if not options.has_ends:
        options = replace(options, source=0, target=1)
    if options.weight is None and table.width > 2:
        if kind in _RATINGS and options.weighted is None and not options.keep_zeros:
            raise refusal(
                f"in KONECT, '{kind}' means that the third column holds ratings, and not the strengths of links.",
                offer("to ignore them", weighted=False),
                offer("to use them as weights", weight=2),
            )
        is_used = options.weighted or not (kind in (*_RATINGS, "unweighted") or options.keep_zeros)
        if not is_used:
            return replace(read_edge_table(table, replace(options, weighted=False, keep_zeros=False)), weights=None)
        options = replace(options, weight=2)
    listing = replace(read_edge_table(table, options), rows_add_up=kind in _MULTIPLE, cells_of=None)
    if listing.rows_add_up and listing.weights is None:
        listing.weights = np.ones(len(rows))
    return listing


def _last_state(table: CellTable, undirected: bool) -> Listing:
    """Read `dynamic` rows, in which 1 adds an edge and -1 deletes it, at the time in the fourth column if any."""
    changes = table.numbers(2)
    times = table.numbers(3) if table.width > 3 else np.zeros(table.n_rows)
    if (bad := (np.abs(changes) != 1) | np.isnan(times)).any():
        raise GraphError(f"{table.place(int(np.argmax(bad)))}: a dynamic network has 1 or -1, and then a time.")
    labels, sources, targets = table.ends(0, 1)
    low, high = np.sort([sources, targets], axis=0) if undirected else (sources, targets)
    latest_first = np.argsort(times, kind="stable")[::-1]
    last = latest_first[np.unique((low.astype(np.int64) * len(labels) + high)[latest_first], return_index=True)[1]]
    alive = last[changes[last] > 0]
    return Listing(labels, sources[alive], targets[alive]).noting(
        source=0, target=1, superseded=table.n_rows - len(alive)
    )
