"""Parts of a graph that are joined only by light edges. Rare runs wait at those, and a sample may hold none."""

import numpy as np

from .._model.structure import Structure, from_arrays


def has_bottleneck(graph: Structure, ratio: float) -> bool:
    """Whether the graph falls apart without the edges that weigh less than `ratio` of their source's heaviest."""
    if not graph.weighted:
        return False
    sources, targets, weights = graph.arrays()
    heaviest = np.zeros(graph.n_nodes)
    np.maximum.at(heaviest, sources, weights)
    kept = weights >= ratio * heaviest[sources]
    if kept.all():
        return False
    rest = from_arrays(graph.labels, sources[kept], targets[kept], None)
    return rest.engine.n_components > graph.engine.n_components
