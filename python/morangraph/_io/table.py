"""A table with a heading over each column, from a file or a data frame."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.advice import Offer, offer
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.text import shown
from .headings import are_made_up, heads_row_numbers
from .listing import Integers
from .spelling import MISSING, could_be_label, is_count, is_quantity

#: A sample has so many runs of so many rows, spread over the table. Its cost does not grow with the table.
_SAMPLED_RUNS = 20
_RUN_LENGTH = 100


class Table(ABC):
    def __init__(self, headings: Sequence[str], width: int, n_rows: int) -> None:
        """`headings` is empty if the table has none."""
        self.width = width
        self.n_rows = n_rows
        self._given_headings = list(headings)
        self._samples: dict[int, list[str]] = {}
        #: How many columns at the left hold a program's row numbers.
        self.n_numbering = 0
        while self.n_numbering < len(headings) - 2 and heads_row_numbers(headings[self.n_numbering]):
            self.n_numbering += 1
        #: Headings such as V1, V2 say nothing, and count as none.
        self.has_headings = bool(headings) and not are_made_up(headings[heads_row_numbers(headings[0]) :])

    @abstractmethod
    def texts(self, column: int, rows: NDArray[Any]) -> list[str]:
        """Some cells of a column, as a file would spell them."""

    @abstractmethod
    def distinct(self, column: int) -> tuple[list[str], Integers]:
        """The different cells of a column, and each row's place among them."""

    @abstractmethod
    def ends(self, source: int, target: int) -> tuple[Sequence[Hashable], NDArray[Any], NDArray[Any]]:
        """The labels in two columns, and each row's places among them. A missing label is ""."""

    @abstractmethod
    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for each cell that is missing or is no number."""

    @abstractmethod
    def place(self, row: int) -> str:
        """What a message calls a row."""

    @cached_property
    def headings(self) -> list[str]:
        """One for each column. It is empty where there is none."""
        known = self._given_headings if self.has_headings else []
        return known + [""] * (self.width - len(known))

    def cell(self, column: int, row: int) -> str:
        return self.texts(column, np.array([row]))[0]

    def row(self, row: int) -> tuple[str, ...]:
        """The cells of a row, without its row number."""
        return tuple(self.cell(column, row) for column in range(self.n_numbering, self.width))

    def sample(self, column: int) -> list[str]:
        """The cells of a column that are not missing, in the sampled rows."""
        if column not in self._samples:
            starts = np.arange(_SAMPLED_RUNS) * max(self.n_rows // _SAMPLED_RUNS, _RUN_LENGTH)
            rows = (starts[:, None] + np.arange(_RUN_LENGTH)).ravel()
            cells = self.texts(column, rows[rows < self.n_rows])
            self._samples[column] = [cell for cell in cells if not MISSING.fullmatch(cell)]
        return self._samples[column]

    def holds_numbers(self, column: int) -> bool:
        """One mistyped cell must not hide a column of numbers, so half of them are enough."""
        cells = self.sample(column) or [cell for cell in self.distinct(column)[0] if not MISSING.fullmatch(cell)]
        return bool(cells) and 2 * sum(map(is_quantity, cells)) >= len(cells)

    def could_hold_labels(self, column: int) -> bool:
        cells = self.sample(column)
        return 2 * sum(map(could_be_label, cells)) > len(cells)

    def name(self, column: int) -> str | int:
        """A column's heading, or else its position."""
        return self.headings[column] or column

    def position(self, role: str, column: str | int) -> int:
        """Find a column that the caller gave. Digits that are no heading are a position, as on the command line."""
        if isinstance(column, str) and (count := self._given_headings.count(column.strip())):
            if count > 1:
                raise GraphError(f"{count} columns are headed {shown(column)}. Give the {role} by its position from 0.")
            return self._given_headings.index(column.strip())
        if is_count(str(column)) and int(column) < self.width:
            return int(column)
        headed = f", headed {shown(self._given_headings)}" if self._given_headings else ""
        raise GraphError(
            f"there is no column {shown(column)} for the {role}. The columns are 0 to {self.width - 1}{headed}."
        )

    def offer(self, condition: str = "", **columns: int) -> Offer:
        """The arguments that select columns, such as `source="a", target=2`."""

        def spelt(column: int) -> str | int:
            heading = self._given_headings[column] if column < len(self._given_headings) else ""
            is_plain = re.fullmatch(r"\w[\w .]{0,40}", heading) and self._given_headings.count(heading) == 1
            return heading if is_plain else column

        return offer(condition, **{role: spelt(column) for role, column in columns.items()})
