"""What a result keeps of its graph."""

from dataclasses import dataclass, field

from .._support.pickles import Stored
from .._support.public import public
from .._support.text import printable
from .reading import Reading


@public
@dataclass(frozen=True)
class GraphSummary(Stored):
    """Which graph a result is about.

    Attributes:
        name: The generator's call, or the file that a command read. Otherwise None.
        n_nodes, n_edges, weighted: As for the `Graph`.
        digest: A hash of the edges and weights, in node order.
        reading: How the input was read, or None for a generated graph.
        edits: What was then done to the graph, in order, such as "largest_component: 60 of 69 nodes".
    """

    name: str | None
    n_nodes: int
    n_edges: int
    weighted: bool
    digest: str
    reading: Reading | None = field(compare=False)
    edits: tuple[str, ...] = field(compare=False)

    def __repr__(self) -> str:
        return f"<{printable(self.name or 'graph')}: {self.n_nodes:,} nodes, {self.n_edges:,} edges>"
