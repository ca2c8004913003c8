"""GraphML. Nodes are named by their ids.

networkx refuses graphs that mix directed and undirected edges, leaves default weights out and
gives no line numbers, so this reads the XML events itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..listing import WEIGHT_ATTRIBUTES, Listing, Records, shown


def read_graphml(text: bytes, weighted: bool | None) -> Iterator[Listing]:
    """Read each top-level graph. Nested graphs join the one that holds them."""
    from xml.parsers import expat

    reader = _Reader(weighted)
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        reader.line = parser.CurrentLineNumber + blank_lines
        try:
            reader.start(tag.removeprefix("graphml:"), attributes)
        except KeyError as missing:
            raise GraphError(f"line {reader.line}: <{tag}> has no {missing} attribute.") from None

    def refuse_declaration(*_: object) -> None:
        raise GraphError(
            "it declares XML entities or attributes, which can expand without end and are not read. Delete its DOCTYPE."
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: reader.end()
    parser.CharacterDataHandler = reader.characters
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
    document = text.lstrip()
    blank_lines = text.count(b"\n", 0, len(text) - len(document))
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise GraphError(f"line {error.lineno + blank_lines}: broken XML ({cause}).") from None
    for records in reader.graphs:
        yield records.listing()


@dataclass
class _Reader:
    weighted: bool | None
    line: int = 0
    graphs: list[Records] = field(default_factory=list)
    open_tags: list[str] = field(default_factory=list)
    undirected: list[bool] = field(default_factory=list)
    """The default direction of each open graph."""
    weight_keys: dict[str, str] = field(default_factory=dict)
    """The attribute name behind each key that may hold weights. One name may have several keys."""
    numeric_keys: dict[str, str] = field(default_factory=dict)
    """The attribute name behind each key of a numeric type."""
    defaults: dict[str, str] = field(default_factory=dict)
    key: str = ""
    edge: tuple[int, str, str, bool] = (0, "", "", False)
    edge_values: dict[str, str] = field(default_factory=dict)
    content: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self.open_tags[-1] if self.open_tags else None
        if parent is None and tag != "graphml":
            raise GraphError(f"this is XML of the kind {shown(tag)}. Export it as GraphML.")
        if tag == "hyperedge" or (tag, parent) == ("graph", "edge"):
            raise GraphError(f"line {self.line}: an edge must join two nodes and hold no graph.")
        match parent, tag:
            case None, _:
                pass
            case "graphml", "key":
                self.key = attributes["id"]
                name = attributes.get("attr.name", self.key).strip().casefold()
                if name in WEIGHT_ATTRIBUTES and attributes.get("for", "all") in ("edge", "all"):
                    self.weight_keys[self.key] = name
                if attributes.get("attr.type") in ("int", "long", "float", "double"):
                    self.numeric_keys[self.key] = attributes.get("attr.name", self.key)
            case "key", "default":
                self.content = []
            case (("graphml" | "node"), "graph"):
                if parent == "graphml":
                    self.graphs.append(Records(self.weighted))
                default = attributes.get("edgedefault", "directed")
                self.undirected.append(self._choice(default, ("undirected",), ("directed",)))
            case "graph", "node":
                self.graphs[-1].add_node(self.line, attributes["id"])
            case "graph", "edge":
                undirected = self.undirected[-1]
                if "directed" in attributes:
                    undirected = self._choice(attributes["directed"], ("false", "0"), ("true", "1"))
                self.edge = self.line, attributes["source"], attributes["target"], undirected
                self.edge_values = {}
            case "edge", "data":
                self.key, self.content = attributes["key"], []
                if self.key in self.numeric_keys:
                    self.graphs[-1].numeric_attributes.add(self.numeric_keys[self.key])
                if self.key == "weight":  # Some writers leave this key undeclared.
                    self.weight_keys.setdefault(self.key, "weight")
            case _, ("node" | "edge") if parent != "other":
                raise GraphError(f"line {self.line}: <{tag}> stands outside a <graph>.")
            case _:
                tag = "other"
        self.open_tags.append(tag)

    def characters(self, text: str) -> None:
        if self.content is not None:
            self.content.append(text)

    def end(self) -> None:
        tag = self.open_tags.pop()
        if tag in ("default", "data"):
            if self.key in self.weight_keys:
                found = self.defaults if tag == "default" else self.edge_values
                found[self.weight_keys[self.key]] = "".join(self.content or [])
            self.content = None
        elif tag == "graph":
            self.undirected.pop()
        elif tag == "edge":
            line, source, target, undirected = self.edge
            name = "weight" if "weight" in self.weight_keys.values() else "value"
            weight = self.edge_values.get(name, self.defaults.get(name))
            self.graphs[-1].add_edge(line, source, target, weight, undirected)

    def _choice(self, value: str, yes: tuple[str, ...], no: tuple[str, ...]) -> bool:
        word = value.strip().casefold()
        if word not in yes + no:
            raise GraphError(f"line {self.line}: {shown(value)} must be {yes[0]} or {no[0]}.")
        return word in yes
