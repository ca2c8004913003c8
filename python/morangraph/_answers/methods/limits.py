"""What a job is asked to reach, and the two things that can end it sooner: counted work, and the clock."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from ..._support.advice import argument
from ..._support.arguments import check_real, check_seed

#: A float holds no finer tolerance.
_FINEST = 1e-15


class OutOfTime(Exception):
    """The time or the work that was allowed is used up."""


class Goal(NamedTuple):
    """The fields by which a result says how hard it tried."""

    tolerance: float
    max_seconds: float | None
    seed: int
    #: For a probability only.
    absolute_tolerance: float = 0.0

    def with_absolute(self, absolute: object, n_nodes: int) -> "Goal":
        """None stands for the tolerance's share of 1/N, which is the probability of a neutral mutant."""
        return self._replace(
            absolute_tolerance=self.tolerance / n_nodes if absolute is None else check_absolute(absolute)
        )


def check_absolute(absolute: object) -> float:
    if not 0 <= (value := check_real("absolute_tolerance", absolute)) < 1:
        raise ValueError(argument("absolute_tolerance") + f" must be at least 0 and below 1, not {value!r}")
    return value


def check_goal(tolerance: object, max_seconds: object, seed: object) -> Goal:
    share, name = check_real("tolerance", tolerance), argument("tolerance")
    if not 0 < share < 1:
        raise ValueError(name + f" must lie strictly between 0 and 1, not {share!r}; 0.01 asks for ±1%")
    if share < _FINEST:
        raise ValueError(name + f" {share!r} is finer than a float can hold; 0.01 asks for ±1%")
    return Goal(share, check_max_seconds(max_seconds), check_seed(seed))


def check_max_seconds(max_seconds: object) -> float | None:
    if max_seconds is None:
        return None
    seconds = check_real("max_seconds", max_seconds)
    if not seconds > 0:
        raise ValueError(
            argument("max_seconds") + f" must be greater than 0, not {seconds!r}; leave it out for no limit"
        )
    return seconds


@dataclass
class Budget:
    """Counted work. A limit on it acts like `max_seconds`, but gives one result for a seed."""

    most: float = math.inf
    spent: float = 0.0
    #: What the rest is expected to take, and whether that is a forecast and not a guess.
    ahead: float = math.inf
    sure: bool = False

    def check(self, planned: float = 0.0) -> None:
        """A round that would end nearer to the limit than it begins is allowed."""
        if self.spent + planned / 2 > self.most:
            raise OutOfTime


class Clock:
    """The only reader of the time. It decides when to stop and what to tell the user, and never what is done."""

    def __init__(self, limit: float | None) -> None:
        self._began, self.limit = time.monotonic(), math.inf if limit is None else limit

    def seconds(self) -> float:
        return time.monotonic() - self._began

    def check(self) -> None:
        if self.seconds() > self.limit:
            raise OutOfTime
