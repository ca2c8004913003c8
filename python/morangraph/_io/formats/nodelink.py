"""Node-link JSON, as networkx, D3, rustworkx and graphology write it. Nodes are named by their ids.

networkx keeps only the last of repeated edges and invents the nodes that are not declared.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..._support.errors import GraphError
from ..edge_table import TWO_WAY_KINDS
from ..listing import Listing
from ..options import Options
from ..records import Records
from ..spelling import PLAIN_INTEGER


def read_node_link(text: bytes, options: Options) -> Iterator[Listing]:
    """Read an object with a list of nodes, and a list of links or edges; or one with each node's neighbours."""
    import json

    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise GraphError(f"broken JSON ({error}).") from None
    data = data if isinstance(data, dict) else {}
    data = _from_neighbours(data) or data
    nodes: Any = data.get("nodes")
    links: Any = data.get("links", data.get("edges"))
    if not (_is_list_of_objects(nodes) and _is_list_of_objects(links) and isinstance(data.get("directed", True), bool)):
        raise GraphError(
            'this JSON is not in node-link form: an object with lists of objects "nodes" and "links" or "edges", and '
            'optionally "directed": true or false. Write it with node_link_data of networkx, or give an edge list.'
        )
    records = Records(options, ("id", "name"), "entry")
    ends = [link.get(end) for link in links for end in ("source", "target")]
    if None in ends:
        raise GraphError(f"entry {ends.index(None) // 2}: this link lacks its source or its target.")
    numbered = all(type(end) is int for end in ends)
    two_way = _two_way(data)
    nodes = nodes if numbered else list(map(_with_id, nodes))
    keys = [_text(node.get("id", node.get("name", place))) for place, node in enumerate(nodes)]
    by_place = numbered and not _has_integer_keys(nodes, "multigraph" in data)
    for place, (key, node) in enumerate(zip(keys, nodes, strict=True)):
        records.add_node(place, str(place) if by_place else key, _attributes(_flat(node)))
    is_declared = "directed" in data or "options" in data
    for place, link in enumerate(links):
        values = _attributes(_flat(link))
        own = TWO_WAY_KINDS.get(values.get("type", "").casefold(), values.pop("undirected", None) == "True" or None)
        is_declared = is_declared or own is not None
        undirected = (
            own if two_way is None or values.get("type", "").casefold() in ("directed", "undirected") else two_way
        )
        records.add_edge(place, values.pop("source"), values.pop("target"), values, bool(undirected))
    yield records.listing() if is_declared else replace(records.listing(), undirected=None)


def _from_neighbours(data: dict[str, Any]) -> dict[str, Any] | None:
    """The node-link form of an object in which every value is a list of its keys."""
    if not data or not all(isinstance(row, list) and all(_text(end) in data for end in row) for row in data.values()):
        return None
    links = [{"source": source, "target": _text(target)} for source, row in data.items() for target in row]
    return {"nodes": [{"id": key} for key in data], "links": links} if links else None


def _two_way(data: dict[str, Any]) -> bool | None:
    """Whether the edges are undirected; or None where each says so itself, as in a mixed graph of graphology."""
    options = data.get("options")
    if "directed" not in data and isinstance(options, dict) and options.get("type") in ("undirected", "mixed"):
        return True if options["type"] == "undirected" else None
    return not data.get("directed", True)


def _has_integer_keys(nodes: list[dict[str, Any]], from_networkx: bool) -> bool:
    """If not, integer ends are places in the list of nodes, as in D3. networkx may call its key "name"."""
    if from_networkx and all("id" not in node and type(node.get("name")) is int for node in nodes):
        return True
    return any(PLAIN_INTEGER.fullmatch(_text(node.get("id"))) for node in nodes)


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    """rustworkx keeps the attributes under "data", and graphology under "attributes"."""
    nested = (entry[name] for name in ("data", "attributes") if isinstance(entry.get(name), dict))
    return {name: value for part in (*nested, entry) for name, value in part.items()}


def _with_id(node: dict[str, Any]) -> dict[str, Any]:
    """graphology calls the id "key"."""
    return node | ({"id": node["key"]} if "key" in node and not node.keys() & {"id", "name"} else {})


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _attributes(entry: dict[str, Any]) -> dict[str, str]:
    return {name: "" if value is None else _text(value) for name, value in entry.items()}


def _text(value: Any) -> str:
    try:
        return str(value)
    except RecursionError:
        raise GraphError("broken JSON (it is nested too deeply).") from None
