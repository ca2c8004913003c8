"""Rounds of sliced runs. The runs of a block are correlated, so the spread is taken from the blocks."""

import math

from ... import _core
from ..._model.question import Question
from ..._support.intervals import FEW
from ..runs import added
from .effort import Effort, Engine, counted, joined
from .method import LANES, NO_LIMIT, TRUST, Method, student
from .plain import Plain, time_finding

#: The work of an arrow, and the arrows drawn for each that a lane takes.
_ARROW, _ARROWS_A_STEP = 4, 2.5
#: A block fills its lanes and then waits for the last of them, which costs as much as this many fixations.
_OVERHEAD = 600
#: The standard errors in the half-width of the plain interval, which is stretched from there.
_NORMAL = 1.96
#: A block is worth making this large before there are more of them.
_LARGE_BLOCK = 8000


class Sliced(Method):
    name = "sliced"

    def __init__(self, question: Question, effort: Effort, scout: Plain | None = None) -> None:
        """`scout` makes the plain runs from which this method's work is guessed."""
        super().__init__(question, effort, math.inf)
        self._scout, self._engine = scout, Engine(question, _core.Sliced, "run")
        self._blocks, self._sums = list[list[int]](), [0] * 4
        n = question.graph.n_nodes
        self._count, self._quota, self._overrun = 16 if n <= 500 else 8, 1, False
        self._arrow = _ARROW * min(1 + (n + question.graph.n_edges / 8) / 1e4, 4)

    def bid(self) -> float:
        if self._blocks and not self._overrun:
            return self.ahead
        if self._scout is None or not self._scout.fixed[0]:
            return math.inf
        guess = self._guess(self._scout)
        # A few more plain runs are cheap beside a wrong choice.
        hasty = self._scout.fixed[0] < FEW and 20 * self._scout.spent < guess and not self._scout.exhausted
        return math.inf if hasty else guess + TRUST * self.spent

    def _guess(self, scout: Plain) -> float:
        graph, r = self.question.graph, self.question.r
        steps, weakness = float(scout.fixed[1] + scout.extinct[1]), min(r, 1 / r)
        if self.question.contest == "compete":
            arrows = _ARROWS_A_STEP * steps * (1 + min(8 / weakness - 8, 8 * graph.n_edges / graph.n_nodes))
        else:
            arrows = _ARROWS_A_STEP * steps * (1 if r < 1 else 2 / (1 + weakness))
        # A lane idles for half a batch after each run.
        arrows += scout.runs * (LANES + max(graph.n_nodes / 4, 128))
        each = self._arrow * arrows / LANES / (scout.fixed[0] + 1)
        inflation = 1.5 + 50 * (1 - weakness) / math.sqrt(graph.n_nodes + 100)
        first_round = self._count * LANES * (1.2 + 4 * math.sqrt(scout.spread()))
        rest = max(scout.fixations_needed() * inflation - self._count * LANES, 0)
        return each * (first_round + min(rest, first_round) + rest) * scout.optimism()

    def advance(self, alone: bool) -> None:
        effort, first = self.effort, len(self._blocks)
        expected = self._count * (self._quota + _OVERHEAD) * self._each() if first else min(self.bid(), 1e9)
        limit = NO_LIMIT if alone else int(max(8 * expected, 2 * self.spent, 1e9) / self._count / self._arrow)
        blocks, quota = range(first, first + self._count), (self._quota, limit, False)
        made = joined(effort.spread(self._engine, effort.seed(2), blocks, counted, quota, expected))
        self._overrun = None in made
        self.spent += self._arrow * sum(limit if block is None else block[1] for block in made)
        if self._overrun:
            self.ahead = math.inf
            return
        for sums, _, _ in made:
            self._blocks.append(sums)
            self._sums = added(self._sums, sums)
        self._judge()

    def _each(self) -> float:
        """The work of a fixation."""
        return self.spent / (self._sums[0] + (_OVERHEAD - LANES) * len(self._blocks))

    def _judge(self) -> None:
        count, first, second, _ = self._sums
        # Blocks of unequal size count as fewer. The sums are exact integers, scaled by the count of fixations.
        blocks = count**2 / sum(block[0] ** 2 for block in self._blocks)
        between = sum((block[1] * count - first * block[0]) ** 2 for block in self._blocks)
        within = count * (count * second - first**2)
        inflation = between / within * blocks / (blocks - 1) if within and blocks > 1 else 1.0
        self.finding = time_finding(self._sums, student(blocks - 1) / _NORMAL, max(inflation, 1.0))
        wanted = count * max(1.05 * self.forecast() - 1, 0.1)
        self.ahead = self._each() * (wanted + 8 * _OVERHEAD)
        wanted = min(wanted, self.largest_round() / self._each())
        self._count = 2 * round(min(max(wanted / _LARGE_BLOCK, 8 if wanted < 2 * count else 16), 1024) / 2)
        self._quota = max(int(wanted / self._count) - LANES, 1)
