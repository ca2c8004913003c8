"""The package's errors and its warning."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .public import public
from .text import printable


@public
class MoranError(Exception):
    """The base of every error that is specific to morangraph."""

    def __str__(self) -> str:
        """A message may quote a file's name or content, which must not steer the terminal that shows it."""
        return "\n".join(map(printable, super().__str__().split("\n")))


@public
class GraphError(MoranError, ValueError):
    """The graph or its file is malformed, or the process on it need never end."""


@public
class TooLargeError(MoranError):
    """The job would need more memory or more runs than can be had."""


@public
class FileTooLargeError(GraphError, TooLargeError):
    """A file is beyond a limit. Callers catch it as a bad file or as too large a job."""


@public
class FolderError(MoranError, ValueError):
    """The folder does not hold the census that was asked for."""


@public
class ConvergenceError(MoranError):
    """A method could not reach an answer that it can vouch for."""


@public
class MoranWarning(UserWarning):
    """The answer stands, but something about it or its input needs attention."""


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


@contextmanager
def keeping(finished: Callable[[], object]) -> Iterator[None]:
    """Whatever ends the block early carries what was `finished` by then, as its attribute `partial`."""
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        vars(error)["partial"] = finished()
        raise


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
