"""`read_graph` and `read_graphs`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from .._model.graph import Graph
from .._model.table import Column
from .._support.advice import advice, argument, message_of
from .._support.errors import GraphError
from .._support.public import public
from .._support.trials import Trials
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
from .source import Source, as_text, load, source_name
from .tables.table import TABLE_FORMATS, read_table

#: Advice is tried on so much of a long text, which takes some hundredths of a second.
_TRIED_BYTES = 2**18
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


@public
def read_graph(
    path: Source,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    transpose: bool = False,
    source: Column = None,
    target: Column = None,
    weight: Column = None,
    labels: str | None = None,
    sheet: str | None = None,
    keep_zeros: bool = False,
) -> Graph:
    """Read one graph from a file.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or an open binary or text file. The content may be
        compressed with gzip, bzip2 or xz, or be the one file in a zip archive.
    format
        By default the content decides, and a file that has two readings is refused with the
        names to choose from: ``"edgelist"``, ``"edgelist-header"``, ``"edgelist-noheader"``,
        ``"csv"``, ``"tsv"``, ``"spaces"``, ``"matrix"``, ``"matrix-header"``,
        ``"matrix-noheader"``, ``"adjlist"``, ``"neighbours"``, ``"neighbours-0"``,
        ``"neighbours-1"``, ``"sif"``, ``"graphml"``, ``"gml"``, ``"gexf"``, ``"json"``,
        ``"matrixmarket"``, ``"pajek"``, ``"graph6"``, ``"sparse6"``, ``"digraph6"``,
        ``"directg"``, ``"npy"``, ``"npz"``, ``"mat"`` or ``"xlsx"``.
    directed
        By default edges run from source to target and from row to column, unless the file
        declares them undirected. ``False`` makes every edge run both ways, and ``True`` takes
        the edges as listed.
    weighted
        By default weights are used where the file has them. ``False`` ignores them, and ``True``
        demands them.
    transpose
        Reverse every edge, as for a matrix whose columns are the sources.
    source, target
        The columns of a table that hold the ends of each edge: a heading, or a position from 0.
        By default they are guessed, with a warning if the result casts doubt on the guess.
    weight
        The column of the weights. In GraphML, GML, GEXF and JSON it is the edge attribute, and
        in a ``.mat`` or ``.npz`` file the name of the matrix.
    labels
        The node attribute that names the nodes in GraphML, GML, GEXF and JSON.
    sheet
        The name of the sheet to read in a workbook. By default it is the first that holds anything.
    keep_zeros
        Ignore the weights, and take a row that holds 0 for an edge like any other.

    Raises
    ------
    GraphError
        If the file is malformed, ambiguous or beyond a size limit, or holds several graphs.
    """
    options = Options(source, target, weight, weighted, keep_zeros, labels, _known(format), directed, transpose, sheet)
    with _naming(source_name(path)):
        data = load(path)
        with _trials(data, options).checking():
            first = list(islice(parse(data, options), 2))
            if len(first) > 1:
                raise GraphError(advice("the file holds several graphs. Use `sweep()` on it, or `read_graphs()`."))
            if not first:
                raise GraphError("the file holds no graph.")
            return first.pop().graph(options)


@public
def read_graphs(
    path: Source,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    transpose: bool = False,
    source: Column = None,
    target: Column = None,
    weight: Column = None,
    labels: str | None = None,
    sheet: str | None = None,
    keep_zeros: bool = False,
) -> Iterator[Graph]:
    """Iterate over the graphs in a file, such as the output of nauty's geng or directg.

    The arguments are those of `read_graph`. The file is read at once, and each graph is built
    when its turn comes. An empty file holds no graphs.
    """
    options = Options(source, target, weight, weighted, keep_zeros, labels, _known(format), directed, transpose, sheet)
    return (build() for build in graph_builders(path, options, source_name(path)))


def graph_builders(path: Source, options: Options, name: str) -> Iterator[Callable[[], Graph]]:
    """For each graph of a file, a function that builds it. The file is read at once. Errors call it `name`."""
    with _naming(name):
        data = load(path)
        trials, listings = _trials(data, options), parse(data, options)

    def build(listing: Listing) -> Graph:
        with _naming(name), trials.checking():
            return listing.graph(options)

    def following() -> Listing | None:
        with _naming(name), trials.checking():
            return next(listings, None)

    return (partial(build, listing) for listing in iter(following, None))


def _trials(data: bytes | str, options: Options) -> Trials:
    """The first graph of a file stands for all, and the first lines of a long text stand for the rest."""

    def read(content: bytes | str, **changes: Any) -> None:
        changed = replace(options, **changes)
        for listing in islice(parse(content, changed), 1):
            listing.graph(changed)

    def read_start(**changes: Any) -> None:
        end = data.find("\n", _TRIED_BYTES) if isinstance(data, str) else data.find(b"\n", _TRIED_BYTES)
        read(data[: max(end, _TRIED_BYTES)], **changes)

    return Trials(*[read_start] * (len(data) > _TRIED_BYTES), partial(read, data))


def format_name(format: str, choices: tuple[str, ...]) -> str:
    """Return the name of a format, if it is one of `choices`."""
    if not isinstance(format, str):
        raise TypeError(f"format must be a string, not {format!r}")
    if format not in choices:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(choices)}")
    return format


def _known(format: str | None) -> str | None:
    return None if format is None else format_name(format, FORMATS)


def parse(data: bytes | str, options: Options) -> Iterator[Listing]:
    """Return what a file's content lists."""
    format = options.format
    binary = binary_format(data) if isinstance(data, bytes) else None
    if options.sheet is not None and binary != "xlsx":
        raise GraphError("only a workbook has sheets for " + argument("sheet") + " to choose from. Leave it out.")
    if binary and format in (None, binary, *TABLE_FORMATS * (binary == "xlsx")):
        assert isinstance(data, bytes)
        return (listing.noting(format=binary) for listing in _BINARY[binary](data, options))
    if binary or format in _BINARY:
        raise GraphError(f"the content is {binary or 'text'}, not {format}. Leave the format out.")
    return _parse_text(as_text(data), options)


def _parse_text(text: bytes, options: Options) -> Iterator[Listing]:
    if text.isspace():
        return
    format = options.format or text_format(text)
    if format in _WITH_ATTRIBUTES:
        options.allow(f"the format {format}", "weight", "labels")
        yield from (listing.noting(format=format) for listing in _WITH_ATTRIBUTES[format](text, options))
    elif format in _PLAIN:
        options.allow(f"the format {format}")
        yield from (listing.noting(format=format) for listing in _PLAIN[format](text, options))
    else:
        yield from read_table(text, options)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except GraphError as error:
        error.args = (f"{name}: " + message_of(error),)
        raise
