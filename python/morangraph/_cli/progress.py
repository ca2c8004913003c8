"""Progress: a bar on a terminal, and advice when a job is going to be long."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._support.progress import PATIENCE, Report, duration, reporter
from .messages import say

#: In seconds. With the start-up and the reading, the first line then comes within ten.
_TICK = 6


@contextmanager
def progress_bar(
    description: str, advice: str | None = None, *, hide: bool = False, ticks: bool = False
) -> Iterator[Report]:
    """The `progress` argument for a job. `advice` says how to make it shorter.

    With `hide`, no bar is drawn among results that go to the same terminal. With `ticks`, where there is no bar, a line
    now and then shows that the job goes on.
    """
    began = time.monotonic()
    due = _TICK if ticks else math.inf
    with reporter(sys.stderr.isatty() and not (hide and sys.stdout.isatty()), description) as draw:

        def report(done: int, total: int) -> None:
            nonlocal advice, due
            if draw:
                draw(done, total)
            spent = time.monotonic() - began
            if spent > due and not draw:
                due = spent + _TICK
                say(f"note: {description}, {done / total:.0%} done after {spent:.0f} s")
            if advice and spent > PATIENCE and spent * (total - done) > PATIENCE * done:
                left = f"another {duration(spent * (total - done) / done)} or more" if done else "long"
                say(f"note: {done / total:.1%} done after {spent:.0f} s, so this may take {left}. {advice}")
                advice = None

        yield report
