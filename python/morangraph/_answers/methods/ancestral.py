"""Rounds of the ancestral process.

The window is begun afresh for as long as the gap between the upper and the lower sets is what holds the interval open.
"""

import math
from functools import cached_property

from ... import _core
from ..._model.question import Question
from .bracket import Bracket, Spread
from .effort import Effort, Engine, joined
from .method import LANES, Finding, Method
from .nodes import Floats

#: Work: for a draw, and for each node in each stretch of a chain.
_DRAW, _NODE = 30.0, 15.0
_SMALLEST_ROUND, _CHEAP = 1.5e6, 1e8
_FIRST_SWEEPS = 4.0
#: In sweeps. Time is free where no lineage can move, as in a root of one node.
LONGEST_ROUND = 1e40
#: While the gap is open each round adds this share to the time. While it is wide and work is cheap, a round doubles it.
_BURN_IN_GROWTH = 0.35
_NEARLY_CLOSED = 0.03
#: For bundles: the work of an arrow, the arrows in a sweep for each node, and the variance that sharing them adds.
_ARROW, _ARROWS_A_NODE, _INFLATION = 5.0, 3.0, 1.5
#: The mark of a node in both sets, and the number of lineages from which a set all but never falls to one.
_BOTH, _FEW_LINEAGES = 3, 15
_MOST_CHAINS, _MOST_CELLS = 256, 1_000_000


class Ancestral(Method):
    name = "ancestral"
    #: The chains that the engine runs as one.
    lanes = 1

    def __init__(self, question: Question, effort: Effort) -> None:
        n = question.graph.n_nodes
        super().__init__(question, effort, max(5e7, min(5e3 / effort.goal.tolerance**2, 5e9)))
        #: The state of each chain. Few chains give a poor spread, but on a large graph each has a costly burn-in.
        self._marks = [b""] * (32 if n <= 100 else 16 if n <= 1000 else 8)
        self._rounds, self._next, self._afresh, self._widen = 0, _FIRST_SWEEPS, True, False
        #: The work of a sweep of all chains, and the last window's gap over its lower share.
        self._pace, self._odds = _DRAW * n * len(self._marks), math.inf
        self._draw = _DRAW * min(1 + n / 2e5, 1.6)
        #: Once the gap has nearly closed: the sweeps of one chain that the noise calls for.
        self._sweeps_needed: float | None = None

    @cached_property
    def bracket(self) -> Bracket:
        return Bracket(self.question, self.effort.neutral(self.question), self.lanes)

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self.question, _core.Ancestry, "advance", (self.effort.neutral(self.question), self.lanes > 1))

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
        self.finding = self._finding(value, stderr, max(float(low), 0), min(float(high), 1))
        self._plan(spread, self.tolerance * max(self.finding.value, float(spread.jumps[0])), gap, self.spent - before)

    def _finding(self, value: float, stderr: float, low: float, high: float) -> Finding:
        return Finding(value, stderr, low, high, by_node=self.bracket.by_node)

    def _stretch(self, marks: list[bytes], sweeps: float) -> tuple[list[bytes], list[Floats]]:
        def part(chains: range) -> tuple[int, list[bytes]]:
            return chains.start, marks[chains.start : chains.stop]

        n, seed = self.question.graph.n_nodes, self.effort.seed(0, self._rounds)
        made = joined(self.effort.spread(self._engine, seed, range(len(marks)), part, sweeps, self._pace * sweeps))
        self._rounds += 1
        self.spent += sum(draws * self._draw + _NODE * n for _, _, draws in made)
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

        if gap < _NEARLY_CLOSED * spread.means[0]:
            # A window that is shorter than the burn-in shows only a part of the noise.
            upper_noise = float(2 * spread.errors[0] / allowed) ** 2
            self._sweeps_needed = upper_noise * self.bracket.sweeps() * (1 + burn_in / window / 2)
        kept, fresh = growth(gap) - 1, growth(0)
        self._afresh = gap > allowed or fresh < kept
        wanted = 1.03 * window * (fresh if self._afresh else max(kept, 0.05))
        self.ahead, most = wanted * self._pace, self.largest_round() / self._pace
        least = max(allowed / self.tolerance - gap, 0)  # what the pessimistic end of the bracket shows
        odds = gap / max(least, 1e-300)
        if gap > allowed:
            # The gap over the lower share falls about exponentially, both while the lower sets fill and after.
            fall = math.log(self._odds / odds) if self._odds > 1.02 * odds else 0.0
            rounds = math.log(max(odds / self.tolerance, 2)) / fall if fall else math.inf
            share = 1 if least < gap and self.spent < _CHEAP else _BURN_IN_GROWTH
            after = (self._sweeps_needed or 0) * self._pace / (self.lanes * len(self._marks))
            self.ahead, wanted = max(rounds, 1) * last_work + after, share * (burn_in + window)
        elif wanted > 2 * window:
            wanted *= 0.7  # the noise of a short window is a poor guide, and a round cannot be taken back
        self._odds = odds
        self._next = max(min(wanted, most), min(_SMALLEST_ROUND / self._pace, 16 * (burn_in + window)))
        self._next = min(self._next, LONGEST_ROUND)
        # More chains give a surer spread and keep more cores busy, once their burn-in is cheap.
        room = 2 * len(self._marks) <= min(_MOST_CHAINS, _MOST_CELLS / self.question.graph.n_nodes)
        self._widen = room and not self._afresh and wanted >= 1.3 * window >= 5 * burn_in > 0


