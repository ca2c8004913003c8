"""The one loop that asks methods for more rounds, and the choice between solving and sampling.

The *leader* is the method whose forecast is lowest. Before it goes on, each other method gets a short *trial*, until
its own forecast is reliable or it has used its share of the leader's. Then the lowest forecast gets the work.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, Literal, TypeAlias, TypeVar

from .._support.clock import OutOfTime
from .._support.errors import ConvergenceError, MoranError, TooLargeError
from . import costs
from .job import Job, log
from .limits import OutOfWork
from .methods.method import Forecast, Method

M = TypeVar("M", bound=Method)
Answer = TypeVar("Answer", covariant=True)

#: Why the work ended: at the goal, at the time limit, at a limit on work, or because no method can do better.
Ending: TypeAlias = Literal["converged", "time", "work", "stuck"]


@dataclass
class _Candidate(Generic[M]):
    method: M
    #: The work that it is charged before it begins, if it is in reserve.
    reserve_cost: float = 0.0
    #: The work of its rounds that were given up, and of the last of them if none has been finished since.
    wasted: float = 0.0
    overrun: float = 0.0

    def forecast(self) -> Forecast | None:
        """A round that was given up shows that the method's own forecast is wrong."""
        return None if self.overrun else self.method.forecast()

    def least_round(self) -> float:
        return max(self.method.least_round(), self.overrun)

    def used(self) -> float:
        return self.reserve_cost + self.method.work + self.wasted


class Driver(Generic[M]):
    """Works toward a job's goal with some methods. After a limit has ended `run`, it can be called again."""

    def __init__(self, job: Job, *methods: M) -> None:
        self._job = job
        self._candidates: list[_Candidate[M]] = []
        self._leader: _Candidate[M] | None = None
        #: The error of the last method that failed.
        self.refusal: MoranError | None = None
        for method in methods:
            self.add(method)

    def add(self, method: M, *, in_reserve: bool = False) -> None:
        """A method in reserve is tried only if the others fail, or need much work."""
        reserve_cost = costs.RESERVE_SHARE * costs.patience(method.question.graph) if in_reserve else 0.0
        self._candidates.append(_Candidate(method, reserve_cost))
        log.info("%s is %s", method.name, "in reserve" if in_reserve else "on the shortlist")

    @property
    def methods(self) -> list[M]:
        return [each.method for each in self._candidates]

    @property
    def best(self) -> M | None:
        """The method with the narrowest interval. Among equals, the one that has worked most."""

        def rank(each: _Candidate[M]) -> tuple[bool, float, float]:
            return not each.method.has_converged(), each.method.width(), -each.method.work - each.wasted

        return min(self._candidates, key=rank).method if self._candidates else None

    def run(self, until: Callable[[], bool] = lambda: False) -> bool:
        """Makes rounds until a method converges, none can improve, or `until()` is true. Tells whether one converged.

        A limit of the job raises `OutOfTime` or `OutOfWork`.
        """
        while not any(method.has_converged() for method in self.methods):
            running = [each for each in self._candidates if each.method.can_improve]
            if not running or until():
                return False
            candidate, ceiling = self._next_turn(running)
            self._make_round(candidate, ceiling, is_alone=len(running) == 1)
        return True

    def _next_turn(self, running: Sequence[_Candidate[M]]) -> tuple[_Candidate[M], float]:
        """The method that makes the next round, and the work at which its trial would end."""
        forecasts = [(forecast, each) for each in running if (forecast := each.forecast())]
        leading = [(forecast, each) for forecast, each in forecasts if each.method.work or not each.reserve_cost]
        if not leading:
            self._job.progress.expect(math.inf, False, running[0].method.hint)
            return min(running, key=lambda each: each.used() + each.least_round()), math.inf
        forecast, leader = min(leading, key=lambda pair: pair[0].work)
        self._follow(leader, forecast)
        allowance = costs.TRIAL_SHARE * min(forecast.work, self._job.affordable_work)
        allowance = min(allowance, max(leader.method.work, costs.PATIENCE))
        on_trial = [each for each in running if each is not leader and _deserves_trial(each, forecast, allowance)]
        if on_trial:
            candidate = min(on_trial, key=lambda each: each.used() + each.least_round())
            return candidate, allowance - candidate.used()
        return leader, math.inf

    def _follow(self, leader: _Candidate[M], forecast: Forecast) -> None:
        limits = self._job.limits
        if leader is not self._leader and len(self._candidates) > 1:
            log.info("%s leads, and needs about %.2g more work", leader.method.name, forecast.work)
        self._leader = leader
        if forecast.is_reliable and forecast.work > limits.work_left_in_attempt():
            raise OutOfWork
        is_converging = leader.method.is_converging()
        if is_converging:
            limits.extend_patience(costs.OVERRUN * max(limits.work, leader.least_round(), costs.PATIENCE))
        self._job.progress.expect(forecast.work, is_converging, leader.method.hint)
        if leader.method.width() == math.inf:
            self._job.progress.expect_first_value(leader.method.work_to_first_value())

    def _make_round(self, candidate: _Candidate[M], ceiling: float, is_alone: bool) -> None:
        method = candidate.method
        limits = self._job.limits
        room = costs.CAUTION * min(limits.work_left(), ceiling)
        planned = max(min(_round_size(candidate), room), candidate.least_round())
        forecast = candidate.forecast()
        if not is_alone and not (forecast and forecast.is_reliable):
            ceiling = min(ceiling, costs.OVERRUN * planned)
        before = limits.work
        try:
            with limits.attempt(ceiling):
                method.advance(planned)
                method.work += limits.work - before
                candidate.overrun = 0.0
                log.info("%s: a round of %.2g work; half-width %.2g", method.name, limits.work - before, method.width())
                return
        except (ConvergenceError, TooLargeError) as error:
            log.info("%s failed: %s", method.name, error)
            method.can_improve = False
            self.refusal = error
            return
        candidate.overrun = limits.work - before
        candidate.wasted += candidate.overrun
        log.info("%s: a round was given up after %.2g work", method.name, candidate.overrun)


