"""The `progress` argument."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Report: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = Report | bool | None
#: In seconds: when a job is judged, and how much must then remain for it to be worth a note.
PATIENCE = 10


@contextmanager
def reporter(progress: Progress, description: str) -> Iterator[Report | None]:
    """The callable behind `progress`. For True it draws a bar on standard error until the block ends."""
    if progress is None or progress is False:
        yield None
    elif progress is True:
        import rich.console
        import rich.progress

        with rich.progress.Progress(
            console=rich.console.Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
        ) as bar:
            task = bar.add_task(description, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total or None, refresh=True)
    elif callable(progress):
        yield progress
    else:
        raise TypeError(f"progress must be True, None or a function of (done, total), not {progress!r}")


def duration(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}" if seconds < 1e6 * length else f"{seconds / length:.0e} {unit}"
    return f"{seconds:.0f} s"


class Stages:
    """The progress of a call that does several jobs, one after another."""

    #: The units of progress in one job.
    _UNITS = 1000

    def __init__(self, report: Report | None, count: int) -> None:
        self._report = report
        self._shown = 0
        #: The jobs that are expected, and those that are finished. The caller keeps both.
        self.count = count
        self.done = 0

    def show(self, done: int, total: int) -> None:
        """Takes the progress of the job that is under way."""
        if self._report:
            self._shown = max(self._shown, self.done * self._UNITS + (self._UNITS - 1) * done // total)
            self._report(self._shown, max(self.count * self._UNITS, self._shown + 1))

    def finish(self) -> None:
        if self._report:
            self._report(self._shown + 1, self._shown + 1)
