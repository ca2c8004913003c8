"""Plain, independent runs."""

import math
from functools import cached_property

from ..._model.question import Question
from ..._support.advice import advice
from ..._support.errors import TooLargeError
from ..._support.intervals import NORMAL
from ..._support.run_statistics import FEW
from .. import costs, margins
from ..estimators.interval import sample_size
from ..estimators.long_runs import LongestRun
from ..estimators.proven import log_probability_bounds
from ..estimators.runs import added, probability_of_runs, time_of_runs
from ..job import Job, Stream
from .method import Forecast, IntervalMethod
from .simulators import Simulator, Tally, for_outcomes


class RunCounter:
    """Makes the runs of one seed in order, and keeps count of them and of their work."""

    def __init__(self, job: Job, seed: int) -> None:
        self._job = job
        self._seed = seed
        self.runs = 0
        self.work = 0.0

    def count_for(self, work: float) -> int:
        """The first runs may all have died at once, and then say little about the price of the next."""
        if not self.runs:
            return costs.FIRST_COUNT
        return math.ceil(self.runs * min(work / self.work, costs.FASTEST_GROWTH))

    def least_round(self) -> float:
        return max(costs.SMALLEST_ROUND, costs.FIRST_COUNT * self.work / max(self.runs, 1))

    def make(self, simulator: Simulator, count: int, keep: str = "sums") -> Tally:
        question = simulator.engine.question
        planned = count * (self.work / self.runs if self.runs else costs.RUN_NODE * question.graph.n_nodes)
        request = simulator.request(self._seed, range(self.runs, self.runs + count), keep)
        made = self._job.run(request, costs.plain_draw(question), planned)
        self.runs += count
        self.work += made.work
        return Tally.of(made.blocks)

    def work_for(self, fixations: float, seen: int) -> float:
        """The further work for so many fixations in all. If few were `seen`, their rate is guessed high."""
        likely = seen if seen >= FEW else seen + 1 + math.sqrt(seen + margins.UNSEEN_EVENTS)
        return self.work * max(fixations / likely - 1, 0)


class Plain(IntervalMethod):
    name = "runs"

    def __init__(
        self, question: Question, job: Job, longest_run: LongestRun | None = None, timing: Simulator | None = None
    ) -> None:
        """For a time, `timing` is the simulator, which the check for long runs uses too."""
        super().__init__(question, job, longest_run)
        self._timing = timing
        self._counter = RunCounter(job, job.seed(Stream.RUNS))
        #: The sums of the runs that fixed.
        self._fixed = [0] * 4

    @cached_property
    def simulator(self) -> Simulator:
        question = self.question
        if self._timing:
            return self._timing
        if question.has_theorems and question.ahead == "mutants":
            self.job.neutral_if_known(question)  # early stopping needs it, and here the time limit holds
        return for_outcomes(question, self.job.threads, self.job.goal.tolerance)

    def advance(self, work: float) -> None:
        if not self.work and not self.absolute_tolerance:
            way_out = advice('use `method="auto"` or `method="splitting"`')
            refuse_if_too_rare(self.question, self.job, self._fixations_needed(), way_out)
        tally = self._counter.make(self.simulator, self._counter.count_for(work))
        self._fixed = added(self._fixed, tally.fixed)
        if not self.is_timed:
            self.sample = probability_of_runs(self._fixed[0], self._counter.runs, self.simulator.bias)
        elif estimate := time_of_runs(self._fixed):
            self.sample = estimate.scaled(self.simulator.engine.tables.unit)

    @property
    def runs_without_fixation(self) -> int:
        """The runs that were made, if none has fixed. Otherwise 0."""
        return 0 if self._fixed[0] else self._counter.runs

    def least_round(self) -> float:
        return self._counter.least_round()

    def forecast(self) -> Forecast | None:
        """An absolute tolerance is reached after a known number of runs, however few of them fix."""
        forecast = super().forecast()
        if forecast is None or forecast.is_reliable or not self.absolute_tolerance:
            return forecast
        runs = self._counter.runs
        needed = sample_size(self.absolute_tolerance, NORMAL**2 * self._fixed[0] / runs, NORMAL)
        return Forecast(self.work * (needed / runs - 1), is_reliable=True)

    def is_converging(self) -> bool:
        return super().is_converging() or bool(self.absolute_tolerance and self.work)

    def rough_forecast(self) -> float | None:
        return self._counter.work_for(self._fixations_needed(), self._fixed[0]) if self.work else None

    def _fixations_needed(self) -> float:
        count, first, second, _ = self._fixed
        if self.is_timed:
            squares = (count * second - first**2) * count / first**2 if first else 0.0
            spread = (squares + costs.USUAL_SPREAD) / max(count, 1)
        else:
            spread = 1 - count / (self._counter.runs + 1)
        return sample_size(self.job.goal.tolerance, NORMAL**2 * spread, NORMAL)


def refuse_if_too_rare(question: Question, job: Job, fixations: float, way_out: str) -> None:
    """Refuses a job without a time limit, if the proven bounds show that it could never see so many fixations."""
    if question.ahead != "residents" or job.goal.max_seconds is not None:
        return
    _, log_high = log_probability_bounds(question, job.neutral_if_known(question))
    if math.log(fixations / costs.HOPELESS_RUNS) > log_high:
        power = math.ceil(log_high / math.log(10))
        raise TooLargeError(f"fixation is so unlikely (below 1e{power}) that plain runs would see none; " + way_out)
