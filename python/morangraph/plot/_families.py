"""The names of the graphs of a sweep, and the families that they fall into."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from .._model.summary import GraphSummary

#: There are this many colours. More graphs or families than that are not drawn as a curve each.
MOST_CURVES = 10
#: The arguments of "star(10)", or the last number of "star_10.csv" or "many.g6:3". The 6 of ".g6" does not count.
_NUMBERING = re.compile(r"\(.*\)$|[ :_-]*(?<!\.[gsd])\d+(?=(\.[a-z]\w*)?$)")


class _Member(NamedTuple):
    stem: str
    #: The numbers of a key that is a tuple.
    numbers: tuple[float, ...]
    n_nodes: int


def short_name(key: Hashable) -> str:
    """A file goes by its name alone, since pictures get published."""
    if isinstance(key, tuple):
        return ", ".join(map(str, key))
    if not isinstance(key, str):
        return f"graph {key}"
    return os.path.basename(key) if os.path.isfile(re.sub(r":\d+$", "", key)) else key


def families_of(graphs: Sequence[tuple[Hashable, GraphSummary]]) -> list[str]:
    """The family of each graph, from its key in the sweep. The names are empty if there is one family, or too many."""
    members = [_member(key, graph) for key, graph in graphs]
    alike: dict[tuple[str, int], list[_Member]] = {}
    for member in members:
        alike.setdefault((member.stem, len(member.numbers)), []).append(member)
    parameters = {kind: _parameters(group) for kind, group in alike.items()}
    detailed = []
    for member in members:
        values = (f"{member.numbers[position]:g}" for position in parameters[member.stem, len(member.numbers)])
        detailed.append(" ".join([member.stem, *values]))
    for names in (detailed, [member.stem for member in members]):
        if 1 < len(set(names)) <= MOST_CURVES:
            return names
    return [""] * len(members)


def _member(key: Hashable, graph: GraphSummary) -> _Member:
    items = key if isinstance(key, tuple) else (key,)
    numbers = tuple(float(item) for item in items if isinstance(item, Real))
    stem = ", ".join(short_name(str(item)) for item in items if not isinstance(item, Real))
    if len(items) == 1:
        stem = _NUMBERING.sub("", stem)
    # A key without text says nothing of the family, so the graph's generator or file names it.
    stem = stem or _NUMBERING.sub("", short_name(graph.name or "")) or "graph"
    return _Member(stem, numbers, graph.n_nodes)


def _parameters(members: Sequence[_Member]) -> list[int]:
    """The positions of the numbers that divide a family, such as the degree in ("regular", degree, size).

    The number that follows N most closely is the size. Any other counts if each of its values occurs at several sizes.
    """
    sizes = np.array([member.n_nodes for member in members])
    columns = np.array([member.numbers for member in members]).T
    varying = [position for position, column in enumerate(columns) if len(set(column)) > 1]
    if len(varying) < 2 or len(set(sizes)) < 2:
        return []
    # Ranks, unlike the numbers themselves, are finite.
    ranks = {position: np.unique(columns[position], return_inverse=True)[1] for position in varying}
    varying.remove(max(reversed(varying), key=lambda position: abs(np.corrcoef(ranks[position], sizes)[0, 1])))
    return [
        position
        for position in varying
        if all(len(set(sizes[ranks[position] == rank])) > 1 for rank in set(ranks[position]))
    ]
