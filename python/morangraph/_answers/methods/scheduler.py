"""Which method makes the next round, and how large it is. Both follow from counted work, so seeds repeat."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..._support.errors import ConvergenceError, MoranError, TooLargeError
from ..answer import SOLVED
from ..findings.finding import Finding
from . import tuning
from .effort import Effort
from .limits import OutOfTime
from .method import Method, Round


class Outcome(NamedTuple):
    """The narrowest finding, if any round was finished."""

    method: str
    finding: Finding | None
    converged: bool
    timed_out: bool = False
    #: If every method refused the question, the last of their errors.
    refusal: MoranError | None = None


def race(methods: Sequence[Method], effort: Effort, absolute: float = 0.0) -> Outcome:
    """Gives each round to the method that is expected to finish soonest, until a finding is narrow enough.

    That is so within the relative tolerance, or where half its width is at most `absolute`.
    """
    budget = effort.budget

    def aim(method: Method) -> float:
        finding = method.finding
        value = finding.value * math.exp(finding.log_scale) if finding else 0.0
        return max(effort.goal.tolerance, min(absolute / value, 1.0) if value else 0.0)

    running, failures, timed_out = list(methods), [], False
    forecasts: dict[Method, list[float]] = {method: [] for method in methods}
    while any(method.answers for method in running) and not timed_out:
        bids = {method: _bid(method, aim(method)) for method in running}
        favourite, leader = min(bids, key=bids.__getitem__), _narrowest(methods)
        due = [method for method in running if method.spent or method.handicap <= bids[favourite]]
        ready = [method for method in due if bids[method] < math.inf and _may_go(method, leader, budget.spent)]
        method = min(ready, key=bids.__getitem__, default=favourite)
        method = method.waits_for(aim(method)) or method
        alone = not any(other.answers for other in running if other is not method)
        budget.ahead, budget.sure = needs(favourite, aim(favourite)), _is_sure(favourite, forecasts[favourite])
        try:
            with effort.round():
                try:
                    method.advance(next_round(method, aim(method), alone))
                finally:
                    budget.spent = sum(other.spent for other in methods)
        except (ConvergenceError, TooLargeError) as error:
            method.exhausted = True
            failures.append(error)
        except OutOfTime:
            timed_out = True
        if _is_steady(method):
            forecasts[method].append(method.spent + needs(method, aim(method)))
        for other in methods:
            if (finding := other.finding) and finding.is_within(effort.goal.tolerance, absolute):
                return Outcome(other.name, finding, converged=True)
        if method.finding and method.name in SOLVED:
            running = [other for other in running if other.name in SOLVED]  # no sample could be narrower
        running = [other for other in running if not other.exhausted]
    if best := _narrowest(methods):
        return Outcome(best.name, best.finding, False, timed_out)
    busiest = max((method for method in methods if method.answers), key=lambda method: method.spent)
    return Outcome(busiest.name, None, False, timed_out, failures[-1] if failures and not timed_out else None)


def needs(method: Method, tolerance: float) -> float:
    """The work that a method is expected still to need."""
    if method.finding and _is_steady(method):
        rest = method.sample_work() * (method.finding.growth(tolerance) - 1) + method.overhead()
    else:
        rest = max(method.guess(tolerance), tuning.DOUBT * method.spent * method.overrun)
    return max(rest, method.least_round())


def next_round(method: Method, tolerance: float, alone: bool = True) -> Round:
    spent = method.spent
    if _is_steady(method):
        short, worthwhile = (
            min(tuning.SHORT_GROWTH * spent, tuning.SHORT_WORK),
            tuning.WORTHWHILE * method.least_round(),
        )
        most = max(tuning.GROWTH * spent, short, min(spent, worthwhile))
        rest = needs(method, tolerance)
        is_last = (1 - tuning.CAUTION) * rest < method.least_round()
        work = min(rest + tuning.MARGIN * spent if is_last else tuning.CAUTION * rest, most)
    else:
        work = tuning.EARLY_GROWTH * spent
    work = max(work, method.least_round())
    return Round(work, tolerance, math.inf if alone else tuning.OVERRUN * work)


def _bid(method: Method, tolerance: float) -> float:
    """A wide finding gives a rough forecast, which gets the benefit of the doubt."""
    width = min(method.finding.width, 1) if method.finding and _is_steady(method) else 0.0
    return method.handicap + needs(method, tolerance) / (1 + tuning.HOPE * width)


def _may_go(method: Method, leader: Method | None, spent: float) -> bool:
    """A time limit may end the work at any moment, so little may be staked on a method that has nothing to show."""
    if method is leader or _is_steady(method):
        return True
    if leader and leader.finding and leader.finding.width < 1:
        return method.spent + method.least_round() <= max(tuning.SHORT_WORK, tuning.STAKE * leader.spent)
    # Nothing is worth showing yet, so little is lost.
    return method.least_round() <= max(tuning.SHORT_WORK, tuning.DOUBT * spent)


def _is_steady(method: Method) -> bool:
    return method.finding is not None and method.finding.steady and not method.overrun


def _is_sure(method: Method, forecasts: list[float]) -> bool:
    """Whether a forecast is fit to be told: it must agree with the one before it."""
    latest, finding = forecasts[-2:], method.finding
    if finding is None or finding.unseen_run or finding.provisional:
        return False
    return _is_steady(method) and len(latest) == 2 and max(latest) <= tuning.SURE_WITHIN * min(latest)


def _narrowest(methods: Sequence[Method]) -> Method | None:
    """Among equals, the one that has worked most."""
    found = [(method.finding.width, -method.spent, place) for place, method in enumerate(methods) if method.finding]
    return methods[min(found)[-1]] if found else None
