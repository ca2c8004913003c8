"""Parts of a graph that are joined only by light edges. Rare runs wait at those, and a sample may hold none."""

import numpy as np

from .._model.graph import Graph, assemble, structure


def has_bottleneck(graph: Graph, ratio: float) -> bool:
    """Whether the graph falls apart without the edges that weigh less than `ratio` of their source's heaviest."""
    if not graph.weighted:
        return False
    sources, targets, weights = structure(graph).arrays()
    heaviest = np.zeros(graph.n_nodes)
    np.maximum.at(heaviest, sources, weights)
    kept = weights >= ratio * heaviest[sources]
    if kept.all():
        return False
    rest = assemble(structure(graph).labels, sources[kept], targets[kept], None)
    return structure(rest).engine.n_components > structure(graph).engine.n_components
