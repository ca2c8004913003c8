"""Writing a graph so that it reads back as an equal one."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import IO, Any, NoReturn

import numpy as np

from .._model.structure import Structure
from .._support.atomic import atomic_write
from .._support.errors import GraphError
from .._support.text import FORMULA_SIGNS, shown
from .building import build
from .formats import graph6
from .limits import MAX_BYTES
from .listing import Integers
from .options import Options
from .reading import format_name, parse
from .source import Source, load
from .spelling import typed_labels
from .tables.comments import AS_WRITTEN, node_list_comment

_PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
#: Any other extension is itself the name of a format.
_FORMAT_OF_EXTENSION = {
    "": "edgelist",
    "edges": "edgelist",
    "txt": "edgelist",
    "mtx": "matrixmarket",
    "net": "pajek",
    "g6": "graph6",
    "s6": "sparse6",
    "d6": "digraph6",
}
_BATCH = 2**16


def write(graph: Structure, path: Source, format: str | None) -> None:
    is_path = isinstance(path, str | os.PathLike)
    if not is_path and not hasattr(path, "write"):
        raise TypeError(f"expected a path, '-' or an open file, not {type(path).__name__}")
    stem, extension = os.path.splitext(path if isinstance(path, str | os.PathLike) else "")
    packer = _PACKERS.get(extension.lower())
    if packer:
        extension = os.path.splitext(stem)[1]
    if format is None:
        extension = extension.lower().removeprefix(".")
        format = _FORMAT_OF_EXTENSION.get(extension, extension)
    format = format_name(format, WRITE_FORMATS)

    _check_labels(graph, format)
    data = _declared("".join(_WRITERS[format](graph)).encode(errors="replace"), graph, format)
    if packer == "gzip":
        import gzip

        data = gzip.compress(data, compresslevel=6, mtime=0)
    elif packer:
        import importlib

        data = importlib.import_module(packer).compress(data)
    load(io.BytesIO(data))  # refuses a file that would unpack beyond the limit

    if path == "-":
        sys.stdout.flush()
        _send(data, getattr(sys.stdout, "buffer", sys.stdout))
    elif isinstance(path, str | os.PathLike):
        with atomic_write(path) as stream:
            stream.write(data)
    else:
        _send(data, path)


def _send(data: bytes, stream: IO[Any]) -> None:
    is_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
    stream.write(data.decode() if is_text else data)
    stream.flush()


def _refuse(format: str, loss: str, advice: str = "Write GraphML instead.") -> NoReturn:
    raise GraphError(f"the format {format} would lose {loss}. {advice}")


def _check_labels(graph: Structure, format: str) -> None:
    names = [str(node) for node in graph.nodes]
    for node, label in zip(graph.nodes, typed_labels([name.strip() for name in names]), strict=True):
        if label != node and (not isinstance(node, int | np.integer) or isinstance(label, int)):
            _refuse(
                format,
                f"the label {shown(node)}, which would read back as {shown(label)}",
                "Relabel the nodes with integers, or with unpadded text that is not all integers.",
            )
    if len({isinstance(node, str) for node in graph.nodes}) > 1:
        _refuse(format, "the mix of integer and text labels", "Relabel the nodes with one kind.")


def _declared(data: bytes, graph: Structure, format: str) -> bytes:
    """The file, with the comments that it needs to be read without doubt.

    It is read as a user would read it, which also catches every loss that no rule here foresaw. A CSV file has no place
    for comments, so it gets them only where the graph would be in doubt.
    """
    advice = "Try another format, or simpler labels."
    for comments in ([], ["directed"], [AS_WRITTEN, "directed"]):
        try:
            candidate = _with_comments(data, format, comments)
            copies = [build(listing, Options()) for listing in parse(candidate, Options())]
        except GraphError as error:
            loss = f"this graph, as the file would not read back ({str(error).splitlines()[0]})"
            continue
        if [(copy.nodes, copy.engine) for copy in copies] != [(graph.nodes, graph.engine)]:
            changed = [node for copy in copies for node in set(graph.nodes) - set(copy.nodes)]
            loss = f"the label {shown(changed[0])}" if changed else "some edges"
        elif not (copies[0].reading and copies[0].reading.doubt):
            return candidate
        else:
            loss = "the meaning of its labels"
    _refuse(format, loss, advice)


def _with_comments(data: bytes, format: str, comments: Sequence[str]) -> bytes:
    template = {"graphml": "<!-- {} -->\n", "matrixmarket": "% {}\n", "pajek": "% {}\n"}.get(format, "# {}\n")
    place = data.index(b"\n") + 1 if format in ("graphml", "matrixmarket") else 0
    return data[:place] + "".join(map(template.format, comments)).encode() + data[place:] if comments else data


def _rows(
    graph: Structure,
    names: Sequence[object],
    plain: str,
    weighted: str,
    order: Integers | slice = slice(None),
) -> Iterator[str]:
    """Fill one of the two templates with each edge's source, target and weight."""
    sources, targets, weights = (array[order] for array in graph.arrays())
    fill = (weighted if graph.weighted else plain).format
    for start in range(0, graph.n_edges, _BATCH):
        columns = (array[start : start + _BATCH].tolist() for array in (sources, targets, weights))
        yield "".join(fill(names[u], names[v], w) for u, v, w in zip(*columns, strict=True))


