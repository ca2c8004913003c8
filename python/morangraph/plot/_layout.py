"""Where to put the nodes. One graph always gets the same layout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph, structure

Points: TypeAlias = NDArray[np.float64]
#: Above this many nodes, a matrix of all distances is too slow to work with.
_MOST_FOR_STRESS = 1000
#: A larger graph is laid out by the distances to this many of its nodes.
_PIVOTS = 100
#: In a dense weighted graph, only this many of each node's heaviest edges shape the layout.
_STRONGEST = 3
#: Nodes that no path joins count as this share of the longest distance apart, which keeps separate parts in view.
_UNJOINED_DISTANCE = 0.7
#: The random shift that separates coinciding nodes, as a share of the spread of all.
_SHAKE = 0.003
#: A gap is taken to be at least this, so that it can be divided by.
_LEAST_GAP = 1e-9
#: The rounds that lower the stress, and those that spread crowded nodes. Both are fixed, to bound the time.
_STRESS_ROUNDS = 150
_SPREADING_ROUNDS = 40
#: The share of its overlap by which a node moves in one round of spreading. It is small, since many may push at once.
_SPREADING_STEP = 0.25


def layout(graph: Graph) -> Points:
    from scipy.sparse.csgraph import depth_first_order

    n = graph.n_nodes
    links = _links(graph)
    degrees = np.diff(links.indptr)
    hub = int(degrees.argmax())
    reached = depth_first_order(links, hub, return_predecessors=False)
    tour = np.append(reached, np.setdiff1d(np.arange(n), reached))
    if n > 3 and degrees[hub] == n - 1 and degrees.sum() <= 4 * (n - 1):  # a star, a fan or a wheel
        return _on_circle(tour[1:], n)
    if degrees.min() == n - 1:
        return _on_circle(tour, n)
    if n > _MOST_FOR_STRESS:
        return _projected(_distances(links, np.random.default_rng(0).choice(n, _PIVOTS, replace=False)))
    distances = _distances(links, np.arange(n))
    # A projection unfolds lattices, and a circle keeps the branches of a symmetric graph apart.
    tries = [_least_stress(start, distances) for start in (_on_circle(tour, n), _projected(distances))]
    return _spread(min(tries, key=lambda found: round(found[0], 3))[1])


def _links(graph: Graph) -> Any:
    """The symmetric pattern to lay out. In a dense weighted graph all nodes are close, so only strong edges count."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    n = graph.n_nodes
    sources, targets, weights = structure(graph).arrays()
    kept = sources != targets
    ends = sources[kept].astype(np.int32), targets[kept].astype(np.int32)
    links: Any = csr_array((weights[kept], ends), shape=(n, n))
    links = links.maximum(links.T).tocsr()
    if graph.weighted and links.nnz > 4 * _STRONGEST * n:
        rows = np.repeat(np.arange(n), np.diff(links.indptr))
        ranks = np.empty(links.nnz)
        ranks[np.lexsort((-links.data, rows))] = np.arange(links.nnz) - links.indptr[rows] + 1
        links.data = ranks
        tree = minimum_spanning_tree(links)
        links.data = (ranks <= _STRONGEST).astype(float)
        links += tree
        links = (links + links.T).tocsr()
        links.eliminate_zeros()
    return links


def _on_circle(order: NDArray[Any], n: int) -> Points:
    """The nodes of `order` round a circle, and any others at its centre."""
    angles = np.linspace(0, 2 * np.pi, len(order), endpoint=False)
    points = np.zeros((n, 2))
    points[order] = np.column_stack([np.sin(angles), np.cos(angles)])
    return points


def _distances(links: Any, sources: NDArray[Any]) -> Points:
    from scipy.sparse.csgraph import shortest_path

    distances: Points = shortest_path(links, method="D", unweighted=True, indices=sources)
    joined = np.isfinite(distances)
    return np.where(joined, distances, _UNJOINED_DISTANCE * distances[joined].max() + 1)


def _projected(distances: Points) -> Points:
    """Classical scaling from the distances to some nodes, shaken so that no two nodes coincide."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, scales, vectors = np.linalg.svd(centred, full_matrices=False)
    points: Points = vectors[:2].T * np.sqrt(scales[:2])
    return points + np.random.default_rng(0).normal(scale=_SHAKE * points.std() + _LEAST_GAP, size=points.shape)


def _gaps(points: Points) -> Points:
    from scipy.spatial.distance import cdist

    return np.maximum(cdist(points, points), _LEAST_GAP)


def _least_stress(points: Points, distances: Points) -> tuple[float, Points]:
    """Majorisation of the stress Σ (gap − distance)²/distance² over all pairs."""
    inverse = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0)
    weights = inverse**2
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(points))
    for _ in range(_STRESS_ROUNDS):
        pull = inverse / _gaps(points)
        points = solver @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return float((weights * (_gaps(points) - distances) ** 2).sum()), points


def _spread(points: Points) -> Points:
    """Pushes apart the nodes that are closer than half of an even spacing."""
    room = 0.5 * np.ptp(points, axis=0).max() / np.sqrt(len(points))
    for _ in range(_SPREADING_ROUNDS):
        push = _SPREADING_STEP * np.maximum(room / _gaps(points) - 1, 0)
        np.fill_diagonal(push, 0)
        points = points + push.sum(axis=1, keepdims=True) * points - push @ points
    return points
