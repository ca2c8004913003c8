"""Sliced runs: blocks of 256 lanes that share one stream of arrows."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import Engine, Request
from ..._support.intervals import NORMAL
from .. import costs, margins
from ..estimators.control import mean_of_blocks
from ..estimators.evident import share_in_root
from ..estimators.interval import IntervalEstimate
from ..estimators.long_runs import LongestRun
from ..estimators.runs import probability_of_blocks, time_of_blocks, with_control_variate
from ..job import Job, Stream
from .method import IntervalMethod

#: The blocks of the first round, which is this method's trial; and the fewest of a later one. Two keep two cores busy.
_PAIR = 2


class Sliced(IntervalMethod):
    name = "sliced"

    def __init__(
        self, question: Question, job: Job, longest_run: LongestRun | None = None, span: float | None = None
    ) -> None:
        """`span` is a guess at the fixation time in generations, if there is one."""
        super().__init__(question, job, longest_run)
        self._engine = Engine(question, partial(_core.Sliced, timed=self.is_timed))
        self._price = costs.arrow(question.graph)
        self._span_work = span and span * self._price * costs.arrows_per_generation(question)
        self._fewest_blocks = margins.first_blocks(question.graph.n_nodes)
        #: For each block, the sums of its fixations, and its runs.
        self._sums: list[list[int]] = []
        self._runs: list[int] = []
        #: For each block, its fixations as the control variate counts them, if the engine has one.
        self._corrected: list[float] = []

    def advance(self, work: float) -> None:
        count, enough = self._plan(work)
        numbers = range(len(self._sums), len(self._sums) + count)
        request = Request(self._engine, partial(_core.Sliced.run, enough=enough), self.job.seed(Stream.SLICED), numbers)
        blocks = self.job.run(request, self._price, work).blocks
        self._sums += [block["fixed"] for block in blocks]
        self._runs += [block["runs"] for block in blocks]
        self._corrected += [block["corrected"] for block in blocks if block["corrected"] is not None]
        self.sample = self._estimate()

    def least_round(self) -> float:
        if self._sums:
            least_block = costs.BLOCK_OVERHEAD * self._filling() * self.work / self._fixations_paid()
            return max(self._lacking_blocks(), _PAIR) * least_block
        return max(_PAIR * costs.USUAL_DRAIN * (self._span_work or 0), costs.SMALLEST_ROUND)

    def work_to_grow(self, factor: float) -> float:
        return (factor - 1) * self._fixations() * self.work / self._fixations_paid()

    def rough_forecast(self) -> float | None:
        precision = (NORMAL / self.tolerance) ** 2
        if not self._sums:
            fixations = costs.USUAL_SPREAD * costs.USUAL_INFLATION * precision
            spans = self._fewest_blocks * costs.USUAL_DRAIN + fixations / costs.LANES
            return self._span_work and spans * self._span_work
        if self.sample is None or not self._fixations():
            return None
        # The standard error is too low if the first blocks happen to agree.
        inflation = max(costs.USUAL_INFLATION / self.sample.inflation, 1)
        growth = inflation * precision * (self.sample.stderr / self.sample.value) ** 2
        if self._corrected:
            # The control variate is not in the sample yet, but its blocks show roughly what it will gain.
            corrected = mean_of_blocks(np.divide(self._corrected, self._runs), np.array(self._runs, dtype=np.float64))
            growth *= min((corrected.stderr / self.sample.stderr) ** 2, 1)
        return max(self.work_to_grow(growth), self.least_round())

    def _estimate(self) -> IntervalEstimate | None:
        if self.is_timed:
            estimate = time_of_blocks(self._sums)
            unit = self._engine.tables.unit
        else:
            fixations = [sums[0] for sums in self._sums]
            estimate = probability_of_blocks(fixations, self._runs)
            if self._corrected:
                estimate = with_control_variate(estimate, fixations, self._corrected, self._runs)
            unit = share_in_root(self.question)
        if estimate and self._lacking_blocks():
            estimate = replace(estimate, low=0.0, high=math.inf, doubt="too few blocks are done", is_steady=False)
        return estimate and estimate.scaled(unit)

    def _lacking_blocks(self) -> int:
        return max(self._fewest_blocks - len(self._sums), 0)

    def _fixations(self) -> int:
        return sum(sums[0] for sums in self._sums)

    def _filling(self) -> float:
        """The fixations that are under way at one time. For a time, each of the first blocks made just those."""
        if not self.is_timed:
            return costs.LANES
        return max(sum(sums[0] for sums in self._sums[:_PAIR]) / _PAIR, 1)

    def _fixations_paid(self) -> float:
        """Those that the work so far would have bought if no lane had been idle."""
        return self._fixations() + len(self._sums) * (costs.BLOCK_OVERHEAD - 1) * self._filling()

    def _plan(self, work: float) -> tuple[int, int]:
        """The blocks of a round, and after how many fixations (or for a probability, runs) each begins no more."""
        if not self._sums:
            return _PAIR, 1 if self.is_timed else round(costs.BLOCK_OVERHEAD * costs.LANES)
        if self._lacking_blocks():
            # Tiny blocks would be wasted on a job that is sure to need more.
            most = min(costs.FASTEST_GROWTH * self.work, self.job.affordable_work / _PAIR)
            work = max(work, min(costs.CAUTION * (self.rough_forecast() or 0), most))
        fixations = work / self.work * self._fixations_paid()
        # Every block ends with idle lanes, so a short round has few of them.
        usual_size = max(self._fixations() / len(self._sums), costs.BLOCK_OVERHEAD * self._filling())
        large_blocks = fixations / (costs.LARGE_BLOCK * self._filling())
        wanted = max(min(fixations / usual_size, self._fewest_blocks), large_blocks, _PAIR)
        count = max(_PAIR * round(min(wanted, costs.MOST_BLOCKS) / _PAIR), self._lacking_blocks())
        if self.is_timed:
            return count, max(int(fixations / count - self._filling()), 1)
        return count, math.ceil(work / self.work * sum(self._runs) / count)