def _cell(node: object) -> str:
    if not isinstance(node, str):
        return str(node)
    # A spreadsheet does not run a formula that follows a space, and reading strips the space.
    text = " " + node if node.startswith(FORMULA_SIGNS) else node
    return '"' + text.replace('"', '""') + '"' if re.search(r'[\s,;"#%<*{\[]', text) else text


def _edge_list(graph: Structure, delimiter: str) -> Iterator[str]:
    if not graph.n_edges:
        _refuse("edgelist", "a graph that has no edges")
    sources, targets, _ = graph.arrays()
    order: Integers | slice = slice(None)
    if isinstance(graph.nodes[0], str):
        # Text labels are read in order of first appearance. If any order of the rows brings them
        # up in node order, this one does.
        order = np.lexsort((sources + 1 != targets, np.maximum(sources, targets)))
    seen, firsts = np.unique(np.column_stack([sources, targets])[order], return_index=True)
    keys: list[Any] = firsts.tolist() if isinstance(graph.nodes[0], str) else list(graph.nodes)
    headings = ["source", "target", "weight"][: 2 + graph.weighted]
    is_confusing = not set(headings).isdisjoint(graph.nodes)
    if len(seen) < graph.n_nodes or keys != sorted(keys) or is_confusing:
        yield node_list_comment("#", graph.nodes)
    yield ("# directed\n# " if delimiter == " " else "") + delimiter.join(headings) + "\n"
    row = delimiter.join(["{0}", "{1}"])
    names = [_cell(node) for node in graph.nodes]
    yield from _rows(graph, names, row + "\n", row + delimiter + "{2!r}\n", order)


def _check_size(graph: Structure, format: str, entries_per_byte: float) -> None:
    if graph.n_nodes**2 / entries_per_byte > MAX_BYTES / 10:
        raise GraphError(
            f"a full matrix of {graph.n_nodes:,} nodes is too large for the format {format}. "
            "Write an edge list instead."
        )


def _matrix(graph: Structure) -> Iterator[str]:
    _check_size(graph, "matrix", 0.5)
    names = [_cell(node) for node in graph.nodes]
    yield ",".join(["", *names]) + "\n"
    sources, targets, weights = graph.arrays()
    order = np.argsort(sources, kind="stable")
    bounds = np.searchsorted(sources[order], np.arange(1, graph.n_nodes))
    for name, edges in zip(names, np.split(order, bounds), strict=True):
        row = ["0"] * graph.n_nodes
        for target, weight in zip(targets[edges].tolist(), weights[edges].tolist(), strict=True):
            row[target] = repr(weight).removesuffix(".0")
        yield ",".join([name, *row]) + "\n"


