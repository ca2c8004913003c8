"""The cells of delimited text, as slices of it. No Python object is made for a cell until it is asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ..listing import Integers, Mask
from ..source import line_at

SPACES = " "
"""The delimiter that stands for any run of spaces and tabs."""

#: Titles and a header stand among so many rows at the top.
TOP_ROWS = 20
#: The layout of a table is judged from so many rows, and so many cells of each.
SAMPLE = 200


@dataclass
class Cells:
    """A sequence of cells, each a slice of the text without its padding and quotes."""

    text: bytes
    starts: Integers
    ends: Integers

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: slice | Integers | Mask) -> Cells:
        return Cells(self.text, self.starts[which], self.ends[which])

    def strings(self) -> list[str]:
        """Decode the cells."""
        text = self.text
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [text[start:end].decode().replace('""', '"').strip() for start, end in spans]

    def string(self, index: int) -> str:
        """Decode one cell."""
        return self[index : index + 1].strings()[0]

    def line(self, index: int) -> int:
        """Return the number of the line that holds a cell."""
        return line_at(self.text, int(self.starts[index]))

    def quoted(self, index: int) -> bool:
        """Tell whether a cell stood in quotes."""
        return self.text.endswith(b'"', 0, int(self.starts[index]))


@dataclass
class Rows:
    """The rows that hold data: blank lines and comments are left out."""

    cells: Cells
    delimiter: str
    firsts: Integers
    """The position in `cells` of each row's first cell."""
    counts: Integers
    """The number of cells in each row."""
    widths: Integers
    """The same without the empty cells at the row's end."""
    has_trailing_comments: bool

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, rows: slice | Integers) -> Rows:
        return replace(self, firsts=self.firsts[rows], counts=self.counts[rows], widths=self.widths[rows])

    def row(self, index: int, limit: int | None = None) -> list[str]:
        """Decode a row, or its first `limit` cells."""
        first = int(self.firsts[index])
        return self.cells[first : first + int(self.widths[index])][:limit].strings()

    def line(self, index: int) -> int:
        """Return the line number of a row."""
        return self.cells.line(int(self.firsts[index]))

    def columns(self, *indices: int) -> Cells:
        """Return some columns, row by row. A cell that a short row lacks is empty."""
        wanted = np.array(indices, dtype=np.int32)
        last = self.counts[:, None] - 1
        cells = self.cells[(self.firsts[:, None] + np.minimum(wanted, last)).ravel()]
        np.copyto(cells.ends, cells.starts, where=(wanted > last).ravel())
        return cells


def split_table(text: bytes, delimiter: str) -> Rows:
    """Split text so that no comment starts within the table's columns: a cell may be `#12`, or a heading `# trips`."""
    rows = split(text, delimiter)
    width = int(rows.widths[:TOP_ROWS].max(initial=0))
    return split(text, delimiter, width) if rows.has_trailing_comments and width > 2 else rows


def split(text: bytes, delimiter: str, data_columns: int = 2) -> Rows:
    """Split text that ends with a newline. A comment may follow the first `data_columns` cells."""
    parts = _core.split_cells(text, None if delimiter == SPACES else ord(delimiter), data_columns)
    cells = Cells(text, parts.pop("starts"), parts.pop("ends"))
    rows = Rows(cells, delimiter, **parts)
    if len(rows) < 2 or cells.ends[0] > cells.starts[0]:
        return rows
    # A sheet whose table does not begin in its first column.
    filled = np.flatnonzero(cells.ends > cells.starts)
    margin = int((filled[np.searchsorted(filled, rows.firsts)] - rows.firsts).min())
    return replace(rows, firsts=rows.firsts + margin, counts=rows.counts - margin, widths=rows.widths - margin)
