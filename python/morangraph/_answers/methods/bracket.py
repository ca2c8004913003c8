"""What the chains of the ancestral process have seen, and the intervals that follow from it.

`low` comes from the lower sets and `high` from the upper, so whatever is left of the gap between them widens an
interval and does not bias it. Each end also allows for rare events that no chain has met.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._model.question import Question
from ..neutral import SOLVER_ERROR
from .method import student
from .nodes import Floats, Flows, NodeIntervals, node_intervals

#: Half of the mean that a Poisson count may have when it is seen to be 0.
_UNSEEN = 1.92
#: A trap that holds more lineages than this lasts so long that the gap would not have closed.
_LINEAGES_IN_A_TRAP = 8
#: A node that was left less often than this is judged from its neighbours too.
_SELDOM = 3
_START = -1


class Spread(NamedTuple):
    """The parts of an interval, for the start or as arrays. Pairs are for the upper and then the lower side."""

    means: tuple[Any, Any]
    errors: tuple[Any, Any]
    #: The change in a mean that one rare event can make.
    jumps: tuple[Any, Any]
    t: float

    def ends(self) -> tuple[Any, Any]:
        """As in Wilson's interval, the variance at an end includes that of the jumps that would lead there."""
        above, below = (
            _UNSEEN * jump + np.hypot(self.t * error, _UNSEEN * jump)
            for error, jump in zip(self.errors, self.jumps, strict=True)
        )
        return self.means[1] - below, self.means[0] + above

    def falling(self) -> float:
        """The part of the half-width that falls in proportion to the time, and not as its square root."""
        return float(_UNSEEN * sum(self.jumps))


class Bracket:
    """All chains run to the same time, of which the first part is `burn_in` and the rest the `window`, in sweeps."""

    def __init__(self, question: Question, log_neutral: Floats, lanes: int) -> None:
        """With several `lanes`, each array of shares is the mean of that many chains, sampled at intervals."""
        self.question, self.burn_in, self.window = question, 0.0, 0.0
        self._lanes, self._shortest = lanes, 1 if lanes == 1 else 4 + 128 / question.graph.n_nodes
        self._in_root = np.isfinite(log_neutral)
        with np.errstate(under="ignore"):
            self._neutral = np.exp(log_neutral)
            self._neutral_squares = np.square(self._neutral).sum()
        #: For each chain, each node and then the start: the upper and the lower share of the window.
        self.shares: list[Floats] = []
        #: The integral of the gap, at each node and then at the start. One event can hardly move that of a share more.
        self._sway = np.zeros(question.graph.n_nodes + 1)
        #: How long the two sets differ anywhere.
        self._memory = 0.0
        #: The lower sets all begin where the neutral probability is, so they cannot show how slowly that part would
        #: refill. This is the number of lineages that it holds.
        self._lineages_there = 1.0
        #: The most that one node adds to the start's share.
        self._grain = 1 / question.graph.n_nodes if question.start.indices == "uniform" else 1.0
        if question.start.indices == "temperature":
            temperatures = question.process.temperatures()
            self._grain = float(temperatures.max() / temperatures.sum())

    def extend(self, shares: list[Floats], sweeps: float, afresh: bool) -> None:
        """Uses up the shares of a further stretch of every chain. With `afresh`, all before it becomes burn-in."""
        mean, most = _mean(shares), _LINEAGES_IN_A_TRAP * self._grain
        gaps = np.maximum(mean[:, 0] - mean[:, 1], 0)
        upper, lower = _of_start(shares).T
        gaps[_START] = np.minimum(upper - lower, most).sum() / len(shares)
        self._sway += gaps * sweeps
        self._memory += min(float(gaps[:_START].sum()), 1) * sweeps
        if afresh:
            self.burn_in, self.window, self.shares = self.burn_in + self.window, sweeps, shares
        else:
            self.window += sweeps
            for old, new in zip(self.shares, shares, strict=True):
                new -= old
                new *= sweeps / self.window
                old += new
        if self.question.r > 1:
            self._lineages_there = float((self._neutral * mean[:_START, 1]).sum() / self._neutral_squares)

    def sweeps(self) -> float:
        return self._lanes * len(self.shares) * self.window

    def occupied(self) -> Floats:
        """Each node's share of the time."""
        shares: Floats = _mean(self.shares)[:_START].mean(axis=1)
        return shares

    def of_start(self) -> Spread:
        shares = _of_start(self.shares)
        mean = shares.sum(axis=0) / len(shares)
        return self._spread(mean, np.square(shares - mean).sum(axis=0), self._sway[_START], self._grain)

    def _spread(self, mean: Floats, squares: Any, sway: Any, grain: float) -> Spread:
        """From the mean over the chains, and the sum of their squared distances from it."""
        chains = len(self.shares)
        means, errors = mean.T, np.sqrt(squares / (chains * (chains - 1))).T
        # A jump is at least one lineage for a sweep. Downward, it may be the loss of them all, if they are few.
        jump = (sway + grain * self._shortest) / self.sweeps()
        loss = min(self._memory / self.sweeps(), math.exp(-self._lineages_there / 2) / (2 * _UNSEEN))
        # The residents' share can only fall by that of the mutants' start.
        fall = np.maximum(
            jump, np.minimum(means[1], grain * (_LINEAGES_IN_A_TRAP if self.question.r > 1 else 1)) * loss
        )
        # In a bundle, one event can empty a node in half of the lanes, and it may stay so for some sweeps.
        fall = np.maximum(fall, grain * means[1] * (self._lanes - 1) / self.sweeps())
        return Spread((means[0], means[1]), (errors[0], errors[1]), (jump, fall), student(chains - 1))

    def by_node(self) -> NodeIntervals:
        mean = _mean(self.shares)[:_START]
        squares = sum(np.square(pairs[:_START] - mean) for pairs in self.shares)
        spread = self._spread(mean, squares, self._sway[:_START], 1.0)
        (low, high), value, flows = spread.ends(), (spread.means[0] + spread.means[1]) / 2, Flows(self.question)
        # No node does worse than under neutral drift.
        low, high = np.maximum(low, self._neutral * (1 - SOLVER_ERROR)), np.where(self._in_root, high, 0)
        seldom = (value < 0.1) & (value * self.sweeps() * flows.leaving < _SELDOM)
        flows.fill_in(seldom & self._in_root & (flows.leaving > 0), value, low, high)
        return node_intervals(value, low, high)


def _of_start(shares: list[Floats]) -> Floats:
    return np.array([pairs[_START] for pairs in shares])


def _mean(arrays: list[Floats]) -> Floats:
    total = arrays[0].copy()
    for array in arrays[1:]:
        total += array
    return total / len(arrays)
