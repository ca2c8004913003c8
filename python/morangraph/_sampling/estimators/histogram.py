"""Recorded fixations, in memory that does not grow with them, and the band around their distribution function."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._support.floats import Floats
from ..._support.intervals import NORMAL
from .. import margins
from .block_means import BlockSums
from .interval import IntervalEstimate, sample_size, student, with_too_few_blocks
from .runs import added, time_of_blocks, time_of_runs

#: A time is rounded up to this many binary digits.
_DIGITS = 16
#: By the inequality of Dvoretzky, Kiefer and Wolfowitz, n independent fixations have a 95% band of half-width
#: √(this/n). That is 2√this times the largest standard error of the distribution function.
_BAND = math.log(2 / 0.05) / 2
#: Blocks are compared at so many times in each doubling of the time, for so many doublings.
_POINTS_PER_OCTAVE = 64
_OCTAVES = 96


def independent_fixations_needed(band: float) -> float:
    """The number of independent fixations whose band has this half-width."""
    return _BAND / band**2


class Histogram:
    """The fixations of independent runs. Times are whole numbers."""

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
        return min(self._noise() + self.rounding(), 1) if self.fixed else 1.0

    def fixations_needed(self, tolerance: float) -> float:
        return self._fixations_for(tolerance - min(self.rounding(), tolerance / 2))

    def mean(self) -> IntervalEstimate | None:
        return time_of_runs(self.sums)

    def last_node_ends(self) -> tuple[Floats, Floats] | None:
        """The 95% intervals of the last nodes' shares, unless they are those of independent counts."""
        return None

    def spread(self) -> tuple[float, float]:
        """The standard deviation and the skewness of at least two fixations."""
        n, first, second, third = self.sums
        # The central moments, relative to the mean.
        variance = (n * second - first**2) / first**2
        third_moment = (n * n * third - 3 * n * first * second + 2 * first**3) / first**3
        skewness = third_moment / variance**1.5 if variance else math.nan
        return first / n * math.sqrt(variance * n / (n - 1)), skewness

    def _noise(self) -> float:
        """The band without the rounding."""
        return math.sqrt(_BAND / self.fixed)

    def _fixations_for(self, noise: float) -> float:
        return independent_fixations_needed(noise)


class BlockHistogram(Histogram):
    """The fixations of independent blocks, within which runs are correlated.

    The band is the same multiple of the largest standard error as for independent runs. But that standard error is
    taken between the blocks, and with Student's factor.
    """

    def __init__(self, n_nodes: int, fewest_blocks: int) -> None:
        super().__init__(n_nodes)
        self._fewest_blocks = fewest_blocks
        self._block_sums: list[list[int]] = []
        self._over = BlockSums((_POINTS_PER_OCTAVE * _OCTAVES,))
        self._won_last = BlockSums((n_nodes,))
        #: The part of the band that falls as the square root of the fixations.
        self._scatter = math.inf

    def add_blocks(self, blocks: Sequence[tuple[Floats, NDArray[np.uint32]]]) -> None:
        """Each has the times of its fixations, and their last nodes."""
        sums = [_power_sums(times) for times, _ in blocks]
        for times, last in blocks:
            points = np.minimum(_POINTS_PER_OCTAVE * np.log2(times), len(self._over.scores) - 1).astype(int)
            self._over.add(np.bincount(points, minlength=len(self._over.scores)).cumsum(dtype=float), len(times))
            self._won_last.add(np.bincount(last, minlength=len(self.last_nodes)).astype(float), len(times))
        self._block_sums += sums
        self.add(added(*sums), *map(np.concatenate, zip(*blocks, strict=True)))
        if not self._has_too_few_blocks():
            variances, n_blocks = self._over.variances()
            stderr = math.sqrt(max(variances.max(), 1 / (4 * self.fixed)))
            self._scatter = 2 * math.sqrt(_BAND) * stderr * student(float(n_blocks[0]) - 1) / NORMAL

    def mean(self) -> IntervalEstimate | None:
        estimate = time_of_blocks(self._block_sums) if self.fixed else None
        return with_too_few_blocks(estimate) if estimate and self._has_too_few_blocks() else estimate

    def last_node_ends(self) -> tuple[Floats, Floats]:
        if self._has_too_few_blocks():
            return np.zeros_like(self.last_nodes), np.ones_like(self.last_nodes)
        shares = self._won_last.means(margins.UNSEEN_CLUMP / margins.UNSEEN_EVENTS, are_chances=True)
        return shares.low, shares.high

    def _has_too_few_blocks(self) -> bool:
        return len(self._block_sums) < self._fewest_blocks

    def _noise(self) -> float:
        return math.hypot(self._scatter, margins.UNSEEN_CLUMP / self.fixed)

    def _fixations_for(self, noise: float) -> float:
        return sample_size(noise, self._scatter**2 * max(self.fixed, 1), margins.UNSEEN_CLUMP)


def _power_sums(times: Floats) -> list[int]:
    """The sums of the times to the powers 0 to 3. They are exact, so that the central moments keep their digits."""
    distinct, counts = np.unique(times, return_counts=True)
    pairs = list(zip(map(int, distinct.tolist()), counts.tolist(), strict=True))
    return [sum(count * time**power for time, count in pairs) for power in range(4)]
