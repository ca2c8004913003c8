"""Adjacency lists: each row holds all the neighbours of one node."""

from dataclasses import replace
from itertools import product

import numpy as np

from ..._model.doubts import IF_RIGHT
from ..._model.spelling import is_count, is_numeric, shown
from ..._support.advice import Offer, advice, offer, passing
from ..._support.errors import GraphError, warn
from ..listing import Integers, Listing, Mask
from ..options import IF_EDGES
from . import values
from .cells import Table

LIST_FORMATS = ("adjlist", "neighbours", "neighbours-0", "neighbours-1", "sif")
_SAMPLE = 200


def read_lists(table: Table, format: str, undirected: bool, *, by_line: bool = False) -> Listing:
    """Read one of `LIST_FORMATS`. In SIF the kind of link stands between a node and its neighbours.

    With `by_line`, a blank line among the neighbours of numbered nodes is a node that has none.
    """
    rows = np.repeat(np.arange(len(table)), table.widths)
    columns = np.arange(len(rows)) - np.repeat(np.cumsum(table.widths) - table.widths, table.widths)
    places = table.firsts[rows] + columns
    is_filled = table.cells.ends[places] > table.cells.starts[places]
    if format.startswith("neighbours"):
        listing = _numbered(table, rows[is_filled], places[is_filled], format, by_line)
        return replace(listing, undirected=undirected).noting(format=format, layout="lists")
    if format == "sif" and (table.widths == 2).any():
        raise GraphError(f"line {table.line(int(np.argmax(table.widths == 2)))}: the target is missing.")
    kept = (columns == 0) | (is_filled & (columns > (format == "sif")))
    # Each cell is paired with its row's first, and that with itself, so that a lone node is not lost.
    pairs = np.column_stack([table.firsts[rows], places])[kept].ravel()
    labels, sources, targets = values.endpoints(table.cells[pairs], None)
    listing = Listing(labels, sources[columns[kept] > 0], targets[columns[kept] > 0], None, undirected)
    return listing.noting(format=format, layout="lists").leaving("column", *[1] * (format == "sif"))


def _numbered(table: Table, rows: Integers, places: Integers, format: str, by_line: bool) -> Listing:
    """Row k belongs to node k. A comment is no row."""
    cells = table.cells[places]
    if (targets := values.integers(cells)) is None:
        spelt = [cells.text[start:end].decode() for start, end in zip(cells.starts, cells.ends, strict=True)]
        index = next(index for index, cell in enumerate(spelt) if not is_count(cell) or str(int(cell)) != cell)
        raise GraphError(f"line {cells.line(index)}: {shown(spelt[index])} is not the number of a row.")
    nodes, n_rows = np.arange(len(table)), len(table)
    if by_line:
        lines = cells.text.split(b"\n")[:-1]
        rows_so_far = np.cumsum([not line.lstrip().startswith((b"#", b"%")) for line in lines])
        line_ends = np.cumsum([len(line) + 1 for line in lines])
        nodes = rows_so_far[np.searchsorted(line_ends, table.cells.starts[table.firsts], side="right")] - 1
        n_rows = int(rows_so_far[-1])
    size, most = int(nodes[-1]) + 1, int(targets.max())
    if format != "neighbours":
        base = int(format[-1])
    elif most >= size and _is_padding(targets == 0, rows).any():
        base = 1
    elif targets.min() == 0 or most >= size:
        base = int(targets.min() > 0)
    else:
        raise GraphError(
            "the rows may be numbered from 0 or 1."
            + passing(offer(format="neighbours-0"), offer(format="neighbours-1"))
        )
    padding = _is_padding(targets < base, rows)
    if (stray := ((targets < base) & ~padding) | (targets - base >= n_rows)).any():
        index = int(np.argmax(stray))
        raise GraphError(
            f"line {cells.line(index)}: there is no node {targets[index]} among {n_rows:,} rows from {base}."
        )
    listing = Listing(range(base, base + max(size, most + 1 - base)), nodes[rows[~padding]], targets[~padding] - base)
    return listing.leaving("padding", *[0] * bool(padding.any()))


