"""What every format is read into, and the rules that turn it into a graph."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.building import Listed, build
from .._model.edges import Edges, TwoWay
from .._model.graph import Graph, graph_of
from .._model.reading import Reading, leaving
from .._model.spelling import NUMBER, shown
from .._support.advice import offer, passing
from .._support.errors import GraphError
from .options import Options

Integers = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
MISSING = re.compile(r"|-+|\?|#?n/?a|nan|null|none", re.I)
IGNORE_WEIGHTS = "Correct it." + passing(offer("to ignore the weights", weighted=False))


@dataclass
class Listing:
    """The edges of one graph as its file lists them."""

    labels: Sequence[Hashable]
    sources: Integers
    targets: Integers
    weights: Floats | None = None
    undirected: TwoWay = False
    """Whether the file declares all edges undirected, or which ones."""
    is_triangle: bool = False
    """The edges are half of a symmetric matrix, so they have no direction to keep."""
    rows_add_up: bool = False
    """Each row is one more edge, even if another lists the same pair the other way round."""
    reading: Reading = field(default_factory=Reading)
    """What the reader knows of it."""

    def graph(self, options: Options) -> Graph:
        """Build the graph. The caller's options overrule the file."""
        if options.weighted and self.weights is None:
            raise GraphError("weighted=True, but the file has no weights.")
        two_way = self.undirected if options.directed is None or self.is_triangle else not options.directed
        ends, weights = (
            (self.targets, self.sources) if options.transpose else (self.sources, self.targets),
            self.weights,
        )
        if self.rows_add_up and options.weighted is not False:
            ends = (np.minimum(*ends), np.maximum(*ends)) if two_way else ends
            weights = np.ones(len(self.sources)) if weights is None else weights
        reading = replace(
            self.reading, direction="reversed" if options.transpose else "as listed", assumed=options.directed is None
        )
        return graph_of(build(Listed(Edges(self.labels, *ends, weights), two_way, reading), options))

    def noting(self, **facts: Any) -> Listing:
        return replace(self, reading=replace(self.reading, **facts))

    def leaving(self, kind: str, *names: object) -> Listing:
        """With some more things that were not used."""
        return replace(self, reading=leaving(self.reading, kind, *names))


def weight_value(text: str) -> float:
    """Return the number that `text` spells; NaN if none, or if it would round to zero."""
    if not NUMBER.fullmatch(text):
        return math.nan
    value = float(text)
    return math.nan if value == 0 and re.match(r"[^eE1-9]*[1-9]", text) else value


def weight_error(place: str, text: str, way_out: str = IGNORE_WEIGHTS) -> GraphError:
    """Describe a value that cannot be a weight."""
    if not text:
        return GraphError(f"{place}: the weight is missing. " + way_out)
    if not NUMBER.fullmatch(text.replace(",", ".", 1)):
        cause = "is not a number"
    elif text.startswith("-"):
        cause = "is negative"
    elif text[-1].isdigit():
        cause = "is outside the range of double precision"
    else:
        cause = "is not finite"
    return GraphError(f"{place}: the weight {shown(text)} {cause}. " + way_out)


def typed_labels(names: Sequence[str]) -> list[int] | list[str]:
    """Return integers if every name is a plain integer, and otherwise the names."""
    if all(map(PLAIN_INTEGER.fullmatch, names)):
        return list(map(int, names))
    return list(names)


def repeated(values: Sequence[Hashable]) -> Hashable | None:
    """Return a value that occurs twice, if there is one."""
    return next((value for value, count in Counter(values).items() if count > 1), None)
