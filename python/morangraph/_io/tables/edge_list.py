"""Edge lists in text: one edge in each row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.text import shown
from ..edge_table import read_edge_table
from ..headings import named_ends
from ..labels import relabelled, tidied
from ..listing import Listing, counted
from ..options import Options
from ..refusals import refusal
from ..spelling import is_numeric
from . import header as headers
from . import konect, lists
from .cell_table import CellTable
from .cells import SAMPLE, Rows
from .comments import Declarations

#: With more columns than this, and than it has rows, a table is no list of edges.
_WIDE = 4


def read_edge_list(rows: Rows, has_header: bool, declared: Declarations, options: Options) -> Listing:
    """`rows` begin with the header, if there is one."""
    body = rows[1:] if has_header else rows
    if not len(body):
        raise GraphError("there are no edges below the header.")
    if body.widths.max() < 2:
        raise GraphError(
            f"line {body.line(0)}: {shown(body.row(0)[0])} is not an edge. Separate source "
            "and target with spaces, a tab, a comma or a semicolon."
        )
    headings = headers.fitted(body, rows.row(0)) if has_header else commented_header(body, declared, options)
    if has_header and all(map(is_numeric, headings)):
        headings = []
    if declared.konect:
        listing = konect.read_konect(body, declared, options)
    else:
        if not has_header and options.format != "edgelist":
            _check_shape(body, options)
        table = CellTable(body, headings, options.as_written)
        listing = read_edge_table(table, options, () if has_header or headings else lists.offers(body))
        if options.format in ("edgelist-header", "edgelist-noheader") or declared.nodes is not None:
            pass
        elif has_header:
            headers.check_header(listing, has_numbers=listing.weights is not None)
        elif not (headings or declared.edge_list):
            headers.check_first_edge(rows, listing)
    if listing.undirected is None:
        listing.undirected = declared.undirected
    return with_nodes(listing, declared, options).noting(format="edgelist")


def with_nodes(listing: Listing, declared: Declarations, options: Options) -> Listing:
    """A file that lists its nodes has them as they are written there."""
    if declared.nodes is None:
        return tidied(listing, options)
    listing = relabelled(listing, list(map(str, listing.labels)), list(map(str, declared.nodes)))
    return replace(listing, labels=declared.nodes, as_written=True)


def commented_header(rows: Rows, declared: Declarations, options: Options) -> Sequence[str]:
    """The comment that names the ends or has the caller's headings, if there is one."""
    width = int(rows.widths.max())
    for names in reversed(declared.headers):
        ends = named_ends(names)
        if len(names) == width and (ends or (options.headings and options.headings <= set(names))):
            return names
        if ends in ([(0, 1)], [(1, 0)]):
            return [*names[:2], *[""] * (width - 2)]  # the rest is prose
    return []


def _check_shape(rows: Rows, options: Options) -> None:
    width = int(rows.widths.max())
    if rows.counts.min() < rows.counts.max() and rows.widths.min() < width and width > 2:
        row = int(np.argmax(rows.widths != rows.widths[0]))
        extras = {cell for index in range(len(rows))[:SAMPLE] for cell in rows.row(index)[2:]}
        has_extra_labels = not extras.isdisjoint(rows[:SAMPLE].columns(0, 1).strings())
        could_be_edges = rows.widths.min() > 1 and not (has_extra_labels and width > 3)
        raise refusal(
            f"line {rows.line(row)} has {counted(rows.widths[row], 'cell')}, but line {rows.line(0)} has "
            f"{rows.widths[0]}. Give each edge its own row with the same columns, and put quotes around a label that "
            "holds the delimiter.",
            *lists.offers(rows),
            *([offer("if each row is one edge, in its first columns", format="edgelist")] if could_be_edges else []),
        )
    could_be_turned = len(rows) < _WIDE or all(map(is_numeric, rows.row(0, SAMPLE)))
    if width > max(len(rows), _WIDE) and could_be_turned and not options.has_ends:
        raise refusal(
            f"this table has {len(rows):,} rows and {width:,} columns, so it is neither a square matrix nor one edge "
            "in each row. If it has an edge in each column, transpose the table.",
            *lists.offers(rows),
        )
