"""What every format is read into, and the rules that turn it into a graph."""

import math
import re
import reprlib
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.columns import cannot_be_weight
from .._model.graph import Graph
from .._support.errors import GraphError, warn

Integers = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|nan|inf|infinity)", re.I | re.A)
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
MISSING = re.compile(r"|-+|\?|#?n/?a|nan|null|none", re.I)
WEIGHT_ATTRIBUTES = ("weight", "value")
IGNORE_WEIGHTS = "Correct it, or pass weighted=False to ignore the weights."

_shortener = reprlib.Repr()
_shortener.maxstring = 60
shown = _shortener.repr  # Quotes a value from a file: short, and with control characters escaped.


@dataclass
class Listing:
    """The edges of one graph as its file lists them."""

    labels: Sequence[Hashable]
    sources: Integers
    targets: Integers
    weights: Floats | None = None
    undirected: bool | Mask = False
    """Whether the file declares all edges undirected, or which ones."""
    is_triangle: bool = False
    """The edges are half of a symmetric matrix, so they have no direction to keep."""

    def graph(self, directed: bool | None) -> Graph:
        """Build the graph. The caller's `directed` overrules the file."""
        as_declared = directed is None or self.is_triangle
        undirected = np.asarray(self.undirected if as_declared else not directed)
        labels, sources, targets, weights = self.labels, self.sources, self.targets, self.weights
        if not undirected.any() or undirected.all():
            one_way = not undirected.any()
            return Graph._from_indices(labels, sources, targets, weights, directed=one_way)
        part = None if weights is None else weights[undirected]
        tails, heads, both_ways = Graph._from_indices(
            labels, sources[undirected], targets[undirected], part, directed=False
        )._arrays()
        return Graph._from_indices(
            labels,
            np.concatenate([sources[~undirected], tails]),
            np.concatenate([targets[~undirected], heads]),
            None if weights is None else np.concatenate([weights[~undirected], both_ways]),
        )

    def ignore_weights(self) -> None:
        """Forget the weights. A zero is still no edge, unless the values are not weights at all."""
        if self.weights is not None and are_weights(self.weights).all():
            keep = self.weights > 0
            self.sources, self.targets = self.sources[keep], self.targets[keep]
            if not isinstance(self.undirected, bool):
                self.undirected = self.undirected[keep]
        self.weights = None


def are_weights(values: Floats) -> Mask:
    """Tell which values are finite and not negative."""
    return (values >= 0) & (values < np.inf)


def weight_value(text: str) -> float:
    """Return the number that `text` spells; NaN if none, or if it would round to zero."""
    if not NUMBER.fullmatch(text):
        return math.nan
    value = float(text)
    return math.nan if value == 0 and re.match(r"[^eE1-9]*[1-9]", text) else value


def weight_error(line: int, text: str, advice: str = IGNORE_WEIGHTS) -> GraphError:
    """Describe a value that cannot be a weight."""
    if not text:
        return GraphError(f"line {line}: the weight is missing. {advice}")
    if not NUMBER.fullmatch(text.replace(",", ".", 1)):
        cause = "is not a number"
    elif text.startswith("-"):
        cause = "is negative"
    elif text[-1].isdigit():
        cause = "is outside the range of double precision"
    else:
        cause = "is not finite"
    return GraphError(f"line {line}: the weight {shown(text)} {cause}. {advice}")


def warn_of_unused_numbers(kind: str, name: str) -> None:
    """Say that a column or attribute might have been the weight."""
    warn(
        f"the {kind} {shown(name)} holds numbers, but was not read as weights. "
        "Name it 'weight' to use it, or pass weighted=False."
    )


def typed_labels(names: Sequence[str]) -> list[int] | list[str]:
    """Return integers if every name is a plain integer, and otherwise the names."""
    if all(map(PLAIN_INTEGER.fullmatch, names)):
        return list(map(int, names))
    return list(names)


def repeated(values: Sequence[Hashable]) -> Hashable | None:
    """Return a value that occurs twice, if there is one."""
    return next((value for value, count in Counter(values).items() if count > 1), None)


@dataclass
class Records:
    """Collects the nodes and edges of a format that declares them one by one."""

    weighted: bool | None
    names: dict[str, str | None] = field(default_factory=dict)
    edges: list[tuple[str, str, float | None, bool, int]] = field(default_factory=list)
    numeric_attributes: set[str] = field(default_factory=set)
    """The names under which edges hold numbers."""

    def add_node(self, line: int, key: str, name: str | None = None) -> None:
        """Declare the node that edges call `key`."""
        key = key.strip()
        if key in self.names:
            raise GraphError(f"line {line}: the node {shown(key)} is declared twice.")
        self.names[key] = name and name.strip()

    def add_edge(self, line: int, source: str, target: str, weight: str | None, undirected: bool) -> None:
        """List an edge. One without a weight has weight 1."""
        value = None
        if weight is not None:
            value = weight_value(weight.strip())
            if self.weighted is not False and not 0 <= value < math.inf:
                raise weight_error(line, weight.strip())
        self.edges.append((source.strip(), target.strip(), value, undirected, line))

    def listing(self) -> Listing:
        """Return the graph, with nodes in the order of their declaration."""
        index = {key: position for position, key in enumerate(self.names)}
        ends = []
        for source, target, _, _, line in self.edges:
            for key in (source, target):
                if key not in index:
                    raise GraphError(f"line {line}: the node {shown(key)} is never declared.")
                ends.append(index[key])
        names = [name or key for key, name in self.names.items()]
        if (twin := repeated(names)) is not None:
            warn(f"several nodes are labelled {shown(twin)}, so nodes are named by their ids.")
            names = list(self.names)
        values = [edge[2] for edge in self.edges]
        weights = None
        if any(value is not None for value in values):
            weights = np.array([1.0 if value is None else value for value in values])
        elif self.weighted is None:
            unused = [name for name in self.numeric_attributes if not cannot_be_weight(name)]
            if unused:
                warn_of_unused_numbers("edge attribute", min(unused))
        pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
        undirected = np.array([edge[3] for edge in self.edges], dtype=bool)
        return Listing(typed_labels(names), pairs[:, 0], pairs[:, 1], weights, undirected)
