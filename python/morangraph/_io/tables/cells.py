"""Splits delimited text into cells with array operations, without a Python object for each."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..listing import Integers, Mask
from ..source import line_at

SPACES = " "
"""The delimiter that stands for any run of spaces and tabs."""

_BLOCK = 2**20
_NEWLINE, _QUOTE, _SPACE, _TAB, _HASH, _PERCENT = b'\n" \t#%'
Bytes = NDArray[np.uint8]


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
class Table:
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

    def __getitem__(self, rows: slice | Integers) -> Table:
        parts = self.firsts[rows], self.counts[rows], self.widths[rows]
        return Table(self.cells, self.delimiter, *parts, self.has_trailing_comments)

    def row(self, index: int, limit: int | None = None) -> list[str]:
        """Decode a row, or its first `limit` cells."""
        first = int(self.firsts[index])
        return self.cells[first : first + int(self.widths[index])][:limit].strings()

    def line(self, index: int) -> int:
        """Return the line number of a row."""
        return self.cells.line(int(self.firsts[index]))

    def lines(self) -> Integers:
        """Return the line number of every row."""
        newlines = np.flatnonzero(np.frombuffer(self.cells.text, dtype=np.uint8) == _NEWLINE)
        return np.searchsorted(newlines, self.cells.starts[self.firsts]) + 1

    def columns(self, *indices: int) -> Cells:
        """Return some columns, row by row. A cell that a short row lacks is empty."""
        wanted = np.array(indices, dtype=np.int32)
        last = self.counts[:, None] - 1
        cells = self.cells[(self.firsts[:, None] + np.minimum(wanted, last)).ravel()]
        np.copyto(cells.ends, cells.starts, where=(wanted > last).ravel())
        return cells


def split(text: bytes, delimiter: str, data_columns: int = 2) -> Table:
    """Split text that ends with a newline. A comment may follow the first `data_columns` cells."""
    columns: list[list[Integers]] = [[] for _ in range(5)]
    n_cells = 0
    commented = False
    for offset, block, quoted in _blocks(text, delimiter):
        starts, ends, firsts, counts, widths, cut = _split_block(block, quoted, delimiter, data_columns)
        parts = starts + offset, ends + offset, firsts + n_cells, counts, widths
        for column, part in zip(columns, parts, strict=True):
            column.append(part.astype(np.int32))
        n_cells += len(starts)
        commented |= cut
    starts, ends, firsts, counts, widths = (np.concatenate(columns.pop(0)) for _ in range(5))
    table = Table(Cells(text, starts, ends), delimiter, firsts, counts, widths, commented)
    if len(table) > 1 and starts[firsts[0]] == ends[firsts[0]]:
        # A sheet whose table does not begin in its first column.
        filled = np.flatnonzero(ends > starts)
        margin = int((filled[np.searchsorted(filled, firsts)] - firsts).min())
        firsts += margin
        counts -= margin
        widths -= margin
    return table


def _blocks(text: bytes, delimiter: str) -> Iterator[tuple[int, Bytes, Integers]]:
    """Yield whole rows, a cache-sized block at a time, with the positions of enclosing quotes."""
    data = np.frombuffer(text, dtype=np.uint8)
    start = 0
    while start < len(text):
        end = text.index(b"\n", min(start + _BLOCK, len(text) - 1)) + 1
        quotes = _simple_quotes(data[start:end], delimiter)
        if quotes is None:
            quotes, end = _any_quotes(text, start, end, delimiter)
        yield start, data[start:end], quotes
        start = end


def _simple_quotes(block: Bytes, delimiter: str) -> Integers | None:
    """Return all quotes if each pair plainly encloses one cell on one line."""
    quotes = np.flatnonzero(block == _QUOTE)
    if not len(quotes):
        return quotes
    if len(quotes) % 2:
        return None
    neighbours = np.concatenate([block[quotes[::2] - 1], block[quotes[1::2] + 1]])
    at_edges = np.isin(neighbours, [_NEWLINE, ord(delimiter)]).all()
    spans_lines = (np.searchsorted(quotes, np.flatnonzero(block == _NEWLINE)) % 2).any()
    return quotes if at_edges and not spans_lines else None


def _any_quotes(text: bytes, start: int, end: int, delimiter: str) -> tuple[Integers, int]:
    """Find the quotes that enclose cells, and move `end` past a cell that runs over it."""
    if delimiter == SPACES:
        cell = r'(?<![^ \t\n])("[^"\n]*(?:""[^"\n]*)*")(?=\s)'
    else:
        pad = " *" if delimiter == "\t" else r"[ \t]*"
        cell = rf'(?<![^{delimiter}\n]){pad}("[^"]*(?:""[^"]*)*")(?={pad}[{delimiter}\n#%])'
    # Matching line ends too lets the search stop at the end of the block.
    pattern = re.compile(rf"(?m)^[ \t]*[#%].*|{cell}|\n".encode())
    quotes = []
    for match in pattern.finditer(text, start):
        if match[1]:
            quotes += [match.start(1) - start, match.end(1) - 1 - start]
        elif match[0] == b"\n" and match.end() >= end:
            end = match.end()
            break
    return np.array(quotes, dtype=np.int64), end


def _split_block(
    block: Bytes, quotes: Integers, delimiter: str, data_columns: int
) -> tuple[Integers, Integers, Integers, Integers, Integers, bool]:
    # In `plain`, quoted text is overwritten so that nothing in it can act as syntax.
    plain = block
    opens = np.zeros(len(block), dtype=bool)
    if len(quotes):
        opens[quotes] = True
        plain = np.where(np.logical_xor.accumulate(opens), np.uint8(_QUOTE), block)
        opens[quotes[1::2]] = False
    plain, cut = _without_comments(plain, delimiter, data_columns)

    starts, ends = _cell_bounds(plain, delimiter)
    stops = np.searchsorted(starts, np.flatnonzero(plain == _NEWLINE), side="right")
    if delimiter != SPACES:
        starts, ends = _trim(_is_blank(plain), starts, ends)
    if len(quotes):
        enclosed = opens[starts] & (ends > starts) & (block[ends - 1] == _QUOTE)
        starts, ends = starts + enclosed, ends - enclosed

    firsts = np.concatenate([[0], stops[:-1]])
    after_filled = np.where(ends > starts, np.arange(1, len(starts) + 1), 0)
    widths = np.concatenate([[0], np.maximum.accumulate(after_filled)])[stops] - firsts
    rows = widths > 0
    return starts, ends, firsts[rows], (stops - firsts)[rows], widths[rows], cut


def _is_blank(block: Bytes) -> Mask:
    blank: Mask = (block == _SPACE) | (block == _TAB)
    return blank


def _cell_bounds(plain: Bytes, delimiter: str) -> tuple[Integers, Integers]:
    if delimiter == SPACES:
        changes = np.flatnonzero(np.diff(plain > _SPACE, prepend=False))
        return changes[::2], changes[1::2]
    ends = np.flatnonzero((plain == ord(delimiter)) | (plain == _NEWLINE))
    return np.concatenate([[0], ends[:-1] + 1]), ends


def _trim(blank: Mask, starts: Integers, ends: Integers) -> tuple[Integers, Integers]:
    if not ((blank[starts] | blank[ends - 1]) & (ends > starts)).any():
        return starts, ends
    solid = np.flatnonzero(~blank)
    solid_before = np.cumsum(~blank, dtype=np.int32) - ~blank
    starts = np.minimum(solid[solid_before[starts]], ends)
    return starts, np.clip(solid[solid_before[ends] - 1] + 1, starts, ends)


def _without_comments(plain: Bytes, delimiter: str, data_columns: int) -> tuple[Bytes, bool]:
    """Blank out comments, and tell whether any of them followed data."""
    marks = np.flatnonzero((plain == _HASH) | (plain == _PERCENT))
    if not len(marks):
        return plain, False
    starts, ends = _cell_bounds(plain, delimiter)
    newlines = np.flatnonzero(plain == _NEWLINE)
    line = np.searchsorted(newlines, marks)
    cell = np.searchsorted(starts, marks, side="right") - 1
    column = cell - np.searchsorted(starts, np.concatenate([[0], newlines + 1])[line])
    begins_cell = marks == _trim(_is_blank(plain), starts, ends)[0][cell]
    whole_line = begins_cell & (column == 0)
    is_comment = whole_line | (begins_cell & (column >= data_columns))
    if delimiter != SPACES:
        # In the last data cell, "b # note" and "7 #note" end in a comment; "Room #7" does not.
        last_solid = plain[np.maximum.accumulate(np.arange(len(plain)) * (plain > _SPACE))]
        previous = last_solid[marks - 1]
        after_value = (previous == _QUOTE) | ((previous >= ord("0")) & (previous <= ord("9")))
        set_apart = _is_blank(plain[marks - 1]) & (after_value | (plain[marks + 1] <= _SPACE))
        is_comment |= set_apart & ~begins_cell & (column >= data_columns - 1)
    lines, first = np.unique(line[is_comment], return_index=True)
    toggles = np.zeros(len(plain), dtype=bool)
    toggles[marks[is_comment][first]] = toggles[newlines[lines]] = True
    blanked = np.where(np.logical_xor.accumulate(toggles), np.uint8(_SPACE), plain)
    return blanked, not whole_line[is_comment][first].all()
