"""From a file to its graphs."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from .._model.structure import Structure
from .._support.advice import advice, argument, message_of
from .._support.errors import GraphError
from .building import build
from .detection import binary_format, text_format
from .formats import graph6
from .formats.arrays import read_npy, read_npz
from .formats.gexf import read_gexf
from .formats.gml import read_gml
from .formats.graphml import read_graphml
from .formats.matlab import read_mat
from .formats.matrixmarket import read_matrixmarket
from .formats.nodelink import read_node_link
from .formats.pajek import read_pajek
from .formats.xlsx import read_xlsx
from .listing import Listing
from .options import Options
from .refusals import naming, offers_in, read_completely
from .source import Source, as_text, load, source_name
from .tables.comments import AS_WRITTEN
from .tables.layout import TABLE_FORMATS, read_table

#: The offers of a refusal are tried on so much of a long file, which takes some hundredths of a second for each.
_TRIED_BYTES = 2**18
#: Our own files have their comments within so many bytes of the top.
_COMMENT_BYTES = 200
_Reader = Callable[[bytes, Options], Iterator[Listing]]
_WITH_ATTRIBUTES: dict[str, _Reader] = {
    "graphml": read_graphml,
    "gml": read_gml,
    "gexf": read_gexf,
    "json": read_node_link,
}
_PLAIN: dict[str, _Reader] = {
    "matrixmarket": read_matrixmarket,
    "pajek": read_pajek,
    "graph6": graph6.read_graph6,
    "sparse6": graph6.read_graph6,
    "digraph6": graph6.read_graph6,
    "directg": graph6.read_directg,
}
_BINARY: dict[str, _Reader] = {"npy": read_npy, "npz": read_npz, "mat": read_mat, "xlsx": read_xlsx}
FORMATS = (*TABLE_FORMATS, *_WITH_ATTRIBUTES, *_PLAIN, *_BINARY)
_XML_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*<\?xml[^<>]*\?>")


def read_one(path: Source, options: Options) -> Structure:
    with naming(source_name(path)):
        data = load(path)

        def read() -> Structure:
            first = list(islice(parse(data, options), 2))
            if len(first) > 1:
                raise GraphError(advice("the file holds several graphs. Use `sweep()` on it, or `read_graphs()`."))
            if not first:
                raise GraphError("the file holds no graph.")
            return build(first[0], options)

        return read_completely(read, partial(_attempt, data, options))


def graph_builders(path: Source, options: Options, name: str) -> Iterator[Callable[[], Structure]]:
    """For each graph of a file, a function that builds it. The file is read at once. Errors call it `name`."""
    with naming(name):
        data = load(path)
    attempt = partial(_attempt, data, options)

    def built(listing: Listing | GraphError) -> Structure:
        def read() -> Structure:
            if isinstance(listing, GraphError):
                raise listing
            return build(listing, options)

        with naming(name):
            return read_completely(read, attempt)

    def builders() -> Iterator[Callable[[], Structure]]:
        try:
            for listing in parse(data, options):
                yield partial(built, listing)
        except GraphError as error:
            yield partial(built, error)

    return builders()


def _attempt(data: bytes | str, options: Options, **changes: Any) -> Structure | None:
    """The first graph of a file stands for all, and the first lines of a long one stand for the rest."""
    changed = replace(options, **changes)
    end = data.find("\n", _TRIED_BYTES) if isinstance(data, str) else data.find(b"\n", _TRIED_BYTES)
    try:
        return next((build(listing, changed) for listing in parse(data if end < 0 else data[:end], changed)), None)
    except GraphError as error:
        if end < 0 or offers_in(message_of(error)):
            raise
        return None


def format_name(format: str, choices: tuple[str, ...]) -> str:
    """Return the name of a format, if it is one of `choices`."""
    if not isinstance(format, str):
        raise TypeError(f"format must be a string, not {format!r}")
    if format not in choices:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(choices)}")
    return format


def parse(data: bytes | str, options: Options) -> Iterator[Listing]:
    """Return what a file's content lists."""
    format = options.format
    binary = binary_format(data) if isinstance(data, bytes) else None
    if options.sheet is not None and binary != "xlsx":
        raise GraphError("only a workbook has sheets for " + argument("sheet") + " to choose from. Leave it out.")
    if binary and (format in (None, binary) or (binary == "xlsx" and format in TABLE_FORMATS)):
        assert isinstance(data, bytes)
        return (listing.noting(format=binary) for listing in _BINARY[binary](data, options))
    if binary or format in _BINARY:
        raise GraphError(f"the content is {binary or 'text'}, not {format}. Leave the format out.")
    return _parse_text(data, options)


def _parse_text(data: bytes | str, options: Options) -> Iterator[Listing]:
    text = as_text(data, options.encoding)
    if text.isspace():
        return
    format = options.format or text_format(text)
    if AS_WRITTEN.encode() in text[:_COMMENT_BYTES]:
        options = replace(options, as_written=True)
    if format in ("graphml", "gexf"):
        # XML says its own encoding. Text that has been decoded must no longer say so.
        is_decoded = isinstance(data, str) or options.encoding is not None
        text = _XML_DECLARATION.sub(b"", text, 1) if is_decoded or not isinstance(data, bytes) else data
    listings: Iterator[Listing]
    if format in _WITH_ATTRIBUTES:
        options.allow(f"the format {format}", "weight", "labels")
        listings = (listing.noting(format=format) for listing in _WITH_ATTRIBUTES[format](text, options))
    elif format in _PLAIN:
        options.allow(f"the format {format}")
        listings = (listing.noting(format=format) for listing in _PLAIN[format](text, options))
    else:
        listings = read_table(text, options)
    for listing in listings:
        yield replace(listing, as_written=True) if options.as_written else listing
