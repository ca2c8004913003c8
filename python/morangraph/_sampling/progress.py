"""What the user is told while a job works: its progress, and a note if it is going to be long."""

import math
from enum import IntEnum

from .._support.advice import advice, argument, arguments
from .._support.progress import PATIENCE, Report, duration
from .._support.warning import warn
from . import costs
from .limits import Limits

#: Progress is reported in units of this much work.
_UNIT = 1000
#: The rest is shown as at most so many times what is done, so that a bar can move.
_LONGEST_BAR = 1000
_MINUTE = 60


class _Foresight(IntEnum):
    """What a note can tell the time of. A further note is given only if it can tell more."""

    NOTHING = 0
    FIRST_VALUE = 1
    THE_END = 2


class JobProgress:
    def __init__(self, limits: Limits, report: Report | None, tolerance: float, gives_notes: bool) -> None:
        self._limits = limits
        self._report = report
        self._tolerance = tolerance
        self._gives_notes = gives_notes
        self._shown = 0
        #: The work that the job is expected still to need, and whether that is fit to tell the user.
        self._remaining = math.inf
        self._is_sure = False
        #: The latest reliable forecast for the whole job.
        self._total: float | None = None
        #: The work at which the leading method should have its first value, if it has none yet.
        self._first_value_at: float | None = None
        #: What else a note may advise.
        self._hint = ""
        #: The work and the seconds of the largest round, which turn a forecast into seconds.
        self._largest_round = (0.0, 0.0)
        #: How much the last note could foresee.
        self._told: _Foresight | None = None

    def expect(self, remaining: float, is_reliable: bool, hint: str = "") -> None:
        """Takes a forecast. It is told to the user only if it agrees with the one before it."""
        earlier = self._total
        self._total = self._limits.work + remaining if is_reliable else None
        self._is_sure = False
        if earlier and self._total:
            self._is_sure = max(earlier, self._total) <= costs.FORECAST_DOUBT * min(earlier, self._total)
        self._remaining = remaining
        self._hint = hint
        self._first_value_at = None

    def expect_first_value(self, work: float | None) -> None:
        """Adds to a forecast that there is no value yet, and that one should come after so much more work."""
        self._first_value_at = None if work is None else self._limits.work + work

    def record_round(self, work: float, seconds: float) -> None:
        self._largest_round = max(self._largest_round, (work, seconds))

    def during(self, planned: float) -> Report:
        """The `progress` of a piece of work of about this size. It also ends that work at the time limit."""

        def watch(done: int, total: int) -> None:
            self._show(planned * done / total, planned)
            if done < total:
                self._limits.clock.check()

        return watch

    def seconds_needed(self) -> float | None:
        """For the whole job, from its beginning; or None if that is not known."""
        work, seconds = self._largest_round
        if not self._is_sure or not work or self._total is None:
            return None
        return max(self._total * seconds / work, self._limits.clock.seconds())

    def seconds_to_first_value(self) -> float | None:
        """From the beginning of the job; or None if that is not known, or if it should have come by now."""
        work, seconds = self._largest_round
        if not work or self._first_value_at is None:
            return None
        needed = self._first_value_at * seconds / work
        return needed if needed > self._limits.clock.seconds() else None

    def finish(self) -> None:
        if self._report:
            self._report(self._shown + 1, self._shown + 1)

    def _show(self, done_of_round: float, planned: float) -> None:
        done = self._limits.work + done_of_round
        remaining = max(self._remaining, planned) - done_of_round
        if self._report:
            self._shown = max(self._shown, int(done / _UNIT))
            rest = min(remaining / _UNIT, _LONGEST_BAR * (self._shown + _UNIT))
            self._report(self._shown, self._shown + 1 + int(rest))
        seconds = self._limits.clock.seconds()
        is_long = seconds > PATIENCE and seconds * remaining > PATIENCE * done
        ends_soon = self._limits.clock.limit < seconds + PATIENCE
        is_news = self._told is None or self._foresight() > self._told
        if self._gives_notes and is_long and is_news and not ends_soon:
            self._told = self._foresight()
            warn(self._note(seconds) + self._hint)

    def _foresight(self) -> _Foresight:
        if self._is_sure:
            return _Foresight.THE_END
        return _Foresight.FIRST_VALUE if self.seconds_to_first_value() else _Foresight.NOTHING

    def _note(self, seconds: float) -> str:
        opening = f"this job is far from done after {seconds:.0f} s"
        limit = advice("`max_seconds` gives the best interval by then")
        needed = self.seconds_needed()
        if needed is None and (first := self.seconds_to_first_value()):
            wait = duration(first - seconds)
            return f"{opening}. Its fastest method should give a first value in about {wait}; " + limit
        if needed is None:
            return f"{opening}, and there is no telling yet how long it will take; " + limit
        bought = float(f"{self._tolerance * math.sqrt(needed / _MINUTE):.2g}")
        tolerance = "about " + arguments(tolerance=bought) if bought < 1 else "no " + argument("tolerance")
        forecast = f"{opening}, and may take another {duration(needed - seconds)}"
        return forecast + "; a minute would buy " + tolerance + ", and " + limit
