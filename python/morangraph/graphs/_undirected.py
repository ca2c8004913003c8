"""Families in which every edge runs both ways."""

from .._graph import Graph
from .._support.arguments import check_count
from ._parts import all_edges, build, chain, reserve, ring, two_way


def complete(n: int) -> Graph:
    """The complete graph, which is the well-mixed population.

    Every two nodes are joined by a two-way edge. There are no self-loops.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.

    Returns
    -------
    Graph
        An undirected graph with the nodes 0 to n − 1.

    Raises
    ------
    ValueError
        If `n` is below 2.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    morangraph.compare : Compares any graph with the complete graph of the same size.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.complete(10)
    >>> g
    <Graph complete(10): 10 nodes, 90 edges>

    The fixation probability is given by Moran's formula.

    >>> round(mg.fixation_probability(g, 2).value, 4)
    0.5005
    >>> round((1 - 1 / 2) / (1 - 1 / 2**10), 4)
    0.5005
    """
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"complete({n})", n, n * n)
    return build(name, nodes, all_edges(nodes, nodes))


def cycle(n: int) -> Graph:
    """A ring of nodes with two-way edges.

    Each node is joined to the next, and the last node is joined to node 0.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.

    Returns
    -------
    Graph
        An undirected graph with the nodes 0 to n − 1, in order round the ring.

    Raises
    ------
    ValueError
        If `n` is below 2.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    directed_cycle : A ring with one-way edges.
    path : A line of nodes whose ends are not joined.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.cycle(10)
    <Graph cycle(10): 10 nodes, 20 edges>
    >>> mg.classify(mg.graphs.cycle(10)).isothermal
    True
    """
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"cycle({n})", n, 2 * n)
    return build(name, nodes, *two_way(ring(nodes)))


def path(n: int) -> Graph:
    """A line of nodes with two-way edges.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.

    Returns
    -------
    Graph
        An undirected graph with the nodes 0 to n − 1, in order along the line.

    Raises
    ------
    ValueError
        If `n` is below 2.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    cycle : A line whose ends are joined.
    grid : A lattice in two dimensions.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.path(3).edges
    ((0, 1), (1, 0), (1, 2), (2, 1))
    """
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"path({n})", n, 2 * n)
    return build(name, nodes, *two_way(chain(nodes)))


def grid(rows: int, cols: int) -> Graph:
    """A square lattice with open boundaries.

    Each node has a two-way edge to the nodes above, below, left and right of it, where those exist.

    Parameters
    ----------
    rows, cols : int
        The numbers of rows and of columns, each at least 1.

    Returns
    -------
    Graph
        An undirected graph whose nodes are numbered row by row: row i and column j hold the node ``i * cols + j``.

    Raises
    ------
    ValueError
        If `rows` or `cols` is below 1, or both are 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    torus : A square lattice with periodic boundaries.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.grid(3, 4)
    >>> g
    <Graph grid(3, 4): 12 nodes, 34 edges>

    A corner has two neighbours.

    >>> [target for source, target in g.edges if source == 0]
    [1, 4]
    """
    rows = check_count("rows", rows)
    cols = check_count("cols", cols)
    nodes = reserve(name := f"grid({rows}, {cols})", rows * cols, 4 * rows * cols).reshape(rows, cols)
    return build(name, nodes, *two_way(chain(nodes), chain(nodes.T)))


def torus(rows: int, cols: int) -> Graph:
    """A square lattice with periodic boundaries.

    Opposite sides are joined, so every node has four neighbours if there are at least three rows and three columns.

    Parameters
    ----------
    rows, cols : int
        The numbers of rows and of columns, each at least 1.

    Returns
    -------
    Graph
        An undirected graph whose nodes are numbered row by row: row i and column j hold the node ``i * cols + j``.

    Raises
    ------
    ValueError
        If `rows` or `cols` is below 1, or both are 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    grid : A square lattice with open boundaries.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.torus(3, 4)
    >>> g
    <Graph torus(3, 4): 12 nodes, 48 edges>
    >>> [target for source, target in g.edges if source == 0]
    [1, 3, 4, 8]
    """
    rows = check_count("rows", rows)
    cols = check_count("cols", cols)
    nodes = reserve(name := f"torus({rows}, {cols})", rows * cols, 4 * rows * cols).reshape(rows, cols)
    return build(name, nodes, *two_way(ring(nodes), ring(nodes.T)))


def star(n: int) -> Graph:
    """A centre that is joined to every other node by a two-way edge.

    Parameters
    ----------
    n : int
        The number of nodes, including the centre. It must be at least 2.

    Returns
    -------
    Graph
        An undirected graph in which node 0 is the centre, and the other n − 1 nodes are the leaves.

    Raises
    ------
    ValueError
        If `n` is below 2.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    comet : A star whose centre belongs to a clique.
    superstar : A directed relative of the star.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.star(10)

    Under Birth-death updating, a mutant on a leaf is much more likely to fix than a mutant on the centre.

    >>> round(mg.fixation_probability(g, 1.5, start=1).value, 3)
    0.518
    >>> round(mg.fixation_probability(g, 1.5, start=0).value, 3)
    0.079
    """
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"star({n})", n, 2 * n)
    return build(name, nodes, *two_way((nodes[:1], nodes[1:])))


def comet(clique: int, leaves: int) -> Graph:
    """A clique with leaves attached to one of its nodes.

    Parameters
    ----------
    clique : int
        The number of nodes in the clique, at least 1.
    leaves : int
        The number of leaves, which may be 0.

    Returns
    -------
    Graph
        An undirected graph. The nodes of the clique come first, and each leaf is joined to node 0.

    Raises
    ------
    ValueError
        If an argument is out of range, or the graph would have only one node.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    lollipop : A clique with a path attached.
    star : Leaves attached to a single node.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.comet(4, 2)
    >>> g
    <Graph comet(4, 2): 6 nodes, 16 edges>
    >>> [edge for edge in g.edges if edge[0] >= 4]
    [(4, 0), (5, 0)]
    """
    clique = check_count("clique", clique)
    leaves = check_count("leaves", leaves, least=0)
    nodes = reserve(name := f"comet({clique}, {leaves})", clique + leaves, clique**2 + 2 * leaves)
    return build(name, nodes, all_edges(nodes[:clique], nodes[:clique]), *two_way((nodes[:1], nodes[clique:])))


def lollipop(clique: int, tail: int) -> Graph:
    """A clique with a path attached to one of its nodes.

    Parameters
    ----------
    clique : int
        The number of nodes in the clique, at least 1.
    tail : int
        The number of nodes in the path, which may be 0.

    Returns
    -------
    Graph
        An undirected graph. The nodes of the clique come first, and the path leads away from the last of them.

    Raises
    ------
    ValueError
        If an argument is out of range, or the graph would have only one node.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    comet : A clique with leaves attached.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.lollipop(4, 2)
    >>> g
    <Graph lollipop(4, 2): 6 nodes, 16 edges>
    >>> [edge for edge in g.edges if edge[0] >= 4]
    [(4, 3), (4, 5), (5, 4)]
    """
    clique = check_count("clique", clique)
    tail = check_count("tail", tail, least=0)
    nodes = reserve(name := f"lollipop({clique}, {tail})", clique + tail, clique**2 + 2 * tail)
    return build(name, nodes, all_edges(nodes[:clique], nodes[:clique]), *two_way(chain(nodes[clique - 1 :])))
