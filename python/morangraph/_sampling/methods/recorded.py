"""Plain runs whose fixations are recorded, for the whole distribution of the fixation time."""

import math

from ..._model.question import Question
from ..._parallel.blocks import MOST_KEPT_RUNS
from ..._support.advice import advice
from ..._support.intervals import FEW
from ..estimators.histogram import Histogram
from ..job import Job, Stream
from .method import Forecast, Method
from .plain import RunCounter, refuse_if_too_rare
from .simulators import for_fixation_times


class Recorded(Method):
    """Its width is that of the band around the distribution function."""

    name = "sampled"

    def __init__(self, question: Question, job: Job) -> None:
        super().__init__(question, job)
        self.simulator = for_fixation_times(question)
        self.histogram = Histogram(question.graph.n_nodes)
        self._counter = RunCounter(job, job.seed(Stream.RUNS))

    def refuse_if_too_rare(self) -> None:
        way_out = advice("`fixation_time()` can still find the mean")
        refuse_if_too_rare(self.question, self.job, self.fixations_needed(), way_out)

    def advance(self, work: float) -> None:
        tally = self._counter.make(self.simulator, min(self._counter.count_for(work), MOST_KEPT_RUNS), keep="fixations")
        self.histogram.add(tally.fixed, tally.times, tally.last_nodes)
        # If so many fixations leave the band too wide, it is the rounding of the times that keeps it so.
        self.can_improve = self.histogram.fixed < self.fixations_needed()

    def width(self) -> float:
        return self.histogram.band()

    def forecast(self) -> Forecast | None:
        fixed = self.histogram.fixed
        return Forecast(self._counter.work_for(self.fixations_needed(), fixed), fixed >= FEW) if self.work else None

    def least_round(self) -> float:
        forecast = self.forecast()
        return min(self._counter.least_round(), forecast.work if forecast else math.inf)

    def fixations_needed(self) -> float:
        return self.histogram.fixations_needed(self.job.goal.tolerance)
