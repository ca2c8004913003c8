"""Adjacency matrices, with or without labels, and how to tell them from edge lists."""

import re
from dataclasses import dataclass

import numpy as np

from .._errors import GraphError
from . import values
from .cells import SPACES, Table, split
from .comments import Declarations
from .edgelist import is_numeric
from .listing import NUMBER, Integers, Listing, repeated, shown, typed_labels

_WIDEST_EDGE_LIST = 8
_TITLE_ROWS = 20
_MATRIX_OR_EDGES = 'Pass format="matrix" or format="edgelist".'


@dataclass
class Layout:
    """A square block of entries and the labels around it."""

    body: Table
    column_labels: list[str] | None
    has_row_labels: bool


def find_layout(table: Table, has_header: bool | None, *, insist: bool) -> Layout | None:
    """Return the table as a matrix, or None if it is an edge list. Refuse if it could be both."""
    table = _below_titles(table)
    if table.has_trailing_comments and not table.row(0, 1)[0]:
        whole = split(table.cells.text, table.delimiter, int(table.counts.max()))
        table = whole[len(whole) - len(table) :]
    if layout := _labelled_layout(table, has_header):
        return layout
    layout = _bare_layout(table, has_header)
    if insist:
        if layout is None:
            raise _not_square(table)
        return layout
    if layout is None:
        if _is_wide_block(table):
            raise _not_square(table)
        return None

    size = len(layout.body)
    edges = table if is_numeric(table.row(0, 1)[0]) or layout.has_row_labels else layout.body
    if size > _WIDEST_EDGE_LIST:
        return layout
    rows = [edges.row(index) for index in range(len(edges))]
    if rows == [["0", "1"], ["1", "0"]]:
        return layout  # Both readings give the same graph.
    if not all(len(row) > 1 and all(map(_could_be_label, row[:2])) for row in rows):
        return layout
    ends = [cell for row in rows for cell in row[:2]]
    if edges is table and any(re.fullmatch(r"-[1-9]\d*|0\d+", cell) for cell in ends):
        return None  # Nobody writes an entry as -1 or 007.
    has_repeats = repeated([(row[0], row[1]) for row in rows]) is not None
    is_odd = has_repeats or any(row[0] == row[1] or row[2:3] == ["0"] for row in rows)
    width = int(table.widths.max())
    if width > 3 and (is_odd or layout.has_row_labels):
        return layout
    if edges is table and layout.column_labels and (size == 2 or not is_odd):
        return None  # Every list of three plain edges that starts with 0 1 has this shape.
    raise GraphError(
        f"these rows could be a {size} by {size} adjacency matrix or a list of {len(edges)} edges. {_MATRIX_OR_EDGES}"
    )


def read_matrix(layout: Layout, declared: Declarations) -> Listing:
    """Read the entries. An empty one is no edge."""
    body, size, skip = layout.body, len(layout.body), int(layout.has_row_labels)
    wrong = (body.counts < size + skip) | (body.widths > size + skip)
    if wrong.any():
        row = int(np.argmax(wrong))
        raise GraphError(
            f"line {body.line(row)} has {body.counts[row] - skip} entries, but the matrix has "
            f"{size} rows. Give it one entry for each."
        )
    cells = body.columns(*range(skip, size + skip))
    filled = np.flatnonzero(cells.ends > cells.starts)
    entries = values.weights(cells[filled], body.delimiter, "Write 0 where there is no edge.")
    sources, targets = np.divmod(filled[entries > 0], size)

    names = body.columns(0).strings() if layout.has_row_labels else layout.column_labels
    if names is None:
        return Listing(range(size), sources, targets, entries[entries > 0], declared.undirected)
    for labels in (names, layout.column_labels or []):
        if (twin := repeated(labels)) is not None:
            raise GraphError(f"the matrix has the label {shown(twin)} twice. Rename one of them.")
    if "" in names:
        raise GraphError("a row or column of the matrix has no label. Give it one.")
    if layout.column_labels:
        targets = _match_columns(names, layout.column_labels)[targets]
    return Listing(typed_labels(names), sources, targets, entries[entries > 0], declared.undirected)


def _match_columns(rows: list[str], columns: list[str]) -> Integers:
    position = {name: index for index, name in enumerate(rows)}
    # R heads unnamed columns V1, V2, ... and puts X before a name that starts with a digit.
    for prefix in ("", "V", "X"):
        bare = [name.removeprefix(prefix) for name in columns]
        if set(bare) == position.keys():
            return np.array([position[name] for name in bare])
    stray = next(name for name in columns if name not in position)
    raise GraphError(
        f"the matrix has a column {shown(stray)} but no such row. Rows and columns need the same "
        'labels. If this is a list of edges, pass format="edgelist".'
    )


