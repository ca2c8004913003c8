"""Families with one-way edges."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .._graph import Graph
from .._support.arguments import check_count, check_seed
from .._support.errors import TooLargeError
from ._parts import all_edges, build, chain, reserve, ring, two_way


def directed_cycle(n: int) -> Graph:
    """A one-way ring of n nodes."""
    n = check_count("n", n, least=0)
    nodes = reserve(name := f"directed_cycle({n})", n, n)
    return build(name, nodes, ring(nodes))


def carousel(sizes: Iterable[int]) -> Graph:
    """Parts of the given sizes in a ring, with every edge from each part to the next."""
    sizes = _checked_sizes(sizes, least=1, fewest=2)
    return _carousel(f"carousel({sizes})", sizes)


def vortex(k: int) -> Graph:
    """The carousel with parts of 1, k, 1 and k nodes."""
    k = check_count("k", k)
    return _carousel(f"vortex({k})", [1, k, 1, k])


def fan(k: int) -> Graph:
    """A centre c, then k blades (a, b) with the edges c → a → b → c."""
    k = check_count("k", k)
    nodes = reserve(name := f"fan({k})", 2 * k + 1, 3 * k)
    centre = nodes[:1]
    a = nodes[1::2]
    b = nodes[2::2]
    return build(name, nodes, (centre, a), (a, b), (b, centre))


def book(sizes: Iterable[int]) -> Graph:
    """Nodes b and e with the edge e → b, then the inner nodes of each page: a path of `size` nodes from b to e."""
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
    """A centre, then l branches of m reservoir nodes and a path of k: centre → reservoir → path → centre.

    The parameters are those of Galanis et al. (2017). The amplification parameter of Lieberman et al. is k + 2.
    """
    k = check_count("k", k)
    l = check_count("l", l)
    m = check_count("m", m)
    nodes = reserve(name := f"superstar({k}, {l}, {m})", 1 + l * (m + k), l * (2 * m + k))
    centre = nodes[:1]
    reservoir, line = np.hsplit(nodes[1:].reshape(l, -1), [m])
    return build(name, nodes, (centre, reservoir), (reservoir, line[:, :1]), chain(line), (line[:, -1], centre))


def metafunnel(k: int, l: int, m: int) -> Graph:
    """A centre, then l branches with levels i = 1..k of mⁱ nodes: centre → level k → ... → level 1 → centre.

    Each arrow stands for every edge between the two sets, as in Galanis et al. (2017).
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
    """A centre, then l branches of m reservoir nodes, a feeder and a two-way clique of k, as in Galanis et al. (2017).

    The edges run centre → reservoir → feeder → clique → centre.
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
    """Four columns of k nodes, on which fixation from the left half (nodes 0 to 2k − 1) can take exponentially long.

    Node c·k + i is row i of column c, counted from the bottom. Two-way edges run along each column, and join the tops
    of columns 0–1 and 2–3 and the bottoms of columns 1–2. Below the top, one-way edges run from column 0 to 1 and from
    3 to 2. The graph is rebuilt from the wording of Brewster, Nowak and Tkadlec, not from their drawing.
    """
    k = check_count("k", k)
    columns = reserve(name := f"four_column({k})", 4 * k, 10 * k).reshape(4, k)
    outer = columns[[0, 3]]
    middle = columns[[1, 2]]
    snake = two_way(chain(columns), (outer[:, -1], middle[:, -1]), (columns[1, :1], columns[2, :1]))
    return build(name, columns, *snake, (outer[:, :-1], middle[:, :-1]))


def random_digraph(n: int, degree: int, *, seed: int | None = None) -> Graph:
    """A random one-way cycle through all n nodes, plus uniformly random edges up to n·degree in all."""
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
        raise ValueError(f"sizes must have at least {fewest} entries, not {len(checked)}")
    return checked


def _carousel(name: str, sizes: list[int]) -> Graph:
    nodes = reserve(name, sum(sizes), sum(a * b for a, b in pairwise([*sizes, sizes[0]])))
    parts = np.split(nodes, np.cumsum(sizes)[:-1])
    return build(name, nodes, *(all_edges(a, b) for a, b in pairwise([*parts, parts[0]])))
