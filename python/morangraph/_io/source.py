"""From a path, a stream or standard input to unpacked bytes, and on to clean text."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from .._support.advice import advice
from .._support.errors import FileTooLargeError, GraphError
from .._support.text import printable
from . import limits
from .packing import ZIP, is_matlab, member_names, members, packer_of, unpacked

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

_NOT_CONTROL = bytes(range(32, 256)) + b"\t\n"
_NAME_ENCODING = advice("Save it as UTF-8, or name its `encoding`.")


def source_name(source: Source) -> str:
    """Return what messages call the source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else printable(os.fspath(source))
    name = getattr(source, "name", None)
    return printable(name) if isinstance(name, str) else "input"


def load(source: Source) -> bytes | str:
    """Return the source's content, unpacked."""
    if source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return load(stream)
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path, '-' or an open file, not {type(source).__name__}")
    with _decoding():
        data = _read_at_most(source, limits.MAX_BYTES, _too_large())
    return data if isinstance(data, str) else _unpack(data)


def as_text(data: bytes | str, encoding: str | None = None) -> bytes:
    """Return content as UTF-8 in which every line ends with LF."""
    with _decoding():
        text = _clean((data if isinstance(data, str) else _decoded(data, encoding)).encode())
    if len(text) > limits.MAX_BYTES:
        raise _too_large()
    return text


def _decoded(data: bytes, encoding: str | None) -> str:
    from bs4.dammit import UnicodeDammit

    if encoding is not None:
        return data.decode(encoding)
    return UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"]).unicode_markup or ""


def text_stream(stream: IO[bytes], start: bytes) -> IO[str]:
    """The text of a stream that is too long to hold, whose first bytes are `start`."""
    from bs4.dammit import EncodingDetector

    rest, encoding = EncodingDetector.strip_byte_order_mark(start)
    stream.read(len(start) - len(rest))
    return io.TextIOWrapper(stream, encoding or "utf-8", "replace", newline="")


def _too_large() -> GraphError:
    return FileTooLargeError(
        f"it is over the limit of {limits.MAX_BYTES:,} bytes. " + advice("Use `Graph.from_edges()`.")
    )


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (UnicodeError, LookupError) as error:
        raise GraphError(f"the text cannot be decoded ({error}). " + _NAME_ENCODING) from None


def line_at(text: bytes, offset: int) -> int:
    """Return the number of the line that holds a byte."""
    return text.count(b"\n", 0, offset) + 1


def _read_at_most(stream: IO[Any], limit: int, refusal: GraphError) -> bytes | str:
    blocks = []
    size = 0
    while block := stream.read(2**22):
        size += len(block)
        if size > limit:
            raise refusal
        blocks.append(block)
    return "".join(blocks) if blocks and isinstance(blocks[0], str) else b"".join(blocks)


def _unpack(data: bytes) -> bytes:
    """Take off one layer of compression. A zip archive is such a layer if it holds one file."""
    if packer := packer_of(data):
        with unpacked(io.BytesIO(data), packer) as stream:
            content = _read_at_most(stream, limits.unpacked_limit(len(data)), limits.unpacks_too_far(len(data)))
        assert isinstance(content, bytes)
    elif data.startswith(ZIP) and len(names := member_names(data)) == 1 and not names[0].endswith(".npy"):
        (content,) = members(data).values()
    else:
        return data
    # Each further layer would multiply the limit.
    if packer_of(content) or content.startswith(ZIP) or is_matlab(content):
        raise GraphError("it holds another compressed file. Unpack it first.")
    return content


def _clean(text: bytes) -> bytes:
    if not text.isascii():
        # Joined files carry a byte-order mark in the middle too.
        text = text.replace(codecs.BOM_UTF8, b"")
        if b"\n" not in text and b"\r" not in text:
            text = re.sub("\x85|\u2028|\u2029".encode(), b"\n", text)
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.removesuffix(b"\x1a")  # The end-of-file mark of DOS.
    if control := text.translate(None, _NOT_CONTROL)[:1]:
        raise GraphError(
            f"line {line_at(text, text.index(control))}: byte 0x{control.hex()} is a control "
            "character, so this is not a text file, or its encoding is unusual. " + _NAME_ENCODING
        )
    return text if text.endswith(b"\n") else text + b"\n"
