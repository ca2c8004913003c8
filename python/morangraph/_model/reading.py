"""The record of how an input became a graph."""

from dataclasses import dataclass, replace
from typing import Literal

from .._support.public import public
from .._support.results import Record
from .._support.text import shown

#: A line that names what was not used stays readable up to about so many.
_MOST_NAMED = 8


@public
@dataclass(frozen=True, eq=False, repr=False)
class Reading(Record):
    """How a file, a table or another library's graph was read. `str` gives it as one line.

    Attributes:
        format: A format of `read_graph`; or "frame", "array", "rows", "networkx", "igraph" or "rustworkx".
        part: The sheet or variable that was read.
        layout: Whether the input lists "edges", is a "matrix", or has "lists" of neighbours.
        source, target: The columns in which edges start and end, each as its heading or else its position.
        corner: The text in the corner of a matrix.
        direction: How the listed edges run: "as listed", "reversed", "both ways", or "mixed" if each says so itself.
        assumed: Neither the caller nor the input said whether the edges run one way.
        weighted: Whether weights were used.
        weight: The column or attribute that held them.
        rows: The number of listed edges: rows, entries of a matrix, or neighbours. It is the sum of the next six.
        kept: Those that gave an edge of their own, one-way or two-way.
        zero: Those that were dropped, as their weight is 0.
        missing: Those that were dropped, as an end or the weight is missing.
        superseded: Those that were dropped, as they delete an edge or a later event overrules them.
        repeated: Those that were merged with another between the same nodes.
        mirrored: Those that were merged, as they list a two-way edge from its other end.
        unused: The columns, attributes, sheets, variables and lines that were not used.
        repairs: What had only one meaning and was put right, such as "1 label respelt as an integer".
        unclear_direction, unclear_labels: What must be settled before a question can be asked about the graph, with the
            arguments that settle it. Otherwise None.
    """

    format: str = ""
    part: str | None = None
    layout: Literal["edges", "matrix", "lists"] = "edges"
    source: str | int | None = None
    target: str | int | None = None
    corner: str | None = None
    direction: Literal["as listed", "reversed", "both ways", "mixed"] = "as listed"
    assumed: bool = True
    weighted: bool = False
    weight: str | int | None = None
    rows: int = 0
    kept: int = 0
    zero: int = 0
    missing: int = 0
    superseded: int = 0
    repeated: int = 0
    mirrored: int = 0
    unused: tuple[str, ...] = ()
    repairs: tuple[str, ...] = ()
    unclear_direction: str | None = None
    unclear_labels: str | None = None

    @property
    def doubt(self) -> str | None:
        """The first thing that must be settled, if there is any. A wrong label can make the direction look unclear."""
        return self.unclear_labels or self.unclear_direction

    def __str__(self) -> str:
        layout = [self.format if self.part is None else f"{self.format} ({shown(self.part)})", self._direction()]
        if self.weight is not None:
            layout.append(f"weights in {_column(self.weight)}")
        clauses = [", ".join(layout), self._counts()]
        if self.repairs:
            clauses.append("repaired: " + ", ".join(self.repairs))
        if self.unused:
            rest = f", ... {len(self.unused):,} in all" if len(self.unused) > _MOST_NAMED else ""
            clauses.append("not used: " + ", ".join(self.unused[:_MOST_NAMED]) + rest)
        if self.doubt:
            clauses.append(f"the {'labels or rows are' if self.unclear_labels else 'direction is'} in doubt")
        return "; ".join(clauses)

    def _direction(self) -> str:
        if self.source is not None and self.target is not None:
            ends = [_column(self.source), _column(self.target)]
        else:
            ends = {"edges": ["source", "target"], "matrix": ["row", "column"], "lists": ["node", "neighbour"]}[
                self.layout
            ]
        words = {
            "as listed": "from {} to {}",
            "reversed": "from {1} to {0}",
            "both ways": "both ways between {} and {}",
            "mixed": "from {} to {} or both ways",
        }
        return words[self.direction].format(*ends) + (f" under the corner {shown(self.corner)}" if self.corner else "")

    def _counts(self) -> str:
        fates = {
            "dropped for weight 0": self.zero,
            "dropped for a missing value": self.missing,
            "dropped as superseded": self.superseded,
            "merged as repeated": self.repeated,
            "merged as mirrored": self.mirrored,
        }
        return ", ".join([f"{self.rows:,} listed", *(f"{count:,} {fate}" for fate, count in fates.items() if count)])


def _column(column: str | int | None) -> str:
    return shown(column) if isinstance(column, str) else f"column {column}"


def without_weight(reading: Reading) -> Reading:
    return replace(reading, weight=None, unused=(*reading.unused, f"weights in {_column(reading.weight)}"))