def _below_titles(table: Table) -> Table:
    """Drop leading rows of words that are too narrow, or too wide, to head the matrix."""
    width = int(table.counts[-1])
    for index in range(min(len(table) - 2, _TITLE_ROWS)):
        row = table.row(index, 2)
        rows_below = len(table) - index - 1
        if is_numeric(row[0]):
            return table[index:]
        is_short = table.widths[index] == 1 or (row[0].endswith(":") and width > 2)
        heads_rows = table.widths[index] in (rows_below, rows_below + 1)
        is_prose = table.delimiter == SPACES and table.widths[index] != width
        is_prose = is_prose and not heads_rows
        # In a sentence over a matrix, the number of words may equal the number of columns.
        is_extra = table.widths[index + 1] in (rows_below - 1, rows_below) and not any(
            map(is_numeric, row + table.row(index + 1, 2))
        )
        if not (is_short or is_prose or (is_extra and width in (rows_below - 1, rows_below))):
            return table[index:]
    return table[max(min(len(table) - 2, _TITLE_ROWS), 0) :]


def _labelled_layout(table: Table, has_header: bool | None) -> Layout | None:
    """Recognise a matrix by having the same labels along its top and down its side."""
    size = len(table) - 1
    if has_header is False or size < 2 or table.widths[0] < 3 - (table.counts[1] == 3):
        return None
    top, body = table.row(0), table[1:]
    if not all(not cell or _is_entry(cell) for cell in body.row(0, 4)[1:3]):
        return None
    has_corner = len(top) != int(body.counts[0]) - 1 or not top[0] or len(top) == size + 1
    columns = top[has_corner:]
    side = body[: len(columns) + _TITLE_ROWS].columns(0).strings()
    if len(columns) == size and set(columns) == set(side) and len(set(side)) == size:
        if not has_corner and body.counts.max() == size:
            return None
        if has_corner and is_numeric(top[0]) and not has_header:
            if top[0] == "0" and size > 2 and side == [str(i + 1) for i in range(size)]:
                raise GraphError(
                    "the first row and column of the matrix could be labels or entries. "
                    'Pass format="matrix-header" or format="matrix-noheader".'
                )
            return None
        return Layout(body, columns, True)
    shared = {name for name in set(columns) & set(side) if not _is_entry(name)}
    is_text = not any(map(_is_entry, top))
    is_square = len(columns) == size
    if (not top[0] and (is_square or set(columns) & set(side))) or (
        is_text and (len(shared) > 1 or (is_square and not has_corner and size > 2))
    ):
        if not is_square:
            raise _not_square(table, len(columns))
        return Layout(body, columns, True)
    if is_square and has_corner and (has_header or size > _WIDEST_EDGE_LIST) and not _is_entry(top[0]):
        return Layout(body, columns, True)
    return None


def _bare_layout(table: Table, has_header: bool | None) -> Layout | None:
    """Recognise a matrix with labels on one side at most by its shape."""
    n_rows, width = len(table), int(table.widths.max())
    if n_rows < 2 or n_rows > table.counts.max() + 1:
        return None
    top, side = table.row(0), table.columns(0).strings()
    if not all(not cell or _is_entry(cell) for cell in table.row(1, 4)[1:]):
        return None
    top_is_entries = all(not cell or _is_entry(cell) for cell in top[1:])
    side_is_entries = all(not cell or _is_entry(cell) for cell in side[1:])
    if has_header is not False and n_rows == width + 1 == len(top) + 1 and side_is_entries:
        counts_up = top in ([str(i + base) for i in range(width)] for base in (0, 1))
        if has_header or counts_up or not any(map(_is_entry, top)):
            return Layout(table[1:], top, False)
    if has_header or not top_is_entries:
        return None
    if side_is_entries and (not top[0] or _is_entry(top[0])):
        # Empty entries may shorten every row, so a full count of cells will do too.
        if width == n_rows or (width < n_rows == table.counts.min() and "" in top + side):
            return Layout(table, None, False)
    elif width == n_rows + 1 and repeated(side) is None:
        return Layout(table, None, True)
    return None


def _is_entry(cell: str) -> bool:
    return is_numeric(cell) or cell in ("NA", "-")


def _could_be_label(cell: str) -> bool:
    """Tell whether a cell could name a node: a fraction would not."""
    if NUMBER.fullmatch(cell.replace(",", ".")):
        return float(cell.replace(",", ".")).is_integer()
    return bool(cell)


def _is_wide_block(table: Table) -> bool:
    """Tell whether a table that is not square still looks like a matrix, perhaps cut short."""
    if len(table) < 2 or table.widths[1] < 4:
        return False
    rows = [table.row(index, 100) for index in range(1, min(len(table), 100))]
    if not all(len(row) > 3 and all(map(_is_entry, row[1:])) for row in rows):
        return False
    only_bits = all(cell in ("0", "1") for row in rows for cell in row[1:])
    has_fractions = not all(_could_be_label(row[1]) for row in rows)
    is_headless = all(map(_is_entry, table.row(0, 100)[1:]))
    is_wide = table.widths[1] > _WIDEST_EDGE_LIST and is_headless
    return bool(is_wide or has_fractions or (only_bits and len(rows) > 1))


def _not_square(table: Table, n_labels: int | None = None) -> GraphError:
    n_rows = len(table) - (n_labels is not None)
    return GraphError(
        f"an adjacency matrix is a square of numbers, but this table has {n_rows} rows and "
        f"{n_labels or table.widths.max()} columns from line {table.line(0)} on. "
        'If it is a list of edges, pass format="edgelist".'
    )
