"""Adjacency lists: each row holds all the neighbours of one node."""

from itertools import product

import numpy as np

from ... import _core
from ..._support.advice import Offer, advice, offer
from ..._support.errors import GraphError
from ..._support.text import shown
from ..listing import Integers, Listing, Mask, repeated
from ..refusals import refusal
from ..spelling import could_be_label, is_count
from . import values
from .cells import SAMPLE, Rows

LIST_FORMATS = ("adjlist", "neighbours", "neighbours-0", "neighbours-1", "sif")


def read_lists(table: Rows, format: str, *, by_line: bool = False) -> Listing:
    """Read one of `LIST_FORMATS`. In SIF the kind of link stands between a node and its neighbours.

    With `by_line`, a blank line among the neighbours of numbered nodes is a node that has none.
    """
    rows = np.repeat(np.arange(len(table)), table.widths)
    columns = np.arange(len(rows)) - np.repeat(np.cumsum(table.widths) - table.widths, table.widths)
    places = table.firsts[rows] + columns
    is_filled = table.cells.ends[places] > table.cells.starts[places]
    if format.startswith("neighbours"):
        return _numbered(table, rows[is_filled], places[is_filled], format, by_line).noting(
            format=format, layout="lists"
        )
    if format == "sif" and (table.widths == 2).any():
        raise GraphError(f"line {table.line(int(np.argmax(table.widths == 2)))}: the target is missing.")
    kept = (columns == 0) | (is_filled & (columns > (format == "sif")))
    # Each cell is paired with its row's first, and that with itself, so that a lone node is not lost.
    pairs = np.column_stack([table.firsts[rows], places])[kept].ravel()
    labels, sources, targets = values.endpoints(table.cells[pairs])
    listing = Listing(labels, sources[columns[kept] > 0], targets[columns[kept] > 0])
    return listing.noting(format=format, layout="lists").leaving("column", *([1] if format == "sif" else []))


def _numbered(table: Rows, rows: Integers, places: Integers, format: str, by_line: bool) -> Listing:
    """Row k belongs to node k. A comment is no row."""
    cells = table.cells[places]
    if (targets := _core.cell_integers(cells)) is None:
        spelt = [cells.text[start:end].decode() for start, end in zip(cells.starts, cells.ends, strict=True)]
        index = next(index for index, cell in enumerate(spelt) if not is_count(cell) or str(int(cell)) != cell)
        raise GraphError(f"line {cells.line(index)}: {shown(spelt[index])} is not the number of a row.")
    nodes = np.arange(len(table))
    n_rows = len(table)
    if by_line:
        lines = cells.text.split(b"\n")[:-1]
        rows_so_far = np.cumsum([not line.lstrip().startswith((b"#", b"%")) for line in lines])
        line_ends = np.cumsum([len(line) + 1 for line in lines])
        nodes = rows_so_far[np.searchsorted(line_ends, table.cells.starts[table.firsts], side="right")] - 1
        n_rows = int(rows_so_far[-1])
    size = int(nodes[-1]) + 1
    most = int(targets.max())
    if format != "neighbours":
        base = int(format[-1])
    elif most >= size and _is_padding(targets == 0, rows).any():
        base = 1
    elif targets.min() == 0 or most >= size:
        base = int(targets.min() > 0)
    else:
        raise refusal(
            "the rows may be numbered from 0 or 1.", offer(format="neighbours-0"), offer(format="neighbours-1")
        )
    padding = _is_padding(targets < base, rows)
    if (stray := ((targets < base) & ~padding) | (targets - base >= n_rows)).any():
        index = int(np.argmax(stray))
        raise GraphError(
            f"line {cells.line(index)}: there is no node {targets[index]} among {n_rows:,} rows from {base}."
        )
    listing = Listing(range(base, base + max(size, most + 1 - base)), nodes[rows[~padding]], targets[~padding] - base)
    return listing.leaving("padding", *([0] if padding.any() else []))


