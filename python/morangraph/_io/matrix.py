"""An adjacency matrix and its labels, from a file, a data frame or an array."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from .._support.advice import offer
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.text import shown
from .checks import SUM_TOLERANCE
from .headings import rows_of_corner
from .labels import normal_form, relabelled
from .listing import Integers, Listing, repeated
from .options import Options
from .refusals import refusal
from .spelling import is_numeric, whole_number

#: With so many columns beside the first, a table that is no matrix may be a list of edges.
_WIDEST_EDGE = 3
_ROW_OR_COLUMN = (
    offer("if they run from row to column", directed=True),
    offer("if they run from column to row", transpose=True),
)


def matrix_listing(matrix: Any, labels: Sequence[Hashable]) -> Listing:
    """From a square array or a sparse matrix of floats. NaN on the diagonal is no edge."""
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        listing = Listing(labels, entries.row, entries.col, entries.data.astype(np.float64))
    else:
        rows, columns = np.nonzero(matrix)
        listing = Listing(labels, rows, columns, matrix[rows, columns].astype(np.float64))
    assert listing.weights is not None
    undefined = (listing.sources == listing.targets) & np.isnan(listing.weights)
    return (listing.among(~undefined) if undefined.any() else listing).noting(layout="matrix")


@dataclass(frozen=True)
class LabelledMatrix:
    entries: Floats
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    corner: str = ""

    def listing(self, options: Options) -> Listing:
        """Rows and columns are matched by label."""
        for side in (self.rows, self.columns):
            if (twin := repeated(side)) is not None:
                raise GraphError(f"the matrix has the label {shown(twin)} twice. Rename one of them.")
            if "" in side:
                raise GraphError("a row or column of the matrix has no label. Give it one.")
        matrix = self if options.as_written else self._without_margins()
        listing = matrix._square(options).noting(corner=self.corner or None)  # noqa: SLF001
        if matrix is not self:
            listing = listing.repaired("margins that hold sums")
        end_in_rows = rows_of_corner(self.corner)
        if end_in_rows is None:
            listing.unknown_words = f"the corner {shown(self.corner)}", _ROW_OR_COLUMN
        return listing.noting(direction="reversed") if end_in_rows == "target" else listing

    def _square(self, options: Options) -> Listing:
        order = matched_columns(self.rows, self.columns)
        if order is not None:
            return matrix_listing(self.entries[:, order], self.rows)
        rows = set(self.rows)
        columns = set(self.columns)
        if options.format == "matrix-header" and (rows < columns or columns < rows):
            sources, targets = np.nonzero(self.entries)
            listing = Listing((), sources, targets + len(rows), self.entries[sources, targets]).noting(layout="matrix")
            labels = [*self.rows, *self.columns]
            return relabelled(listing, labels, list(dict.fromkeys(labels)))
        strays = [f"a column {shown(label)} but no such row" for label in self.columns if label not in rows][:1]
        strays += [f"a row {shown(label)} but no such column" for label in self.rows if label not in columns][:1]
        problem = f"as a matrix, this table has {len(rows):,} rows and {len(columns):,} columns, with "
        problem += f"{', and '.join(strays)}. Give rows and columns the same labels."
        if options.format == "frame":
            raise GraphError(problem)
        raise refusal(
            problem,
            offer("if the first row and column are labels, and what is left out is 0", format="matrix-header"),
            *([offer("if each row is an edge", format="edgelist")] if len(columns) <= _WIDEST_EDGE else []),
        )

    def _without_margins(self) -> "LabelledMatrix":
        """A margin is a first or last column, or row, that holds the sums of the others and stands for no node."""
        row = _margin(self.entries, self.rows)
        column = _margin(self.entries.T, self.columns)
        rows = [label for place, label in enumerate(self.rows) if place != row]
        columns = [label for place, label in enumerate(self.columns) if place != column]
        if (row is None and column is None) or matched_columns(rows, columns) is None:
            return self
        entries = self.entries if row is None else np.delete(self.entries, row, axis=0)
        entries = entries if column is None else np.delete(entries, column, axis=1)
        return replace(self, entries=entries, rows=rows, columns=columns)


def _margin(entries: Floats, labels: Sequence[Hashable]) -> int | None:
    for place in (len(labels) - 1, 0) if len(labels) > 2 else ():
        if isinstance(label := labels[place], str) and not is_numeric(label):
            with np.errstate(all="ignore"):
                sums = np.nansum(entries, axis=0) - entries[place]
                # A table may leave out the sum of its sums.
                agrees = np.isclose(entries[place], sums, SUM_TOLERANCE, 0)
            if sums.any() and (agrees | (np.arange(len(sums)) == place) & ~(entries[place] > 0)).all():
                return place
    return None


def matched_columns(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Integers | None:
    """For each row, the position of the column with the same label; or None if the two sides have other labels."""
    if len(rows) != len(columns):
        return None
    spellings: list[tuple[Sequence[Hashable], Sequence[Hashable]]] = [(rows, columns)]
    # pandas reads a header of numbers as text. R heads unnamed columns V1, V2, ..., puts X before a name that starts
    # with a digit, and writes dots for other signs.
    names, headings = ([_spelling(label) for label in side] for side in (rows, columns))
    dotted = [re.sub(r"[^\w.]", ".", name) for name in names]
    for known, prefix in product((names, dotted), ("", "V", "X")):
        spellings.append((known, [heading.removeprefix(prefix) for heading in headings]))
        lookup = set(known)
        spellings.append((known, [each if each in lookup else each.removeprefix(prefix) for each in headings]))
    for side, top in spellings:
        position = {label: place for place, label in enumerate(top)}
        if len(position) == len(side) and position.keys() == set(side):
            return np.array([position[label] for label in side], dtype=np.int64)
    return None


def _spelling(label: Hashable) -> str:
    number = whole_number(str(label))
    return normal_form(str(label)) if number is None else str(number)
