"""Compressed data: gzip, bzip2, xz and zip, known by their first bytes."""

import importlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from .._support.errors import GraphError
from .._support.text import shown
from . import limits

#: So many bytes tell the packers apart.
MAGIC_BYTES = 10
ZIP = b"PK\x03\x04"
_MAGIC = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}


def packer_of(start: bytes) -> str | None:
    """Return the name of the module that unpacks data with this start, if it is packed."""
    return next((name for name, magic in _MAGIC.items() if magic.match(start)), None)


def is_matlab(data: bytes) -> bool:
    """Tell whether this is a .mat file, which compresses each variable."""
    return data.startswith(b"MATLAB ") and data[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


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


@contextmanager
def damage_named(what: str) -> Iterator[None]:
    """Libraries answer damaged bytes with errors of every kind. Make each a `GraphError`."""
    try:
        yield
    except (GraphError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise GraphError(f"{what} is damaged or cut short ({shown(str(error) or type(error).__name__)}).") from None


def member_names(archive: bytes) -> list[str]:
    """List the files in a zip archive, without folders and the notes that macOS adds."""
    import zipfile

    with damage_named("the zip archive"), zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return [name for name in opened.namelist() if not re.search(r"/$|^__MACOSX/|(?:^|/)\.DS_Store$", name)]


def members(archive: bytes) -> dict[str, bytes]:
    """Unpack the files in a zip archive, within the limit for its size."""
    import zipfile

    with damage_named("the zip archive"), zipfile.ZipFile(io.BytesIO(archive)) as opened:
        entries = list(map(opened.getinfo, member_names(archive)))
        if sum(entry.file_size for entry in entries) > limits.unpacked_limit(len(archive)):
            raise limits.unpacks_too_far(len(archive))
        files = {}
        for entry in entries:
            # zipfile stops at the size that is asked for only with these two methods.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.flag_bits & 1:
                raise GraphError("this zip archive has a password or an unusual compression. Unpack it first.")
            with opened.open(entry) as stream:
                files[entry.filename] = stream.read(entry.file_size)
        return files


def repacked(files: dict[str, bytes]) -> bytes:
    """Return a zip archive without compression, which a library can open without a limit of its own."""
    import zipfile

    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        for name, content in files.items():
            opened.writestr(name, content)
    return archive.getvalue()
