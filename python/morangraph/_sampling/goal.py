"""What a job is asked to reach."""

import math
from typing import NamedTuple

from .._support.advice import argument
from .._support.arguments import check_real, check_seed
from . import costs

#: A float holds no finer tolerance.
_FINEST = 1e-15


class Goal(NamedTuple):
    """The fields by which a result says how hard it tried."""

    tolerance: float
    max_seconds: float | None
    seed: int
    #: For a probability only.
    absolute_tolerance: float = 0.0

    @property
    def affordable_work(self) -> float:
        """The work that safely fits in the time limit."""
        return costs.WORK_PER_SECOND * (self.max_seconds or math.inf)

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
    share = check_real("tolerance", tolerance)
    name = argument("tolerance")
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
