"""Node-link JSON, as networkx and D3 write it. Nodes are named by their ids.

networkx keeps only the last of repeated edges and invents the nodes that are not declared.
"""

from collections.abc import Iterator
from typing import Any

from ..._model.spelling import is_count
from ..._support.errors import GraphError
from ..listing import Listing
from ..options import Options
from ..records import Records


def read_node_link(text: bytes, options: Options) -> Iterator[Listing]:
    """Read an object with a list of nodes, and a list of links or edges."""
    import json

    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise GraphError(f"broken JSON ({error}).") from None
    data = data if isinstance(data, dict) else {}
    nodes: Any = data.get("nodes")
    links: Any = data.get("links", data.get("edges"))
    if not (_is_list_of_objects(nodes) and _is_list_of_objects(links) and isinstance(data.get("directed", True), bool)):
        raise GraphError(
            'this JSON is not in node-link form: an object with lists of objects "nodes" and "links" or "edges", and '
            'optionally "directed": true or false. Write it with node_link_data of networkx, or give an edge list.'
        )
    records = Records(options, ("id", "name"), "entry")
    keys = [_text(node.get("id", node.get("name", place))) for place, node in enumerate(nodes)]
    ends = [link.get(end) for link in links for end in ("source", "target")]
    if None in ends:
        raise GraphError(f"entry {ends.index(None) // 2}: this link lacks its source or its target.")
    # D3 and early networkx give the ends as places in the list of nodes.
    by_place = all(type(end) is int for end in ends) and not any(is_count(_text(node.get("id"))) for node in nodes)
    for place, (key, node) in enumerate(zip(keys, nodes, strict=True)):
        records.add_node(place, str(place) if by_place else key, _attributes(node))
    for place, link in enumerate(links):
        values = _attributes(link)
        records.add_edge(place, values.pop("source"), values.pop("target"), values, not data.get("directed", True))
    yield records.listing()


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _attributes(entry: dict[str, Any]) -> dict[str, str]:
    return {name: "" if value is None else _text(value) for name, value in entry.items()}


def _text(value: Any) -> str:
    try:
        return str(value)
    except RecursionError:
        raise GraphError("broken JSON (it is nested too deeply).") from None
