"""Writing a file so that nobody ever sees half of it."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` only if the block ends without an error.

    A symbolic link is followed and an existing file keeps its permissions. A pipe or a device
    cannot be replaced, so it is written in place.
    """
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):
        with open(path, "wb") as stream:
            yield stream
        return

    target = os.path.realpath(path)
    # A rename is atomic only within one file system, so the draft lives beside the target.
    draft = os.path.join(os.path.dirname(target), f".morangraph-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if mode is not None:
                # A rename would replace even a read-only file, so ask for leave to write first.
                os.close(os.open(target, os.O_WRONLY))
                os.chmod(draft, stat.S_IMODE(mode))
            yield stream
            if not stream.closed:
                stream.flush()
                os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.filename == draft:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)
