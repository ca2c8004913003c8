"""What every input is read into."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.reading import Reading
from .._support.advice import Offer
from .._support.floats import Floats
from .._support.text import shown

Integers = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]


@dataclass
class Listing:
    """The edges of one graph as its input lists them."""

    labels: Sequence[Hashable]
    sources: NDArray[Any]
    targets: NDArray[Any]
    #: NaN is a weight that is missing.
    weights: Floats | None = None
    #: Whether the input declares all edges undirected, or which ones. None if it does not say.
    undirected: bool | Mask | None = None
    #: The edges are half of a symmetric matrix, so they have no direction to keep.
    is_triangle: bool = False
    #: Each row is one more edge, even if another lists the same pair the other way round.
    rows_add_up: bool = False
    #: A program made these edges, and they need no checks.
    as_written: bool = False
    #: Words over the ends, or in the corner, that do not say which is the source; and the offer for each way round.
    unknown_words: tuple[str, tuple[Offer, ...]] | None = None
    #: For a table: its first rows, what a message calls a row, and all the cells of a row.
    first_rows: Sequence[str] = ()
    place: Callable[[int], str] | None = None
    cells_of: Callable[[int], tuple[str, ...]] | None = None
    #: What is known so far of how the input was read.
    reading: Reading = field(default_factory=Reading)

    def among(self, kept: Mask) -> Listing:
        """With only some of the rows."""
        rows = np.flatnonzero(kept)
        place = self.place
        cells_of = self.cells_of
        return replace(
            self,
            sources=self.sources[rows],
            targets=self.targets[rows],
            weights=None if self.weights is None else self.weights[rows],
            undirected=self.undirected[rows] if isinstance(self.undirected, np.ndarray) else self.undirected,
            place=place and (lambda row: place(int(rows[row]))),
            cells_of=cells_of and (lambda row: cells_of(int(rows[row]))),
        )

    def describe(self, row: int) -> str:
        """What a message calls a row."""
        if self.place:
            return self.place(row)
        return f"the edge from {shown(self.labels[self.sources[row]])} to {shown(self.labels[self.targets[row]])}"

    def noting(self, **facts: Any) -> Listing:
        return replace(self, reading=replace(self.reading, **facts))

    def leaving(self, kind: str, *names: object) -> Listing:
        """With some more things of one kind that were not used."""
        return self.noting(unused=(*self.reading.unused, *(f"{kind} {shown(name)}" for name in names)))

    def repaired(self, repair: str) -> Listing:
        return self.noting(repairs=(*self.reading.repairs, repair))


def repeated(values: Sequence[Hashable]) -> Hashable | None:
    """Return a value that occurs twice, if there is one."""
    if len(set(values)) == len(values):
        return None
    return next(value for value, count in Counter(values).items() if count > 1)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
