"""A temporary file that gives a job's data to the workers on this machine, and tells them when the job is over.

The sign of life is the caller's hold on the file, and not the file itself. The system lets go when the caller dies,
however that happens, and a clean-up of the temporary folder does not. On POSIX the hold is a record lock, which a
forked worker does not inherit. On Windows it is the open file, which nobody can delete.
"""

import errno
import os
import sys
import weakref
from contextlib import ExitStack, suppress

if sys.platform != "win32":
    import fcntl


def new_path() -> str:
    """A path that no other job has. With no temporary folder it is one that cannot be written, and only a name."""
    import tempfile

    try:
        folder = tempfile.gettempdir()
    except FileNotFoundError:
        folder = os.devnull
    return os.path.join(folder, f"morangraph-{os.urandom(16).hex()}")


def hold(path: str, data: bytes, job: ExitStack) -> None:
    """Write the file, and hold it until `job` closes. Does nothing if it is there already, or cannot be made."""
    with suppress(OSError), ExitStack() as stack:
        file = stack.enter_context(open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)))
        stack.callback(_remove, path)
        stack.callback(file.close)  # Windows removes only a closed file
        if sys.platform != "win32":
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        file.write(data)
        file.flush()
        job.push(stack.pop_all())


def _remove(path: str) -> None:
    with suppress(OSError):
        os.remove(path)


class Lifeline:
    """A worker's end. The caller's process must never make one: to close the file there would drop the lock."""

    def __init__(self, path: str) -> None:
        self._path = path
        if sys.platform == "win32":
            os.stat(path)
        else:
            self._descriptor = os.open(path, os.O_RDONLY)
            weakref.finalize(self, os.close, self._descriptor)

    def read(self) -> bytes | None:
        with suppress(OSError), open(self._path, "rb") as file:
            return file.read()
        return None

    def is_cut(self) -> bool:
        """Whether the caller has let go. If so the file is removed, since a caller that was killed leaves it behind."""
        try:
            if sys.platform != "win32":
                fcntl.lockf(self._descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
            os.remove(self._path)
        except OSError as error:
            return error.errno == errno.ENOENT
        return True
