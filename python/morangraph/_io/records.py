"""Formats that declare nodes and edges one by one, each with named attributes."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._support.advice import Offer, offer
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.text import shown
from .columns import unclear_weight
from .headings import cannot_be_weight
from .listing import Listing, repeated
from .options import Options
from .refusals import IGNORE_WEIGHTS, bad_weight, refusal, showing
from .spelling import LOGICAL, MISSING, NUMBER, number_value, typed_labels

Attributes = Mapping[str, str]


def refuse_unclear_attributes(
    names: Iterable[object], values_of: Callable[[str], Sequence[str]], unweighted: Offer | None = None
) -> None:
    """Where no edge attribute is named as the weight, any that holds numbers which differ might be it."""
    rivals = []
    for name in names:
        if isinstance(name, str) and not cannot_be_weight(name):
            values = {value.strip() for value in values_of(name)}
            numbers = {value for value in values if value in LOGICAL or NUMBER.fullmatch(value)}
            if len(values) > 1 and numbers and all(map(MISSING.fullmatch, values - numbers)):
                rivals.append(name)
    if rivals:
        raise unclear_weight("edge attribute", rivals, [offer(weight=name) for name in rivals], unweighted)


def find(name: str, names: Collection[str]) -> str | None:
    """Return `name` if it is among `names`, and otherwise one that differs only in case."""
    return name if name in names else next((other for other in names if other.casefold() == name), None)


@dataclass
class Records:
    """Collects one graph."""

    options: Options
    label_names: tuple[str, ...] = ()
    """The attributes that label a node by default, best first. Without one its id does."""
    unit: str = "line"
    """What the numbers in messages count."""
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[int, str, str, Attributes, bool]] = field(default_factory=list)
    edge_attributes: dict[str, str] = field(default_factory=dict)
    """One value of each attribute that edges have or may have."""
    edge_defaults: dict[str, str] = field(default_factory=dict)

    def add_node(self, place: int, key: str, attributes: Attributes) -> None:
        """Declare the node that edges call `key`."""
        if key.strip() in self.nodes:
            raise GraphError(f"{self.unit} {place}: the node {shown(key.strip())} is declared twice.")
        self.nodes[key.strip()] = attributes

    def add_edge(self, place: int, source: str, target: str, attributes: Attributes, undirected: bool) -> None:
        """List an edge. Its attributes may still be filled in afterwards."""
        self.edges.append((place, source.strip(), target.strip(), attributes, undirected))

    def listing(self) -> Listing:
        """Return the graph, with nodes in the order of their declaration."""
        index = {key: position for position, key in enumerate(self.nodes)}
        ends = []
        self.edge_attributes.update(self.edge_defaults)
        for place, source, target, attributes, _ in self.edges:
            self.edge_attributes.update(attributes)
            for key in (source, target):
                if key not in index:
                    raise GraphError(f"{self.unit} {place}: the node {shown(key)} is never declared.")
                ends.append(index[key])
        pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
        undirected = np.array([edge[4] for edge in self.edges], dtype=bool)
        of_nodes = dict.fromkeys(name for attributes in self.nodes.values() for name in attributes)
        labels, naming = self._labels(of_nodes)
        with showing(f"{source} -> {target} {dict(attributes)}" for _, source, target, attributes, _ in self.edges):
            weights, weighing = self._weights()
        listing = Listing(typed_labels(labels), pairs[:, 0], pairs[:, 1], weights, undirected)
        listing.place = lambda row: f"{self.unit} {self.edges[row][0]}"
        return (
            listing.noting(weight=next(iter(weighing), None))
            .leaving("node attribute", *(name for name in of_nodes if name not in naming))
            .leaving("edge attribute", *(name for name in self.edge_attributes if name not in weighing))
        )

    def _labels(self, present: Collection[str]) -> tuple[list[str], list[str]]:
        """The labels, and the attributes that they come from."""
        if (asked := self.options.labels) is None:
            names = [name for wish in self.label_names if (name := find(wish, present))]
        elif asked in present or asked == "id":
            names = [asked]
        else:
            raise GraphError(f"no node has the attribute {shown(asked)}. They have {shown(['id', *present])}.")
        labels = [next((own[n].strip() for n in names if n in own), "") or key for key, own in self.nodes.items()]
        if (twin := repeated(labels)) is None:
            return labels, names
        if asked is not None:
            raise refusal(f"several nodes have {shown(twin)} as their {shown(asked)}.", offer(labels="id"))
        return list(self.nodes), []

    def _weights(self) -> tuple[Floats | None, list[str]]:
        """The weights, and the attributes that they come from. An edge without a weight has weight 1."""
        present = self.edge_attributes
        asked = self.options.weight
        if asked is not None and asked not in present:
            raise GraphError(f"no edge has the attribute {shown(asked)}. They have {shown(list(present))}.")
        name = str(asked) if asked is not None else find("weight", present) or find("value", present) or "weight"
        spellings = [name] if asked is not None else [name, *(n for n in present if n.casefold() == name.casefold())]
        default = next((self.edge_defaults[n].strip() for n in spellings if n in self.edge_defaults), None)
        texts = [next((edge[3][n].strip() for n in spellings if n in edge[3]), default) for edge in self.edges]
        if all(text is None for text in texts):
            if not self.options.ignores_weights:
                refuse_unclear_attributes(present, self._values_of)
            return None, []
        weights = [1.0 if text is None else number_value(text) for text in texts]
        for edge, text, value in zip(self.edges, texts, weights, strict=True):
            if not 0 <= value < math.inf and not MISSING.fullmatch(text or ""):
                if self.options.ignores_weights:
                    return None, []
                raise bad_weight(f"{self.unit} {edge[0]}", text or "", IGNORE_WEIGHTS)
        return np.array(weights), spellings

    def _values_of(self, name: str) -> list[str]:
        return [edge[3].get(name, self.edge_defaults.get(name, "")) for edge in self.edges]
