"""Reading and writing graph files."""

from collections.abc import Iterator
from typing import Any

from ._asking import as_population
from ._graph import Graph, GraphLike, graph_of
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
    r"""Read a graph from a file.

    The format is detected from the content. An irregularity that has only one possible meaning, such as the label
    ``7.0`` among integers, is repaired and recorded in `Graph.reading`. An ambiguous file is refused, and the error
    lists the arguments that select each interpretation.

    Parameters
    ----------
    path : str, os.PathLike or file object
        A path, ``"-"`` for standard input, or an open binary or text file. The content may be compressed with gzip,
        bzip2 or xz, or be the only file in a zip archive.
    format : str, optional
        The format, if it should not be detected. It is one of ``"edgelist"``, ``"edgelist-header"``,
        ``"edgelist-noheader"``, ``"csv"``, ``"tsv"``, ``"spaces"``, ``"matrix"``, ``"matrix-header"``,
        ``"matrix-noheader"``, ``"adjlist"``, ``"neighbours"``, ``"neighbours-0"``, ``"neighbours-1"``, ``"sif"``,
        ``"graphml"``, ``"gml"``, ``"gexf"``, ``"json"``, ``"matrixmarket"``, ``"pajek"``, ``"graph6"``, ``"sparse6"``,
        ``"digraph6"``, ``"directg"``, ``"npy"``, ``"npz"``, ``"mat"`` and ``"xlsx"``.
    directed : bool, optional
        False makes every edge run both ways, and True takes the edges as listed. By default edges run from source to
        target, or from row to column, unless the file declares otherwise.
    weighted : bool, optional
        False ignores the weights, although a row with weight 0 is still no edge. True requires weights. By default
        weights are used if the file has any.
    transpose : bool, default False
        Reverse every edge. For a matrix, this means that the edges run from column to row.
    source, target : str or int, optional
        The columns of a table in which the edges start and end, each as a heading or as a position from 0.
    weight : str or int, optional
        The column that holds the weights. In GraphML, GML, GEXF and JSON it is an edge attribute, and in a ``.mat`` or
        ``.npz`` file it is the name of the matrix.
    labels : str, optional
        The node attribute that names the nodes in GraphML, GML, GEXF and JSON.
    sheet : str, optional
        The name of the sheet to read from a workbook.
    keep_zeros : bool, default False
        Ignore the weights and make every row an edge, even a row with weight 0.
    encoding : str, optional
        The encoding of the text, such as ``"shift_jis"``. UTF-8, Windows-1252 and text with a byte-order mark are
        recognised without it.
    missing : {"error", "skip"}, default "error"
        Whether a row with a missing source, target or weight is refused or skipped.
    as_written : bool, default False
        Take labels, rows and decimal points exactly as they stand, without repairing or questioning them.

    Returns
    -------
    Graph
        The graph. Its ``reading`` records how the file was interpreted.

    Raises
    ------
    GraphError
        If the file is malformed or ambiguous, or does not hold exactly one graph. If the file exceeds a size limit, the
        error is also a `TooLargeError`.
    OSError
        If the file cannot be opened.

    See Also
    --------
    read_graphs : Reads a file of many graphs.
    write_graph : Writes a graph to a file.
    Graph.from_edges : Builds a graph from a list or a data frame.

    Notes
    -----
    If only the direction of the edges or the labels are in doubt, the graph is returned so that you can inspect it. The
    first computation on that graph then raises `GraphError`. See `Reading.doubt`.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.read_graph("examples/reefs.csv")
    >>> g
    <Graph: 240 nodes, 1,259 edges, weighted>

    Name the columns if their headings do not show what they hold.

    >>> import io
    >>> file = io.StringIO("site,partner,visits\na,b,3\nb,c,1\n")
    >>> mg.read_graph(file, source="site", target="partner", weight="visits", directed=False)
    <Graph: 3 nodes, 4 edges, weighted>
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
    r"""Iterate over the graphs in a file, such as the output of nauty's geng or directg.

    The whole file is read at the call, and each graph is built when the iteration reaches it. The arguments have the
    same meaning as in `read_graph`, and apply to every graph.

    Parameters
    ----------
    path : str, os.PathLike or file object
        A path, ``"-"`` for standard input, or an open binary or text file. The content may be compressed.
    format : str, optional
        One of the formats of `read_graph`. By default the format is detected from the content.
    directed : bool, optional
        False makes every edge run both ways, and True takes the edges as listed.
    weighted : bool, optional
        False ignores the weights, and True requires them.
    transpose : bool, default False
        Reverse every edge.
    source, target : str or int, optional
        The columns of a table in which the edges start and end.
    weight : str or int, optional
        The column, edge attribute or matrix that holds the weights.
    labels : str, optional
        The node attribute that names the nodes.
    sheet : str, optional
        The name of the sheet to read from a workbook.
    keep_zeros : bool, default False
        Ignore the weights and make every row an edge, even a row with weight 0.
    encoding : str, optional
        The encoding of the text.
    missing : {"error", "skip"}, default "error"
        Whether a row with a missing source, target or weight is refused or skipped.
    as_written : bool, default False
        Take labels, rows and decimal points exactly as they stand.

    Returns
    -------
    iterator of Graph
        The graphs, in the order of the file. An empty file gives none.

    Raises
    ------
    GraphError
        If the file is malformed or ambiguous, or exceeds a size limit. The error may be raised during the iteration.
    OSError
        If the file cannot be opened.

    See Also
    --------
    read_graph : Reads a file of one graph.
    sweep : Computes fixation probabilities for every graph in a file.
    census : Solves a stream of small graphs exactly.

    Examples
    --------
    >>> import morangraph as mg
    >>> import io

    These are the two connected graphs of three nodes, in the graph6 format.

    >>> list(mg.read_graphs(io.StringIO("BW\nBw\n"), format="graph6"))
    [<Graph: 3 nodes, 4 edges>, <Graph: 3 nodes, 6 edges>]
    """
    return (graph_of(build()) for build in graph_builders(path, _options(locals()), source_name(path)))


def _options(arguments: dict[str, Any]) -> Options:
    if arguments["format"] is not None:
        format_name(arguments["format"], FORMATS)
    return Options(**{name: value for name, value in arguments.items() if name != "path"})


@public
def write_graph(g: GraphLike, path: Source, *, format: str | None = None) -> None:
    """Write a graph to a file, from which `read_graph` returns an equal graph.

    A format that would lose information about the graph is refused. An existing file is replaced only when the new one
    is complete.

    Parameters
    ----------
    g : Graph
        The graph. A graph of networkx, igraph or rustworkx is also accepted. Its labels must be all integers or all
        strings.
    path : str, os.PathLike or file object
        A path, ``"-"`` for standard output, or an open binary or text file. A path that ends in ``.gz``, ``.bz2`` or
        ``.xz`` is compressed.
    format : str, optional
        One of ``"edgelist"``, ``"csv"``, ``"tsv"``, ``"matrix"``, ``"matrixmarket"``, ``"graphml"``, ``"gml"``,
        ``"pajek"``, ``"graph6"``, ``"sparse6"`` and ``"digraph6"``. By default the extension of `path` decides. An open
        file, or a path without an extension, gets an edge list.

    Raises
    ------
    GraphError
        If the format would lose a label, a weight or a direction, or if the input that the graph came from is still in
        doubt. Nothing is written in either case.
    ValueError
        If the format or the extension is not known.

    See Also
    --------
    read_graph : Reads a graph from a file.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.Graph.from_edges([("fox", "hare", 2.0), ("hare", "fox", 0.5)])
    >>> mg.write_graph(g, "web.graphml")
    >>> mg.read_graph("web.graphml") == g
    True
    """
    write(as_population(g), path, format)
