"""Compressed data: gzip, bzip2 and xz, known by their first bytes."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from .._support.errors import GraphError

#: So many bytes tell the packers apart.
MAGIC_BYTES = 10
_MAGIC = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}


def packer_of(start: bytes) -> str | None:
    """Return the name of the module that unpacks data with this start, if it is packed."""
    return next((name for name, magic in _MAGIC.items() if magic.match(start)), None)


@contextmanager
def unpacked(file: IO[bytes], packer: str) -> Iterator[IO[bytes]]:
    """Open the file's content as a stream. Damage that is met while reading it is a `GraphError`."""
    import zlib

    # A Python may be built without lzma or bz2, so only the one in use is loaded.
    module = importlib.import_module(packer)
    try:
        with module.open(file) as stream:
            yield stream
    except (OSError, EOFError, getattr(module, "LZMAError", zlib.error)) as error:
        if isinstance(error, OSError) and error.errno is not None:
            raise  # The system failed, not the data.
        raise GraphError(f"the compressed data is damaged or cut short ({error}).") from None