def _is_padding(is_zero: Mask, rows: Integers) -> Mask:
    """Tell which cells are among the zeros at the end of a row, if all rows are filled up to one length."""
    widths = np.bincount(rows)
    if widths.min() < widths.max():
        return np.zeros_like(is_zero)
    return np.logical_and.accumulate(is_zero.reshape(len(widths), -1)[:, ::-1], axis=1)[:, ::-1].ravel()


def if_lists(table: Table) -> tuple[Offer, ...]:
    """What to offer for a table without a header, which may be adjacency lists."""
    numbered = offer("if row k lists the neighbours of node k", format="neighbours")
    named = offer("if each row is a node and then its neighbours", format="adjlist")
    return (named, numbered) if is_count(table.row(0, 1)[0]) else (named,)


def find_lists(table: Table) -> str | None:
    """Name the kind of list that a table without a header is. Speak up if it may as well be something else."""
    is_even = table.widths.min() == (width := table.widths.max())
    if len(table) < 3 or width < 2:
        return None
    if not all(map(is_count, table.row(0, _SAMPLE))):
        format = _with_text_labels(table, is_even) if width > 2 else None
        if format:
            warn(
                f"each row was read as a node{', a kind of link' * (format == 'sif')} and its neighbours."
                + passing(offer(IF_RIGHT, format=format), IF_EDGES)
            )
        return format
    if _is_metis(table):
        raise GraphError(
            advice(
                'this looks like METIS. If it has no weights, delete its first line and pass `format="neighbours-1"`; '
                "otherwise convert it to an edge list."
            )
            + passing(offer("if it is one already", format="edgelist-noheader"))
        )
    for skip, base in product((1, 0), (0, 1)):
        if (not skip or width > 2) and _is_mutual(table, skip, base):
            format = "adjlist" if skip else f"neighbours-{base}"
            if not is_even or 2 < width != len(table):
                return format
            if len(table) > 3:
                usual = "edgelist" if width == 2 else "matrix"
                offers = offer("if they are", format=format), offer(format=usual)
                warn("these rows could be lists of neighbours." + passing(*offers))
    return None


def _is_mutual(table: Table, skip: int, base: int) -> bool:
    """Tell whether the first rows, as the neighbours of nodes base, base + 1, ..., are named by those in turn."""
    budget = 10 * _SAMPLE
    for index in range(min(len(table), _SAMPLE)):
        node, row = str(index + base), table.row(index)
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


def _is_metis(table: Table) -> bool:
    """Its first line counts nodes and edges, and says which weights there are. Each edge is listed at both ends."""
    top = table.row(0, 5)
    if not 2 <= len(top) <= 4 or int(top[0]) < len(table) - 1:
        return False
    n_nodes, n_edges, kinds, n_weights = map(int, top + ["0", "1"][len(top) - 2 :])
    expected = 2 * n_edges * (1 + kinds % 10) + n_nodes * (kinds // 10 % 10 * n_weights + kinds // 100)
    if int(table.widths[1:].sum()) != expected:
        return False
    return bool(table.widths[1:].min() < table.widths.max() or table.widths[1] > 3) or _is_mutual(table[1:], 0, 1)


def _with_text_labels(table: Table, is_even: bool) -> str | None:
    """Words do not coincide by chance: it is enough that the later cells of the rows start other rows."""
    rows = [table.row(index, _SAMPLE) for index in range(min(len(table), _SAMPLE))]
    heads, seconds = [row[0] for row in rows], {cell for row in rows for cell in row[1:2]}
    later = {cell for row in rows for cell in row[2:] if cell}
    if not later or any(map(is_numeric, later | seconds)):
        return None
    if not is_even and not (table.widths == 2).any() and later & set(heads) and not seconds & {*heads, *later}:
        return "sif"
    if len(set(heads)) < len(heads) or (is_even and 2 * len(later) < len(seconds)):
        return None
    nodes = values.distinct(table.columns(0))[0]
    return "adjlist" if len(nodes) == len(table) and later | seconds <= {*nodes, ""} else None
