"""Parts of a graph that are joined only by light edges. Rare runs wait at those, and a sample may hold none."""

import math

import numpy as np
from numpy.typing import NDArray

from .._model.graph import Graph, _assemble
from .._support.intervals import FEW


def has_bottleneck(graph: Graph, ratio: float) -> bool:
    """Whether the graph falls apart without the edges that weigh less than `ratio` of their source's heaviest."""
    if not graph.weighted:
        return False
    sources, _, weights = graph._arrays()
    heaviest = np.zeros(graph.n_nodes)
    np.maximum.at(heaviest, sources, weights)
    return _falls_apart(graph, weights >= ratio * heaviest[sources])


def is_blind(graph: Graph, rule: str, steps: float) -> bool:
    """Whether the graph falls apart without the edges that would be used only a few times in so many steps."""
    if steps == math.inf or not graph.weighted:
        return False
    return _falls_apart(graph, graph._engine.influence(rule) * (steps / graph.n_nodes) >= FEW)


def _falls_apart(graph: Graph, kept: NDArray[np.bool_]) -> bool:
    if kept.all():
        return False
    sources, targets, _ = graph._arrays()
    rest = _assemble(graph._labels, sources[kept], targets[kept], None)
    return rest._engine.n_components > graph._engine.n_components
