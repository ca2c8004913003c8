"""The work for one number, solved or sampled, and how it ended."""

from collections.abc import Callable
from dataclasses import dataclass

from .._support.errors import MoranError
from .driver import Driver, Ending, Solver, answer_by
from .estimators.interval import IntervalEstimate
from .job import Job
from .methods.method import IntervalMethod


@dataclass(frozen=True)
class Outcome:
    method: str
    #: None if no round gave a usable sample.
    estimate: IntervalEstimate | None
    ending: Ending = "converged"
    #: If every method refused the question, the last of their errors.
    refusal: MoranError | None = None

    @property
    def converged(self) -> bool:
        return self.ending == "converged"


def solved(method: str, estimate: IntervalEstimate, job: Job) -> Outcome:
    """Even a solver's error may be beyond a very fine tolerance."""
    return Outcome(method, estimate, "converged" if estimate.is_within(job.goal.tolerance) else "stuck")


def work_out(
    job: Job,
    name: str,
    solver: Solver[IntervalEstimate],
    driver: Driver[IntervalMethod],
    sample: Callable[[], bool] | None,
) -> Outcome:
    """By the method of this `name`, or "auto". `sample()` runs the driver. Without it, only the solver can answer."""
    answer, ending = answer_by(name, job, solver, driver, sample)
    if answer:
        return solved("exact", answer, job)
    if (best := driver.best) is None:
        return Outcome("exact" if sample is None else name, None, ending)
    refusal = driver.refusal if ending == "stuck" and best.estimate is None else None
    return Outcome(best.name, best.estimate, ending, refusal)
