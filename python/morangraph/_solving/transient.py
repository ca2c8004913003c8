"""A chain some time after its start. Every term is positive, so small chances keep their digits.

Time goes by *counts*. In continuous time they come as a Poisson process.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.floats import Floats

#: A smaller probability would lose its digits to underflow on the way.
LEAST_PROBABILITY = 1e-250
#: All that is dropped on the way adds up to less than this.
_NEGLIGIBLE = 1e-26 * LEAST_PROBABILITY
#: A Poisson count lies within this many standard deviations of its mean, plus the spare, but for a chance of 1e-20.
POISSON_DEVIATIONS = 10
POISSON_SPARE = 30


def step_matrix(chances: Floats, targets: NDArray[Any], offsets: NDArray[Any]) -> Any:
    """From the moves out of each state, the sparse matrix that takes a distribution to the one a count later."""
    from scipy.sparse import csr_array, diags_array

    size = len(offsets) - 1
    moves = csr_array((chances, targets.astype(np.int64), offsets.astype(np.int64)), (size, size))
    return csr_array((moves + diags_array(np.maximum(1 - moves.sum(axis=1), 0))).T)


def poisson_chances(mean: float, *, from_zero: bool = False) -> tuple[int, Floats]:
    """The least count that matters, and the chances of that and of the next ones."""
    from scipy.special import gammaln, xlogy

    reach = POISSON_DEVIATIONS * math.sqrt(mean) + POISSON_SPARE
    counts = np.arange(0 if from_zero else max(int(mean - reach), 0), int(mean + reach))
    chances = np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))
    return int(counts[0]), chances / chances.sum()


def after(step: Any, vectors: Floats, mean: float) -> Floats:
    """The vectors after a Poisson number of products with `step`. The mean must be below about 700."""
    total = np.zeros_like(vectors)
    with np.errstate(under="ignore"):
        for chance in poisson_chances(mean, from_zero=True)[1]:
            total += chance * vectors
            vectors = step @ vectors
    return total


def squared(matrix: Floats, counts: float) -> Floats:
    """The square of a dense matrix whose columns add up to 1, on the way to at most so many `counts`."""
    with np.errstate(under="ignore"):
        square = matrix @ matrix
    # Numbers near underflow are very slow.
    square[square < _NEGLIGIBLE / counts] = 0
    # A chance of staying that is near 1 is known better from those of leaving.
    staying = square.diagonal().copy()
    np.fill_diagonal(square, 0)
    np.fill_diagonal(square, np.where(staying > 0.5, 1 - square.sum(axis=0), staying))
    return square
