"""Families in which every edge runs both ways."""

from .._graph import Graph
from .._support.arguments import check_count
from ._parts import all_edges, build, chain, reserve, ring, two_way


def complete(n: int) -> Graph:
    """The well-mixed population: an edge between every two of n nodes."""
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"complete({n})", n, n * n)
    return build(name, nodes, all_edges(nodes, nodes))


def cycle(n: int) -> Graph:
    """A ring of n nodes."""
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"cycle({n})", n, 2 * n)
    return build(name, nodes, *two_way(ring(nodes)))


def path(n: int) -> Graph:
    """A line of n nodes."""
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"path({n})", n, 2 * n)
    return build(name, nodes, *two_way(chain(nodes)))


def grid(rows: int, cols: int) -> Graph:
    """A square lattice, numbered row by row."""
    rows = check_count("rows", rows)
    cols = check_count("cols", cols)
    nodes = reserve(name := f"grid({rows}, {cols})", rows * cols, 4 * rows * cols).reshape(rows, cols)
    return build(name, nodes, *two_way(chain(nodes), chain(nodes.T)))


def torus(rows: int, cols: int) -> Graph:
    """A square lattice whose opposite sides are joined, numbered row by row."""
    rows = check_count("rows", rows)
    cols = check_count("cols", cols)
    nodes = reserve(name := f"torus({rows}, {cols})", rows * cols, 4 * rows * cols).reshape(rows, cols)
    return build(name, nodes, *two_way(ring(nodes), ring(nodes.T)))


def star(n: int) -> Graph:
    """A centre, then n − 1 leaves."""
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"star({n})", n, 2 * n)
    return build(name, nodes, *two_way((nodes[:1], nodes[1:])))


def comet(clique: int, leaves: int) -> Graph:
    """A clique, then leaves that hang from its node 0."""
    clique = check_count("clique", clique)
    leaves = check_count("leaves", leaves, least=0)
    nodes = reserve(name := f"comet({clique}, {leaves})", clique + leaves, clique**2 + 2 * leaves)
    return build(name, nodes, all_edges(nodes[:clique], nodes[:clique]), *two_way((nodes[:1], nodes[clique:])))


def lollipop(clique: int, tail: int) -> Graph:
    """A clique, then a path that hangs from its last node."""
    clique = check_count("clique", clique)
    tail = check_count("tail", tail, least=0)
    nodes = reserve(name := f"lollipop({clique}, {tail})", clique + tail, clique**2 + 2 * tail)
    return build(name, nodes, all_edges(nodes[:clique], nodes[:clique]), *two_way(chain(nodes[clique - 1 :])))
