"""What every method offers to the driver."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from ..._model.question import Question
from ..._support.advice import advice
from .. import costs
from ..estimators.interval import IntervalEstimate
from ..estimators.long_runs import LongestRun
from ..job import Job

#: Blocks are made in pairs, which keep two cores busy.
PAIR = 2


class Forecast(NamedTuple):
    """The work that a method still needs."""

    work: float
    #: Whether it rests on a sample that is large enough to show how its interval will narrow. If not, it is rough.
    is_reliable: bool = False


class Method(ABC):
    """A way to answer a question, one round at a time."""

    name: str
    #: What the note about a long job may also advise.
    hint = ""

    def __init__(self, question: Question, job: Job) -> None:
        self.question = question
        self.job = job
        #: The work of its finished rounds. The driver keeps it.
        self.work = 0.0
        #: False once more rounds could not help.
        self.can_improve = True

    @abstractmethod
    def advance(self, work: float) -> None:
        """Makes a round of about so much work. If that is cut short by a limit, the tallies stay as they were."""

    @abstractmethod
    def width(self) -> float:
        """How uncertain the answer is so far, on the scale of the tolerance. It is infinite if there is none."""

    @abstractmethod
    def forecast(self) -> Forecast | None:
        """None if nothing is known yet."""

    def has_converged(self) -> bool:
        return self.width() <= self.job.goal.tolerance

    def is_converging(self) -> bool:
        """Whether more work is known to lead to an answer."""
        forecast = self.forecast()
        return forecast is not None and forecast.is_reliable

    def least_round(self) -> float:
        return costs.SMALLEST_ROUND

    def work_to_first_value(self) -> float | None:
        """For a method that has no value yet, a guess at the work until it has one, if it can tell."""
        return None


class IntervalMethod(Method):
    """A method for one number: a probability, or a mean time."""

    def __init__(self, question: Question, job: Job, longest_run: LongestRun | None = None) -> None:
        """For a time, `longest_run` is what the check for long runs finds. Without it, this is for a probability."""
        super().__init__(question, job)
        self.longest_run = longest_run
        #: What this method's own tallies show.
        self.sample: IntervalEstimate | None = None
        if not self.is_timed and not job.goal.absolute_tolerance:
            self.hint = advice(". For a probability near 0 give an `absolute_tolerance`, as `sweep()` does for curves")

    @property
    def is_timed(self) -> bool:
        return self.longest_run is not None

    @property
    def estimate(self) -> IntervalEstimate | None:
        """The sample's estimate. For a time, it also allows for long runs that the sample may lack."""
        if self.sample and self.longest_run:
            return self.longest_run.allow_for(self.sample)
        return self.sample

    @property
    def absolute_tolerance(self) -> float:
        return 0.0 if self.is_timed else self.job.goal.absolute_tolerance

    @property
    def tolerance(self) -> float:
        """The relative half-width to reach. For a small probability, the absolute tolerance may allow a wider one."""
        value = self.sample.value * math.exp(self.sample.log_scale) if self.sample else 0.0
        allowed = min(self.absolute_tolerance / value, 1.0) if value else 0.0
        return max(self.job.goal.tolerance, allowed)

    def width(self) -> float:
        return estimate.width if (estimate := self.estimate) else math.inf

    def has_converged(self) -> bool:
        estimate = self.estimate
        return estimate is not None and estimate.is_within(self.job.goal.tolerance, self.absolute_tolerance)

    def is_converging(self) -> bool:
        """An interval that is mostly an allowance for unseen runs narrows too, but may never meet one of them."""
        estimate = self.estimate
        if estimate is None or not estimate.is_steady or estimate.width >= 1:
            return False
        return not estimate.unseen_run or estimate.growth(self.tolerance) <= costs.FASTEST_GROWTH

    def forecast(self) -> Forecast | None:
        estimate = self.estimate
        if estimate and estimate.is_steady:
            return Forecast(self.work_to_grow(estimate.growth(self.tolerance)), is_reliable=True)
        return None if (work := self.rough_forecast()) is None else Forecast(work)

    def work_to_grow(self, factor: float) -> float:
        """The work that makes the sample so many times as large."""
        return self.work * (factor - 1)

    def rough_forecast(self) -> float | None:
        """The work that is still needed, for as long as there is no steady estimate."""
        return None
