"""The graphs of a sweep, each with its name. They are built one at a time, and one that cannot be says why."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

from ..._io.options import Options
from ..._io.reading import graph_builders
from ..._io.source import source_name
from ..._model.foreign import is_foreign_graph
from ..._model.graph import Graph, as_graph, as_population, structure
from ..._support.advice import message_of
from ..._support.errors import MoranError, recording

#: A graph or a path; or an iterable of those, or a mapping from names to graphs.
Graphs: TypeAlias = Any


class Entry(NamedTuple):
    name: Hashable
    #: The graph, or why there is none.
    graph: Graph | str
    #: What building it warned of.
    warnings: tuple[str, ...] = ()


def built(name: Hashable, build: Callable[[], Graph]) -> Entry:
    with recording(quiet=True) as said:
        try:
            return Entry(name, as_population(build()), tuple(said))
        except (MoranError, ValueError) as error:
            return Entry(name, message_of(error), tuple(said))


def of_file(path: str, options: Options, change: Callable[[Graph], Graph] = as_graph) -> Iterator[Entry]:
    """The graphs of a file of many are numbered from 1."""
    name, number = source_name(path), 0
    try:
        with recording(quiet=True) as said:
            builders = graph_builders(path, options)
            first = list(islice(builders, 2))
        for number, build in enumerate(chain(first, builders), 1):
            entry = built(f"{name}:{number}" if len(first) > 1 else name, lambda: change(build()))  # noqa: B023
            yield entry._replace(warnings=(*said, *entry.warnings))
        if not first:
            yield Entry(name, "the file holds no graph")
    except (MoranError, OSError) as error:
        yield Entry(f"{name}:{number + 1}" if number else name, message_of(error))


def entries_of(graphs: Graphs) -> Iterator[Entry]:
    """A graph with no name goes by its position."""
    alone = (
        isinstance(graphs, Graph | str | os.PathLike) or is_foreign_graph(graphs) or not isinstance(graphs, Iterable)
    )
    if isinstance(graphs, Mapping) and not alone:
        yield from (built(name, lambda: as_graph(graph)) for name, graph in graphs.items())  # noqa: B023
        return
    for place, item in enumerate([graphs] if alone else graphs):
        if isinstance(item, str | os.PathLike):
            yield from of_file(os.fspath(item), Options())
        else:
            name = structure(item).name if isinstance(item, Graph) else None
            yield built(name or place, lambda: as_graph(item))  # noqa: B023
