"""The graph argument, and the options that say how to read it."""

import difflib
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Annotated, Any

import typer

from .._batch.sweep.entries import Builder, builders_in_file, refusing
from .._files import read_graph
from .._graph import Graph, GraphLike, as_graph, assemble, graph_of, structure
from .._io.options import Options
from .._io.reading import FORMATS, format_name
from .._io.source import source_name
from .._support.advice import message_of
from .._support.errors import GraphError, MoranError
from .._support.paths import FileNames
from . import generators, options
from .messages import say

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="A file, - for standard input, or a generator such as fan:20 (see generate --help)."
    ),
]


@dataclass(frozen=True)
class Changes:
    """What to take from a file, and what to do to the graph before anything is computed."""

    source: Annotated[
        str | None,
        typer.Option(
            "--source", metavar="COLUMN", help="The column of source nodes: its heading, or its position from 0."
        ),
    ] = None
    target: Annotated[str | None, typer.Option("--target", metavar="COLUMN", help="The column of target nodes.")] = None
    weight: Annotated[
        str | None, typer.Option("--weight", metavar="COLUMN", help="The column or edge attribute of the weights.")
    ] = None
    labels: Annotated[
        str | None, typer.Option("--labels", metavar="NAME", help="The node attribute that names the nodes.")
    ] = None
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The Excel sheet that holds the graph.")
    ] = None
    undirected: Annotated[bool, typer.Option("--undirected", help="Make every edge run both ways.")] = False
    directed: Annotated[
        bool, typer.Option("--directed", help="Make every edge run one way, from source to target.")
    ] = False
    unweighted: Annotated[bool, typer.Option("--unweighted", help="Ignore the weights.")] = False
    keep_zeros: Annotated[
        bool, typer.Option("--keep-zeros", help="Ignore the weights, and count rows with weight 0 as edges.")
    ] = False
    transpose: Annotated[bool, typer.Option("--transpose", help="Reverse every edge.")] = False
    encoding: options.Encoding = None
    missing: Annotated[
        str,
        typer.Option(
            "--missing", metavar="WHAT", help="What to do with a row that lacks a node or a weight: error or skip."
        ),
    ] = "error"
    as_written: Annotated[
        bool, typer.Option("--as-written", help="Accept labels and rows as written, even if they look like mistakes.")
    ] = False
    no_self_loops: Annotated[bool, typer.Option("--no-self-loops", help="Drop edges from a node to itself.")] = False
    largest_component: Annotated[
        bool, typer.Option("--largest-component", help="Keep only the largest strongly connected component.")
    ] = False

    def __post_init__(self) -> None:
        if self.directed and self.undirected:
            raise ValueError("--directed and --undirected contradict each other; give one")

    def load(self, argument: str, format: str | None = None, beside: Sequence[str] = ()) -> Graph:
        """The graph, described on standard error. Its name tells it from the files `beside` it."""
        if name := None if os.path.isfile(argument) else generators.family(argument):
            graph = self._generated(name, argument)
            say(f"{structure(graph).name}: {structure(graph).description}")
        else:
            _check_source(argument)
            graph = read_graph(argument, **self._for_reading(format))
            say(f"{source_name(argument)}: {structure(graph).description}")
            say(f"read as {graph.reading}")
        pruned = self.pruned(graph)
        if pruned is not graph:
            steps = {"largest component": self.largest_component, "without self-loops": self.no_self_loops}
            say(f"{', '.join(filter(steps.get, steps))}: {structure(pruned).description}")
        # A result then says which file it is about.
        name = structure(graph).name or FileNames(beside).name_of(argument)
        return graph_of(replace(structure(pruned), name=name))

    def _for_reading(self, format: str | None) -> dict[str, Any]:
        return {
            "format": format and format_name(format, FORMATS),
            "directed": False if self.undirected else self.directed or None,
            "weighted": False if self.unweighted else None,
            **{name: getattr(self, name) for name in ("keep_zeros", "encoding", "missing", "as_written")},
            **{name: getattr(self, name) for name in ("transpose", "source", "target", "weight", "labels", "sheet")},
        }

    def pruned(self, graph: Graph) -> Graph:
        graph = graph.without_self_loops() if self.no_self_loops else graph
        return graph.largest_component() if self.largest_component else graph

    def _generated(self, family: str, argument: str) -> Graph:
        """It has no weights. It keeps its name, since that may hold a seed."""
        if any(name is not None for name in (self.source, self.target, self.weight, self.labels, self.sheet)):
            raise ValueError(f"{argument} is a generator, which has no columns or attributes to choose from")
        graph = generators.generated(family, argument)
        if self.undirected:
            changed = graph.symmetrized()
            how = "undirected"
        elif self.transpose:
            changed = graph.reversed()
            how = "transposed"
        else:
            return graph
        name = f"{how} {structure(graph).name}"
        return assemble(structure(graph).labels, *structure(changed).arrays()[:2], None, name)


