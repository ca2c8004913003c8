"""Probabilities that need no method."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._model.question import Question
from ..._model.structure import Structure
from .interval import IntervalEstimate, known
from .nodes import NodeIntervals, node_intervals


def with_nodes(
    estimate: IntervalEstimate, graph: Structure, nodes: NDArray[np.float64], error: float
) -> IntervalEstimate:
    def by_node() -> NodeIntervals:
        # In the root, a probability that underflowed is not 0.
        return node_intervals(nodes, nodes * (1 - error), nodes * (1 + error) + math.ulp(0.0) * graph.in_root())

    return replace(estimate, by_node=by_node)


def share_in_root(question: Question) -> float:
    """The chance that the start has a mutant in the root."""
    in_root = question.graph.in_root()
    start = question.start.indices
    if not isinstance(start, str):
        return float(in_root[start].any())
    weights = question.start_weights()
    return float(weights[in_root].sum() / weights.sum())


def evident_probability(question: Question, whole_answer: bool) -> IntervalEstimate | None:
    """The probability where it is only a matter of who starts in the root.

    That is so for a start that misses the root or holds all of it. With `whole_answer` it is also so, for every node,
    at r = inf and where the root is one node.
    """
    graph = question.graph
    start = question.start.indices
    in_root = graph.in_root()
    if whole_answer and (question.ratio == math.inf or in_root.sum() == 1):
        return with_nodes(known(share_in_root(question), 0.0), graph, in_root.astype(np.float64), 0.0)
    if not question.process.can_fix:
        return known(0.0, 0.0)
    return known(1.0, 0.0) if not isinstance(start, str) and in_root[start].sum() == in_root.sum() else None