class Bundled(Ancestral):
    """256 chains in the bits of a register. A sweep of each is far cheaper, but each has its own burn-in."""

    lanes = LANES

    def __init__(self, scout: Ancestral) -> None:
        super().__init__(scout.question, scout.effort)
        n = self.question.graph.n_nodes
        self._scout, self._marks = scout, [b""] * (16 if n <= 200 else 8)
        self._draw = _ARROW * min(1 + n / 2e4, 4)
        self._pace = self._draw * _ARROWS_A_NODE * n * len(self._marks)
        if self.question.contest == "compete":
            self._pace *= 1 + min(8 * (self.question.r - 1), 8 * self.question.graph.n_edges / n)

    def advance(self, alone: bool) -> None:
        # What the scout has refused is no better in bundles.
        self.exhausted = self._scout.exhausted and not self.spent
        if not self.exhausted:
            super().advance(alone)

    def bid(self) -> float:
        if self.spent:
            return min(self.ahead, self.guess)
        scout, needed = self._scout, self._scout._sweeps_needed
        if needed is None:
            return math.inf
        self._next = max(scout.bracket.burn_in + min(scout.bracket.window, scout.bracket.burn_in / 2), _FIRST_SWEEPS)
        self.guess = self._pace * (1.3 * self._next + _INFLATION * needed / (self.lanes * len(self._marks)))
        # The scout's own bid is held down by the little that it has spent, so compare the forecasts.
        self.ahead = 1.3 * self.guess
        return (
            math.inf if self.ahead > needed * scout._pace / len(scout._marks) else min(self.ahead, scout.bid() * 0.99)
        )


class Mirrored(Ancestral):
    """For r < 1, the chains of the residents.

    They must often fall to a few lineages, as they do just below r = 1, where the other methods' runs are longest.
    """

    def __init__(self, question: Question, effort: Effort, reluctance: float) -> None:
        super().__init__(question, effort)
        self._reluctance = reluctance

    def bid(self) -> float:
        return super().bid() + self._reluctance

    def advance(self, alone: bool) -> None:
        super().advance(alone)
        if self.finding and not self.finding.low:
            self.finding = None  # the chains have hardly seen what they count

    def _finding(self, value: float, stderr: float, low: float, high: float) -> Finding:
        in_lower_set = sum(marks.count(_BOTH) for marks in self._marks) / len(self._marks)
        self.exhausted = in_lower_set > _FEW_LINEAGES + self.question.start.n_mutants
        return Finding(1 - value, stderr, 1 - high, 1 - low)
