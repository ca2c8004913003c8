"""What the user is told during a sweep: its progress, and the warnings of its rows."""

from contextvars import copy_context

from ..._support.advice import advice
from ..._support.errors import warn
from ..._support.progress import PATIENCE, Report
from ..._support.text import printable
from ..methods.limits import Clock
from .rows import Row

#: The units of progress in a row.
_UNITS = 1000


class Teller:
    def __init__(self, report: Report | None, graphs: int, each: int, has_limit: bool) -> None:
        """About so many `graphs` are expected, with so many rows `each`. A time limit makes a long wait no news."""
        self._report, self._has_limit, self._clock = report, has_limit, Clock(None)
        self._total, self._each, self._done, self._shown = graphs * each, each, 0, 0
        #: For a note of the sweep's own, which the row that is under way must not take for one of its warnings.
        self._outside = copy_context()
        self._latest, self._noted, self._said = 0.0, False, set[tuple[int, str]]()

    def tell_of(self, row: Row) -> None:
        """Gives a finished row's warnings, and the reason for an empty one, once for each graph."""
        self._done, self._latest = self._done + 1, self._clock.seconds()
        self._total = max(self._total, (row.place[0] + 1) * self._each)
        chance, _, reason, warnings = row.answers
        for text in (*warnings, *["no answer: " + reason] * (chance is None)):
            if (row.place[0], text) not in self._said:
                self._said.add((row.place[0], text))
                name = row.name if isinstance(row.name, str) else f"graph {row.name}"
                warn(f"{printable(name)}: " + text)
        self.tell(0, 1)

    def tell(self, done: int, total: int) -> None:
        """Reports so much of the row that is under way."""
        if report := self._report:
            self._shown = max(self._shown, self._done * _UNITS + (_UNITS - 1) * done // total)
            report(self._shown, max(self._total * _UNITS, self._shown + 1))
        slow = self._clock.seconds() > self._latest + PATIENCE and not self._has_limit
        if slow and not self._noted:
            self._noted = True
            self._outside.run(
                warn,
                f"this job is far from done: no row has come for {PATIENCE} s; "
                + advice("`max_seconds` limits each value"),
            )

    def finish(self) -> None:
        if report := self._report:
            report(self._shown + 1, self._shown + 1)
