"""All small graphs."""

from collections.abc import Iterator

from .. import _core
from .._graph import Graph, assemble
from .._io.formats.graph6 import read_graph6
from .._support.arguments import check_count


def all_strongly_connected(n: int, *, undirected: bool = False, oriented: bool = False) -> Iterator[Graph]:
    """Each strongly connected graph without self-loops on 2 ≤ n ≤ 6 nodes, once up to isomorphism.

    `undirected` keeps those in which every edge runs both ways, and `oriented` those in which none does.
    """
    if undirected and oriented:
        raise ValueError("no strongly connected graph is both undirected and oriented; choose one")
    text = _core.strongly_connected(check_count("n", n, least=0, most=2**31), bool(undirected), bool(oriented))
    return (assemble(range(n), found.sources, found.targets, None) for found in read_graph6(text, None))
