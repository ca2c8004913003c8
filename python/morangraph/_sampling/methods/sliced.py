"""Sliced runs: blocks of 256 lanes that share one stream of arrows."""

import math
from functools import partial
from typing import Any

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import Engine, Request
from ..._support.intervals import NORMAL
from .. import costs, margins
from ..estimators.control import mean_of_blocks
from ..estimators.evident import share_in_root
from ..estimators.interval import IntervalEstimate, with_too_few_blocks
from ..estimators.long_runs import LongestRun
from ..estimators.runs import probability_of_blocks, time_of_blocks, with_control_variate
from ..job import Job, Stream
from .method import PAIR, IntervalMethod


class SlicedBlocks:
    """Plans and makes the blocks of one seed in order, and keeps count of them and of their work."""

    def __init__(self, question: Question, job: Job, is_timed: bool) -> None:
        self._job = job
        self._is_timed = is_timed
        self._price = costs.arrow(question.graph)
        self.engine = Engine(question, partial(_core.Sliced, timed=is_timed))
        self.fewest = margins.first_blocks(question.graph.n_nodes)
        #: For each block, the sums of its fixations, and its runs.
        self.sums: list[list[int]] = []
        self.runs: list[int] = []
        self._work = 0.0

    def make(self, work: float, forecast: float | None, keep_fixations: bool = False) -> list[dict[str, Any]]:
        """A round of about so much work. The `forecast` is a guess at all the work that is still needed."""
        count, enough = self._plan(work, forecast or 0.0)
        numbers = range(len(self.sums), len(self.sums) + count)
        call = partial(_core.Sliced.run, enough=enough, keep_fixations=keep_fixations)
        made = self._job.run(Request(self.engine, call, self._job.seed(Stream.SLICED), numbers), self._price, work)
        self.sums += [block["fixed"] for block in made.blocks]
        self.runs += [block["runs"] for block in made.blocks]
        self._work += made.work
        return made.blocks

    @property
    def lacking(self) -> int:
        """The further blocks that an interval needs."""
        return max(self.fewest - len(self.sums), 0)

    @property
    def fixations(self) -> int:
        return sum(sums[0] for sums in self.sums)

    def least_round(self) -> float:
        if not self.sums:
            return costs.SMALLEST_ROUND
        return max(self.lacking, PAIR) * self.work_for(costs.BLOCK_OVERHEAD * self._filling())

    def work_for(self, fixations: float) -> float:
        """The work of so many further fixations in long blocks."""
        return fixations * self._work / self._fixations_paid()

    def _filling(self) -> float:
        """The fixations that are under way at one time. For a time, each of the first blocks made just those."""
        if not self._is_timed:
            return costs.LANES
        return max(sum(sums[0] for sums in self.sums[:PAIR]) / PAIR, 1)

    def _fixations_paid(self) -> float:
        """Those that the work so far would have bought if no lane had been idle."""
        return self.fixations + len(self.sums) * (costs.BLOCK_OVERHEAD - 1) * self._filling()

    def _plan(self, work: float, forecast: float) -> tuple[int, int]:
        """The blocks of a round, and after how many fixations (or for a probability, runs) each begins no more."""
        if not self.sums:
            return PAIR, 1 if self._is_timed else round(costs.BLOCK_OVERHEAD * costs.LANES)
        if self.lacking:
            # Tiny blocks would be wasted on a job that is sure to need more.
            most = min(costs.FASTEST_GROWTH * self._work, self._job.affordable_work / PAIR)
            work = max(work, min(costs.CAUTION * forecast, most))
        fixations = work / self.work_for(1)
        # Every block ends with idle lanes, so a short round has few of them.
        usual_size = max(self.fixations / len(self.sums), costs.BLOCK_OVERHEAD * self._filling())
        large_blocks = fixations / (costs.LARGE_BLOCK * self._filling())
        wanted = max(min(fixations / usual_size, self.fewest), large_blocks, PAIR)
        count = max(PAIR * round(min(wanted, costs.MOST_BLOCKS) / PAIR), self.lacking)
        if self._is_timed:
            return count, max(int(fixations / count - self._filling()), 1)
        return count, math.ceil(work / self._work * sum(self.runs) / count)


class Sliced(IntervalMethod):
    name = "sliced"

    def __init__(
        self, question: Question, job: Job, longest_run: LongestRun | None = None, span: float | None = None
    ) -> None:
        """`span` is a guess at the fixation time in generations, if there is one."""
        super().__init__(question, job, longest_run)
        self._blocks = SlicedBlocks(question, job, self.is_timed)
        self._span_work = span and span * costs.arrow(question.graph) * costs.arrows_per_generation(question)
        #: For each block, its fixations as the control variate counts them, if the engine has one.
        self._corrected: list[float] = []

    def advance(self, work: float) -> None:
        blocks = self._blocks.make(work, self.rough_forecast())
        self._corrected += [block["corrected"] for block in blocks if block["corrected"] is not None]
        self.sample = self._estimate()

    def least_round(self) -> float:
        if self._blocks.sums:
            return self._blocks.least_round()
        return max(PAIR * costs.USUAL_DRAIN * (self._span_work or 0), costs.SMALLEST_ROUND)

    def work_to_first_value(self) -> float | None:
        return self.least_round() if self._blocks.sums and self._blocks.lacking else None

    def work_to_grow(self, factor: float) -> float:
        return self._blocks.work_for((factor - 1) * self._blocks.fixations)

    def rough_forecast(self) -> float | None:
        blocks = self._blocks
        precision = (NORMAL / self.tolerance) ** 2
        if not blocks.sums:
            fixations = costs.USUAL_SPREAD * costs.USUAL_INFLATION * precision
            spans = blocks.fewest * costs.USUAL_DRAIN + fixations / costs.LANES
            return self._span_work and spans * self._span_work
        if self.sample is None or not blocks.fixations:
            return None
        # The standard error is too low if the first blocks happen to agree.
        inflation = max(costs.USUAL_INFLATION / self.sample.inflation, 1)
        growth = inflation * precision * (self.sample.stderr / self.sample.value) ** 2
        if self._corrected:
            # The control variate is not in the sample yet, but its blocks show roughly what it will gain.
            corrected = mean_of_blocks(np.divide(self._corrected, blocks.runs), np.array(blocks.runs, dtype=np.float64))
            growth *= min((corrected.stderr / self.sample.stderr) ** 2, 1)
        return max(self.work_to_grow(growth), self.least_round())

    def _estimate(self) -> IntervalEstimate | None:
        blocks = self._blocks
        if self.is_timed:
            estimate = time_of_blocks(blocks.sums)
            unit = blocks.engine.tables.unit
        else:
            fixations = [sums[0] for sums in blocks.sums]
            estimate = probability_of_blocks(fixations, blocks.runs)
            if self._corrected:
                estimate = with_control_variate(estimate, fixations, self._corrected, blocks.runs)
            unit = share_in_root(self.question)
        if estimate and blocks.lacking:
            estimate = with_too_few_blocks(estimate)
        return estimate and estimate.scaled(unit)