def _is_padding(is_zero: Mask, rows: Integers) -> Mask:
    """Tell which cells are among the zeros at the end of a row, if all rows are filled up to one length."""
    widths = np.bincount(rows)
    if widths.min() < widths.max():
        return np.zeros_like(is_zero)
    return np.logical_and.accumulate(is_zero.reshape(len(widths), -1)[:, ::-1], axis=1)[:, ::-1].ravel()


def offers(table: Rows) -> list[Offer]:
    """The kinds of list that a table without a header could be."""
    rows = [[cell for cell in table.row(index, SAMPLE) if cell] for index in range(min(len(table), SAMPLE))]
    if not all(map(could_be_label, (cell for row in rows for cell in row))) or not all(rows):
        return []
    heads = [row[0] for row in rows]
    found = []
    has_no_repeat = repeated(heads) is None and all(repeated(row[1:]) is None for row in rows)
    if has_no_repeat and not set(heads).isdisjoint(cell for row in rows for cell in row[2:]):
        found.append(offer("if each row is a node and then its neighbours", format="adjlist"))
    if all(map(is_count, heads)):
        if all(repeated([cell for cell in row if cell != "0"]) is None for row in rows):
            found.append(offer("if row k lists the neighbours of node k", format="neighbours"))
    elif all(len(row) != 2 for row in rows) and set(heads).isdisjoint(cell for row in rows for cell in row[1:2]):
        found.append(offer("if each row is a node, a kind of link and its neighbours", format="sif"))
    return found


def find_lists(table: Rows) -> str | None:
    """Name the kind of list, if the nodes are numbered in order and every neighbour is mutual."""
    width = int(table.widths.max())
    if len(table) < 3 or width < 2 or not all(map(is_count, table.row(0, SAMPLE))):
        return None
    if _is_metis(table):
        raise refusal(
            advice(
                'this looks like METIS. If it has no weights, delete its first line and pass `format="neighbours-1"`; '
                "otherwise convert it to an edge list."
            ),
            offer("if it is one already", format="edgelist-noheader"),
        )
    for skip, base in product((1, 0), (0, 1)):
        if (not skip or width > 2) and _is_mutual(table, skip, base):
            format = "adjlist" if skip else f"neighbours-{base}"
            if table.widths.min() < width or 3 < width != len(table):
                return format
            if len(table) > 3:
                usual = offer("if they are edges", format="edgelist") if width <= 3 else offer(format="matrix")
                raise refusal("these rows could be lists of neighbours.", offer("if they are", format=format), usual)
    return None


def _is_mutual(table: Rows, skip: int, base: int) -> bool:
    """Tell whether the first rows, as the neighbours of nodes base, base + 1, ..., are named by those in turn."""
    budget = 10 * SAMPLE
    for index in range(min(len(table), SAMPLE)):
        node = str(index + base)
        row = table.row(index)
        neighbours = row[skip:]
        while base > skip and len(neighbours) > 1 and neighbours[-1] == "0":
            neighbours.pop()  # Padding.
        if row[:skip] != [node][:skip] or node in neighbours or len(set(neighbours)) < len(neighbours):
            return False
        for cell in neighbours[:budget]:
            if not (is_count(cell) and 0 <= int(cell) - base < len(table)):
                return False
            if node not in table.row(int(cell) - base)[skip:]:
                return False
            budget = max(budget - 1 - int(table.widths[int(cell) - base]) // 100, 0)
    return True


def _is_metis(table: Rows) -> bool:
    """Its first line counts nodes and edges, and says which weights there are. Each edge is listed at both ends."""
    top = table.row(0, 5)
    if not 2 <= len(top) <= 4 or int(top[0]) < len(table) - 1:
        return False
    n_nodes, n_edges, kinds, n_weights = map(int, top + ["0", "1"][len(top) - 2 :])
    expected = 2 * n_edges * (1 + kinds % 10) + n_nodes * (kinds // 10 % 10 * n_weights + kinds // 100)
    if int(table.widths[1:].sum()) != expected:
        return False
    return bool(table.widths[1:].min() < table.widths.max() or table.widths[1] > 3) or _is_mutual(table[1:], 0, 1)