def _matrixmarket(graph: Structure) -> Iterator[str]:
    numbers = range(1, graph.n_nodes + 1)
    yield f"%%MatrixMarket matrix coordinate {'real' if graph.weighted else 'pattern'} general\n% directed\n"
    if graph.nodes != tuple(numbers):
        yield node_list_comment("%", graph.nodes, wrap=True)
    yield f"{graph.n_nodes} {graph.n_nodes} {graph.n_edges}\n"
    yield from _rows(graph, numbers, "{0} {1}\n", "{0} {1} {2!r}\n")


def _escaped(node: object, unsafe: str) -> str:
    return re.sub(unsafe, lambda character: f"&#{ord(character[0])};", str(node))


def _graphml(graph: Structure) -> Iterator[str]:
    names = [_escaped(node, '[&<>"\t\n\r\ufeff]') for node in graph.nodes]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    if graph.weighted:
        yield '  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    yield '  <graph edgedefault="directed">\n'
    yield from (f'    <node id="{name}"/>\n' for name in names)
    edge = '    <edge source="{0}" target="{1}"'
    yield from _rows(graph, names, edge + "/>\n", edge + '><data key="weight">{2!r}</data></edge>\n')
    yield "  </graph>\n</graphml>\n"


def _gml(graph: Structure) -> Iterator[str]:
    yield "graph [\n  directed 1\n"
    for index, node in enumerate(graph.nodes):
        label = _escaped(node, '[^ -~]|[&"]')
        yield f'  node [ id {index} label "{label}" ]\n'
    edge = "  edge [ source {0} target {1} "
    # A real number in GML must have a decimal point, which repr leaves out of 1e-09.
    yield from _rows(graph, range(graph.n_nodes), edge + "]\n", edge + "weight {2:#.17g} ]\n")
    yield "]\n"


def _pajek(graph: Structure) -> Iterator[str]:
    yield f"*Vertices {graph.n_nodes}\n"
    yield from (f'{number} "{node}"\n' for number, node in enumerate(graph.nodes, 1))
    yield "*Arcs\n"
    yield from _rows(graph, range(1, graph.n_nodes + 1), "{0} {1}\n", "{0} {1} {2!r}\n")


def _nauty(graph: Structure, format: str, encode: Callable[[Structure], bytes]) -> Iterator[str]:
    if graph.weighted:
        _refuse(format, "the weights")
    if graph.nodes != tuple(range(graph.n_nodes)):
        _refuse(format, "the labels, as it numbers the nodes from 0")
    if format != "digraph6" and not graph.engine.is_symmetric():
        _refuse(format, "the direction of the edges", "Write digraph6 instead.")
    if format == "graph6" and graph.engine.n_self_loops:
        _refuse(format, "the self-loops", "Write sparse6 instead.")
    if format != "sparse6":
        _check_size(graph, format, 6)
    yield encode(graph).decode() + "\n"


_WRITERS: dict[str, Callable[[Structure], Iterator[str]]] = {
    "edgelist": partial(_edge_list, delimiter=" "),
    "csv": partial(_edge_list, delimiter=","),
    "tsv": partial(_edge_list, delimiter="\t"),
    "matrix": _matrix,
    "matrixmarket": _matrixmarket,
    "graphml": _graphml,
    "gml": _gml,
    "pajek": _pajek,
    "graph6": partial(_nauty, format="graph6", encode=graph6.graph6),
    "sparse6": partial(_nauty, format="sparse6", encode=graph6.sparse6),
    "digraph6": partial(_nauty, format="digraph6", encode=graph6.digraph6),
}
WRITE_FORMATS = tuple(_WRITERS)
