"""What every method offers to the scheduler."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from ..._model.question import Question
from ..findings.finding import Finding
from ..findings.rare import Slowness
from . import tuning
from .effort import Effort

#: The largest count that an engine takes as a limit.
NO_LIMIT = 2**63


class UnfitMethodError(ValueError):
    """The method that was asked for does not serve this question."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return ValueError, self.args  # a pickle names nothing private


class Round(NamedTuple):
    """About so much `work` toward a `tolerance`. The round is given up if it takes more than `limit`."""

    work: float
    tolerance: float
    limit: float = math.inf

    def units(self, price: float) -> int:
        """The limit in units of this price."""
        return int(min(self.limit / price, NO_LIMIT))


class Method(ABC):
    """A way to answer a question, one round at a time."""

    name: str
    #: The method gets a turn only when the others would take this much more work.
    handicap = 0.0
    #: Whether it has findings of its own.
    answers = True

    def __init__(self, question: Question, effort: Effort) -> None:
        self.question, self.effort, self.n = question, effort, question.graph.n_nodes
        self.spent = 0.0
        #: What this method's own tallies show; and for a sampled time, what is known of the runs that they may lack.
        self.sample: Finding | None = None
        self.slowness: Slowness | None = None
        #: Whether the last round was given up. The next then repeats it, since dropping it would favour short runs.
        self.overrun = False
        #: Whether more rounds could not help.
        self.exhausted = False

    @property
    def finding(self) -> Finding | None:
        return self.slowness.allow_for(self.sample) if self.sample and self.slowness else self.sample

    @abstractmethod
    def advance(self, order: Round) -> None:
        """Makes a round, and updates `spent` and `sample`."""

    def guess(self, tolerance: float) -> float:
        """The work still needed, for as long as there is no steady finding to forecast it from."""
        return tuning.OPENING[self.name] + tuning.DOUBT * self.spent

    def waits_for(self, tolerance: float) -> "Method | None":
        """The method that must work more before the guess can be believed."""
        return None

    def least_round(self) -> float:
        return tuning.SMALLEST_ROUND

    def sample_work(self) -> float:
        """The work that another sample like that behind the finding would take."""
        return self.spent

    def overhead(self) -> float:
        """The work of a round that adds nothing to the sample."""
        return 0.0
