"""Rounds of the ancestral process, and the intervals that its bracket gives.

All chains run to the same time. The part before the *window* is burn-in, and the window is begun afresh for as long as
the gap between the upper and the lower sets is what holds the interval open.
"""

import math

import numpy as np

from ... import _core
from ..._model.question import Question
from .effort import Effort, Engine, joined
from .method import Finding, Method, student
from .nodes import Floats, Flows, NodeIntervals, node_intervals

#: Work: for a draw, and for each node in each stretch of a chain.
_DRAW, _NODE = 30.0, 15.0
_SMALLEST_ROUND = 1.5e6
_FIRST_SWEEPS = 4.0
#: While the gap is open, each round adds this share to the time.
_BURN_IN_GROWTH = 0.35
#: An event that no chain has seen may still have come this many times on average: the Poisson limit for a count of 0.
_UNSEEN = 3.7
#: A trap that holds more lineages than this lasts so long that the gap would not have closed.
_LINEAGES_IN_A_TRAP = 8
_MOST_CHAINS, _MOST_CELLS = 256, 4_000_000
#: A node that was left less often than this is judged from its neighbours too.
_SELDOM = 3


class Ancestral(Method):
    name = "ancestral"

    def __init__(self, question: Question, effort: Effort) -> None:
        n = question.graph.n_nodes
        super().__init__(question, effort, max(5e7, min(5e3 / effort.goal.tolerance**2, 5e9)))
        self._engine: Engine | None = None
        self._marks = [b""] * (16 if n <= 2000 else 8)
        self._rounds, self._burn_in, self._window, self._next = 0, 0.0, 0.0, _FIRST_SWEEPS
        self._afresh, self._widen = True, False
        #: For each chain, each node and then the start: the upper and the lower share of the window.
        self._shares: list[Floats] = []
        #: The mean over the first chains of the gap's integral, for each node and then the start. No one event can move
        #: the integral of the share by more, so it says how much a rare one that was not seen could matter.
        self._sway = np.zeros(n + 1)
        self._pace, self._gap = _DRAW * n * len(self._marks), math.inf
        start, heat = question.start.indices, question.graph._engine.temperatures
        #: The most that one node adds to the start's share.
        self._grain = 1 / n if start == "uniform" else 1.0
        if start == "temperature":
            self._grain = float((weights := heat(question.rule)).max() / weights.sum())

    def advance(self, alone: bool) -> None:
        before = self.spent
        if self._widen:
            marks, _ = self._stretch([b""] * len(self._marks), self._burn_in)
            marks, shares = self._stretch(marks, self._window)
            self._marks, self._shares, self._pace = self._marks + marks, self._shares + shares, 2 * self._pace
        else:
            self._extend(self._next)
            self._pace = (self.spent - before) / self._next
        self._judge(self.spent - before)

    def _stretch(self, marks: list[bytes], sweeps: float) -> tuple[list[bytes], list[Floats]]:
        effort, n = self.effort, self.question.graph.n_nodes
        if self._engine is None:
            self._engine = Engine(self.question, _core.Ancestry, "advance", (effort.neutral(self.question),))
        seed, chains = effort.seed(0, self._rounds), range(len(marks))
        parts = effort.spread(
            self._engine,
            seed,
            chains,
            lambda some: (some.start, marks[some.start : some.stop]),
            sweeps,
            self._pace * sweeps,
        )
        marks, shares, draws = zip(*joined(parts), strict=True)  # type: ignore[assignment]
        self._rounds += 1
        self.spent += sum(draws) * _DRAW * min(1 + n / 2e5, 4) + _NODE * n * len(chains)
        return list(marks), [pairs.reshape(-1, 2) for pairs in shares]

    def _extend(self, sweeps: float) -> None:
        self._marks, shares = self._stretch(self._marks, sweeps)
        first, most = shares[:16], _LINEAGES_IN_A_TRAP * self._grain
        total = sum(first[1:], start=first[0])
        gaps = total[:, 0] - total[:, 1]
        gaps[-1] = sum(min(pairs[-1, 0] - pairs[-1, 1], most) for pairs in first)
        self._sway += np.maximum(gaps, 0) * (sweeps / len(first))
        if self._afresh:
            self._burn_in, self._window, self._shares = self._burn_in + self._window, sweeps, shares
        else:
            self._window += sweeps
            for old, new in zip(self._shares, shares, strict=True):
                old += (new - old) * (sweeps / self._window)

    def _unseen(self, sway: Floats, grain: float) -> Floats:
        """The change in a mean share from one rare event. It is at least that of one lineage for one sweep."""
        return (sway + grain) / (len(self._marks) * self._window)

    def _judge(self, last_work: float) -> None:
        """Makes the finding, and plans the next round."""
        chains, pairs = len(self._marks), np.array([shares[-1] for shares in self._shares])
        (upper, lower), t = pairs.mean(axis=0).tolist(), student(chains - 1)
        errors = (pairs.std(axis=0, ddof=1) / math.sqrt(chains)).tolist()
        rare, value = float(self._unseen(self._sway[-1], self._grain)), (upper + lower) / 2
        above, below = (math.hypot(t * error, _UNSEEN * rare) for error in errors)
        stderr = math.hypot(max(errors), rare, (upper - lower) / 2 / t)
        self.finding = Finding(value, stderr, max(lower - below, 0), min(upper + above, 1), by_node=self.by_node)

        allowed, gap = self.tolerance * max(value, rare), (upper - lower) / 2

        def growth(falling: float) -> float:
            """The factor on the window at which the interval is narrow enough. Noise falls as its square root."""
            noise: float = (t * max(errors) / allowed) ** 2 / 2
            return min(noise + math.hypot(noise, falling / allowed), 1e30)

        kept, fresh = growth(_UNSEEN * rare + gap) - 1, growth(_UNSEEN * rare)
        self._afresh = gap > allowed or fresh < kept
        wanted = 1.05 * self._window * (fresh if self._afresh else max(kept, 0.05))
        self.ahead = wanted * self._pace
        most = self.largest_round() / self._pace
        if gap > allowed:
            most = _BURN_IN_GROWTH * (self._burn_in + self._window)
            closing = math.log(gap / allowed) / math.log(self._gap / gap) if self._gap > 1.05 * gap else math.inf
            self.ahead, wanted = max(closing, 1) * last_work, most
        self._gap = gap
        self._next = max(min(wanted, most), min(_SMALLEST_ROUND / self._pace, 16 * (self._burn_in + self._window)))
        # More chains give a surer spread and keep more cores busy, once their burn-in is cheap.
        room = 2 * chains <= min(_MOST_CHAINS, _MOST_CELLS / self.question.graph.n_nodes)
        self._widen = room and not self._afresh and wanted >= self._window >= 8 * self._burn_in

    def mean_shares(self) -> tuple[Floats, float]:
        """Each node's share, and the sweeps of all the windows together."""
        total = sum(self._shares[1:], start=self._shares[0])
        return total[:-1].mean(axis=1) / len(self._shares), len(self._shares) * self._window

    def by_node(self) -> NodeIntervals:
        chains, log_neutral = len(self._shares), self.effort.neutral(self.question)
        means = sum(self._shares[1:], start=self._shares[0]) / chains
        squares = sum((shares - means) ** 2 for shares in self._shares)
        errors = student(chains - 1) * np.sqrt(squares / (chains * (chains - 1)))
        reach = np.hypot(errors, _UNSEEN * self._unseen(self._sway, 1.0)[:, None])[:-1]
        (value, sweeps), in_root, flows = self.mean_shares(), np.isfinite(log_neutral), Flows(self.question)
        with np.errstate(under="ignore"):
            # No node does worse than under neutral drift.
            low = np.maximum(means[:-1, 1] - reach[:, 1], np.exp(log_neutral - 1e-9))
        high = np.where(in_root, means[:-1, 0] + reach[:, 0], 0)
        flows.fill_in(
            (flows.leaving > 0) & in_root & (value < 0.1) & (value * sweeps * flows.leaving < _SELDOM), value, low, high
        )
        return node_intervals(value, low, high)
