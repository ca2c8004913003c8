"""Parts of a graph that are joined only by light edges. Rare runs wait at those, and a sample may hold none."""

import math

import numpy as np
from numpy.typing import NDArray

from .._model.graph import Graph, assemble, structure
from .._model.question import Question
from .._support.intervals import FEW


def has_bottleneck(graph: Graph, ratio: float) -> bool:
    """Whether the graph falls apart without the edges that weigh less than `ratio` of their source's heaviest."""
    if not graph.weighted:
        return False
    sources, _, weights = structure(graph).arrays()
    heaviest = np.zeros(graph.n_nodes)
    np.maximum.at(heaviest, sources, weights)
    return _falls_apart(graph, weights >= ratio * heaviest[sources])


def is_blind(question: Question, steps: float) -> bool:
    """Whether the graph falls apart without the edges that would be used only a few times in so many steps."""
    graph = question.graph
    if steps == math.inf or not graph.weighted:
        return False
    return _falls_apart(graph, question.process.shares() * (steps / graph.n_nodes) >= FEW)


def _falls_apart(graph: Graph, kept: NDArray[np.bool_]) -> bool:
    if kept.all():
        return False
    sources, targets, _ = structure(graph).arrays()
    rest = assemble(structure(graph).labels, sources[kept], targets[kept], None)
    return structure(rest).engine.n_components > structure(graph).engine.n_components
