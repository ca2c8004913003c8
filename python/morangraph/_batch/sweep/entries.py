"""The graphs of a sweep, each with its name. They are built one at a time, and one that cannot be says why."""

import os
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice
from operator import length_hint
from typing import Any, NamedTuple, NoReturn, TypeAlias

from ..._asking import as_population
from ..._graph import Graph, GraphLike, as_graph, graph_of, structure
from ..._io.objects.libraries import is_foreign_graph
from ..._io.options import Options
from ..._io.reading import graph_builders
from ..._model.structure import Structure
from ..._support.advice import message_of
from ..._support.errors import MoranError
from ..._support.paths import FileNames

#: A graph or a path; an iterable of those, or of `Builder` pairs; or a mapping from names to graphs.
Graphs: TypeAlias = Any
#: A name, and a function that returns the graph.
Builder: TypeAlias = tuple[Hashable, Callable[[], GraphLike]]


class Entry(NamedTuple):
    name: Hashable
    #: The graph, or why there is none.
    graph: Graph | str


def entries_of(graphs: Graphs) -> Iterator[Entry]:
    for name, build in _builders(graphs):
        try:
            entry = Entry(name, graph_of(as_population(build())))
        except (MoranError, ValueError) as error:
            entry = Entry(name, message_of(error))
        yield entry


def expected_count(graphs: Graphs) -> int:
    """It is too low if a file holds several graphs."""
    return 1 if _is_single(graphs) else length_hint(graphs, 1)


def builders_in_file(path: str, names: FileNames, options: Options) -> Iterator[Builder]:
    """The graphs of a file of many are numbered from 1."""
    name = names.name_of(path)
    number = 0
    try:
        builders = graph_builders(path, options, name)
        first = list(islice(builders, 2))
        for number, build in enumerate(chain(first, builders), 1):
            yield f"{name}:{number}" if len(first) > 1 else name, partial(_as_graph, build)
        if not first:
            yield name, refusing("the file holds no graph")
    except (MoranError, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) and error.strerror else message_of(error)
        yield f"{name}:{number + 1}" if number else name, refusing(reason)


def refusing(reason: str) -> Callable[[], NoReturn]:
    def build() -> NoReturn:
        raise ValueError(reason)

    return build


def _as_graph(build: Callable[[], Structure]) -> Graph:
    return graph_of(build())


def _is_single(graphs: Graphs) -> bool:
    return isinstance(graphs, Graph | str | os.PathLike) or is_foreign_graph(graphs) or not isinstance(graphs, Iterable)


def _builders(graphs: Graphs) -> Iterator[Builder]:
    """A graph with no name goes by its position."""
    items = [graphs] if _is_single(graphs) else graphs
    if isinstance(items, Mapping):
        yield from ((name, partial(as_graph, graph)) for name, graph in items.items())
        return
    # The paths of a generator are known only as they come.
    listed = items if isinstance(items, Collection) else ()
    names = FileNames(os.fspath(item) for item in listed if isinstance(item, str | os.PathLike))
    for position, item in enumerate(items):
        if isinstance(item, str | os.PathLike):
            yield from builders_in_file(os.fspath(item), names, Options())
        elif isinstance(item, tuple) and len(item) == 2 and callable(item[1]):
            yield item
        else:
            name = structure(item).name if isinstance(item, Graph) else None
            yield name or position, partial(as_graph, item)
