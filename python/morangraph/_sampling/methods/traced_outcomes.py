"""Traced runs for a probability, where each type is the fitter on some nodes and so no ancestral chain can serve.

Nothing is thinned, so all the runs under way share every arrow. The interval allows for that.
"""

import math
from dataclasses import replace

from ..._model.question import Question
from .. import costs, margins
from ..estimators.runs import probability_of_traced
from ..job import Job, Stream
from .chains import MOST_GENERATIONS
from .method import PAIR, IntervalMethod
from .tracing import REGISTERS, Quota, TracedBlock, Tracing, count_of_blocks, most_logged

#: The windows in a drain, if they are as long as is worth while.
_DRAIN_WINDOWS = costs.USUAL_DRAIN * costs.WINDOWS_PER_SPAN


class TracedOutcomes(IntervalMethod):
    """Its first rounds find how long a window must be to be worth beginning. Only the later ones count."""

    name = "traced"

    def __init__(self, question: Question, job: Job) -> None:
        super().__init__(question, job)
        # A probability is the same on every clock, and the engine refuses one of them.
        self._tracing = Tracing(replace(question, clock="steps"), job)
        self._window = costs.WINDOW_DRAWS * costs.FIRST_GENERATIONS
        self._is_window_settled = False
        self._was_too_short = False
        self._made = 0
        self._blocks: list[TracedBlock] = []
        #: The windows of those blocks in which runs began.
        self._open_windows = 0
        #: The work of a window, and the windows that a block goes on for once no more runs begin.
        self._window_work = self._ideal_window_work()
        self._drain: float = _DRAIN_WINDOWS
        self._mass = 1.0

    def advance(self, work: float) -> None:
        if self._is_window_settled:
            self._add_blocks(work)
            return
        window = self._window
        # If this round is given up, runs last for many windows, and the next try has longer ones.
        self._window = min(costs.FASTEST_GROWTH * window, MOST_GENERATIONS)
        self._make(PAIR, window, 1, work)
        # Longer windows cost less for each generation, as long as a run still lasts for several.
        factor = max(self._ideal_window_work() / self._window_work, self._drain / _DRAIN_WINDOWS)
        factor = min(factor, costs.FASTEST_GROWTH, MOST_GENERATIONS / window)
        # A drain is random, so the search also ends where it would turn back.
        is_turning = self._was_too_short and factor < 1
        self._was_too_short = factor > 1
        self._is_window_settled = is_turning or abs(factor - 1) <= costs.EARLY_GROWTH
        self._window = window if self._is_window_settled else factor * window

    def least_round(self) -> float:
        if not self._is_window_settled:
            return PAIR * self._drain * self._window_work
        return self._fewest_blocks() * 2 * self._drain * self._window_work

    def work_to_grow(self, factor: float) -> float:
        return (self._open_windows * max(factor - 1, 0) + PAIR * self._drain) * self._window_work

    def rough_forecast(self) -> float | None:
        if not self._made or (self.sample and not self.sample.value):
            return None
        spans = margins.UNSEEN_EVENTS / self.tolerance
        return max(spans * self._drain / costs.USUAL_DRAIN * self._window_work, self.least_round())

    def _ideal_window_work(self) -> float:
        draws = costs.WINDOW_DRAWS * self.question.graph.n_nodes + REGISTERS[0] * costs.REGISTER_DRAWS
        return costs.LINEAGE_DRAW * draws

    def _fewest_blocks(self) -> int:
        return max(margins.FEWEST_REPLICATES - len(self._blocks), PAIR)

    def _add_blocks(self, work: float) -> None:
        windows = work / self._window_work
        count = count_of_blocks(windows / self._drain, self._fewest_blocks())
        open_windows = math.ceil(max(windows / count - self._drain, self._drain))
        self._blocks += self._make(count, self._window, open_windows, work)
        self._open_windows += count * open_windows
        self.sample = probability_of_traced(
            fixations=sum(block.fixations for block in self._blocks),
            fixed=[block.sums[0] for block in self._blocks],
            started=[block.started for block in self._blocks],
            together=[block.together for block in self._blocks],
        )

    def _make(self, count: int, window: float, open_windows: int, work: float) -> list[TracedBlock]:
        quota = Quota(
            window, most_logged(self.question), windows=open_windows, mass=self._mass, timed=False, observe=False
        )
        numbers = range(self._made, self._made + count)
        blocks = self._tracing.blocks(self.job.seed(Stream.TRACED), numbers, quota, work)
        windows = sum(block.windows for block in blocks)
        self._made += count
        self._window_work = costs.LINEAGE_DRAW * sum(block.work for block in blocks) / windows
        self._drain = max(windows / count - open_windows, 1)
        self._mass = min(block.mass for block in blocks)
        return blocks
