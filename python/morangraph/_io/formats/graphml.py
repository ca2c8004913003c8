"""GraphML. Nodes are named by their ids.

networkx refuses graphs that mix directed and undirected edges, leaves default weights out and
gives no line numbers, so this reads the XML events itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..listing import Listing
from ..options import Options
from ..records import Records
from .xml import XmlReader


def read_graphml(text: bytes, options: Options) -> Iterator[Listing]:
    """Read each top-level graph. Nested graphs join the one that holds them."""
    return _Reader(options).read(text, "graphml")


@dataclass
class _Reader(XmlReader):
    undirected: list[bool] = field(default_factory=list)
    """The default direction of each open graph."""
    names: dict[str, str] = field(default_factory=dict)
    """The attribute name behind each key. One name may have several keys."""
    edge_names: list[str] = field(default_factory=list)
    defaults: dict[str, str] = field(default_factory=dict)
    """Those of edges."""
    owners: list[dict[str, str]] = field(default_factory=list)
    """The attributes of each open key, node and edge."""
    name: str = ""

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> bool:
        if tag == "hyperedge" or (tag, parent) == ("graph", "edge"):
            raise GraphError(f"line {self.line}: an edge must join two nodes and hold no graph.")
        match parent, tag:
            case "graphml", "key":
                self.name = self.names[attributes["id"]] = attributes.get("attr.name", attributes["id"]).strip()
                is_for_edges = attributes.get("for", "all") in ("edge", "all")
                if is_for_edges:
                    self.edge_names.append(self.name)
                self.owners.append(self.defaults if is_for_edges else {})
            case "key", "default":
                self.content.clear()
            case (("graphml" | "node"), "graph"):
                if parent == "graphml":
                    self.graphs.append(Records(self.options, edge_attributes=dict.fromkeys(self.edge_names, "")))
                    self.graphs[-1].edge_defaults = self.defaults
                default = attributes.get("edgedefault", "directed")
                self.undirected.append(self.choice(default, ("undirected",), ("directed",)))
            case "graph", "node":
                self.owners.append({})
                self.graphs[-1].add_node(self.line, attributes["id"], self.owners[-1])
            case "graph", "edge":
                undirected = self.undirected[-1]
                if "directed" in attributes:
                    undirected = self.choice(attributes["directed"], ("false", "0"), ("true", "1"))
                self.owners.append({})
                ends = attributes["source"], attributes["target"]
                self.graphs[-1].add_edge(self.line, *ends, self.owners[-1], undirected)
            case (("node" | "edge"), "data"):
                key = attributes["key"] if parent == "edge" else attributes.get("key", "")
                self.name = self.names.get(key, key)  # Some writers leave their keys undeclared.
                self.content.clear()
            case _, ("node" | "edge") if parent != "other" and parent != "data":
                raise GraphError(f"line {self.line}: <{tag}> stands outside a <graph>.")
            case _:
                return False
        return True

    def end(self, tag: str) -> None:
        if tag in ("default", "data"):
            self.owners[-1][self.name] = "".join(self.content)
        elif tag == "graph":
            self.undirected.pop()
        elif tag in ("key", "node", "edge"):
            self.owners.pop()
