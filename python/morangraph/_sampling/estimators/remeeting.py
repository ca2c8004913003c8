"""What pairs of random walkers show about a game, under death-Birth with averaged payoffs on an undirected graph.

Let π be the walk's stationary distribution, p₁ and p₂ the chances that it is back after one step and after two, and τ
the steps until two walkers that begin on one node meet again. Three means of τ matter:

    2N·cost = Σπ(1 + p₁)τ − 2,    2N·benefit = Σπ(p₁ + p₂)τ − 2,    Σπ²τ = 1.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._model.structure import Structure
from ..._support.floats import Floats
from .. import margins
from .interval import student

#: The places of the three means.
_COST, _BENEFIT, _KNOWN = range(3)
#: The ends of a proven range allow for this much rounding.
_ROUNDING = 1e-10
#: The relative step by which slopes are found.
_NUDGE = 1e-6


def _ratio(means: Floats) -> Floats:
    ratio: Floats = (means[_BENEFIT] - 2) / (means[_COST] - 2)
    return ratio


def _fieller(walked: Floats, covariance: Floats, t: float) -> tuple[float, float]:
    """Fieller's interval for benefit/cost, from the three means of walks that were followed to their end.

    When a few long walks make up most of the sample, they fix the ratio at their own value, and its standard error
    looks small. This interval is then unbounded, as it should be.
    """
    benefit = np.array([0.0, 1.0, -2.0])
    cost = np.array([1.0, 0.0, -2.0])
    ratio = float(benefit @ walked / (cost @ walked))
    residual = benefit - ratio * cost
    # The ends are ratio + d, where (d·mean cost)² = t²·Var(residual − d·cost).
    square = float(cost @ walked) ** 2 - t**2 * float(cost @ covariance @ cost)
    if square <= 0:
        return -math.inf, math.inf
    shift = -(t**2) * float(residual @ covariance @ cost) / square
    reach = math.sqrt(shift**2 + t**2 * max(float(residual @ covariance @ residual), 0) / square)
    return ratio + shift - reach, ratio + shift + reach


class Remeetings:
    def __init__(self, graph: Structure) -> None:
        self.n = graph.n_nodes
        sources, targets, weights = graph.arrays()
        weights /= weights.max()
        degrees = np.bincount(sources, weights, self.n)
        pi = degrees / degrees.sum()
        back = np.bincount(sources, weights / degrees[sources] * (weights / degrees[targets]), self.n)
        loops = np.flatnonzero(sources == targets)
        staying = np.bincount(sources[loops], weights[loops], self.n) / degrees
        self._weights = np.array([pi * (1 + staying), pi * (staying + back), pi * pi])
        #: The chance that a pair begins on each node. No mean then rests on a node that is seldom drawn.
        self.starts: Floats = (self._weights / self._weights.sum(axis=1, keepdims=True)).mean(axis=0)
        #: The steps after which a walk is cut off.
        self.limit = math.inf
        self._relaxation = math.inf
        self.count = 0
        #: For each mean, over the walks: the weighted steps and then the weighted count of those that were cut off.
        self._sums = np.zeros(6)
        self._products = np.zeros((6, 6))

    @property
    def mean_steps(self) -> float:
        """The mean of τ, weighted by π²."""
        return float(1 / self._weights[_KNOWN].sum())

    def proven(self) -> tuple[Floats, float, float]:
        """The three means if τ were the same everywhere, and the range of benefit/cost that τ ≥ 1 alone gives."""
        totals = self._weights.sum(axis=1)
        extremes = totals[:, None] + self._weights / self._weights[_KNOWN] * (1 - totals[_KNOWN])
        if extremes[_COST].min() <= 2:
            return totals * self.mean_steps, -math.inf, math.inf
        ratios = _ratio(extremes)
        return totals * self.mean_steps, float(ratios.min()) - _ROUNDING, float(ratios.max()) + _ROUNDING

    def cut_off(self, relaxation: float, tolerance: float) -> None:
        """Pairs that have forgotten their start all have the same time to go, which Σπ²τ = 1 then gives."""
        steps = relaxation * (math.log(relaxation / tolerance) + margins.SPARE_RELAXATIONS)
        self._relaxation = relaxation
        self.limit = math.ceil(steps) if steps < margins.LONGEST_CUT * self.mean_steps else math.inf

    def add(self, nodes: NDArray[np.uint32], steps: NDArray[np.uint64]) -> None:
        weights = self._weights[:, nodes] / self.starts[nodes]
        parts = np.concatenate([weights * np.minimum(steps, self.limit), weights * (steps > self.limit)])
        self.count += len(nodes)
        self._sums = self._sums + parts.sum(axis=1)
        self._products += np.einsum("ik,jk", parts, parts)

    @staticmethod
    def _means(parts: Floats) -> Floats:
        walked = parts[:3]
        cut = parts[3:]
        means: Floats = walked + cut * (1 - walked[_KNOWN]) / cut[_KNOWN] if cut.any() else walked / walked[_KNOWN]
        return means

    def found(self) -> tuple[Floats, float, float]:
        """The three means, and the 95% interval of benefit/cost by the sample alone."""
        parts = self._sums / self.count
        covariance = (self._products / self.count - np.outer(parts, parts)) / (self.count - 1)
        means = self._means(parts)
        if means[_COST] <= 2:
            return means, -math.inf, math.inf
        value = float(_ratio(means))
        t = student(self.count - 1)
        if self.limit < math.inf:
            rises = np.array([_ratio(self._means(parts + nudge)) - value for nudge in np.diag(_NUDGE * parts)])
            slopes = np.divide(rises, _NUDGE * parts, out=np.zeros(6), where=parts > 0)
            below = above = t * math.sqrt(max(slopes @ covariance @ slopes, 0))
        else:
            low, high = _fieller(parts[:3], covariance[:3, :3], t)
            missing = 1 - parts[_KNOWN] + t * math.sqrt(covariance[_KNOWN, _KNOWN])
            moved = self._with_unseen_walks(parts[:3], max(missing, 0))
            below = math.hypot(value - low, max(value - float(moved.min()), 0))
            above = math.hypot(high - value, max(float(moved.max()) - value, 0))
        return means, value - below - _ROUNDING, value + above + _ROUNDING

    def _with_unseen_walks(self, walked: Floats, missing: float) -> Floats:
        """For each node, benefit/cost if the sample lacks a few long walks from it, as across a light bridge.

        They can add no more than is `missing` from Σπ²τ = 1.
        """
        unseen = margins.UNSEEN_EVENTS * (self._relaxation + self.mean_steps) / self.count / self.starts
        means = walked[:, None] + self._weights * np.minimum(unseen, missing / self._weights[_KNOWN])
        return _ratio(means / means[_KNOWN])

    def benefit_and_cost(self, means: Floats) -> tuple[float, float]:
        return float(means[_BENEFIT] - 2) / (2 * self.n), float(means[_COST] - 2) / (2 * self.n)
