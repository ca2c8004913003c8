"""The groups of nodes that keep their type longest under neutral drift."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._model.model import Model
from .._model.structure import Structure
from .._support.by_node import ranked
from .._support.progress import Report
from .neutral import log_neutral


class Group(NamedTuple):
    """A refuge, with its nodes as indices."""

    nodes: list[int]
    log_generations: float
    entrances: list[tuple[int, int, float]]
    #: The neutral probability of its nodes. It is NaN on a graph with several source components.
    share: float


def longest_refuges(graph: Structure, rule: str, limit: int, report: Report | None) -> list[Group]:
    is_rooted = graph.engine.n_sources == 1
    logs = log_neutral(graph, rule, report) if is_rooted else np.empty(0)
    found = _core.find_refuges(Model(graph, 1.0, rule).engine, logs, limit, report)
    with np.errstate(under="ignore"):
        return [
            Group(**each, share=float(np.exp(logs[each["nodes"]]).sum()) if is_rooted else math.nan) for each in found
        ]


def by_influence(graph: Structure, rule: str, nodes: Sequence[int]) -> list[int]:
    """The nodes of a refuge, with the highest neutral probability first. They are what is worth naming."""
    if graph.engine.n_sources > 1:
        return list(nodes)
    return [nodes[place] for place in ranked(log_neutral(graph, rule)[list(nodes)])]
