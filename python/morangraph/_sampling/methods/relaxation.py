"""How long a random walk on an undirected graph takes to forget where it began."""

import math
from collections.abc import Callable

import numpy as np

from ..._model.structure import Structure
from ..._support.floats import Floats
from .. import costs, margins

#: The work of a step of the iteration, beside its edges.
_STEP_WORK = 80_000
#: The factor by which the products grow between two looks at the bound.
_GROWTH = 1.25
#: A new direction that is this short is rounding: the iteration has then seen every eigenvalue. No smaller gap is told.
_EXHAUSTED = 1e-11


def relaxation_time(graph: Structure, seed: int, check: Callable[[], object]) -> float:
    """An upper bound on 1/(the spectral gap) of a walk that rests half of the time, or inf if none was found.

    Lanczos's iteration approaches the second eigenvalue from below. After k steps from a random vector, it falls short
    by a share ε with a chance of at most 1.648·√N·exp(−√ε·(2k − 1)) (Kuczyński and Woźniakowski, 1992).
    """
    from scipy.linalg import eigvalsh_tridiagonal
    from scipy.sparse import csr_array

    n = graph.n_nodes
    sources, targets, weights = graph.arrays()
    weights /= weights.max()
    roots = np.sqrt(np.bincount(sources, weights, n))
    weights /= roots[sources]
    weights /= roots[targets]
    offsets = np.searchsorted(sources, np.arange(n + 1, dtype=np.uint32)).astype(np.int32)
    matrix = csr_array((weights, targets.view(np.int32), offsets), (n, n))
    steady = roots / np.linalg.norm(roots)
    del sources
    vector = np.random.default_rng(seed).standard_normal(n)
    vector -= _dot(steady, vector) * steady
    vector /= math.sqrt(_dot(vector, vector))
    before = np.zeros(n)
    diagonal = []
    beside = [0.0]
    due = 1.0
    for step in range(1, int(costs.MODEST_WORK / (graph.n_edges + _STEP_WORK)) + 1):
        check()
        image = (matrix @ vector + vector) / 2 - beside[-1] * before
        diagonal.append(_dot(image, vector))
        image -= diagonal[-1] * vector
        image -= _dot(steady, image) * steady
        length = math.sqrt(_dot(image, image))
        if step >= due or length < _EXHAUSTED:
            due = _GROWTH * step
            (second,) = eigvalsh_tridiagonal(diagonal, beside[1:], select="i", select_range=(step - 1, step - 1))
            shortfall = (math.log(1.648 * math.sqrt(n) / margins.RELAXATION_RISK) / (2 * step - 1)) ** 2
            if length < _EXHAUSTED:
                return 1 / (1 - second) if 1 - second > 100 * _EXHAUSTED else math.inf
            if 2 * shortfall < 1 - second:
                return float((1 - shortfall) / (1 - second - shortfall))
        beside.append(length)
        before = vector
        vector = image / length
    return math.inf


def _dot(first: Floats, second: Floats) -> float:
    """Unlike that of BLAS, it does not depend on the threads."""
    return float(np.einsum("i,i", first, second))
