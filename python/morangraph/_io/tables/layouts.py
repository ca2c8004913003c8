"""Where a table keeps a matrix and its labels, and how to tell one from an edge list."""

import re
from dataclasses import dataclass

from ..._model.columns import is_weight_name, key
from ..._model.spelling import NUMBER, counts_up, is_count, is_numeric
from ..._support.advice import offer, passing
from ..._support.errors import GraphError, warn
from ..listing import PLAIN_INTEGER, repeated, weight_value
from ..options import IF_EDGES
from . import lists
from .cells import SPACES, Table, split
from .headers import TITLE_ROWS

_WIDEST_EDGE_LIST = 8
LOGICAL = {"TRUE": 1.0, "FALSE": 0.0, "True": 1.0, "False": 0.0, "true": 1.0, "false": 0.0}
UNDEFINED = ("NA", "NaN", "nan", "-")
_MATRIX_OR_EDGES = passing(offer(format="matrix"), offer(format="edgelist"))


@dataclass
class Layout:
    """A square block of entries and the labels around it."""

    body: Table
    column_labels: list[str] | None
    has_row_labels: bool
    corner: str = ""


def find_layout(table: Table, has_header: bool | None, *, insist: bool) -> Layout | None:
    """Return the table as a matrix, or None if it is an edge list. Refuse if it could be both."""
    table = _below_titles(table)
    if table.has_trailing_comments and not table.row(0, 1)[0]:
        whole = split(table.cells.text, table.delimiter, int(table.counts.max()))
        table = whole[len(whole) - len(table) :]
    if layout := _labelled_layout(table, has_header):
        return layout
    _check_last_column(table)
    layout = _bare_layout(table, has_header)
    if layout is None and (insist or _is_wide_block(table)):
        top = table.row(0)
        if has_header is not False and 2 < len(top) == len(table) == table.widths.max() and not _is_entry(top[1]):
            return Layout(table[1:], top[1:], True)  # The shape is right, so the fault is in the labels.
        raise _not_square(table)
    return layout if insist or layout is None else _unless_edges(table, layout)


def _check_last_column(table: Table) -> None:
    """Refuse a matrix whose row labels follow its entries."""
    size = len(table) - 1
    if size < 2 or table.widths[1] != size + 1:
        return
    labels = table[1:].columns(size).strings()
    if set(labels) == set(table.row(0, size)) and not any(map(_is_entry, labels)) and _is_entry(table.row(1, 1)[0]):
        raise GraphError("this matrix has the labels of its rows in the last column. Move that column to the front.")


def _unless_edges(table: Table, layout: Layout) -> Layout | None:
    """Weigh a table that has the shape of a matrix against reading its rows as edges."""
    size = len(layout.body)
    has_text_header = layout.column_labels is not None and not is_numeric(layout.column_labels[0])
    edges = layout.body if has_text_header else table
    rows = [edges.row(index, 100) for index in range(min(len(edges), 100))]
    ends = [cell for row in rows for cell in row[:2]]
    is_edge_shaped = all(len(row) > 1 for row in rows) and all(map(_could_be_label, ends))
    is_sparse = any(not cell or _is_zero(cell) for row in rows for cell in row[2:])
    is_matrix_like = is_sparse or size > _WIDEST_EDGE_LIST or not is_edge_shaped
    has_labels = layout.has_row_labels or layout.column_labels is not None
    is_plain = has_text_header or not has_labels
    if is_plain and is_edge_shaped and size <= _WIDEST_EDGE_LIST:
        top = layout.column_labels or []
        if top[:2] in (["u", "v"], ["i", "j"]) or any(map(is_weight_name, top)):
            return None
        if size < 4 and edges.counts.min() < edges.counts.max():
            return None
        has_loops = any(len(row) > index and row[index] and not _is_zero(row[index]) for index, row in enumerate(rows))
        is_network = has_loops and _is_simple_network(rows)
        if is_network and all(map(PLAIN_INTEGER.fullmatch, ends)):
            if size > 3:
                warn(f"these rows were read as {size} edges, but could be an adjacency matrix." + _MATRIX_OR_EDGES)
            return None
        if not is_network and any("." in cell and is_numeric(cell) for cell in ends):
            return layout
    if not is_plain and is_numeric(rows[0][0]):
        if counts_up(layout.column_labels or []) and not is_edge_shaped:
            return layout
        # Numbers on one side only may as well be edges, or the entries of a matrix that has lost a row or column.
        if not is_matrix_like or table.widths.max() < 3:
            return None
        if size > 3 and counts_up(layout.column_labels or []):
            return layout
    elif rows == [["0", "1"], ["1", "0"]] and not has_labels:
        return layout  # Both readings give the same graph.
    elif not is_edge_shaped or (is_matrix_like and table.widths.max() > 3):
        return layout
    elif edges is table and any(re.fullmatch(r"-[1-9]\d*|0\d+", cell) for cell in ends):
        return None  # Nobody writes an entry as -1 or 007.
    raise GraphError(
        f"these rows could be a {size} by {size} adjacency matrix{' with labels on one side' * has_labels} "
        f"or a list of {len(edges)} edges." + _MATRIX_OR_EDGES
    )


def _is_simple_network(rows: list[list[str]]) -> bool:
    """Tell whether rows make sense as edges: no loop, repeat or weight 0, and few enough nodes to be connected."""
    pairs = {(row[0], row[1]) for row in rows if row[0] != row[1]}
    weights = [cell for row in rows for cell in row[2:3]]
    n_nodes = len({end for pair in pairs for end in pair})
    return n_nodes - 1 <= len(pairs) == len(rows) and all(weights) and not any(map(_is_zero, weights))


