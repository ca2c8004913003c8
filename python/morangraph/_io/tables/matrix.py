"""The entries of an adjacency matrix, matched to its labels."""

import re
from itertools import product

import numpy as np

from ..._model.doubts import doubt_corner, doubt_sums
from ..._model.spelling import shown
from ..._support.advice import offer, passing
from ..._support.errors import GraphError
from ..listing import Floats, Integers, Listing, repeated, typed_labels
from ..options import IF_EDGES
from . import lists, values
from .cells import Cells
from .comments import Declarations
from .layouts import LOGICAL, UNDEFINED, Layout, loose


def read_matrix(layout: Layout, declared: Declarations, transposed: bool) -> Listing:
    """Read the entries. An empty one is no edge, and neither is NA on the diagonal."""
    if not transposed:
        doubt_corner(layout.corner, passing(offer("to turn it round", transpose=True)))
    body, size, skip = layout.body, len(layout.body), int(layout.has_row_labels)
    wrong = (body.counts < size + skip) | (body.widths > size + skip)
    if wrong.any():
        row = int(np.argmax(wrong))
        raise GraphError(
            f"line {body.line(row)} has {body.counts[row] - skip} entries, but the matrix has "
            f"{size} rows. Give it one entry for each." + passing(*lists.if_lists(body)) * (not layout.column_labels)
        )
    names = body.columns(0).strings() if layout.has_row_labels else layout.column_labels
    for side in (names or [], layout.column_labels or []):
        if (twin := repeated(side)) is not None:
            raise GraphError(f"the matrix has the label {shown(twin)} twice. Rename one of them.")
    if names is not None and "" in names:
        raise GraphError("a row or column of the matrix has no label. Give it one.")
    doubt_sums(names or ())
    nodes = _match_columns(names, layout.column_labels) if names and layout.column_labels else np.arange(size)

    cells = body.columns(*range(skip, size + skip))
    is_filled, diagonal = cells.ends > cells.starts, nodes * size + np.arange(size)
    is_filled[diagonal] &= [cell not in UNDEFINED for cell in cells[diagonal].strings()]
    filled = np.flatnonzero(is_filled)
    entries = _entries(cells[filled], body.delimiter)
    sources, columns = np.divmod(filled[entries > 0], size)
    labels = range(size) if names is None else typed_labels(names)
    listing = Listing(labels, sources, nodes[columns], entries[entries > 0], declared.undirected)
    return listing.noting(format="matrix", layout="matrix", corner=layout.corner or None)


def _entries(cells: Cells, delimiter: str) -> Floats:
    if len(cells) and cells.string(0) in LOGICAL:
        words, places = values.distinct(cells)
        if LOGICAL.keys() >= set(words):
            return np.array([LOGICAL[word] for word in words])[places]
    return values.weights(cells, delimiter, "Write a number, and 0 where there is no edge.")


def _match_columns(rows: list[str], columns: list[str]) -> Integers:
    position = {name: index for index, name in enumerate(rows)}
    # R heads unnamed columns V1, V2, ..., puts X before a name that starts with a digit, and dots for other signs.
    dotted = {re.sub(r"[^\w.]", ".", name): index for name, index in position.items()}
    for known, prefix in product((position, dotted), ("", "V", "X")):
        for bare in (
            [n.removeprefix(prefix) for n in columns],
            [n if n in known else n.removeprefix(prefix) for n in columns],
        ):
            if set(bare) == known.keys() and len(known) == len(rows):
                return np.array([known[name] for name in bare])
    stray = next(name for name in columns if name not in position)
    unmatched = [name for name in rows if name not in columns] or rows
    nearest = next((name for name in unmatched if loose(name) == loose(stray)), unmatched[0])
    # Labels that differ in their Unicode form look the same unless escaped.
    spell = ascii if loose(nearest) == loose(stray) and not stray.isascii() else shown
    raise GraphError(
        f"the matrix has a column {spell(stray)} but no such row, and a row {spell(nearest)} but no such column. "
        "Give rows and columns the same labels." + passing(IF_EDGES)
    )
