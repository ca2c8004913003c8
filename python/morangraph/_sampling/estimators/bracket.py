"""What the chains of the ancestral process have seen, and the intervals that follow from it.

A *chain* is two sets of lineages under the same arrows: the upper begins on every node, and the lower on few. The
fixation probability lies between the shares of the time in which they meet the start. The *gap* is half the difference.

`low` comes from the lower sets and `high` from the upper, so whatever is left of the gap between them widens an
interval and does not bias it. Each end also allows for rare events that no chain has met.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._model.question import Question
from ..._solving.neutral import SOLVER_ERROR
from ..._support.digits import where_supported
from ..._support.floats import Floats
from ..._support.results import read_only
from .. import margins
from .flows import Flows
from .interval import IntervalEstimate, student
from .nodes import NodeIntervals, node_intervals

#: The place of the start's shares, after those of the nodes.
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
            margins.WILSON_CENTRE * jump + np.hypot(self.t * error, margins.WILSON_CENTRE * jump)
            for error, jump in zip(self.errors, self.jumps, strict=True)
        )
        return self.means[1] - below, self.means[0] + above

    @property
    def gap(self) -> Any:
        """Half the distance between the two sides."""
        return (self.means[0] - self.means[1]) / 2


class Bracket:
    """All chains run to the same time: first the `burn_in` and then the `window`, both in generations."""

    def __init__(self, question: Question, log_neutral: Floats, lanes: int, earlier: "Bracket | None" = None) -> None:
        """With several `lanes`, each array of shares is the mean of that many chains, sampled at intervals.

        Their lower sets begin too full to show how slowly a part of the graph refills, so `earlier` chains must have.
        """
        self.question = question
        self.burn_in = 0.0
        self.window = 0.0
        self._lanes = lanes
        self._shortest = (
            1 if lanes == 1 else margins.BUNDLE_GENERATIONS + margins.BUNDLE_ARROWS / question.graph.n_nodes
        )
        self._in_root = np.isfinite(log_neutral)
        with np.errstate(under="ignore"):
            self._neutral = np.exp(log_neutral)
            self._neutral_squares = np.square(self._neutral).sum()
        #: For each chain, each node and then the start: the upper and the lower share of the window.
        self.shares: list[Floats] = []
        #: The integral of the gap, at each node and then at the start. One event can hardly move that of a share more.
        self._own_gap_integral = np.zeros(question.graph.n_nodes + 1)
        #: How long the two sets differ anywhere.
        self._own_memory = 0.0
        self._earlier = earlier
        #: The lower sets all begin where the neutral probability is, so they cannot show how slowly that part would
        #: refill. This is the number of lineages that it holds.
        self._lineages_there = 1.0
        self._start: tuple[tuple[float, int], Spread] | None = None
        #: The most that one node adds to the start's share.
        self._node_share = 1 / question.graph.n_nodes if question.start.indices == "uniform" else 1.0
        if question.start.indices == "temperature":
            temperatures = question.temperatures()
            self._node_share = float(temperatures.max() / temperatures.sum())

    def extend(self, shares: list[Floats], generations: float, afresh: bool) -> None:
        """Uses up the shares of a further segment of every chain. With `afresh`, all before it becomes burn-in."""
        mean = _mean(shares)
        most = margins.LINEAGES_IN_A_TRAP * self._node_share
        gaps = np.maximum(mean[:, 0] - mean[:, 1], 0)
        upper, lower = _of_start(shares).T
        gaps[_START] = np.minimum(upper - lower, most).sum() / len(shares)
        self._own_gap_integral += gaps * generations
        self._own_memory += min(float(gaps[:_START].sum()), 1) * generations
        if afresh:
            self.burn_in += self.window
            self.window = generations
            self.shares = shares
        else:
            self.window += generations
            for old, new in zip(self.shares, shares, strict=True):
                new -= old
                new *= generations / self.window
                old += new
        if self.question.ahead == "mutants":
            self._lineages_there = float((self._neutral * mean[:_START, 1]).sum() / self._neutral_squares)

    @property
    def gap_integral(self) -> Floats:
        own = self._own_gap_integral
        return np.maximum(own, self._earlier.gap_integral) if self._earlier else own

    @property
    def memory(self) -> float:
        return max(self._own_memory, self._earlier.memory if self._earlier else 0.0)

    def generations(self) -> float:
        return self._lanes * len(self.shares) * self.window

    def occupied(self) -> Floats:
        """Each node's share of the time."""
        shares: Floats = _mean(self.shares)[:_START].mean(axis=1)
        return shares

    @property
    def age(self) -> float:
        return self.burn_in + self.window

    @property
    def start(self) -> Spread:
        if self._start is None or self._start[0] != (self.age, len(self.shares)):
            shares = _of_start(self.shares)
            mean = shares.sum(axis=0) / len(shares)
            spread = self._spread(
                mean, np.square(shares - mean).sum(axis=0), self.gap_integral[_START], self._node_share
            )
            self._start = (self.age, len(self.shares)), spread
        return self._start[1]

    def _value(self) -> float:
        """Below r = 1 the chains are the residents', and the mutants fix when those do not."""
        share = float(sum(self.start.means)) / 2
        return share if self.question.ahead == "mutants" else 1 - share

    def scale(self) -> float:
        """The value, or the least that the chains could have seen."""
        return max(self._value(), float(self.start.jumps[0]))

    def estimate(self, is_steady: bool) -> IntervalEstimate | None:
        spread = self.start
        low, high = (min(max(float(end), 0), 1) for end in spread.ends())
        stderr = math.hypot(max(spread.errors), spread.jumps[0], spread.gap / spread.t)
        allowance = float(spread.gap + margins.WILSON_CENTRE * sum(spread.jumps))
        found = IntervalEstimate(
            self._value(), stderr, low, high, by_node=self.by_node, allowance=allowance, is_steady=is_steady
        )
        if self.question.ahead == "mutants":
            return found
        # With no lower end, the residents' chains have hardly seen what they count.
        return replace(found, low=1 - high, high=1 - low, by_node=None) if high < 1 else None

    def _spread(self, mean: Floats, squares: Any, gap_integral: Any, node_share: float) -> Spread:
        """From the mean over the chains, and the sum of their squared distances from it."""
        chains = len(self.shares)
        means = mean.T
        errors = np.sqrt(squares / (chains * (chains - 1))).T
        # A jump is at least one lineage for a generation. Downward, it may be the loss of them all, if they are few.
        jump = (gap_integral + node_share * self._shortest) / self.generations()
        loss = min(self.memory / self.generations(), math.exp(-self._lineages_there / 2) / (2 * margins.WILSON_CENTRE))
        # The residents' share can only fall by that of the mutants' start.
        fall = np.maximum(
            jump,
            np.minimum(means[1], node_share * (margins.LINEAGES_IN_A_TRAP if self.question.ahead == "mutants" else 1))
            * loss,
        )
        # In a bundle, one event can empty a node in half of the lanes, and it may stay so for some generations.
        fall = np.maximum(fall, node_share * means[1] * (self._lanes - 1) / self.generations())
        return Spread((means[0], means[1]), (errors[0], errors[1]), (jump, fall), student(chains - 1))

    def by_node(self) -> NodeIntervals:
        mean = _mean(self.shares)[:_START]
        squares = sum(np.square(pairs[:_START] - mean) for pairs in self.shares)
        spread = self._spread(mean, squares, self.gap_integral[:_START], 1.0)
        low, high = spread.ends()
        value = (spread.means[0] + spread.means[1]) / 2
        flows = Flows(self.question)
        # No node does worse than under neutral drift. A sample that does was unlucky, and its far end moves up too.
        least = self._neutral * (1 - SOLVER_ERROR)
        low = np.maximum(low, least)
        high = np.where(self._in_root, high + np.maximum(least - value, 0), 0)
        seldom = (value < margins.MOSTLY_EMPTY) & (value * self.generations() * flows.leaving < margins.UNSEEN_EVENTS)
        sampled = high.copy()
        flows.fill_in(seldom & self._in_root & (flows.leaving > 0), value, low, high)
        # Where a node's own sample and its neighbours' disagree, neither is believed.
        apart = high <= low
        high = np.where(apart, np.maximum(sampled, low), high)
        low = np.where(apart, least, low)
        nodes = node_intervals(value, low, high)
        return replace(nodes, value=read_only(where_supported(nodes.value, nodes.low, nodes.high)))


def _of_start(shares: list[Floats]) -> Floats:
    return np.array([pairs[_START] for pairs in shares])


def _mean(arrays: list[Floats]) -> Floats:
    total = arrays[0].copy()
    for array in arrays[1:]:
        total += array
    return total / len(arrays)
