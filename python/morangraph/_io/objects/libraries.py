"""The graphs of networkx, igraph and rustworkx. None of the three is imported."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Number, Real
from typing import Any, Protocol

import numpy as np

from ..._model.labels import as_labels, index_endpoints, is_instance
from ..._model.structure import Structure
from ..._support.advice import Offer, offer
from ..._support.errors import GraphError
from ..building import build
from ..listing import Listing, repeated
from ..options import Options
from ..records import find, refuse_unclear_attributes
from ..refusals import showing
from ..spelling import NUMBER
from .frames import as_weights


class NetworkxGraph(Protocol):
    def is_multigraph(self) -> bool: ...


class IGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class RustworkxGraph(Protocol):
    def weighted_edge_list(self) -> Any: ...


def is_foreign_graph(value: object) -> bool:
    kinds = (("networkx", "Graph"), ("igraph", "Graph"), ("rustworkx", "PyGraph"), ("rustworkx", "PyDiGraph"))
    return any(is_instance(value, *kind) for kind in kinds)


def from_library(graph: Any, weight: str | None) -> Structure:
    if not is_foreign_graph(graph):
        raise TypeError(f"expected a networkx, igraph or rustworkx graph, not {type(graph).__name__}")
    names: list[Any]
    if is_instance(graph, "networkx", "Graph"):
        library = "networkx"
        directed = graph.is_directed()
        indices = names = list(graph.nodes)
        edges = list(graph.edges(data=True))
    elif is_instance(graph, "igraph", "Graph"):
        library = "igraph"
        directed = graph.is_directed()
        indices = list(range(graph.vcount()))
        naming = [name for name in ("_nx_name", "name") if name in graph.vs.attributes()]
        names = graph.vs[naming[0]] if naming else indices
        edges = [(edge.source, edge.target, _present(edge.attributes())) for edge in graph.es]
    else:
        library = "rustworkx"
        directed = is_instance(graph, "rustworkx", "PyDiGraph")
        indices = list(graph.node_indices())
        names = [node.get("__networkx_node__") if isinstance(node, dict) else node for node in graph.nodes()]
        edges = [(source, target, _payload(data)) for source, target, data in graph.weighted_edge_list()]
    listing = with_attributes(edges, indices, weight, offer("for no weights, in Graph.from_networkx", weight=None))
    if names is not indices and all(isinstance(name, str | Real | tuple) for name in names):
        is_usable = repeated(names) is None
        listing = replace(listing, labels=names) if is_usable else listing.leaving("node attribute", "name")
    # Parallel edges are two, whichever way round each was added.
    listing = replace(listing, undirected=not directed, rows_add_up=True, as_written=True)
    return build(listing.noting(format=library), Options())


def with_attributes(
    rows: Sequence[Any], nodes: Iterable[Hashable] | None, weight: str | None, unweighted: Offer
) -> Listing:
    """Read (source, target, attributes) rows. An edge without the attribute `weight` weighs 1."""
    present = list(dict.fromkeys(name for *_, data in rows for name in data))
    if weight == "weight":
        name = find(weight, [name for name in present if isinstance(name, str)])
    elif weight is None or weight in present:
        name = weight
    else:
        raise GraphError(f"no edge has the attribute {weight!r}; they have {sorted(map(str, present))}")
    labels = None if nodes is None else as_labels(nodes)
    listing = Listing(*index_endpoints([row[0] for row in rows], [row[1] for row in rows], labels))
    if name is not None:
        listing.weights = as_weights(np.fromiter((data.get(name, 1.0) for *_, data in rows), dtype=object))
    elif weight is not None:
        with showing(map(str, rows)):
            refuse_unclear_attributes(present, lambda name: [str(data.get(name, "")) for *_, data in rows], unweighted)
    return listing.noting(weight=name).leaving("edge attribute", *(other for other in present if other != name))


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
