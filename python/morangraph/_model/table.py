"""A table of edges, from a file or a data frame, and what the caller says about its columns."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._support.advice import Offer, argument, offer
from .._support.errors import GraphError
from .reading import Reading, leaving
from .spelling import is_count, shown

Column: TypeAlias = str | int | None
_RUNS, _RUN_LENGTH = 20, 100


@dataclass(frozen=True)
class Wanted:
    """The caller's arguments. A column is a heading, or a position from 0."""

    source: Column = None
    target: Column = None
    weight: Column = None
    weighted: bool | None = None
    keep_zeros: bool = False

    def __post_init__(self) -> None:
        if self.weighted is not None and not isinstance(self.weighted, bool):
            raise TypeError(f"weighted must be True, False or None, not {self.weighted!r}")
        if not isinstance(self.keep_zeros, bool):
            raise TypeError(f"keep_zeros must be True or False, not {self.keep_zeros!r}")
        if self.keep_zeros and (self.weighted or self.weight is not None):
            raise ValueError(argument("keep_zeros") + " ignores the weights, so it cannot go with a choice of them")
        if self.keep_zeros:
            object.__setattr__(self, "weighted", False)
        for name, column in self.columns().items():
            if isinstance(column, bool) or not isinstance(column, str | int | np.integer):
                raise TypeError(f"{name} must be a heading or a position from 0, not {column!r}")

    def columns(self) -> dict[str, str | int]:
        """The columns that were given, by their role."""
        given = {"source": self.source, "target": self.target, "weight": self.weight}
        return {name: column for name, column in given.items() if column is not None}

    @property
    def has_ends(self) -> bool:
        return self.source is not None or self.target is not None


class Columns(NamedTuple):
    """Where a table keeps what."""

    source: int
    target: int
    weight: int | None = None
    type: int | None = None
    """Gephi's column of Directed and Undirected."""


@dataclass
class TableView:
    """A table as text. Most questions are put to a sample of its rows, so their cost does not grow with it."""

    headings: Sequence[str]
    width: int
    n_rows: int
    cells: Callable[[int, NDArray[Any]], list[str]]
    """The cells of one column in some rows."""
    distinct: Callable[[int], Iterable[str]]
    """The different cells of a whole column."""
    _samples: dict[int, list[str]] = field(default_factory=dict)

    def sample(self, column: int) -> list[str]:
        """A column in runs of rows that are spread over the table, starting with its first."""
        if column not in self._samples:
            starts = np.arange(_RUNS) * max(self.n_rows // _RUNS, _RUN_LENGTH)
            rows = (starts[:, None] + np.arange(_RUN_LENGTH)).ravel()
            self._samples[column] = self.cells(column, rows[rows < self.n_rows])
        return self._samples[column]

    def first(self, column: int) -> str:
        return "".join(self.cells(column, np.arange(min(self.n_rows, 1))))

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def name(self, column: int) -> str:
        """What a message calls a column."""
        return f"column {shown(self.heading(column) or column)}"

    def position(self, role: str, column: str | int) -> int:
        """Find a column that the caller gave. Digits that are no heading are a position, as on the command line."""
        if isinstance(column, str) and (count := self.headings.count(column.strip())):
            if count > 1:
                raise GraphError(f"{count} columns are headed {shown(column)}. Give the {role} by its position from 0.")
            return self.headings.index(column.strip())
        if is_count(str(column)) and int(column) < self.width:
            return int(column)
        top = list(self.headings) or [self.first(index) for index in range(min(self.width, 30))]
        headed = f"{'headed' if self.headings else 'and start with'} {shown(top)}"
        raise GraphError(
            f"there is no column {shown(column)} for the {role}. The columns are 0 to {self.width - 1}, {headed}."
        )

    def offer(self, condition: str = "", **columns: int) -> Offer:
        """The arguments that select columns, such as `source="a", target=2`."""

        def spelt(column: int) -> str | int:
            heading = self.heading(column)
            is_plain = re.fullmatch(r"\w[\w .]{0,40}", heading) and self.headings.count(heading) == 1
            return heading if is_plain else column

        return offer(condition, **{role: spelt(column) for role, column in columns.items()})

    def reading(self, format: str, columns: Columns) -> Reading:
        """The record of which columns were used."""
        names = [self.heading(column) or column for column in range(self.width)]
        weight = None if columns.weight is None else names[columns.weight]
        reading = Reading(format, source=names[columns.source], target=names[columns.target], weight=weight)
        return leaving(reading, "column", *(name for column, name in enumerate(names) if column not in columns))