def _deserves_trial(candidate: _Candidate[M], leading: Forecast, allowance: float) -> bool:
    forecast = candidate.forecast()
    if forecast and (forecast.is_reliable or forecast.work > costs.FORECAST_DOUBT * leading.work):
        return False
    return candidate.used() + candidate.least_round() <= allowance


def _round_size(candidate: _Candidate[M]) -> float:
    spent = candidate.method.work
    forecast = candidate.forecast()
    if forecast is None or not forecast.is_reliable:
        return costs.EARLY_GROWTH * spent
    wanted = costs.CAUTION * forecast.work
    if forecast.work - wanted < candidate.least_round():
        # The rest would be too little for another round, so this one aims a little beyond the goal.
        wanted = forecast.work + (1 - costs.CAUTION) ** 2 * spent
    return min(wanted, max(spent, min(costs.FASTEST_GROWTH * spent, costs.SHORT_WORK)))


def ending_of(work: Callable[[], bool]) -> Ending:
    """Does some work, which tells whether it reached its goal."""
    try:
        return "converged" if work() else "stuck"
    except OutOfTime:
        return "time"
    except OutOfWork:
        return "work"


@dataclass(frozen=True)
class Solver(Generic[Answer]):
    """A way to answer without sampling."""

    work: float
    #: It may raise `ConvergenceError` or `TooLargeError`.
    solve: Callable[[], Answer]
    #: An exact answer is worth this much work, even if a sample would take less.
    worth: float = costs.QUICK_WORK


def is_worth_solving(work: float, affordable: float, worth: float) -> bool:
    """Whether so much work is at most what an exact answer is `worth`, and is `affordable` in the time limit."""
    return work < math.inf and work <= min(worth, affordable)


def solve_or_sample(job: Job, solver: Solver[Answer], sample: Callable[[], bool]) -> Answer | None:
    """The solver's answer, or None if that of sampling stands. `sample()` tells whether it converged.

    The solver goes first if it costs no more than an exact answer is worth. Otherwise sampling goes first, and gives
    way once it has cost as much as solving would, or is forecast to. So the job takes at most twice the better time.
    """
    if not is_worth_solving(solver.work, job.affordable_work, math.inf) or not job.limits.can_afford(solver.work):
        sample()
        return None
    if solver.work > solver.worth:
        with suppress(OutOfWork), job.limits.attempt(solver.work):
            if sample():
                return None
    log.info("solving exactly, for about %.2g work", solver.work)
    job.limits.clock.check()
    job.progress.expect(solver.work, False)
    try:
        answer = solver.solve()
    except (ConvergenceError, TooLargeError) as error:
        log.info("the solver failed: %s", error)
        sample()
        return None
    job.limits.work += solver.work
    return answer


def answer_by(
    name: str, job: Job, solver: Solver[Answer], driver: Driver[M], sample: Callable[[], bool] | None
) -> tuple[Answer | None, Ending]:
    """The solver's answer, or None if the driver's methods have the best one; and why their sampling ended.

    `name` is "auto" or that of a method. `sample()` runs the driver. Without it, only the solver can answer.
    """
    answer: Answer | None = None

    def work() -> bool:
        nonlocal answer
        if sample is None:
            answer = solver.solve()
        elif name == "auto":
            answer = solve_or_sample(job, solver, sample)
        else:
            sample()
        return any(method.has_converged() for method in driver.methods)

    ending = ending_of(work)
    return answer, ending