def loose(label: str) -> str:
    """Reduce a label to what survives a change of case, accents or punctuation."""
    import unicodedata

    return key(unicodedata.normalize("NFKD", label))


def _below_titles(table: Table) -> Table:
    """Drop leading rows of words that are too narrow, or too wide, to head the matrix."""
    width = int(table.counts[-1])
    for index in range(min(len(table) - 2, TITLE_ROWS)):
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
    return table[max(min(len(table) - 2, TITLE_ROWS), 0) :]


def _labelled_layout(table: Table, has_header: bool | None) -> Layout | None:
    """Recognise a matrix by having the same labels along its top and down its side."""
    size = len(table) - 1
    if has_header is False or size < 2 or table.widths[0] < 3 - (table.counts[1] == 3):
        return None
    top, body = table.row(0), table[1:]
    if not _mostly_entries(body) and (top[0] or top[1:] != body[: len(top)].columns(0).strings()):
        return None
    if not top[0] and counts_up(top[1:], (0,)) and len(top) < 5 and (size >= len(top) or not _mostly_entries(body)):
        return None  # pandas numbers the columns of an edge list that has no headings.
    has_corner = len(top) != int(body.counts[0]) - 1 or not top[0] or len(top) == size + 1
    columns = top[has_corner:]
    side = body[: len(columns) + TITLE_ROWS].columns(0).strings()
    if len(columns) == size and set(columns) == set(side) and len(set(side)) == size:
        if not has_corner and body.counts.max() == size:
            return None
        if has_corner and is_numeric(top[0]) and not has_header:
            if top[0] == "0" and size > 2 and side == [str(i + 1) for i in range(size)]:
                raise GraphError(
                    "the first row and column of the matrix could be labels or entries."
                    + passing(offer(format="matrix-header"), offer(format="matrix-noheader"))
                )
            return None
        return Layout(body, columns, True, top[0] * has_corner)
    shared = {name for name in set(columns) & set(side) if not _is_entry(name)}
    is_text = not any(map(_is_entry, top))
    is_square = len(columns) == size
    if is_square and not any(map(_is_entry, columns)) and set(map(loose, columns)) == set(map(loose, side)):
        return Layout(body, columns, True, top[0] * has_corner)
    if (not top[0] and (is_square or set(columns) & set(side))) or (
        is_text and (len(shared) > 1 or (is_square and not has_corner and size > 2))
    ):
        if not is_square:
            raise _not_square(table, len(columns))
        return Layout(body, columns, True, top[0] * has_corner)
    if is_square and has_corner and (has_header or size > _WIDEST_EDGE_LIST) and not _is_entry(top[0]):
        return Layout(body, columns, True, top[0])
    return None


def _bare_layout(table: Table, has_header: bool | None) -> Layout | None:
    """Recognise a matrix with labels on one side at most by its shape."""
    n_rows, width = len(table), int(table.widths.max())
    # Empty entries may shorten every row, so rows with equally many cells may be wider than they seem.
    widths = {width, int(table.counts.min())} if table.counts.min() > width + 1 else {width}
    if n_rows < 2 or n_rows > max(widths) + 1 or not _mostly_entries(table[1:]):
        return None
    top, side = table.row(0), table.columns(0).strings()
    side_is_entries = all(not cell or _is_entry(cell) for cell in side[1:])
    if has_header is not False and n_rows == width + 1 == len(top) + 1 and side_is_entries:
        return Layout(table[1:], top, False) if has_header or _could_be_labels(top) else None
    if has_header or not _mostly_entries(table[:1]):
        return None
    if n_rows in widths and side_is_entries and (not top[0] or _is_entry(top[0])):
        return Layout(table, None, False)
    return Layout(table, None, True) if n_rows + 1 in widths and _could_be_labels(side) else None


def _could_be_labels(cells: list[str]) -> bool:
    return repeated(cells) is None and all(map(_could_be_label, cells))


def _is_zero(cell: str) -> bool:
    return weight_value(cell.replace(",", ".")) == 0


def _mostly_entries(table: Table) -> bool:
    """Judge the first rows after their first cell. One bad entry must not turn a matrix into a list of edges."""
    rows = [table.row(index, 10)[1:] for index in range(min(len(table), 10))]
    flags = [[not cell or _is_entry(cell) for cell in row or [""]] for row in rows]
    return 2 * sum(map(sum, flags)) > sum(map(len, flags)) and any(row[0] for row in flags)


def heads_matrix(table: Table) -> bool:
    """Tell whether the first row repeats the first column, whatever its labels are called."""
    top = table.row(0)
    return len(top) == len(table) > 2 and top[1:] == table[1:].columns(0).strings() and _mostly_entries(table[1:])


def _is_entry(cell: str) -> bool:
    return is_numeric(cell) or cell in UNDEFINED or cell in LOGICAL


def _could_be_label(cell: str) -> bool:
    """Tell whether a cell could name a node: a fraction would not."""
    if NUMBER.fullmatch(cell.replace(",", ".")):
        return float(cell.replace(",", ".")).is_integer()
    return bool(cell) and cell not in LOGICAL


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


def _may_be_lists(table: Table) -> bool:
    top = table.row(0)
    return all(map(is_count, top)) and repeated([cell for cell in top if cell != "0"]) is None


def _not_square(table: Table, n_labels: int | None = None) -> GraphError:
    n_rows = len(table) - (n_labels is not None)
    return GraphError(
        f"an adjacency matrix is a square of numbers, but this table has {n_rows} rows and "
        f"{n_labels or table.widths.max()} columns from line {table.line(0)} on."
        + passing(IF_EDGES, *lists.if_lists(table) * _may_be_lists(table))
    )
