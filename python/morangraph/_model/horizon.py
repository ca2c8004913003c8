"""What is observed of a population at some finite times."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._support.advice import argument
from .._support.arguments import check_real
from .._support.floats import Floats
from .._support.results import read_only
from .._support.text import shown
from .labels import labelled_items
from .structure import Structure

Observed: TypeAlias = Literal["survival", "spread", "occupancy"]
Generations: TypeAlias = float | Iterable[float]
Sizes: TypeAlias = Mapping[Any, float] | ArrayLike | None


class Horizon(NamedTuple):
    observed: Observed
    #: In increasing order.
    generations: Floats
    #: For spread, each node's share of the whole size. Otherwise it is empty.
    shares: Floats


def check_generations(generations: object) -> Floats:
    given = generations.tolist() if isinstance(generations, np.ndarray) else generations
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Mapping):
        given = [given]
    times = np.array([check_real("generations", time) for time in given])
    name = argument("generations")
    if not len(times):
        raise ValueError(name + " is empty; give one time, or several in increasing order")
    for time in times[~np.isfinite(times) | (times < 0)]:
        raise ValueError(name + f" must be finite and not negative, not {time:g}")
    for place in np.flatnonzero(np.diff(times) <= 0):
        raise ValueError(name + f" must be increasing, but {times[place + 1]:g} comes after {times[place]:g}")
    return read_only(times)


def check_sizes(sizes: Sizes, graph: Structure) -> Floats | None:
    """The size of each node in order, or None if none were given."""
    if sizes is None:
        return None
    if (pairs := labelled_items(sizes)) is not None:
        default = sizes.default_factory if isinstance(sizes, defaultdict) else None
        array = _by_label(pairs, default() if default else 1.0, graph)
    else:
        given: Any = np.ma.asarray(sizes if hasattr(sizes, "shape") or not isinstance(sizes, Iterable) else list(sizes))
        if given.dtype.kind not in "iuf":
            raise TypeError("the sizes must be numbers, in the order of g.nodes or by label")
        if given.shape not in ((), (graph.n_nodes,)):
            raise ValueError(f"the graph has {graph.n_nodes:,} nodes, and the sizes have the shape {given.shape}")
        array = np.full(graph.n_nodes, np.ma.filled(given.astype(np.float64), np.nan))
    for node in np.flatnonzero(~np.isfinite(array) | (array < 0)):
        label = shown(graph.labels[node])
        raise ValueError(f"the size of the node {label} must be finite and not negative, not {array[node]:g}")
    if not array.any():
        raise ValueError("every size is 0; at least one node needs a size above 0")
    return read_only(array)


def _by_label(pairs: Iterable[tuple[Any, Any]], elsewhere: object, graph: Structure) -> Floats:
    array = np.full(graph.n_nodes, check_real("sizes", elsewhere))
    removed = set(graph.removed)
    named = set()
    for label, size in pairs:
        if label in named:
            raise ValueError(f"the sizes name the node {shown(label)} twice")
        named.add(label)
        if (index := graph.index(label)) is not None:
            array[index] = check_real("sizes", size)
        elif label not in removed:
            examples = ", ".join(map(shown, graph.labels[:3]))
            raise ValueError(f"the sizes name {shown(label)}, which is not a node; the labels include {examples}")
    return array


def shares_of(sizes: Floats | None, n_nodes: int) -> Floats:
    scaled = np.ones(n_nodes) if sizes is None else sizes / sizes.max()
    shares: Floats = scaled / scaled.sum()
    return shares
