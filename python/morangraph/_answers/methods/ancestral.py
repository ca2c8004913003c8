"""Rounds of the ancestral process.

The window is begun afresh for as long as the gap between the upper and the lower sets is what holds the interval open.
"""

import math
from functools import cached_property

from ... import _core
from ..._model.question import Question
from .bracket import Bracket, Spread
from .effort import Effort, Engine, joined
from .method import Finding, Method
from .nodes import Floats

#: Work: for a draw, and for each node in each stretch of a chain.
_DRAW, _NODE = 30.0, 15.0
_SMALLEST_ROUND = 1.5e6
_FIRST_SWEEPS = 4.0
#: While the gap is open, each round adds this share to the time.
_BURN_IN_GROWTH = 0.35
_MOST_CHAINS, _MOST_CELLS = 256, 1_000_000


class Ancestral(Method):
    name = "ancestral"

    def __init__(self, question: Question, effort: Effort) -> None:
        n = question.graph.n_nodes
        super().__init__(question, effort, max(5e7, min(5e3 / effort.goal.tolerance**2, 5e9)))
        #: The state of each chain. Few chains give a poor spread, but on a large graph each has a costly burn-in.
        self._marks = [b""] * (32 if n <= 100 else 16 if n <= 1000 else 8)
        self._rounds, self._next, self._afresh, self._widen = 0, _FIRST_SWEEPS, True, False
        #: The work of a sweep of all chains, and the gap in the last window.
        self._pace, self._gap = _DRAW * n * len(self._marks), math.inf

    @cached_property
    def bracket(self) -> Bracket:
        return Bracket(self.question, self.effort.neutral(self.question))

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self.question, _core.Ancestry, "advance", (self.effort.neutral(self.question),))

    def advance(self, alone: bool) -> None:
        before, bracket = self.spent, self.bracket
        if self._widen:
            marks, _ = self._stretch([b""] * len(self._marks), bracket.burn_in)
            marks, shares = self._stretch(marks, bracket.window)
            self._marks, bracket.shares, self._pace = self._marks + marks, bracket.shares + shares, 2 * self._pace
        else:
            self._marks, shares = self._stretch(self._marks, self._next)
            bracket.extend(shares, self._next, self._afresh)
            self._pace = (self.spent - before) / self._next
        spread = bracket.of_start()
        (low, high), (upper, lower) = spread.ends(), spread.means
        value, gap = float(upper + lower) / 2, float(upper - lower) / 2
        stderr = math.hypot(max(spread.errors), spread.jumps[0], gap / spread.t)
        self.finding = Finding(value, stderr, max(float(low), 0), min(float(high), 1), by_node=bracket.by_node)
        self._plan(spread, self.tolerance * max(value, float(spread.jumps[0])), gap, self.spent - before)

    def _stretch(self, marks: list[bytes], sweeps: float) -> tuple[list[bytes], list[Floats]]:
        def part(chains: range) -> tuple[int, list[bytes]]:
            return chains.start, marks[chains.start : chains.stop]

        n, seed = self.question.graph.n_nodes, self.effort.seed(0, self._rounds)
        made = joined(self.effort.spread(self._engine, seed, range(len(marks)), part, sweeps, self._pace * sweeps))
        self._rounds += 1
        self.spent += sum(draws * _DRAW * min(1 + n / 2e5, 4) + _NODE * n for _, _, draws in made)
        return [marks for marks, _, _ in made], [shares.reshape(-1, 2) for _, shares, _ in made]

    def _plan(self, spread: Spread, allowed: float, gap: float, last_work: float) -> None:
        """Sizes the next round, and forecasts the rest, for a half-width that is `allowed`."""
        burn_in, window = self.bracket.burn_in, self.bracket.window
        noise = float(spread.t * max(spread.errors) / allowed) ** 2

        def growth(gap: float) -> float:
            """The factor on the window at which the interval is narrow enough."""
            linear = noise + (spread.falling() + 2 * gap) / allowed
            constant = gap * (gap + spread.falling()) / allowed**2
            return min(linear / 2 + math.sqrt(max(linear**2 / 4 - constant, 0)), 1e30)

        kept, fresh = growth(gap) - 1, growth(0)
        self._afresh = gap > allowed or fresh < kept
        wanted = 1.03 * window * (fresh if self._afresh else max(kept, 0.05))
        self.ahead, most = wanted * self._pace, self.largest_round() / self._pace
        if gap > allowed:
            rounds = math.log(gap / allowed) / math.log(self._gap / gap) if self._gap > 1.05 * gap else math.inf
            self.ahead, wanted = max(rounds, 1) * last_work, _BURN_IN_GROWTH * (burn_in + window)
        self._gap = gap
        self._next = max(min(wanted, most), min(_SMALLEST_ROUND / self._pace, 16 * (burn_in + window)))
        # More chains give a surer spread and keep more cores busy, once their burn-in is cheap.
        room = 2 * len(self._marks) <= min(_MOST_CHAINS, _MOST_CELLS / self.question.graph.n_nodes)
        self._widen = room and not self._afresh and wanted >= window >= 4 * burn_in > 0
