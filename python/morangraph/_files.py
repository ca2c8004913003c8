"""Reading and writing graph files."""

from collections.abc import Iterator
from typing import Any

from ._graph import Graph, GraphLike, as_population, graph_of
from ._io.options import Column, Options
from ._io.reading import FORMATS, format_name, graph_builders, read_one
from ._io.source import Source, source_name
from ._io.writing import write
from ._support.public import public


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
    encoding: str | None = None,
    missing: str = "error",
    as_written: bool = False,
) -> Graph:
    """Read one graph from a file.

    What has one meaning is repaired, and counted in the graph's `reading`. What has two is refused, with the arguments
    for each reading. A doubt about the direction or the labels is raised by the first question about the graph.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or an open binary or text file. The content may be
        compressed with gzip, bzip2 or xz, or be the one file in a zip archive.
    format
        By default the content decides. Otherwise one of ``"edgelist"``, ``"edgelist-header"``,
        ``"edgelist-noheader"``, ``"csv"``, ``"tsv"``, ``"spaces"``, ``"matrix"``, ``"matrix-header"``,
        ``"matrix-noheader"``, ``"adjlist"``, ``"neighbours"``, ``"neighbours-0"``,
        ``"neighbours-1"``, ``"sif"``, ``"graphml"``, ``"gml"``, ``"gexf"``, ``"json"``,
        ``"matrixmarket"``, ``"pajek"``, ``"graph6"``, ``"sparse6"``, ``"digraph6"``,
        ``"directg"``, ``"npy"``, ``"npz"``, ``"mat"`` or ``"xlsx"``.
    directed
        By default edges run from source to target and from row to column, unless the file
        declares otherwise. ``False`` makes every edge run both ways, and ``True`` takes
        the edges as listed.
    weighted
        By default weights are used where the file has them. ``False`` ignores them, and ``True``
        demands them.
    transpose
        Reverse every edge. For a matrix, this says that its columns are the sources.
    source, target
        The columns of a table that hold the ends of each edge: a heading, or a position from 0.
    weight
        The column of the weights. In GraphML, GML, GEXF and JSON it is the edge attribute, and
        in a ``.mat`` or ``.npz`` file the name of the matrix.
    labels
        The node attribute that names the nodes in GraphML, GML, GEXF and JSON.
    sheet
        The name of the sheet to read in a workbook.
    keep_zeros
        Ignore the weights, and take a row that holds 0 for an edge like any other.
    encoding
        The encoding of the text, such as ``"shift_jis"``. UTF-8, Windows-1252 and text with a
        byte-order mark need none.
    missing
        ``"skip"`` reads a row whose end or weight is missing as no edge. By default it is refused.
    as_written
        Take labels, rows and decimal points exactly as they stand, with no repair and no doubt.

    Returns
    -------
    Graph

    Raises
    ------
    GraphError
        If the file is malformed, ambiguous or beyond a size limit, or holds several graphs.
    """
    return graph_of(read_one(path, _options(locals())))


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
    encoding: str | None = None,
    missing: str = "error",
    as_written: bool = False,
) -> Iterator[Graph]:
    """Iterate over the graphs in a file, such as the output of nauty's geng or directg.

    The arguments are those of `read_graph`. The file is read at once, and each graph is built
    when its turn comes. An empty file holds no graphs.
    """
    return (graph_of(build()) for build in graph_builders(path, _options(locals()), source_name(path)))


def _options(arguments: dict[str, Any]) -> Options:
    if arguments["format"] is not None:
        format_name(arguments["format"], FORMATS)
    return Options(**{name: value for name, value in arguments.items() if name != "path"})


@public
def write_graph(g: GraphLike, path: Source, *, format: str | None = None) -> None:
    """Write a graph so that `read_graph` returns an equal one.

    Parameters
    ----------
    g
        A `Graph`, or a graph of networkx, igraph or rustworkx. Its labels must be all integers or
        all text.
    path
        A path, ``"-"`` for standard output, or an open binary or text file. A path is replaced
        only once the new file is complete. One that ends in ``.gz``, ``.bz2`` or ``.xz`` is
        compressed.
    format
        ``"edgelist"``, ``"csv"``, ``"tsv"``, ``"matrix"``, ``"matrixmarket"``, ``"graphml"``,
        ``"gml"``, ``"pajek"``, ``"graph6"``, ``"sparse6"`` or ``"digraph6"``. By default the
        extension decides, and a stream or a name without one gets an edge list.

    Raises
    ------
    GraphError
        If the format would lose a label, a weight or a direction, or if the graph's own input is
        still in doubt. Nothing is written then.
    """
    write(as_population(g), path, format)
