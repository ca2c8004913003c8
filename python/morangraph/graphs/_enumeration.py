"""All small graphs."""

from collections.abc import Iterator

from .. import _core
from .._graph import Graph, assemble
from .._io.formats.graph6 import read_graph6
from .._support.arguments import check_count


def all_strongly_connected(n: int, *, undirected: bool = False, oriented: bool = False) -> Iterator[Graph]:
    """Iterate over all strongly connected graphs with a given number of nodes.

    The graphs have no weights and no self-loops. Isomorphic graphs, which differ only in their labels, count once. That
    leaves 1, 5, 83, 5,048 and 1,047,008 graphs of 2 to 6 nodes.

    Parameters
    ----------
    n : int
        The number of nodes, from 2 to 6.
    undirected : bool, default False
        Keep only the graphs in which every edge runs both ways.
    oriented : bool, default False
        Keep only the graphs in which no edge runs both ways.

    Returns
    -------
    iterator of Graph
        The graphs, each with the nodes 0 to n − 1.

    Raises
    ------
    ValueError
        If `n` is out of range, or both `undirected` and `oriented` are True.

    See Also
    --------
    morangraph.census : Solves all these graphs exactly.
    morangraph.read_graphs : Reads larger collections, such as those that nauty generates.

    Examples
    --------
    >>> import morangraph as mg
    >>> len(list(mg.graphs.all_strongly_connected(4)))
    83
    >>> sorted(g.n_edges for g in mg.graphs.all_strongly_connected(3, undirected=True))
    [4, 6]
    """
    if undirected and oriented:
        raise ValueError("no strongly connected graph is both undirected and oriented; choose one")
    text = _core.strongly_connected(check_count("n", n, least=0, most=2**31), bool(undirected), bool(oriented))
    return (assemble(range(n), found.sources, found.targets, None) for found in read_graph6(text, None))
