"""What every method offers to the race."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from ..._model.question import Question
from .effort import Effort
from .nodes import NodeIntervals

#: A forecast is believed up to this many times the work that it rests on.
TRUST = 8
#: Rounds grow quickly up to this much work and slowly beyond it, so that a time limit wastes little.
_SHORT_ROUND = 5e8
NO_LIMIT = 2**64 - 1
#: The runs or chains in the bits of a register.
LANES = 256


@dataclass(frozen=True)
class Finding:
    """A value with its 95% interval, all in units of exp(`log_scale`)."""

    value: float
    stderr: float
    low: float
    high: float
    log_scale: float = 0.0
    #: Why the sample cannot be trusted yet, if that is so.
    doubt: str | None = None
    by_node: Callable[[], NodeIntervals] | None = None
    #: The steps of all the fixing runs behind a time.
    steps_seen: float = math.inf

    @property
    def width(self) -> float:
        """The relative half-width of the interval."""
        if self.low == self.high or math.isnan(self.low):
            return 0.0
        return (self.high - self.low) / 2 / self.value if self.value > 0 and not self.doubt else math.inf


class Method(ABC):
    """A way to answer a question, one round at a time."""

    name: str

    def __init__(self, question: Question, effort: Effort, guess: float) -> None:
        """`guess` is the work that the method is thought to need before it has been tried."""
        self.question, self.effort, self.tolerance = question, effort, effort.goal.tolerance
        self.guess, self.spent, self.ahead = guess, 0.0, guess
        self.finding: Finding | None = None
        #: Whether more rounds could not help.
        self.exhausted = False

    @abstractmethod
    def advance(self, alone: bool) -> None:
        """Makes a round, and updates `finding`, `spent` and `ahead`. Unless `alone`, it must not run on for ever."""

    def bid(self) -> float:
        """The work that the race expects this method still to need."""
        return min(self.ahead, TRUST * self.spent + self.guess)

    def largest_round(self) -> float:
        return max(self.spent / 2, min(7 * self.spent, _SHORT_ROUND))

    def forecast(self) -> float:
        """How many times the work so far the tolerance needs, if the error falls as its square root."""
        return min(self.finding.width / self.tolerance, 1e100) ** 2 if self.finding else math.inf


@lru_cache
def student(freedom: float) -> float:
    """The factor from a standard error to the half-width of a 95% interval.

    It is Student's for 96%, since work is likelier to stop when the spread happens to look small.
    """
    from scipy.special import stdtrit

    return float(stdtrit(max(freedom, 1.0), 0.98))
