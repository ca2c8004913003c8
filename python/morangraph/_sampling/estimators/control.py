"""A mean from two estimates without bias: the plain one, and the one that the control variate corrects.

The corrected one is far better under weak selection, and the plain one under strong. Each block combines the two with
the weight that would have been best for the other blocks, so its weight does not depend on its own outcome.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._support.floats import Floats
from .interval import student


class Combined(NamedTuple):
    value: float
    stderr: float
    #: The half-width of its 95% interval.
    reach: float
    #: The mean weight of the corrected estimate.
    weight: float


def mean_of_blocks(means: Floats, sizes: Floats) -> Combined:
    """The mean of independent blocks, each counted by its size. Blocks of unequal size count as fewer."""
    shares = sizes / sizes.sum()
    n_blocks = 1 / float(shares @ shares)
    value = float(shares @ means)
    stderr = math.sqrt(float(((shares * (means - value)) ** 2).sum()) * n_blocks / max(n_blocks - 1, 1))
    return Combined(value, stderr, student(n_blocks - 1) * stderr, 0.0)


def combined(plain: Floats, corrected: Floats, sizes: Floats) -> Combined:
    """From the two means of each of at least three blocks."""
    differences = corrected - plain

    def over_the_others(terms: Floats) -> Floats:
        others: Floats = (sizes * terms).sum() - sizes * terms
        return others

    # The weighted regression of the plain means on the differences. Centring them first keeps the digits.
    x = differences - differences.mean()
    y = plain - plain.mean()
    total = over_the_others(np.ones_like(x))
    variance = over_the_others(x * x) - over_the_others(x) ** 2 / total
    covariance = over_the_others(x * y) - over_the_others(x) * over_the_others(y) / total
    weights = np.clip(np.divide(-covariance, variance, out=np.zeros_like(x), where=variance > 0), 0, 1)
    return mean_of_blocks(plain + weights * differences, sizes)._replace(weight=float(weights @ sizes / sizes.sum()))