@dataclass(frozen=True)
class Loading(Changes):
    format: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help=f"The file format, detected by default: {', '.join(FORMATS)}."),
    ] = None

    def graph(self, argument: str, beside: Sequence[str] = ()) -> Graph:
        return self.load(argument, self.format, beside)

    def builders(self, arguments: Sequence[str]) -> Iterator[Builder]:
        """The graphs of several arguments, each built when its turn comes. A slip in any is refused at once."""
        families = [None if os.path.isfile(argument) else generators.family(argument) for argument in arguments]
        for family, argument in zip(families, arguments, strict=True):
            if family:
                generators.call(family, argument)
            else:
                _check_source(argument)
        options = Options(**self._for_reading(self.format))
        names = FileNames(arguments)

        def pruned(build: Callable[[], GraphLike]) -> Graph:
            return self.pruned(as_graph(build()))

        def of_argument(family: str | None, argument: str) -> Iterator[Builder]:
            if family is None:
                yield from (
                    (name, partial(pruned, build)) for name, build in builders_in_file(argument, names, options)
                )
                return
            # A generated graph is built first, since its name may hold a seed that is drawn for it.
            try:
                graph = self.pruned(self._generated(family, argument))
            except (MoranError, ValueError) as error:
                yield argument, refusing(message_of(error))
            else:
                yield structure(graph).name or argument, lambda: graph

        return chain.from_iterable(map(of_argument, families, arguments))

    def rooted_graph(self, argument: str, beside: Sequence[str] = ()) -> Graph:
        """A graph on which every run ends, with a note if some nodes can never take over."""
        graph = self.graph(argument, beside)
        check_rooted(graph)
        if structure(graph).engine.n_components > 1:
            say(
                f"note: only {root_size(graph):,} of the {graph.n_nodes:,} nodes can reach all the others, and a "
                "mutant anywhere else cannot fix; --largest-component keeps the largest part in which all nodes can "
                "reach each other"
            )
        return graph


def check_rooted(graph: Graph) -> None:
    structure(graph).require_settled()
    if graph.n_edges == graph.n_self_loops:
        raise GraphError("no edge joins two nodes, so a run never ends")
    structure(graph).engine.check()


def root_size(graph: Graph) -> int:
    """The number of nodes from which a mutant can fix, in a rooted graph."""
    return int(structure(graph).in_root().sum())


def _check_source(argument: str) -> None:
    if argument == "-":
        if sys.stdin is None:
            raise ValueError("the graph is - but standard input is closed; pipe a graph in, or name a file")
        if sys.stdin.isatty():
            keys = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
            say(f"reading the graph from standard input; end it with {keys}")
    elif not os.path.exists(argument) and (match := re.fullmatch(r"([\w-]{2,})[:(][^/\\]*", argument)):
        close = difflib.get_close_matches(match[1].lower(), generators.NAMES, n=1)
        advice = f"did you mean {generators.usage(close[0])}?" if close else f"they are {', '.join(generators.NAMES)}"
        raise ValueError(f"{argument!r} is neither a file nor one of the generators; {advice}")
