"""The graphs of a sweep, each with its name. They are built one at a time, and one that cannot be says why."""

import os
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

from ..._graph import Graph, as_graph, as_population, graph_of, structure
from ..._io.objects.libraries import is_foreign_graph
from ..._io.options import Options
from ..._io.reading import graph_builders
from ..._support.advice import message_of
from ..._support.errors import MoranError
from ..._support.paths import FileNames

#: A graph or a path; or an iterable of those, or a mapping from names to graphs.
Graphs: TypeAlias = Any


class Entry(NamedTuple):
    name: Hashable
    #: The graph, or why there is none.
    graph: Graph | str


def built(name: Hashable, build: Callable[[], Graph]) -> Entry:
    try:
        return Entry(name, graph_of(as_population(build())))
    except (MoranError, ValueError) as error:
        return Entry(name, message_of(error))


def of_file(
    path: str, names: FileNames, options: Options, change: Callable[[Graph], Graph] = as_graph
) -> Iterator[Entry]:
    """The graphs of a file of many are numbered from 1."""
    name = names.name_of(path)
    number = 0
    try:
        builders = graph_builders(path, options, name)
        first = list(islice(builders, 2))
        for number, build in enumerate(chain(first, builders), 1):
            yield built(f"{name}:{number}" if len(first) > 1 else name, lambda: change(graph_of(build())))  # noqa: B023
        if not first:
            yield Entry(name, "the file holds no graph")
    except (MoranError, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) and error.strerror else message_of(error)
        yield Entry(f"{name}:{number + 1}" if number else name, reason)


def entries_of(graphs: Graphs) -> Iterator[Entry]:
    """A graph with no name goes by its position."""
    alone = (
        isinstance(graphs, Graph | str | os.PathLike) or is_foreign_graph(graphs) or not isinstance(graphs, Iterable)
    )
    if isinstance(graphs, Mapping) and not alone:
        yield from (built(name, lambda: as_graph(graph)) for name, graph in graphs.items())  # noqa: B023
        return
    items = [graphs] if alone else graphs
    # The paths of a generator are known only as they come.
    listed = items if isinstance(items, Collection) else ()
    names = FileNames(os.fspath(item) for item in listed if isinstance(item, str | os.PathLike))
    for place, item in enumerate(items):
        if isinstance(item, str | os.PathLike):
            yield from of_file(os.fspath(item), names, Options())
        else:
            name = structure(item).name if isinstance(item, Graph) else None
            yield built(name or place, lambda: as_graph(item))  # noqa: B023
