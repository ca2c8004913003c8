"""What a result keeps of its graph."""

from dataclasses import dataclass, field

from .._support.pickles import Stored
from .._support.public import public
from .._support.text import printable
from .reading import Reading


@public
@dataclass(frozen=True)
class GraphSummary(Stored):
    """The size and origin of the graph that a result was computed for.

    A result keeps this summary, as its attribute ``graph``, in place of the graph itself.

    Attributes
    ----------
    name : str or None
        The call of the generator, or on the command line the name of the file. Otherwise it is None.
    n_nodes : int
        The number of nodes.
    n_edges : int
        The number of directed edges. A two-way edge counts as two.
    weighted : bool
        Whether any weight differs from 1.
    digest : str
        A hash of the edges and their weights. It depends on the order of the nodes, but not on their labels.
    reading : Reading or None
        How the input was read, or None for a generated graph.
    edits : tuple of str
        The changes that were made to the graph afterwards, in order, such as ``"largest_component: 60 of 69 nodes"``.

    See Also
    --------
    Graph : The graph itself.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.exact(mg.graphs.star(5), 1.5).graph
    <star(5): 5 nodes, 8 edges>
    >>> ponds = mg.read_graph("examples/ponds.csv").largest_component()
    >>> mg.classify(ponds).graph.edits
    ('largest_component: 8 of 11 nodes',)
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
