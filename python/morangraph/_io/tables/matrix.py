"""Where a text file keeps a matrix and its labels, and how to tell one from an edge list."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.floats import Floats
from ..headings import are_made_up, key, named_ends, named_weights, numbered_ends
from ..labels import one_spelling
from ..listing import Listing, repeated
from ..matrix import LabelledMatrix, matched_columns, matrix_listing
from ..options import Options
from ..refusals import bad_weight, refusal
from ..spelling import (
    LOGICAL,
    MISSING,
    PLAIN_INTEGER,
    could_be_label,
    counts_up,
    is_numeric,
    number_value,
    typed_labels,
)
from . import lists, values
from .cells import SAMPLE, TOP_ROWS, Rows

#: An edge list is plain with at most so many bare columns. A square of up to so many rows may still be one.
_PLAIN_WIDTH = 3
_WIDEST_EDGE_LIST = 8


class Layout(NamedTuple):
    """A block of entries and the labels around it."""

    body: Rows
    column_labels: list[str] | None
    has_row_labels: bool
    corner: str = ""


def labelled_layout(rows: Rows, n_titles: int, has_header: bool | None) -> Layout | None:
    """Recognise a matrix by having the same labels along its top and down its side, or most of them."""
    if has_header is False:
        return None
    for start in range(min(len(rows) - 2, TOP_ROWS)):
        body = rows[start + 1 :]
        is_square = rows.widths[start] in (len(body), len(body) + 1)
        if not (is_square or start == n_titles) or not _are_entries(body):
            continue
        top = rows.row(start)
        has_corner = len(top) != body.counts[0] - 1 or not top[0] or len(top) == len(body) + 1
        corner, columns = (top[0], top[1:]) if has_corner else ("", top)
        side = body[: len(columns) + TOP_ROWS].columns(0).strings()
        if is_numeric(corner) and not has_header:
            if columns == side and len(side) >= _PLAIN_WIDTH and _are_rising_integers(side):
                raise refusal(
                    "the first row and column of the matrix could be labels or entries.",
                    offer("if they are labels", format="matrix-header"),
                    offer("if they are entries", format="matrix-noheader"),
                )
            return None
        is_small = len(columns) <= _PLAIN_WIDTH and (are_made_up(columns) or all(map(is_numeric, columns)))
        shares_labels = 2 * len(set(map(key, columns)) & set(map(key, side))) >= len(columns) > 1
        has_names = len(columns) == len(body) > 2 and not any(map(is_numeric, side))
        if matched_columns(side, columns) is not None:
            if is_small and has_header is None and _is_simple_network(body, first_column=1):
                raise _matrix_or_edges(len(body), "matrix-header")
        elif start != n_titles or named_ends(top) or not (shares_labels or has_names) or (is_small and not has_header):
            continue
        if has_corner or body.counts.max() > len(columns):
            return Layout(body, columns, True, corner)
    return None


def other_layout(rows: Rows, has_header: bool | None, *, insist: bool) -> Layout | None:
    """Recognise by its shape a matrix that has labels on one side at most. Refuse one that could be edges too."""
    layout = _by_shape(rows, has_header)
    if layout is None and insist:
        raise GraphError(
            f"an adjacency matrix is a square of numbers, but this table has {len(rows)} rows and "
            f"{rows.widths.max()} columns from line {rows.line(0)} on."
        )
    if layout is None or insist:
        return layout
    size = len(layout.body)
    top = layout.column_labels or []
    has_words = bool(top) and not is_numeric(top[0])
    if (
        has_words
        and size <= _WIDEST_EDGE_LIST
        and (named_weights(top) or numbered_ends(top))
        and not (are_made_up(top) and size > _PLAIN_WIDTH)
    ):
        return None
    edges = layout.body if has_words else rows
    ends = edges[:SAMPLE].columns(0, 1).strings()
    if not all(map(could_be_label, ends)) or (layout.has_row_labels and size > 2 and not is_numeric(ends[0])):
        return layout
    if (top and not has_words) or layout.has_row_labels:
        # Numbers on one side may as well be edges, or the entries of a matrix that has lost a row or a column.
        if rows.widths.max() <= _PLAIN_WIDTH:
            return None
        if counts_up(top):
            return layout
    elif size <= _WIDEST_EDGE_LIST and _is_simple_network(edges):
        has_loops = any(number_value(cell) for index in range(size) for cell in edges.row(index)[index : index + 1])
        if size <= _PLAIN_WIDTH and has_loops and all(map(PLAIN_INTEGER.fullmatch, ends)):
            return None
        if ends == ["0", "1", "1", "0"] and not top:
            return layout  # both readings give the same graph
    elif size > _PLAIN_WIDTH or any("." in cell for cell in ends):
        return layout
    elif edges.counts.min() < edges.counts.max() or not all(cell.isdigit() and cell == str(int(cell)) for cell in ends):
        return None  # nobody writes an entry as -1 or 007
    raise _matrix_or_edges(size, "matrix")


def _by_shape(rows: Rows, has_header: bool | None) -> Layout | None:
    n_rows = len(rows)
    width = int(rows.widths.max())
    # Empty entries may shorten every row, so rows with equally many cells may be wider than they seem.
    widths = {width, int(rows.counts.min())} if rows.counts.min() > width + 1 else {width}
    if n_rows < 2 or n_rows > max(widths) + 1 or not _are_entries(rows[1:]):
        return None
    top = rows.row(0)
    side = rows.columns(0).strings()
    side_is_entries = all(map(_is_entry, side[1:]))
    if has_header is not False and n_rows == width + 1 == len(top) + 1 and side_is_entries:
        return Layout(rows[1:], top, False) if has_header or _could_be_labels(top) else None
    if has_header or not _are_entries(rows[:1]):
        return None
    if n_rows in widths and side_is_entries and _is_entry(top[0]):
        return Layout(rows, None, False)
    return Layout(rows, None, True) if n_rows + 1 in widths and _could_be_labels(side) else None


def _matrix_or_edges(size: int, format: str) -> GraphError:
    problem = f"these rows could be a {size} by {size} adjacency matrix, or a list of edges."
    return refusal(problem, offer("for a matrix", format=format), offer("for edges", format="edgelist"))


def _is_simple_network(body: Rows, first_column: int = 0) -> bool:
    """Tell whether rows make sense as edges: no loop, repeat or weight 0, and few enough nodes to be connected."""
    rows = [body.row(index)[first_column:] for index in range(len(body))]
    pairs = {(row[0], row[1]) for row in rows if len(row) > 1 and row[0] != row[1]}
    ends = {end for pair in pairs for end in pair}
    has_weights = all(number_value(cell.replace(",", ".")) for row in rows for cell in row[2:3])
    return len(ends) - 1 <= len(pairs) == len(rows) and has_weights and all(map(could_be_label, ends))


def _are_rising_integers(cells: list[str]) -> bool:
    return all(map(PLAIN_INTEGER.fullmatch, cells)) and list(map(int, cells)) == sorted(set(map(int, cells)))


def _could_be_labels(cells: list[str]) -> bool:
    return repeated(cells) is None and all(map(could_be_label, cells))


def _is_entry(cell: str) -> bool:
    return is_numeric(cell) or cell in LOGICAL or bool(MISSING.fullmatch(cell))


def _are_entries(rows: Rows) -> bool:
    """Judge the first rows after their first cell. One bad entry must not turn a matrix into a list of edges."""
    flags = [[_is_entry(cell) for cell in rows.row(index, 10)[1:] or [""]] for index in range(min(len(rows), 10))]
    return 2 * sum(map(sum, flags)) > sum(map(len, flags)) and any(row[0] for row in flags)


def read_matrix(layout: Layout, options: Options) -> Listing:
    body = layout.body
    columns = layout.column_labels
    entries = _entries(layout, options)
    if columns is None and not layout.has_row_labels:
        return matrix_listing(entries, range(len(body))).noting(format="matrix")
    rows = body.columns(0).strings() if layout.has_row_labels else columns or []
    listing = LabelledMatrix(entries, rows, columns or rows, layout.corner).listing(options)
    names = list(map(str, listing.labels))
    if not options.as_written and repeated(spellings := one_spelling(names)) is None:
        names = list(spellings)
    return replace(listing, labels=typed_labels(names)).noting(format="matrix")


def _entries(layout: Layout, options: Options) -> Floats:
    """An empty one is 0, and one such as NA is NaN."""
    body = layout.body
    skip = int(layout.has_row_labels)
    size = len(layout.column_labels or body)
    if (wrong := (body.counts < size + skip) | (body.widths > size + skip)).any():
        row = int(np.argmax(wrong))
        raise refusal(
            f"line {body.line(row)} has {body.counts[row] - skip} entries, but the matrix has {size} columns.",
            *([] if layout.column_labels else lists.offers(body)),
        )
    cells = body.columns(*range(skip, size + skip))
    filled = np.flatnonzero(cells.ends > cells.starts)
    entries = np.zeros(len(cells))
    entries[filled] = values.numbers(cells[filled], body.delimiter, options.as_written)
    suspects = np.flatnonzero(~((entries >= 0) & (entries < np.inf)))
    for index, text in zip(suspects.tolist(), cells[suspects].strings(), strict=True):
        if not MISSING.fullmatch(text):
            raise bad_weight(f"line {cells.line(index)}", text)
    return entries.reshape(len(body), size)
