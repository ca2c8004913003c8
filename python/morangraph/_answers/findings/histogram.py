"""The fixations of independent runs, in memory that does not grow with them, and the band around their law."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._support import intervals
from ..._support.digits import is_supported
from ..._support.floats import Floats
from ..runs import added

#: A time is rounded up to this many binary digits.
_DIGITS = 16
#: By the inequality of Dvoretzky, Kiefer and Wolfowitz, n fixations have a 95% band of half-width √(this/n).
_BAND = math.log(2 / 0.05) / 2


class Histogram:
    """Times are in the engine's counts."""

    def __init__(self, n_nodes: int) -> None:
        self.times, self.counts = np.empty(0), np.empty(0)
        self.sums, self.extinct, self.unfinished, self.last_nodes = [0] * 4, 0, 0, np.zeros(n_nodes)

    @property
    def fixed(self) -> int:
        return self.sums[0]

    @property
    def runs(self) -> int:
        return self.fixed + self.extinct + self.unfinished

    def add(self, sums: Sequence[int], extinct: int, unfinished: int, times: Floats, last: NDArray[np.uint32]) -> None:
        self.sums, self.extinct, self.unfinished = (
            added(self.sums, sums),
            self.extinct + extinct,
            self.unfinished + unfinished,
        )
        self.last_nodes += np.bincount(last, minlength=len(self.last_nodes))
        fractions, exponents = np.frexp(times)
        rounded = np.ldexp(np.ceil(np.ldexp(fractions, _DIGITS)), exponents - _DIGITS)
        self.times, places = np.unique(np.concatenate([self.times, rounded]), return_inverse=True)
        self.counts = np.bincount(places, np.concatenate([self.counts, np.ones(len(times))])).astype(np.float64)

    def rounding(self) -> float:
        """The most that the rounding of times can lower the law."""
        return float(self.counts[self.times > 2**_DIGITS].max(initial=0)) / max(self.fixed, 1)

    def band(self) -> float:
        """An unfinished run is counted as a long fixation, but may be a short one or none."""
        if not self.fixed:
            return 1.0
        return min(
            math.sqrt(_BAND / self.fixed) + self.rounding() + self.unfinished / (self.fixed + self.unfinished), 1
        )

    def fixations_needed(self, tolerance: float) -> float:
        return _BAND / (tolerance - min(self.rounding(), tolerance / 2)) ** 2

    def moments(self) -> tuple[float, float, float]:
        """The mean, the standard deviation and the skewness. An unfinished run may be of any length."""
        n, first, second, third = self.sums
        mean = intervals.mean(self.sums)
        if mean is None or not is_supported(mean.low, mean.high) or self.unfinished:
            return math.nan, math.nan, math.nan
        variance = (n * second - first**2) / first**2
        skewness = (
            (n * n * third - 3 * n * first * second + 2 * first**3) / first**3 / variance**1.5 if variance else math.nan
        )
        return first / n, first / n * math.sqrt(variance * n / (n - 1)), skewness
