"""Time limits."""

import math
import time


class LimitReached(Exception):
    """A job has used up its time or its work. No caller sees this: it ends in a result or in another error."""


class OutOfTime(LimitReached):
    pass


class Clock:
    """It decides when to stop and what to tell the user, and never what is computed."""

    def __init__(self, limit: float | None) -> None:
        self._began = time.monotonic()
        self.limit = math.inf if limit is None else limit

    def seconds(self) -> float:
        return time.monotonic() - self._began

    def check(self) -> None:
        if self.seconds() > self.limit:
            raise OutOfTime
