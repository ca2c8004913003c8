"""The fixations of independent runs, in memory that does not grow with them, and the band around their distribution."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._support.floats import Floats
from .runs import added

#: A time is rounded up to this many binary digits.
_DIGITS = 16
#: By the inequality of Dvoretzky, Kiefer and Wolfowitz, n fixations have a 95% band of half-width √(this/n).
_BAND = math.log(2 / 0.05) / 2


class Histogram:
    """Times are in the engine's counts."""

    def __init__(self, n_nodes: int) -> None:
        #: The distinct times, after rounding, and the fixations at each.
        self.times = np.empty(0)
        self.counts = np.empty(0)
        self.sums = [0] * 4
        #: For each node, the fixations in which it was won last.
        self.last_nodes = np.zeros(n_nodes)

    @property
    def fixed(self) -> int:
        return self.sums[0]

    def add(self, sums: Sequence[int], times: Floats, last: NDArray[np.uint32]) -> None:
        self.sums = added(self.sums, sums)
        self.last_nodes += np.bincount(last, minlength=len(self.last_nodes))
        fractions, exponents = np.frexp(times)
        rounded = np.ldexp(np.ceil(np.ldexp(fractions, _DIGITS)), exponents - _DIGITS)
        self.times, places = np.unique(np.concatenate([self.times, rounded]), return_inverse=True)
        self.counts = np.bincount(places, np.concatenate([self.counts, np.ones(len(times))])).astype(np.float64)

    def rounding(self) -> float:
        """The most that the rounding of times can lower the distribution function."""
        return float(self.counts[self.times > 2**_DIGITS].max(initial=0)) / max(self.fixed, 1)

    def band(self) -> float:
        return min(math.sqrt(_BAND / self.fixed) + self.rounding(), 1) if self.fixed else 1.0

    def fixations_needed(self, tolerance: float) -> float:
        return _BAND / (tolerance - min(self.rounding(), tolerance / 2)) ** 2

    def spread(self) -> tuple[float, float]:
        """The standard deviation and the skewness of at least two fixations."""
        n, first, second, third = self.sums
        # The central moments, relative to the mean.
        variance = (n * second - first**2) / first**2
        third_moment = (n * n * third - 3 * n * first * second + 2 * first**3) / first**3
        skewness = third_moment / variance**1.5 if variance else math.nan
        return first / n * math.sqrt(variance * n / (n - 1)), skewness
