"""The `progress` argument."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Report: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = Report | bool | None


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
