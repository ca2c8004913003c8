"""Choosing among methods by counted work: each round goes to the one that is expected to finish soonest."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..._support.errors import ConvergenceError, TooLargeError, warn
from .answer import SOLVED
from .effort import Effort, OutOfTime
from .method import Finding, Method


class Outcome(NamedTuple):
    """The narrowest finding, if any round was finished."""

    method: str
    finding: Finding | None
    converged: bool
    timed_out: bool = False
    #: If a round of that method was cut off: the seconds of its finished rounds, the seconds that the last should have
    #: taken at their pace, and those that it had taken.
    cut: tuple[float, float, float] | None = None


def race(methods: Sequence[Method], effort: Effort) -> Outcome:
    running, seconds = list(methods), dict.fromkeys(methods, 0.0)
    failures: list[Exception] = []
    timed_out, cut = False, None
    while running:
        method, began = min(running, key=lambda method: method.bid()), effort.seconds()
        effort.ahead = min((other.ahead for other in running if other.spent), default=method.ahead)
        effort.ahead = min(effort.ahead, method.ahead)
        try:
            effort.check_time()
            method.advance(alone=all(other is method or other.bid() == math.inf for other in running))
        except (ConvergenceError, TooLargeError) as error:
            method.exhausted = True
            failures.append(error)
        except OutOfTime:
            timed_out = True
            if method.spent:
                cut = (seconds[method], seconds[method] * effort.expected / method.spent, effort.seconds() - began)
            break
        seconds[method] += effort.seconds() - began
        effort.done = sum(other.spent for other in methods)
        if method.finding and method.finding.width <= effort.goal.tolerance:
            return Outcome(method.name, method.finding, converged=True)
        if method.exhausted:
            running.remove(method)
        if method.finding and method.name in SOLVED:
            running = [other for other in running if other.name in SOLVED]  # no sample could be narrower
    found = [(other.finding.width, other) for other in methods if other.finding]
    if not found and not timed_out:
        raise failures[-1]
    best = min(found, key=lambda pair: (pair[0], pair[1].ahead))[1] if found else method
    return Outcome(best.name, best.finding, False, timed_out, cut if best is method else None)


def warn_of_shortfall(outcome: Outcome, width: float, effort: Effort) -> None:
    """Says why a result, whose relative half-width is `width`, has not converged."""
    finding, goal = outcome.finding, effort.goal
    if finding is None:
        state = "no round of work was finished, so there is no value, and the interval is what the proven bounds say"
    elif finding.doubt:
        state = f"{finding.doubt}, so the value may be far too low, and the upper end is the proven bound"
    elif width < 1:
        state = f"the interval is ±{100 * width:.2g}%, not the ±{100 * goal.tolerance:g}% that was asked for"
    else:
        state = "the interval is still wider than the value"
    if outcome.timed_out and goal.max_seconds is None:
        return  # the caller set `most_work`, and speaks for it
    if outcome.timed_out:
        needed = (goal.max_seconds or 0) * (width / goal.tolerance) ** 2 if width < 1 else math.inf
        advice = f" to about {needed:.2g}" if needed < 1e9 else ""
        warn(f"max_seconds={goal.max_seconds:g} ended the work: {state}. To narrow it, raise max_seconds{advice}")
    else:
        warn(f"method {outcome.method!r} can do no better: {state}")
