"""The two things that can end a job before it reaches its goal: the clock, and counted work."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from .._support.clock import Clock, LimitReached


class OutOfWork(LimitReached):
    pass


class Limits:
    def __init__(self, seconds: float | None, most_work: float, patience: float) -> None:
        """`most_work` is final. `patience` is the work for a job that is not converging, and can be extended."""
        self.clock = Clock(seconds)
        #: The work that has been done, with that of rounds that were given up.
        self.work = 0.0
        self._most_work = most_work
        self._patience = patience
        #: The work at which the present attempt gives way to another.
        self._ceiling = math.inf

    def work_left(self) -> float:
        return min(self._most_work, self._patience, self._ceiling) - self.work

    def work_left_in_attempt(self) -> float:
        return self._ceiling - self.work

    def can_afford(self, work: float) -> bool:
        """Whether a piece of work that is sure to give the answer fits in the final limit."""
        return self.work + work <= self._most_work

    @property
    def is_final(self) -> bool:
        """Whether the caller's own limit on work is the one that ends the job."""
        return self._most_work <= self._patience

    def extend_patience(self, work: float) -> None:
        """Allows at least this much more work."""
        self._patience = max(self._patience, self.work + work)

    def check(self) -> None:
        self.clock.check()
        if self.work_left() <= 0:
            raise OutOfWork

    def use_up(self) -> NoReturn:
        """Counts all the work that was left as done, since a round needed more."""
        self.work += self.work_left()
        raise OutOfWork

    @contextmanager
    def attempt(self, work: float) -> Iterator[None]:
        """A block that is left quietly once it has done so much work. Any other limit still raises."""
        outer = self._ceiling
        self._ceiling = min(outer, self.work + work)
        try:
            yield
        except OutOfWork:
            if self._ceiling >= min(outer, self._most_work, self._patience):
                raise
        finally:
            self._ceiling = outer
