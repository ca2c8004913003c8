"""`read_graph` and `read_graphs`, and the choice of a format by content."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice

from .._model.graph import Graph
from .._support.errors import GraphError
from .._support.public import public
from .formats import graph6
from .formats.gml import read_gml
from .formats.graphml import read_graphml
from .formats.matrixmarket import read_matrixmarket
from .formats.pajek import read_pajek
from .listing import Listing
from .source import Source, load, source_name
from .tables.table import TABLE_FORMATS, read_table

_READERS: dict[str, Callable[[bytes, bool | None], Iterator[Listing]]] = {
    "matrixmarket": read_matrixmarket,
    "graphml": read_graphml,
    "gml": read_gml,
    "pajek": read_pajek,
    "graph6": graph6.read_graph6,
    "sparse6": graph6.read_graph6,
    "digraph6": graph6.read_graph6,
    "directg": graph6.read_directg,
}
FORMATS = (*TABLE_FORMATS, *_READERS)
EXTENSIONS = {
    "edges": "edgelist",
    "txt": "edgelist",
    "mtx": "matrixmarket",
    "net": "pajek",
    "g6": "graph6",
    "s6": "sparse6",
    "d6": "digraph6",
}

_SIGNATURES = {
    "graphml": rb"<(?:\?xml|!--|!doctype|(?:graphml|gexf|html)[\s>:])",
    "pajek": rb"\*(?:network|vertices|arcs|edges)\b",
    "gml": rb"(?:(?:creator|version|comment)\s+(?:\"[^\"]*\"|[^\s\"]+)\s+)*graph\s*\[",
}
_FOREIGN = {
    "JSON": rb"\{\s*\"|\[\s*[\[{]",
    "Graphviz DOT": rb"(?:strict\s+)?(?:di)?graph\b[^\n{]*\n?\{",
    "UCINET DL": rb"dl[\s,]+n\w?\s*=",
    "DIMACS": rb"(?:c\b.*\n)*p [a-z]+ \d+ \d+\n[acen] ",
    "a Git LFS pointer, not the data": rb"version https://git-lfs",
}


@public
def read_graph(
    path: Source,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    transpose: bool = False,
) -> Graph:
    """Read one graph from a file.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or an open binary or text file. The content may be
        compressed with gzip, bzip2 or xz.
    format
        By default the content decides, and a file that has two readings is refused with the
        names to choose from: ``"edgelist"``, ``"edgelist-header"``, ``"edgelist-noheader"``,
        ``"csv"``, ``"tsv"``, ``"spaces"``, ``"matrix"``, ``"matrix-header"``,
        ``"matrix-noheader"``, ``"matrixmarket"``, ``"graphml"``, ``"gml"``, ``"pajek"``,
        ``"graph6"``, ``"sparse6"``, ``"digraph6"`` or ``"directg"``.
    directed
        By default edges run from source to target and from row to column, unless the file
        declares them undirected. ``False`` makes every edge run both ways, and ``True`` takes
        the edges as listed.
    weighted
        By default weights are used where the file has them. ``False`` ignores them, and ``True``
        demands them.
    transpose
        Reverse every edge, as for a matrix whose columns are the sources.

    Raises
    ------
    GraphError
        If the file is malformed, ambiguous or beyond a size limit, or holds several graphs.
    """
    with _naming(path):
        listings = _listings(path, format, directed, weighted)
        first = list(islice(listings, 2))
        if len(first) > 1:
            raise GraphError("the file holds several graphs. Read them with read_graphs.")
        if not first:
            raise GraphError("the file holds no graph.")
        return _build(first.pop(), directed, weighted, transpose)


@public
def read_graphs(
    path: Source,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    transpose: bool = False,
) -> Iterator[Graph]:
    """Iterate over the graphs in a file, such as the output of nauty's geng or directg.

    The arguments are those of `read_graph`. The file is read at once, and each graph is built
    when its turn comes. An empty file holds no graphs.
    """
    with _naming(path):
        listings = _listings(path, format, directed, weighted)

    def graphs() -> Iterator[Graph]:
        with _naming(path):
            for listing in listings:
                yield _build(listing, directed, weighted, transpose)

    return graphs()


def format_name(format: str, choices: tuple[str, ...]) -> str:
    """Return the one of `choices` that a name or a file extension stands for."""
    if not isinstance(format, str):
        raise TypeError(f"format must be a string, not {format!r}")
    name = format.lower().removeprefix(".")
    name = EXTENSIONS.get(name, name)
    if name not in choices:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(choices)}")
    return name


def parse(text: bytes, format: str | None, weighted: bool | None) -> Iterator[Listing]:
    """Yield what clean text lists."""
    if text.isspace():
        return
    format = format or _detect(text)
    if format in _READERS:
        yield from _READERS[format](text, weighted)
    else:
        yield from read_table(text, weighted, format)


@contextmanager
def _naming(path: Source) -> Iterator[None]:
    try:
        yield
    except GraphError as error:
        error.args = (f"{source_name(path)}: {error}",)
        raise


def _listings(path: Source, format: str | None, directed: bool | None, weighted: bool | None) -> Iterator[Listing]:
    for name, value in (("directed", directed), ("weighted", weighted)):
        if value is not None and not isinstance(value, bool):
            raise TypeError(f"{name} must be True, False or None, not {value!r}")
    format = None if format is None else format_name(format, FORMATS)
    return parse(load(path), format, weighted)


def _build(listing: Listing, directed: bool | None, weighted: bool | None, transpose: bool) -> Graph:
    if weighted and listing.weights is None:
        raise GraphError("weighted=True, but the file has no weights.")
    if weighted is False:
        listing.ignore_weights()
    if transpose:
        listing.sources, listing.targets = listing.targets, listing.sources
    return listing.graph(directed)


def _detect(text: bytes) -> str | None:
    """Name the format that the text starts like, or None for a table."""
    if re.match(rb"\s*%%?matrixmarket", text, re.I):
        return "matrixmarket"
    first = re.search(rb"(?m)^[ \t]*[^#%\s]", text)
    if first is None:
        return None
    head = text[first.end() - 1 : first.end() + 4096]
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.I):
            return format
    for name, signature in _FOREIGN.items():
        if re.match(signature, head, re.I):
            raise GraphError(f"this looks like {name}. Give an edge list, a matrix or GraphML.")
    lines = [line for _, line in islice(graph6.data_lines(text), 100)]
    if all(graph6.LINE.fullmatch(line) for line in lines[:25]):
        return "graph6"
    # A line of two numbers is more likely an edge, and a single line of four may be one.
    if all(map(graph6.directg_numbers, lines)) and any(len(line.split()) > 4 for line in lines):
        return "directg"
    return None
