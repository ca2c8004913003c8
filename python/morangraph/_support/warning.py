"""How a warning reaches the caller, and the result that it concerns."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import MoranWarning

#: The lists that take the warnings of this thread, the innermost last, each with whether it keeps them to itself.
_records: ContextVar[tuple[tuple[list[str], bool], ...]] = ContextVar("records", default=())


@contextmanager
def recording(quiet: bool = False) -> Iterator[list[str]]:
    """A list of the package's warnings within the block. If `quiet`, they go no further."""
    said: list[str] = []
    token = _records.set((*_records.get(), (said, quiet)))
    try:
        yield said
    finally:
        _records.reset(token)


def warn(message: str) -> None:
    """Warn at the nearest line of the caller that is outside this package."""
    for said, quiet in reversed(_records.get()):
        said.append(message)
        if quiet:
            return
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("morangraph", "contextlib"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, MoranWarning, stacklevel=level)
