"""Rounds of sliced runs."""

import math
from functools import partial

from ... import _core
from ..._model.question import Question
from ..._support.intervals import FEW
from ..findings.evident import share_in_root
from ..findings.runs import blocks_finding, outcomes_finding
from . import tuning
from .effort import Effort, Stream
from .method import Method, Round
from .plain import Plain
from .runner import Engine
from .tuning import LANES


class Sliced(Method):
    name = "sliced"

    def __init__(self, question: Question, effort: Effort, timed: bool, scout: Plain | None = None) -> None:
        """`scout` makes the plain runs from which this method's work is guessed."""
        super().__init__(question, effort)
        self.timed, self._scout, self._engine = timed, scout, Engine(question, partial(_core.Sliced, timed=timed))
        #: For each block, the sums of its fixations, and its runs.
        self._blocks, self._runs = list[list[int]](), list[int]()
        #: The blocks of the present round, and the fixations after which each begins no more runs.
        self._count, self._quota = tuning.first_blocks(self.n), 1
        #: For the probability, the runs after which it begins no more.
        self._enough = 0
        self._arrow = tuning.sliced_arrow(self.n, question.graph.n_edges)

    def guess(self, tolerance: float) -> float:
        scout = self._scout
        if scout is None or not scout.fixed[0]:
            return math.inf
        first = self.least_round()
        rest = self._each() * self._further_fixations(tolerance)
        return first + min(first, rest) + rest

    def _further_fixations(self, tolerance: float) -> float:
        """By the scout's runs, those that are needed beyond what the lanes of the first blocks hold."""
        if self._scout is None or not self._scout.fixed[0]:
            return 0.0
        needed = self._scout.fixations_needed(tolerance) * tuning.sliced_inflation(self.question)
        return max(needed - self._count * LANES * self._scout.share_of_fixing(), 0)

    def waits_for(self, tolerance: float) -> Method | None:
        scout = self._scout
        if self.spent or scout is None or scout.exhausted or scout.fixed[0] >= FEW:
            return None
        return scout if scout.spent < tuning.SCOUTING * self.guess(tolerance) else None

    def least_round(self) -> float:
        if self._blocks:
            return tuning.FEWEST_BLOCKS * tuning.BLOCK_OVERHEAD * self._each()
        if not (scout := self._scout):
            return tuning.SHORT_WORK
        return self._count * tuning.first_block_runs(scout.spread()) * scout.share_of_fixing() * self._each()

    def sample_work(self) -> float:
        return self._each() * sum(block[0] for block in self._blocks)

    def _each(self) -> float:
        """The work of a fixation."""
        if self._blocks or not (scout := self._scout):
            fixations = sum(block[0] + tuning.BLOCK_OVERHEAD - LANES for block in self._blocks)
            return self.spent / fixations
        if (steps := scout.steps()) is None:
            return scout.spent / (scout.fixed[0] + 1) / tuning.USUAL_SLICED_GAIN
        # Only where the weak type is usually the commoner one are many arrows no step.
        wasted = 2 / (1 + 1 / self.question.advantage) if self.question.ahead == "mutants" else 1
        steps *= max(wasted, tuning.rivals(self.question))
        arrows = tuning.ARROWS_A_STEP * steps + scout.runs * tuning.idle_arrows(self.n)
        return self._arrow * arrows / LANES / (scout.fixed[0] + 1)

    def advance(self, order: Round) -> None:
        if self._blocks and not self.overrun:
            self._plan(order.work / self._each())
        elif self.timed and self._scout and not self.spent:
            order = self._first_round(order)
        seed, limit, first = self.effort.seed(Stream.SLICED), order.units(self._count * self._arrow), len(self._blocks)
        quota = (self._quota if self.timed else self._runs_a_block(order.work), limit, False)
        made = self.effort.blocks(self._engine, seed, range(first, first + self._count), quota, order.work)
        self.overrun = None in made
        self.spent += self._arrow * sum(limit if block is None else block[1] for block in made)
        if self.overrun:
            return
        self._blocks += [block[0] for block in made]
        self._runs += [block[-1] for block in made]
        if not self.timed:
            counts = [(sums[0], runs) for sums, runs in zip(self._blocks, self._runs, strict=True)]
            self.sample = outcomes_finding(counts).scaled(share_in_root(self.question))
        elif found := blocks_finding(self._blocks):
            self.sample = found.scaled(self._engine.tables.unit)

    def _plan(self, fixations: float) -> None:
        """Every block ends with idle lanes, so a short round has few of them."""
        usual = max(sum(block[0] for block in self._blocks) / len(self._blocks), tuning.BLOCK_OVERHEAD)
        wanted = max(min(fixations / usual, tuning.ENOUGH_BLOCKS), fixations / tuning.LARGE_BLOCK, tuning.FEWEST_BLOCKS)
        self._count = 2 * round(min(wanted, tuning.MOST_BLOCKS) / 2)
        self._quota = max(int(fixations / self._count) - LANES, 1)

    def _first_round(self, order: Round) -> Round:
        """Tiny blocks would be wasted on a job that is sure to need more. Returns the order for larger ones."""
        seconds = self.effort.goal.max_seconds or math.inf
        affordable = min(tuning.FIRST_GROWTH * order.work, seconds * tuning.SECOND) - order.work
        more = max(min(self._further_fixations(order.tolerance), affordable / self._each()), 0)
        self._quota = max(int(more / self._count), 1)
        growth = 1 + more * self._each() / order.work
        return order._replace(work=growth * order.work, limit=growth * order.limit)

    def _runs_a_block(self, work: float) -> int:
        """Those that hold the quota of fixations. Fixations may never come, so the work is a limit too."""
        if not self._blocks:
            return tuning.FIRST_BLOCK_RUNS
        if not self.overrun:
            runs, fixed = sum(self._runs), sum(sums[0] for sums in self._blocks)
            most = tuning.RUNS_GROWTH * work / self.spent * runs / self._count
            self._enough = math.ceil(min(self._quota * runs / (fixed + 1), most))
        return self._enough
