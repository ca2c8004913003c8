"""Plain or sliced runs whose fixations are recorded, for the whole distribution of the fixation time."""

import math
from abc import abstractmethod

import numpy as np

from ..._model.question import Question
from ..._parallel.blocks import MOST_KEPT_RUNS
from ..._support.floats import Floats
from ..._support.run_statistics import FEW
from .. import costs
from ..estimators.histogram import BlockHistogram, Histogram, independent_fixations_needed
from ..job import Job, Stream
from .method import Forecast, Method
from .plain import RunCounter
from .simulators import Simulator
from .sliced import SlicedBlocks

#: On the continuous clock, the mean time between two arrows is counted as so many ticks. A whole number of them then
#: has more digits than a histogram keeps.
_TICKS = 2**16


class Recorded(Method):
    """Its width is that of the band around the distribution function."""

    histogram: Histogram

    @property
    @abstractmethod
    def unit(self) -> float:
        """The time, on the question's clock, that the histogram counts as 1."""

    def width(self) -> float:
        return self.histogram.band()

    def _stop_if_only_rounding_is_left(self) -> None:
        """If the noise is small enough and the band is still too wide, it is the rounding of times that keeps it so."""
        self.can_improve = self.histogram.fixed < self._fixations_needed()

    def _fixations_needed(self) -> float:
        return self.histogram.fixations_needed(self.job.goal.tolerance)


class RecordedPlain(Recorded):
    name = "runs"

    def __init__(self, question: Question, job: Job, simulator: Simulator) -> None:
        super().__init__(question, job)
        self.histogram = Histogram(question.graph.n_nodes)
        self._simulator = simulator
        self._counter = RunCounter(job, job.seed(Stream.RUNS))

    @property
    def unit(self) -> float:
        return self._simulator.engine.tables.unit

    def advance(self, work: float) -> None:
        count = min(self._counter.count_for(work), MOST_KEPT_RUNS)
        tally = self._counter.make(self._simulator, count, keep="fixations")
        self.histogram.add(tally.fixed, tally.times, tally.last_nodes)
        self._stop_if_only_rounding_is_left()

    def forecast(self) -> Forecast | None:
        fixed = self.histogram.fixed
        return Forecast(self._counter.work_for(self._fixations_needed(), fixed), fixed >= FEW) if self.work else None

    def least_round(self) -> float:
        forecast = self.forecast()
        return min(self._counter.least_round(), forecast.work if forecast else math.inf)


class RecordedSliced(Recorded):
    name = "sliced"
    histogram: BlockHistogram

    def __init__(self, question: Question, job: Job) -> None:
        super().__init__(question, job)
        self._blocks = SlicedBlocks(question, job, is_timed=True)
        self.histogram = BlockHistogram(question.graph.n_nodes, self._blocks.fewest)
        self._random = np.random.default_rng(job.seed(Stream.IDLE))

    @property
    def unit(self) -> float:
        return self._blocks.engine.tables.unit / _TICKS if self.question.clock == "continuous" else 1.0

    def advance(self, work: float) -> None:
        forecast = self.forecast()
        most_work = self._blocks.work_for(MOST_KEPT_RUNS) if self.work else math.inf
        blocks = self._blocks.make(min(work, most_work), forecast.work if forecast else None, keep_fixations=True)
        self.histogram.add_blocks([(self._times_of(block["counts"]), block["last_nodes"]) for block in blocks])
        self._stop_if_only_rounding_is_left()

    def forecast(self) -> Forecast | None:
        if not self.work:
            return None
        if self._blocks.lacking:
            needed = costs.USUAL_INFLATION * independent_fixations_needed(self.job.goal.tolerance)
            return Forecast(max(self._blocks.work_for(needed), self.least_round()))
        further = max(self._fixations_needed() - self.histogram.fixed, 0)
        return Forecast(self._blocks.work_for(further), self.histogram.fixed >= FEW)

    def least_round(self) -> float:
        return self._blocks.least_round()

    def _times_of(self, counts: Floats) -> Floats:
        """The engine's counts have the right mean, but lack the spread of what it does not draw."""
        if self.question.clock == "continuous":
            return np.ceil(_TICKS * self._random.gamma(counts))
        steps_a_count = self._blocks.engine.tables.unit
        if steps_a_count <= 1:
            return counts
        # Each step that was counted came after a geometric number of idle ones.
        return counts + self._random.negative_binomial(counts, 1 / steps_a_count)
