"""The graphs of networkx, igraph and rustworkx. None of the three is imported."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Number, Real
from typing import Any, Protocol

from .._support.errors import GraphError, warn
from .building import Listed
from .columns import named_weight
from .doubts import likely_weight
from .edges import Edges, from_rows, is_instance, is_networkx
from .labels import as_labels
from .reading import Reading, leaving
from .spelling import NUMBER


class NetworkxGraph(Protocol):
    def is_multigraph(self) -> bool: ...


class IGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class RustworkxGraph(Protocol):
    def weighted_edge_list(self) -> Any: ...


def is_foreign_graph(value: object) -> bool:
    kinds = (("igraph", "Graph"), ("rustworkx", "PyGraph"), ("rustworkx", "PyDiGraph"))
    return is_networkx(value) or any(is_instance(value, *kind) for kind in kinds)


def is_undirected_view(edges: object) -> bool:
    """Whether these are the `edges` of an undirected networkx graph. Directed views have other names."""
    return type(edges).__module__.startswith("networkx") and type(edges).__name__ in ("EdgeView", "EdgeDataView")


def from_foreign(graph: Any, weight: str | None) -> Listed:
    if not is_foreign_graph(graph):
        raise TypeError(f"expected a networkx, igraph or rustworkx graph, not {type(graph).__name__}")
    if is_networkx(graph):
        library, nodes, edges, directed = "networkx", graph.nodes, list(graph.edges(data=True)), graph.is_directed()
    elif is_instance(graph, "igraph", "Graph"):
        names = graph.vs["name"] if "name" in graph.vs.attributes() else [None] * graph.vcount()
        library, nodes, directed = "igraph", _labels(names, range(graph.vcount())), graph.is_directed()
        edges = [(nodes[edge.source], nodes[edge.target], _present(edge.attributes())) for edge in graph.es]
    else:
        library, nodes = "rustworkx", _labels(graph.nodes(), list(graph.node_indices()))
        label = dict(zip(graph.node_indices(), nodes, strict=True))
        directed = is_instance(graph, "rustworkx", "PyDiGraph")
        # Parallel edges are two, whichever way round each was added.
        listed = ((u, v, data) if directed or u <= v else (v, u, data) for u, v, data in graph.weighted_edge_list())
        edges = [(label[u], label[v], _payload(data)) for u, v, data in listed]
    found, reading, numeric = with_attributes(edges, nodes, weight)
    if weight is not None and (name := likely_weight(numeric)):
        warn(
            f"the edge attribute {name!r} was not read as weights; use Graph.from_networkx(g, weight={name!r}), or "
            "weight=None"
        )
    return Listed(found, not directed, replace(reading, format=library, assumed=False))


def with_attributes(
    rows: Sequence[Any], nodes: Iterable[Hashable] | None, weight: str | None
) -> tuple[Edges, Reading, list[str]]:
    """Read (source, target, attributes) rows. If they have no `weight`, also name the attributes that might be it."""
    present = {name: value for *_, data in rows for name, value in data.items()}
    if weight not in (None, "weight", *present):
        raise GraphError(f"no edge has the attribute {weight!r}; they have {sorted(map(str, present))}")
    edges = from_rows(((u, v, data[weight]) if weight in data else (u, v) for u, v, data in rows), nodes)
    others = [name for name in present if name != weight]
    reading = leaving(Reading("rows", weight=weight if weight in present else None), "edge attribute", *others)
    names = [] if weight in present else [name for name in others if isinstance(name, str)]
    return edges, reading, [name for name in names if named_weight([name]) == 0 or _is_number(present[name])]


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _labels(names: Iterable[Any], indices: Sequence[int]) -> Sequence[Hashable]:
    """The nodes' own names where each has one, and otherwise their indices."""
    names = list(names)
    if not all(isinstance(name, str | Real | tuple) for name in names):
        return indices
    try:
        return as_labels(names)
    except GraphError as error:
        warn(f"nodes are named by their indices, as their names will not do: {error}")
        return indices


def _present(attributes: Mapping[str, Any]) -> Mapping[str, Any]:
    """igraph gives None for an attribute that only other edges have."""
    return {name: value for name, value in attributes.items() if value is not None}


def _payload(data: Any) -> Mapping[str, Any]:
    """An edge of rustworkx holds any one object."""
    if isinstance(data, Mapping):
        return data
    if isinstance(data, Number) or (isinstance(data, str) and NUMBER.fullmatch(data.strip())):
        return {"weight": data}
    slots = (getattr(kind, "__slots__", ()) for kind in type(data).__mro__)
    names = [*getattr(data, "_fields", ()), *chain.from_iterable([s] if isinstance(s, str) else s for s in slots)]
    return {name: getattr(data, name) for name in names if hasattr(data, name)} | getattr(data, "__dict__", {})
