"""Families with one-way edges."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .._graph import Graph
from .._support.arguments import check_count, check_seed
from .._support.errors import TooLargeError
from ._parts import all_edges, build, chain, reserve, ring, two_way


def directed_cycle(n: int) -> Graph:
    """A ring of nodes with one-way edges.

    Each node has an edge to the next, and the last node has an edge to node 0.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.

    Returns
    -------
    Graph
        A graph with the nodes 0 to n − 1, in order round the ring.

    Raises
    ------
    ValueError
        If `n` is below 2.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    cycle : A ring with two-way edges.
    carousel : A one-way ring of groups of nodes.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.directed_cycle(4).edges
    ((0, 1), (1, 2), (2, 3), (3, 0))
    """
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"directed_cycle({n})", n, n)
    return build(name, nodes, ring(nodes))


def carousel(sizes: Iterable[int]) -> Graph:
    """A one-way ring of groups of nodes.

    The groups are called parts. Every node has an edge to every node of the next part, and the last part leads back to
    the first.

    Parameters
    ----------
    sizes : iterable of int
        The number of nodes in each part, in order round the ring. There must be at least two parts, and none may be
        empty.

    Returns
    -------
    Graph
        A graph whose nodes are numbered from 0, part by part.

    Raises
    ------
    ValueError
        If there are fewer than two sizes, or a size is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    vortex : A carousel of four parts.
    directed_cycle : The carousel in which every part is a single node.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.carousel([1, 2, 1]).edges
    ((0, 1), (0, 2), (1, 3), (2, 3), (3, 0))
    """
    sizes = _checked_sizes(sizes, least=1, fewest=2)
    return _carousel(f"carousel({sizes})", sizes)


def vortex(k: int) -> Graph:
    """The carousel with parts of 1, k, 1 and k nodes.

    Parameters
    ----------
    k : int
        The number of nodes in each of the two large parts, at least 1.

    Returns
    -------
    Graph
        A graph of 2k + 2 nodes, numbered part by part. The two single nodes are 0 and k + 1.

    Raises
    ------
    ValueError
        If `k` is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    carousel : A one-way ring of parts of any sizes.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.vortex(4) == mg.graphs.carousel([1, 4, 1, 4])
    True
    >>> mg.is_balanced(mg.graphs.vortex(4))
    True
    """
    k = check_count("k", k)
    return _carousel(f"vortex({k})", [1, k, 1, k])


def fan(k: int) -> Graph:
    """One-way triangles that share a centre.

    Each triangle is called a blade. It consists of the centre c and two more nodes a and b, with the edges c → a → b →
    c.

    Parameters
    ----------
    k : int
        The number of blades, at least 1.

    Returns
    -------
    Graph
        A graph of 2k + 1 nodes. Node 0 is the centre, and is followed by the nodes a and b of each blade in turn.

    Raises
    ------
    ValueError
        If `k` is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    book : One-way cycles that share an edge.
    superstar : A centre with longer branches.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.fan(2).edges
    ((0, 1), (0, 3), (1, 2), (2, 0), (3, 4), (4, 0))
    """
    k = check_count("k", k)
    nodes = reserve(name := f"fan({k})", 2 * k + 1, 3 * k)
    centre = nodes[:1]
    a = nodes[1::2]
    b = nodes[2::2]
    return build(name, nodes, (centre, a), (a, b), (b, centre))


def book(sizes: Iterable[int]) -> Graph:
    """One-way cycles that share an edge.

    The shared edge runs from a node e to a node b. Each page of the book is a one-way path from b back to e.

    Parameters
    ----------
    sizes : iterable of int
        The number of nodes on each page, including b and e. There must be at least one page, and each size must be at
        least 3.

    Returns
    -------
    Graph
        A graph in which b is node 0 and e is node 1. The inner nodes of each page follow, in order along its path.

    Raises
    ------
    ValueError
        If `sizes` is empty, or a size is below 3.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    fan : One-way triangles that share a node.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.book([3, 4])

    The two pages are 0 → 2 → 1 and 0 → 3 → 4 → 1.

    >>> g.edges
    ((0, 2), (0, 3), (1, 0), (2, 1), (3, 4), (4, 1))
    """
    sizes = _checked_sizes(sizes, least=3, fewest=1)
    nodes = reserve(name := f"book({sizes})", 2 + sum(sizes) - 2 * len(sizes), sum(sizes))
    b = nodes[:1]
    e = nodes[1:2]
    inner = nodes[2:]
    lengths = np.array(sizes) - 2
    ends = np.cumsum(lengths)
    following = inner + 1
    following[ends - 1] = e
    return build(name, nodes, (e, b), (b, inner[ends - lengths]), (inner, following))


def superstar(k: int, l: int, m: int) -> Graph:
    """A centre with branches that each consist of a reservoir and a one-way path.

    The centre has an edge to every reservoir node, and every reservoir node has an edge to the first node of the path
    in its branch. The last node of each path has an edge to the centre.

    Parameters
    ----------
    k : int
        The number of nodes in each path, at least 1.
    l : int
        The number of branches, at least 1.
    m : int
        The number of nodes in each reservoir, at least 1.

    Returns
    -------
    Graph
        A graph of 1 + l·(m + k) nodes. Node 0 is the centre. Each branch follows in turn, with its reservoir and then
        its path.

    Raises
    ------
    ValueError
        If an argument is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    metafunnel : A centre with branches that narrow level by level.
    megastar : A centre with branches that end in a clique.

    Notes
    -----
    The parameters are those of Galanis et al. (2017). The amplification parameter of Lieberman et al. is k + 2.

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.superstar(3, 10, 10)
    <Graph superstar(3, 10, 10): 131 nodes, 230 edges>

    This superstar has a single branch, with the reservoir 1, 2 and the path 3 → 4.

    >>> mg.graphs.superstar(k=2, l=1, m=2).edges
    ((0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (4, 0))
    """
    k = check_count("k", k)
    l = check_count("l", l)
    m = check_count("m", m)
    nodes = reserve(name := f"superstar({k}, {l}, {m})", 1 + l * (m + k), l * (2 * m + k))
    centre = nodes[:1]
    reservoir, line = np.hsplit(nodes[1:].reshape(l, -1), [m])
    return build(name, nodes, (centre, reservoir), (reservoir, line[:, :1]), chain(line), (line[:, -1], centre))


def metafunnel(k: int, l: int, m: int) -> Graph:
    """A centre with branches that narrow level by level.

    Each branch has k levels, and level i has mⁱ nodes. The edges run centre → level k → ... → level 1 → centre, where
    each arrow stands for all edges from the one set of nodes to the other.

    Parameters
    ----------
    k : int
        The number of levels in each branch, at least 1.
    l : int
        The number of branches, at least 1.
    m : int
        The factor by which the size grows from one level to the next, at least 1.

    Returns
    -------
    Graph
        A graph in which node 0 is the centre. Each branch follows in turn, from level 1 to level k.

    Raises
    ------
    ValueError
        If an argument is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    superstar : A centre with branches that end in a path.
    megastar : A centre with branches that end in a clique.

    Notes
    -----
    The definition is that of Galanis et al. (2017).

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.metafunnel(k=2, l=1, m=2)
    >>> g
    <Graph metafunnel(2, 1, 2): 7 nodes, 14 edges>

    The centre has edges to the four nodes of level 2.

    >>> [target for source, target in g.edges if source == 0]
    [3, 4, 5, 6]
    """
    k = check_count("k", k)
    l = check_count("l", l)
    m = check_count("m", m)
    name = f"metafunnel({k}, {l}, {m})"
    if m == 1:
        nodes = reserve(name, 1 + l * k, l * (k + 1))
        lines = nodes[1:].reshape(l, k)[:, ::-1]
        return build(name, nodes, (nodes[:1], lines[:, 0]), chain(lines), (lines[:, -1], nodes[:1]))
    if k > 64:
        raise TooLargeError(f"{name} has more than {m}^{k} nodes, which no memory can hold")
    sizes = [m**i for i in range(1, k + 1)]
    nodes = reserve(name, 1 + l * sum(sizes), l * (m + sizes[-1] + sum(a * b for a, b in pairwise(sizes))))
    levels = np.hsplit(nodes[1:].reshape(l, -1), np.cumsum(sizes)[:-1])
    inward = (all_edges(outer, inner) for inner, outer in pairwise(levels))
    return build(name, nodes, (nodes[:1], levels[-1]), *inward, (levels[0], nodes[:1]))


def megastar(k: int, l: int, m: int) -> Graph:
    """A centre with branches that each consist of a reservoir, a feeder node and a clique.

    The edges run centre → reservoir → feeder → clique → centre, where each arrow stands for all edges from the one set
    of nodes to the other. The edges within a clique run both ways.

    Parameters
    ----------
    k : int
        The number of nodes in each clique, at least 1.
    l : int
        The number of branches, at least 1.
    m : int
        The number of nodes in each reservoir, at least 1.

    Returns
    -------
    Graph
        A graph of 1 + l·(m + 1 + k) nodes. Node 0 is the centre. Each branch follows in turn, with its reservoir, its
        feeder and then its clique.

    Raises
    ------
    ValueError
        If an argument is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    superstar : A centre with branches that end in a path.
    metafunnel : A centre with branches that narrow level by level.

    Notes
    -----
    The definition is that of Galanis et al. (2017).

    Examples
    --------
    >>> import morangraph as mg
    >>> mg.graphs.megastar(k=3, l=2, m=4)
    <Graph megastar(3, 2, 4): 17 nodes, 40 edges>
    """
    k = check_count("k", k)
    l = check_count("l", l)
    m = check_count("m", m)
    nodes = reserve(name := f"megastar({k}, {l}, {m})", 1 + l * (m + 1 + k), l * (2 * m + 2 * k + k * k))
    centre = nodes[:1]
    reservoir, feeder, clique = np.hsplit(nodes[1:].reshape(l, -1), [m, m + 1])
    feeding = (centre, reservoir), (reservoir, feeder), (feeder, clique)
    return build(name, nodes, *feeding, all_edges(clique, clique), (clique, centre))


def four_column(k: int) -> Graph:
    """Four columns of nodes, on which fixation can take exponentially long.

    The columns are numbered 0 to 3. Two-way edges run along each column. They also join the tops of columns 0 and 1,
    the tops of columns 2 and 3, and the bottoms of columns 1 and 2. In every row below the top, one-way edges run from
    column 0 to column 1 and from column 3 to column 2.

    The slow start is the one in which mutants hold the left half, which is the nodes 0 to 2k − 1.

    Parameters
    ----------
    k : int
        The number of nodes in each column, at least 1.

    Returns
    -------
    Graph
        A graph of 4k nodes. Node c·k + i is row i of column c, where rows are counted from 0 at the bottom.

    Raises
    ------
    ValueError
        If `k` is below 1.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    morangraph.refuges : Finds the groups of nodes that make a graph slow.

    Notes
    -----
    The graph is rebuilt from the wording of the paper by Brewster, Nowak and Tkadlec, not from their drawing.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.four_column(2)
    >>> g
    <Graph four_column(2): 8 nodes, 16 edges>

    This is the mean number of steps to fixation from the left half.

    >>> round(mg.fixation_time(g, 1.1, start=[0, 1, 2, 3]).value)
    185
    """
    k = check_count("k", k)
    columns = reserve(name := f"four_column({k})", 4 * k, 10 * k).reshape(4, k)
    outer = columns[[0, 3]]
    middle = columns[[1, 2]]
    snake = two_way(chain(columns), (outer[:, -1], middle[:, -1]), (columns[1, :1], columns[2, :1]))
    return build(name, columns, *snake, (outer[:, :-1], middle[:, :-1]))


def random_digraph(n: int, degree: int, *, seed: int | None = None) -> Graph:
    """A random directed graph that is strongly connected.

    The graph is a one-way cycle through all nodes in a random order, with further edges drawn uniformly from the
    remaining ordered pairs of nodes. It has no self-loops.

    Parameters
    ----------
    n : int
        The number of nodes, at least 2.
    degree : int
        The mean number of edges out of a node, from 1 to n − 1. The graph has exactly ``n * degree`` edges.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        The same seed gives the same graph with the same version of NumPy. By default a seed is drawn. The name of the
        graph shows the seed that was used.

    Returns
    -------
    Graph
        A graph with the nodes 0 to n − 1.

    Raises
    ------
    ValueError
        If an argument is out of range.
    TooLargeError
        If the graph does not fit in memory.

    See Also
    --------
    all_strongly_connected : Every strongly connected graph of a small size.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.random_digraph(100, 3, seed=1)
    >>> g
    <Graph random_digraph(100, 3, seed=1): 100 nodes, 300 edges>
    >>> mg.classify(g).strongly_connected
    True
    """
    n = check_count("n", n, least=2)
    degree = check_count("degree", degree, most=n - 1)
    seed = check_seed(seed)
    nodes = reserve(name := f"random_digraph({n}, {degree}, seed={seed})", n, n * degree)
    random = np.random.default_rng(seed)
    tour = random.permutation(nodes)
    # Any other edge joins a place on the tour to the place 2 to n − 1 steps further on.
    skips, places = np.divmod(random.choice(n * (n - 2), size=n * (degree - 1), replace=False), n)
    return build(name, nodes, ring(tour), (tour[places], tour[(places + skips + 2) % n]))


def _checked_sizes(sizes: Iterable[int], least: int, fewest: int) -> list[int]:
    if not isinstance(sizes, Iterable):
        raise TypeError(f"sizes must be a list of whole numbers, not {sizes!r}")
    checked = [check_count("each size", size, least) for size in sizes]
    if len(checked) < fewest:
        raise ValueError(f"the number of sizes must be at least {fewest}, not {len(checked)}")
    return checked


def _carousel(name: str, sizes: list[int]) -> Graph:
    nodes = reserve(name, sum(sizes), sum(a * b for a, b in pairwise([*sizes, sizes[0]])))
    parts = np.split(nodes, np.cumsum(sizes)[:-1])
    return build(name, nodes, *(all_edges(a, b) for a, b in pairwise([*parts, parts[0]])))
