"""The `start` argument."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import NamedTuple, TypeAlias

from .._support.warning import warn
from .structure import Structure

Start: TypeAlias = Hashable | Iterable[Hashable]
RANDOM_STARTS = ("uniform", "temperature")


class Placement(NamedTuple):
    """A checked start: the name of a random start in both fields, or its nodes in graph order."""

    labels: str | tuple[Hashable, ...]
    indices: str | list[int]

    @property
    def n_mutants(self) -> int:
        return 1 if isinstance(self.indices, str) else len(self.indices)


def check_start(graph: Structure, start: Start) -> Placement:
    if isinstance(start, str) and start in RANDOM_STARTS:
        if graph.index(start) is not None:
            warn(f"start={start!r} is taken as the random start; for the node of that name, write [{start!r}]")
        return Placement(start, start)
    if isinstance(start, Mapping) and not isinstance(start, Set):  # networkx's node view is both
        raise TypeError(
            "the start must be nodes, not a mapping; for a random start with your own weights, take the weighted mean "
            "of the fixation probabilities in exact(...).by_node"
        )
    one_node = isinstance(start, str | bytes) or not isinstance(start, Iterable) or graph.index(start) is not None
    labels = list(start) if isinstance(start, Iterable) and not one_node else [start]
    if not labels:
        raise ValueError("the start is empty; give at least one node, 'uniform' or 'temperature'")
    indices = sorted({_locate(graph, label) for label in labels})
    if len(indices) < len(labels):
        raise repeated_node("the start", [graph.labels[_locate(graph, label)] for label in labels])
    return Placement(tuple(graph.labels[index] for index in indices), indices)


def repeated_node(what: str, labels: Sequence[Hashable]) -> ValueError:
    """The error for a list of nodes with a repeat, which is how a mask of zeros and ones shows itself."""
    ((label, _),) = Counter(labels).most_common(1)
    return ValueError(
        f"{what} names the node {label!r} more than once; give the labels of the nodes, each once, and not a mask of "
        "zeros and ones"
    )


def _locate(graph: Structure, label: object) -> int:
    index = graph.index(label)
    if index is None:
        examples = ", ".join(map(repr, graph.labels[:3]))
        raise ValueError(
            f"the start names {label!r}, which is not a node of the graph; give 'uniform', 'temperature', or node "
            f"labels such as {examples}"
        )
    return index
