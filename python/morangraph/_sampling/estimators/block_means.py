"""Many means at once, each of a score between 0 and 1, from independent blocks of runs that may be correlated."""

from typing import NamedTuple

import numpy as np

from ..._support.floats import Floats
from .. import margins
from .interval import IntervalEstimate, student


class Means(NamedTuple):
    """Values with their standard errors and 95% intervals. A value is NaN if there was no run for it."""

    value: Floats
    stderr: Floats
    low: Floats
    high: Floats
    #: The share of the runs that may be unlike all that were seen. In a very small sample it is above 1.
    unseen: Floats

    @classmethod
    def known(cls, values: Floats, error: float) -> "Means":
        """Values that were not sampled, and are right within a relative `error`."""
        values = np.minimum(values, 1)
        nothing = np.zeros_like(values)
        return cls(values, nothing, values * (1 - error), np.minimum(values * (1 + error), 1), nothing)

    @classmethod
    def unknown(cls, shape: tuple[int, ...]) -> "Means":
        return cls(np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape), np.ones(shape), np.ones(shape))

    @property
    def half_width(self) -> Floats:
        return (self.high - self.low) / 2

    def widest(self) -> int:
        """The place of the widest interval. Among those that reach from 0 to 1, that of the largest standard error."""
        widths = self.half_width
        return int(np.where(widths == widths.max(), np.nan_to_num(self.stderr), -1).argmax())

    def entry(self, place: int) -> IntervalEstimate:
        """`place` counts through all rows."""
        value, stderr, low, high, unseen = (float(array.flat[place]) for array in self)
        return IntervalEstimate(value, stderr, low, high, allowance=unseen / 2)


class BlockSums:
    """For each entry, the sums over the blocks of its score, its runs, and their squares and product."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.scores, self.runs, self._squared_scores, self._squared_runs, self._products = np.zeros((5, *shape))

    def add(self, scores: Floats, runs: Floats | float) -> None:
        """One block."""
        self.scores += scores
        self.runs += runs
        self._squared_scores += scores * scores
        self._squared_runs += runs * runs
        self._products += scores * runs

    def variances(self) -> tuple[Floats, Floats]:
        """The variances of the means, and the number of blocks. Blocks of unequal size count as fewer."""
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = np.minimum(self.scores / self.runs, 1)
            n_blocks = np.nan_to_num(self.runs**2 / self._squared_runs)
            scatter = np.maximum(self._squared_scores - 2 * mean * self._products + mean**2 * self._squared_runs, 0)
            return scatter / self.runs**2 * n_blocks / np.maximum(n_blocks - 1, 1), n_blocks

    def means(self, clump: Floats | float, *, are_chances: bool) -> Means:
        """One rare event can change a `clump` of runs at once. The scores of chances are 0 or 1."""
        variance, n_blocks = self.variances()
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = np.minimum(self.scores / self.runs, 1)
            most_variance = mean * (1 - mean)
            if are_chances:
                variance = np.maximum(variance, most_variance / self.runs)
            # Wilson's interval, for the number of independent trials that would have this variance.
            factor = _student(n_blocks - 1)
            pull = np.nan_to_num(factor**2 * variance / most_variance, posinf=0)
            centre = (mean + pull / 2) / (1 + pull)
            reach = np.sqrt(pull * most_variance + pull**2 / 4) / (1 + pull)
            # The sample may lack a few clumps. It may also have one by luck, for which Wilson's interval is too short.
            one_clump = clump / self.runs
            unseen = margins.UNSEEN_EVENTS * one_clump
            low = mean - np.hypot(mean - (centre - reach), np.maximum(unseen * mean, one_clump))
            high = mean + np.hypot(centre + reach - mean, np.maximum(unseen * (1 - mean), one_clump))
        return Means(mean, np.sqrt(variance), np.fmax(low, 0), np.fmin(high, 1), unseen)


def _student(freedom: Floats) -> Floats:
    wholes, places = np.unique(np.floor(freedom + 1e-9), return_inverse=True)
    factors: Floats = np.array([student(whole) for whole in wholes.tolist()])[places].reshape(freedom.shape)
    return factors
