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
    """A record of how a file, a table or another library's graph was read.

    It is the `Graph.reading` of the resulting graph. Printing it gives a summary in one line.

    Attributes
    ----------
    format : str
        One of the formats of `read_graph`, or ``"frame"``, ``"array"``, ``"rows"``, ``"networkx"``, ``"igraph"`` or
        ``"rustworkx"``.
    part : str or None
        The sheet or variable that was read, in a file that has such parts.
    layout : {"edges", "matrix", "lists"}
        Whether the input is a list of edges, an adjacency matrix, or a list of neighbours for each node.
    source, target : str, int or None
        The columns in which the edges start and end. Each is given by its heading, or else by its position.
    corner : str or None
        The text in the top left corner of a matrix.
    direction : {"as listed", "reversed", "both ways", "mixed"}
        How the listed edges run. ``"mixed"`` means that each edge declares its own direction.
    assumed : bool
        True if neither the caller nor the input said whether the edges are directed.
    weighted : bool
        Whether weights were used.
    weight : str, int or None
        The column or attribute that held the weights.
    rows : int
        The number of edges that the input lists, as rows, matrix entries or neighbours. It is the sum of the next six
        counts.
    kept : int
        The number of listed edges that became an edge of their own, either one-way or two-way.
    zero : int
        The number that were dropped because their weight is 0.
    missing : int
        The number that were dropped because the source, the target or the weight is missing.
    superseded : int
        The number that were dropped because they delete an edge, or because a later event overrules them.
    repeated : int
        The number that were merged with another listed edge between the same nodes.
    mirrored : int
        The number that were merged because they list a two-way edge from its other end.
    unused : tuple of str
        The columns, attributes, sheets, variables and lines that were not used.
    repairs : tuple of str
        The irregularities that had only one possible meaning and were repaired, such as ``"the spelling of 1 label"``.
    unclear_direction, unclear_labels : str or None
        An ambiguity in the direction of the edges, or in the labels, with the arguments that resolve it. Computations
        refuse the graph unless both are None.

    See Also
    --------
    read_graph : Reads a graph from a file.
    GraphSummary : Keeps this record in each result.

    Examples
    --------
    >>> import morangraph as mg
    >>> reading = mg.read_graph("examples/ponds.csv").reading
    >>> reading.source, reading.target, reading.weight
    ('From', 'To', 'Count')

    Of the 20 rows, one had weight 0 and one repeated an earlier edge.

    >>> reading.rows, reading.kept, reading.zero, reading.repeated
    (20, 18, 1, 1)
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
        """The first ambiguity that must be resolved before the graph can be used, or None.

        The labels come first, because a wrong label can make the direction look unclear.
        """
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
