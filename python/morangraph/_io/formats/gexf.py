"""GEXF, the format of Gephi. Nodes are named by their labels, or by their ids where they have none.

networkx refuses graphs that mix directed and undirected edges, invents the nodes that are not
declared and leaves default weights out, so this reads the XML events itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.text import shown
from ..listing import Listing
from ..options import Options
from ..records import Records, find
from ..refusals import refusal
from .xml import XmlReader

_TWO_WAY = ("undirected", "mutual")
_ONE_WAY = ("directed",)


def read_gexf(text: bytes, options: Options) -> Iterator[Listing]:
    """Read the graph. A dynamic one has every edge that ever exists."""
    return _Reader(options).read(text, "gexf")


@dataclass
class _Reader(XmlReader):
    default_type: str = "undirected"
    kind: str = ""
    """Whether the attributes at hand are those of a node or of an edge."""
    titles: dict[tuple[str, str], str] = field(default_factory=dict)
    title: str = ""
    values: dict[str, str] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> bool:
        match parent, tag:
            case "gexf", "graph":
                self.graphs.append(Records(self.options, ("label",)))
                self.default_type = attributes.get("defaultedgetype", "undirected")
            case "graph", "attributes":
                self.kind = attributes.get("class", "node")
            case "attributes", "attribute":
                self.title = self.titles[self.kind, attributes["id"]] = attributes.get("title", attributes["id"])
            case "attribute", "default":
                self.content.clear()
            case (("graph" | "node"), ("nodes" | "edges")) | (("node" | "edge"), "attvalues"):
                pass
            case "nodes", "node":
                self._open(tag, attributes, "label")
                self.graphs[-1].add_node(self.line, attributes["id"], self.values)
            case "edges", "edge":
                self._open(tag, attributes, "label", "weight")
                # networkx writes a user's attribute "type" in the place of the direction.
                own = attributes.get("type", "").strip().casefold()
                two_way = self.choice(own if own in _TWO_WAY + _ONE_WAY else self.default_type, _TWO_WAY, _ONE_WAY)
                self.graphs[-1].add_edge(self.line, attributes["source"], attributes["target"], self.values, two_way)
            case "attvalues", "attvalue":
                self._set(attributes.get("for") or attributes["id"], attributes["value"])
            case _, ("node" | "edge"):
                raise GraphError(f"line {self.line}: <{tag}> stands outside the <{tag}s> of a <graph>.")
            case _:
                return False
        return True

    def end(self, tag: str) -> None:
        if tag == "default" and self.kind == "edge":
            self.graphs[-1].edge_defaults[self.title] = "".join(self.content)

    def _open(self, kind: str, attributes: dict[str, str], *names: str) -> None:
        self.kind = kind
        self.seen = set()
        self.values = {name: attributes[name] for name in names if name in attributes}

    def _weight_names(self) -> tuple[str, ...]:
        """Those that may be read as the weight of the edge at hand."""
        if self.options.weight is not None:
            return (str(self.options.weight).casefold(),)
        declared = [title for (kind, _), title in self.titles.items() if kind == "edge"]
        return ("weight",) if find("weight", [*self.values, *declared]) else ("weight", "value")

    def _set(self, key: str, value: str) -> None:
        title = self.titles.get((self.kind, key), key)
        is_weight = self.kind == "edge" and title.casefold() in self._weight_names()
        if is_weight and title in self.seen and self.values[title] != value:
            if not self.options.ignores_weights:
                raise refusal(f"line {self.line}: {shown(title)} changes over time.", offer(weighted=False))
            value = "1"  # The edge exists at some time, even if its last weight is 0.
        if is_weight and title.casefold() == "weight" and title != self.options.weight:
            self.values.pop("weight", None)  # The attribute overrides the static weight.
        self.seen.add(title)
        self.values[title] = value
