"""The rows of a text file as a `Table`."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any

from numpy.typing import NDArray

from ..._support.floats import Floats
from ..listing import Integers
from ..refusals import SHOWN_ROWS
from ..table import Table
from . import values
from .cells import Rows


class CellTable(Table):
    def __init__(self, rows: Rows, headings: Sequence[str], as_written: bool = False) -> None:
        """`rows` are those below the headings."""
        super().__init__(headings, max(int(rows.widths.max()), len(headings)), len(rows))
        self._rows = rows
        self._as_written = as_written

    def texts(self, column: int, rows: NDArray[Any]) -> list[str]:
        return self._rows[rows].columns(column).strings()

    def distinct(self, column: int) -> tuple[list[str], Integers]:
        return values.distinct(self._rows.columns(column))

    def ends(self, source: int, target: int) -> tuple[Sequence[Hashable], NDArray[Any], NDArray[Any]]:
        return values.endpoints(self._rows.columns(source, target))

    def numbers(self, column: int) -> Floats:
        return values.numbers(self._rows.columns(column), self._rows.delimiter, self._as_written)

    def place(self, row: int) -> str:
        return f"line {self._rows.line(row)}"


def first_lines(text: bytes) -> list[str]:
    """Those that a refusal shows: the first that are neither blank nor comments."""
    lines: Iterator[re.Match[bytes]] = re.finditer(rb"(?m)^(?![#%]\s)[ \t,;]*[^\s,;].{0,400}", text)
    return [line[0].decode(errors="ignore") for line in islice(lines, SHOWN_ROWS)]
