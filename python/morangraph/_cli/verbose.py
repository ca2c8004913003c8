"""--verbose: the package's log, on standard error."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from .messages import say


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"[{record.relativeCreated / 1000:6.2f} s] {record.getMessage()}")


@contextmanager
def showing_log() -> Iterator[None]:
    log = logging.getLogger("morangraph")
    handler = _Lines()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.setLevel(level)
        log.removeHandler(handler)
