"""Writing a file so that nobody ever sees half of it."""

import errno
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """The system does not say which file a write found no room for."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM and error.filename is None:
            error.filename = os.fspath(path)
        raise


@contextmanager
def atomic_write(path: str | os.PathLike[str], rescue: Callable[[str], None] | None = None) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` only if the block ends without an error.

    A symbolic link is followed and an existing file keeps its permissions. A pipe or a device
    cannot be replaced, so it is written in place. If the block fails, `rescue` is given
    the path of the unfinished draft before that is deleted.
    """
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):
        with _naming(path), open(path, "wb") as stream:
            yield stream
        return

    target = os.path.realpath(path)
    # A rename is atomic only within one file system, so the draft lives beside the target.
    draft = os.path.join(os.path.dirname(target), f".morangraph-{os.urandom(8).hex()}.tmp")
    try:
        with _naming(path), open(draft, "xb") as stream:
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
        if rescue and os.path.exists(draft):
            rescue(draft)
        with suppress(OSError):
            os.unlink(draft)
